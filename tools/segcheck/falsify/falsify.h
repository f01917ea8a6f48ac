// Searches for a game on which a conjecture is false.
//
//   const Falsification result = falsify({.assume = "mu_min > 0", .bound = "R0_sq"});
//
// Cases are drawn and steered into `assume`, and the other tools add their worst. The tightest are
// then bred, climbed, run for longer and followed outwards. The result depends on the arguments
// alone.
#pragma once

#include <segcheck/falsify/search/coverage.h>

namespace segcheck {

struct PointSet;

struct FalsifyOptions {
  /// Drawn games that meet `assume`.
  int cases = 600;
  Seed seed = 1;
  /// Trials of the search. A costly one counts as several.
  int search = 20000;
  /// Told the share of the work that is done.
  std::function<void(double)> on_progress{};
};

struct Falsification {
  /// `holds` for a conjecture that survived. It is `not_applicable` if no game met `assume`.
  Verdict verdict = Verdict::not_applicable;
  /// Why nothing was decided.
  std::string note;
  int cases = 0;
  /// Those on which the bound is not a number.
  int inconclusive_cases = 0;
  int evaluations = 0;
  double worst_ratio = 0;
  /// The best score of each Aim but the fit.
  std::array<std::optional<double>, aims> tightness;
  /// The value that the worst game needs, and whether a larger one would do too.
  std::optional<double> fitted;
  bool fit_rises = true;
  /// The value that the upper bounds of `worst-case` need, at the constants and the K that were
  /// tried. It is empty if `fitted` is more, since it would then bound nothing.
  std::optional<double> fitted_upper;
  ProgramCoverage programs;
  /// The search was stopped, and this is what it had.
  bool was_stopped = false;
  /// The largest ratio that the semidefinite program of a few steps allows.
  std::optional<double> few_steps_ratio;

  /// The counterexample, or else the tightest case; with the conjecture that it is judged by.
  std::optional<GameCase> found;
  /// In place of `found`.
  std::shared_ptr<const PointSet> points;
  Conjecture judged;
  Assessment assessment;
  /// The constants that the conjecture reads, on that case.
  std::vector<std::pair<std::string, double>> constants;
  /// The names of the parameters in `coverage.ranged`.
  std::vector<std::string> ranged;

  Coverage coverage;
  std::vector<std::string> gaps;
  /// The worst ratio of each drawn case.
  Vector spread;
};

/// Throws InputError if a formula is malformed, or if the method or the quantity is refused on
/// every game.
Falsification falsify(const Conjecture& conjecture, const FalsifyOptions& options = {});

}  // namespace segcheck
