#include <segcheck/falsify/falsify.h>

#include <segcheck/falsify/cases/class_case.h>
#include <segcheck/falsify/confirm/judge.h>
#include <segcheck/falsify/search/by_classes.h>
#include <segcheck/falsify/search/search.h>
#include <segcheck/falsify/search/trends.h>
#include <segcheck/support/error.h>
#include <segcheck/support/parallel.h>
#include <segcheck/support/stop.h>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace segcheck {
namespace {

/// The shares of the search's budget, in the order of its phases.
constexpr double first_breeding = 0.3;
constexpr double for_few_steps = 0.12;
constexpr double for_classes = 0.2;
constexpr double second_breeding = 0.15;
constexpr double climbing = 0.23;
constexpr double simulating = 0.25;
constexpr double deepening = 0.1;
/// Little of it is spent unless there is a trend.
constexpr double for_trends = 0.6;

class Falsifier {
 public:
  Falsifier(const Conjecture& conjecture, const FalsifyOptions& options)
      : theorem_(conjecture),
        options_(options),
        state_(theorem_, derive_seed(options.seed, "tests")) {
    result_.fit_rises = theorem_.fit_rises();
    result_.judged = conjecture;
    for (const RangedParameter& each : theorem_.ranged()) result_.ranged.push_back(each.name);
  }

  Falsification run() {
    try {
      search();
    } catch (const Stopped&) {
      result_.was_stopped = true;
    }
    // What is left is quick.
    const StopScope unstopped(result_.was_stopped ? nullptr : StopScope::current());
    summarise();
    choose_case();
    if (result_.found) describe_game();
    if (result_.points) describe_points();
    decide();
    return std::move(result_);
  }

 private:
  void search() {
    if (options_.cases == 0) return;
    draw_cases(state_, options_, result_);
    if (state_.coverage.trials == 0 && result_.cases == 0 && state_.refusal &&
        !state_.refusal->is_of_step && !state_.counterexample)
      throw InputError("", state_.refusal->cause);
    drawn_ = state_.evaluations;
    Random random(derive_seed(options_.seed, "search"));
    breed(state_, budget_of(first_breeding), random);
    const double few_steps_budget = budget_of(for_few_steps);
    if (!theorem_.fitted_lacks_value()) {
      result_.few_steps_ratio = propose_by_program(state_, theorem_, few_steps_budget, random);
    } else if (const auto fitted = fitted_by_games()) {
      propose_by_program(state_, Theorem(with_fitted(theorem_.text(), *fitted)), few_steps_budget,
                         random);
    }
    classes_ = examine_classes(state_, budget_of(for_classes), random);
    // A game says more than a point set does, so the search goes on for a while.
    breed(state_, budget_of(second_breeding), random);
    climb(state_, budget_of(climbing));
    if (!classes_.refutation) simulate_long_runs(state_, budget_of(simulating), random);
    deepen(state_, budget_of(deepening));
    if (!classes_.refutation) trend_ = follow_trends(state_, budget_of(for_trends));
    if (options_.on_progress) options_.on_progress(1);
  }

  double budget_of(double share) {
    constexpr double before_trends = first_breeding + for_few_steps + for_classes +
                                     second_breeding + climbing + simulating + deepening;
    if (options_.on_progress) options_.on_progress(0.25 + 0.7 * done_ / before_trends);
    done_ += share;
    return share * options_.search;
  }

  std::optional<double> fitted_by_games() const {
    const std::vector<const Candidate*> leaders = state_.leaders(Aim::fit);
    return leaders.empty() ? std::nullopt : leaders[0]->trial.fitted;
  }

  bool points_need_most() const {
    const std::optional<double> games = fitted_by_games();
    return classes_.fitted_lower && (!games || theorem_.needs_more(*classes_.fitted_lower, *games));
  }

