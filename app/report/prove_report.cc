#include "report/prove_report.h"

#include "report/certify_report.h"
#include "report/draw/case_rows.h"
#include "report/draw/page.h"
#include "report/draw/proof_pages.h"
#include "report/draw/to_json.h"
#include "report/write/escape.h"
#include "report/write/grid.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace segcheck::app {
namespace {

using ProveOutcome = ProveResult::Outcome;

std::vector<std::string> warnings_of(const ProveResult& result, const Attack& attack) {
  std::vector<std::string> all = attack.warnings;
  if (result.proof && attack.result.verdict == Verdict::not_applicable &&
      attack.result.evaluations > 0)
    all.emplace_back("no game was found that meets \"assume\", so the theorem may be empty");
  return all;
}

std::string failure_sentence(const PotentialFailure& failure) {
  return fmt::format(
      "One step of the potential fails, even without noise. The vectors below meet every "
      "inequality of the class, and take it to {} where {} is allowed:",
      shown(failure.reached, 4), shown(failure.allowed, 4));
}

Rows failure_rows(const PotentialFailure& failure) {
  Rows rows;
  for (const auto& [name, value] : failure.parameters) rows.emplace_back(name, shown(value, 6));
  for (const auto& [name, vector] : failure.vectors) {
    std::vector<std::string> entries;
    entries.reserve(vector.size());
    for (const double entry : vector)
      entries.push_back(shown(std::round(1e4 * entry) / 1e4 + 0.0, 6));
    rows.emplace_back(name, fmt::format("[{}]", fmt::join(entries, ", ")));
  }
  return rows;
}

std::vector<std::string> answer_of(const ProveResult& result, const Attack& attack) {
  const Falsification& search = attack.result;
  std::vector<std::string> lines{
      result.outcome == ProveOutcome::proved
          ? "The conjecture is proved for every K, every game and every parameter that it allows. "
            "The proof was checked in rationals."
          : "The conjecture is open: " + result.reason + "."};
  if (result.outcome == ProveOutcome::open)
    lines.push_back(search.verdict == Verdict::holds
                        ? "It survives the search for a counterexample."
                        : "The search for a counterexample is undecided: " + search.note + ".");
  const char* relation = search.fit_rises ? ">=" : "<=";
  if (result.fitted)
    lines.push_back(fmt::format("The best value that is proved is {} = {}.", attack.conjecture.fit,
                                *result.fitted));
  if (search.fitted)
    lines.push_back(fmt::format("The worst case found needs {} {} {}.", attack.conjecture.fit,
                                relation, shown(*search.fitted, 6)));
  for (const std::string& warning : warnings_of(result, attack))
    lines.push_back("warning: " + warning);
  return lines;
}

}  // namespace

Json prove_json(const ProveResult& result, const Attack& attack) {
  const Json search = attack_json(attack);
  const std::vector<std::string>& potentials = result.text.potentials;
  Json json{
      {"format", current_format},
      {"verdict", std::array{"proved", "violated", "open"}[static_cast<int>(result.outcome)]},
      {"note",
       result.outcome == ProveOutcome::violated ? attack.result.assessment.detail : result.reason},
      {"warnings", warnings_of(result, attack)},
      {"potential", result.proof ? Json(fmt::format("{}", fmt::join(potentials, "; "))) : Json()},
      {"inequalities", Json::array()}};
  for (const auto& [part, name, formula, multiplier] : result.text.inequalities)
    json["inequalities"].push_back({{"part", part},
                                    {"name", name},
                                    {"inequality", formula + " >= 0"},
                                    {"multiplier", multiplier}});
  if (!attack.conjecture.fit.empty())
    json.update(
        {{"fitted", or_null(result.fitted)}, {"fitted_needed", or_null(attack.result.fitted)}});
  if (result.proof) json["certificate"] = "proof.certificate.json";
  if (const auto& failure = result.failure) {
    Json& own =
        json["failing_step"] = {{"allowed", failure->allowed}, {"reached", failure->reached}};
    for (const auto& [name, value] : failure->parameters) own["parameters"][name] = value;
    for (const auto& [name, vector] : failure->vectors) own["state"][name] = vector;
  }
  for (const char* key : {"counterexample", "evidence", "observed", "bound"}) {
    if (result.outcome == ProveOutcome::violated && search.contains(key)) json[key] = search[key];
  }
  json["search"] = {{"verdict", search["verdict"]},
                    {"cases", search["cases"]},
                    {"worst_ratio", search["worst_ratio"]}};
  json["conjecture"] = search["conjecture"];
  return json;
}

std::string prove_text(const ProveResult& result, const Attack& attack) {
  if (result.outcome == ProveOutcome::violated) return attack_text(attack);
  std::string text = fmt::format("{}\n", fmt::join(answer_of(result, attack), "\n"));
  if (result.failure)
    text += failure_sentence(*result.failure) + "\n" + rows_text(failure_rows(*result.failure));
  return printable(text) + proof_for_terminal(result.text);
}

std::string prove_html(const ProveResult& result, const Attack& attack) {
  if (result.outcome == ProveOutcome::violated) return attack_html(attack);
  std::string body = html_answer(answer_of(result, attack));
  if (!attack.conjecture.note.empty()) body += html_text("p", attack.conjecture.note);
  if (result.failure)
    body += html_text("p", failure_sentence(*result.failure)) +
            rows_html(failure_rows(*result.failure));
  return body + (result.proof
                     ? proof_html(result.text)
                     : html_text("h2", "The search for a counterexample") + attack_html(attack));
}

Json recheck_json(const TheoremProof& proof, const Recheck& result) {
  Json json = check_row(result, "valid for every K, game and parameter that its statement allows");
  if (!result.flaw) json["statement"] = trimmed(proof_for_terminal(statement_text(proof)));
  json["conjecture"] = conjecture_json(proof.conjecture);
  return json;
}

}  // namespace segcheck::app
