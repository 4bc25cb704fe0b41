// Checked reading of a JSON object that came from a user.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

#include "model/json.hpp"
#include "model/refusal.hpp"

namespace flowless {

// Every mistake throws a Refusal that names the field. A null counts as absent.
class Fields {
 public:
  // Refuses any field that is not listed. The object must outlive this.
  Fields(const Json& object, std::initializer_list<std::string_view> known);
  // For a request that has no fields of its own.
  static void expect_none(const Json& request) { static_cast<void>(Fields(request, {})); }

  [[nodiscard]] bool has(const char* key) const;
  // These two require the field.
  [[nodiscard]] const Json& get(const char* key) const;
  [[nodiscard]] const std::string& text(const char* key) const;

  [[nodiscard]] bool flag(const char* key, bool otherwise = false) const;
  [[nodiscard]] std::optional<double> number(const char* key, double least, double most) const;
  [[nodiscard]] std::optional<std::uint64_t> count(const char* key, std::uint64_t least,
                                                   std::uint64_t most) const;
  // The name of a graph, rule or producer: 1 to 200 bytes with no control characters.
  [[nodiscard]] const std::string& label(const char* key) const;

 private:
  const Json& object_;
};

// A string, or the digits of an integer.
[[nodiscard]] std::string vertex_name(const Json& value);

}  // namespace flowless