  void summarise() {
    result_.evaluations = state_.evaluations - std::min(drawn_, state_.evaluations);
    result_.worst_ratio = state_.worst_ratio;
    result_.coverage = state_.coverage;
    result_.programs = classes_.programs;
    result_.gaps = gaps_in(state_.coverage, theorem_);
    for (int aim = 0; aim < aims; ++aim) {
      const std::vector<const Candidate*> leaders = state_.leaders(static_cast<Aim>(aim));
      if (!leaders.empty()) result_.tightness[aim] = std::max(0.0, leaders[0]->trial.scores[aim]);
    }
    const bool no_value_will_do =
        theorem_.fitted_lacks_value() && (state_.counterexample || classes_.refutation);
    if (!theorem_.fitted() || no_value_will_do) return;
    result_.fitted = points_need_most() ? classes_.fitted_lower : fitted_by_games();
    result_.fitted_upper = result_.fitted ? classes_.fitted_upper_beside(*result_.fitted, theorem_)
                                          : classes_.fitted_upper;
  }

  std::string why_no_game() const {
    const Vector unknown(theorem_.names().size(), NAN);
    if (!state_.unsettled.empty()) return state_.unsettled;
    if (options_.cases == 0) return "no game was drawn, since the number of cases is 0";
    if (state_.coverage.too_costly > 0)
      return "every game that meets \"assume\" is too large to judge";
    if (theorem_.condition().distance(theorem_.with_parameters(unknown), ~Inputs{0}) > 0)
      return "\"assume\" is false whatever the game: a parameter has one value, unless it is "
             "listed in \"ranges\"";
    return "no generated game meets \"assume\" and gets a positive step. If it has several "
           "equalities, try fewer";
  }

  /// Why a conjecture that was not refuted has not survived. Empty if it has.
  std::string doubt() const {
    if (5 * result_.inconclusive_cases > result_.cases)
      return fmt::format("the bound is not a number on {} of {} games", result_.inconclusive_cases,
                         result_.cases);
    if (state_.coverage.trials == 0) return "the bound is infinite on every game that was tried";
    for (int t = 0; t < count(theorem_.targets()); ++t) {
      if (theorem_.targets()[t].is_assumed && !state_.coverage.has_reached(t))
        return "no generated game meets the part of \"assume\" where " + theorem_.targets()[t].text;
    }
    if (!state_.unsettled.empty()) return state_.unsettled;
    const bool few_steps_are_above = result_.few_steps_ratio > program_above_bound &&
                                     theorem_.text().over != Conjecture::Over::min &&
                                     !theorem_.assume_reads(input::dimension) &&
                                     !theorem_.bound_reads(input::dimension);
    if (!few_steps_are_above && !classes_.is_above_at) return trend_.value_or("");
    return fmt::format(
        "the inequalities between the points of {} steps allow {:.4g} times the bound, so no proof "
        "from them alone exists, but no game was found that does it. If the claim is for affine "
        "games, say \"operators\": \"affine\"",
        classes_.is_above_at ? std::to_string(*classes_.is_above_at) : "a few",
        classes_.is_above_at ? classes_.programs.ratio.value_or(NAN) : *result_.few_steps_ratio);
  }

  /// By the search, or by the case that it ended on. That case is judged at a value of our own if
  /// the fitted constant has none, so it then refutes nothing.
  bool is_refuted() const {
    return state_.counterexample || classes_.refutation ||
           (result_.assessment.verdict == Verdict::violated && !theorem_.fitted_lacks_value());
  }

  void decide() {
    if (is_refuted()) {
      result_.verdict = Verdict::violated;
      result_.worst_ratio = std::max(result_.worst_ratio, result_.assessment.worst_ratio);
    } else if (result_.was_stopped) {
      result_.verdict = Verdict::inconclusive;
      result_.note = "the search was interrupted";
    } else if (result_.cases == 0 && state_.coverage.trials == 0) {
      result_.verdict = Verdict::not_applicable;
      result_.note = why_no_game();
    } else {
      result_.note = doubt();
      result_.verdict = result_.note.empty() ? Verdict::holds : Verdict::inconclusive;
    }
  }

