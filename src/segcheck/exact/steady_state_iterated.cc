// Projects the change that one step makes to S = E[v v']. Its Krylov spaces barely depend on the
// size of the step, so a slow run costs no more than a fast one.
#include <segcheck/exact/steady_state.h>

#include <segcheck/exact/dense_step.h>
#include <segcheck/exact/krylov.h>
#include <segcheck/linear_algebra.h>

#include <boost/math/tools/toms748_solve.hpp>

namespace segcheck {
namespace {

/// Grows the space until `settled` accepts it.
void grow_until(KrylovSpace& space, const std::function<bool()>& settled) {
  while (space.size() < 240) {
    space.grow(6 + space.size() / 6);
    if (settled()) return;
  }
  throw NotConverged("a true value is left out: its iteration did not settle");
}

class IteratedSteadyState : public SteadyState {
 public:
  explicit IteratedSteadyState(const Experiment& experiment)
      : d_(experiment.game->dimension()),
        start_(experiment.start),
        step_(experiment, Direction::forward) {}

  bool is_stable(StepSizes step) const override { return slowest_rate(step, 1e-2) > 1e-14; }
  double rate(StepSizes step) const override { return slowest_rate(step, 1e-4); }

  double stationary_error(StepSizes step) const override {
    Matrix at_solution(d_ + 1, d_ + 1);
    at_solution(d_, d_) = 1;
    const double length = std::sqrt(error_of(step_.apply(step, at_solution)));
    if (length == 0) return 0;
    const Matrix first = change(step, length * length * at_solution, length);
    KrylovSpace space([&](const Matrix& s) { return change(step, s, length); }, first);
    Vector total;
    grow_until(space, [&] {
      Vector source(space.size());
      source[0] = -1;
      total = solve(space.projection(), source);
      return space.leak() * std::abs(total.back()) <= 1e-9;
    });
    return norm(first.entries()) * dot(space.coordinates(distance_form(d_)), total);
  }

  // The state is the sum of the changes so far, in the space's basis, and a constant 1.
  std::optional<Steps> steps_to_reach(StepSizes step, double target) const override {
    if (squared_norm(start_) <= target) return 0;
    const double length = norm(start_);
    Vector v = start_;
    v.push_back(length);
    const Matrix first = change(step, second_moment_of(v), length);
    KrylovSpace space([&](const Matrix& s) { return change(step, s, length); }, first);
    std::optional<Steps> steps;
    int agreements = 0;
    grow_until(space, [&] {
      const int size = space.size();
      Matrix map = space.projection().resized(size + 1, size + 1);
      map.shift_diagonal(1);
      map(0, size) = norm(first.entries());
      Vector error = space.coordinates(distance_form(d_));
      error.push_back(length * length);
      const auto now = first_step_below(target, map, error, homogeneous(Vector(size)));
      agreements = now && steps && std::abs(*now - *steps) <= *now / 1'000'000 ? agreements + 1 : 0;
      steps = now;
      return space.leak() == 0 || agreements == 2;
    });
    return steps;
  }

 private:
  double stability_edge(double alpha, double stable, double unstable) const override {
    const auto margin = [&](double gamma) { return slowest_rate({gamma, alpha * gamma}, 1e-2); };
    const double before = margin(stable);
    const double after = margin(unstable);
    if (before * after >= 0) return stable;
    const auto close = [](double a, double b) { return b - a < 1e-6 * a; };
    std::uintmax_t evaluations = 100;
    return boost::math::tools::toms748_solve(margin, stable, unstable, before, after, close,
                                             evaluations)
        .first;
  }

  double error_of(const Matrix& s) const { return dot(distance_form(d_).entries(), s.entries()); }

  /// In the coordinates (x - x*, length), so that means and second moments have one size.
  Matrix change(StepSizes step, const Matrix& s, double length) const {
    const auto stretched = [&](Matrix m, double factor) {
      for (int i = 0; i <= d_; ++i) {
        m(i, d_) *= factor;
        m(d_, i) *= factor;
      }
      return m;
    };
    Matrix result = stretched(step_.apply(step, stretched(s, 1 / length)), length) - s;
    result(d_, d_) = 0;
    return result;
  }

  // The step keeps matrices positive semidefinite, so the identity has a share of its slowest mode.
  double slowest_rate(StepSizes step, double tolerance) const {
    KrylovSpace space([&](const Matrix& s) { return change(step, s, 1); }, distance_form(d_));
    double rate = 0;
    grow_until(space, [&] {
      Matrix map = space.projection();
      map.shift_diagonal(1);
      const DominantMode mode = dominant_mode(map);
      rate = 1 - mode.modulus;
      // A small residual alone proves nothing on a nearly defective game.
      return (space.leak() * mode.sizes.back() + 1e-16) * mode.condition <=
             tolerance * std::abs(rate) + 1e-13;
    });
    return rate;
  }

  int d_;
  Vector start_;
  DenseStep step_;
};

}  // namespace

std::unique_ptr<SteadyState> iterated_steady_state(const Experiment& experiment) {
  return std::make_unique<IteratedSteadyState>(experiment);
}

}  // namespace segcheck
