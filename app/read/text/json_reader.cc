#include "read/text/json_reader.h"

#include <segcheck/support/limits.h>
#include <segcheck/support/spelling.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace segcheck::app {

TextPlace Node::text_place() const {
  return places_ != nullptr && places_->contains(place_) ? places_->at(place_) : TextPlace{};
}

void Node::require(bool is_right_kind, const char* kind) const {
  if (!is_right_kind)
    fail(fmt::format("expected {}, found {}", kind,
                     value_->is_primitive() ? value_->dump().substr(0, 60)
                     : value_->is_array()   ? "a list"
                                            : "an object"));
}

const Node& Node::with_keys(const std::vector<std::string>& keys) const {
  require(value_->is_object(), "an object");
  for (const auto& item : value_->items()) {
    if (std::find(keys.begin(), keys.end(), item.key()) != keys.end()) continue;
    const std::string nearest = nearest_word(item.key(), keys);
    fail(fmt::format("unknown key \"{}\"; {}", item.key().substr(0, 80),
                     could_be_misspelt(item.key(), nearest)
                         ? fmt::format("did you mean \"{}\"?", nearest)
                         : fmt::format("the keys at this level are {}", fmt::join(keys, ", "))));
  }
  return *this;
}

void Node::require_known_format() const {
  const auto format = find("format");
  if (format && format->integer(1, 1'000'000) > current_format) {
    format->fail(fmt::format("{} is from a later release; this one reads format {}",
                             format->json().dump(), current_format));
  }
}

std::optional<Node> Node::find(const std::string& key) const {
  require(value_->is_object(), "an object");
  const auto found = value_->find(key);
  if (found == value_->end() || found->is_null()) return std::nullopt;
  return Node(*found, place_.empty() ? key : place_ + "." + key, places_);
}

Node Node::operator[](const std::string& key) const {
  if (auto found = find(key)) return *found;
  throw InputError(place_.empty() ? key : place_ + "." + key, "this key is missing");
}

std::vector<Node> Node::items() const {
  require(value_->is_array(), "a list");
  std::vector<Node> result;
  for (const Json& item : *value_)
    result.emplace_back(item, fmt::format("{}[{}]", place_, result.size()), places_);
  return result;
}

double Node::number() const {
  const std::optional<double> value = value_->is_number()   ? value_->get<double>()
                                      : value_->is_string() ? parse_number(text())
                                                            : std::nullopt;
  require(value && std::isfinite(*value), "a finite number");
  return *value;
}

std::int64_t Node::integer(std::int64_t least, std::int64_t most) const {
  const double value = number();
  if (value != std::floor(value)) fail(fmt::format("{} is not a whole number", value));
  if (value < static_cast<double>(least) || value > static_cast<double>(most))
    fail(fmt::format("{} is outside the limit, {} to {}", value, least, most));
  return static_cast<std::int64_t>(value);
}

std::string Node::text() const {
  require(value_->is_string(), "text in quotes");
  return value_->get<std::string>();
}

bool Node::truth() const {
  return value_->is_boolean() ? value_->get<bool>() : choice({"false", "true"}) == 1;
}

Vector Node::vector() const {
  require(value_->is_array(), "a list of numbers");
  Vector result;
  result.reserve(value_->size());
  for (const Json& item : *value_) {
    result.push_back(item.is_number()
                         ? item.get<double>()
                         : Node(item, fmt::format("{}[{}]", place_, result.size())).number());
  }
  return result;
}

Matrix Node::matrix() const {
  const std::vector<Node> rows = items();
  if (rows.empty()) fail("a matrix needs at least one row");
  const int width = count(rows[0].vector());
  if (std::max(width, count(rows)) > limits::dimension)
    fail(fmt::format("is past the limit of dimension {}", limits::dimension));
  Matrix result(count(rows), width);
  for (int i = 0; i < count(rows); ++i) {
    const Vector row = rows[i].vector();
    if (count(row) != width)
      rows[i].fail(fmt::format("ragged rows: this one has {} entries and the first has {}",
                               row.size(), width));
    for (int j = 0; j < width; ++j) result(i, j) = row[j];
  }
  return result;
}

std::optional<double> Node::optional_number(const std::string& key) const {
  const auto found = find(key);
  return found ? std::optional(found->number()) : std::nullopt;
}

}  // namespace segcheck::app
