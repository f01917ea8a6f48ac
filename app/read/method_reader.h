// Methods and formulas, from JSON. See docs/reference/methods.md.
#pragma once

#include "read/text/json_reader.h"

#include <segcheck/method/algorithm.h>

namespace segcheck::app {

/// A built-in name, the path of a method file relative to `folder`, or the method itself.
Algorithm method_from(const Node& node, const Path& folder);
/// The first two of those. Errors name `place`.
Algorithm method_named(const std::string& word, const std::string& place, const Path& folder = {});
Algorithm method_of(const Source& source, const std::string& place);

/// A number or a text, with typeset signs made plain.
SourceText formula_from(const Node& node);
NamedFormulas parameters_from(const Node& node);
/// The two sides of NAME=FORMULA.
std::pair<std::string, std::string> parameter_from_flag(const std::string& flag);

}  // namespace segcheck::app
