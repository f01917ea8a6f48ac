#include <segcheck/audit/update/update_causes.h>

#include <segcheck/audit/rounding.h>
#include <segcheck/numerics/linear_algebra.h>
#include <segcheck/paper/search/simplify.h>
#include <segcheck/support/error.h>

#include <fmt/format.h>

#include <algorithm>

namespace segcheck {
namespace {

std::string sample_text(std::optional<int> sample) {
  return !sample                                    ? "the full operator"
         : *sample == FirstDifference::fresh_sample ? "a fresh sample"
                                                    : fmt::format("sample {}", *sample);
}

/// A run that fails, with the point at which it does.
struct Failure {
  UpdateTrace trace;
  FirstDifference difference;

  const ProbingOracle& oracle() const { return *trace.oracle; }

  /// Of the code's queries that the method did not make, the one most like the method's own.
  std::optional<int> counterpart() const {
    const auto& wanted = difference.wanted;
    std::optional<int> best;
    int most_likeness = -1;
    const auto last_used = std::find(difference.used.rbegin(), difference.used.rend(), true);
    constexpr int of_one_step = 14;
    for (int i = std::max(0, static_cast<int>(difference.used.rend() - last_used) - of_one_step);
         wanted && i < count(oracle().queries()); ++i) {
      const ProbingOracle::Query& query = oracle().queries()[i];
      const int likeness = oracle().is_same_point(query.point, wanted->point)       ? 2
                           : query.sample.has_value() == wanted->sample.has_value() ? 1
                                                                                    : 0;
      if (difference.used[i] || likeness <= most_likeness) continue;
      best = i;
      most_likeness = likeness;
    }
    return best;
  }

  /// The code's point, and the method's.
  std::array<Vector, 2> points() const {
    const std::optional<int> other = counterpart();
    if (other) return {oracle().queries()[*other].point, difference.wanted->point};
    return {trace.result, difference.result};
  }

  /// Empty if the code's point is no formula in x0 and the oracle's values.
  std::optional<std::string> as_formulas() const {
    const ProbingOracle::Setting& setting = oracle().setting();
    if (setting.scale != 1 || setting.lengths != ProbingOracle::Lengths::equal ||
        !setting.game->regulariser().is_zero())
      return std::nullopt;
    const auto [own, right] = points();
    // More digits where five would not tell the two apart.
    const bool look_alike =
        oracle().formula_of(own, trace.gamma, 5) == oracle().formula_of(right, trace.gamma, 5);
    const auto formula = [&](const Vector& point) {
      return oracle().formula_of(point, trace.gamma, look_alike ? 7 : 5);
    };
    const auto text = formula(own);
    const auto expected = formula(difference.wanted ? difference.wanted->point : right);
    if (!text || (!expected && !difference.wanted)) return std::nullopt;
    if (!difference.wanted)
      return fmt::format("x{} = {}, expected {}", trace.steps, *text, *expected);
    const std::optional<int> other = counterpart();
    if (!other)
      return fmt::format("x{} = {}, but {} is never asked for at {}", trace.steps, *text,
                         sample_text(difference.wanted->sample),
                         expected.value_or("the method's point"));
    if (oracle().is_same_point(own, right))
      return fmt::format("g{} is taken with {}, expected {}", *other,
                         sample_text(oracle().queries()[*other].sample),
                         sample_text(difference.wanted->sample));
    return fmt::format("g{} is taken at {}, expected {}", *other, *text,
                       expected.value_or("another point"));
  }

  std::string as_distances() const {
    const auto [own, right] = points();
    const std::optional<int> other = counterpart();
    const std::string step = fmt::format("step {}", difference.step + 1);
    if (difference.wanted && !other)
      return fmt::format("in {}, {} is never asked for at the method's point", step,
                         sample_text(difference.wanted->sample));
    if (other && oracle().is_same_point(own, right))
      return fmt::format("in {}, g{} is taken with {}, expected {}", step, *other,
                         sample_text(oracle().queries()[*other].sample),
                         sample_text(difference.wanted->sample));
    return fmt::format("{} is {:.3g} from the method's, whose last move was {:.3g} long",
                       other ? fmt::format("in {}, the point of g{}", step, *other)
                             : fmt::format("x{}", trace.steps),
                       norm(plus_scaled(own, -1, right)),
                       norm(plus_scaled(right, -1, last_move_from(right))));
  }

