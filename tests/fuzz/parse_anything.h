#pragma once

#include <string>

namespace segcheck::testing {

/// Gives the bytes to every parser of ours, and returns how many accepted them. Any exception but
/// InputError escapes.
int parse_anything(const std::string& bytes);

}  // namespace segcheck::testing
