#include <segcheck/game.h>

#include <segcheck/error.h>
#include <segcheck/limits.h>
#include <segcheck/linear_algebra.h>
#include <segcheck/parallel.h>

#include <fmt/core.h>

#include <algorithm>

namespace segcheck {
namespace {

void require_moderate(const Vector& entries, const char* key, int i) {
  for (const double entry : entries) {
    // Squares and fourth powers of the entries must stay finite.
    if (!(std::abs(entry) <= 1e60)) {
      throw InputError(
          fmt::format("game.{}[{}]", key, i),
          fmt::format("holds {}; entries must be finite and at most 1e60 in size", entry));
    }
  }
}

void validate_arrays(const GameData& data) {
  const int n = count(data.matrices);
  if (n == 0) throw InputError("game.matrices", "a game needs at least one component");
  const int d = data.matrices[0].rows();
  require_game_size(n, d);
  if (count(data.offsets) != n) {
    throw InputError("game.offsets",
                     fmt::format("has {} vectors for {} matrices", data.offsets.size(), n));
  }
  for (int i = 0; i < n; ++i) {
    const Matrix& matrix = data.matrices[i];
    if (matrix.rows() != d || matrix.cols() != d) {
      throw InputError(fmt::format("game.matrices[{}]", i),
                       fmt::format("is {} by {}, expected the square size {} by {}", matrix.rows(),
                                   matrix.cols(), d, d));
    }
    if (count(data.offsets[i]) != d) {
      throw InputError(fmt::format("game.offsets[{}]", i),
                       fmt::format("has {} entries, expected {}", data.offsets[i].size(), d));
    }
    require_moderate(matrix.entries(), "matrices", i);
    require_moderate(data.offsets[i], "offsets", i);
  }
}

void validate_extras(const GameData& data) {
  if (const auto& term = data.nonlinearity) {
    if (term->amplitudes.size() != data.matrices.size() || !all_finite(term->amplitudes)) {
      throw InputError("game.nonlinearity.amplitudes",
                       "needs one finite number for each component");
    }
    if (!(term->width > 0)) throw InputError("game.nonlinearity.width", "must be positive");
  }
  if (const auto& noise = data.noise) {
    if (!(noise->sigma2 >= 0 && noise->delta >= 0)) {
      throw InputError("game.noise", "sigma2 and delta must not be negative");
    }
    if (noise->freedom && !(*noise->freedom > 2)) {
      throw InputError("game.noise.freedom", "must be above 2, or the variance is infinite");
    }
  }
}

}  // namespace

void require_game_size(std::int64_t components, std::int64_t dimension) {
  if (dimension < 1 || dimension > limits::dimension) {
    throw InputError("game", fmt::format("dimension {} is outside the limit, 1 to {}", dimension,
                                         limits::dimension));
  }
  if (components < 1 || components > limits::components) {
    throw InputError("game", fmt::format("{} components is outside the limit, 1 to {}", components,
                                         limits::components));
  }
  if (components * dimension * dimension > limits::entries) {
    throw InputError("game",
                     fmt::format("{} matrices of dimension {} exceed the limit of {} numbers",
                                 components, dimension, limits::entries));
  }
}

Matrix min_max_matrix(const Matrix& a, const Matrix& b, const Matrix& c) {
  const int d = a.rows();
  const int p = c.rows();
  Matrix result = a.resized(d + p, d + p);
  for (int j = 0; j < p; ++j) {
    for (int i = 0; i < d; ++i) {
      result(i, d + j) = b(i, j);
      result(d + j, i) = -b(i, j);
    }
    for (int i = 0; i < p; ++i) result(d + i, d + j) = c(i, j);
  }
  return result;
}

Game::Game(GameData data) : data_(std::move(data)) {
  validate_arrays(data_);
  validate_extras(data_);
  const int n = count(data_.matrices);
  const int d = matrix(0).rows();
  mean_matrix_ = Matrix(d, d);
  for (const Matrix& each : data_.matrices) mean_matrix_.add_scaled(1.0 / n, each);
  locate_solution();
  component_curvatures_.resize(n);
  parallel_for_if_heavy(n, 5.0 * n * d * d * d, [this](int i) {
    component_curvatures_[i] = curvature_of(matrix(i), shape(), amplitude(i));
  });
  curvature_ =
      curvature_of(mean_matrix_, shape(), is_affine() ? 0 : mean(data_.nonlinearity->amplitudes));
}

void Game::locate_solution() {
  const int n = count(data_.matrices);
  const int d = mean_matrix_.rows();
  double entry_size = 0;
  for (const Matrix& each : data_.matrices) entry_size += norm(each.entries()) / n;
  const bool cancels = norm(mean_matrix_.entries()) <= 1e-14 * entry_size;
  if (const int rank = cancels ? 0 : numerical_rank(mean_matrix_); rank < d) {
    throw InputError(
        "game.matrices",
        fmt::format(
            "the game is singular: the mean matrix has rank {} of {}, so F(x) = 0 has no "
            "unique solution, which the theory assumes. Remove the null space or add a ridge",
            rank, d));
  }
  Vector mean_offset(d);
  for (const Vector& offset : data_.offsets)
    mean_offset = plus_scaled(mean_offset, 1.0 / n, offset);
  solution_ = solve(mean_matrix_, scaled(-1, mean_offset));

  Vector drift(d);
  for (int i = 0; i < n; ++i) {
    residuals_.push_back(plus_scaled(matrix(i) * solution_, 1, data_.offsets[i]));
    drift = plus_scaled(drift, 1.0 / n, residuals_[i]);
  }
  // F(x*) = 0 by definition, and noise that is all rounding error is no noise.
  bool only_rounding = true;
  for (int i = 0; i < n; ++i) {
    residuals_[i] = plus_scaled(residuals_[i], -1, drift);
    const double size = (norm(matrix(i).entries()) + entry_size) * norm(solution_);
    only_rounding = only_rounding && norm(residuals_[i]) <= 1e-14 * size;
  }
  if (only_rounding) residuals_.assign(n, Vector(d));
}

Vector Game::evaluate(int i, const Vector& x) const {
  return evaluate_centred(i, plus_scaled(x, -1, solution_));
}

Vector Game::evaluate_centred(int i, const Vector& error) const {
  Vector result = plus_scaled(matrix(i) * error, 1, residuals_[i]);
  if (data_.nonlinearity) {
    for (int j = 0; j < dimension(); ++j)
      result[j] += amplitude(i) * bend(*data_.nonlinearity, error[j]);
  }
  return result;
}

void Game::add_noise(std::span<const double> x, Random& random, double scale,
                     std::span<double> out) const {
  if (data_.noise)
    add_noise_centred(plus_scaled(Vector(x.begin(), x.end()), -1, solution_), random, scale, out);
}

void Game::add_noise_centred(std::span<const double> error, Random& random, double scale,
                             std::span<double> out) const {
  if (!data_.noise) return;
  const OracleNoise& noise = *data_.noise;
  double variance = noise.sigma2;
  for (const double entry : error) variance += noise.delta * entry * entry;
  const double deviation = scale * std::sqrt(variance / dimension());
  for (double& entry : out)
    entry += deviation * (noise.freedom ? random.student(*noise.freedom) : random.normal());
}

}  // namespace segcheck
