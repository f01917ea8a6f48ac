// One experiment as a case file fixes it. See docs/reference/cases.md.
#pragma once

#include <segcheck/bounds/general.h>
#include <segcheck/method/experiment.h>

#include <variant>

namespace segcheck {

/// The paper's two schedules, and the three rival rules of its Section 5.
enum class StepRule { constant, decreasing, mishchenko, beznosikov, hsieh };

const std::vector<std::string>& step_rule_names();
inline const std::string& name_of(StepRule rule) {
  return step_rule_names()[static_cast<int>(rule)];
}
/// Whether it takes no gamma and no alpha.
inline bool sets_own_steps(StepRule rule) {
  return rule != StepRule::constant && rule != StepRule::decreasing;
}

/// Any valid constants give a valid claim. Setup verifies them and refuses wrong ones.
struct DeclaredConstants {
  std::optional<Vector> L_i{};
  std::optional<Vector> mu_i{};
  std::optional<double> L{};
  std::optional<double> mu{};
  std::optional<double> delta{};
  std::optional<double> sigma2{};
};

struct GameCase {
  std::shared_ptr<const Game> game;
  Vector x0;
  Algorithm method{};
  SamplingSpec sampling{};
  std::optional<double> gamma{};
  std::optional<double> alpha{};
  StepRule schedule = StepRule::constant;
  Steps steps = 1000;
  DeclaredConstants declared{};
  /// Where `gamma` or `alpha` is empty. They may use k.
  std::optional<SourceText> gamma_formula{};
  std::optional<SourceText> alpha_formula{};
  /// They replace the method's own, or add to them.
  NamedFormulas parameters{};
  /// Where mu, ell and their kin are to hold. On an affine game it makes no difference.
  Between between = Between::point_and_solution;
};

/// An abstract method for Theorem 2.1: a Markov chain on finitely many points, with x* = 0.
struct ChainCase {
  std::vector<Vector> points;
  Matrix transitions;  ///< row s holds the probabilities of moving from point s
  Vector g;            ///< G_k at each point
  bounds::Parameters parameters;
  int start = 0;
  Steps steps = 1;
};

/// The recursion of Lemma C.1, taken with equality.
struct RecursionCase {
  bounds::Recursion recursion;
  double r0 = 1;
  Steps steps = 1;
};

using Case = std::variant<GameCase, ChainCase, RecursionCase>;

}  // namespace segcheck
