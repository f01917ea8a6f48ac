#include "report/verify/dossier.h"

#include "report/certificate_files.h"
#include "report/draw/plot.h"
#include "report/write/escape.h"
#include "report/write/files.h"

#include <segcheck/paper/proofs/certificate.h>
#include <segcheck/paper/proofs/chains.h>

#include <fmt/format.h>

namespace segcheck::app {
namespace {

Figure certificate_figure(const std::vector<GridPoint>& grid) {
  const std::string alpha = grid[0].operators.alpha;
  const bool several = alpha != grid.back().operators.alpha;
  Figure figure{"Best noise constant" + (several ? " at alpha = " + alpha : ""),
                "gamma over its limit", "constant c", false, false};
  const double paper = grid[0].result.paper_constant;
  figure.series.push_back(
      {.name = "the paper's", .x = {0, 1}, .y = {paper, paper}, .is_bound = true, .group = 6});
  for (const GridPoint& point : grid) {
    if (point.operators.alpha != alpha) continue;
    const std::string name =
        "mu = " + point.operators.mu +
        (point.operators.delta == "0" ? "" : ", delta/b = " + point.operators.delta);
    if (figure.series.back().name != name)
      figure.series.push_back({.name = name, .x = {}, .y = {}, .group = count(figure.series) - 1});
    figure.series.back().x.push_back(point.step_fraction);
    figure.series.back().y.push_back(point.result.best_constant.value_or(NAN));
  }
  return figure;
}

void add_certificates(const ClaimFindings& findings, Json& dossier) {
  const std::vector<GridPoint>& grid = findings.grid;
  Json section{{"inequality", grid[0].result.inequality},
               {"proved", 0},
               {"points", Json::array()},
               {"cross_check", Json::array()}};
  for (const auto& [operators, fraction, outcome] : grid) {
    section["proved"] = section["proved"].get<int>() + (outcome.proved ? 1 : 0);
    section["points"].push_back(
        Json::array({operators.mu, operators.delta, operators.gamma, operators.alpha,
                     outcome.proved ? "proved" : "unproved", or_null(outcome.best_constant),
                     outcome.paper_constant}));
  }
  section["point_fields"] = {"mu",      "delta/b",       "gamma",         "alpha",
                             "verdict", "best_constant", "paper_constant"};
  for (const CrossCheck& check : findings.cross_checks)
    section["cross_check"].push_back({{"searched", check.searched},
                                      {"certified", check.certified},
                                      {"consistent", check.is_consistent()}});
  dossier["summary"]["certificates"] = section;
  dossier["certificate_figure"] = figure_json(certificate_figure(grid));
}

void add_proof(const Claim& claim, const ClaimFindings& findings, Json& dossier) {
  Json steps = Json::array();
  for (const RegionProof* proof : findings.proofs) {
    const std::string& lemma = proof->lemma;
    const std::string file = "proofs/" + file_stem(lemma) + ".certificate.json";
    dossier["files"][file] = certificate_json(*proof);
    steps.push_back({{"by", "certificate"},
                     {"name", lemma},
                     {"file", file},
                     {"boxes", std::ranges::count(proof->boxes, false, &ProofBox::is_outside)}});
  }
  for (const std::string& argument : chain_of(claim.id).arguments)
    steps.push_back({{"by", "hand"}, {"name", argument}});
  dossier["summary"]["proof_chain"] = steps;
}

/// Only the first few are listed, since one fault may strike every case.
void add_faults(const Claim& claim, const std::vector<CampaignFault>& faults, Json& dossier) {
  constexpr int most_listed = 5;
  Json& summary = dossier["summary"];
  summary["fault_count"] = faults.size();
  for (int i = 0; i < std::min(count(faults), most_listed); ++i) {
    const auto& [stage, cause, input] = faults[i];
    Json& entry =
        summary["faults"].emplace_back(Json{{"stage", stage}, {"cause", printable(cause)}});
    if (!input) continue;
    const std::string path = fmt::format("faults/{}.{}.json", file_stem(claim.id), i + 1);
    entry["case"] = path;
    if (i == 0) summary["reason"] = summary["reason"].get<std::string>() + "; the case is " + path;
    dossier["files"][path] = case_json(*input, "segcheck failed on this case of " + claim.id);
  }
}

Json slack_term(const Tightness& best) {
  if (!best.rate || !best.noise) return nullptr;
  return *best.rate < *best.noise ? "rate" : "noise";
}

Json summary_of(const Claim& claim, const ClaimResult& result) {
  Tightness best = result.random;
  best.raise_to(result.searched);
  if (result.counterexample) best.raise_to(result.counterexample->assessment.tightness);
  Json classes = Json::object();
  for (int i = 0; i < count(result.classes); ++i) {
    if (result.classes[i] > 0) classes[case_class_names()[i]] = result.classes[i];
  }
  return {{"id", claim.id},
          {"title", claim.title},
          {"verdict", name_of(result.verdict)},
          {"expected", claim.is_printed() ? "violated" : "holds"},
          {"cases", result.cases},
          {"engines",
           {{"exact", result.cases - result.sampled_cases}, {"monte-carlo", result.sampled_cases}}},
          {"inconclusive_cases", result.inconclusive_cases},
          {"worst_ratio", result.worst_ratio},
          {"tightness",
           {{"random", tightness_json(result.random)},
            {"searched", tightness_json(result.searched)},
            {"best", tightness_json(best)}}},
          {"slack_term", slack_term(best)},
          {"search_evaluations", result.evaluations},
          {"solver",
           {{"agrees", result.agreeing},
            {"undecided", result.undecided},
            {"disagrees", result.disagreeing}}},
          {"classes", classes},
          {"spread", ratio_histogram(result.spread)},
          {"note", result.note}};
}

}  // namespace

Json claim_dossier(const Claim& claim, const ClaimFindings& findings) {
  const ClaimResult& result = findings.result;
  Json dossier{{"summary", summary_of(claim, result)},
               {"files", Json::object()},
               {"figures", Json::array()},
               {"baseline", Json::array()}};
  const std::string stem = file_stem(claim.id);
  const auto save = [&](const char* key, const std::string& path, const Case& input,
                        const std::string& note) {
    dossier["summary"][key] = path;
    dossier["files"][path] = case_json(input, note);
  };
  if (result.counterexample) {
    save("counterexample", "counterexamples/" + stem + ".json", result.counterexample->input,
         "Refutes " + claim.id);
    dossier["summary"]["found_by"] = result.found_by.empty() ? Json() : Json(result.found_by);
  } else if (!result.tightest.empty()) {
    save("tightest", "cases/" + stem + ".json", result.tightest[0].input,
         "The tightest case found for " + claim.id);
  }
  if (result.disagreement)
    save("disagreement", "disagreements/" + stem + ".json", *result.disagreement, result.note);
  if (!result.tightest.empty()) dossier["summary"]["detail"] = result.tightest[0].assessment.detail;
  for (const Found& found : result.tightest) {
    if (found.assessment.figure) {
      dossier["figures"].push_back(figure_json(*found.assessment.figure));
      dossier["summary"]["curve"] = "curves/" + stem + ".csv";
    }
    if (found.assessment.engine != Engine::exact) continue;
    const Json judged = assessment_json(claim.id, found.assessment);
    dossier["baseline"].push_back({{"claim", claim.id},
                                   {"verdict", judged["verdict"]},
                                   {"parts", judged.value("parts", Json::object())},
                                   {"tightness", tightness_json(found.assessment.tightness)},
                                   {"case", case_json(found.input)}});
  }
  if (!findings.grid.empty()) add_certificates(findings, dossier);
  if (!findings.proofs.empty()) add_proof(claim, findings, dossier);
  Json& summary = dossier["summary"];
  summary["outcome"] = name_of(findings.conclusion);
  if (findings.conclusion != Conclusion::as_expected)
    summary["reason"] = printable(findings.reason);
  if (!result.faults.empty()) add_faults(claim, result.faults, dossier);
  const std::string& unproved = findings.unproved;
  summary["proof"] = unproved.empty() ? "proved" : "none";
  if (unproved.empty())
    summary["proof_by"] =
        chain_of(claim.id).arguments.empty() ? "certificate" : "certificate and hand";
  else
    summary["proof_note"] = unproved;
  if (!findings.coq_statement.empty()) summary["coq_statement"] = findings.coq_statement;
  summary["checked_by"] =
      findings.coq_statement.empty() ? summary.value("proof_by", Json()) : Json("coq");
  return dossier;
}

}  // namespace segcheck::app
