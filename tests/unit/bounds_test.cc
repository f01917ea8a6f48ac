// The bounds are so slack that no experiment would show a mistyped constant. Each special case is
// therefore held to the general result that it comes from.
#include "support.h"

#include <segcheck/campaign.h>

namespace segcheck {
namespace {

void expect_same_bound(const bounds::Bound& a, const bounds::Bound& b) {
  EXPECT_THAT(a.transient, Close(b.transient));
  EXPECT_THAT(a.noise, Close(b.noise));
}

TEST(Bounds, SameSampleResultsFollowFromTheoremTwoOneAndLemmaCOne) {
  using namespace bounds;
  const SameSampleConstants c{0.1, 0.3, 0.07, 1.7};
  const Parameters p = same_sample_parameters(c);
  expect_same_bound(same_sample_constant_step(c, 2, 30), general_rate(p, 2, 30));
  EXPECT_THAT(same_sample_one_step(c).contraction, Close(general_one_step(p).contraction));
  EXPECT_THAT(same_sample_one_step(c).noise, Close(general_one_step(p).noise));
  EXPECT_THAT(same_sample_one_step_printed(c).noise, Close(general_one_step_printed(p).noise));
  EXPECT_THAT(same_sample_average(c, 2, 30).total() * c.alpha,
              Close(general_average(p, 2, 30).total()));
  EXPECT_THAT(p.D1, Close(c.alpha * c.alpha * same_sample_lemmas(c).D1));
  EXPECT_THAT(p.D2, Close(c.alpha * same_sample_lemmas(c).D2));
  const OneStep step = same_sample_one_step(c);
  expect_same_bound(same_sample_constant_step_sharp(c, 2, 30),
                    {2 * std::pow(1 - step.contraction, 30), step.noise / step.contraction});

  const SameSampleConstants quarter{0.25, 0.3, 0.07, 1.7};
  expect_same_bound(
      same_sample_decreasing_step(quarter, 2, 300),
      recursion_bound({quarter.rho(), same_sample_one_step(quarter).noise, 1}, 2, 300));
  EXPECT_THAT(same_sample_residual(quarter, 2, 30).total(),
              Close(2 / 0.09 * same_sample_average(quarter, 2, 30).total()));
}

TEST(Bounds, IndependentResultsFollowFromTheoremTwoOneAndLemmaCOne) {
  using namespace bounds;
  IndependentConstants c{0.25, 0, 2, 0.3, 5, 1.7, 3};
  c.gamma = independent_step_limit(c);
  EXPECT_THAT(c.gamma, Close(0.01));
  // At this limit and alpha = 1/4, rho - C is exactly alpha gamma mu / 8.
  expect_same_bound(independent_constant_step(c, 2, 30),
                    general_rate(independent_parameters(c), 2, 30));
  const OneStep step = independent_one_step(c);
  EXPECT_THAT(step.noise, Close(general_one_step_printed(independent_parameters(c)).noise));
  expect_same_bound(independent_decreasing_step(c, 2, 9000),
                    recursion_bound({step.contraction, step.noise, 1}, 2, 9000));
  EXPECT_THAT(independent_parameters(c).C, Close(independent_lemmas(c).C / 16));

  c.mu = c.delta = 0;
  c.gamma = independent_step_limit(c);
  expect_same_bound(independent_average(c, 2, 30),
                    general_average(independent_parameters(c), 2, 30));
  expect_same_bound(independent_residual(c, 2, 30), independent_average(c, 2, 30));
}

void expect_specialises(const std::string& special, const std::string& general,
                        double gamma_power = 0) {
  int compared = 0;
  for (int index = 0; index < 40; ++index) {
    const Subject subject(generated_case(*find_claim(special), index, {}));
    if (!has_exact_expectation(subject.setup()->experiment()) ||
        subject.setup()->input().steps > 6000 * (special[0] == 'c' ? 1 : 1e6))
      continue;
    const Assessment mine = assess(*find_claim(special), subject, {.every_step = false});
    const Assessment theirs = assess(*find_claim(general), subject, {.every_step = false});
    const double unit = std::pow(subject.setup()->gamma(), gamma_power);
    for (const Comparison& a : mine.comparisons) {
      for (const Comparison& b : theirs.comparisons) {
        if (a.name != b.name) continue;
        EXPECT_THAT(a.bound * unit, Close(b.bound, 1e-6)) << special << " " << index;
        EXPECT_THAT(a.noise * unit, Close(b.noise, 1e-6)) << special << " " << index;
        ++compared;
      }
    }
  }
  EXPECT_GE(compared, 5) << special;
}

TEST(Bounds, EachSamplingsTheoremAgreesWithTheGeneralOne) {
  for (const std::string theorem : {"theorem-E.2", "theorem-E.3", "theorem-E.4", "theorem-E.5"}) {
    expect_specialises(theorem + "/assumption", "theorem-E.1/assumption");
    expect_specialises(theorem + "/one-step", "theorem-E.1/one-step:printed");
    expect_specialises(theorem + "/rate", "theorem-3.1");
    expect_specialises(theorem + "/average", "theorem-E.1/average", 2);
  }
}

TEST(Bounds, EachSamplingsCorollaryAgreesWithTheGeneralOne) {
  for (const char* id : {"corollary-E.3", "corollary-E.5", "corollary-E.6", "corollary-E.8"})
    expect_specialises(id, "corollary-3.1");
  for (const char* id : {"corollary-E.4", "corollary-E.7"}) expect_specialises(id, "corollary-E.2");
}

}  // namespace
}  // namespace segcheck
