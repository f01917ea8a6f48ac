#include <segcheck/game/regulariser.h>

#include <segcheck/numerics/linear_algebra.h>
#include <segcheck/support/error.h>

#include <gmock/gmock.h>

#include "monotone_games.h"
#include "property.h"

namespace segcheck {
namespace {

using Prox = std::function<void(const Regulariser&, Vector&, double)>;

/// Whether (v - u) / t is a subgradient at u = prox(v), for a random block of this kind.
bool meets_optimality(const Prox& prox, const std::string& kind, int size, Seed seed) {
  Random random(seed);
  const Regulariser regulariser({random_block(random, kind, size)}, size);
  const double scale =
      std::pow(10, random.below(3) == 0 ? random.uniform(-12, 12) : random.uniform(-2, 1));
  Vector v = scaled(scale, random.normal_vector(size));
  if (random.below(3) == 0) std::fill_n(v.begin(), random.below(size) + 1, v.back());
  const double t = std::pow(10, random.uniform(-3, 3));
  Vector u = v;
  prox(regulariser, u, t);
  const double miss = regulariser.least_squared_residual(u, scaled(1 / t, plus_scaled(u, -1, v)));
  return t * std::sqrt(miss) <= 1e-14 * (norm(v) + norm(u));
}

TEST(Regulariser, EveryProxMeetsItsOptimalityCondition) {
  for (const std::string& kind : regulariser_kinds()) {
    for (const Form form : {Form::fast, Form::naive}) {
      SCOPED_TRACE(kind);
      const Prox prox = [&](const Regulariser& r, Vector& v, double t) { r.prox(v, t, form); };
      expect_property(
          [&] { RC_ASSERT(meets_optimality(prox, kind, any_in(1, 120), any_in(0, 1 << 30))); },
          500);
    }
  }
}

TEST(Regulariser, AWrongProxMissesIt) {
  const auto misses = [](const Prox& prox, const std::string& kind) {
    int total = 0;
    for (Seed seed = 0; seed < 50; ++seed) total += meets_optimality(prox, kind, 6, seed) ? 0 : 1;
    return total;
  };
  // Its result is in the domain, so only the optimality condition can tell.
  const Prox nudged = [](const Regulariser& r, Vector& v, double t) {
    v[0] *= 1 + 1e-9;
    r.prox(v, t);
  };
  for (const std::string& kind : regulariser_kinds()) EXPECT_GT(misses(nudged, kind), 0) << kind;
  const Prox idle = [](const Regulariser&, Vector&, double) {};
  for (const char* kind : {"box", "ball", "simplex", "l1", "l2"})
    EXPECT_GT(misses(idle, kind), 0) << kind;
}

TEST(Regulariser, ProjectsToExactZerosAndBounds) {
  const Regulariser r(
      {{"simplex", 4}, {"box", 2, {0.1}, {0.3}}, {.kind = "l1", .size = 1, .weight = 1}}, 7);
  Vector v{0.1, 0.2, 0.7, 0, -5, 5, 0.3};
  r.prox(v, 0.5);
  EXPECT_EQ(v, (Vector{0.1, 0.2, 0.7, 0, 0.1, 0.3, 0}));
  v = {1e300, -1e308, -1e308, 1e300, 0.2, 0.2, 4};
  r.project(v);
  EXPECT_EQ(v, (Vector{0.5, 0, 0, 0.5, 0.2, 0.2, 4}));
}

TEST(Regulariser, SpreadsNaN) {
  Random random(1);
  for (const std::string& kind : regulariser_kinds()) {
    for (const Form form : {Form::fast, Form::naive}) {
      for (const int place : {0, 5, 10}) {
        const Regulariser r({random_block(random, kind, 11)}, 11);
        Vector v(11, 0.1);
        Vector bad = v;
        bad[place] = NAN;
        r.mirror(v, bad, form);
        r.prox(bad, 1, form);
        EXPECT_TRUE(std::isnan(v[place]) && std::isnan(bad[place])) << kind;
      }
    }
  }
}

TEST(Regulariser, MirrorsWithoutOverflow) {
  const Regulariser r({{"simplex", 3}, {"box", 1, {0}, {1}}}, 4);
  for (const Form form : {Form::fast, Form::naive}) {
    Vector v{0.5, 0.5, 0, 0.5};
    r.mirror(v, Vector{-1e6, -1e6 + 1, -1e300, 2}, form);
    EXPECT_THAT(v,
                ::testing::Pointwise(::testing::DoubleEq(),
                                     Vector{1 / (1 + std::exp(-1)), 1 / (1 + std::exp(1)), 0, 0}));
    // A weight of exp(-6000) comes back.
    v = {0.25, 0.75, 0, 0};
    for (const double push : {300.0, 700.0, 5000.0}) r.mirror(v, Vector{push, 0, 0, 0}, form);
    EXPECT_LT(v[0], 1e-200);
    for (const double push : {5500.0, 1.0, 499.0}) r.mirror(v, Vector{0, push, 0, 0}, form);
    EXPECT_NEAR(v[0], 0.25, 1e-11);
  }
}

TEST(Regulariser, KnowsItsConstants) {
  const Regulariser sets(
      {{"simplex", 3}, {"box", 2, {0}, {1, 2}}, {.kind = "ball", .size = 2, .radius = 3}}, 7);
  EXPECT_EQ(sets.squared_diameter(), 2 + 5 + 36);
  EXPECT_TRUE(sets.is_set() && sets.has_simplex() && !sets.is_zero());
  EXPECT_EQ(sets.value({1, 0, 0, 1, 2, 3, 0}), 0);
  EXPECT_EQ(sets.value({1, 0, 0, 1, 2.001, 3, 0}), HUGE_VAL);
  const Regulariser ridge({{.kind = "l2", .weight = 3}}, 2);
  EXPECT_EQ(ridge.strong_convexity(), 3);
  EXPECT_EQ(ridge.value({1, 2}), 7.5);
  EXPECT_EQ(ridge.squared_diameter(), HUGE_VAL);
  EXPECT_TRUE(Regulariser({}, 2).is_zero());
  EXPECT_TRUE(Regulariser({{"box"}}, 2).is_zero());
}

TEST(Regulariser, RefusesBadBlocksByTheirKeys) {
  const std::vector<std::pair<std::vector<RegulariserBlock>, std::string>> cases{
      {{{"simplx"}}, R"(Did you mean "simplex")"},
      {{{"free", 1}, {"simplex", 1}}, "add up to 2, and the game has 3"},
      {{{"free", 3}, {"simplex"}}, "game.regulariser[1].size"},
      {{{"simplex", 0, {0}}}, "game.regulariser.lower: the kind"},
      {{{"ball"}}, "radius: is missing"},
      {{{.kind = "ball", .radius = 0}}, "radius: must be a positive"},
      {{{.kind = "l1", .weight = -1}}, "weight: must be finite and not negative"},
      {{{"box", 0, {0, 2, 0}, {1}}}, "2 is above upper, 1, at entry 1"},
      {{{"box", 0, {0, 0}}}, "lower: has 2 entries"},
      {{{"box", 0, {HUGE_VAL}}}, "lower: no number"}};
  for (const auto& entry : cases) {
    EXPECT_THAT([&] { Regulariser(entry.first, 3); },
                ::testing::ThrowsMessage<InputError>(::testing::HasSubstr(entry.second)));
  }
  const Regulariser r({{"free", 1}, {"simplex", 2}}, 3);
  EXPECT_NO_THROW(r.require_inside({7, 0.3, 0.7}, "x0"));
  EXPECT_THAT(
      [&] {
        r.require_inside({7, 0.5, 1}, "x0");
      },
      ::testing::ThrowsMessage<InputError>(
          ::testing::HasSubstr("x0: is outside the simplex of game.regulariser[1]")));
}

}  // namespace
}  // namespace segcheck
