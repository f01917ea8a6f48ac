#include <segcheck/judge/one_step.h>

#include <segcheck/exact/precise.h>
#include <segcheck/judge/forms.h>
#include <segcheck/linear_algebra.h>

#include <fmt/core.h>

#include <algorithm>

namespace segcheck {
namespace {

Combination mix(double a, const Combination& x, double b, const Combination& y) {
  return {a * x.distance + b * y.distance, a * x.inner + b * y.inner,
          a * x.update + b * y.update,     a * x.sampled + b * y.sampled,
          a * x.residual + b * y.residual, a * x.one + b * y.one};
}

struct StepFinding {
  bool finite = true;
  bool holds = true;
  double ratio = 0;
  Tightness tightness{};
  Vector point{};
};

/// On a bilinear game P-hat is what is left after terms 1 / (gamma L) times larger cancel.
double step_allowance(const Setup& setup) {
  return 1e-10 + 1e-12 / (setup.gamma() * mean(setup.constants().L_i));
}

StepFinding decide_everywhere(const Setup& setup, const StepInequality& inequality) {
  const Matrix left = combine(inequality.left, setup.step_forms());
  const Matrix right = combine(inequality.right, setup.step_forms());
  const Matrix common = combine(inequality.common, setup.step_forms());
  const FormInequality core(left, right, step_allowance(setup));
  if (!core.is_finite()) return {.finite = false};
  return {true,
          core.holds(),
          FormInequality(left + common, right + common, 1e-13).worst_ratio(),
          {core.far_ratio(), core.noise_needed(inequality.right.one)},
          core.worst_point(setup.experiment().start)};
}

/// The start, x*, and points around x* from far inside to far outside the nonlinear term's width.
std::vector<Vector> trial_points(const Setup& setup) {
  const int d = setup.game().dimension();
  std::vector<Vector> points{setup.experiment().start, Vector(d)};
  Random random(0);
  for (int i = -12; i < 18; ++i) {
    const double distance = setup.game().data().nonlinearity->width * std::pow(10.0, i / 6.0);
    points.push_back(scaled(distance, random.normal_vector(d)));
  }
  return points;
}

StepFinding decide_at_points(const Setup& setup, const StepInequality& inequality) {
  StepFinding finding;
  double closest = -1;
  for (const Vector& point : trial_points(setup)) {
    const auto moments = moments_at(setup.experiment(), setup.step_law(), point);
    const double left = combine(inequality.left, moments);
    const double right = combine(inequality.right, moments);
    const double common = combine(inequality.common, moments);
    if (!std::isfinite(left + right)) return {.finite = false};
    finding.holds =
        finding.holds && left - right <= step_allowance(setup) * (std::abs(left) + std::abs(right));
    finding.ratio = std::max(finding.ratio, ratio_of(left + common, right + common));
    const double noise = inequality.right.one;
    finding.tightness.raise_to(noise > 0 ? Tightness{{}, 1 - (right - left) / noise}
                                         : Tightness{ratio_of(left, right), {}});
    if (ratio_of(left, right) > closest) {
      closest = ratio_of(left, right);
      finding.point = point;
    }
  }
  return finding;
}

Comparison compare_at(const Setup& setup, const StepInequality& inequality, const Vector& point) {
  const auto value = [&](const Combination& side) {
    const Combination whole = mix(1, side, 1, inequality.common);
    return setup.game().is_affine()
               ? value_at(combine(whole, setup.step_forms()), point)
               : combine(whole, moments_at(setup.experiment(), setup.step_law(), point));
  };
  return {inequality.name, value(inequality.left), value(inequality.right), inequality.right.one};
}

Figure draw_ray(const Setup& setup, StepInequality inequality, Vector point) {
  const bool shares = inequality.common.distance != 0;
  inequality.common = {};
  if (norm(point) == 0) point = Vector(point.size(), 1);
  Series left{"left side, exact", {}, {}};
  Series right{.name = "right side", .x = {}, .y = {}, .is_bound = true, .group = 1};
  for (int i = -30; i <= 20; ++i) {
    const Vector moved = scaled(std::pow(10.0, i / 10.0), point);
    const Comparison sides = compare_at(setup, inequality, moved);
    left.x.push_back(norm(moved));
    left.y.push_back(sides.observed);
    right.y.push_back(sides.bound);
  }
  right.x = left.x;
  return {inequality.name,
          "distance from x*, on the ray through the closest point",
          shares ? "sides, less their common terms" : "value",
          true,
          true,
          {right, left}};
}

}  // namespace

StepInequality contraction_inequality(double alpha, const bounds::OneStep& step) {
  return {"one step",
          {.distance = step.contraction, .update = alpha * alpha},
          {.inner = 2 * alpha, .one = step.noise},
          {.distance = 1 - step.contraction, .inner = -2 * alpha}};
}

StepInequality second_moment_inequality(double alpha, const bounds::Parameters& p) {
  return {"second moment",
          {.update = alpha * alpha},
          {.distance = p.C, .inner = 2 * p.A * alpha, .one = p.D1}};
}

StepInequality inner_product_inequality(double alpha, const bounds::Parameters& p, double g_scale) {
  return {"inner product",
          {.distance = p.rho, .sampled = p.B * g_scale},
          {.inner = alpha, .one = p.D2}};
}

Assessment judge_one_step(const Setup& setup, const std::vector<StepInequality>& inequalities,
                          const JudgeOptions& options) {
  if (!has_step_moments(setup.experiment())) {
    return {.verdict = Verdict::inconclusive,
            .detail = "the outcomes of one step are too many to list"};
  }
  const bool affine = setup.game().is_affine();
  Assessment result{.detail = affine ? "decided for every x" : "evaluated exactly at 32 points"};
  StepFinding worst;
  StepInequality worst_inequality;
  for (StepInequality inequality : inequalities) {
    inequality.right =
        mix(options.bound_scale, inequality.right, options.bound_scale - 1, inequality.common);
    const StepFinding finding =
        affine ? decide_everywhere(setup, inequality) : decide_at_points(setup, inequality);
    if (!finding.finite)
      return {.verdict = Verdict::inconclusive, .detail = "the computation overflowed"};
    result.worst_ratio = std::max(result.worst_ratio, finding.ratio);
    result.tightness.raise_to(finding.tightness);
    result.comparisons.push_back(compare_at(setup, inequality, setup.experiment().start));
    if (worst.point.empty() || (worst.holds && (!finding.holds || finding.ratio > worst.ratio))) {
      worst = finding;
      worst_inequality = inequality;
      std::swap(result.comparisons.front(), result.comparisons.back());
    }
  }
  if (options.draw) result.figure = draw_ray(setup, worst_inequality, worst.point);
  if (worst.holds) return result;

  GameCase failing = setup.input();
  if (worst.point != setup.experiment().start)
    failing.x0 = plus_scaled(worst.point, 1, setup.game().solution());
  if (failing.schedule == StepRule::constant) failing.steps = 1;
  const Comparison sides = compare_at(setup, worst_inequality, worst.point);
  result.verdict = Verdict::violated;
  result.detail = fmt::format("{}: {:.10g} against a bound of {:.10g}, at distance {:.6g} from x*",
                              sides.name, sides.observed, sides.bound, norm(worst.point));
  result.counterexample = failing;
  if (options.confirm) {
    apply_confirmation(precise_excess(setup.experiment(), setup.step_law(), worst_inequality.left,
                                      worst_inequality.right, failing.x0),
                       result);
  }
  return result;
}

}  // namespace segcheck
