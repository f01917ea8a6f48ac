#include "support.h"

#include "mutants/mutants.h"

#include <segcheck/audit/gtest.h>

#include <set>

namespace segcheck {
namespace {

using testing::Fault;
using testing::make_solver;

std::vector<AuditOptions> audited_settings() {
  std::vector<AuditOptions> settings;
  for (const StepRule schedule : {StepRule::constant, StepRule::decreasing}) {
    for (const auto& [kind, batch] : std::vector<std::pair<std::string, int>>{{"uniform", 1},
                                                                              {"uniform", 3},
                                                                              {"importance", 1},
                                                                              {"importance", 2},
                                                                              {"nice", 2},
                                                                              {"iid", 2},
                                                                              {"iswor", 1},
                                                                              {"table", 1}}) {
      settings.push_back({Method::same_sample, kind, batch, schedule});
    }
    for (const int batch : {1, 2})
      settings.push_back({Method::independent_samples, "uniform", batch, schedule});
  }
  return settings;
}

TEST(Audit, PassesACorrectSolverWithinItsBudgetAndPutsItToEveryCheck) {
  const AuditReport report = audit(make_solver(Fault::none), {});
  EXPECT_TRUE(report.passed()) << report.explanation();
  EXPECT_LE(report.solver_steps, 100'000);
  EXPECT_GT(report.solver_steps, 90'000);
  EXPECT_EQ(report.checks_run, audit_checks());
}

TEST(Audit, TheAssertionFailsAndSaysWhy) {
  const auto result = passes_audit(make_solver(Fault::equal_steps), {.budget = 20'000});
  EXPECT_FALSE(result);
  EXPECT_THAT(result.message(), HasSubstr("matches S-SEG with equal steps"));
}

TEST(Audit, TheSmallestFailingRequestFailsAgainOnReplay) {
  const AuditReport report = audit(make_solver(Fault::momentum), {.budget = 20'000});
  const AuditRequest& request = report.failures.at(0).request;
  EXPECT_EQ(request.steps, 2);
  EXPECT_EQ(request.runs, 1);
  EXPECT_FALSE(replay_audit(make_solver(Fault::momentum), request).passed());
  EXPECT_TRUE(replay_audit(make_solver(Fault::none), request).passed());
}

TEST(Audit, NaNFailsAndAWrongShapeIsRefused) {
  EXPECT_TRUE(
      audit([](const AuditRequest& r) { return Iterates(r.runs, Vector(r.x0.size(), NAN)); },
            {.budget = 20'000})
          .failed("finite"));
  EXPECT_THAT(
      refusal([] { audit([](const AuditRequest& r) { return Iterates(r.runs, Vector(1)); }, {}); }),
      HasSubstr("iterates[0]: has 1 entries"));
  EXPECT_THAT(refusal([] { audit([](const AuditRequest&) { return Iterates(); }, {}); }),
              HasSubstr("0 iterates for 2 runs"));
}

TEST(Audit, ASolverThatNeverMovesBreaksTheTheorem) {
  EXPECT_TRUE(
      audit([](const AuditRequest& r) { return Iterates(r.runs, r.x0); }, {.budget = 20'000})
          .failed("theorem"));
}

TEST(LongAudit, CatchesEveryMutantAndNamesOnlyTrueCauses) {
  ASSERT_GE(testing::mutants().size(), 30U);
  std::set<std::string> failing_checks;
  for (const testing::Mutant& mutant : testing::mutants()) {
    for (const bool float32 : {false, true}) {
      const AuditReport report = audit(make_solver(mutant.fault, float32), mutant.options);
      EXPECT_FALSE(report.passed()) << mutant.description;
      EXPECT_THAT(report.cause.value_or("(none)"),
                  HasSubstr(mutant.cause.empty() ? "(none)" : mutant.cause))
          << mutant.description;
      for (const AuditFailure& failure : report.failures)
        failing_checks.insert(failure.finding.check);
    }
  }
  for (const std::string& check : audit_checks())
    EXPECT_TRUE(check == "finite" || check == "theorem" || failing_checks.contains(check)) << check;
}

void expect_passes_on_200_seeds(bool float32) {
  const std::vector<AuditOptions> settings = audited_settings();
  for (Seed seed = 0; seed < 200; ++seed) {
    AuditOptions options = settings[seed % settings.size()];
    options.seed = seed;
    const AuditReport report = audit(make_solver(Fault::none, float32), options);
    EXPECT_TRUE(report.passed()) << seed << " " << options.sampling << "\n" << report.explanation();
    EXPECT_LE(report.solver_steps, options.budget);
  }
}

TEST(LongAudit, PassesFloat64On200Seeds) { expect_passes_on_200_seeds(false); }
TEST(LongAudit, PassesFloat32On200Seeds) { expect_passes_on_200_seeds(true); }

TEST(Audit, NamesAnExtrapolationThatIsNotProjectedAndReplaysIt) {
  const AuditOptions boxed{.budget = 20'000, .regulariser = "box"};
  const AuditReport report = audit(make_solver(Fault::extrapolation_unprojected), boxed);
  EXPECT_EQ(report.cause, "the extrapolation is not projected");
  const AuditRequest& request = report.failures.at(0).request;
  EXPECT_FALSE(replay_audit(make_solver(Fault::extrapolation_unprojected), request).passed());
  EXPECT_TRUE(replay_audit(make_solver(Fault::none, true), request).passed());
  EXPECT_THAT(refusal([] { audit(make_solver(Fault::none), {.regulariser = "cube"}); }),
              HasSubstr("must be box"));
}

TEST(LongAudit, PassesConstrainedAndAdaptiveSolversOn60Seeds) {
  const std::array methods{"s-seg", "adam", "i-seg", "clipped-sgda", "lookahead"};
  const std::array samplings{"uniform", "nice", "reshuffle", "importance"};
  for (Seed seed = 0; seed < 60; ++seed) {
    const AuditReport report = audit(make_solver(Fault::none, seed % 7 != 0),
                                     {.method = built_in_method(methods.at(seed % 5)),
                                      .sampling = samplings.at(seed % 4),
                                      .batch = seed % 4 == 1 ? 2 : 1,
                                      .seed = seed,
                                      .regulariser = std::array{"box", "l1", "free"}.at(seed % 3)});
    EXPECT_TRUE(report.passed()) << seed << "\n" << report.explanation();
  }
}

TEST(SlowAudit, PassesOtherMethodsUnderEverySampling) {
  Seed seed = 0;
  for (const char* name : {"sgda", "speg", "optimistic", "l-svrgda", "eag", "i-seg"}) {
    for (const char* kind :
         {"uniform", "importance", "iswor", "reshuffle", "shuffle-once", "cyclic"}) {
      ++seed;
      const AuditOptions options{
          .method = built_in_method(name),
          .sampling = kind,
          .batch = seed % 5 == 0 && kind != std::string("iswor") ? 3 : 1,
          .schedule = seed % 7 == 0 ? StepRule::decreasing : StepRule::constant,
          .seed = seed,
          .budget = 30'000,
          .equal_players = seed % 4 == 0};
      EXPECT_TRUE(passes_audit(make_solver(Fault::none, true), options)) << name << " " << kind;
    }
  }
}

TEST(LongAudit, CatchesATailThatIsNeverDrawnAtEveryBatchSize) {
  for (const int batch : {2, 3, 16, 100, 1024}) {
    const AuditOptions options{.batch = batch, .budget = 20'000};
    EXPECT_FALSE(passes_audit(make_solver(Fault::drop_last), options)) << batch;
    EXPECT_FALSE(passes_audit(make_solver(Fault::index_past_127), options)) << batch;
    EXPECT_TRUE(passes_audit(make_solver(Fault::none, true), options)) << batch;
  }
}

TEST(Audit, AllowsForPrintedDigitsAndSaysSo) {
  for (const Fault printing : {Fault::printed_with_g, Fault::printed_with_f}) {
    const AuditReport report = audit(make_solver(printing), {.budget = 20'000});
    EXPECT_TRUE(report.passed()) << report.explanation();
    EXPECT_THAT(report.explanation(), HasSubstr("only 6 "));
  }
}

TEST(Audit, AFixedAlphaIsTheOnlyOneAskedFor) {
  EXPECT_TRUE(passes_audit(make_solver(Fault::equal_steps), {.budget = 20'000, .alpha = 1}));
  EXPECT_FALSE(passes_audit(make_solver(Fault::fixed_alpha), {.budget = 20'000, .alpha = 1}));
}

TEST(SlowAudit, PassesLargeBatches) {
  for (const char* kind : {"uniform", "importance", "nice", "iid"})
    EXPECT_TRUE(passes_audit(make_solver(Fault::none, true), {.sampling = kind, .batch = 64}))
        << kind;
  EXPECT_TRUE(passes_audit(make_solver(Fault::none, true),
                           {.method = Method::independent_samples, .batch = 16}));
}

}  // namespace
}  // namespace segcheck
