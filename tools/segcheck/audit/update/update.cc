// Which runs an audit of an update rule makes, and its verdict.
#include <segcheck/audit/update/update.h>

#include <segcheck/audit/rounding.h>
#include <segcheck/audit/switches.h>
#include <segcheck/audit/update/update_causes.h>
#include <segcheck/audit/update/update_edges.h>
#include <segcheck/method/parameters.h>
#include <segcheck/numerics/linear_algebra.h>
#include <segcheck/steps.h>
#include <segcheck/support/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace segcheck {
namespace {

using Lengths = ProbingOracle::Lengths;

constexpr double other_alpha_share = 0.625;
constexpr int short_run = UpdateRuns::short_run;
constexpr int brief_run = 12;
/// A scheduler that was left on has shown itself by then.
constexpr int usual_run = 300;
/// With under 24 bits, a longer run's rounding would hide a whole step.
constexpr int usual_run_in_few_bits = 24;
/// About a third of the coordinates of x0 lie outside this box.
constexpr double box_size = 0.125;

/// The oracle has a size, a dimension and a batch, but stands for no one game.
void require_valid(const UpdateOptions& options) {
  const NamedFormulas& own = options.method.text().parameters;
  std::vector<std::string> used =
      names_in_formulas({.game = {}, .x0 = {}, .method = options.method});
  for (const auto& each : own) used.push_back(each.first);
  for (const auto& each : options.parameters) {
    if (std::ranges::count(used, each.first) == 0)
      throw InputError("parameters", "the method does not use " + each.first);
  }
  const std::set<std::string> counts{"K", "n", "d", "b"};
  for (const std::string& name : options.method.program().free_names()) {
    if (std::ranges::count(constant_names(), name) > 0 && !counts.contains(name) &&
        !options.parameters.contains(name) &&
        std::ranges::count(own, name, &NamedFormulas::value_type::first) == 0) {
      throw InputError("parameters", fmt::format("the method reads {}, and this audit has no game; "
                                                 "give the value that your code uses",
                                                 name));
    }
  }
  if (options.steps && (*options.steps < 1 || *options.steps > most_audited_steps))
    throw InputError("steps", fmt::format("must be from 1 to {}", most_audited_steps));
  if (options.batch < 1) throw InputError("batch", "must be at least 1");
  if (options.asks_for_regulariser || !options.regulariser.empty())
    static_cast<void>(options.method.under_regulariser());
}

double alpha_of(const UpdateOptions& options) {
  const auto& own = options.method.text().alpha;
  Constants known = options.parameters;
  known["gamma"] = UpdateRuns::first_gamma;
  const double alpha = options.alpha ? *options.alpha : own ? evaluate_formula(*own, known) : 1;
  if (!(alpha > 0 && std::isfinite(alpha))) throw InputError("alpha", "must be positive");
  return alpha;
}

UpdateReplay expected_of(const UpdateOptions& options) {
  UpdateReplay replay{.method = options.method,
                      .parameters = options.parameters,
                      .change = options.change,
                      .bits = options.bits};
  replay.parameters.emplace("b", options.batch);
  return replay;
}

class UpdateAuditor {
 public:
  UpdateAuditor(const UpdateUnderTest& code, const UpdateOptions& options)
      : options_(options),
        runs_(code,
              {.game = stand_in_game(options.regulariser),
               .draws_components = options.method.program().tables > 0},
              alpha_of(options)),
        expected_(expected_of(options)) {}

  UpdateReport judge() && {
    report_.steps = longest_run();
    options_.is_brief ? add_brief_run() : add_runs();
    read_samples();
    allow_variants();
    if (!options_.is_brief && runs_.first_failing(expected_) == nullptr) {
      report_.cause = runs_.coin_flaw(expected_);
      if (report_.cause.empty()) try_far_scales();
    }
    const bool fails_a_run = runs_.first_failing(expected_) != nullptr;
    report_.passed = !fails_a_run && report_.cause.empty();
    report_.is_linear = report_.passed || options_.is_brief ? is_linear_method()
                                                            : is_linear_code(runs_, options_.bits);
    if (fails_a_run) explain_failure(runs_, expected_, report_);
    if (report_.passed && !options_.is_brief) note_unseen_parts();
    if (report_.passed && options_.method.is_built_in())
      report_.identified = options_.method.name();
    if (!report_.identified && !options_.is_brief) identify();
    report_.runs = runs_.count_made();
    return std::move(report_);
  }

