// The same expectations with 50 significant digits, to confirm that a violation is not rounding.
// The solution and F_i(x*) are computed again from the game's entries.
#pragma once

#include <segcheck/exact/step_moments.h>

namespace segcheck {

/// E[form(x^k)], or its mean over 0 .. k, from the point `x0`. Empty if that would take minutes.
std::optional<double> precise_expectation(const Experiment& experiment, const Matrix& form,
                                          const Vector& x0, Steps k, bool averaged);

/// left - right, both combinations of the step moments at the point `x0`. Empty likewise.
std::optional<double> precise_excess(const Experiment& experiment, const StepLaw& law,
                                     const Combination& left, const Combination& right,
                                     const Vector& x0);

}  // namespace segcheck
