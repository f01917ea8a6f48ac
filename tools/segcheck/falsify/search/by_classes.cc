#include <segcheck/falsify/search/by_classes.h>

#include <segcheck/certify/worst_game.h>
#include <segcheck/falsify/cases/class_case.h>
#include <segcheck/falsify/cases/step_chooser.h>
#include <segcheck/falsify/confirm/judge.h>
#include <segcheck/falsify/search/search.h>
#include <segcheck/falsify/theorem/formulas.h>
#include <segcheck/proof/search/point_set_search.h>
#include <segcheck/proof/search/to_rational.h>
#include <segcheck/proof/search/upper_bound.h>
#include <segcheck/support/parallel.h>
#include <segcheck/worst_case/lower_bound.h>

#include <algorithm>
#include <set>

namespace segcheck {
namespace {

/// The shares of the budget: programs at random, programs near the worst, and games.
constexpr double for_drawn_programs = 0.35;
constexpr double for_nearby_programs = 0.25;
constexpr double for_games = 0.4;
/// In the engine's operations: the worst games of one class, by both tools.
constexpr double work_of_games = 2e10;
constexpr int most_programs = 60;

/// Whatever does not fit a class is left to the search.
template <class Work>
auto unless_refused(const Work& work) -> std::optional<decltype(work())> {
  try {
    return work();
  } catch (const InputError&) {
    return std::nullopt;
  } catch (const NotCertifiable&) {
    return std::nullopt;
  }
}

struct Program {
  ClassCase own;
  /// They choose its steps within their ranges.
  CaseVariables variables;
  Vector values;
  double upper = INFINITY;
  /// How far above the bound that is, or how much of the fitted constant it needs.
  double merit = -INFINITY;

  bool is_noisy() const { return own.of.oracle != OracleModel::deterministic; }
};

class ClassSearch {
 public:
  ClassSearch(SearchState& search_state, Random& random)
      : state_(search_state), theorem_(search_state.theorem), random_(random) {
    for (const Aim aim : state_.aims_with_leaders()) {
      const Reach& reach = state_.leaders(aim)[0]->trial.reach;
      if (reach.mu > 1e-4 * reach.lipschitz) mus_.push_back(reach.mu / reach.lipschitz);
    }
    for (const ScalarFormula& formula : theorem_.thresholds(slot::steps)) {
      const double steps = formula(
          std::span<const double>(theorem_.with_parameters(Vector(theorem_.names().size(), NAN))));
      for (const int beside : {-1, 0, 1}) {
        if (steps + beside >= 1 && steps < most_worst_case_steps) steps_.push_back(steps + beside);
      }
    }
  }

  ClassFindings run(double work) {
    solve(drawn_programs(for_drawn_programs * work, nullptr));
    if (programs_.empty()) return findings_;
    const Program worst = *ranked(ranked(false).empty())[0];
    solve(drawn_programs(for_nearby_programs * work, &worst));
    seed_search(for_games * work);
    if (!beyond_point_sets(theorem_)) look_for_points();
    return findings_;
  }

 private:
  double any_of(const Vector& list) { return list[random_.below(count(list))]; }

  MethodClass drawn_class() {
    const auto wants_any = [&](std::initializer_list<const char*> names) {
      return std::ranges::any_of(names, [&](const char* name) { return theorem_.wants(name); });
    };
    const bool has_lipschitz = wants_any({"L", "L_max", "L_mean", "L_rms"});
    MethodClass of{
        .method = theorem_.text().method,
        .oracle = OracleModel::deterministic,
        .mu = decimal_near(any_of(mus_), 4),
        .kind = wants_any({"ell", "ell_mean_square"}) && (!has_lipschitz || random_.below(3) > 0)
                    ? OperatorKind::cocoercive
                : has_lipschitz || random_.below(2) == 0 ? OperatorKind::lipschitz
                                                         : OperatorKind::monotone,
        .between = theorem_.between(),
        .regulariser = theorem_.text().regulariser};
    if (of.kind != OperatorKind::lipschitz) of.mu = abs(of.mu);
    if (theorem_.wants("minty") && of.kind == OperatorKind::lipschitz && of.mu <= 0) {
      of.minty = decimal_near(any_of({0.01, 0.05, 0.1, 0.125, 0.2, 0.25, 0.4, 0.49}), 3);
      of.has_mu = false;
      of.mu = 0;
    }
    if (theorem_.wants("mu_R") && of.regulariser >= RegulariserKind::convex)
      of.regulariser_mu = decimal_near(any_of({0, 0.01, 0.1, 1, 10}), 1);
    return of;
  }

