#include <segcheck/advice.h>

namespace segcheck {
namespace {

std::optional<Recommendation> safe_step(const Advice& advice, int row) {
  if (advice.admissible_step)
    return Recommendation{row, {*advice.admissible_step}, "theorem", advice.true_floor};
  if (advice.certified_rate)
    return Recommendation{row, {*advice.step}, "certified", advice.true_floor};
  if (advice.true_rate) return Recommendation{row, {*advice.step}, "exact", advice.true_floor};
  if (!advice.middle_step()) return std::nullopt;
  return Recommendation{row, {*advice.middle_step()}, "exact", advice.middle_floor};
}

}  // namespace

std::optional<Recommendation> recommend(const std::vector<Advice>& rows, bool has_target) {
  std::optional<Recommendation> chosen;
  for (int row = 0; row < count(rows); ++row) {
    const Advice& advice = rows[row];
    if (!has_target) {
      if (const auto step = safe_step(advice, row); step && (!chosen || advice.is_own))
        chosen = step;
      continue;
    }
    for (const auto& [effort, basis] :
         {std::pair{advice.best, advice.simulated ? "simulated" : "exact"},
          {advice.needed, "exact"},
          {advice.certified, "certified"},
          {advice.demanded, "theorem"}}) {
      if (effort && (!chosen || effort->oracle_calls < chosen->effort.oracle_calls))
        chosen = Recommendation{row, *effort, basis};
    }
  }
  return chosen;
}

}  // namespace segcheck
