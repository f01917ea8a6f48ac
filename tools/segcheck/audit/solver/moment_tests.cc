// Tests of longer runs: the mean, the second moment and the whole distribution must be the exact
// ones.
#include <segcheck/audit/solver/model.h>

#include <segcheck/audit/rounding.h>
#include <segcheck/audit/solver/model_steps.h>
#include <segcheck/exact/lifted.h>
#include <segcheck/numerics/linear_algebra.h>
#include <segcheck/numerics/statistics.h>

#include <fmt/format.h>

namespace segcheck {
namespace {

/// In operations: past this, the exact moments give way to draws from the exact law alone.
constexpr double most_moment_operations = 3e9;

/// Draws of x - x* from the exact law, one in each row.
Matrix reference_sample(const TransitionLaw& law, const Vector& start, Steps steps, int runs,
                        Seed seed) {
  const int d = count(start);
  Matrix points(d, runs);
  for (int run = 0; run < runs; ++run) std::copy(start.begin(), start.end(), points.column(run));
  Random random(seed);
  Vector cumulative;
  Vector next(d);
  for (Steps k = 0; k < steps; ++k) {
    const std::vector<Transition>& transitions = law(k);
    cumulative.clear();
    for (const Transition& transition : transitions) cumulative.push_back(transition.probability);
    cumulative = running_sums(std::move(cumulative));
    for (int run = 0; run < runs; ++run) {
      const Matrix& map = transitions[random.pick(cumulative)].map;
      for (int i = 0; i < d; ++i) {
        next[i] = map(i, d);
        for (int j = 0; j < d; ++j) next[i] += map(i, j) * points(j, run);
      }
      std::copy(next.begin(), next.end(), points.column(run));
    }
  }
  return points.transposed();
}

Vector squared_distances(const Matrix& points, const Vector& centre) {
  Vector result(points.rows());
  for (int j = 0; j < points.cols(); ++j) {
    for (int run = 0; run < points.rows(); ++run)
      result[run] += std::pow(points(run, j) - centre[j], 2);
  }
  return result;
}

Vector distances(const Matrix& points, const Vector& centre) {
  Vector result = squared_distances(points, centre);
  for (double& each : result) each = std::sqrt(each);
  return result;
}

/// The same for any model, by running it.
Matrix simulated_sample(ModelSteps& steps, const Vector& start, int runs, Seed seed) {
  Matrix points(count(start), runs);
  Random random(seed);
  for (int run = 0; run < runs; ++run)
    std::ranges::copy(steps.simulate(start, random), points.column(run));
  return points.transposed();
}

Vector column_means(const Matrix& points) {
  Vector means;
  for (int j = 0; j < points.cols(); ++j) means.push_back(mean(column_of(points, j)));
  return means;
}

class MomentTests {
 public:
  /// `error` is about the mean of |x - x*|^2.
  MomentTests(const Exchange& exchange, const SolverModel& model, double error, double level)
      : solution_(exchange.setup->game().solution()),
        d_(count(solution_)),
        errors_(count(exchange.iterates), d_),
        level_(level) {
    for (int run = 0; run < errors_.rows(); ++run) {
      for (int j = 0; j < d_; ++j) errors_(run, j) = exchange.iterates[run][j] - solution_[j];
    }
    double offset = 0;
    for (const Vector& q : exchange.request.offsets)
      offset = std::max(offset, exchange.request.gamma * norm(q));
    size_ = norm(exchange.setup->experiment().start) + 3 * std::sqrt(error);
    slack_ = model.printing_error + model.step_error() * static_cast<double>(model.steps + 1) *
                                        (size_ + norm(solution_) + offset);
    slack_ += rounding_of_corrections(model.method) * size_;
  }

  void test_moments(const IterateMoments& exact, Examination& out) const {
    out.checks.insert(out.checks.end(), {"mean", "second-moment"});
    for (int j = 0; j < d_; ++j) {
      if (mean_differs_p_value(column_of(errors_, j), exact.mean[j], exact.variance[j], slack_) >
          level_ / (3 * d_))
        continue;
      out.findings.push_back({"mean", "the mean of the last iterates is not the exact one",
                              plus_scaled(exact.mean, 1, solution_),
                              plus_scaled(column_means(errors_), 1, solution_)});
      break;
    }
    const Vector squared = squared_distances(errors_, Vector(d_));
    if (mean_differs_p_value(squared, exact.error, exact.error_variance, 2 * size_ * slack_) <=
        level_ / 3)
      out.findings.push_back({"second-moment",
                              "the mean of |x - x*|^2 is not the exact one",
                              {exact.error},
                              {mean(squared)}});
  }

  /// `centre` does not depend on either sample.
  void test_distribution(const Matrix& reference, const Vector& centre, Examination& out) const {
    out.checks.emplace_back("distribution");
    for (int j = 0; j <= d_; ++j) {
      const Vector ours = j < d_ ? column_of(reference, j) : distances(reference, centre);
      const Vector theirs = j < d_ ? column_of(errors_, j) : distances(errors_, centre);
      if (std::min(same_distribution_p_value(theirs, ours, slack_),
                   same_tails_p_value(theirs, ours, slack_)) > level_ / (6 * (d_ + 1)))
        continue;
      const std::string what =
          j < d_ ? fmt::format("coordinate {} of x - x*", j) : "the distance from the mean";
      out.findings.push_back({"distribution",
                              what + " does not have the exact distribution; shown are its least, "
                                     "mean and greatest values",
                              {smallest(ours), mean(ours), largest(ours)},
                              {smallest(theirs), mean(theirs), largest(theirs)}});
      break;
    }
  }

 private:
  const Vector& solution_;
  int d_;
  Matrix errors_;
  double level_;
  double size_ = 0;
  double slack_ = 0;
};

}  // namespace

Examination examine_moments(const Exchange& exchange, const SolverModel& model, double level) {
  const Game& game = exchange.setup->game();
  const Vector& start = exchange.setup->experiment().start;
  const int runs = count(exchange.iterates);
  const Seed seed = derive_seed(exchange.request.seed, "reference");
  Examination overflow{{"mean"}, {{"mean", "the model overflows"}}};
  ModelSteps steps(model, game);
  Examination result;
  const double operations = steps.paths(0, 1) * static_cast<double>(model.steps) *
                            std::pow(lifted_size(game.dimension() + 1), 3);
  if (steps.is_markov_in_x() && operations <= most_moment_operations &&
      steps.paths(0, 1) <= most_listed_paths) {
    const TransitionLaw law = [&](Steps k) -> const std::vector<Transition>& {
      return steps.moves(k).transitions;
    };
    const IterateMoments exact = iterate_moments(law, start, model.steps);
    if (!std::isfinite(exact.error_variance)) return overflow;
    const MomentTests tests(exchange, model, exact.error, level);
    tests.test_moments(exact, result);
    tests.test_distribution(reference_sample(law, start, model.steps, 16 * runs, seed), exact.mean,
                            result);
    return result;
  }
  const Matrix pilot =
      simulated_sample(steps, start, std::min(runs, 64), derive_seed(seed, "pilot"));
  const Matrix reference = simulated_sample(steps, start, std::min(8 * runs, runs + 2000), seed);
  if (!all_finite(pilot.entries()) || !all_finite(reference.entries())) return overflow;
  MomentTests(exchange, model, mean(squared_distances(pilot, Vector(start.size()))), level)
      .test_distribution(reference, column_means(pilot), result);
  return result;
}

}  // namespace segcheck
