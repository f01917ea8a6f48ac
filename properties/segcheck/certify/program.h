// A per-sample inequality as quadratic forms in a few vectors, of which e = x - x* is the first.
// It holds with constant c if  slack + c noise - sum of multiplier * constraint  is positive
// semidefinite, with a nonnegative multiplier for each constraint that is an inequality.
#pragma once

#include <segcheck/certify/certify.h>
#include <segcheck/certify/rational.h>

namespace segcheck {

/// form >= 0, or form = 0, for every operator in the class.
struct Constraint {
  std::string name;
  RationalMatrix form;
  bool is_equality = false;
};

struct Program {
  std::string id;
  std::string inequality;
  RationalMatrix slack;
  Rational paper_constant;
  bool within_hypotheses = true;
  RationalMatrix noise{};
  std::vector<Constraint> constraints{};
};

std::vector<Program> programs_for(const OperatorClass& operators);
std::optional<Program> program_for(const std::string& id, const OperatorClass& operators);

/// Why these numbers do not prove the program's inequality, if they do not.
std::optional<std::string> proof_flaw(const Program& program, const Rational& constant,
                                      const std::vector<Rational>& multipliers);

struct ProgramSolution {
  Rational constant;
  std::vector<Rational> multipliers;
  /// The Gram matrix of the worst case; without e if the program had to be reduced.
  Matrix gram;
};

/// The least constant that passes proof_flaw, to about eight digits.
std::optional<ProgramSolution> solve_program(const Program& program);

}  // namespace segcheck
