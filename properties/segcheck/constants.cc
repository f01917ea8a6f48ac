#include <segcheck/constants.h>

#include <segcheck/bounds/same_sample.h>
#include <segcheck/error.h>
#include <segcheck/exact/homogeneous.h>
#include <segcheck/linear_algebra.h>
#include <segcheck/parallel.h>

#include <fmt/core.h>

namespace segcheck {
namespace {

constexpr double declaration_tolerance = 1e-12;

/// A mu-bar of zero must come out as zero, whatever the sign of its rounding error.
double snapped(double mu, double lipschitz) { return std::abs(mu) <= 1e-13 * lipschitz ? 0 : mu; }

double checked_lipschitz(double declared, const Curvature& actual, const std::string& key) {
  if (declared >= actual.lipschitz * (1 - declaration_tolerance)) return declared;
  throw InputError(key, fmt::format("{} is too small: the least valid value is {:.15g}", declared,
                                    actual.lipschitz));
}

double checked_mu(double declared, const Curvature& actual, const std::string& key) {
  if (declared <= actual.mu + declaration_tolerance * actual.lipschitz) return declared;
  throw InputError(
      key,
      fmt::format("{} is too large: the greatest valid value, from the symmetric part, is {:.15g}",
                  declared, actual.mu));
}

void require_one_each(const std::optional<Vector>& values, int n, const char* key) {
  if (values && count(*values) != n) {
    throw InputError(key, fmt::format("has {} entries for {} components", values->size(), n));
  }
}

/// A monotone game that declares mu = 0 means it of its components too.
bool lowers_components(const GameCase& input) {
  return !input.declared.mu_i && input.declared.mu == 0.0;
}

Curvature sample_curvature(const GameCase& input, const GameConstants& constants,
                           const Sample& sample, const Matrix& g) {
  const Game& game = *input.game;
  Curvature summed;
  double amplitude = 0;
  for (const Term& term : sample.terms) {
    const double scale = sample.weight * term.share;
    summed.lipschitz += scale * constants.L_i[term.index];
    summed.mu += scale * constants.mu_i[term.index];
    amplitude += scale * game.amplitude(term.index);
  }
  if (sample.terms.size() <= 1) return summed;
  const Curvature own =
      curvature_of(g.resized(game.dimension(), game.dimension()), game.shape(), amplitude);
  return {input.declared.L_i ? summed.lipschitz : own.lipschitz,
          input.declared.mu_i || lowers_components(input) ? summed.mu : own.mu};
}

SamplingConstants relaxed_constants(const GameCase& input, const GameConstants& game,
                                    const Relaxation& relaxation) {
  Vector stiffness;
  for (int i = 0; i < count(game.L_i); ++i)
    stiffness.push_back(bounds::same_sample_stiffness(game.L_i[i], game.mu_i[i]));
  SamplingConstants result;
  result.L = relaxation.largest_weighted(game.L_i);
  result.stiffness = relaxation.largest_weighted(stiffness);
  result.mu_bar = game.mu_bar;  // phi is concave, so a batch can only do better
  result.sigma2 = relaxation.noise(input.game->residuals());
  result.mean_weight = 1;
  result.relaxed = true;
  return result;
}

}  // namespace

const std::vector<std::string>& step_rule_names() {
  static const std::vector<std::string> names{"constant", "decreasing", "mishchenko", "beznosikov",
                                              "hsieh"};
  return names;
}

GameConstants game_constants(const GameCase& input) {
  const Game& game = *input.game;
  const DeclaredConstants& declared = input.declared;
  const int n = game.size();
  require_one_each(declared.L_i, n, "constants.L_i");
  require_one_each(declared.mu_i, n, "constants.mu_i");
  GameConstants result;
  result.L = declared.L ? checked_lipschitz(*declared.L, game.curvature(), "constants.L")
                        : game.curvature().lipschitz;
  result.mu = declared.mu ? checked_mu(*declared.mu, game.curvature(), "constants.mu")
                          : snapped(game.curvature().mu, result.L);
  for (int i = 0; i < n; ++i) {
    const Curvature& actual = game.component_curvatures()[i];
    result.L_i.push_back(declared.L_i ? checked_lipschitz((*declared.L_i)[i], actual,
                                                          fmt::format("constants.L_i[{}]", i))
                                      : actual.lipschitz);
    result.mu_i.push_back(declared.mu_i ? checked_mu((*declared.mu_i)[i], actual,
                                                     fmt::format("constants.mu_i[{}]", i))
                                        : actual.mu);
    if (lowers_components(input)) result.mu_i[i] = std::min(0.0, actual.mu);
    result.mu_bar += bounds::phi(result.mu_i[i]) / n;
    result.sigma2_us += squared_norm(game.residuals()[i]) / n;
  }
  result.mu_bar = snapped(result.mu_bar, mean(result.L_i));
  return result;
}

SamplingConstants sampling_constants(const GameCase& input, const GameConstants& game,
                                     const Sampling& sampling) {
  const int n = input.game->size();
  const int d = input.game->dimension();
  if (!is_enumerable(sampling, n, d) && sampling.relaxation() != nullptr)
    return relaxed_constants(input, game, *sampling.relaxation());
  if (sampling.support_size() > 1e6) {
    throw InputError(
        "sampling",
        fmt::format(
            "{} sampling has no relaxed constants, and its {:.3g} outcomes are too many to list",
            input.sampling.kind, sampling.support_size()));
  }
  SamplingConstants result;
  result.outcomes = sampling.support();
  const int outcomes = count(result.outcomes);
  result.curvatures.resize(outcomes);
  std::vector<Vector> noises(outcomes);
  parallel_for_if_heavy(outcomes, 5.0 * outcomes * d * d * d, [&](int i) {
    const Matrix g = sample_matrix(centred(*input.game), result.outcomes[i].sample);
    result.curvatures[i] = sample_curvature(input, game, result.outcomes[i].sample, g);
    noises[i] = column_of(g, d);
  });

  Vector drift(d + 1);
  Vector shares(n);
  double noise_size = 0;
  for (int i = 0; i < outcomes; ++i) {
    const auto& [p, sample] = result.outcomes[i];
    const auto& [lipschitz, mu] = result.curvatures[i];
    result.L = std::max(result.L, lipschitz);
    result.stiffness = std::max(result.stiffness, bounds::same_sample_stiffness(lipschitz, mu));
    result.mu_bar += p * bounds::phi(mu);
    result.sigma2 += p * squared_norm(noises[i]);
    drift = plus_scaled(std::move(drift), p, noises[i]);
    noise_size += p * norm(noises[i]);
    for (const Term& term : sample.terms) shares[term.index] += n * p * sample.weight * term.share;
  }
  result.mu_bar = snapped(result.mu_bar, mean(game.L_i));
  if (largest(shares) - smallest(shares) <= 1e-11 * largest(shares))
    result.mean_weight = mean(shares);
  result.bias = norm(drift) > 1e-13 * noise_size ? norm(drift) / noise_size : 0;
  return result;
}

}  // namespace segcheck
