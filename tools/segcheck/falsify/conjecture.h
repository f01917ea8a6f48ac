// A user's own theorem, as formulas. docs/reference/falsify.md gives the language, and falsify.h
// tests it.
#pragma once

#include <segcheck/game/problem_kinds.h>
#include <segcheck/measure/statistic.h>
#include <segcheck/paper/claims/claim.h>

namespace segcheck {

struct Conjecture {
  /// Which expectations of the steps 0 to K the bound is about.
  using Over = Statistic;
  enum class Operators {
    star,      ///< mu, ell and minty hold between x and x*
    pairwise,  ///< between any two points
    affine,
  };

  Algorithm method{};
  /// The kind and the batch. Probabilities and tables are generated.
  SamplingSpec sampling{};
  std::string assume = "1";
  /// One that is empty ranges over what `assume` allows, if that mentions it; else it is the
  /// default.
  std::string gamma{};
  std::string alpha = "0.25";
  std::string bound{};
  /// Short for the quantity "residual" and the mean over 0 .. K.
  bool about_residual = false;

  /// "error", "residual", or any formula that Observables takes.
  std::string quantity = "error";
  Over over = Over::last;
  Operators operators = Operators::star;
  /// Whether games may have oracle noise. By default they may for I-SEG alone.
  std::optional<bool> noise{};
  StepRule schedule = StepRule::constant;
  NamedFormulas parameters{};
  /// A constant in `bound` whose best value is wanted.
  std::string fit{};
  std::string note{};

  RegulariserKind regulariser = RegulariserKind::none;
  Structure structure = Structure::any;
  /// The parameters that take every value which `assume` allows.
  std::vector<std::string> ranges{};
  /// If given, the quantity exceeds `bound` with at most this probability.
  std::string tail{};
  /// Any oracle noise is the same for the calls on one draw.
  bool shares_noise = false;
  /// A Lyapunov function for a proof. No search reads it.
  std::string potential{};
};

/// For a campaign on the paper's generators, which reach less than falsify() does.
/// Throws InputError if a formula is malformed.
Claim claim_of(const Conjecture& conjecture);

/// Says which formulas change in the wrong way when F or x is rescaled.
std::vector<std::string> scaling_warnings(const Conjecture& conjecture);
/// Those, and one for each parameter that `assume` restricts although it does not range.
std::vector<std::string> warnings_about(const Conjecture& conjecture);

}  // namespace segcheck
