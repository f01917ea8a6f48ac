// One step of the second-moment recursion by matrix products, for games too large to lift.
#pragma once

#include <segcheck/exact/homogeneous.h>

namespace segcheck {

/// Forward steps move S = E[v v'] on in time; backward steps move a form back.
enum class Direction { forward, backward };

/// The sum of weights[i] T_i S T_i' for a symmetric S, with T_i = factor(i).
Matrix weighted_sandwich(const Vector& weights, const std::function<Matrix(int)>& factor,
                         const Matrix& s);

/// What one I-SEG batch adds to a second moment beyond the mean operator's share.
Matrix batch_covariance(const Game& game, double batch, const Matrix& s, Direction direction);

class DenseStep {
 public:
  DenseStep(const Experiment& experiment, Direction direction);
  Matrix apply(StepSizes step, const Matrix& s) const;

 private:
  Matrix apply_independent(StepSizes step, const Matrix& s) const;

  std::shared_ptr<const Game> game_;
  Method method_;
  Direction direction_;
  double batch_;
  Vector probabilities_;
  std::vector<Matrix> operators_;  // G, transposed when going backward; the mean alone for I-SEG
  std::vector<Matrix> squares_;
};

}  // namespace segcheck
