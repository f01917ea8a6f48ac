#include <segcheck/advice.h>

#include <segcheck/error.h>
#include <segcheck/exact/engine.h>
#include <segcheck/exact/steady_state.h>
#include <segcheck/parallel.h>

#include <fmt/core.h>

namespace segcheck {
namespace {

constexpr int largest_lifted_dimension = 24;
/// The operations of one dense step, of which the true values take a few thousand.
constexpr double quick_step_operations = 3e7;

std::vector<GameCase> alternatives(const GameCase& input) {
  const int n = input.game->size();
  const int batch = input.sampling.batch;
  std::vector<SamplingSpec> samplings{{"uniform", batch}, {"importance", batch}};
  if (n > 1) samplings.push_back({"nice", std::clamp(batch, 2, n)});
  if (input.sampling.kind == "iid" || input.sampling.kind == "iswor" ||
      input.sampling.kind == "table")
    samplings.push_back(input.sampling);
  if (input.sampling.kind != "iswor" && n > 1 && n <= 10)
    samplings.push_back({"iswor", 1, Vector(n, 0.5)});

  GameCase base = input;
  base.gamma.reset();
  base.alpha = std::min(input.alpha.value_or(0.25), 0.25);
  base.schedule = StepRule::constant;
  std::vector<GameCase> cases;
  for (const SamplingSpec& sampling : samplings) {
    if (input.game->data().noise) break;
    GameCase& added = cases.emplace_back(base);
    added.method = Method::same_sample;
    added.sampling = sampling;
    added.declared.delta = added.declared.sigma2 = std::nullopt;
  }
  base.method = Method::independent_samples;
  base.sampling = {"uniform", batch};
  cases.push_back(base);
  return cases;
}

Effort effort(const Setup& setup, double gamma, double steps) {
  return {gamma, steps, 2 * steps * setup.experiment().sampling->mean_batch()};
}

// The floor and the rate are both proportional to gamma.
Effort demanded_effort(const Setup& setup, double target) {
  const double r0_squared = squared_norm(setup.experiment().start);
  const double floor = setup.constant_step_bound(0, 0).noise;
  const double shrink = floor > target / 2 ? target / 2 / floor : 1;
  const double steps = std::log((target - shrink * floor) / r0_squared) /
                       std::log1p(-shrink * setup.guaranteed_rate());
  return effort(setup, shrink * setup.gamma(), r0_squared <= target ? 0 : std::ceil(steps));
}

std::optional<Effort> true_effort(const Setup& setup, const SteadyState& steady, double target,
                                  double gamma) {
  const StepSizes step{gamma, setup.alpha() * gamma};
  if (!steady.is_stable(step) || steady.stationary_error(step) >= target) return std::nullopt;
  const auto steps = steady.steps_to_reach(step, target);
  return steps ? std::optional(effort(setup, gamma, bounds::real(*steps))) : std::nullopt;
}

std::optional<Effort> best_effort(const Setup& setup, const SteadyState& steady, double target,
                                  const Advice& advice) {
  std::optional<Effort> best = advice.needed;
  for (int i = 1, worse = 0; i <= 120 && worse < 3; ++i) {
    const auto candidate =
        true_effort(setup, steady, target, *advice.stable_step * std::pow(0.8, i));
    if (!candidate) continue;
    const bool better = !best || candidate->steps < best->steps;
    if (better) best = candidate;
    worse = better ? 0 : worse + 1;
  }
  return best;
}

void add_truth(const Setup& setup, const SteadyState& steady, std::optional<double> target,
               Advice& advice) {
  const auto attempt = [&](const std::function<void()>& compute) {
    try {
      compute();
    } catch (const NotConverged& error) {
      if (!advice.note.ends_with(error.what()))
        advice.note += (advice.note.empty() ? "" : "; ") + std::string(error.what());
    }
  };
  attempt([&] {
    advice.stable_step = steady.largest_stable_step(
        setup.alpha(), advice.admissible_step ? setup.gamma() / 2 : setup.gamma() / 1e3);
  });
  if (target && advice.demanded)
    attempt([&] { advice.needed = true_effort(setup, steady, *target, advice.demanded->gamma); });
  if (target && advice.stable_step)
    attempt([&] { advice.best = best_effort(setup, steady, *target, advice); });
  attempt([&] {
    const StepSizes step = setup.experiment().schedule.at(0);
    if (!advice.admissible_step || !steady.is_stable(step)) return;
    advice.true_floor = steady.stationary_error(step);
    advice.true_rate = steady.rate(step);
  });
}

void add_curves(const Setup& setup, Advice& advice) {
  Experiment long_run = setup.experiment();
  long_run.steps = static_cast<Steps>(std::min(1e9, 20 / setup.guaranteed_rate()));
  std::vector<Steps> steps = logarithmic_steps(long_run.steps, 60);
  steps.erase(steps.begin());
  const std::string name = fmt::format("{} {}", name_of(advice.method), advice.sampling.kind);
  Series bound{
      .name = name + ", bound", .x = {steps.begin(), steps.end()}, .y = {}, .is_bound = true};
  for (const Steps k : steps)
    bound.y.push_back(setup.constant_step_bound(squared_norm(long_run.start), k).total());
  advice.curves = {{name, bound.x,
                    ExactEngine(long_run, ExactEngine::Path::lifted)
                        .curve(distance_form(setup.game().dimension()), steps)},
                   bound};
}

Advice advice_for(GameCase input, std::optional<double> target, bool full) {
  Advice advice{input.method, input.sampling, *input.alpha};
  const Setup at_default(input);
  if (at_default.rate_mu() > 0 && at_default.sampling().bias <= 1e-11) {
    advice.admissible_step = input.gamma = at_default.admissible_step();
  } else {
    advice.note =
        at_default.rate_mu() > 0
            ? "the sampling is biased at x*"
            : fmt::format("no linear rate is guaranteed: {} = {:.4g}",
                          at_default.is_same_sample() ? "mu_bar" : "mu", at_default.rate_mu());
  }
  const Setup setup(input);
  if (advice.admissible_step) {
    advice.guaranteed_rate = setup.guaranteed_rate();
    advice.guaranteed_floor = setup.constant_step_bound(0, 0).noise;
    if (target) advice.demanded = demanded_effort(setup, *target);
  }
  const Experiment& experiment = setup.experiment();
  if (!has_exact_expectation(experiment)) {
    if (advice.note.empty())
      advice.note = "true values need an affine game and a support that can be listed";
  } else if (setup.game().dimension() <= largest_lifted_dimension) {
    add_truth(setup, *lifted_steady_state(experiment), target, advice);
    if (advice.true_rate) add_curves(setup, advice);
  } else if (full || ExactEngine(experiment, ExactEngine::Path::dense).operations_per_step() <=
                         quick_step_operations) {
    add_truth(setup, *iterated_steady_state(experiment), target, advice);
  } else if (advice.note.empty()) {
    advice.note = "true values are slow here: add --full-advice";
  }
  return advice;
}

}  // namespace

std::vector<Advice> advise(const GameCase& input, std::optional<double> target, bool full) {
  const std::vector<GameCase> cases = alternatives(input);
  std::vector<Advice> rows(cases.size());
  parallel_for(count(cases), [&](int i) {
    try {
      rows[i] = advice_for(cases[i], target, full);
    } catch (const InputError& error) {
      rows[i] = {.method = cases[i].method,
                 .sampling = cases[i].sampling,
                 .alpha = *cases[i].alpha,
                 .note = error.what()};
    }
    for (Series& curve : rows[i].curves) curve.group = i;
  });
  return rows;
}

}  // namespace segcheck
