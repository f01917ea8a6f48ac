#include <segcheck/nonlinearity.h>

#include <segcheck/linear_algebra.h>

#include <algorithm>

namespace segcheck {

Curvature curvature_of(const Matrix& matrix, Shape shape, double amplitude) {
  // Slopes of w lie in [lowest_slope, 1], so w minus its middle slope is Lipschitz with half that
  // range. w(t) / t lies in [lowest_ratio, 1]; the minimum of sin(t) / t is -0.217233...
  const double lowest_slope = shape == Shape::relu ? 0 : -1;
  const double lowest_ratio = shape == Shape::sine ? -0.21724 : 0;
  Matrix centred = matrix;
  centred.shift_diagonal(amplitude * (1 + lowest_slope) / 2);
  Curvature result{spectral_norm(centred) + std::abs(amplitude) * (1 - lowest_slope) / 2,
                   smallest_eigenvalue(matrix) + std::min(amplitude, amplitude * lowest_ratio)};
  // A bilinear component must come out as monotone whatever the sign of its rounding error.
  if (std::abs(result.mu) < 1e-14 * result.lipschitz) result.mu = 0;
  return result;
}

}  // namespace segcheck
