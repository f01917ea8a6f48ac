#include "report/certify_report.h"
#include <fmt/format.h>
#include <segcheck/paper/proofs/chains.h>
#include <segcheck/paper/proofs/lemmas.h>
#include "report/class_text.h"
#include "report/draw/case_rows.h"
#include "report/draw/latex_proof.h"
#include "report/draw/math.h"
#include "report/draw/page.h"
#include "report/draw/rule.h"
#include "report/draw/to_json.h"
#include "report/write/escape.h"
#include "report/write/grid.h"

namespace segcheck::app {
namespace {

void append_note(Json& json, const std::string& note) {
  if (note.empty()) return;
  json["note"] = json.contains("note") ? json["note"].get<std::string>() + "; " + note : note;
}

Json certification_json(const Certification& result) {
  return {{"id", result.id},
          {"verdict", result.proved ? "proved" : "unproved"},
          {"paper_constant", result.paper_constant},
          {"best_constant", or_null(result.best_constant)},
          {"within_hypotheses", result.within_hypotheses},
          {"inequality", formula_text(result.inequality)}};
}

Grid certification_table(const Json& claims) {
  Grid grid{{"claim", "verdict", "paper's constant", "best constant", "note"}};
  for (const Json& c : claims)
    grid.rows.push_back({c["id"], c["verdict"], shown(c["paper_constant"], 6),
                         shown(c["best_constant"], 6), c.value("note", "")});
  return grid;
}

/// Saves it if there is one, and returns its entry in `worst_games`.
Json saved_game(const std::optional<ExampleGame>& game, const std::string& name, const char* key,
                OutputFiles& files) {
  if (!game) return nullptr;
  const std::string file = name + "-game.json";
  files.add(file,
            pretty(case_json(game->input,
                             fmt::format("The {} game found in the class, with V = 1", name))));
  Json json{{"file", file}};
  if (key != nullptr) json[key] = game->value;
  return json;
}

Json worst_games_json(const WorstGames& worst, OutputFiles& files) {
  return {{"unstable", saved_game(worst.unstable, "unstable", nullptr, files)},
          {"slowest", saved_game(worst.slowest, "slowest", "rate", files)},
          {"noisiest", saved_game(worst.noisiest, "noisiest", "floor", files)}};
}

std::string comparison_text(const Json& guarantee, const Json& games) {
  const auto real = [&](const char* game, const char* key) {
    return games[game].is_null() ? "-" : shown(games[game][key], 6);
  };
  const auto file = [&](const char* game) -> std::string {
    return games[game].is_null() ? "" : games[game]["file"];
  };
  const auto proved = [&](const char* key) {
    return guarantee.is_null() ? "-" : shown(guarantee[key], 6);
  };
  if (!games["unstable"].is_null())
    return "On a game in the class it diverges or never forgets its start, so no guarantee "
           "exists: " +
           file("unstable") + "\n";
  return Grid{{"", "guaranteed", "worst game found", "file"},
              {{"rate at V = 0", proved("best_rate"), real("slowest", "rate"), file("slowest")},
               {"floor over V", proved("floor"), real("noisiest", "floor"), file("noisiest")}}}
      .text();
}

std::string class_text(const MethodClass& of) {
  return fmt::format("{}{}, in the {} model{}", method_text({of}),
                     of.is_plain() ? ", at L = 1, mu = " + shown_exactly(of.mu) : "",
                     name_of(of.oracle),
                     of.delta == 0 ? "" : " with delta / b = " + shown_exactly(of.delta));
}

/// For a class that class_text does not describe whole.
std::string further_assumptions(const MethodClass& of) {
  return of.is_plain() ? "" : assumptions_text(of) + " ";
}

/// A step that is found by its rate at V = 0 may be a poor one with noise.
void warn_of_floor(const CertifyResult& result, Json& json, std::string& text) {
  if (!result.quieter) return;
  const GuaranteeNumbers& own = result.guarantee->proof.numbers;
  const GuaranteeNumbers& other = result.quieter->numbers;
  json["warning"] = fmt::format(
      "this step was chosen by its rate at V = 0, and its floor is poor. At gamma = {} the floor "
      "is {}, "
      "{:.3g} times lower, with the rate {}",
      shown_exactly(result.quieter->of.gamma), shown_exactly(other.floor),
      Rational(own.floor / other.floor).convert_to<double>(), shown_exactly(other.rate));
  text += "Warning: " + json["warning"].get<std::string>() + ".\n";
}

std::string guarantee_text(const GuaranteeProof& proof) {
  const GuaranteeNumbers& numbers = proof.numbers;
  return fmt::format(
      "E|x^K - x*|^2 <= {}(1 - {})^K R0^2{}",
      numbers.factor == 1 ? "" : shown_exactly(numbers.factor) + " ", shown_exactly(numbers.rate),
      proof.allows_noise ? " + " + shown_exactly(numbers.floor) + " V" : ", if V = 0");
}

/// `text` begins with a paragraph that is the answer.
std::string certify_html(const Algorithm& method, const std::string& text, const Json& json) {
  const std::size_t end = std::min(text.find("\n\n"), text.size());
  std::string body = html_answer({text.substr(0, end)});
  if (const Json& guarantee = json["guarantee"]; !guarantee.is_null())
    body += formula_mathml(fmt::format("E[|x^K - x*|^2] <= {}(1 - rate)^K R_0^2 + floor V",
                                       guarantee["factor"] == 1 ? "" : "factor ")) +
            rows_html({{"rate", shown(guarantee["rate"], 6)},
                       {"floor", shown(guarantee["floor"], 6)},
                       {"factor", shown(guarantee["factor"], 6)}});
  if (end < text.size())
    body += html_text("h2", "Against example games") + html_text("pre", text.substr(end + 2));
  body += html_text("h2", "The update rule") + rule_html(method.text());
  if (!json["claims"].empty())
    body += html_text("h2", "The paper's lemmas at this point") +
            certification_table(json["claims"]).html();
  return html_page("A guarantee for " + method.name(), body);
}

Json lemma_json(const LemmaFinding& finding, OutputFiles& files) {
  const Certification& result = finding.certification;
  Json json = certification_json(result);
  if (result.certificate) {
    json["certificate"] = file_stem(result.id) + ".certificate.json";
    files.add(json["certificate"].get<std::string>(),
              pretty(certificate_json(*result.certificate)));
  }
  if (!result.within_hypotheses) json["note"] = "outside the paper's hypotheses";
  json["best_is_least"] = result.best_is_least;
  append_note(json, result.note);
  if (!finding.worst_case) return json;
  const auto& [game, assessment] = *finding.worst_case;
  const std::string name = file_stem(result.id) + ".worst-case.json";
  files.add(name, pretty(case_json(game, "From the worst case of the program for " + result.id)));
  json["worst_case"] = {
      {"file", name}, {"verdict", name_of(assessment.verdict)}, {"detail", assessment.detail}};
  append_note(
      json,
      fmt::format("a game from its worst case {} it: {}",
                  assessment.verdict == Verdict::violated ? "violates" : "does not violate", name));
  return json;
}

Json guarantee_json(const Guarantee& guarantee, OutputFiles& files) {
  const GuaranteeNumbers& numbers = guarantee.proof.numbers;
  files.add("guarantee.certificate.json", pretty(certificate_json(guarantee.proof)));
  files.add("best-rate.certificate.json", pretty(certificate_json(*guarantee.fastest)));
  files.add("proof.tex", latex_proof(guarantee.proof));
  return {{"rate", numbers.rate.convert_to<double>()},
          {"floor", numbers.floor.convert_to<double>()},
          {"factor", numbers.factor.convert_to<double>()},
          {"best_rate", guarantee.fastest->numbers.rate.convert_to<double>()},
          {"window", guarantee.proof.window.span},
          {"certificate", "guarantee.certificate.json"},
          {"latex", "proof.tex"}};
}

}  // namespace

CertifyReport certify_report(const CertifyRequest& request, const CertifyResult& result,
                             OutputFiles& files) {
  Json json{{"format", current_format},
            {"parameters",
             {{"method", printable(request.method.name())},
              {"mu", request.mu},
              {"gamma", result.gamma},
              {"alpha", result.alpha},
              {"delta", request.delta},
              {"batch", request.batch},
              {"oracle", name_of(result.of.oracle)}}},
            {"claims", Json::array()},
            {"guarantee", result.guarantee ? guarantee_json(*result.guarantee, files) : Json()}};
  json["parameters"].update(class_flags_json(result.of));
  std::string text;
  if (result.guarantee) {
    text = fmt::format("Proved for {}:\n  {}\n{} proof.tex has the proof.\n", class_text(result.of),
                       guarantee_text(result.guarantee->proof),
                       further_assumptions(result.of) + noise_text(result.of));
    warn_of_floor(result, json, text);
  } else {
    const std::string reason =
        result.obstacle.empty()
            ? "no quadratic Lyapunov function was found for " + class_text(result.of)
            : result.obstacle;
    json["note"] = reason;
    text = printable("No guarantee: " + reason + ".\n");
  }
  if (result.obstacle.empty()) {
    json["worst_games"] = worst_games_json(result.worst, files);
    text += "\n" + comparison_text(json["guarantee"], json["worst_games"]);
  }
  for (const LemmaFinding& finding : result.lemmas.value_or(std::vector<LemmaFinding>()))
    json["claims"].push_back(lemma_json(finding, files));
  files.add("results.json", pretty(json));
  files.add("report.html", certify_html(request.method, text, json));
  return {text + (result.lemmas ? "\n" + certification_table(json["claims"]).text() : ""), json};
}

Json check_row(const Recheck& result, const std::string& note) {
  return {{"id", result.id},           {"verdict", result.is_proved ? "proved" : "unproved"},
          {"paper_constant", nullptr}, {"best_constant", nullptr},
          {"valid", !result.flaw},     {"note", result.flaw ? "rejected: " + *result.flaw : note}};
}

Json recheck_json(const Certificate& certificate, const Recheck& result) {
  const OperatorClass& c = certificate.operators;
  const std::string where =
      fmt::format("valid at mu = {}, gamma = {}, alpha = {}, delta = {}, b = {}", c.mu, c.gamma,
                  c.alpha, c.delta, c.batch);
  Json json = certification_json(result.certification);
  json.update({{"valid", !result.flaw},
               {"parameters", class_json(c)},
               {"note", result.flaw ? "rejected: " + *result.flaw : where}});
  append_note(json, result.certification.note);
  if (result.is_proved && !result.added_part.empty())
    append_note(json, "the file lacks its part " + result.added_part + ", which was proved anew");
  return json;
}

Json recheck_json(const RegionProof& proof, const Recheck& result) {
  const StepLemma* lemma = find_lemma(proof.lemma);
  if (lemma == nullptr) return check_row(result, "");
  const auto boxes = std::ranges::count(proof.boxes, false, &ProofBox::is_outside);
  Json json = check_row(
      result,
      fmt::format("valid for {}, in {} box{}, with the constant {}{}",
                  result.is_narrower ? "steps up to Theorem F.1's limit, and not up to Section 4's"
                                     : "every parameter",
                  boxes, boxes == 1 ? "" : "es", proof.constant.text(),
                  result.is_proved ? "" : ", but the claim has " + lemma->constant.text()));
  json["inequality"] = formula_text(lemma->inequality);
  if (!chain_of(proof.lemma).arguments.empty())
    append_note(json, "it proves one step, and the rest of the claim is by hand");
  for (const std::string& part : lemma->other_parts)
    append_note(json, "the claim also needs the certificate of " + part);
  return json;
}

Json recheck_json(const GuaranteeProof& proof, const Recheck& result) {
  Json json = check_row(result, further_assumptions(proof.of) +
                                    (proof.of.is_plain() ? "valid for " : "It is valid for ") +
                                    class_text(proof.of) + ": " + guarantee_text(proof));
  json["parameters"] = class_json(proof.of);
  return json;
}

Json recheck_json(const WorstCaseProof& proof, const Recheck& result) {
  const WorstCaseProblem& problem = proof.problem;
  Json json =
      check_row(result, fmt::format("{} It is valid for {}, with V = {} in the {} model: at K = "
                                    "{}, the {} value of {} is at most {}",
                                    assumptions_text(problem.of), method_text(problem),
                                    shown_exactly(problem.variance), name_of(problem.of.oracle),
                                    problem.steps, statistic_names[static_cast<int>(problem.over)],
                                    printable(problem.quantity), text_of(proof.bound)));
  json["parameters"] = problem_json(problem);
  json["upper"] = result.flaw ? Json() : Json(proof.bound.convert_to<double>());
  return json;
}

std::string rechecks_text(const Json& claims) {
  const auto valid =
      std::ranges::count_if(claims, [](const Json& each) { return each["valid"] == true; });
  const auto proving =
      std::ranges::count_if(claims, [](const Json& each) { return each["verdict"] == "proved"; });
  std::string statements;
  for (const Json& each : claims) {
    if (each.contains("statement"))
      statements += fmt::format("\n{} proves:\n{}\n", printable(each["file"]),
                                each["statement"].get<std::string>());
  }
  return fmt::format("Valid certificates: {} of {}. Those that prove their claim: {}.\n\n", valid,
                     claims.size(), proving) +
         certification_table(claims).text() + statements;
}

}  // namespace segcheck::app
