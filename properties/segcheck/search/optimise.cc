#include <segcheck/search/optimise.h>

#include <nlopt.h>

#include <cmath>
#include <exception>
#include <memory>

namespace segcheck {
namespace {

struct Climb {
  const std::function<double(const Vector&)>& objective;
  nlopt_opt optimiser;
  Maximum best;
  std::exception_ptr error{};
};

double evaluate_for_nlopt(unsigned size, const double* x, double* /*gradient*/, void* data) {
  auto& climb = *static_cast<Climb*>(data);
  const Vector point(x, x + size);
  ++climb.best.evaluations;
  try {
    const double value = climb.objective(point);
    if (value > climb.best.value) climb.best = {point, value, climb.best.evaluations};
    if (std::isfinite(value)) return value;
  } catch (...) {
    // An exception must not cross NLopt's C frames.
    climb.error = std::current_exception();
    nlopt_force_stop(climb.optimiser);
  }
  return -1e30;
}

}  // namespace

Maximum maximise(const std::function<double(const Vector&)>& objective, const Vector& start,
                 const Box& box, int evaluations, double goal) {
  const std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> optimiser(
      nlopt_create(NLOPT_LN_SBPLX, start.size()), nlopt_destroy);
  Climb climb{objective, optimiser.get(), {start, -1e30, 0}};
  nlopt_set_max_objective(optimiser.get(), evaluate_for_nlopt, &climb);
  nlopt_set_lower_bounds(optimiser.get(), box.lower.data());
  nlopt_set_upper_bounds(optimiser.get(), box.upper.data());
  nlopt_set_stopval(optimiser.get(), goal);
  nlopt_set_ftol_rel(optimiser.get(), 1e-5);
  const Vector widths = plus_scaled(box.upper, -1, box.lower);
  for (int round = 0; round < 6 && climb.best.evaluations < evaluations && climb.best.value < goal;
       ++round) {
    const Vector steps = plus_scaled(Vector(widths.size()), round % 2 == 0 ? 0.15 : 0.01, widths);
    nlopt_set_initial_step(optimiser.get(), steps.data());
    nlopt_set_maxeval(optimiser.get(), evaluations - climb.best.evaluations);
    Vector point = climb.best.point;
    double value = 0;
    nlopt_optimize(optimiser.get(), point.data(), &value);
    if (climb.error) std::rethrow_exception(climb.error);
  }
  return climb.best;
}

}  // namespace segcheck
