// The usual slips in a method's code, each as the method that the code then is. An audit names one
// only if the code passes as that method.
#pragma once

#include <segcheck/method/experiment.h>

namespace segcheck {

struct Slip {
  std::string description;
  Algorithm method;
  /// Those that have another value.
  Constants parameters{};
  /// The method's own authors offer it as another way to write the method.
  bool is_variant = false;
  /// It leaves out a projection or a clip.
  bool is_omission = false;
};

/// The likelier first. The experiment gives the method as it is run, and its parameters' values.
std::vector<Slip> slips_of(const Experiment& experiment);

}  // namespace segcheck
