#pragma once

#include <cstdint>

namespace segcheck {

using Steps = std::int64_t;

struct StepSizes {
  double extrapolation = 0;  ///< gamma_1
  double update = 0;         ///< gamma_2
};

/// The base steps of iteration k = 0, 1, ...; a sample's weight multiplies both.
class Schedule {
 public:
  Schedule() = default;
  static Schedule constant(double gamma, double alpha);
  /// Corollaries 3.1 and 4.1, for a run of `steps` steps.
  static Schedule decreasing(double gamma, double alpha, double rho_tilde, Steps steps);
  /// Hsieh et al.: c / (k + t)^(1/3) and c / (k + t)^(2/3).
  static Schedule power_law(double c, double t);

  StepSizes at(Steps k) const;
  /// How many of the first steps have the sizes at(0).
  Steps constant_steps() const { return constant_steps_; }

 private:
  StepSizes base_;
  Steps constant_steps_ = INT64_MAX;
  double rho_tilde_ = 0;
  double power_offset_ = 0;
};

}  // namespace segcheck
