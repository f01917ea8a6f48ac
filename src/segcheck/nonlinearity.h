// The nonlinear term of a game: F_i gains amplitude_i * width * w((x - x*) / width), with the
// scalar shape w applied to each coordinate. w(0) = 0, so x* stays a solution.
#pragma once

#include <segcheck/matrix.h>

#include <cmath>

namespace segcheck {

enum class Shape {
  sine,  ///< sin t
  hat,   ///< odd and piecewise linear: t on [0, 1], 2 - t on [1, 2], then 0
  relu,  ///< max(t, 0)
};

struct Nonlinearity {
  Shape shape = Shape::sine;
  Vector amplitudes;
  double width = 1;
};

template <class Real>
Real bend(const Nonlinearity& term, const Real& error) {
  using std::abs;
  using std::sin;
  const Real size = abs(error);
  if (term.shape == Shape::sine) return term.width * sin(error / term.width);
  if (term.shape == Shape::relu) return error > 0 ? error : Real(0);
  if (size <= term.width) return error;
  if (size >= 2 * term.width) return Real(0);
  return error > 0 ? Real(2 * term.width - size) : Real(size - 2 * term.width);
}

/// A Lipschitz constant and a (mu, x*)-strong monotonicity constant.
struct Curvature {
  double lipschitz = 0;
  double mu = 0;
};

/// Proven constants of e -> matrix e + amplitude w(e). Exact when the amplitude is zero.
Curvature curvature_of(const Matrix& matrix, Shape shape, double amplitude);

}  // namespace segcheck
