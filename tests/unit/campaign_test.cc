#include "support.h"

#include "verify/results.h"

#include <segcheck/claims/catalogue.h>

namespace segcheck {
namespace {

TEST(Campaign, ABoundMadeTooSmallIsViolatedAndShrinks) {
  for (const char* id : {"theorem-3.1", "theorem-4.1"}) {
    const ClaimResult result =
        run_campaign(*find_claim(id), {.cases = 12, .search = 0, .bound_scale = 1e-3});
    ASSERT_EQ(result.verdict, Verdict::violated) << id;
    const Game& game = *std::get<GameCase>(result.counterexample->input).game;
    EXPECT_LE(game.size(), 2);
    EXPECT_LE(game.dimension(), 2);
    EXPECT_THAT(app::failure_of(app::claim_dossier(*find_claim(id), result, false)["summary"]),
                HasSubstr("violated"));
  }
}

TEST(Campaign, ASolverWithoutExtrapolationPassesTheBoundButFailsTheAgreement) {
  CampaignOptions options{.cases = 12, .search = 0};
  options.simulator = [](Experiment experiment, const MonteCarloOptions& runs) {
    experiment.schedule = Schedule::constant(1e-30, experiment.schedule.at(0).update * 1e30);
    return simulate(experiment, runs);
  };
  const Claim& claim = *find_claim("theorem-3.1");
  const ClaimResult result = run_campaign(claim, options);
  EXPECT_EQ(result.verdict, Verdict::holds);
  EXPECT_GT(result.disagreeing, 0);
  EXPECT_THAT(app::failure_of(app::claim_dossier(claim, result, false)["summary"]),
              HasSubstr("the solver disagrees"));
}

TEST(Campaign, APrintedClaimThatIsNotRefutedFails) {
  const Claim& claim = *find_claim("theorem-E.1/one-step:printed");
  const ClaimResult result = run_campaign(claim, {.cases = 5, .search = 0, .use_stored = false});
  EXPECT_THAT(app::failure_of(app::claim_dossier(claim, result, false)["summary"]),
              HasSubstr("no longer refuted"));
}

TEST(Campaign, AClaimWithNoApplicableCaseDecidesNothing) {
  Claim claim = *find_claim("lemma-E.1");
  claim.extra_hypotheses = {{"the impossible", [](const Subject&) { return "never"; }}};
  const ClaimResult result = run_campaign(claim, {.cases = 2});
  EXPECT_EQ(result.verdict, Verdict::not_applicable);
  EXPECT_NE(app::doubt_of(app::claim_dossier(claim, result, false)["summary"]), "");
}

// Theorem E.1's printed step is false only for small alpha. At alpha = 0.05 it is true, and the
// search shows it to be nearly tight where random games are far from it.
TEST(SlowSearch, RefutesATenPercentErrorThatRandomGamesMiss) {
  const auto with_noise_times = [](double factor) {
    Claim claim = *find_claim("theorem-E.1/one-step:printed");
    claim.settle = [](GameCase input) {
      input.alpha = 0.05;
      return input;
    };
    claim.statement = step_statement([factor](const ::segcheck::Setup& s) {
      const bounds::OneStep step = bounds::same_sample_one_step_printed(s.same_sample());
      return std::vector{
          contraction_inequality(s.alpha(), {step.contraction, factor * step.noise})};
    });
    return run_campaign(claim, {.use_stored = false});
  };
  const ClaimResult honest = with_noise_times(1);
  EXPECT_EQ(honest.verdict, Verdict::holds);
  EXPECT_GT(honest.searched.noise, 0.9);
  const ClaimResult planted = with_noise_times(0.9);
  EXPECT_LT(planted.random.noise, 0.5);
  EXPECT_EQ(planted.verdict, Verdict::violated);
  EXPECT_EQ(planted.found_by, "search");
}

TEST(SlowSearch, FindsAllNinePrintedErrorsWithoutTheStoredCases) {
  for (const Claim* claim : select_claims({"*:printed"})) {
    const ClaimResult result = run_campaign(*claim, {.use_stored = false});
    ASSERT_EQ(result.verdict, Verdict::violated) << claim->id;
    EXPECT_THAT(result.counterexample->assessment.detail, HasSubstr("confirmed with 50 digits"))
        << claim->id;
  }
}

}  // namespace
}  // namespace segcheck