 private:
  int longest_run() {
    const int usual = options_.is_brief    ? brief_run
                      : options_.bits < 24 ? usual_run_in_few_bits
                                           : usual_run;
    const Switches switches =
        switches_of(expected_.experiment_for(runs_.planned(options_.steps.value_or(usual))));
    const auto needed = static_cast<int>(switches.horizon);
    if (options_.steps && *options_.steps < needed)
      report_.notes.push_back(
          fmt::format("it takes {} steps to pass each of the method's switches twice", needed));
    if (switches.has_later && !options_.steps)
      report_.notes.push_back(fmt::format(
          "a condition on k does not change in {} steps; give steps to go past it", latest_switch));
    const int own = std::max(usual, needed);
    return options_.is_brief ? std::min(own, options_.steps.value_or(own))
                             : options_.steps.value_or(own);
  }

  UpdateTrace planned(int steps, double scale = 1, std::shared_ptr<const Game> game = {}) const {
    return runs_.planned(std::min(steps, report_.steps), scale, std::move(game));
  }

  static UpdateTrace with(Lengths lengths, UpdateTrace trace) {
    ProbingOracle::Setting setting = trace.oracle->setting();
    setting.lengths = lengths;
    trace.oracle = std::make_shared<ProbingOracle>(setting, 0);
    return trace;
  }

  bool is_linear_method() const { return !options_.method.program().first_map(); }

  static std::shared_ptr<const Game> box() {
    static const auto game = stand_in_game({{"box", 0, {-box_size}, {box_size}}});
    return game;
  }

  void add_brief_run() {
    runs_.require(planned(report_.steps, 1, options_.asks_for_regulariser ? box() : nullptr));
  }

  void add_runs() {
    for (const int steps : {1, 2, short_run, 8}) runs_.require(planned(steps));
    for (const int steps : {1, short_run}) {
      UpdateTrace other = planned(steps);
      other.gamma = UpdateRuns::second_gamma;
      other.alpha *= options_.alpha ? 1 : other_alpha_share;
      runs_.require(other);
    }
    if (options_.asks_for_regulariser) add_regularised_runs();
    for (const UpdateTrace& each : runs_near_edges(runs_, expected_)) add_unless_it_stops(each);
    if (!is_linear_method()) {
      runs_.require(with(Lengths::with_spike, planned(2 * usual_run_in_few_bits)));
      runs_.require(with(Lengths::falling, planned(usual_run)));
    }
    runs_.require(planned(report_.steps));
    if (options_.asks_for_regulariser) runs_.require(planned(report_.steps, 1, box()));
  }

  /// Code that stops where F is small has made no wrong step.
  void add_unless_it_stops(UpdateTrace like) {
    like.steps = std::min(like.steps, report_.steps);
    const UpdateTrace own = runs_.made(like);
    const auto is_rounded = [&](double entry, double start) {
      return std::abs(entry - start) <= std::ldexp(std::abs(start), -options_.bits);
    };
    if (own.oracle->setting().scale >= 1 ||
        !std::ranges::equal(own.result, own.oracle->start(), is_rounded))
      return runs_.keep(own);
    const std::string note = "it takes no step where F is small, so it was not audited there";
    if (std::ranges::count(report_.notes, note) == 0) report_.notes.push_back(note);
  }

  bool takes_mirror_steps() const {
    if (!options_.asks_for_regulariser && options_.regulariser.empty()) return false;
    return step_calls(options_.method.under_regulariser(), "mirror");
  }

  /// On a set a prox is a projection whatever its step, so a penalty must show the step.
  void add_regularised_runs() {
    runs_.require(planned(1, 1, box()));
    const ProbingOracle& oracle = *runs_.require(planned(brief_run, 1, box())).oracle;
    if (oracle.has_given_prox())
      runs_.require(planned(brief_run, 1, stand_in_game({{.kind = "l1", .weight = box_size}})));
    if (takes_mirror_steps()) {
      const RegulariserBlock simplex{"simplex", ProbingOracle::player_size};
      runs_.require(planned(brief_run, 1, stand_in_game({simplex, simplex})));
    }
  }

