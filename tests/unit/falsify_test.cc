#include "support.h"

#include "mutants/mutants.h"

#include <segcheck/campaign.h>
#include <segcheck/constants/operator_constants.h>
#include <segcheck/exact/paths.h>
#include <segcheck/falsify/confirm/judge.h>
#include <segcheck/falsify/confirm/precise_constants.h>
#include <segcheck/falsify/falsify.h>
#include <segcheck/falsify/few_steps/few_steps.h>
#include <segcheck/falsify/search/by_classes.h>
#include <segcheck/method/program.h>
#include <segcheck/support/parallel.h>

#include <fmt/format.h>

namespace segcheck {
namespace {

/// The first `wanted` generated instances that `is_wanted` accepts.
std::vector<Instance> generated(const Theorem& theorem, int wanted,
                                const std::function<bool(const Game&)>& is_wanted) {
  const GameGenerator generator(theorem);
  Random random(1);
  std::vector<Instance> all;
  while (count(all) < wanted) {
    CaseVariables variables(random);
    const Proposal proposal = propose(theorem, generator, variables);
    if (proposal.instance && is_wanted(proposal.instance->setup.game()))
      all.push_back(*proposal.instance);
  }
  return all;
}

TEST(Falsify, AFitsUpperBoundIsWithheldWhereAGameNeedsMore) {
  const ClassFindings findings{.fitted_upper = 2};
  const Theorem in_factor({.assume = "mu > 0", .bound = "C * R0_sq", .fit = "C"});
  EXPECT_EQ(findings.fitted_upper_beside(1, in_factor), 2);
  EXPECT_EQ(findings.fitted_upper_beside(2.001, in_factor), 2);
  EXPECT_EQ(findings.fitted_upper_beside(2.01, in_factor), std::nullopt);
  const Theorem in_rate(
      {.assume = "mu > 0", .bound = "exp(-C * gamma * mu * K) * R0_sq", .fit = "C"});
  EXPECT_EQ(findings.fitted_upper_beside(3, in_rate), 2);
  EXPECT_EQ(findings.fitted_upper_beside(1.999, in_rate), 2);
  EXPECT_EQ(findings.fitted_upper_beside(1.99, in_rate), std::nullopt);
}

TEST(Falsify, NonlinearConstantsAreValidAndInThePlaneTheBest) {
  for (const auto operators : {Conjecture::Operators::star, Conjecture::Operators::pairwise}) {
    const Theorem theorem({.assume = "n == 1 && d <= 2", .bound = "ell", .operators = operators});
    const bool is_star = operators == Conjecture::Operators::star;
    Random random(2);
    int fans = 0;
    for (const Instance& instance :
         generated(theorem, 120, [](const Game& game) { return !game.is_affine(); })) {
      const Game& game = instance.setup.game();
      const Constants& c = instance.constants;
      const double rounding = 1e-9 * c.at("L");
      double least = INFINITY;
      for (int trial = 0; trial < 1500; ++trial) {
        const Vector x =
            scaled(std::exp(3 * random.normal()), random.normal_vector(game.dimension()));
        const Vector y = plus_scaled(x, 0.1 * norm(x), random.normal_vector(game.dimension()));
        const Vector change = plus_scaled(game.evaluate_mean(x), -1, game.evaluate_mean(y));
        const Vector e = is_star ? x : plus_scaled(x, -1, y);
        const Vector f = is_star ? game.evaluate_mean(x) : change;
        ASSERT_LE(norm(change), (c.at("L") + rounding) * norm(plus_scaled(x, -1, y)));
        ASSERT_GE(
            dot(f, e) / squared_norm(e),
            std::max(c.at("mu"),
                     c.at("mu") > 0 ? squared_norm(f) / squared_norm(e) / c.at("ell") : -INFINITY) -
                rounding);
        least = std::min(least, dot(f, e) / squared_norm(e));
      }
      fans += game.shape() == Shape::fan ? 1 : 0;
      if (is_star && game.shape() == Shape::fan) {
        EXPECT_LT(least, c.at("mu") + 0.02 * c.at("L"));
      }
    }
    EXPECT_GT(fans, 0);
  }
}

TEST(Falsify, TheConstantsWithMoreDigitsAreThoseInDoubles) {
  const Theorem theorem({.sampling = {"importance", 2},
                         .assume = "n <= 4 && d <= 3 && L < 1e4 * abs(mu)",
                         .bound = "L + L_max + L_mean + mu + mu_min + mu_bar + sigma2 + s_min + "
                                  "ell + ell_mean_square + L_rms + delta_star + minty"});
  int compared = 0;
  for (const Instance& instance : generated(theorem, 40, [](const Game&) { return true; })) {
    for (const auto& [name, precise] : precise_constants(instance.setup, theorem.wanted())) {
      const double plain = instance.constants.at(name);
      ++compared;
      if (plain == precise) continue;
      const double size = name.starts_with("mu") ? instance.constants.at("L_max")
                          : name == "delta_star" ? std::pow(instance.constants.at("L_mean"), 2)
                                                 : plain;
      EXPECT_NEAR(static_cast<double>(precise), plain, 1e-9 * size) << name;
    }
  }
  EXPECT_GT(compared, 400);
}

TEST(Falsify, PathsGiveTheExactEnginesError) {
  for (const char* name : {"i-seg", "l-svrgda", "speg"}) {
    for (const SamplingSpec& sampling :
         {SamplingSpec{"importance"}, {"reshuffle", 3}, {"shuffle-once"}, {"cyclic", 3}}) {
      GameCase input = case_on(random_game_data(4, 2), sampling, Method::same_sample, 3);
      input.method = built_in_method(name);
      const ::segcheck::Setup setup(input);
      Paths<double> paths(setup.experiment(), setup.experiment().start, 1e5);
      for (int k = 0; k <= 3; ++k) ASSERT_TRUE(paths.advance());
      double error = 0;
      for (const auto& path : paths.paths())
        error += path.probability * squared_norm(path.state[0].entries());
      EXPECT_THAT(error, Close(setup.final_error().value)) << name << " " << sampling.kind;
    }
  }
}

TEST(Falsify, TheProgramOfAFewStepsGivesAKnownWorstCase) {
  // At worst a gradient step multiplies the error by 1 - 2 gamma mu + gamma^2 L^2.
  const Theorem theorem({.method = built_in_method("sgda"),
                         .gamma = "0.25",
                         .bound = "(1 - 2 * gamma * mu + gamma^2 * L^2)^K * R0_sq / 2"});
  GameCase input = theorem.case_on(
      std::make_shared<Game>(GameData{{Matrix::from_rows({{0.5, 0}, {0, 1}})}, {{0, 0}}}));
  input.x0 = {1, 0};
  EXPECT_THAT(solve_few_steps(theorem, Instance(theorem, input), 3).value().ratio, Close(2, 1e-4));
}

TEST(Falsify, AViolationThatRoundingCouldExplainIsNotConfirmed) {
  // With gamma = 1 / L a rotation keeps its length, and a double is a little off that step.
  Conjecture conjecture{.assume = "n == 1", .gamma = "1 / L", .alpha = "1", .bound = "R0_sq"};
  for (const double size : {3.0, 49.0, 0.7}) {
    GameCase input{.game = std::make_shared<Game>(
                       GameData{{Matrix::from_rows({{0, size}, {-size, 0}})}, {{0, 0}}}),
                   .x0 = {1, 0},
                   .gamma = 1 / size,
                   .alpha = 1,
                   .steps = 1'000'000'000'000};
    EXPECT_NE(judge_conjecture(conjecture, input).verdict, Verdict::violated);
  }
  conjecture.gamma = "1.000001 / L";
  const GameCase input{
      .game = std::make_shared<Game>(GameData{{Matrix::from_rows({{0, 1}, {-1, 0}})}, {{0, 0}}}),
      .x0 = {1, 0},
      .gamma = 1.000001,
      .alpha = 1,
      .steps = 10};
  EXPECT_EQ(judge_conjecture(conjecture, input).verdict, Verdict::violated);
}

TEST(Falsify, NorIsOneThatRestsOnTheLastDigitsOfAConstantThatIsOnlyADouble) {
  const GameCase input = case_on(random_game_data(3, 2), {}, Method::same_sample, 0);
  const double delta = ::segcheck::Setup(input).game_constants_by_name({"delta"}).at("delta");
  const auto verdict = [&](double near_delta) {
    return judge_conjecture(
               {.bound = fmt::format("R0_sq * (1 - sqrt(abs(delta / {} - 1)))", near_delta)}, input)
        .verdict;
  };
  EXPECT_EQ(verdict(delta * (1 + 1e-15)), Verdict::inconclusive);
  EXPECT_EQ(verdict(delta * (1 + 1e-9)), Verdict::violated);
}

TEST(Falsify, WithNoCasesItBlamesTheBudget) {
  EXPECT_THAT(falsify({.bound = "R0_sq"}, {.cases = 0}).note, ::testing::HasSubstr("cases is 0"));
}

TEST(Falsify, TheResultIsTheSameAtAnyThreadCount) {
  const Conjecture conjecture{.assume = "mu_bar > 0 && n <= 4 && d <= 2",
                              .bound = "R0_sq + 6 * gamma * sigma2 / mu_bar"};
  const Falsification first = falsify(conjecture, {.cases = 20, .search = 100});
  set_thread_limit(1);
  const Falsification second = falsify(conjecture, {.cases = 20, .search = 100});
  set_thread_limit(0);
  EXPECT_EQ(first.verdict, Verdict::holds);
  EXPECT_EQ(first.tightness, second.tightness);
  EXPECT_EQ(first.evaluations, second.evaluations);
}

TEST(Compatibility, AConjectureIsStillAClaimForACampaign) {
  const auto verdict_on = [](const char* noise) {
    const Conjecture conjecture{
        .assume = "mu_bar > 0",
        .gamma = "1 / (6 * L_max)",
        .bound =
            std::string("(1 - alpha * gamma * mu_bar / 2)^K * R0_sq + gamma * sigma2 / mu_bar * ") +
            noise};
    return run_campaign(claim_of(conjecture), {.cases = 20, .search = 20, .simulator = nullptr})
        .verdict;
  };
  EXPECT_EQ(verdict_on("6"), Verdict::holds);
  EXPECT_EQ(verdict_on("0.01"), Verdict::violated);
}

}  // namespace
}  // namespace segcheck
