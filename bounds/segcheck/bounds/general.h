// Results for any method that meets Assumption 2.1, and the scalar recursion of Lemma C.1.
#pragma once

#include <segcheck/bounds/bound.h>

namespace segcheck::bounds {

/// Theorem 2.1 as printed: r' <= (1 + C - rho) r + D1 + D2. False for A < 1/2.
OneStep general_one_step_printed(const Parameters& p);
/// Theorem 2.1, corrected: with t = 2 (1 - A), r' <= (1 + C - t rho) r + D1 + t D2.
OneStep general_one_step(const Parameters& p);
/// Theorem 2.1: E|x^K - x*|^2 <= (1 + C - rho)^K R0^2 + (D1 + D2) / (rho - C).
Bound general_rate(const Parameters& p, double r0_squared, Steps k);
/// Theorem 2.1: the mean of E[G_k] over 0 .. K is at most R0^2 / (B (K + 1)) + (D1 + D2) / B.
Bound general_average(const Parameters& p, double r0_squared, Steps k);

/// r_{k+1} <= (1 - a gamma_k) r_k + c gamma_k^2, with gamma_k <= 1 / h.
struct Recursion {
  double a = 0;
  double c = 0;
  double h = 1;
};

/// Lemma C.1's gamma_k in a run of `steps` steps.
double recursion_step(const Recursion& r, Steps k, Steps steps);
/// Lemma C.1: r_K <= 32 h r_0 / a exp(-a K / (2 h)) + 36 c / (a^2 K).
Bound recursion_bound(const Recursion& r, double r0, Steps k);

}  // namespace segcheck::bounds
