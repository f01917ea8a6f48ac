// A claim's result with its proof and its certificates, and whether all that is as expected.
#pragma once

#include <segcheck/campaign.h>
#include <segcheck/conclusion.h>
#include <segcheck/paper/proofs/certificate.h>
#include <segcheck/paper/proofs/chains.h>

namespace segcheck {

/// The noise tightness of a searched game, and the most that a certificate allows.
struct CrossCheck {
  double searched = 0;
  double certified = 0;

  bool is_consistent() const { return searched <= certified + tolerance::cross_check; }
};

struct ClaimFindings {
  /// With the faults of the certificates and of the proof too.
  ClaimResult result;
  std::vector<GridPoint> grid{};
  std::vector<CrossCheck> cross_checks{};
  /// One for each lemma of the claim's chain, if all were found.
  std::vector<const RegionProof*> proofs{};
  /// Why the claim has no proof by certificates; empty if it has one.
  std::string unproved{};
  /// Its name in coq/Statements.v, if it has one and nothing here speaks against it.
  std::string coq_statement{};
  Conclusion conclusion = Conclusion::as_expected;
  /// Why it is not as expected.
  std::string reason{};
};

/// Certificates are of the claim as it stands, so they are left out if its bound was scaled.
ClaimFindings findings_of(const Claim& claim, ClaimResult result, bool with_certificates);

}  // namespace segcheck
