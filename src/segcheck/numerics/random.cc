#include <segcheck/numerics/random.h>

#include <segcheck/numerics/philox.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace segcheck {
namespace {

std::array<std::uint64_t, 2> philox(Seed seed, const std::array<std::uint32_t, 4>& counter) {
  const auto words = philox_4x32(
      counter, {static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32)});
  return {std::uint64_t{words[0]} << 32 | words[1], std::uint64_t{words[2]} << 32 | words[3]};
}

}  // namespace

Seed derive_seed(Seed seed, std::string_view label, std::uint64_t index) {
  for (const char letter : label)
    seed = philox(seed, {static_cast<unsigned char>(letter), 0, 0, ~0U})[0];
  return philox(seed, {static_cast<std::uint32_t>(index), static_cast<std::uint32_t>(index >> 32),
                       1, ~0U})[0];
}

double Random::uniform() {
  std::uint64_t bits = spare_;
  if (!has_spare_) {
    const auto block = philox(seed_, counter_);
    ++counter_[0];
    bits = block[0];
    spare_ = block[1];
  }
  has_spare_ = !has_spare_;
  return (static_cast<double>(static_cast<std::int64_t>(bits >> 12)) + 0.5) * 0x1p-52;
}

int Random::below(int size) { return std::min(size - 1, static_cast<int>(uniform() * size)); }

int Random::pick(const Vector& cumulative) {
  const double position = uniform() * cumulative.back();
  return static_cast<int>(std::upper_bound(cumulative.begin(), cumulative.end() - 1, position) -
                          cumulative.begin());
}

double Random::normal() {
  const double radius = std::sqrt(-2 * std::log(uniform()));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

double Random::student(double freedom) {
  // Bailey's polar form; the variance of t is freedom / (freedom - 2).
  const double radius = std::sqrt((freedom - 2) * std::expm1(-2 / freedom * std::log(uniform())));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

Vector Random::normal_vector(int size) {
  Vector result(size);
  for (double& entry : result) entry = normal();
  return result;
}

Matrix Random::normal_matrix(int rows, int cols) {
  Matrix result(rows, cols);
  std::generate_n(result.column(0), result.entries().size(), [this] { return normal(); });
  return result;
}

Vector running_sums(Vector probabilities) {
  std::partial_sum(probabilities.begin(), probabilities.end(), probabilities.begin());
  return probabilities;
}

}  // namespace segcheck
