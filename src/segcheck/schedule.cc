#include <segcheck/schedule.h>

#include <cmath>

namespace segcheck {

Schedule Schedule::constant(double gamma, double alpha) {
  Schedule schedule;
  schedule.base_ = {gamma, alpha * gamma};
  return schedule;
}

Schedule Schedule::decreasing(double gamma, double alpha, double rho_tilde, Steps steps) {
  Schedule schedule = constant(gamma, alpha);
  if (rho_tilde > 0 && static_cast<double>(steps) > 1 / rho_tilde) {
    schedule.constant_steps_ = (steps + 1) / 2;
    schedule.rho_tilde_ = rho_tilde;
  }
  return schedule;
}

Schedule Schedule::power_law(double c, double t) {
  Schedule schedule = constant(c, 1);
  schedule.constant_steps_ = 0;
  schedule.power_offset_ = t;
  return schedule;
}

StepSizes Schedule::at(Steps k) const {
  if (k < constant_steps_) return base_;
  const auto elapsed = static_cast<double>(k - constant_steps_);
  if (power_offset_ > 0) {
    const double root = std::cbrt(elapsed + power_offset_);
    return {base_.extrapolation / root, base_.update / (root * root)};
  }
  const double beta = 2 / (2 + rho_tilde_ * elapsed);
  return {beta * base_.extrapolation, beta * base_.update};
}

}  // namespace segcheck
