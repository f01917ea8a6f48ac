// How each claim follows from the lemmas that certificates prove, and what is left without a proof.
#pragma once

#include <segcheck/proof/checker/region_proof.h>

namespace segcheck {

struct ProofChain {
  /// Each is the id of a StepLemma.
  std::vector<std::string> lemmas{};
  /// Short arguments by hand, each a heading of docs/how-it-works/paper-proofs.md.
  std::vector<std::string> arguments{};
  /// Why a claim has no lemmas.
  std::string reason{};
};

ProofChain chain_of(const std::string& claim);

/// The claim's name in coq/Statements.v, if Coq checks its whole proof. Otherwise it is empty.
std::string coq_statement_of(const std::string& claim);

/// It has passed the check, with the lemma's constant. Null if none was found. Each lemma is
/// searched for once.
const RegionProof* proof_of_lemma(const std::string& id);

}  // namespace segcheck
