// Compares the methods and samplings on one game: what the theorems guarantee, what can be
// certified, and what is true.
#pragma once

#include <segcheck/figure.h>
#include <segcheck/paper/setup.h>

#include <map>

namespace segcheck {

struct Effort {
  double gamma = 0;
  double steps = 0;
  /// Evaluations of one component: one for each member of each F(v, i), and n for each F(v).
  double oracle_calls = 0;
};

/// What fresh runs showed of E|x^k - x*|^2 at a simulated count of steps.
struct SimulatedError {
  double mean = 0;
  /// Student's upper confidence limit at 99.9%, raised where the runs are skewed.
  double high = 0;
  int runs = 0;
  /// That limit stayed under the target at each step that was looked at, up to this one.
  Steps watched_steps = 0;
};

/// Rates and floors are at `step`. Every value that is empty has its reason.
struct Advice {
  Algorithm method{};
  SamplingSpec sampling;
  double alpha = 0;
  std::optional<double> admissible_step{};
  std::optional<double> guaranteed_rate{};
  std::optional<double> true_rate{};
  std::optional<double> guaranteed_floor{};
  std::optional<double> true_floor{};
  /// The largest step that is stable in mean square.
  std::optional<double> stable_step{};
  /// To stay under the target: by the theorem, with half the target for each of its terms; in truth
  /// at that same step; and in truth at the best constant step of a grid.
  std::optional<Effort> demanded{};
  std::optional<Effort> needed{};
  std::optional<Effort> best{};
  /// The exact error and the bound, at the admissible step.
  std::vector<Series> curves{};
  /// The reasons, each once, and any other remark.
  std::string note{};
  /// The smallest step of the stable interval that ends at `stable_step`; 0 if it has no lower end.
  std::optional<double> stable_from{};
  /// That of E[x^k] - x*, where `true_rate` is that of the second moment.
  std::optional<double> mean_rate{};
  /// The admissible step, or the case's own where no theorem gives one.
  std::optional<double> step{};
  /// The rates are those of an epoch, and the floor is the error between epochs.
  bool by_epoch = false;
  /// Why a value is empty, by the name of its member.
  std::map<std::string, std::string> reasons{};
  /// Proved for every game with this one's constants:
  /// E|x^K - x*|^2 <= certified_factor (1 - certified_rate)^K R0^2 + certified_floor.
  std::optional<double> certified_rate{};
  std::optional<double> certified_floor{};
  std::optional<double> certified_factor{};
  /// The oracle model of that proof, or the id of the claim that gives it.
  std::string certified_by{};
  /// The least that such a proof asks to reach the target, at any step.
  std::optional<Effort> certified{};
  /// It is the row of the case's own method and sampling.
  bool is_own = false;
  /// Set if `best` comes from a simulation, and not from the exact engine.
  std::optional<SimulatedError> simulated{};
  /// `best` is that of the averaged iterate, and not of the last.
  bool is_averaged = false;
  /// Where `step` has no true rate: the true floor at middle_step().
  std::optional<double> middle_floor{};

  /// Of the stable interval.
  std::optional<double> middle_step() const {
    if (!stable_from || !stable_step) return std::nullopt;
    return (*stable_from + *stable_step) / 2;
  }
};

struct AdviceOptions {
  /// A value of E|x - x*|^2.
  std::optional<double> target{};
  /// Without it, true values are left out where they would be slow, and much sooner for the other
  /// rows than for the case's.
  bool full = false;
  /// Wait longer for true values where a data table's rows or a simulation would be quicker.
  bool prefers_exact = false;
  bool with_curves = true;
  Seed seed = 0;
  /// In place of `target`: a value of the mean gap.
  std::optional<double> target_gap{};
};

/// What the methods are to reach, where simulation alone compares them.
struct Objective {
  /// Otherwise it is the error.
  bool is_gap = false;
  double target = 0;
  /// No target was given, so it is a share of the value at the start.
  bool is_default = false;
  /// If the case starts at a solution: where the methods start instead. It is empty too if no other
  /// point was found, and then the target is 0.
  Vector other_start{};
};

/// Empty for a game that the paper's theory takes, unless the target is a gap.
std::optional<Objective> objective_of(const GameCase& input, const AdviceOptions& options);

/// The paper's methods under each sampling, after the case's own if they do not include it. With a
/// target, the other built-in methods come before the last row, and those that get no exact count
/// of steps are compared by simulation. Where there is an Objective, the rows are instead the
/// case's own method and the built-in ones that suit the game, all simulated.
std::vector<Advice> compare_methods(const GameCase& input, const AdviceOptions& options);
/// The same, with the seed 0.
std::vector<Advice> advise(const GameCase& input, std::optional<double> target, bool full = false,
                           bool with_curves = true);

struct Recommendation {
  int row = 0;
  /// Without a target, it has only the step.
  Effort effort;
  /// What vouches for it: "exact", "simulated", "certified" or "theorem".
  std::string basis;
  /// Without a target: the true floor at that step, if it is known.
  std::optional<double> floor{};
};

/// The fewest oracle calls to the target, or without one a safe step for the case's own method.
std::optional<Recommendation> recommend(const std::vector<Advice>& rows, bool has_target);

}  // namespace segcheck
