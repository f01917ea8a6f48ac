// The long-run behaviour of a constant step, from the lifted recursion of a small affine game.
#pragma once

#include <segcheck/exact/lifted_step.h>

namespace segcheck {

class SteadyState {
 public:
  explicit SteadyState(const Experiment& experiment);

  /// Whether E|x^k - x*|^2 stays bounded from every start, with room to spare.
  bool is_stable(StepSizes step) const { return contracts_by(step, 1e-14); }
  /// For a stable step: the slowest mode of the mean squared error shrinks by 1 - rate each step.
  double rate(StepSizes step) const;
  /// For a stable step: the limit of E|x^k - x*|^2.
  double stationary_error(StepSizes step) const;
  /// The end of the first interval of stable gamma above `smallest`, at this alpha.
  std::optional<double> largest_stable_step(double alpha, double smallest) const;
  /// The k at which E|x^k - x*|^2 falls to `target`, found by bisection; empty past 2^40.
  std::optional<Steps> steps_to_reach(StepSizes step, double target) const;

 private:
  bool contracts_by(StepSizes step, double rate) const;

  int d_;
  Vector start_;
  LiftedStep<double> step_;
};

}  // namespace segcheck
