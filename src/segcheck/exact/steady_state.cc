#include <segcheck/exact/steady_state.h>

#include <segcheck/exact/lifted_step.h>

#include <cmath>

namespace segcheck {

std::optional<double> SteadyState::largest_stable_step(double alpha, double smallest) const {
  constexpr double growth = 1.15;
  bool was_stable = false;
  for (int i = 0; i < 200; ++i) {
    const double gamma = smallest * std::pow(growth, i);
    const bool is = is_stable({gamma, alpha * gamma});
    if (was_stable && !is) return stability_edge(alpha, gamma / growth, gamma);
    was_stable = is;
  }
  return std::nullopt;
}

std::optional<Steps> SteadyState::first_step_below(double target, Matrix map, const Vector& error,
                                                   Vector state) {
  if (dot(error, state) <= target) return 0;
  Powers<double> powers(std::move(map));
  Steps above = 0;
  const auto try_stride = [&](int bit) {
    Vector moved = state;
    powers.advance(Steps{1} << bit, moved);
    if (dot(error, moved) <= target) return false;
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
