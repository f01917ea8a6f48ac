#include <fmt/format.h>
#include <segcheck/campaign/fault.h>
#include <segcheck/campaign/findings.h>
#include <segcheck/support/error.h>

namespace segcheck {
namespace {

/// Throws Contradiction if the game needs more noise than a certificate allows.
void cross_check(const Claim& claim, const Found& found, std::vector<CrossCheck>& checks) {
  const auto needed = found.assessment.tightness.noise;
  const auto ceiling =
      needed ? certified_tightness(claim.id, std::get<GameCase>(found.input)) : std::nullopt;
  if (ceiling && !checks.emplace_back(CrossCheck{*needed, *ceiling}).is_consistent())
    throw Contradiction(fmt::format("a searched game exceeds a certified constant: {} against {}",
                                    *needed, *ceiling));
}

void add_certificates(const Claim& claim, ClaimFindings& findings) {
  findings.grid = certify_grid(claim.id);
  if (findings.grid.empty()) return;
  for (const Found& found : findings.result.tightest)
    attempt(
        "the cross-check", findings.result.faults,
        [&] { cross_check(claim, found, findings.cross_checks); }, found.input);
}

/// Returns why the claim has no proof; empty if it has one.
std::string add_proof(const Claim& claim, ClaimFindings& findings) {
  const ProofChain chain = chain_of(claim.id);
  if (chain.lemmas.empty()) return chain.reason;
  std::vector<const RegionProof*> proofs;
  for (const std::string& lemma : chain.lemmas) {
    if (proofs.emplace_back(proof_of_lemma(lemma)) == nullptr)
      return "no certificate was found for " + lemma;
  }
  findings.proofs = proofs;
  return findings.result.verdict == Verdict::violated ? "a game violates it" : "";
}

std::pair<Conclusion, std::string> conclusion_of(const Claim& claim, const ClaimResult& result) {
  if (!result.faults.empty())
    return {Conclusion::failed, fmt::format("segcheck itself failed, in {}: {}",
                                            result.faults[0].stage, result.faults[0].cause)};
  if (result.disagreeing > 0)
    return {Conclusion::failed, "the solver disagrees with the exact expectation: " + result.note};
  if (!claim.is_printed() && result.verdict == Verdict::violated)
    return {Conclusion::failed,
            "violated: " + (result.tightest.empty() ? "" : result.tightest[0].assessment.detail)};
  if (claim.is_printed() && result.verdict != Verdict::violated)
    return {Conclusion::failed, "false as printed, but no longer refuted"};
  if (result.cases == 0) return {Conclusion::undecided, "no generated case applied"};
  if (result.verdict == Verdict::inconclusive) return {Conclusion::undecided, result.note};
  return {Conclusion::as_expected, ""};
}

}  // namespace

ClaimFindings findings_of(const Claim& claim, ClaimResult result, bool with_certificates) {
  ClaimFindings findings{.result = std::move(result), .unproved = "its bound was scaled"};
  std::vector<CampaignFault>& faults = findings.result.faults;
  if (with_certificates) {
    attempt("the certificates", faults, [&] { add_certificates(claim, findings); });
    attempt("the proof", faults, [&] { findings.unproved = add_proof(claim, findings); });
  }
  if (!faults.empty()) {
    findings.unproved = "segcheck failed while it checked this claim";
    if (findings.result.verdict == Verdict::holds) findings.result.verdict = Verdict::inconclusive;
  }
  if (with_certificates && faults.empty() && findings.result.verdict != Verdict::violated)
    findings.coq_statement = coq_statement_of(claim.id);
  std::tie(findings.conclusion, findings.reason) = conclusion_of(claim, findings.result);
  return findings;
}

}  // namespace segcheck
