#include "report/theorem_certificate.h"

#include "read/conjecture_reader.h"
#include "report/draw/to_json.h"

#include <segcheck/paper/methods.h>

namespace segcheck::app {
namespace {

using TextPairs = std::vector<std::pair<std::string, std::string>>;

Json pairs_json(const TextPairs& pairs) {
  Json json = Json::array();
  for (const auto& [first, second] : pairs) json.push_back(Json::array({first, second}));
  return json;
}

TextPairs text_pairs_from(const Node& list) {
  TextPairs pairs;
  for (const Node& each : list.items()) {
    const std::vector<Node> both = each.items();
    if (both.size() != 2) each.fail("expected a name and a formula");
    pairs.emplace_back(both[0].text(), both[1].word());
  }
  return pairs;
}

Json induction_json(const InductionProof& proof) {
  Json json{{"through", proof.is_of_mean ? "mean" : "last"},
            {"history", proof.history},
            {"constants", pairs_json({proof.constants.begin(), proof.constants.end()})},
            {"factor", proof.factor},
            {"initial", proof.initial},
            {"added", proof.added},
            {"limits", proof.limits},
            {"potential", pairs_json(proof.potential)}};
  for (const auto& [name, identity] : proof.identities) {
    Json squares = Json::array();
    for (const auto& [weight, vector] : identity.squares)
      squares.push_back({{"weight", weight}, {"vector", vector}});
    json["parts"][name] = {{"multipliers", pairs_json(identity.multipliers)}, {"squares", squares}};
  }
  return json;
}

InductionProof::Identity identity_from(const Node& node) {
  node.with_keys({"multipliers", "squares"});
  InductionProof::Identity identity{text_pairs_from(node["multipliers"]), {}};
  for (const Node& square : node["squares"].items()) {
    identity.squares.push_back({square.with_keys({"weight", "vector"})["weight"].word(), {}});
    for (const Node& entry : square["vector"].items())
      identity.squares.back().vector.push_back(entry.word());
  }
  return identity;
}

InductionProof induction_from(const Node& node) {
  constexpr int most_history = 14;
  constexpr int most_terms = 100;
  node.with_keys({"through", "history", "constants", "factor", "initial", "added", "limits",
                  "potential", "parts"});
  const TextPairs constants = text_pairs_from(node["constants"]);
  InductionProof proof{.is_of_mean = node["through"].choice({"last", "mean"}) == 1,
                       .history = static_cast<int>(node["history"].integer(0, most_history)),
                       .constants = {constants.begin(), constants.end()},
                       .factor = node["factor"].word(),
                       .initial = node["initial"].word(),
                       .added = node["added"].word(),
                       .potential = text_pairs_from(node["potential"])};
  if (count(proof.potential) > most_terms) node["potential"].fail("it may have at most 100 terms");
  for (const Node& limit : node["limits"].items()) proof.limits.push_back(limit.word());
  if (count(proof.limits) > most_terms) node["limits"].fail("they may be at most 100");
  const std::vector<std::string> parts{"zero", "start", "step", "end"};
  for (const std::string& name : parts) {
    if (const auto part = node["parts"].with_keys(parts).find(name))
      proof.identities[name] = identity_from(*part);
  }
  return proof;
}

}  // namespace

Json certificate_json(const TheoremProof& proof) {
  Json json{{"format", current_format}, {"theorem", conjecture_json(proof.conjecture)}};
  // A checker then needs no other file, and no default that depends on the method.
  const Algorithm& method = proof.conjecture.method;
  json["theorem"]["method"] = method_json(method.written());
  json["theorem"].emplace("noise", oracle_model_of(method) == OracleModel::noise);
  for (const InductionProof& each : proof.alternatives)
    json["proofs"].push_back(induction_json(each));
  return json;
}

bool is_theorem_certificate(const Node& root) { return root.json().contains("theorem"); }

TheoremProof theorem_proof_from(const Node& root) {
  root.require_known_format();
  TheoremProof proof{
      conjecture_from_json(root.with_keys({"format", "theorem", "proofs"})["theorem"]), {}};
  for (const Node& each : root["proofs"].items())
    proof.alternatives.push_back(induction_from(each));
  return proof;
}

}  // namespace segcheck::app
