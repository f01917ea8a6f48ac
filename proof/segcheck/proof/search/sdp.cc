#include <segcheck/proof/search/sdp.h>

#include <segcheck/numerics/linear_algebra.h>
#include <segcheck/numerics/tolerance.h>
#include <segcheck/support/muted_output.h>
#include <segcheck/support/parallel.h>
#include <segcheck/support/stop.h>

#include <dlfcn.h>
#if __has_include(<dsdp5.h>)
#include <dsdp5.h>
#else
#include <dsdp/dsdp5.h>
#endif

#include <algorithm>
#include <cmath>
#include <deque>
#include <memory>
#include <mutex>

namespace segcheck {
namespace {

/// DSDP may never return from entries whose products overflow. Scaled programs stay far below this.
constexpr double largest_sdp_entry = 1e15;
/// The price of infeasibility, which must exceed the trace of the dual matrices.
constexpr double sdp_penalty = 1e9;
/// DSDP keeps more digits on dense input, but with a dozen rows that ends in an indefinite Schur
/// matrix.
constexpr int largest_dense_block = 6;
/// These programs converge in under 100 iterations, or not at all.
constexpr int most_sdp_iterations = 300;

/// If the system's BLAS is OpenBLAS, its rounding depends on how many threads it has.
class SingleThreadedBlas {
 public:
  SingleThreadedBlas() {
    const auto get = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_num_threads"));
    if (get == nullptr || set_ == nullptr) return;
    before_ = get();
    set_(1);
  }
  ~SingleThreadedBlas() {
    if (before_ > 1) set_(before_);
  }
  SingleThreadedBlas(const SingleThreadedBlas&) = delete;
  SingleThreadedBlas& operator=(const SingleThreadedBlas&) = delete;

 private:
  void (*set_)(int) = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT,
                                                            "openblas_set_num_threads"));
  int before_ = 0;
};

bool is_within_range(const std::vector<MatrixInequality>& inequalities) {
  return std::all_of(inequalities.begin(), inequalities.end(), [](const MatrixInequality& terms) {
    return std::all_of(terms.begin(), terms.end(), [](const Matrix& term) {
      return norm(term.entries()) <= largest_sdp_entry;
    });
  });
}

std::string stop_reason_of(DSDP solver) {
  DSDPTerminationReason reason = CONTINUE_ITERATING;
  DSDPStopReason(solver, &reason);
  if (reason == DSDP_CONVERGED) return "";
  if (reason == DSDP_MAX_IT) return "too many iterations";
  if (reason == DSDP_SMALL_STEPS) return "its steps became too short";
  if (reason == DSDP_INDEFINITE_SCHUR_MATRIX) return "its Schur matrix became indefinite";
  return "a numerical error";
}

/// DSDP calls it at each iteration, and gives up unless it returns 0.
int end_solve_if_stopping(DSDP /*solver*/, void* /*unused*/) { return stop_is_requested() ? 1 : 0; }

/// A lower triangle by rows: all of it, or the entries that are not zero with their places.
struct PackedTerm {
  std::vector<int> places;
  Vector values;
};

void set_term(SDPCone cone, int block, int term, const Matrix& matrix, PackedTerm& packed) {
  const int size = matrix.rows();
  const bool is_dense = size <= largest_dense_block;
  auto& [places, values] = packed;
  for (int i = 0, place = 0; i < size; ++i) {
    for (int j = 0; j <= i; ++j, ++place) {
      if (!is_dense && matrix(i, j) == 0) continue;
      if (!is_dense) places.push_back(place);
      values.push_back(matrix(i, j));
    }
  }
  if (norm(values) == 0) return;
  const double sign = term == 0 ? 1 : -1;
  if (is_dense) {
    SDPConeSetADenseVecMat(cone, block, term, size, sign, values.data(), count(values));
  } else {
    SDPConeSetASparseVecMat(cone, block, term, size, sign, 0, places.data(), values.data(),
                            count(values));
  }
}

Matrix dual_block(SDPCone cone, int block, int size) {
  double* triangle = nullptr;
  int entries = 0;
  SDPConeGetXArray(cone, block, &triangle, &entries);
  Matrix dual(size, size);
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j <= i; ++j) dual(i, j) = dual(j, i) = *triangle++;
  }
  return dual;
}

