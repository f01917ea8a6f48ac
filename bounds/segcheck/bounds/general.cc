#include <segcheck/bounds/general.h>

namespace segcheck::bounds {

OneStep general_one_step_printed(const Parameters& p) { return {p.rho - p.C, p.D1 + p.D2}; }

OneStep general_one_step(const Parameters& p) {
  const double t = 2 * (1 - p.A);
  return {t * p.rho - p.C, p.D1 + t * p.D2};
}

Bound general_rate(const Parameters& p, double r0_squared, Steps k) {
  return {decay(p.rho - p.C, k) * r0_squared, (p.D1 + p.D2) / (p.rho - p.C)};
}

Bound general_average(const Parameters& p, double r0_squared, Steps k) {
  return {r0_squared / (p.B * real(k + 1)), (p.D1 + p.D2) / p.B};
}

double recursion_step(const Recursion& r, Steps k, Steps steps) {
  const Steps k0 = (steps + 1) / 2;
  if (real(steps) <= r.h / r.a || k < k0) return 1 / r.h;
  return 2 / (r.a * (2 * r.h / r.a + real(k - k0)));
}

Bound recursion_bound(const Recursion& r, double r0, Steps k) {
  return {32 * r.h * r0 / r.a * std::exp(-r.a * real(k) / (2 * r.h)),
          36 * r.c / (r.a * r.a * real(k))};
}

}  // namespace segcheck::bounds
