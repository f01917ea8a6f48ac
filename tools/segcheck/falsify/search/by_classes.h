// What `worst-case` and `certify` know of the classes that a conjecture speaks of: games for the
// search to go on from, point sets that refute it, and how much their programs allow.
#pragma once

#include <segcheck/falsify/falsify.h>
#include <segcheck/falsify/search/search_state.h>

namespace segcheck {

struct ClassFindings {
  ProgramCoverage programs{};
  /// A program without noise is above the bound, and has all the inequalities that the conjecture
  /// assumes. Its number of steps.
  std::optional<int> is_above_at{};
  /// The most that a fitted constant needs for the programs' upper bounds.
  std::optional<double> fitted_upper{};

  /// They refute the conjecture, or else need more of the fitted constant than any game did.
  std::shared_ptr<const PointSet> points{};
  std::optional<Assessment> refutation{};
  std::optional<double> fitted_lower{};

  /// `fitted_upper`, unless a case at other constants needs `fitted`, and that is more.
  std::optional<double> fitted_upper_beside(double fitted, const Theorem& theorem) const;
};

ClassFindings examine_classes(SearchState& search_state, double budget, Random& random);

}  // namespace segcheck
