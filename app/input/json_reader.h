// Reads JSON so that every error names the key at which it arose.
#pragma once

#include "input/text.h"

#include <segcheck/matrix.h>

#include <nlohmann/json.hpp>

namespace segcheck::app {

using Json = nlohmann::ordered_json;

/// The number in every file that this release writes.
inline constexpr int current_format = 1;

/// Allows comments. Refuses a repeated key, and nesting past the limit.
Json parse_json(const std::string& text);
Json read_json(const Path& path);

class Node {
 public:
  explicit Node(const Json& value, std::string place = "")
      : value_(&value), place_(std::move(place)) {}

  const Json& json() const { return *value_; }
  const std::string& place() const { return place_; }
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(place_, cause); }

  /// Refuses anything but an object with some of these keys.
  const Node& with_keys(const std::vector<std::string>& keys) const;
  /// Refuses a `format` from a later release.
  void require_known_format() const;
  /// Null counts as absent.
  std::optional<Node> find(const std::string& key) const;
  Node operator[](const std::string& key) const;
  std::vector<Node> items() const;

  double number() const;
  /// 1e3 is a whole number too.
  std::int64_t integer(std::int64_t least, std::int64_t most) const;
  std::string text() const;
  int choice(const std::vector<std::string>& choices) const {
    return choose(text(), choices, place_);
  }
  Vector vector() const;
  /// Given by rows.
  Matrix matrix() const;

  std::optional<double> optional_number(const std::string& key) const;

 private:
  void require(bool is_right_kind, const char* kind) const;

  const Json* value_;
  std::string place_;
};

}  // namespace segcheck::app