  const Vector& last_move_from(const Vector& point) const {
    return difference.before[point == difference.before[0] ? 1 : 0];
  }
};

/// The shortest run that shows it, unless coins or K make that another run.
Failure shortest_failure(UpdateRuns& runs, const UpdateReplay& expected, const UpdateTrace& trace) {
  const FirstDifference first = *expected.difference(trace);
  UpdateTrace shorter = trace;
  for (shorter.steps = std::max(1, first.step);
       shorter.steps <= first.step + 1 && shorter.steps < trace.steps; ++shorter.steps) {
    const UpdateTrace own = runs.made(shorter);
    if (const auto difference = expected.difference(own)) return {own, *difference};
  }
  return {trace, first};
}

std::optional<std::string> slip_in(UpdateRuns& runs, const UpdateReplay& expected) {
  for (const Slip& slip : runs.slips_of(expected)) {
    UpdateReplay replay = expected;
    replay.method = slip.method;
    for (const auto& [name, value] : slip.parameters) replay.parameters[name] = value;
    if (runs.fit(replay)) return slip.description;
  }
  return std::nullopt;
}

std::optional<std::string> other_batch(UpdateRuns& runs, UpdateReplay replay) {
  const UpdateTrace& first = runs.required()[0];
  const int asked = static_cast<int>(replay.parameters.at("b"));
  const int seen = count(first.oracle->draws()) / std::max(1, replay.draws_in(first));
  replay.draws_in_a_sample = seen;
  if (seen < 2 || seen == asked || !runs.fit(replay)) return std::nullopt;
  return fmt::format("each sample is the mean of {} draws, expected {}", seen, asked);
}

/// The factor is read off the first point that differs. `whole` is the run that it was cut from.
std::optional<std::string> changed_step(const Failure& failure, const UpdateTrace& whole,
                                        UpdateReplay replay) {
  const int k = failure.trace.steps - 1;
  if (k == 0 && !replay.change) return std::nullopt;
  const auto [own, right] = failure.points();
  const Vector move = plus_scaled(right, -1, failure.last_move_from(right));
  const double ratio = 1 + dot(plus_scaled(own, -1, right), move) / squared_norm(move);
  const std::optional<StepChange> asked = std::exchange(replay.change, std::nullopt);
  if (asked) {
    return replay.difference(failure.trace)
               ? std::nullopt
               : std::optional<std::string>("it keeps the step that it was made with");
  }
  // A slow drift that has just passed the tolerance would be mended by any small change.
  constexpr double least_gain = 20;
  const Vector error = plus_scaled(own, -1, right);
  if (!(ratio > 0 && least_gain * norm(plus_scaled(error, 1 - ratio, move)) < norm(error)))
    return std::nullopt;
  for (int digits = 1; digits <= 7; ++digits) {
    replay.change = {k, round_significant(ratio, digits)};
    if (replay.difference(failure.trace)) continue;
    const double factor = replay.change->factor;
    if (whole.steps > k + 1 && !replay.difference(whole))
      return fmt::format(
          "its step changes, as under a scheduler: from step {} it is {:g} times gamma", k + 1,
          factor);
    return fmt::format(
        "its step changes, as under a scheduler{}: step {} is {:g} times the method's",
        adapts_its_step(replay.method) ? " or a wrong count of steps" : "", k + 1, factor);
  }
  return std::nullopt;
}

/// The name of the type, if every number of the code's fits it and its rounding explains all.
std::optional<std::string> short_type(UpdateRuns& runs, UpdateReplay replay) {
  for (const auto& [name, bits] : {std::pair{"bfloat16", 8}, {"float16", 11}}) {
    const auto is_short = [digits = bits](double entry) {
      int exponent = 0;
      const double whole = std::ldexp(std::frexp(entry, &exponent), digits);
      return whole == std::round(whole);
    };
    const UpdateTrace& first = runs.required()[0];
    if (bits >= replay.bits || !std::ranges::all_of(first.result, is_short)) continue;
    replay.bits = bits;
    return replay.difference(first) ? std::nullopt : std::optional<std::string>(name);
  }
  return std::nullopt;
}

}  // namespace

bool is_linear_code(UpdateRuns& runs, int bits) {
  constexpr int steps = 2;
  const UpdateTrace usual = runs.made(runs.planned(steps));
  const auto is_like_usual = [&](double scale) {
    const UpdateTrace other = runs.made(runs.planned(steps, scale));
    return usual.oracle->is_same_point(scaled(1 / scale, other.result), usual.result);
  };
  // A power of 2 leaves the rounding of a short type as it was.
  if (is_like_usual(bits == float16_bits ? 0.25 : bits < 24 ? 0x1p-10 : 0x1.8p-10)) return true;
  constexpr int repeats = 60;  // so that a coin of its own would show
  for (int i = 0; i < repeats; ++i) {
    if (!is_like_usual(1)) return true;
  }
  return false;
}

void explain_failure(UpdateRuns& runs, const UpdateReplay& expected, UpdateReport& report) {
  const UpdateTrace failing = *runs.first_failing(expected);
  const Failure failure = shortest_failure(runs, expected, failing);
  if (!all_finite(failure.trace.result)) {
    report.cause = fmt::format("x{} is NaN or infinite", failure.trace.steps);
    return;
  }
  if (const auto type = short_type(runs, expected)) {
    report.cause =
        fmt::format("its numbers are rounded to {0}; pass dtype=\"{0}\" if that is meant", *type);
    return;
  }
  if (const auto batch = other_batch(runs, expected)) {
    report.cause = *batch;
    return;
  }
  std::optional<std::string> named = slip_in(runs, expected);
  if (!named) named = changed_step(failure, failing, expected);
  const bool should_be_linear = !expected.method.program().first_map();
  const auto formulas = failure.as_formulas();
  constexpr std::size_t longest_shown = 400;
  std::string seen =
      formulas && formulas->size() <= longest_shown ? *formulas : failure.as_distances();
  if (should_be_linear && !report.is_linear && failure.oracle().setting().game->is_plain()) {
    seen =
        "it is not linear: its steps are not in proportion to x0 and the oracle's values, as "
        "with Adam, clipping or a projection; " +
        seen;
  } else if (failure.trace.steps > 3) {
    seen = fmt::format("it is the method for {} steps, and then {}", failure.trace.steps - 1, seen);
  }
  const double scale = failure.oracle().setting().scale;
  const bool is_uneven = failure.oracle().setting().lengths != ProbingOracle::Lengths::equal;
  report.cause = fmt::format("{}{} (gamma = {}, alpha = {}{})", named ? *named + "; " : "", seen,
                             failure.trace.gamma, failure.trace.alpha,
                             is_uneven    ? ", values of F that differ in size"
                             : scale == 1 ? ""
                                          : fmt::format(", values of F near {:.1g}", scale));
}

}  // namespace segcheck
