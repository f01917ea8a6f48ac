// S-SEG with a named sampling: Appendix E.3 to E.6. The paper prints the same formulas four times,
// each with its own L, mu-bar and sigma^2. They are typed from there, not derived from Theorem E.1.
#pragma once

#include <segcheck/bounds/bound.h>

namespace segcheck::bounds {

struct NamedSamplingConstants {
  double alpha = 0;
  double gamma = 0;
  double lipschitz = 0;  ///< L_max, L_b-NICE, L-bar or L_ISWOR
  double mu_bar = 0;     ///< the sampling's own
  double sigma2 = 0;     ///< sigma^2 of US*, b-NICE*, IS* or ISWOR*
};

/// gamma <= 1 / (6 L).
double named_step_limit(double lipschitz);

/// Theorems E.2 to E.5: the parameters, with G = alpha G-hat.
Parameters named_parameters(const NamedSamplingConstants& c);
/// r' <= (1 - alpha gamma mu-bar / 2) r + 3 alpha (4 alpha + 1) gamma^2 sigma^2 / 2.
OneStep named_one_step(const NamedSamplingConstants& c);
/// (1 - alpha gamma mu-bar / 2)^K R0^2 + 3 (4 alpha + 1) gamma sigma^2 / mu-bar.
Bound named_constant_step(const NamedSamplingConstants& c, double r0_squared, Steps k);
/// Theorems E.3 and E.5 as printed: the noise term divides by the components' plain mu-bar.
Bound named_constant_step_printed(const NamedSamplingConstants& c, double plain_mu_bar,
                                  double r0_squared, Steps k);
/// The mean of E[G-hat_k] / gamma^2: 2 R0^2 / (alpha gamma^2 (K + 1)) + 3 (4 alpha + 1) sigma^2.
Bound named_average(const NamedSamplingConstants& c, double r0_squared, Steps k);
/// Corollaries E.3, E.5, E.6, E.8: 1536 L R0^2 / mu-bar exp(-mu-bar K / (96 L)) + 1728 sigma^2 /
/// (mu-bar^2 K).
Bound named_decreasing_step(const NamedSamplingConstants& c, double r0_squared, Steps k);
/// Corollaries E.4 and E.7, with the sigma^2 of one sample: 16 R0^2 / (gamma^2 (K + 1)) + 12
/// sigma^2 / b.
Bound named_residual(const NamedSamplingConstants& c, int batch, double r0_squared, Steps k);

/// Remark E.1: sigma^2_b-NICE* = (n - b) / (b (n - 1)) sigma^2_US*.
double nice_variance(int n, int b, double sigma2_us);

}  // namespace segcheck::bounds