  void choose_case() {
    if (theorem_.fitted_lacks_value()) {
      // A value a hair beyond the fitted one, so that the saved case holds.
      const double beyond = 1 + (result_.fit_rises ? 1 : -1) * tolerance::leading_digits;
      result_.judged = with_fitted(
          result_.judged, result_.fitted ? *result_.fitted * beyond : theorem_.lenient_fit());
    }
    if (state_.counterexample) {
      result_.assessment = *state_.counterexample;
      result_.found = std::get<GameCase>(*result_.assessment.counterexample);
    } else if (classes_.refutation || points_need_most()) {
      result_.points = classes_.points;
      result_.assessment = judge_conjecture(result_.judged, *result_.points);
    } else if (state_.suspect) {
      result_.found = case_at(*state_.suspect, state_.suspect->trial.worst);
    } else {
      choose_tightest();
    }
  }

  GameCase case_at(Candidate candidate, const CheckedPoint& point) const {
    return instance_at(theorem_, *propose(theorem_, state_.generator, candidate.variables).instance,
                       point)
        .filled_in();
  }

  /// The case that needs most of the fitted constant, or else that of the term with least to spare.
  void choose_tightest() {
    const std::vector<Aim> aims = state_.aims_with_leaders();
    if (aims.empty()) return;
    const bool is_fit = aims.back() == Aim::fit;
    // From step 1 on, a bound that starts at R0^2 is tight for any tiny step.
    const Aim aim = is_fit ? Aim::fit : std::ranges::max(aims, {}, [&](Aim each) {
      const bool is_trivial =
          theorem_.is_exponential() && (each == Aim::ratio || each == Aim::late);
      return is_trivial ? -1 : state_.leaders(each)[0]->trial.score(each);
    });
    const Candidate& leader = *state_.leaders(aim)[0];
    result_.found = case_at(leader, is_fit ? leader.trial.needs_fitted : leader.trial.worst);
  }

  void list_constants(const Theorem& theorem, const Vector& raw) {
    const Vector values = theorem.with_parameters(raw);
    for (int i = slot::k + 1; i < count(values); ++i) {
      if (theorem.wants(theorem.names()[i]))
        result_.constants.emplace_back(theorem.names()[i], values[i]);
    }
  }

  void describe_points() {
    const Theorem theorem(result_.judged);
    list_constants(theorem, values_on(theorem, *result_.points));
  }

  void describe_game() {
    const Theorem theorem(result_.judged);
    GameCase& input = *result_.found;
    if (theorem_.fitted_lacks_value()) input.parameters.push_back(result_.judged.parameters.back());
    const Instance instance(theorem, input);
    list_constants(theorem, instance.values);
    if (result_.was_stopped) return;
    try {
      assess_and_draw(theorem, instance);
    } catch (const InputError&) {
      // The plot goes past the case's own steps, where the method may be undefined.
      result_.assessment.figure.reset();
    }
  }

  void assess_and_draw(const Theorem& theorem, const Instance& instance) {
    if (!is_refuted()) {
      // This only describes the case. The search has made its own tests, within their level.
      result_.assessment =
          confirm(theorem, instance, {options_.seed, 0, SampledTest().work / 40}).assessment;
    }
    if (theorem.run_reads(input::steps)) return;
    Instance drawn = instance;
    if (result_.assessment.engine == Engine::monte_carlo) drawn.runs = 64;
    const auto steps = static_cast<double>(result_.found->steps);
    result_.assessment.figure = draw_instance(theorem, drawn, std::max(200.0, 4 * steps));
    result_.assessment.figure->title = is_refuted() ? "The counterexample" : "The tightest case";
  }

  const Theorem theorem_;
  const FalsifyOptions& options_;
  SearchState state_;
  ClassFindings classes_;
  std::optional<std::string> trend_;
  Falsification result_;
  int drawn_ = INT32_MAX;
  double done_ = 0;
};

}  // namespace

Falsification falsify(const Conjecture& conjecture, const FalsifyOptions& options) {
  return Falsifier(conjecture, options).run();
}

}  // namespace segcheck