  /// A sample may be the full operator, or the mean of several draws.
  void read_samples() {
    if (runs_.first_failing(expected_) == nullptr) return;
    const UpdateTrace& first = runs_.required()[0];
    std::set<int> samples;
    for (const auto& query : first.oracle->queries()) {
      if (query.sample) samples.insert(*query.sample);
    }
    const int draws = expected_.draws_in(first);
    if (draws == 0 || (options_.method.program().tables > 0 && options_.batch == 1)) return;
    UpdateReplay other = expected_;
    other.draws_in_a_sample = samples.empty()      ? 0
                              : options_.batch > 1 ? options_.batch
                                                   : count(samples) / draws;
    if (other.draws_in_a_sample == 1 || (!samples.empty() && other.draws_in_a_sample == 0) ||
        first.oracle->queries().empty() || (!samples.empty() && other.difference(first)))
      return;
    expected_ = other;
    if (samples.empty()) {
      report_.notes.emplace_back(
          "it takes the full operator for each sample, so its draws were not audited");
    } else if (options_.batch == 1) {
      report_.notes.push_back(
          fmt::format("each sample is the mean of {} draws", other.draws_in_a_sample));
    }
  }

  /// A published variant is no fault if, on ordinary values, it is the method to three digits.
  void allow_variants() {
    if (runs_.first_failing(expected_) == nullptr) return;
    UpdateReplay coarse = expected_;
    coarse.bits = std::min(coarse.bits, float16_bits);
    if (coarse.difference(runs_.required()[0])) return;
    for (const Slip& slip : runs_.slips_of(expected_)) {
      UpdateReplay other = expected_;
      other.method = slip.method;
      if (!slip.is_variant || !runs_.fit(other)) continue;
      expected_ = other;
      report_.notes.push_back(slip.description + ", which matters only where F is small");
      return;
    }
  }

  /// A pass says nothing of a projection or a clip that made no difference in any run.
  void note_unseen_parts() {
    for (const Slip& slip : runs_.slips_of(expected_)) {
      UpdateReplay other = expected_;
      other.method = slip.method;
      if (!slip.is_omission || runs_.first_failing(other) != nullptr) continue;
      report_.notes.push_back("these runs would pass even if " + slip.description);
      return;
    }
  }

  /// A guard that ordinary runs never meet is no fault, but the user should know of it.
  void try_far_scales() {
    if (options_.bits == float16_bits) return;  // they are beyond its range
    for (const int side : {1, -1}) {
      // A method that adapts its step would not notice a clip that shortens all values alike.
      const Lengths lengths = side > 0 && !is_linear_method() ? Lengths::falling : Lengths::equal;
      const auto run_at = [&](int power) {
        return runs_.made(with(lengths, planned(2, std::pow(2, side * power))));
      };
      const auto differs_at = [&](int power) {
        return expected_.difference(run_at(power)).has_value();
      };
      int same = 0;
      // A mirror step's exponentials soon leave the range of a double.
      int different = side > 0 && takes_mirror_steps() ? 8 : 30;
      if (!differs_at(different)) continue;
      while (different > same + 1) {
        const int middle = (same + different) / 2;
        (differs_at(middle) ? different : same) = middle;
      }
      const bool overflows = !all_finite(run_at(different).result);
      report_.notes.push_back(
          fmt::format("it leaves the method where |F| is {} about {:.1g}, as with {}",
                      side > 0 ? "over" : "under", std::pow(2, side * (different - 0.5) + 0.5),
                      overflows  ? "an overflow"
                      : side > 0 ? "a clip"
                                 : "a stopping tolerance or an epsilon"));
    }
  }

  void identify() {
    std::vector<Algorithm> methods = rival_methods();
    for (const Algorithm& method : built_in_methods()) {
      if (std::ranges::count(methods, method) == 0) methods.push_back(method);
    }
    for (const std::optional<double> alpha : {std::optional<double>(), {1.0}, {0.25}}) {
      for (const Algorithm& method : methods) {
        if ((method.program().tables > 0) != (options_.method.program().tables > 0)) continue;
        UpdateReplay replay = expected_;
        replay.method = method;
        replay.alpha = alpha;
        if (!runs_.fit(replay)) continue;
        report_.identified = method.name();
        if (!report_.passed)
          report_.cause +=
              "; the code is exactly " + method.name() +
              (alpha ? fmt::format(" with alpha = {}, whatever alpha it is given", *alpha) : "");
        return;
      }
    }
  }

  const UpdateOptions& options_;
  UpdateRuns runs_;
  UpdateReplay expected_;
  UpdateReport report_;
};

}  // namespace

UpdateReport audit_update(const UpdateUnderTest& code, const UpdateOptions& options) {
  require_valid(options);
  return UpdateAuditor(code, options).judge();
}

}  // namespace segcheck
