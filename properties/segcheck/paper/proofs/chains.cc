#include <segcheck/paper/proofs/chains.h>

#include <segcheck/proof/search/region_search.h>

#include <segcheck/paper/proofs/lemmas.h>
#include <mutex>

namespace segcheck {
namespace {

constexpr const char* averaging = "Averaging over samples";
constexpr const char* named_constants = "The named samplings";
constexpr const char* unrolling = "Unrolling";
constexpr const char* decreasing = "Decreasing steps";
constexpr const char* recursion = "Lemma C.1";
constexpr const char* telescoping = "Telescoping";
constexpr const char* residual = "From samples to the residual";
constexpr const char* scaling = "Assumption 2.1 from the lemmas";

using Chains = std::map<std::string, ProofChain>;

Chains same_sample_chains() {
  const std::vector<std::string> step{"theorem-E.1/one-step"};
  const std::vector<std::string> both{"lemma-E.1", "lemma-E.2"};
  Chains chains{{"lemma-E.1", {{"lemma-E.1"}, {averaging}}},
                {"lemma-E.2", {{"lemma-E.2"}, {averaging}}},
                {"theorem-E.1/assumption", {both, {averaging, scaling}}},
                {"theorem-E.1/one-step", {step, {averaging}}},
                {"theorem-E.1/average", {both, {averaging, telescoping}}},
                {"theorem-3.1", {step, {averaging, unrolling}}},
                {"theorem-3.1:sharp", {step, {averaging, unrolling}}},
                {"theorem-3.1:sharper", {step, {averaging, unrolling}}},
                {"theorem-3.1:sharpest", {{"theorem-3.1:sharpest"}, {averaging, unrolling}}},
                {"corollary-3.1", {step, {averaging, decreasing, recursion}}},
                {"corollary-E.2", {both, {averaging, telescoping, residual}}}};
  for (const std::string theorem : {"theorem-E.2", "theorem-E.3", "theorem-E.4", "theorem-E.5"}) {
    chains[theorem + "/assumption"] = {both, {averaging, named_constants, scaling}};
    chains[theorem + "/one-step"] = {{theorem + "/one-step"}, {averaging, named_constants}};
    chains[theorem + "/rate"] = {step, {averaging, named_constants, unrolling}};
    chains[theorem + "/average"] = {both, {averaging, named_constants, telescoping}};
  }
  for (const char* id : {"corollary-E.3", "corollary-E.5", "corollary-E.6", "corollary-E.8"})
    chains[id] = {step, {averaging, named_constants, decreasing, recursion}};
  for (const char* id : {"corollary-E.4", "corollary-E.7"})
    chains[id] = {{id}, {averaging, named_constants, telescoping, residual}};
  return chains;
}

Chains other_chains() {
  Chains chains{
      {"theorem-F.1/assumption", {{"theorem-F.1/assumption", "lemma-F.2"}, {scaling}}},
      {"theorem-F.1/average", {{"theorem-F.1/average"}, {telescoping}}},
      {"theorem-4.1", {{"theorem-F.1/one-step"}, {unrolling}}},
      {"corollary-4.1", {{"theorem-4.1:wide-step"}, {decreasing, recursion}}},
      {"corollary-F.2", {{"theorem-F.1/average"}, {telescoping, residual}}},
      {"theorem-2.1/rate", {{"theorem-2.1/one-step"}, {unrolling}}},
      {"theorem-2.1/average", {{"theorem-2.1/one-step"}, {telescoping}}},
      {"lemma-C.1", {.reason = "it is an induction on scalars, which needs no certificate"}}};
  for (const char* id : {"lemma-F.1", "lemma-F.2", "theorem-F.1/one-step", "theorem-2.1/one-step"})
    chains[id] = {{id}};
  for (const char* id : {"theorem-4.1:wide-step", "theorem-4.1:sharp", "theorem-4.1:sharper"})
    chains[id] = {{id}, {unrolling}};
  for (const char* id :
       {"example-3.1", "example-3.2", "example-3.3", "example-E.1", "example-E.3", "remark-E.1"})
    chains[id] = {
        .reason = "it is a sum over a sampling's outcomes, and rests on no one-step inequality"};
  return chains;
}

}  // namespace

ProofChain chain_of(const std::string& claim) {
  static const Chains chains = [] {
    Chains all = same_sample_chains();
    all.merge(other_chains());
    return all;
  }();
  if (claim.ends_with(":printed")) return {.reason = "it is false"};
  const auto found = chains.find(claim);
  return found == chains.end() ? ProofChain{.reason = "no chain has been written for it"}
                               : found->second;
}

std::string coq_statement_of(const std::string& claim) {
  static const std::map<std::string, std::string> statements{
      {"theorem-3.1", "theorem_3_1"},
      {"theorem-3.1:sharp", "theorem_3_1_sharp"},
      {"theorem-3.1:sharper", "theorem_3_1_sharper"},
      {"theorem-3.1:sharpest", "theorem_3_1_sharpest"},
      {"corollary-3.1", "corollary_3_1"},
      {"theorem-4.1", "theorem_4_1"},
      {"theorem-4.1:wide-step", "theorem_4_1_wide_step"},
      {"theorem-4.1:sharp", "theorem_4_1_sharp"},
      {"theorem-4.1:sharper", "theorem_4_1_sharper"},
      {"corollary-4.1", "corollary_4_1"},
      {"lemma-C.1", "lemma_C_1"}};
  const auto found = statements.find(claim);
  return found == statements.end() ? "" : found->second;
}

const RegionProof* proof_of_lemma(const std::string& id) {
  static std::mutex searching;
  static std::map<std::string, std::optional<RegionProof>> found;
  const std::scoped_lock lock(searching);
  if (const StepLemma* lemma = find_lemma(id); lemma != nullptr && !found.contains(id)) {
    // Kept only once the search has ended, or a stop would leave the lemma unproved for good.
    std::optional<RegionProof> own = search_region(*lemma);
    if (own && (region_flaw(*lemma, *own) || !has_claimed_constant(*lemma, *own))) own.reset();
    found[id] = std::move(own);
  }
  const std::optional<RegionProof>& proof = found[id];
  return proof ? &*proof : nullptr;
}

}  // namespace segcheck
