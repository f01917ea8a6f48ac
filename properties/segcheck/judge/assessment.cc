#include <segcheck/judge/assessment.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace segcheck {

const char* name_of(Verdict verdict) {
  return std::array{"holds", "violated", "inconclusive",
                    "not-applicable"}[static_cast<int>(verdict)];
}

const char* name_of(Engine engine) { return engine == Engine::exact ? "exact" : "monte-carlo"; }

double ratio_of(double observed, double bound) {
  if (bound > 0) return std::min(observed / bound, 1e300);
  if (observed <= bound) return 0;
  return 1 + (observed - bound) / std::max(std::abs(observed), -bound);
}

void Tightness::raise_to(const Tightness& other) {
  rate = std::max(rate, other.rate);
  noise = std::max(noise, other.noise);
}

void apply_confirmation(const std::optional<double>& precise_excess, Assessment& assessment) {
  if (precise_excess && *precise_excess > 0) {
    assessment.detail += fmt::format(
        "; confirmed with 50 digits, which put it {:.6g} above the bound", *precise_excess);
    return;
  }
  assessment.verdict = Verdict::inconclusive;
  assessment.detail +=
      precise_excess
          ? "; with 50 digits that point is within the bound, so rounding hides the answer"
          : "; the case is too large to confirm that with 50 digits";
  assessment.counterexample.reset();
}

}  // namespace segcheck
