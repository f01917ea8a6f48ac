#include <segcheck/falsify/confirm/by_runs.h>

#include <segcheck/exact/path_listing.h>
#include <segcheck/numerics/linear_algebra.h>
#include <segcheck/support/error.h>
#include <segcheck/support/limits.h>

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace segcheck {
namespace {

/// The steps whose values are combined, and the statistic that is taken within each run.
struct Plan {
  Plan(const RunQuestion& question, const Experiment& experiment)
      : is_one_path(has_one_path(experiment)), steps{experiment.steps}, within(question.over) {
    if (question.tail) tail = question.tail(experiment.steps);
    if (!question.is_least_of_means() || is_one_path) return;
    steps.resize(std::min(experiment.steps, most_kept_steps) + 1);
    std::iota(steps.begin(), steps.end(), 0);
    within = Statistic::last;
  }

  bool is_one_path;
  std::vector<Steps> steps;
  Statistic within;
  std::optional<double> tail{};
};

double listed_value(const RunMeasure& measure, const Plan& plan, Jitter jitter = Jitter::none) {
  double least = INFINITY;
  for (RunValues& each : plan.is_one_path ? measure.sampled(plan.steps, 1, 0, jitter)
                                          : measure.listed(plan.steps, jitter)) {
    if (plan.is_one_path) each.weights = {1};
    const double value = exact_reading(each, plan.tail);
    if (std::isnan(value)) return value;
    least = std::min(least, value);
  }
  return least;
}

/// F is scaled a little, and the start is moved towards x*, which keeps it in the domain.
std::vector<Experiment> nearly_the_same(const Experiment& experiment) {
  GameData data = experiment.game->data();
  constexpr double factor = 1 + tolerance::moved_case;
  for (Matrix& matrix : data.matrices) matrix = factor * matrix;
  for (Matrix& payoffs : data.payoffs) payoffs = factor * payoffs;
  for (Vector& offset : data.offsets) offset = scaled(factor, offset);
  const Vector x0 = plain_start(experiment);
  std::vector<Experiment> all(2, experiment);
  all[0].game = Game(std::move(data)).anchored_at(x0);
  all[0].x0 = x0;
  all[1].x0 = plus_scaled(x0, -tolerance::moved_case, experiment.start);
  for (Experiment& each : all) each.start = each.game->error_of(each.x0);
  return all;
}

/// A run that should stay at x* strays by the rounding of its points, such as x* - gamma F(x*), and
/// of F there.
double squared_rounding(const Experiment& experiment) {
  const Game& game = *experiment.game;
  const double of_value = squared_norm(game.solutions().value);
  const double of_points = squared_norm(game.solution()) +
                           std::pow(experiment.schedule.parameters_at(0).gamma, 2) * of_value;
  return tolerance::doubted_with_more_digits *
         (of_points * (1 + std::pow(game.curvature().lipschitz, 2)) + of_value);
}

Confirmation by_every_path(const Theorem& theorem, const RunMeasure& measure, const Plan& plan,
                           const CaseValues& given) {
  const double low = listed_value(measure, plan);
  if (std::isnan(low)) return undecided("a run overflows, or its quantity is not a number");
  Vector others;
  for (const Jitter jitter : jitters_for(measure.experiment().method.program())) {
    if (jitter != Jitter::none) others.push_back(listed_value(measure, plan, jitter));
  }
  for (const Experiment& moved : nearly_the_same(measure.experiment()))
    others.push_back(listed_value(RunMeasure(theorem.text().quantity, moved, plan.within), plan));
  double spread = 0;
  for (const double other : others)
    spread = other == low        ? spread
             : std::isnan(other) ? INFINITY
                                 : std::max(spread, std::abs(other - low));
  const double rounding = std::isinf(low) ? 0 : (listed_value(measure.raised(), plan) - low) / 2;
  const double margin = std::isinf(low) ? 0 : tolerance::leading_digits * std::abs(low);
  Confirmation result = compare(
      theorem, {{low + rounding, rounding}, tolerance::jitter_margin * spread + margin}, given,
      plan.is_one_path ? with_rounding_off : std::string("over every path, ") + with_rounding_off);
  result.is_open = result.assessment.verdict == Verdict::inconclusive &&
                   low - margin > given.ceiling(theorem) + squared_rounding(measure.experiment());
  return result;
}

/// Runs are added in stages until they refute the bound, or seem to keep it, or cost too much.
class SampledRuns {
 public:
  static constexpr int stages = 20;

  SampledRuns(const RunMeasure& measure, const Plan& plan, double ceiling)
      : measure_(measure), plan_(plan), ceiling_(ceiling), values_(plan.steps.size()) {}

  int runs() const { return count(values_[0]); }

  void add(int runs, Seed seed) {
    const std::vector<RunValues> all = measure_.sampled(plan_.steps, runs, seed);
    for (int j = 0; j < count(all); ++j) {
      // A run that is lost counts for the bound.
      for (const double value : all[j].values)
        values_[j].push_back(plan_.tail          ? (value > ceiling_ ? 1 : 0)
                             : std::isnan(value) ? 0
                                                 : value);
    }
  }

  /// The bound is false only if the mean of every step is above it. Where the quantity is never
  /// negative, neither is a value that has had its rounding taken off.
  double p_value() const {
    double largest = 0;
    for (Vector values : values_) {
      for (double& value : values) value = std::max(value, 0.0);
      largest = std::max(largest, plan_.tail ? too_frequent_p_value(
                                                   static_cast<int>(std::ranges::count(values, 1)),
                                                   runs(), *plan_.tail)
                                             : mean_above_p_value(values, ceiling_));
    }
    return largest;
  }

  /// Student's, of the least mean or of the share of runs that exceed the bound. No verdict rests
  /// on it.
  Estimate estimate() const {
    constexpr double level = 1e-4;
    Estimate least{INFINITY, INFINITY, INFINITY};
    for (const Vector& values : values_) {
      const Estimate own = estimate_signed_mean(values, level);
      if (!(own.mean >= least.mean)) least = own;
    }
    return least;
  }

 private:
  const RunMeasure& measure_;
  const Plan& plan_;
  double ceiling_;
  std::vector<Vector> values_;
};

std::string sampled_text(const Plan& plan, const Estimate& estimate, int runs, double bound,
                         const CaseValues& given) {
  if (!plan.tail)
    return fmt::format("a mean of {:.4g} over {} runs against a bound of {:.10g} {}", estimate.mean,
                       runs, bound, given.place());
  return fmt::format(
      "{:.0f} of {} runs exceed the bound of {:.10g} {}, where a share of {:.6g} may",
      estimate.mean * runs, runs, bound, given.place(), *plan.tail);
}

Confirmation by_sampling(const Theorem& theorem, const RunMeasure& measure, const Plan& plan,
                         const CaseValues& given, const SampledTest& test) {
  constexpr int first_runs = 128;
  constexpr double most_values = 2e7;
  if (!given.is_assumed(theorem)) return {outside_assume(theorem)};
  const auto bound = static_cast<double>(given.bound(theorem));
  if (std::isnan(bound) || std::isnan(plan.tail.value_or(0)))
    return undecided("the bound is not a number");
  const Steps last = plan.steps.back();
  const double of_a_run = static_cast<double>(last + 1) * measure.work_of_a_step() +
                          (1 + count(plan.steps)) * measure.work_of_a_value();
  const double most_runs = std::min(test.work / of_a_run, most_values / count(plan.steps));
  if (most_runs < first_runs / 4.0) return undecided("its runs would take too long");

  const double ceiling =
      static_cast<double>(given.ceiling(theorem)) + tolerance::leading_digits * std::abs(bound);
  const double allowed = plan.tail.value_or(ceiling);
  const bool can_refute = plan.tail || measure.is_never_negative(last);
  SampledRuns sampled(measure, plan, ceiling);
  Confirmation result{
      .assessment = {.verdict = Verdict::inconclusive, .engine = Engine::monte_carlo}};
  Estimate estimate;
  for (int stage = 0; stage < SampledRuns::stages && sampled.runs() + 1 <= most_runs; ++stage) {
    sampled.add(static_cast<int>(std::min<double>(std::max(first_runs, sampled.runs()),
                                                  most_runs - sampled.runs())),
                derive_seed(test.seed, fmt::format("confirmation {}", stage)));
    estimate = sampled.estimate();
    result.is_above = can_refute && sampled.p_value() <= test.level / SampledRuns::stages;
    // A rare run may still lift the mean, so it takes many to give up.
    const double enough = plan.tail ? 20 / *plan.tail : 8.0 * first_runs;
    if (result.is_above || (estimate.high < allowed && sampled.runs() >= enough)) break;
  }
  result.work = sampled.runs() * of_a_run;
  result.is_open = !result.is_above && estimate.low > allowed;
  Assessment& assessment = result.assessment;
  assessment.comparisons = {{"last step", estimate.mean, plan.tail.value_or(bound)}};
  assessment.interval = estimate;
  assessment.worst_ratio = std::min(ratio_of(estimate.mean, plan.tail.value_or(bound)), 1e300);
  assessment.detail = sampled_text(plan, estimate, sampled.runs(), bound, given);
  if (result.is_above) assessment.verdict = Verdict::violated;
  assessment.detail +=
      result.is_above
          ? fmt::format("; the evidence is statistical, and wrong with probability at most {:g}",
                        tolerance::false_refutation)
      : can_refute ? "; those runs do not refute it, and no runs can show that it holds"
                   : "; the quantity may be negative, so no runs can refute it whatever the tails";
  return result;
}

}  // namespace

Confirmation confirm_by_runs(const Theorem& theorem, const Instance& instance,
                             const CaseValues& given, const SampledTest& test) {
  const Experiment& experiment = instance.setup.experiment();
  if (experiment.steps > limits::steps) return undecided("its runs would take too long");
  const RunQuestion question = question_of(theorem, instance);
  const Plan plan(question, experiment);
  if (plan.steps.back() < experiment.steps)
    return undecided(fmt::format("the least of its expectations is taken over at most {} steps",
                                 most_kept_steps));
  const RunMeasure measure(question.quantity, experiment, plan.within);
  // The paths are listed about six times, each more slowly than a run is sampled.
  const double of_a_path = 6 * (plan.is_one_path ? static_cast<double>(experiment.steps) : 20) *
                               measure.work_of_a_step() +
                           6 * measure.work_of_a_value();
  const PathCount listing =
      count_paths(experiment, std::min<double>(limits::paths, test.work / of_a_path));
  if (plan.is_one_path ? of_a_path > 10 * test.work : listing.obstacle.has_value())
    return plan.is_one_path ? undecided("its run would take too long")
                            : by_sampling(theorem, measure, plan, given, test);
  Confirmation result = by_every_path(theorem, measure, plan, given);
  result.work = plan.is_one_path ? of_a_path : listing.paths * of_a_path;
  return result;
}

}  // namespace segcheck
