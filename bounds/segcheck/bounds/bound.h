// The types shared by the paper's bounds. All numbers refer to Gorbunov, Berard, Gidel and Loizou,
// "Stochastic Extragradient: General Analysis and Improved Rates", AISTATS 2022.
#pragma once

#include <cmath>
#include <cstdint>

namespace segcheck::bounds {

using Steps = std::int64_t;

/// A bound's two terms: the one proportional to R0^2, and the one that the noise sets.
struct Bound {
  double transient = 0;
  double noise = 0;
  double total() const { return transient + noise; }
};

/// r' <= (1 - contraction) r + noise.
struct OneStep {
  double contraction = 0;
  double noise = 0;
};

/// The parameters of Assumption 2.1:
///   E[gamma^2 |g|^2] <= 2 A P + C r + D1   and   P >= rho r + B G - D2.
struct Parameters {
  double A = 0;
  double B = 0;
  double C = 0;
  double D1 = 0;
  double D2 = 0;
  double rho = 0;
};

/// (1 - rate)^k, without losing a small rate to rounding.
inline double decay(double rate, Steps k) {
  const auto steps = static_cast<double>(k);
  return rate < 0.5 ? std::exp(steps * std::log1p(-rate)) : std::pow(1 - rate, steps);
}

inline double real(Steps k) { return static_cast<double>(k); }

}  // namespace segcheck::bounds
