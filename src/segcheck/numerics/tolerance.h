// Every tolerance in segcheck, with its reason. The policy:
//
//  1. A tolerance is relative to the quantities that it compares, so no answer depends on units.
//  2. A computed value comes with an estimate of its rounding error. That error never widens a
//     test: where it could change an answer, more digits are used, or there is no answer.
//  3. A small value becomes zero only if it is below its own rounding error.
//  4. A comparison is written so that NaN fails it.
#pragma once

#include <array>
#include <cmath>
#include <limits>

namespace segcheck::tolerance {

/// The spacing of doubles, relative to their size.
inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// The error that a product or a decomposition of `size` terms leaves, relative to the terms.
/// Errors of either sign add like a random walk; the constant is a margin that tests hold.
inline double rounding_of(double size) { return 2 * epsilon * (4 + std::sqrt(size)); }

// Runs in plain coordinates.

/// A second run moves each coordinate of the state by up to this share at each step, which is a few
/// times its own rounding. The change in an answer, times the second, is that answer's rounding.
inline constexpr double jitter = 4 * epsilon;
inline constexpr double jitter_margin = 4;
/// Under this, a mirror step keeps a weight's logarithm in place of the weight. Its square is
/// below every double, and it leaves a hundred orders of magnitude for that.
inline constexpr double faint_weight = 1e-200;

// Verdicts.

/// A claim holds if what is observed is at most this much above its bound. It lets an equality
/// hold although the bound's constants are doubles, which exp(-rate K) magnifies up to 700 times.
inline constexpr double verdict = 1e-9;
/// A reported error is computed again, at any cost within the limits, unless it is this accurate.
inline constexpr double leading_digits = 1e-6;
/// Relative to R0^2, values below this have underflowed and count as equal.
inline constexpr double underflow = 1e-280;
/// Relative to R0^2, a value must be above this for its logarithm or a ratio to mean anything.
inline constexpr double measurable = 1e30 * underflow;
/// Added to a bound, relative to its largest term, so that a ratio exists where both sides vanish.
/// It affects tightness alone, never a verdict.
inline constexpr double ratio_floor = 1e-10;
/// On a bilinear game P-hat is what is left after terms 1 / (gamma L) times larger cancel, so one
/// step's floor gains this over gamma L, up to the second.
inline constexpr double cancelled_ratio_floor = 1e-12;
inline constexpr double largest_ratio_floor = 1e-8;
/// The same for a whole step, whose two sides are both near r_k and differ by the rate.
inline constexpr double step_ratio_floor = 1e-13;

/// The most that may be observed under this bound.
inline double ceiling(double bound) { return bound + verdict * std::abs(bound); }

// Hypotheses.

/// A step written to a file and read back on another machine is still at its limit.
inline constexpr double step_limit = 1e-10;
/// Relative to L, how far below 0 a mu may be and meet "mu >= 0" or "mu = 0": what rounding a
/// bilinear game's entries leaves. The claim is still judged with the true mu, and such a game
/// refutes nothing.
inline constexpr double zero_mu = 1e-14;
/// How far above 0 it may be and meet "mu = 0". Any smaller mu is valid too, so this is only about
/// which claims are shown unasked.
inline constexpr double nearly_zero_mu = 1e-13;
/// Relative to the size of its terms, the E[w F_xi(x*)] of a sampling that counts as unbiased, and
/// the spread of the components' expected shares: what probabilities of 12 digits leave.
inline constexpr double bias = 1e-11;
/// Relative to the terms compared, how far a chain may miss Assumption 2.1: a few roundings.
inline constexpr double chain_assumption = 1e-14;

// A method's numbers. The proof checker uses none of these.

/// A coefficient that doubles may have left this far off, relatively, is computed with 50 digits.
inline constexpr double coefficient = 1e-10;
/// With 50 digits or more, a sum that is this much smaller than its terms is 0.
inline constexpr double cancelled_with_more_digits = 1e-47;
/// Relative to its terms, what the sum of the points' coefficients may lose in doubles, and with 50
/// digits.
inline constexpr double origin_weight = 1e-13;
inline constexpr double origin_weight_with_more_digits = 1e-45;
/// If that loss may be above this, the sum is not known.
inline constexpr double unknown_origin_weight = 1e-11;
/// How far from 1 it may be if some were printed from doubles, as 0.7 and 0.30000000000000004 were.
inline constexpr double printed_origin_weight = 4 * epsilon;

// Input.

/// Relative to its own size, how much better than the true one a declared constant may be: what
/// printing 12 digits leaves.
inline constexpr double declaration = 1e-12;
/// A declared mu may also be off by `zero_mu` of L, as another program's eigenvalue is, but by no
/// more than this share of itself. The true value is then used.
inline constexpr double declared_mu = 1e-4;
/// How far from 1 probabilities typed with nine digits may sum. They are then normalised.
inline constexpr double probability_sum = 1e-9;
/// The same for a row of a chain, which enters Assumption 2.1 as it is.
inline constexpr double transition_sum = 1e-12;
/// Relative to its norm, how asymmetric a block that was computed in float32 may be.
inline constexpr double float32_symmetry = 1e-5;
/// How far a spreadsheet's row of totals may be from the sums, once both are printed. It only
/// words a note.
inline constexpr double printed_total = 1e-4;
/// Past this condition number a round of refinement gains under three digits, and a game is
/// refused.
inline constexpr double largest_condition = 1e13;
/// The smallest matrix and the shortest nonzero vector whose fourth power and square, which the
/// engines form, are still doubles.
inline constexpr double smallest_matrix = 1e-75;
inline constexpr double shortest_vector = 1e-140;

// Constants of a game.

/// x* is refined to this accuracy, relative to its norm, so F_i(x*) is right to the last place
/// unless it is 1e32 times smaller than its terms.
inline constexpr double solution = 1e-48;
/// A sum or an eigenvalue this much smaller than its terms has lost four digits, and is computed
/// again with exact sums.
inline constexpr double cancellation = 1e-4;
/// Eigenvalues this close to the smallest, relative to the norm, are refined together with it.
/// What the others add is then epsilon^2 over this.
inline constexpr double eigenvalue_cluster = 1e-8;
/// A cross term of the variance this small, relative to the geometric mean of the other two terms,
/// is left out. The constants are then valid to that relative accuracy.
inline constexpr double variance_cross_term = 1e-14;

// Games with a regulariser.

/// Relative to a set's size, how far outside it a point still counts as inside: what typing nine
/// digits leaves, or averaging a million iterates.
inline constexpr double inside_set = 1e-9;
/// A face of a set of solutions whose normal is this near to the span of others depends on them:
/// what rounding leaves in the basis of a subspace whose equations have the condition number 1e5.
inline constexpr double dependent_face = 1e-10;
/// Where the simplex method stops. Its answer only names the active set, which is solved again.
inline constexpr double simplex_method = 1e-9;
/// What a further round of it magnifies the last one's errors by, well short of the digits gained.
inline constexpr double simplex_magnification = 1e5;
/// With 100 digits, the least pivot; and the size of the random terms that keep the method from
/// cycling, which is far above that and far below the 32 digits that are kept.
inline constexpr double precise_pivot = 1e-70;
inline constexpr double precise_tie_break = 1e-58;
/// How many times its own rounding a slack at a vertex may be, and still be a tie. The vertex
/// magnifies the rounding of the payoffs, which hides ties in a game that was formed with low rank.
inline constexpr double tied_payoffs = 64;
/// An interior path names the active set once its products have fallen by this factor.
inline constexpr double interior_progress = 1e-6;
/// Relative to the diagonal, what keeps that path's equations nonsingular.
inline constexpr double interior_damping = 1e-14;
/// Relative to the matrix, two weights of |x|^2 / 2. If the pull that they exert on the solution
/// does not fall with them, the game has none. It only words a refusal.
inline constexpr std::array vanishing_weights{1e-7, 1e-9};
/// Relatively, how far solving its active set again may move the nearest solution. Beyond that the
/// projection was not on the set.
inline constexpr double polished_move = 1e-8;
/// A gap is confirmed once its upper bound is this close, relatively, or within its rounding.
inline constexpr double gap = 1e-13;

// Monte Carlo.

/// What one simulated step may add to a run's error, relative to the terms that it sums. It only
/// ever holds back an alarm.
inline constexpr double simulated_step = 1e-14;
/// Below this or above its inverse, the square of a squared error may leave the range of doubles.
inline constexpr double fourth_moment_range = 1e-100;
/// A probability or a standard deviation below this has underflowed.
inline constexpr double least_normal = 1e-300;
/// Relative to its size, how far the mean of equal values may be from them.
inline constexpr double mean_of_equals = 1e-9;

// Rates, floors and stable steps.

/// The relative width at which a search for a rate or for the edge of stability stops, by direct
/// solves and by Krylov iterations.
inline constexpr double bisection = 1e-9;
inline constexpr double iterated_edge = 1e-6;
/// The same for the spectral radius that such a search follows.
inline constexpr double iterated_radius = 1e-8;
/// The relative accuracy that advice must have, or it is left out.
inline constexpr double advice = 1e-4;
/// The relative accuracy that settles a sign, such as whether a step is stable.
inline constexpr double sign = 1e-2;
/// The relative error at which a Krylov solve for a floor or a number of steps stops.
inline constexpr double iterated_floor = 1e-9;
/// Relative to its argument, the error of one dense step. A Krylov direction this short is noise.
inline constexpr double dense_step = 1e-14;
/// An eigenvalue whose modulus is this near 1 is called neutral. It only words a reason.
inline constexpr double neutral_mode = 1e-13;
/// Stable steps are looked for down to this share of the default step.
inline constexpr double smallest_step = 1e-12;

// Generated games.

/// Relative to L, the least mu of a game that needs a positive one, and the slowest rate: its
/// transient must end within the limit of 1e9 steps.
inline constexpr double generated_mu = 1e-7;
inline constexpr double generated_rate = 3e-8;
/// A shift that leaves this share of itself has cancelled the game.
inline constexpr double generated_cancellation = 1e-6;
/// Relative to their size, values this close are equal when a report counts its classes of case.
inline constexpr double classification = 1e-9;

// Conjectures.

/// Two sides of a comparison this close count as equal: in the search, where a few roundings part
/// them, and with 50 digits, where an eigenvalue's iteration does.
inline constexpr double equal_in_search = 1e-13;
inline constexpr double equal_with_more_digits = 1e-40;
/// A step and a method's coefficients are doubles, so each step may differ by this much, relative
/// to the state, from the one that the conjecture means. A violation must outlast that.
inline constexpr double step_as_doubles = 1e-14;
/// Relative to its terms, what the rounding of its coefficients may add to a user's own quantity.
inline constexpr double quantity_as_doubles = 1e-14;
/// Relative to the start and the noise, a value this small may be the rounding of a run with 50
/// digits, and is computed again with 400.
inline constexpr double doubted_with_more_digits = 1e-25;
/// Relative to the floor, a share of the start this small changes no later value by 1e-9.
inline constexpr double settled_start = 1e-36;
/// Relative to its terms, the rounding that the search takes off a quantity before it compares it.
inline constexpr double searched_quantity = 1e-13;
/// Relative to the square of the noise that one step takes in, what rounding adds to a floor where
/// that noise cancels on paper, as under variance reduction.
inline constexpr double cancelled_noise = 1e-14;
/// The start has been forgotten once its share of the error is below this.
inline constexpr double forgotten_start = 1e-200;
/// A term this small beside the others has no say in a rate, nor has a change this small.
inline constexpr double negligible_share = 1e-7;
/// Relative to the size of its points, what each step may add to the rounding of a run that has no
/// more digits than doubles.
inline constexpr double step_of_a_run = 1e-15;
/// A violation that such a run shows must outlast a change of this much in the step or the game.
inline constexpr double moved_case = 1e-12;
/// The probability with which one search, or one replay, wrongly refutes a bound by simulation.
inline constexpr double false_refutation = 1e-9;
/// The smallest entry of a generated game, and its smallest step, relative to L and 1 / L.
inline constexpr double smallest_generated_entry = 1e-8;
inline constexpr double smallest_ranged_step = 1e-20;
/// The smallest value of a constant that is being fitted; the largest is its inverse.
inline constexpr double smallest_fitted = 1e-30;

// The audit.

/// The rounding error that one float32 step may add, relative to the size of the iterate.
inline constexpr double float32_step_error = 5e-7;
/// Relative to their norm, operators this close give the same run, even in float64.
inline constexpr double same_operator = 1e-12;
/// Relative to the squared start, a variance this small leaves a run within float32's rounding of
/// its mean, but for a chance of 1e-11.
inline constexpr double certain_iterate = 1e-24;
/// Relative to their size, how far apart two points of a short run in float32 may be, and be the
/// same.
inline constexpr double same_point = 3e-6;
/// The same where a step is scaled coordinate by coordinate. In float32, Adam's 1 - 0.999^k has
/// only four digits.
inline constexpr double adaptive_step = 2e-4;
/// Over a whole audit, outcomes this rare add under 1e-8 to the false-alarm probability.
inline constexpr double rare_outcome = 1e-12;
/// The finite difference in a fitted number of size one, and the relative and absolute changes at
/// which Gauss-Newton stops.
inline constexpr double fit_difference = 1e-7;
inline constexpr double fit_relative = 1e-9;
inline constexpr double fit_absolute = 1e-15;

// Certificates. None of these can make a proof wrong, since the check is exact.

/// A step computed in doubles is shortened by this share, so that rounding cannot pass its limit.
inline constexpr double step_inside_limit = 1e-12;
/// The relative gap at which DSDP stops; doubles allow little less.
inline constexpr double sdp_gap = 1e-10;
/// How far inside the cone a scaled program's answer stays, so that it survives rounding. The wider
/// ones give up digits to get an answer at all.
inline constexpr std::array sdp_margins{1e-10, 1e-8, 1e-6};
/// A constant is called the least within this relative gap, since six digits of it are shown.
inline constexpr double least_constant = 1e-6;
/// Below this rate, that of a method with memory is lost in DSDP's gap.
inline constexpr double least_certified_rate = 1e-10;
/// The least share of its estimate that a certified rate gives up, so that its proof has a margin.
inline constexpr double least_backoff = 2e-7;
/// Keeps the direction of a worst case's noise finite where it has none; its length is else near 1.
inline constexpr double least_noise_length = 1e-9;
/// The relative gap at which the search for a worst case stops, and the one at which a search for
/// the best step does.
inline constexpr double worst_case_gap = 1e-7;
inline constexpr double rough_worst_case_gap = 1e-5;
/// How negative a remainder may be while simple multipliers are sought for a singular one.
inline constexpr double eased_remainder = 1e-9;
/// A fact is broken once it misses by this share of the size of its terms.
inline constexpr double broken_fact = 1e-9;
/// Relative to its diagonal entry, a pivot this small belongs to a row that depends on the others.
inline constexpr double dependent_pivot = 1e-15;
/// Relative to the objective's first size, a worst case this small is taken as 0, and one that is
/// its inverse as unbounded.
inline constexpr double vanishing_worst_case = 1e-40;
/// The gap of the program from which a point set comes. Relative to its terms, the room that each
/// fact is to have there, and the least with which it may survive rounding.
inline constexpr double point_set_gap = 1e-6;
inline constexpr double point_set_room = 1e-7;
inline constexpr double point_set_margin = 1e-11;
/// A shorter vector of a point set is rounded as if it had this length.
inline constexpr double least_coordinate = 1e-60;
/// A game of a class is moved inside it by this share, so that rounding cannot take it out.
inline constexpr double inside_class = 1e-13;
/// How far a game's value in doubles may pass a proved one, relatively, without contradicting it.
inline constexpr double worst_case_rounding = 1e-9;

// Reports.

/// How far a baseline's value, and its rate's tightness, may move: room for another compiler's
/// rounding, which the tightness magnifies through a logarithm near 1.
inline constexpr double baseline_value = 1e-6;
inline constexpr double baseline_rate = 1e-4;
/// How far a searched tightness may exceed the certified one, which DSDP gives to eight digits.
inline constexpr double cross_check = 1e-6;
/// In units of an axis's ticks, how far outside it a point is still drawn.
inline constexpr double axis = 1e-9;

}  // namespace segcheck::tolerance
