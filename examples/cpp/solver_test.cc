// S-SEG with uniform sampling in Eigen, and the one assertion that tests it.
#include <segcheck/audit/gtest.h>

#include <Eigen/Core>
#include <random>

namespace {

segcheck::Iterates my_solver(const segcheck::AuditRequest& request) {
  const int d = static_cast<int>(request.x0.size());
  const auto F = [&](std::size_t i, const Eigen::VectorXd& x) -> Eigen::VectorXd {
    return Eigen::MatrixXd::Map(request.matrices[i].column(0), d, d) * x +
           Eigen::VectorXd::Map(request.offsets[i].data(), d);
  };
  std::mt19937 generator(request.seed);
  std::uniform_int_distribution<std::size_t> component(0, request.matrices.size() - 1);

  segcheck::Iterates iterates;
  for (int run = 0; run < request.runs; ++run) {
    Eigen::VectorXd x = Eigen::VectorXd::Map(request.x0.data(), d);
    for (int k = 0; k < request.steps; ++k) {
      const std::size_t i = component(generator);
      x -= request.alpha * request.gamma * F(i, x - request.gamma * F(i, x));
    }
    iterates.emplace_back(x.begin(), x.end());
  }
  return iterates;
}

TEST(MySolver, IsSameSampleExtragradient) {
  EXPECT_TRUE(segcheck::passes_audit(my_solver, {.method = segcheck::Method::same_sample}));
}

}  // namespace
