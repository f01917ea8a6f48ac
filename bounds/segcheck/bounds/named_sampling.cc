#include <segcheck/bounds/named_sampling.h>

namespace segcheck::bounds {

double named_step_limit(double lipschitz) { return 1 / (6 * lipschitz); }

Parameters named_parameters(const NamedSamplingConstants& c) {
  return {.A = 2 * c.alpha,
          .B = 0.5,
          .C = 0,
          .D1 = 6 * c.alpha * c.alpha * c.gamma * c.gamma * c.sigma2,
          .D2 = 3 * c.alpha * c.gamma * c.gamma / 2 * c.sigma2,
          .rho = c.alpha * c.gamma * c.mu_bar / 2};
}

OneStep named_one_step(const NamedSamplingConstants& c) {
  return {c.alpha * c.gamma * c.mu_bar / 2,
          3 * c.alpha / 2 * (4 * c.alpha + 1) * c.gamma * c.gamma * c.sigma2};
}

Bound named_constant_step(const NamedSamplingConstants& c, double r0_squared, Steps k) {
  return named_constant_step_printed(c, c.mu_bar, r0_squared, k);
}

Bound named_constant_step_printed(const NamedSamplingConstants& c, double plain_mu_bar,
                                  double r0_squared, Steps k) {
  return {decay(c.alpha * c.gamma * c.mu_bar / 2, k) * r0_squared,
          3 * (4 * c.alpha + 1) * c.gamma * c.sigma2 / plain_mu_bar};
}

Bound named_average(const NamedSamplingConstants& c, double r0_squared, Steps k) {
  return {2 * r0_squared / (c.alpha * c.gamma * c.gamma * real(k + 1)),
          3 * (4 * c.alpha + 1) * c.sigma2};
}

Bound named_decreasing_step(const NamedSamplingConstants& c, double r0_squared, Steps k) {
  return {1536 * c.lipschitz * r0_squared / c.mu_bar *
              std::exp(-c.mu_bar * real(k) / (96 * c.lipschitz)),
          1728 * c.sigma2 / (c.mu_bar * c.mu_bar * real(k))};
}

Bound named_residual(const NamedSamplingConstants& c, int batch, double r0_squared, Steps k) {
  return {16 * r0_squared / (c.gamma * c.gamma * real(k + 1)), 12 * c.sigma2 / batch};
}

double nice_variance(int n, int b, double sigma2_us) {
  return n == b ? 0 : (n - b) / (b * (n - 1.0)) * sigma2_us;
}

}  // namespace segcheck::bounds