  ClassCase drawn_case() {
    ClassCase own{drawn_class(), 0, static_cast<int>(any_of(steps_))};
    const std::vector<int>& sizes = state_.generator.sizes();
    own.chosen["n"] = sizes[0];
    const Conjecture& text = theorem_.text();
    if (text.method.program().step.draws == 0 || random_.below(3) > 0 ||
        sampling_kind(text.sampling.kind).by_epoch || text.sampling.batch > 1)
      return own;
    if (theorem_.allows_noise() && !text.method.program().uses_a_draw_twice()) {
      own.of.oracle = OracleModel::noise;
    } else if (sizes.back() > 1) {
      own.of.oracle = OracleModel::components;
      own.chosen["n"] = std::max(sizes[0], 2);
    }
    if (own.of.oracle != OracleModel::deterministic)
      own.variance = decimal_near(any_of({0, 1, 100}), 1);
    return own;
  }

  /// Empty unless `assume` allows it.
  std::optional<Program> with_steps(ClassCase own, CaseVariables variables) const {
    // The diameter of the points is known only once they are found.
    const auto values_of = [&] { return values_in(theorem_, own, 1); };
    const Vector values = values_of();
    variables.extent.steps = own.steps;
    StepChooser chooser(theorem_, theorem_.condition(), values, 1, 1, variables);
    chooser.horizon();
    if (chooser.choose() > 0) return std::nullopt;
    const auto choose = [&](const std::string& name, int at) {
      own.chosen[name] = decimal_near(chooser.values()[at], 12);
    };
    if (theorem_.gamma().ranges) choose("gamma", slot::gamma);
    if (theorem_.alpha().ranges) choose("alpha", slot::alpha);
    for (const RangedParameter& each : theorem_.ranged()) choose(each.name, each.slot);
    Program program{own, variables, theorem_.with_steps(theorem_.with_parameters(values_of()))};
    const bool has_bound =
        std::isfinite(static_cast<double>(Formulas(theorem_, program.values).bound()));
    return has_bound && theorem_.condition().distance(program.values) == 0 ? std::optional(program)
                                                                           : std::nullopt;
  }

  /// The time of a program goes as the fourth power of its number of vectors.
  double work_of(const ClassCase& own) const {
    const Algorithm& method = theorem_.text().method;
    const Block& step =
        (own.of.regulariser == RegulariserKind::none ? method : method.under_regulariser())
            .program()
            .step;
    const double calls = count(step.evaluated_draws()) + count(step.maps());
    const bool has_coins = std::ranges::any_of(step.scalars, &Scalar::is_coin);
    const double vectors = 3 + own.steps * calls *
                                   (own.of.oracle == OracleModel::deterministic ? 1 : 2.5) *
                                   (has_coins ? 3 : 1);
    return 5e7 + 3e3 * std::pow(vectors, 4);
  }

  /// They are near `like`, if that is given. The first may take more than the budget, since a
  /// conjecture may speak of one long run alone.
  std::vector<Program> drawn_programs(double work, const Program* like) {
    constexpr int attempts = 600;
    std::vector<Program> drawn;
    std::optional<Program> cheapest_refused;
    const double allowed = work;
    for (int attempt = 0; attempt < attempts && count(drawn) < most_programs; ++attempt) {
      ClassCase own = drawn_case();
      CaseVariables variables(random_);
      if (like != nullptr) {
        const int changed = random_.below(3);
        if (changed != 0) own = {like->own.of, like->own.variance, own.steps, like->own.chosen};
        if (changed != 1) own.steps = like->own.steps;
        variables = changed == 2 ? like->variables.mutated(random_) : like->variables;
      }
      std::optional<Program> program = with_steps(own, variables);
      if (!program) continue;
      const double cost = work_of(own);
      if (cost > work / 2) {
        if (!cheapest_refused || cost < work_of(cheapest_refused->own)) cheapest_refused = program;
        continue;
      }
      Vector key = program->values;
      key.push_back(static_cast<int>(own.of.kind) + 4 * static_cast<int>(own.of.oracle));
      std::ranges::replace_if(
          key, [](double value) { return std::isnan(value); }, 0);
      if (!seen_.insert(key).second) continue;
      work -= cost;
      drawn.push_back(std::move(*program));
    }
    if (like == nullptr && drawn.empty() && cheapest_refused &&
        work_of(cheapest_refused->own) < 4 * allowed)
      drawn.push_back(*cheapest_refused);
    return drawn;
  }

