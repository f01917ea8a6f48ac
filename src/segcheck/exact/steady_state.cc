#include <segcheck/exact/steady_state.h>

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

}  // namespace

SteadyState::SteadyState(const Experiment& experiment)
    : d_(experiment.game->dimension()),
      start_(experiment.start),
      step_(centred(*experiment.game), experiment.method, *experiment.sampling) {}

// The map A keeps matrices positive semidefinite, so its spectral radius is below t exactly when
// the solution of t X - A(X) = I is positive definite.
bool SteadyState::contracts_by(StepSizes step, double rate) const {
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

double SteadyState::rate(StepSizes step) const {
  return boundary(1e-14, 1, [&](double rate) { return contracts_by(step, rate); });
}

double SteadyState::stationary_error(StepSizes step) const {
  const Matrix map = step_.at(step);
  const int size = map.rows() - 1;
  Vector source = column_of(map, size);
  source.pop_back();
  return dot(solve(Matrix::identity(size) - map.resized(size, size), source),
             lift_form(distance_form(d_)));
}

std::optional<double> SteadyState::largest_stable_step(double alpha, double smallest) const {
  const auto stable = [&](double gamma) { return is_stable({gamma, alpha * gamma}); };
  constexpr double growth = 1.15;
  bool was_stable = false;
  for (int i = 0; i < 200; ++i) {
    const double gamma = smallest * std::pow(growth, i);
    const bool is = stable(gamma);
    if (was_stable && !is) return boundary(gamma / growth, gamma, stable);
    was_stable = is;
  }
  return std::nullopt;
}

std::optional<Steps> SteadyState::steps_to_reach(StepSizes step, double target) const {
  Powers<double> powers(step_.at(step));
  const Vector distance = lift_form(distance_form(d_));
  Vector state = lift_point(homogeneous(start_));
  if (dot(distance, state) <= target) return 0;
  Steps above = 0;
  const auto try_stride = [&](int bit) {
    Vector moved = state;
    powers.advance(Steps{1} << bit, moved);
    if (dot(distance, moved) <= target) return false;
    state = moved;
    above += Steps{1} << bit;
    return true;
  };
  int bit = 0;
  while (try_stride(bit)) {
    if (++bit > 40) return std::nullopt;
  }
  while (bit-- > 0) try_stride(bit);
  return above + 1;
}

}  // namespace segcheck
