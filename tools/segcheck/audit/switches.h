// The steps at which a method changes what it does, read from the conditions on k in its lines.
#pragma once

#include <segcheck/method/experiment.h>

namespace segcheck {

inline constexpr Steps latest_switch = 10'000;

struct Switches {
  /// For each condition that changes: the first k at which it is not as it was at k = 0.
  std::vector<Steps> first{};
  /// A run of so many steps passes each period and each switch at least twice.
  Steps horizon = 0;
  /// A condition on k stays the same up to `latest_switch`.
  bool has_later = false;
};

/// K is the experiment's number of steps, and each coin falls on its likelier side.
Switches switches_of(const Experiment& experiment);

}  // namespace segcheck
