#include <segcheck/exact/precise.h>

#include <segcheck/exact/lifted_step.h>
#include <segcheck/exact/pointwise.h>
#include <segcheck/exact/precise_real.h>
#include <segcheck/linear_algebra.h>

namespace segcheck {
namespace {

using PreciseVector = std::vector<Precise>;

constexpr double precise_operation_limit = 4e8;

struct PreciseGame {
  std::vector<PreciseVector> residuals;
  PreciseVector error;
};

// Iterative refinement: each round solves for the remaining error in double precision.
PreciseGame refine(const Game& game, const Vector& x0) {
  const int d = game.dimension();
  PreciseVector solution(game.solution().begin(), game.solution().end());
  PreciseGame result{std::vector<PreciseVector>(game.size()), {x0.begin(), x0.end()}};
  for (int round = 0; round < 4; ++round) {
    PreciseVector total(d);
    for (int c = 0; c < game.size(); ++c) {
      PreciseVector& value = result.residuals[c];
      value.assign(game.data().offsets[c].begin(), game.data().offsets[c].end());
      for (int j = 0; j < d; ++j) {
        for (int i = 0; i < d; ++i) value[i] += game.matrix(c)(i, j) * solution[j];
      }
      total = plus_scaled(total, Precise(1) / game.size(), value);
    }
    const Vector correction = solve(game.mean_matrix(), Vector(total.begin(), total.end()));
    for (int i = 0; i < d; ++i) solution[i] -= correction[i];
  }
  result.error = plus_scaled(result.error, -1, solution);
  return result;
}

}  // namespace

std::optional<double> precise_expectation(const Experiment& experiment, const Matrix& form,
                                          const Vector& x0, Steps k, bool averaged) {
  const Game& game = *experiment.game;
  const double m = lifted_size(game.dimension() + 1);
  const double outcomes =
      experiment.method == Method::same_sample ? experiment.sampling->support_size() : game.size();
  const auto changing =
      static_cast<double>(std::max<Steps>(0, k - experiment.schedule.constant_steps()));
  if (m * m * (24 * outcomes + 10 * changing + 4 * m * std::log2(k + 2)) > precise_operation_limit)
    return std::nullopt;

  const PreciseGame precise = refine(game, x0);
  const LiftedStep<Precise> step({game, precise.residuals}, experiment.method,
                                 *experiment.sampling);
  Powers<Precise> powers(step.at(experiment.schedule.at(0)));
  PreciseVector state = lift_point(homogeneous(precise.error));
  const Vector lifted = lift_form(form);
  const PreciseVector q(lifted.begin(), lifted.end());
  if (averaged) {
    PreciseVector sum(state.size());
    powers.advance(k + 1, state, &sum);
    return static_cast<double>(dot(q, sum) / (k + 1));
  }
  advance_lifted(step, powers, experiment.schedule, 0, k, state);
  return static_cast<double>(dot(q, state));
}

std::optional<double> precise_excess(const Experiment& experiment, const StepLaw& law,
                                     const Combination& left, const Combination& right,
                                     const Vector& x0) {
  const Game& game = *experiment.game;
  const double d = game.dimension();
  const double evaluations = experiment.method == Method::same_sample
                                 ? count(law.outcomes) * experiment.sampling->mean_batch()
                                 : (count(law.outcomes) + game.size() + 2 * d) * game.size();
  if (8 * d * d * evaluations > precise_operation_limit) return std::nullopt;
  const PreciseGame precise = refine(game, x0);
  const auto moments =
      PointwiseMoments<Precise>({game, precise.residuals}, experiment, law).at(precise.error);
  return static_cast<double>(combine(left, moments) - combine(right, moments));
}

}  // namespace segcheck
