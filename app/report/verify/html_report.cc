#include "report/verify/reports.h"

#include "report/draw/math.h"
#include "report/draw/page.h"
#include "report/draw/rule.h"
#include "report/verify/claim_groups.h"
#include "report/verify/claim_sections.h"
#include "report/verify/pictures.h"
#include "report/write/escape.h"
#include "report/write/files.h"

#include <fmt/format.h>

#include <segcheck/paper/methods.h>
#include <algorithm>

namespace segcheck::app {
namespace {

std::string section(const char* id, const std::string& title, const std::string& body) {
  return fmt::format("<section id=\"{}\">{}{}</section>\n", id, html_text("h2", title), body);
}

std::string card(const char* target, const char* tone, const std::string& figure,
                 const std::string& label, const std::string& detail) {
  return fmt::format(R"(<a class="card {}" href="#{}"><b>{} {}</b>{}</a>)", tone, target,
                     escape_markup(figure), escape_markup(label), escape_markup(detail));
}

std::string baseline_card(const Json& results) {
  if (!results.contains("baseline"))
    return card("guide", "absent", "No", "baseline",
                "was compared; --baseline FILE shows what changed.");
  const std::size_t changes = results["baseline"]["differences"].size();
  return card(
      changes > 0 ? "problems" : "guide", changes > 0 ? "bad" : "plain", std::to_string(changes),
      "changed",
      fmt::format("against the {} cases of the baseline.", shown(results["baseline"]["cases"])));
}

std::string first_screen(const Json& results) {
  const Tally tally = tally_of(results);
  std::string out = html_answer({answer_sentence(results)}, tally.other > 0);
  if (results["bound_scale"] != 1)
    out += html_text("p", "Every bound was multiplied by " + compact(results["bound_scale"]) +
                              ", to plant an error.");
  out += R"(<div class="cards">)" +
         card("summary", "good", std::to_string(tally.proved), "proved",
              "for every game and every parameter: " + tally.checks() + ".") +
         card("summary", "plain", std::to_string(tally.hold - tally.proved), "hold",
              "on every game tried, without a proof.") +
         card(tally.refuted > 0 ? "false" : "summary", "open", std::to_string(tally.refuted),
              "false", "as printed, each with a correction.") +
         baseline_card(results) + "</div>\n";
  std::string items;
  for (const std::string& line : problems(results)) items += html_text("li", line);
  return items.empty() ? out : out + "<ul id=\"problems\">" + items + "</ul>\n";
}

std::string navigation(const std::vector<RelatedPage>& pages, bool has_false_statements) {
  std::string out =
      R"(<nav><a href="#tightness">Tightness</a> <a href="#dependencies">Dependencies</a> )";
  if (has_false_statements) out += R"(<a href="#false">False statements</a> )";
  out += R"(<a href="#summary">All claims</a> <a href="#guide">How to read this</a> )";
  for (const RelatedPage& page : pages)
    out += fmt::format(R"(<a href="{}">{}</a> )",
                       page.link.empty() ? "#more" : escape_markup(page.link),
                       escape_markup(page.title));
  return out + "</nav>\n";
}

std::string related_pages(const std::vector<RelatedPage>& pages) {
  std::string out;
  for (const auto& [title, description, link, command] : pages) {
    out +=
        link.empty()
            ? html_text("p",
                        fmt::format(
                            "{}: {} Write that page here, and then run verify again for the link:",
                            title, description)) +
                  html_text("pre", command)
            : fmt::format(R"(<p><a href="{}">{}</a>: {} It comes from a run of its own.</p>)",
                          escape_markup(link), escape_markup(title), escape_markup(description));
  }
  return out;
}

std::string summary_tables(const Json& results) {
  std::string out;
  for (const auto& [title, claims] : grouped_claims(results)) {
    out +=
        html_text("h3", title) +
        R"(<div class="scroll"><table class="claims"><thead><tr><th>claim</th><th>verdict</th><th>cases</th><th>rate tightness</th><th>noise tightness</th></tr></thead><tbody>)";
    for (const Json* claim : claims) {
      const Json& best = (*claim)["tightness"]["best"];
      const std::string id = (*claim)["id"];
      out +=
          fmt::format(
              R"(<tr><td>{}<br><a href="#{}">{}</a></td><td>{}</td><td>{}</td><td>{}</td><td>{}</td></tr>)",
              escape_markup((*claim)["title"]), escape_markup(file_stem(id)), escape_markup(id),
              claim_badge(*claim), shown((*claim)["cases"]), shown_ratio(best["rate"]),
              shown_ratio(best["noise"])) +
          "\n";
    }
    out += "</tbody></table></div>\n";
  }
  return out;
}

std::string reading_guide(const Json& results) {
  Grid classes{{"class of generated case", "cases"}};
  for (const auto& item : results["classes"].items())
    classes.rows.push_back({item.key(), shown(item.value())});
  return html_text("p",
                   "A game is a sum of operators F_i, and x* is where their mean is zero. A claim "
                   "is proved if a proof covers all of its hypotheses. Coq checks some proofs from "
                   "the method to the bound; the others are certificates, checked in rationals, "
                   "and short arguments by hand. It holds "
                   "if no generated or searched game violates it. A "
                   "baseline stores the tightest cases of an earlier run with their values.") +
         html_text("p",
                   "The worst ratio is observed over bound, at the worst start and step. It is "
                   "near 1 for any bound that begins at the starting error, so "
                   "the two terms are measured apart. Rate tightness is the guaranteed exponent "
                   "over the true one or, without an exponent, the share "
                   "that is needed of the terms that grow with distance. Noise tightness is the "
                   "least noise term that would do, over the paper's. "
                   "Above 1, the bound is false.") +
         html_text("p",
                   fmt::format("Cases decided by the exact engine involve no chance. A Monte Carlo "
                               "\"holds\" is evidence, not proof. The chance of a false "
                               "alarm in this whole run is at most {}. Seed {}.",
                               shown(results["false_alarm_probability"]), shown(results["seed"]))) +
         formula_mathml(
             "r_k = |x^k - x*|^2, R_0^2 = r_0, g = F_xi(x^k - gamma_xi F_xi(x^k)); Phat = "
             "E[gamma_xi <g, x^k - x*>], "
             "Ghat = E[gamma_xi^2 Bhat_xi |F_xi(x^k)|^2], sigma_AS^2 = E[gamma_xi^2 "
             "|F_xi(x*)|^2]") +
         html_text("p",
                   "φ(μ) is μ, or 4μ if μ is negative. The mean over k runs from 0 to K. In a "
                   "per-sample inequality, e is x − x*, z and f are the sampled "
                   "operator at x* and at x, and L = 1.") +
         "<details><summary>Classes of generated cases</summary>" + classes.html() + "</details>\n";
}

std::string update_rules() {
  std::string out;
  for (const Algorithm& method : paper_methods())
    out += html_text("h3", method.name() + ": " + method.text().note) + rule_html(method.text());
  return out;
}

}  // namespace

std::string verify_html(const Json& results, const std::vector<Json>& dossiers,
                        const std::vector<RelatedPage>& pages) {
  std::string false_statements;
  std::string details;
  for (const auto& [title, claims] : grouped_claims(results)) {
    details += "<h2 class=\"part\">" + escape_markup(title) + "</h2>\n";
    for (const Json* claim : claims) {
      const Json& dossier = *std::ranges::find_if(
          dossiers, [&](const Json& each) { return each["summary"]["id"] == (*claim)["id"]; });
      details += claim_section(dossier, results);
      if ((*claim)["expected"] == "violated" && claim->contains("counterexample"))
        false_statements += false_statement(dossier);
    }
  }
  std::string body =
      first_screen(results) + navigation(pages, !false_statements.empty()) +
      section("tightness", "How tight each bound is", tightness_picture(results)) +
      section("dependencies", "How the results depend on each other", dependency_picture(results));
  if (!false_statements.empty())
    body +=
        section("false", "False as printed",
                html_text("p", "A hypothesis that only one of the two forms has is underlined.") +
                    false_statements);
  body += section("summary", "All claims", summary_tables(results)) +
          section("more", "Other papers, and this paper's experiments", related_pages(pages)) +
          section("methods", "The methods", update_rules()) +
          section("guide", "How to read this", reading_guide(results)) + details;
  return html_page("Stochastic extragradient: bounds against the truth", body);
}

}  // namespace segcheck::app
