#pragma once

#include <stdexcept>
#include <string>

namespace segcheck {

/// Input that segcheck refuses. `place` is a key, a cell or a flag; callers prefix the file.
class InputError : public std::runtime_error {
 public:
  InputError(const std::string& place, const std::string& cause)
      : std::runtime_error(place.empty() ? cause : place + ": " + cause) {}
};

}  // namespace segcheck
