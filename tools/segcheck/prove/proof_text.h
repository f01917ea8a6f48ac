// A theorem and its proof, in sentences and formulas that any format can show.
#pragma once

#include <segcheck/proof/checker/theorem/theorem_proof.h>

namespace segcheck {

struct ProofText {
  /// Its formulas stand between dollar signs, in the language of a conjecture.
  struct Paragraph {
    enum class Kind {
      prose,
      display,  ///< one formula, on a line of its own and with no dollar signs
      item,     ///< of a list
      method,   ///< the method's lines
    };
    Kind kind = Kind::prose;
    std::string text{};
    /// The words that open it, such as "Theorem".
    std::string lead{};
  };
  struct UsedInequality {
    /// The obligation.
    std::string part;
    std::string name;
    /// It is at least 0.
    std::string formula;
    std::string multiplier;
  };

  MethodText method{};
  std::vector<Paragraph> paragraphs{};
  /// One for each alternative of `assume`.
  std::vector<std::string> potentials{};
  std::vector<UsedInequality> inequalities{};
};

/// The proofs must have passed theorem_flaw. With none, the theorem is only stated.
ProofText proof_text(const TheoremStatement& statement, const std::vector<InductionProof>& proofs);

}  // namespace segcheck
