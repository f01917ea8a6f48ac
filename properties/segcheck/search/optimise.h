#pragma once

#include <segcheck/matrix.h>

#include <functional>

namespace segcheck {

struct Box {
  Vector lower;
  Vector upper;
};

struct Maximum {
  Vector point;
  double value = 0;
  int evaluations = 0;
};

/// Maximises `objective` within the box by NLopt's Subplex, which needs no derivatives and copes
/// with kinks. It restarts from the best point until the evaluations are spent or `goal` is passed.
Maximum maximise(const std::function<double(const Vector&)>& objective, const Vector& start,
                 const Box& box, int evaluations, double goal);

}  // namespace segcheck
