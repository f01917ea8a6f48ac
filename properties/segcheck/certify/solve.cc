// Finds multipliers numerically and rounds them so that they still pass the exact check.
#include <segcheck/certify/program.h>

#include <segcheck/certify/sdp.h>
#include <segcheck/linear_algebra.h>

#include <algorithm>

namespace segcheck {
namespace {

/// Multipliers as base + any combination of `directions`.
struct MultiplierSpace {
  std::vector<Rational> base;
  std::vector<std::vector<Rational>> directions;
  /// The remainder's row for e is zero throughout this space.
  bool without_e = false;

  /// Restricts the space to coefficients . multipliers = target. Returns false if that is
  /// impossible.
  bool impose(const std::vector<Rational>& coefficients, const Rational& target) {
    const Rational gap = target - dot(coefficients, base);
    const auto found = std::find_if(directions.rbegin(), directions.rend(),
                                    [&](const auto& d) { return dot(coefficients, d) != 0; });
    if (found == directions.rend()) return gap == 0;
    const std::vector<Rational> pivot = *found;
    directions.erase(std::next(found).base());
    const Rational slope = dot(coefficients, pivot);
    base = plus_scaled(base, gap / slope, pivot);
    for (auto& direction : directions)
      direction = plus_scaled(direction, -dot(coefficients, direction) / slope, pivot);
    return true;
  }
};

// At mu = 0 a constant operator makes the inequality an equality for every e, so the remainder is
// singular and any rounding would break it. Its row for e must vanish, which is linear in the
// multipliers and can be imposed exactly.
std::optional<MultiplierSpace> multiplier_space(const Program& program) {
  const int size = count(program.constraints);
  MultiplierSpace space{std::vector<Rational>(size), {}};
  for (int j = 0; j < size; ++j) space.directions.emplace_back(size).at(j) = 1;
  const auto shrinks_e = [](const Constraint& constraint) { return constraint.form(0, 0) < 0; };
  if (program.slack(0, 0) != 0 ||
      std::any_of(program.constraints.begin(), program.constraints.end(), shrinks_e))
    return space;
  space.without_e = true;
  for (int j = 0; j < size; ++j) {
    std::vector<Rational> only(size);
    only[j] = 1;
    if (program.constraints[j].form(0, 0) > 0) space.impose(only, 0);
  }
  for (int i = 1; i < program.slack.rows(); ++i) {
    std::vector<Rational> row;
    for (const Constraint& constraint : program.constraints) row.push_back(constraint.form(i, 0));
    if (!space.impose(row, program.slack(i, 0))) return std::nullopt;
  }
  return space;
}

RationalMatrix weighted_constraints(const Program& program,
                                    const std::vector<Rational>& multipliers) {
  RationalMatrix sum(program.slack.rows(), program.slack.rows());
  for (int j = 0; j < count(multipliers); ++j) {
    if (multipliers[j] != 0) sum.add_scaled(multipliers[j], program.constraints[j].form);
  }
  return sum;
}

Matrix approximate(const RationalMatrix& exact, int first) {
  Matrix result(exact.rows() - first, exact.rows() - first);
  for (int j = 0; j < result.cols(); ++j) {
    for (int i = 0; i < result.rows(); ++i)
      result(i, j) = exact(i + first, j + first).convert_to<double>();
  }
  return result;
}

/// In the variables (constant / paper's, then one for each direction), all scaled by 1 / `unit`.
std::vector<MatrixInequality> inequalities_of(const Program& program, const MultiplierSpace& space,
                                              const Rational& unit) {
  const int first = space.without_e ? 1 : 0;
  std::vector<MatrixInequality> blocks{
      {approximate((1 / unit) * (program.slack - weighted_constraints(program, space.base)), first),
       approximate((program.paper_constant / unit) * program.noise, first)}};
  for (const auto& direction : space.directions)
    blocks[0].push_back(-1.0 * approximate(weighted_constraints(program, direction), first));
  for (int j = 0; j < count(program.constraints); ++j) {
    MatrixInequality sign{Matrix::from_rows({{(space.base[j] / unit).convert_to<double>()}}),
                          Matrix(1, 1)};
    bool moves = false;
    for (const auto& direction : space.directions) {
      sign.push_back(Matrix::from_rows({{direction[j].convert_to<double>()}}));
      moves = moves || direction[j] != 0;
    }
    if (moves && !program.constraints[j].is_equality) blocks.push_back(sign);
  }
  return blocks;
}

}  // namespace

std::optional<ProgramSolution> solve_program(const Program& program) {
  const auto space = multiplier_space(program);
  if (!space) return std::nullopt;
  const auto& entries = program.noise.entries();
  const Rational unit = program.paper_constant * *std::max_element(entries.begin(), entries.end());
  const std::vector<MatrixInequality> blocks = inequalities_of(program, *space, unit);
  const double scale = std::max(1.0, norm(blocks[0][0].entries()));
  // The margin keeps the answer far enough inside the cone to survive rounding.
  for (const double margin : {1e-10, 1e-8, 1e-6}) {
    std::vector<MatrixInequality> strict = blocks;
    for (MatrixInequality& block : strict) block[0].shift_diagonal(-margin);
    const auto numeric = minimise_first_variable(strict, 1e4 * scale);
    if (!numeric) continue;
    const Rational billion = 1'000'000'000;
    ProgramSolution solution{
        program.paper_constant * Rational(std::ceil(numeric->y[0] * 1e9)) / billion, space->base,
        numeric->dual};
    for (int v = 0; v < count(space->directions); ++v) {
      solution.multipliers = plus_scaled(
          solution.multipliers, unit * rational_near(numeric->y[v + 1]), space->directions[v]);
    }
    if (!proof_flaw(program, solution.constant, solution.multipliers)) return solution;
  }
  return std::nullopt;
}

}  // namespace segcheck
