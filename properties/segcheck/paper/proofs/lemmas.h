// The one-step inequalities, each with the region of parameters where it is claimed. Every value of
// an operator is multiplied by gamma, and a whole step is divided by alpha, so that each form is
// affine in each parameter. The first vector is e = x - x*. See docs/how-it-works/paper-proofs.md.
#pragma once

#include <segcheck/method/solver.h>
#include <segcheck/proof/checker/region_proof.h>

namespace segcheck {

/// Where `certify` tries a lemma at one point.
enum class Tried { everywhere, in_region, at_zero_mu, never };

struct StepLemma : RegionLemma {
  bool is_over_alpha = false;
  Tried tried = Tried::everywhere;
  /// The lemmas that its claim needs besides this one.
  std::vector<std::string> other_parts{};
  /// Empty for Theorem 2.1.
  std::optional<Method> method{};
  /// Theorem F.1's steps, where stored certificates may cover no more.
  std::optional<Region> narrower{};
};

const std::vector<StepLemma>& step_lemmas();
/// Null if there is none.
const StepLemma* find_lemma(const std::string& id);

}  // namespace segcheck
