#include "support.h"

#include <segcheck/campaign.h>

#include <set>

namespace segcheck {
namespace {

TEST(Registry, HasThePapersFortyEightClaimsAndNinePrintedOnes) {
  std::set<std::string> ids;
  int plain = 0;
  int printed = 0;
  for (const Claim& claim : claims()) {
    EXPECT_TRUE(ids.insert(claim.id).second) << claim.id;
    plain += claim.id.find(':') == std::string::npos ? 1 : 0;
    printed += claim.is_printed() ? 1 : 0;
  }
  EXPECT_EQ(plain, 48);
  EXPECT_EQ(printed, 9);
  EXPECT_EQ(find_claim("corollary-F.1"), find_claim("corollary-4.1"));
  EXPECT_THAT(refusal([] { select_claims({"theorem-9*"}); }), HasSubstr("no claim matches"));
}

TEST(Registry, EveryClaimFailsWhenItsBoundIsMadeTooSmall) {
  for (const Claim& claim : claims()) {
    bool failed = false;
    for (int index = 0; index < 60 && !failed; ++index) {
      const Subject subject(generated_case(claim, index, {}));
      failed =
          assess(claim, subject, {.runs = 8, .most_runs = 8, .bound_scale = 1e-6, .confirm = false})
              .verdict == Verdict::violated;
    }
    EXPECT_TRUE(failed) << claim.id;
  }
}

TEST(Registry, StoredCounterexamplesRefuteThePrintedClaimsAndNotTheirTwins) {
  const std::vector<std::tuple<std::string, double, double>> figures{
      {"theorem-2.1/one-step", 4, 3},
      {"theorem-2.1/rate", 4, 3},
      {"theorem-E.1/one-step", 66114.15370, 66114.14579},
      {"theorem-E.3/rate", 0.00919, -1.108},
      {"theorem-E.5/rate", 0.01389, -0.879},
      {"corollary-F.2", 52.71, 18.66},
      {"corollary-E.7", 0.2555, 0.1302},
      {"corollary-4.1", 0.198, 1.99e-7},
      {"theorem-F.1/assumption", 15.39, 0.375}};
  for (const auto& [id, observed, bound] : figures) {
    const Subject subject(stored_counterexample(id + ":printed").value());
    const Assessment printed = assess(*find_claim(id + ":printed"), subject, {.confirm = false});
    EXPECT_EQ(printed.verdict, Verdict::violated) << id;
    EXPECT_THAT(printed.comparisons[0].observed, Close(observed, observed > 1e4 ? 1e-9 : 2e-3))
        << id;
    EXPECT_THAT(printed.comparisons[0].bound, Close(bound, observed > 1e4 ? 1e-9 : 2e-3)) << id;
    // Two corrections add a hypothesis, which the counterexample then misses.
    const bool excluded = id == "theorem-2.1/rate" || id == "corollary-4.1";
    EXPECT_EQ(assess(*find_claim(id), subject).verdict,
              excluded ? Verdict::not_applicable : Verdict::holds)
        << id;
  }
}

TEST(Hypotheses, EachOneCanFailAndIsNamed) {
  const auto why = [](const char* id, const std::function<void(GameCase&)>& change,
                      const GameData& data = random_game_data(4, 2)) {
    GameCase input = case_on(data);
    change(input);
    const Assessment result = assess(*find_claim(id), Subject(input));
    return result.verdict == Verdict::not_applicable ? result.detail : "(applies)";
  };
  const auto independent = [](GameCase& c) { c.method = Method::independent_samples; };
  const GameData repelling{{Matrix::from_rows({{1}}), Matrix::from_rows({{-0.3}})}, {{1}, {0}}};
  EXPECT_EQ(why("theorem-3.1", [](GameCase&) {}), "(applies)");
  EXPECT_THAT(why("theorem-3.1", independent), HasSubstr("needs S-SEG"));
  EXPECT_THAT(why("theorem-3.1", [](GameCase& c) { c.gamma = 1; }),
              HasSubstr("the largest admissible step is"));
  EXPECT_THAT(why("theorem-3.1", [](GameCase& c) { c.alpha = 0.26; }), HasSubstr("alpha <= 1/4"));
  EXPECT_THAT(why("theorem-3.1", [](GameCase& c) { c.schedule = StepRule::decreasing; }),
              HasSubstr("a constant step"));
  EXPECT_THAT(why("theorem-3.1",
                  [](GameCase& c) {
                    c.sampling = {"table", 1, {}, {{{0}, 1, 1}}};
                  }),
              HasSubstr("F_xi(x*)] = 0"));
  EXPECT_THAT(why(
                  "theorem-3.1", [](GameCase&) {}, repelling),
              HasSubstr("mu_bar > 0: it is -0.1"));
  EXPECT_THAT(why("corollary-3.1", [](GameCase&) {}), HasSubstr("the decreasing schedule"));
  EXPECT_THAT(
      why("corollary-3.1", [](GameCase& c) { c.schedule = StepRule::decreasing, c.alpha = 0.2; }),
      HasSubstr("alpha = 1/4"));
  EXPECT_THAT(
      why("corollary-3.1", [](GameCase& c) { c.schedule = StepRule::decreasing, c.steps = 0; }),
      HasSubstr("K >= 1"));
  EXPECT_THAT(
      why("corollary-E.3", [](GameCase& c) { c.schedule = StepRule::decreasing, c.gamma = 1e-3; }),
      HasSubstr("gamma = 0.001, not"));
  EXPECT_THAT(why("theorem-E.2/rate", [](GameCase& c) { c.sampling.batch = 2; }),
              HasSubstr("with batch 1"));
  EXPECT_THAT(why("theorem-E.1/average", [](GameCase&) {}), HasSubstr("mu_bar = 0"));
  EXPECT_EQ(why("theorem-E.1/average", [](GameCase& c) { c.declared.mu = 0; }), "(applies)");
  EXPECT_THAT(why("theorem-4.1", [&](GameCase& c) { independent(c), c.gamma = 1; }),
              HasSubstr("mu b / (18 delta)"));
  EXPECT_THAT(why("theorem-F.1/average", [&](GameCase& c) { independent(c), c.declared.mu = 0; }),
              HasSubstr("delta = 0"));

  ChainCase chain = std::get<ChainCase>(*stored_counterexample("theorem-2.1/rate:printed"));
  chain.parameters.D2 = 1.9;
  EXPECT_THAT(assess(*find_claim("theorem-2.1/one-step"), Subject(chain)).detail,
              HasSubstr("Assumption 2.1"));
}

TEST(Generators, EveryRecipeMeetsTheScopeAndEveryClassOccurs) {
  std::uint32_t seen = 0;
  for (const Claim& claim : claims()) {
    for (int index = 0; index < 25; ++index) {
      const Subject subject(
          design_from(generate_recipe(derive_seed(2, claim.id, index)), claim.scope).build());
      EXPECT_EQ(first_failure(hypotheses_of(claim.scope), subject), std::nullopt)
          << claim.id << " " << index;
      seen |= classify(subject, claim.scope);
    }
    EXPECT_EQ(
        first_failure(hypotheses_of(claim.scope), Subject(design_from({}, claim.scope).build())),
        std::nullopt)
        << "the fully shrunk case of " << claim.id;
  }
  for (int bit = 0; bit < count(case_class_names()); ++bit)
    EXPECT_EQ(seen >> bit & 1U, 1U) << case_class_names()[bit];
}

TEST(Generators, RunsReachTheFloorAndSchedulesDecrease) {
  for (int index = 0; index < 100; ++index) {
    for (const char* id : {"corollary-3.1", "corollary-4.1"}) {
      const Experiment e =
          Subject(generated_case(*find_claim(id), index, {})).setup()->experiment();
      EXPECT_LT(e.schedule.at(e.steps - 1).update, 0.8 * e.schedule.at(0).update)
          << id << " " << index;
    }
    for (const char* id : {"theorem-3.1", "theorem-4.1"}) {
      const Subject subject(generated_case(*find_claim(id), index, {}));
      const Experiment& e = subject.setup()->experiment();
      const bounds::Bound bound =
          subject.setup()->constant_step_bound(squared_norm(e.start), e.steps);
      const bool has_floor = has_exact_expectation(e) && bound.noise > 1e-9 * squared_norm(e.start);
      EXPECT_LT(bound.transient, 0.1 * (has_floor ? bound.noise : squared_norm(e.start)))
          << id << " " << index;
    }
  }
}

}  // namespace
}  // namespace segcheck