// Positive semidefinite X with <terms[1], X> = 1 and <terms[i], X> = 0 for the rest shows that
// y[0] >= -<terms[0], X>. What X misses of these conditions is charged at the size of the answer.
void measure_gap(const std::vector<MatrixInequality>& inequalities, SDPCone cone,
                 SdpSolution& solution) {
  Vector products(inequalities[0].size());
  for (int block = 0; block < count(inequalities); ++block) {
    Matrix dual = dual_block(cone, block, inequalities[block][0].rows());
    if (!all_finite(dual.entries())) {
      solution.gap = INFINITY;
      return;
    }
    dual.shift_diagonal(std::max(0.0, -smallest_eigenvalue(dual)));
    for (int i = 0; i < dual.rows(); ++i) solution.dual_trace += dual(i, i);
    for (int term = 0; term < count(products); ++term)
      products[term] += dot(inequalities[block][term].entries(), dual.entries());
  }
  solution.gap = std::abs(solution.y[0] + products[0]);
  products[1] -= 1;
  for (int i = 0; i < count(solution.y); ++i)
    solution.gap += std::abs(solution.y[i] * products[i + 1]);
}

}  // namespace

std::optional<SdpSolution> minimise_first_variable(
    const std::vector<MatrixInequality>& inequalities, double variable_limit) {
  return minimise_first_variable(inequalities, variable_limit, {});
}

std::optional<SdpSolution> minimise_first_variable(
    const std::vector<MatrixInequality>& inequalities, double variable_limit,
    const Vector& inside) {
  if (!is_within_range(inequalities)) return std::nullopt;
  // DSDP keeps its profiling counters in globals.
  static std::mutex solver_in_use;
  const std::scoped_lock lock(solver_in_use);
  const SingleThreadedBlas repeatable;
  const MutedOutput muted;  // DSDP prints its failures, each of which is also in a return value
  const int variables = count(inequalities[0]) - 1;
  std::deque<PackedTerm> packed;  // DSDP reads these in place
  DSDP raw = nullptr;
  if (DSDPCreate(variables, &raw) != 0) return std::nullopt;
  const std::unique_ptr<DSDP_C, int (*)(DSDP)> solver(raw, DSDPDestroy);
  SDPCone cone = nullptr;
  DSDPCreateSDPCone(raw, count(inequalities), &cone);
  // It maximises b'y subject to C - sum of y_i A_i being positive semidefinite.
  for (int block = 0; block < count(inequalities); ++block) {
    const int size = inequalities[block][0].rows();
    SDPConeSetBlockSize(cone, block, size);
    for (int term = 0; term <= variables; ++term)
      set_term(cone, block, term, inequalities[block][term], packed.emplace_back());
  }
  DSDPSetDualObjective(raw, 1, -1);
  DSDPSetYBounds(raw, -variable_limit, variable_limit);
  DSDPSetGapTolerance(raw, tolerance::sdp_gap);
  DSDPSetPenaltyParameter(raw, sdp_penalty);
  DSDPSetMaxIts(raw, most_sdp_iterations);
  if (!inside.empty()) DSDPSetR0(raw, 0);
  for (int i = 0; i < count(inside); ++i) DSDPSetY0(raw, i + 1, inside[i]);
  DSDPSetMonitor(raw, end_solve_if_stopping, nullptr);
  const bool is_solved = DSDPSetup(raw) == 0 && DSDPSolve(raw) == 0;
  throw_if_stopping();
  if (!is_solved || DSDPComputeX(raw) != 0) return std::nullopt;

  DSDPSolutionType type = DSDP_PDUNKNOWN;
  DSDPGetSolutionType(raw, &type);
  SdpSolution solution{Vector(variables), dual_block(cone, 0, inequalities[0][0].rows()),
                       stop_reason_of(raw), type == DSDP_INFEASIBLE};
  DSDPGetY(raw, solution.y.data(), variables);
  if (!all_finite(solution.y)) return std::nullopt;
  measure_gap(inequalities, cone, solution);
  if (type == DSDP_INFEASIBLE || type == DSDP_UNBOUNDED) solution.gap = INFINITY;
  return solution;
}

}  // namespace segcheck
