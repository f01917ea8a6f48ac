#include <segcheck/judge/trajectory.h>

#include <segcheck/exact/precise.h>
#include <segcheck/judge/forms.h>
#include <segcheck/linear_algebra.h>

#include <fmt/core.h>

namespace segcheck {
namespace {

/// Below this, relative to R0^2, a transient has underflowed.
constexpr double negligible_transient = 1e-280;

Matrix bound_form(const bounds::Bound& per_unit, int d) {
  Matrix form = (per_unit.transient + negligible_transient) * distance_form(d);
  form(d, d) = per_unit.noise;
  return form;
}

/// Each step can add a few units in the last place.
double allowance_after(Steps k) { return 1e-10 + 2e-15 * static_cast<double>(k); }

struct Failure {
  Steps k;
  Matrix form;
};

class ExactJudge {
 public:
  ExactJudge(const Setup& setup, const Trajectory& trajectory, const JudgeOptions& options)
      : setup_(setup),
        trajectory_(trajectory),
        options_(options),
        d_(setup.game().dimension()),
        last_(setup.input().steps),
        averaged_(trajectory.horizon == Horizon::averaged),
        measure_(averaged_ ? combine(trajectory.measure, setup.step_forms()) : distance_form(d_)) {}

  Assessment run() {
    const FormSeries series =
        averaged_ ? FormSeries{judged_steps(last_),
                               setup_.engine().forms(measure_, judged_steps(last_), true)}
                  : setup_.error_forms();
    const Vector& start = setup_.experiment().start;
    const bounds::Bound bound = trajectory_.bound(squared_norm(start), last_);
    const Comparison own{"last step", value_at(series.forms.back(), start), bound.total(),
                         bound.noise};
    const bool fails_as_given =
        own.observed - own.bound > allowance_after(last_) * (own.observed + std::abs(own.bound)) +
                                       negligible_transient * squared_norm(start);
    result_.comparisons = {own};
    if (trajectory_.pointwise) return judge_own_start(series.forms.back(), fails_as_given);

    for (int i = 0; i < count(series.steps); ++i) {
      const Steps k = series.steps[i];
      // At k = 0 the error is the start's, and says nothing.
      const bool judged =
          k == last_ || (trajectory_.horizon != Horizon::decreasing && (k > 0 || averaged_));
      if (judged && !measure(k, series.forms[i]))
        return {.verdict = Verdict::inconclusive, .detail = "the computation overflowed"};
    }
    result_.detail = "every start, at the last step";
    if (!failure_ && trajectory_.horizon != Horizon::decreasing) walk();
    if (fails_as_given) {
      report({last_, series.forms.back()}, start);
    } else if (failure_) {
      report(*failure_, inequality_at(failure_->k, failure_->form).worst_point(start));
    }
    return result_;
  }

 private:
  Assessment judge_own_start(const Matrix& form, bool fails) {
    const Comparison& own = result_.comparisons[0];
    if (!std::isfinite(own.observed + own.bound))
      return {.verdict = Verdict::inconclusive, .detail = "the computation overflowed"};
    result_.tightness.rate = result_.worst_ratio =
        own.observed > 1e30 * negligible_transient ? ratio_of(own.observed, own.bound) : 0;
    result_.detail = "from the case's start, at the last step";
    if (fails) report({last_, form}, setup_.experiment().start);
    return result_;
  }
  FormInequality inequality_at(Steps k, const Matrix& form) const {
    return {form, bound_form(trajectory_.bound(1, k), d_), allowance_after(k)};
  }

  bool measure(Steps k, const Matrix& form) {
    const FormInequality inequality = inequality_at(k, form);
    if (!inequality.is_finite()) return false;
    const bounds::Bound bound = trajectory_.bound(1, k);
    const double growth = largest_eigenvalue(form.resized(d_, d_));
    Tightness tightness{{}, inequality.noise_needed(bound.noise)};
    if (growth > 1e30 * negligible_transient) {
      const bool exponential =
          trajectory_.horizon == Horizon::geometric && growth < 1 && bound.transient < 1;
      const double transient = bound.transient + negligible_transient;
      tightness.rate = exponential && transient > 0 ? std::log(transient) / std::log(growth)
                                                    : ratio_of(growth, transient);
    }
    result_.tightness.raise_to(tightness);
    const double ratio = inequality.worst_ratio();
    // Of the steps that fail, keep the last one whose failure is plain to see, or else the worst.
    if (!inequality.holds() && (!failure_ || ratio >= std::min(result_.worst_ratio, 2.0)))
      failure_ = {k, form};
    result_.worst_ratio = std::max(result_.worst_ratio, ratio);
    return true;
  }

  /// If E[r_k] <= t r_0 + (1 - t) floor with t the bound's own factor over k steps, and all earlier
  /// steps are within the bound, then by induction so are all later ones.
  bool closes_induction(Steps k, const Matrix& form) const {
    if (trajectory_.horizon != Horizon::geometric || k == 0) return false;
    const bounds::Bound bound = trajectory_.bound(1, k);
    const double factor = bound.transient / trajectory_.bound(1, 0).transient;
    return FormInequality(form, bound_form({factor, (1 - factor) * bound.noise}, d_), 1e-15)
        .holds();
  }

  void walk() {
    const double step_cost = setup_.engine().operations_per_step();
    const Steps affordable =
        options_.every_step ? static_cast<Steps>(std::clamp(2e10 / step_cost, 8.0, 2e5)) : 0;
    Matrix form = measure_;
    Matrix sum = measure_;
    for (Steps k = 1; k <= std::min(last_, affordable); ++k) {
      form = setup_.engine().pull_back(form);
      sum.add_scaled(1, form);
      const Matrix current = averaged_ ? (1 / static_cast<double>(k + 1)) * sum : form;
      if (!inequality_at(k, current).holds()) {
        measure(k, current);
        failure_ = {k, current};
        return;
      }
      if (closes_induction(k, current)) {
        result_.detail = "every start, at every step";
        return;
      }
    }
    result_.detail =
        last_ <= affordable
            ? "every start, at every step"
            : fmt::format("every start, at every step up to {} and at a spread of later ones",
                          affordable);
  }

  void report(const Failure& failure, const Vector& point) {
    GameCase failing = setup_.input();
    if (point != setup_.experiment().start)
      failing.x0 = plus_scaled(point, 1, setup_.game().solution());
    failing.steps = failure.k;
    const double bound = trajectory_.bound(squared_norm(point), failure.k).total();
    result_.verdict = Verdict::violated;
    result_.detail =
        fmt::format("{:.10g} against a bound of {:.10g} at step {}, from distance {:.6g}",
                    value_at(failure.form, point), bound, failure.k, norm(point));
    result_.counterexample = failing;
    if (!options_.confirm) return;
    const auto precise =
        precise_expectation(setup_.experiment(), measure_, failing.x0, failure.k, averaged_);
    apply_confirmation(precise ? std::optional(*precise - bound) : std::nullopt, result_);
  }

  const Setup& setup_;
  const Trajectory& trajectory_;
  const JudgeOptions& options_;
  int d_;
  Steps last_;
  bool averaged_;
  Matrix measure_;
  Assessment result_;
  std::optional<Failure> failure_;
};

}  // namespace

Assessment judge_exactly(const Setup& setup, const Trajectory& trajectory,
                         const JudgeOptions& options) {
  return ExactJudge(setup, trajectory, options).run();
}

}  // namespace segcheck
