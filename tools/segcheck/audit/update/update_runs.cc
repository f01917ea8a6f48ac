#include <segcheck/audit/update/update_runs.h>

#include <segcheck/assessment.h>
#include <segcheck/numerics/statistics.h>
#include <segcheck/numerics/tolerance.h>
#include <segcheck/support/error.h>

#include <fmt/format.h>

#include <algorithm>

namespace segcheck {
namespace {

constexpr int coin_runs = 600;
constexpr int coin_steps = 3;

/// Moves `flips` on to the next way that the coins can fall. False if there is none.
bool next_fall(std::vector<bool>& flips) {
  while (!flips.empty() && flips.back()) flips.pop_back();
  if (flips.empty()) return false;
  flips.back() = true;
  return true;
}

struct CoinLaw {
  /// The probabilities that the method's coins can have in a short run.
  Vector odds{};
  /// That such a run looks as if each coin fell on its likelier side.
  double chance_of_likeliest = 0;
};

CoinLaw coin_law_of(const UpdateReplay& replay, const UpdateRuns& runs) {
  CoinLaw law;
  // For each coin that can fall either way: whether it falls on its less likely side.
  std::vector<bool> flips;
  do {
    UpdateTrace own = runs.planned(coin_steps);
    double probability = 1;
    std::size_t tossed = 0;
    own.result = replay.run_on(own, [&](double odds) {
      law.odds.push_back(odds);
      if (odds == 0 || odds == 1) return odds == 1;
      if (tossed == flips.size()) flips.push_back(false);
      const bool is_one = (odds > 0.5) != flips[tossed++];
      probability *= is_one ? odds : 1 - odds;
      return is_one;
    });
    if (law.odds.empty()) return law;
    if (!replay.difference(own, true)) law.chance_of_likeliest += probability;
  } while (next_fall(flips));
  return law;
}

}  // namespace

UpdateTrace UpdateRuns::planned(int steps, double scale, std::shared_ptr<const Game> game) const {
  ProbingOracle::Setting setting = plain_;
  setting.scale = scale;
  if (game) setting.game = std::move(game);
  return {std::make_shared<ProbingOracle>(setting, 0), first_gamma, alpha_, steps};
}

UpdateTrace UpdateRuns::made(UpdateTrace like) {
  like.oracle = std::make_shared<ProbingOracle>(like.oracle->setting(), made_++);
  like.result = code_(like.oracle, like.oracle->start(), like.gamma, like.alpha, like.steps);
  if (count(like.result) != ProbingOracle::dimension)
    throw InputError("the last iterate", fmt::format("has {} entries, but x0 has {}",
                                                     like.result.size(), ProbingOracle::dimension));
  return like;
}

const UpdateTrace* UpdateRuns::first_failing(const UpdateReplay& replay) const {
  const auto found = std::ranges::find_if(
      required_, [&](const UpdateTrace& each) { return replay.difference(each).has_value(); });
  return found == required_.end() ? nullptr : &*found;
}

std::string UpdateRuns::coin_flaw(const UpdateReplay& replay) {
  const CoinLaw law = coin_law_of(replay, *this);
  if (law.odds.empty()) return "";
  while (count(of_coins_) < coin_runs) of_coins_.push_back(made(planned(coin_steps)));
  const double n =
      replay.parameters.contains("n") ? replay.parameters.at("n") : ProbingOracle::components;
  for (const double asked : of_coins_[0].oracle->coins()) {
    const auto is_it = [&](double own) {
      return std::min(std::abs(asked - own), std::abs(1 - asked - own)) <= tolerance::same_point;
    };
    if (std::ranges::none_of(law.odds, is_it))
      return fmt::format(
          "its coins have the wrong probability: it asks for {:.6g}, expected {:.6g} at n = {}",
          asked, law.odds[0], n);
  }
  double likeliest = 0;
  for (const UpdateTrace& each : of_coins_) {
    if (!replay.difference(each, true)) {
      likeliest += 1.0 / coin_runs;
    } else if (replay.difference(each)) {
      keep(each);
      return "it is not this method after some falls of its coins";
    }
  }
  const double chance = std::min(1.0, law.chance_of_likeliest);
  if (finite_mean_p_value({0, 1}, {1 - chance, chance}, coin_runs, std::min(1.0, likeliest)) >
      false_alarm_probability)
    return "";
  return fmt::format(
      "its coins have the wrong probability: in {:.3g} of the runs all fall on their likelier "
      "side, expected {:.3g} at n = {}",
      likeliest, chance, n);
}

bool UpdateRuns::fit(const UpdateReplay& replay) try {
  return first_failing(replay) == nullptr && coin_flaw(replay).empty();
} catch (const InputError&) {
  return false;  // the method has no value at these steps, or takes no regulariser
}

std::vector<Slip> UpdateRuns::slips_of(const UpdateReplay& replay) const {
  // On a game with no regulariser a method's lines have no prox, and nor would its slips.
  UpdateTrace widest = required_[0];
  for (const UpdateTrace& each : required_) {
    widest.steps = std::max(widest.steps, each.steps);
    if (!each.oracle->setting().game->regulariser().is_zero()) widest.oracle = each.oracle;
  }
  return segcheck::slips_of(replay.experiment_for(widest));
}

}  // namespace segcheck
