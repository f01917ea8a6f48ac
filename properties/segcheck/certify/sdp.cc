#include <segcheck/certify/sdp.h>

#include <segcheck/linear_algebra.h>

#include <dlfcn.h>
#include <dsdp/dsdp5.h>

#include <deque>
#include <memory>
#include <mutex>

namespace segcheck {
namespace {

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

}  // namespace

std::optional<SdpSolution> minimise_first_variable(
    const std::vector<MatrixInequality>& inequalities, double variable_limit) {
  // DSDP keeps its profiling counters in globals.
  static std::mutex solver_in_use;
  const std::scoped_lock lock(solver_in_use);
  const SingleThreadedBlas repeatable;
  const int variables = count(inequalities[0]) - 1;
  std::deque<Vector> packed;  // DSDP reads these in place
  DSDP raw = nullptr;
  if (DSDPCreate(variables, &raw) != 0) return std::nullopt;
  const std::unique_ptr<DSDP_C, int (*)(DSDP)> solver(raw, DSDPDestroy);
  SDPCone cone = nullptr;
  DSDPCreateSDPCone(raw, count(inequalities), &cone);
  // It maximises b'y subject to C - sum of y_i A_i being positive semidefinite.
  for (int block = 0; block < count(inequalities); ++block) {
    const int size = inequalities[block][0].rows();
    SDPConeSetBlockSize(cone, block, size);
    for (int term = 0; term <= variables; ++term) {
      Vector& triangle = packed.emplace_back();
      for (int i = 0; i < size; ++i) {
        for (int j = 0; j <= i; ++j) triangle.push_back(inequalities[block][term](i, j));
      }
      if (norm(triangle) > 0)
        SDPConeSetADenseVecMat(cone, block, term, size, term == 0 ? 1 : -1, triangle.data(),
                               count(triangle));
    }
  }
  DSDPSetDualObjective(raw, 1, -1);
  DSDPSetYBounds(raw, -variable_limit, variable_limit);
  DSDPSetGapTolerance(raw, 1e-10);
  DSDPSetPenaltyParameter(raw, 1e9);
  if (DSDPSetup(raw) != 0 || DSDPSolve(raw) != 0 || DSDPComputeX(raw) != 0) return std::nullopt;

  const int size = inequalities[0][0].rows();
  SdpSolution solution{Vector(variables), Matrix(size, size)};
  DSDPGetY(raw, solution.y.data(), variables);
  double* triangle = nullptr;
  int entries = 0;
  SDPConeGetXArray(cone, 0, &triangle, &entries);
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j <= i; ++j) solution.dual(i, j) = solution.dual(j, i) = *triangle++;
  }
  return all_finite(solution.y) ? std::optional(solution) : std::nullopt;
}

}  // namespace segcheck
