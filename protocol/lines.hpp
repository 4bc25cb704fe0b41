// Writers for the lines that are too frequent to build as JSON trees.
#pragma once

#include <string>
#include <string_view>

#include "model/update.hpp"

namespace flowless {

// Appends valid UTF-8 as a JSON string, quotes included.
void append_json_string(std::string& out, std::string_view text);

// Appends the update's line, newline included. An empty `graph` is left out.
void append_update_line(std::string& out, const Update& update, std::string_view graph);

}  // namespace flowless