  /// What the solver's own error cannot account for. L and R0 are 1.
  static double surely(double upper) {
    return upper - 100 * tolerance::rough_worst_case_gap * std::abs(upper) -
           10 * tolerance::worst_case_gap;
  }

  void solve(std::vector<Program> drawn) {
    parallel_for(count(drawn), [&](int i) {
      drawn[i].upper = unless_refused([&] {
                         return estimate_upper_bound(unrolled(theorem_, drawn[i].own));
                       }).value_or(INFINITY);
    });
    for (Program& program : drawn) {
      if (!std::isfinite(program.upper)) continue;
      Formulas formulas(theorem_, program.values);
      const long double bound = formulas.bound();
      // A bound under the solver's error says nothing of it.
      program.merit =
          ratio_between(program.upper > bound ? std::max<long double>(bound, surely(program.upper))
                                              : program.upper,
                        bound);
      findings_.programs.include(program.own.steps, program.is_noisy(),
                                 theorem_.fitted_lacks_value() ? 0 : program.merit);
      if (theorem_.fitted()) note_fit(formulas, program);
      programs_.push_back(std::move(program));
    }
  }

  void note_fit(Formulas& formulas, Program& program) {
    const bool is_measurable = std::abs(program.upper) > 1e4 * tolerance::worst_case_gap;
    auto needed = is_measurable ? formulas.needed_fit(program.upper, {}) : std::nullopt;
    // Where the constant hardly counts, the solver's own error would ask for a huge one.
    const auto for_certain = formulas.needed_fit(surely(program.upper), {});
    if (needed && (!for_certain || std::abs(std::log(*needed / *for_certain)) > 0.1))
      needed.reset();
    program.merit = !needed ? -HUGE_VAL : theorem_.fit_rises() ? *needed : 1 / *needed;
    if (needed && !theorem_.wants("D_sq") &&
        (!findings_.fitted_upper || theorem_.needs_more(*needed, *findings_.fitted_upper)))
      findings_.fitted_upper = needed;
  }

  /// The worst first.
  std::vector<const Program*> ranked(bool are_noisy) const {
    std::vector<const Program*> all;
    for (const Program& each : programs_) {
      if (each.is_noisy() == are_noisy) all.push_back(&each);
    }
    std::ranges::stable_sort(all, std::greater<>(),
                             [](const Program* each) { return each->merit; });
    return all;
  }

  /// The slowest and the noisiest games of `certify`, and the case of `worst-case`.
  std::vector<GameCase> worst_games_of(const Program& program) const {
    ClassCase own = program.own;
    own.of.regulariser = RegulariserKind::none;
    own.of.regulariser_mu = 0;
    const UnrolledMethod method = unrolled(theorem_, own);
    std::vector<GameCase> games;
    if (!method.problem.gamma_formula && !method.problem.alpha_formula && own.of.may_contract()) {
      const WorstGames worst = worst_games(method.problem.of);
      for (const auto& each : {worst.unstable, worst.slowest, worst.noisiest}) {
        if (each) games.push_back(each->input);
      }
    }
    if (auto lower = find_worst_plane_game(method, program.upper))
      games.push_back(std::move(*lower));
    return games;
  }

