#include <segcheck/exact/steady_state.h>

#include <segcheck/exact/lifted_step.h>
#include <segcheck/linear_algebra.h>

#include <boost/math/tools/roots.hpp>

namespace segcheck {
namespace {

/// The point between `inside` and the larger `outside` at which `holds` stops holding.
template <class Predicate>
double boundary(double inside, double outside, const Predicate& holds) {
  const auto sign = [&](double log_value) { return holds(std::exp(log_value)) ? -1.0 : 1.0; };
  const auto close = [](double a, double b) { return b - a < 1e-9; };
  if (sign(std::log(inside)) > 0) return inside;
  if (sign(std::log(outside)) < 0) return outside;
  return std::exp(
      boost::math::tools::bisect(sign, std::log(inside), std::log(outside), close).first);
}

class LiftedSteadyState : public SteadyState {
 public:
  explicit LiftedSteadyState(const Experiment& experiment)
      : d_(experiment.game->dimension()),
        start_(experiment.start),
        step_(centred(*experiment.game), experiment.method, *experiment.sampling) {}

  bool is_stable(StepSizes step) const override { return contracts_by(step, 1e-14); }

  double rate(StepSizes step) const override {
    return boundary(1e-14, 1, [&](double rate) { return contracts_by(step, rate); });
  }

  double stationary_error(StepSizes step) const override {
    const Matrix map = step_.at(step);
    const int size = map.rows() - 1;
    Vector source = column_of(map, size);
    source.pop_back();
    return dot(solve(Matrix::identity(size) - map.resized(size, size), source),
               lift_form(distance_form(d_)));
  }

  std::optional<Steps> steps_to_reach(StepSizes step, double target) const override {
    return first_step_below(target, step_.at(step), lift_form(distance_form(d_)),
                            lift_point(homogeneous(start_)));
  }

 private:
  double stability_edge(double alpha, double stable, double unstable) const override {
    return boundary(stable, unstable, [&](double gamma) {
      return is_stable({gamma, alpha * gamma});
    });
  }

  // The map A keeps matrices positive semidefinite, so its spectral radius is below t exactly when
  // the solution of t X - A(X) = I is positive definite.
  bool contracts_by(StepSizes step, double rate) const {
    const int size = lifted_size(d_);
    Matrix system = -1.0 * step_.at(step).resized(size, size);
    system.shift_diagonal(1 - rate);
    const Vector entries = solve(system, lift_form(Matrix::identity(d_)));
    Matrix x(d_, d_);
    for (int j = 0; j < d_; ++j) {
      for (int i = 0; i <= j; ++i) x(i, j) = x(j, i) = entries[lifted_index(i, j)];
    }
    return is_positive_definite(x);
  }

  int d_;
  Vector start_;
  LiftedStep<double> step_;
};

}  // namespace

std::unique_ptr<SteadyState> lifted_steady_state(const Experiment& experiment) {
  return std::make_unique<LiftedSteadyState>(experiment);
}

}  // namespace segcheck
