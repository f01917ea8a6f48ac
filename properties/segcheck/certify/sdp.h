#pragma once

#include <segcheck/matrix.h>

#include <optional>

namespace segcheck {

/// terms[0] + y[0] terms[1] + y[1] terms[2] + ... is positive semidefinite.
using MatrixInequality = std::vector<Matrix>;

struct SdpSolution {
  Vector y;
  /// The dual matrix of the first inequality.
  Matrix dual;
};

/// Minimises y[0] subject to the inequalities, with DSDP. Nothing about the answer is trusted.
std::optional<SdpSolution> minimise_first_variable(
    const std::vector<MatrixInequality>& inequalities, double variable_limit);

}  // namespace segcheck
