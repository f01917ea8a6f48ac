#include <segcheck/setup.h>

#include <segcheck/error.h>
#include <segcheck/limits.h>
#include <segcheck/linear_algebra.h>

#include <fmt/core.h>

#include <limits>

namespace segcheck {
namespace {

void require_positive(const std::optional<double>& value, const char* key) {
  if (value && !(*value > 0 && std::isfinite(*value)))
    throw InputError(key, fmt::format("is {}; it must be positive", *value));
}

void validate_case(const GameCase& input) {
  const Game& game = *input.game;
  if (count(input.x0) != game.dimension()) {
    throw InputError("x0", fmt::format("has {} entries, but the game's dimension is {}",
                                       input.x0.size(), game.dimension()));
  }
  if (!(norm(input.x0) < 1e100)) throw InputError("x0", "must be finite, and shorter than 1e100");
  if (input.steps < 0 || input.steps > limits::steps)
    throw InputError("steps", fmt::format("must be from 0 to {}", limits::steps));
  require_positive(input.gamma, "gamma");
  require_positive(input.alpha, "alpha");
  const bool same_sample = input.method == Method::same_sample;
  if (!same_sample && input.sampling.kind != "uniform")
    throw InputError("sampling.kind", "i-seg takes uniform sampling only");
  if (same_sample && game.data().noise)
    throw InputError("game.noise", "oracle noise needs the method i-seg");
  if (same_sample && (input.declared.delta || input.declared.sigma2)) {
    throw InputError("constants", "delta and sigma2 can be declared for i-seg only");
  }
  const bool rival = input.schedule != StepRule::constant && input.schedule != StepRule::decreasing;
  if (rival && (input.gamma || input.alpha)) {
    throw InputError("schedule",
                     name_of(input.schedule) + " sets its own steps; leave out gamma and alpha");
  }
}

}  // namespace

Setup::Setup(GameCase input) : input_(std::move(input)) {
  validate_case(input_);
  constants_ = game_constants(input_);
  experiment_ = {input_.game,
                 input_.method,
                 make_sampling(input_.sampling, constants_.L_i),
                 {},
                 plus_scaled(input_.x0, -1, game().solution()),
                 input_.steps};
  if (is_same_sample()) {
    sampling_ = sampling_constants(input_, constants_, *experiment_.sampling);
    if (!(sampling_.L > 0 && std::isfinite(sampling_.L) && std::isfinite(sampling_.sigma2))) {
      throw InputError("sampling",
                       "its step weights overflow or are all zero, so no step can be chosen");
    }
  } else {
    variance_ = variance_constants(input_);
  }
  choose_steps();
}

void Setup::choose_steps() {
  const double L = constants_.L;
  const double mu = constants_.mu;
  if (input_.schedule == StepRule::hsieh) {
    if (mu <= 0) throw InputError("schedule", "hsieh needs mu > 0");
    experiment_.schedule =
        Schedule::power_law(std::sqrt(2.0) / (3 * mu), std::pow(2 * L / (3 * mu), 3));
    gamma_ = experiment_.schedule.at(0).extrapolation;
    alpha_ = experiment_.schedule.at(0).update / gamma_;
    return;
  }
  double fallback = step_limit(is_same_sample() ? StepLimit::sixth : StepLimit::independent);
  // With mu <= 0 no step is admissible. Runs still need one, so the limit's second term stands in.
  if (!is_same_sample() && (mu < 0 || fallback <= 0))
    fallback = step_limit(StepLimit::second_moment) / std::sqrt(2.0);
  gamma_ = input_.gamma.value_or(fallback);
  alpha_ = input_.alpha.value_or(0.25);
  if (input_.schedule == StepRule::mishchenko || input_.schedule == StepRule::beznosikov) {
    gamma_ =
        input_.schedule == StepRule::mishchenko ? 1 / (2 * largest(constants_.L_i)) : 1 / (4 * L);
    alpha_ = 1;
  }
  experiment_.schedule = input_.schedule == StepRule::decreasing
                             ? Schedule::decreasing(gamma_, alpha_, rho_tilde(), input_.steps)
                             : Schedule::constant(gamma_, alpha_);
}

double Setup::rho_tilde() const {
  return is_same_sample() ? same_sample().rho_tilde() : independent().rho_tilde();
}

double Setup::step_limit(StepLimit limit) const {
  switch (limit) {
    case StepLimit::general:
      return 1 / sampling_.stiffness;
    case StepLimit::halved:
      return 0.5 / sampling_.stiffness;
    case StepLimit::sixth:
      return bounds::named_step_limit(sampling_.L);
    case StepLimit::independent:
      return constants_.mu < 0 ? 0 : bounds::independent_step_limit(independent());
    case StepLimit::wide:
      return constants_.mu < 0 ? 0 : bounds::independent_step_limit_wide(independent());
    case StepLimit::second_moment:
      return bounds::independent_step_limit_second_moment(independent());
    case StepLimit::none:
      break;
  }
  return std::numeric_limits<double>::infinity();
}

bounds::Bound Setup::constant_step_bound(double r0_squared, Steps k) const {
  return is_same_sample() ? bounds::same_sample_constant_step(same_sample(), r0_squared, k)
                          : bounds::independent_constant_step(independent(), r0_squared, k);
}

bounds::Bound Setup::main_bound(double r0_squared, Steps k) const {
  if (input_.schedule != StepRule::decreasing) return constant_step_bound(r0_squared, k);
  return is_same_sample() ? bounds::same_sample_decreasing_step(same_sample(), r0_squared, k)
                          : bounds::independent_decreasing_step(independent(), r0_squared, k);
}

std::string Setup::main_claim() const {
  return std::string(input_.schedule == StepRule::decreasing ? "corollary-" : "theorem-") +
         (is_same_sample() ? "3.1" : "4.1");
}

double Setup::guaranteed_rate() const {
  return is_same_sample() ? same_sample().rho()
                          : bounds::independent_one_step(independent()).contraction;
}

bounds::SameSampleConstants Setup::same_sample() const {
  return {alpha_, gamma_, gamma_ * sampling_.mu_bar, gamma_ * gamma_ * sampling_.sigma2};
}

bounds::NamedSamplingConstants Setup::named_sampling() const {
  return {alpha_, gamma_, sampling_.L, sampling_.mu_bar, sampling_.sigma2};
}

bounds::IndependentConstants Setup::independent() const {
  return {alpha_,
          gamma_,
          constants_.L,
          constants_.mu,
          variance_.delta,
          variance_.sigma2,
          static_cast<double>(input_.sampling.batch)};
}

ExactEngine& Setup::engine() const {
  if (!engine_) engine_ = std::make_unique<ExactEngine>(experiment_);
  return *engine_;
}

const StepLaw& Setup::step_law() const {
  if (step_law_) return *step_law_;
  StepLaw law{sampling_.outcomes, {}};
  for (const Curvature& each : sampling_.curvatures)
    law.damping.push_back(bounds::same_sample_damping(each.lipschitz, each.mu, gamma_));
  if (!is_same_sample() && !game().is_affine()) law.outcomes = experiment_.sampling->support();
  return step_law_.emplace(std::move(law));
}

const StepMoments<Matrix>& Setup::step_forms() const {
  if (!step_forms_) step_forms_ = moment_forms(experiment_, step_law());
  return *step_forms_;
}

const FormSeries& Setup::error_forms() const {
  if (error_forms_) return *error_forms_;
  const Matrix distance = distance_form(game().dimension());
  if (experiment_.schedule.constant_steps() < input_.steps) {
    return error_forms_.emplace(FormSeries{{input_.steps}, {engine().final_form(distance)}});
  }
  const std::vector<Steps> steps = judged_steps(input_.steps);
  return error_forms_.emplace(FormSeries{steps, engine().forms(distance, steps)});
}

const Matrix& Setup::sampled_errors(const MonteCarloOptions& options) const {
  const MonteCarloOptions& kept = sampled_options_;
  if (options.runs != kept.runs || options.seed != kept.seed ||
      options.checkpoints != kept.checkpoints) {
    sampled_errors_ = simulate(experiment_, options);
    sampled_options_ = options;
  }
  return sampled_errors_;
}

std::vector<Steps> judged_steps(Steps last) { return logarithmic_steps(last, 12); }

Subject::Subject(Case input) : input_(std::move(input)) {
  if (const auto* game = std::get_if<GameCase>(&input_)) setup_.emplace(*game);
}

}  // namespace segcheck
