// The long-run behaviour of a constant step on an affine game.
#pragma once

#include <segcheck/exact/homogeneous.h>

#include <stdexcept>

namespace segcheck {

class SteadyState {
 public:
  virtual ~SteadyState() = default;

  /// Whether E|x^k - x*|^2 stays bounded from every start, with room to spare.
  virtual bool is_stable(StepSizes step) const = 0;
  /// For a stable step: the slowest mode of the mean squared error shrinks by 1 - rate each step.
  virtual double rate(StepSizes step) const = 0;
  /// For a stable step: the limit of E|x^k - x*|^2.
  virtual double stationary_error(StepSizes step) const = 0;
  /// The k at which E|x^k - x*|^2 falls to `target`, found by bisection; empty past 2^40.
  virtual std::optional<Steps> steps_to_reach(StepSizes step, double target) const = 0;
  /// The end of the first interval of stable gamma above `smallest`, at this alpha.
  std::optional<double> largest_stable_step(double alpha, double smallest) const;

 protected:
  /// The gamma at which stability ends, between a stable one and a larger, unstable one.
  virtual double stability_edge(double alpha, double stable, double unstable) const = 0;
  /// `steps_to_reach` for a state that `map` moves, and whose error is its product with `error`.
  static std::optional<Steps> first_step_below(double target, Matrix map, const Vector& error,
                                               Vector state);
};

/// By direct solves, whose cost grows as the sixth power of the dimension.
std::unique_ptr<SteadyState> lifted_steady_state(const Experiment& experiment);

/// By Krylov iterations, each of which costs one dense step. A method throws NotConverged rather
/// than return a value that has not settled.
std::unique_ptr<SteadyState> iterated_steady_state(const Experiment& experiment);

struct NotConverged : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace segcheck
