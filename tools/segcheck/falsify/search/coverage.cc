#include <segcheck/falsify/search/coverage.h>

#include <fmt/format.h>

#include <algorithm>

namespace segcheck {
namespace {

/// Whether `assume` lets this value of n, d or K through by itself.
bool allows(const Theorem& theorem, int of_slot, Inputs input, double value) {
  Vector values(theorem.names().size(), NAN);
  values[of_slot] = value;
  return theorem.condition().distance(theorem.with_parameters(values), ~input) == 0;
}

void add_nonlinear_gaps(const Coverage& coverage, const Theorem& theorem,
                        std::vector<std::string>& gaps) {
  if (!coverage.operators.contains("nonlinear")) {
    gaps.emplace_back(theorem.measures_gap()
                          ? "nonlinear games, whose gap is not computed"
                          : "nonlinear games: none that was generated meets assume");
    return;
  }
  gaps.emplace_back("nonlinear games beyond sines, hats, bands, fans and up to three folds");
  if (coverage.nonlinear_steps > 0)
    gaps.push_back(fmt::format("nonlinear games past K = {:g}", coverage.nonlinear_steps));
  if (coverage.size.most > 1 && coverage.random_nonlinear_steps != coverage.nonlinear_steps)
    gaps.push_back(fmt::format("nonlinear games of several components past K = {:g}",
                               coverage.random_nonlinear_steps));
}

void add_gaps_of_runs(const Coverage& coverage, const Theorem& theorem,
                      std::vector<std::string>& gaps) {
  const Conjecture& text = theorem.text();
  if (text.regulariser != RegulariserKind::none) {
    gaps.emplace_back(coverage.regularised_steps == 0
                          ? "games with a regulariser: none that was generated meets assume"
                      : text.regulariser == RegulariserKind::set
                          ? "sets beyond boxes, balls and simplices"
                          : "regularisers beyond boxes, balls, simplices, l1 and l2");
    if (coverage.regularised_steps > 0 && coverage.regularised_steps < coverage.steps.most)
      gaps.push_back(
          fmt::format("games with a regulariser past K = {:g}", coverage.regularised_steps));
  }
  if (coverage.sampled == 0) return;
  gaps.emplace_back(
      theorem.tail() ? "where runs are sampled: events that are rarer than about one run in 100"
                     : "where runs are sampled: an excess under about 20%, and what rare runs add");
}

}  // namespace

void ProgramCoverage::include(int steps, bool is_noisy, double its_ratio) {
  ++solved;
  most_steps = std::max(most_steps, steps);
  std::optional<double>& own = is_noisy ? noisy_ratio : ratio;
  if (its_ratio > 0) own = std::max(own.value_or(0), its_ratio);
}

void Coverage::include(const Reach& reach) {
  ++trials;
  size.include(reach.size);
  dimension.include(reach.dimension);
  if (reach.mu > 0) condition.include(reach.lipschitz / reach.mu);
  step.include(reach.step);
  alpha.include(reach.alpha);
  for (const double each : {reach.steps.least, reach.steps.most}) steps.include(each);
  for (const double each : {reach.start.least, reach.start.most}) start.include(each);
  every_step = std::max(every_step, reach.every_step);
  if (reach.has_noise && reach.steps.most >= reach.size)
    noisy_size = std::max(noisy_size, reach.size);
  if (!reach.is_affine) {
    nonlinear_steps = std::max(nonlinear_steps, reach.steps.most);
    if (reach.size > 1) random_nonlinear_steps = std::max(random_nonlinear_steps, reach.steps.most);
  }
  if (reach.regulariser != RegulariserKind::none) {
    regularised_steps = std::max(regularised_steps, reach.steps.most);
    ++regularisers[reach.regulariser == RegulariserKind::convex ? "a penalty"
                   : reach.is_on_boundary                       ? "a set that holds x* back"
                                                                : "a set that leaves x* free"];
  }
  if (reach.is_sampled) sampled_steps = std::max(sampled_steps, reach.steps.most);
  sampled += reach.is_sampled ? 1 : 0;
  ranged.resize(reach.ranged.size());
  for (int j = 0; j < count(ranged); ++j) ranged[j].include(reach.ranged[j]);
  to_the_limit += reach.reaches_limit ? 1 : 0;
  from_every_start += reach.from_every_start ? 1 : 0;
  ++noise[reach.has_heavy_noise    ? "in the oracle, with heavy tails"
          : reach.has_oracle_noise ? "in the oracle"
          : reach.has_noise        ? "in the components"
                                   : "none"];
  ++operators[reach.is_affine ? "affine" : "nonlinear"];
  ++operators[reach.mu > 0 ? "mu > 0" : reach.mu == 0 ? "mu = 0" : "mu < 0"];
  targets |= reach.targets;
}

std::vector<std::string> gaps_in(const Coverage& coverage, const Theorem& theorem) {
  std::vector<std::string> gaps;
  for (int t = 0; t < count(theorem.targets()); ++t) {
    const Target& target = theorem.targets()[t];
    if (!coverage.has_reached(t))
      gaps.push_back(fmt::format("the part of {} where {}",
                                 target.is_assumed ? "assume" : "the bound", target.text));
  }
  if (coverage.trials == 0) return gaps;
  const auto allows_more = [&](int of_slot, Inputs input, double most) {
    return allows(theorem, of_slot, input, most + 1) || allows(theorem, of_slot, input, 1e6 * most);
  };
  if (allows_more(slot::size, input::size, coverage.size.most))
    gaps.push_back(fmt::format("n above {}", coverage.size.most));
  if (coverage.noisy_size > 0 && coverage.noisy_size < coverage.size.most &&
      coverage.steps.most >= coverage.size.most)
    gaps.push_back(
        fmt::format("noisy games with n above {}, for n steps or more", coverage.noisy_size));
  if (allows_more(slot::dimension, input::dimension, coverage.dimension.most))
    gaps.push_back(fmt::format("dimension above {}", coverage.dimension.most));
  const bool allows_more_steps = allows_more(slot::steps, input::steps, coverage.steps.most);
  if (coverage.to_the_limit == 0 && allows_more_steps)
    gaps.push_back(fmt::format("K above {:.4g}, and its limit", coverage.steps.most));
  if (coverage.from_every_start == 0)
    gaps.emplace_back("every start: each trial had one, which the search moved");
  if (theorem.text().operators != Conjecture::Operators::affine &&
      theorem.text().structure != Structure::bilinear)
    add_nonlinear_gaps(coverage, theorem, gaps);
  add_gaps_of_runs(coverage, theorem, gaps);
  if (!theorem.allows_noise()) gaps.emplace_back(R"(oracle noise, which "noise": true allows)");
  if (theorem.wants("b") && theorem.text().sampling.batch_formula.empty())
    gaps.push_back(fmt::format("any batch but {}", theorem.text().sampling.batch));
  if (coverage.too_costly > 0)
    gaps.push_back(fmt::format("{} cases that were too large to judge", coverage.too_costly));
  if (coverage.refused > 0)
    gaps.push_back(fmt::format("{} cases that were refused, as in: {}", coverage.refused,
                               coverage.first_refusal));
  return gaps;
}

}  // namespace segcheck
