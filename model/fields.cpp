#include "model/fields.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace flowless {

Fields::Fields(const Json& object, std::initializer_list<std::string_view> known)
    : object_(object) {
  if (!object.is_object()) throw Refusal("bad_field", "expected a JSON object");
  for (const auto& [key, value] : object.items()) {
    // The envelope of a request is not the business of whoever reads the rest.
    const bool is_envelope = object.contains("op") && (key == "op" || key == "graph");
    if (is_envelope || std::ranges::find(known, key) != known.end()) continue;
    throw Refusal("unknown_field",
                  fmt::format("unknown field {}; {}{}", excerpt(key),
                              known.size() == 0 ? "this request has none of its own" : "expected ",
                              fmt::join(known, ", ")));
  }
}

bool Fields::has(const char* key) const {
  return object_.contains(key) && !object_[key].is_null();
}

const Json& Fields::get(const char* key) const {
  if (!has(key)) throw Refusal("missing_field", fmt::format("the field \"{}\" is missing", key));
  return object_[key];
}

const std::string& Fields::text(const char* key) const {
  if (!get(key).is_string()) throw Refusal("bad_field", fmt::format("{} must be a string", key));
  return get(key).get_ref<const std::string&>();
}

bool Fields::flag(const char* key, bool otherwise) const {
  if (!has(key)) return otherwise;
  if (get(key).is_boolean()) return get(key);
  throw Refusal("bad_field", fmt::format("{} must be true or false", key));
}

std::optional<double> Fields::number(const char* key, double least, double most) const {
  if (!has(key)) return std::nullopt;
  const Json& value = get(key);
  if (value.is_number() && value.get<double>() >= least && value.get<double>() <= most) {
    return value.get<double>();
  }
  throw Refusal("bad_field", fmt::format("{} must be a number from {} to {}", key, least, most));
}

std::optional<std::uint64_t> Fields::count(const char* key, std::uint64_t least,
                                           std::uint64_t most) const {
  if (!has(key)) return std::nullopt;
  const Json& value = get(key);
  if (value.is_number_integer() && value.get<double>() >= 0 &&
      value.get<std::uint64_t>() >= least && value.get<std::uint64_t>() <= most) {
    return value.get<std::uint64_t>();
  }
  throw Refusal("bad_field",
                fmt::format("{} must be a whole number from {} to {}", key, least, most));
}

const std::string& Fields::label(const char* key) const {
  constexpr std::size_t kLongest = 200;
  const std::string& name = text(key);
  const auto is_control = [](unsigned char c) { return c < 0x20 || c == 0x7f; };
  if (name.empty() || name.size() > kLongest || std::ranges::any_of(name, is_control)) {
    throw Refusal("bad_field", fmt::format("{} must have 1 to {} bytes and no control characters",
                                           key, kLongest));
  }
  return name;
}

std::string vertex_name(const Json& value) {
  if (value.is_string()) return value;
  if (value.is_number_integer()) return value.dump();
  throw Refusal("bad_name", "write this vertex name as a string, in quotes");
}

}  // namespace flowless