  void seed_search(double work) {
    std::vector<const Program*> chosen = ranked(true);
    chosen.resize(std::min(count(chosen), static_cast<int>(work / work_of_games)));
    if (state_.is_over() || !theorem_.is_quadratic()) return;
    std::vector<std::vector<GameCase>> games(chosen.size());
    parallel_for(count(chosen), [&](int i) {
      games[i] = unless_refused([&] {
                   return worst_games_of(*chosen[i]);
                 }).value_or(std::vector<GameCase>());
    });
    std::vector<CaseVariables> seeds;
    for (int i = 0; i < count(chosen); ++i) {
      for (const GameCase& game : games[i])
        seeds.push_back(state_.generator.variables_of(game, chosen[i]->variables));
    }
    findings_.programs.games = count(seeds);
    state_.try_all(seeds, drawn_depth);
  }

  void look_for_points() {
    constexpr int most_tries = 3;
    std::vector<const Program*> worst = ranked(false);
    worst.resize(std::min(count(worst), most_tries));
    for (const Program* program : worst) {
      if (state_.is_over() || findings_.points) return;
      unless_refused([&] { return try_points(*program); });
    }
  }

  /// Returns whether there was anything to look for.
  bool try_points(const Program& program) {
    Formulas formulas(theorem_, program.values);
    const std::vector<const Candidate*> leaders = state_.leaders(Aim::fit);
    const std::optional<double> fitted = leaders.empty() ? std::nullopt : leaders[0]->trial.fitted;
    const bool is_above = surely(program.upper) > formulas.bound();
    if (!is_above && !(theorem_.fitted() && formulas.needed_fit(surely(program.upper), fitted)))
      return false;
    const UnrolledMethod method = unrolled(theorem_, program.own);
    if (is_above && !findings_.is_above_at && is_whole_story(method, formulas.bound()))
      findings_.is_above_at = program.own.steps;
    if (!method.has_solution()) return false;
    const auto found = find_point_set(method, -INFINITY, surely(program.upper));
    if (!found) return false;
    const auto points = std::make_shared<PointSet>(found->points);
    points->problem = method.problem;
    const auto judged = [&](double value) {
      return judge_conjecture(
          theorem_.fitted() ? with_fitted(theorem_.text(), value) : theorem_.text(), *points);
    };
    const Assessment own = theorem_.fitted_lacks_value()
                               ? judged(theorem_.lenient_fit())
                               : judge_conjecture(theorem_.text(), *points);
    if (own.verdict == Verdict::violated) findings_.refutation = own;
    if (theorem_.fitted() && !theorem_.wants("D_sq") && own.verdict != Verdict::not_applicable)
      findings_.fitted_lower =
          formulas.needed_fit(found->run.quantity.convert_to<double>(), fitted);
    if (findings_.refutation || findings_.fitted_lower) findings_.points = points;
    return true;
  }

  /// Whether the proved upper bound is above the conjecture's, with no inequality left out.
  bool is_whole_story(const UnrolledMethod& method, long double bound) const {
    if (theorem_.wants("D_sq") || theorem_.text().over == Statistic::min ||
        theorem_.assume_reads(input::dimension) || theorem_.bound_reads(input::dimension))
      return false;
    const UpperBound upper = find_upper_bound(method);
    return upper.proof && upper.doubt.empty() && upper.coins == Coins::listed &&
           surely(upper.proof->bound.convert_to<double>()) > bound;
  }

  SearchState& state_;
  const Theorem& theorem_;
  Random& random_;
  Vector mus_{0, 0, 0, 1e-4, 1e-4, 0.01, 0.1, 0.1, 0.25, 0.5, 0.9, -1};
  Vector steps_{1, 1, 2, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 30};
  std::set<Vector> seen_;
  std::vector<Program> programs_;
  ClassFindings findings_;
};

}  // namespace

std::optional<double> ClassFindings::fitted_upper_beside(double fitted,
                                                         const Theorem& theorem) const {
  // The solver may leave an upper bound this far short.
  const double eased = 1 + (theorem.fit_rises() ? 100 : -100) * tolerance::rough_worst_case_gap;
  if (fitted_upper && theorem.needs_more(fitted, *fitted_upper * eased)) return std::nullopt;
  return fitted_upper;
}

ClassFindings examine_classes(SearchState& search_state, double budget, Random& random) {
  if (search_state.is_over() || beyond_classes(search_state.theorem)) return {};
  return ClassSearch(search_state, random).run(budget * typical_work);
}

}  // namespace segcheck
