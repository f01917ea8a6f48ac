// A method, run against the values that the code under test was given.
#pragma once

#include <segcheck/audit/update/update.h>

namespace segcheck {

/// One run of the code.
struct UpdateTrace {
  std::shared_ptr<ProbingOracle> oracle;
  double gamma;
  double alpha;
  int steps;
  Vector result{};
};

/// Where a method parts from a trace.
struct FirstDifference {
  static constexpr int fresh_sample = -1;

  /// The k in which it shows, and the method's x before that step and before the one before.
  int step = 0;
  std::array<Vector, 2> before{};
  /// The one that the method makes and the code does not. Empty if only the last iterates differ.
  std::optional<ProbingOracle::Query> wanted{};
  Vector result{};
  /// For each of the trace's queries: whether the method made it too, before that.
  std::vector<bool> used{};
};

/// What the code is taken to be.
struct UpdateReplay {
  Algorithm method;
  Constants parameters{};
  /// A sample is the mean of so many of the code's draws. With 0 it is the full operator.
  int draws_in_a_sample = 1;
  /// It replaces that of each trace.
  std::optional<double> alpha{};
  std::optional<StepChange> change{};
  int bits = 24;

  /// How often the method itself draws in a run of that length.
  int draws_in(const UpdateTrace& trace) const;
  Experiment experiment_for(const UpdateTrace& trace) const;
  /// Empty if some fall of the coins gives the trace, or else where the best of them parts from it.
  /// With `only_likeliest`, each coin falls on its likelier side.
  std::optional<FirstDifference> difference(const UpdateTrace& trace,
                                            bool only_likeliest = false) const;
  /// The method's own last iterate on the trace's oracle. `toss` gives each coin by its
  /// probability.
  Vector run_on(const UpdateTrace& trace, const std::function<bool(double)>& toss) const;
};

}  // namespace segcheck
