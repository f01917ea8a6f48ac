// Proves a conjecture for every K, every game and every parameter that it allows, or refutes it.
//
//   const ProveResult result = prove({.method = built_in_method("sgda"), .assume = ..., .bound =
//   ...});
#pragma once

#include <segcheck/certify.h>
#include <segcheck/falsify/falsify.h>
#include <segcheck/prove/proof_text.h>

namespace segcheck {

struct TheoremProof {
  /// With a value for any constant that was fitted.
  Conjecture conjecture;
  /// One for each alternative of `assume`.
  std::vector<InductionProof> alternatives;
};

/// Where one step raises the conjecture's own potential.
struct PotentialFailure {
  std::vector<std::pair<std::string, double>> parameters;
  std::vector<std::pair<std::string, Vector>> vectors;
  /// The rate times the potential, and the potential after the step.
  double allowed = 0;
  double reached = 0;
};

struct ProveResult {
  enum class Outcome { proved, violated, open };

  Outcome outcome = Outcome::open;
  /// Why it is open.
  std::string reason{};
  /// With a fit it may be there although the conjecture's own value is open.
  std::optional<TheoremProof> proof{};
  ProofText text{};
  /// The best value of the fitted constant that is proved.
  std::optional<double> fitted{};
  std::optional<PotentialFailure> failure{};
  /// The search for a counterexample, which is short unless no proof is found.
  Falsification attack{};

  Conclusion conclusion() const {
    return std::array{Conclusion::as_expected, Conclusion::failed,
                      Conclusion::undecided}[static_cast<int>(outcome)];
  }
};

/// The options are those of the search for a counterexample. Throws InputError as falsify does.
ProveResult prove(const Conjecture& conjecture, const FalsifyOptions& options = {});

/// Throws InputError if the conjecture is malformed.
Recheck recheck(const TheoremProof& proof);
/// What it proves, with every hypothesis. It must have passed recheck.
ProofText statement_text(const TheoremProof& proof);

}  // namespace segcheck
