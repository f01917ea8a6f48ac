#include "support.h"

namespace segcheck {
namespace {

Vector draws_of(int size, Seed seed, const std::function<double(Random&)>& draw) {
  Random random(seed);
  Vector values(size);
  for (double& value : values) value = draw(random);
  return values;
}

TEST(Statistics, TestsKeepTheirLevelUnderHeavyTails) {
  // Mean 1 and variance 199, nearly all of it in an event that most samples miss.
  const auto rare = [](Random& random) { return random.uniform() < 0.005 ? 200.0 : 0.0; };
  int alarms = 0;
  int student_misses = 0;
  for (Seed seed = 0; seed < 300; ++seed) {
    const Vector values = draws_of(100, seed, rare);
    alarms +=
        mean_above_p_value(values, 1) <= 0.01 || mean_differs_p_value(values, 1, 199, 0) <= 0.01
            ? 1
            : 0;
    student_misses += estimate_mean(values, 0.01).high < 1 ? 1 : 0;
  }
  EXPECT_LE(alarms, 6);
  EXPECT_GT(student_misses, 100) << "which is why no alarm rests on Student's interval";
}

TEST(Statistics, EachTestRejectsAFalseNullAndKeepsATrueOne) {
  const Vector normal = draws_of(4000, 1, [](Random& random) { return random.normal(); });
  const Vector shifted = draws_of(4000, 2, [](Random& random) { return random.normal() + 0.4; });
  const Vector uniform = draws_of(4000, 3, [](Random& random) { return random.uniform(); });
  EXPECT_GT(mean_differs_p_value(normal, 0, 1, 0), 0.01);
  EXPECT_LT(mean_differs_p_value(normal, 0.15, 1, 0), 1e-9);
  EXPECT_LT(mean_differs_p_value(normal, -0.15, 1, 0), 1e-9);
  EXPECT_GT(mean_differs_p_value(normal, 0.15, 1, 0.15), 0.01);
  EXPECT_GT(mean_above_p_value(uniform, 0.5), 0.01);
  EXPECT_LT(mean_above_p_value(uniform, 0.45), 1e-9);
  EXPECT_LT(same_distribution_p_value(normal, shifted, 0), 1e-9);
  EXPECT_GT(same_distribution_p_value(normal, shifted, 0.4), 0.01);
  EXPECT_GT(multinomial_p_value({510, 490}, {0.5, 0.5}), 0.01);
  EXPECT_LT(multinomial_p_value({620, 380}, {0.5, 0.5}), 1e-9);
  Vector counts(40);
  for (const double value : uniform) ++counts[static_cast<int>(40 * value)];
  EXPECT_GT(too_even_p_value(counts, Vector(40, 0.025)), 0.01);
  EXPECT_LT(too_even_p_value(Vector(40, 100), Vector(40, 0.025)), 1e-9);
  // Twice exp(-n KL).
  EXPECT_THAT(finite_mean_p_value({0, 1}, {0.5, 0.5}, 100, 0.8),
              Close(2 * std::exp(-100 * (0.8 * std::log(1.6) + 0.2 * std::log(0.4))), 1e-6));
}

TEST(Random, NoiseHasUnitVarianceAndStudentHasHeavierTails) {
  const Vector normal = draws_of(100000, 1, [](Random& random) { return random.normal(); });
  const Vector student = draws_of(100000, 1, [](Random& random) { return random.student(5); });
  EXPECT_NEAR(squared_norm(normal) / 1e5, 1, 0.02);
  EXPECT_NEAR(squared_norm(student) / 1e5, 1, 0.04);
  EXPECT_GT(largest(student), 1.5 * largest(normal));
}

}  // namespace
}  // namespace segcheck
