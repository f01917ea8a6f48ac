#include "report/verify/claim_sections.h"

#include "read/case_reader.h"
#include "report/draw/case_rows.h"
#include "report/draw/math.h"
#include "report/draw/page.h"
#include "report/draw/plot.h"
#include "report/verify/claim_groups.h"
#include "report/verify/dossier.h"
#include "report/verify/reports.h"
#include "report/write/escape.h"
#include "report/write/files.h"

#include <segcheck/paper/proofs/lemmas.h>

#include <fmt/format.h>

#include <algorithm>

namespace segcheck::app {
namespace {

/// Those that `other` lacks are marked.
std::string hypotheses_html(const Claim& claim, const Claim& other) {
  const std::vector<Hypothesis> others = other.hypotheses();
  std::string items;
  for (const Hypothesis& hypothesis : claim.hypotheses()) {
    const bool is_shared = std::ranges::count(others, hypothesis.text, &Hypothesis::text) > 0;
    items += fmt::format("<li{}>{}</li>", is_shared ? "" : R"( class="differs")",
                         hypothesis_html(hypothesis.text));
  }
  return R"(<ul class="hypotheses">)" + items + "</ul>\n";
}

std::string coverage(const Json& summary) {
  const Json& solver = summary["solver"];
  std::string text = fmt::format(
      "{} cases: {} decided exactly and {} by Monte Carlo. The search made {} evaluations.",
      shown(summary["cases"]), shown(summary["engines"]["exact"]),
      shown(summary["engines"]["monte-carlo"]), shown(summary["search_evaluations"]));
  if (solver["agrees"] != 0)
    text += fmt::format(" The solver agreed with the exact expectation on {} cases.",
                        shown(solver["agrees"]));
  if (solver["undecided"] != 0)
    text += fmt::format(" On {}, heavy tails left that undecided.", shown(solver["undecided"]));
  if (summary.contains("counterexample")) {
    text += summary["found_by"].is_null()
                ? " Only the stored counterexample refutes it in this run."
                : " It was refuted by " + summary["found_by"].get<std::string>() + " unaided.";
  }
  const Json& best = summary["tightness"]["best"];
  if (!summary["slack_term"].is_null() && summary["verdict"] == "holds") {
    const Json& random = summary["tightness"]["random"];
    text += fmt::format(
        " The tightest cases need {} of the rate term and {} of the noise term; before the search, "
        "{} and {}.",
        shown_ratio(best["rate"]), shown_ratio(best["noise"]), shown_ratio(random["rate"]),
        shown_ratio(random["noise"]));
  }
  return html_text("p", text);
}

std::string chain_part(const Json& summary) {
  std::string items;
  for (const Json& step : summary["proof_chain"]) {
    const std::string name = step["name"];
    if (step["by"] == "hand") {
      items += html_text(
          "li", "By hand, in docs/how-it-works/paper-proofs.md, and checked by no computer: " +
                    name + ".");
      continue;
    }
    const StepLemma& lemma = *find_lemma(name);
    const RationalPolynomial whole =
        lemma.is_over_alpha ? RationalPolynomial(StepVariable::alpha) : 1;
    items += "<li>" +
             escape_markup(fmt::format(
                 "By the certificate {}, checked in rationals on {} box{}, with c = {}:",
                 step["file"].get<std::string>(), shown(step["boxes"]),
                 step["boxes"] == 1 ? "" : "es", (whole * lemma.constant).text())) +
             formula_mathml(lemma.inequality) + "</li>";
  }
  return "<ol>" + items + "</ol>\n";
}

std::string proof_part(const Json& summary) {
  const Json& by = summary["checked_by"];
  if (by.is_null())
    return html_text("p",
                     "It has no proof here: " + summary["proof_note"].get<std::string>() + ".");
  if (by != "coq")
    return html_text("h4", by == "certificate"
                               ? "Proved for every operator and every parameter, by certificates "
                                 "alone"
                               : "Proved for every operator and every parameter, by certificates "
                                 "and steps by hand") +
           chain_part(summary);
  std::string in_coq =
      html_text("h4", "Proved for every parameter, and checked by Coq to the end") +
      html_text("p", fmt::format("It is {} in coq/Statements.v. scripts/check-coq checks that "
                                 "proof, which this run did not repeat.",
                                 summary["coq_statement"].get<std::string>()));
  if (!summary.contains("proof_chain")) return in_coq;
  return in_coq +
         html_text("p",
                   "Coq's statement takes any sampling with finitely many outcomes. This shorter "
                   "proof takes any other too:") +
         chain_part(summary);
}

std::string certificate_part(const Json& section) {
  Grid points{section["point_fields"].get<std::vector<std::string>>()};
  for (const Json& p : section["points"])
    points.rows.push_back({p[0], p[1], p[2], p[3], p[4], shown(p[5], 6), shown(p[6], 6)});
  std::string out =
      html_text("h4", "The best constant, at single points") +
      html_text("p", fmt::format(
                         "A certificate gives the least c in this inequality at each of the {} "
                         "parameter values below. At {} of them it is no larger than the paper's. "
                         "These constants hold at those values alone: a grid is not a continuum.",
                         points.rows.size(), shown(section["proved"]))) +
      formula_mathml(section["inequality"]);
  for (const Json& check : section["cross_check"]) {
    out += html_text("p", fmt::format("Cross-check: a searched game needs {} of the paper's "
                                      "constant, and certificates at its own constants allow {}.",
                                      shown(check["searched"], 4), shown(check["certified"], 4)));
  }
  return out + "<details><summary>Parameter values</summary>" + points.html() + "</details>\n";
}

}  // namespace

std::string claim_badge(const Json& summary) {
  if (conclusion_in(summary) == Conclusion::failed)
    return html_badge(verdict_label(summary), "bad");
  if (conclusion_in(summary) == Conclusion::undecided) return html_badge("undecided", "open");
  if (summary["verdict"] == "violated") return html_badge("false as printed", "open");
  return summary["proof"] == "proved" ? html_badge("proved", "good") : html_badge("holds", "plain");
}

std::string false_statement(const Json& dossier) {
  const Json& summary = dossier["summary"];
  const Claim& printed = *find_claim(summary["id"].get<std::string>());
  const Claim& corrected = *find_claim(printed.id.substr(0, printed.id.rfind(':')));
  const auto form = [](const char* heading, const Claim& claim, const Claim& other) {
    return "<div>" + html_text("h4", heading) + html_note(claim.title + ".") +
           formula_mathml(claim.formula) + hypotheses_html(claim, other) + "</div>";
  };
  const Case counterexample =
      case_from_json(Node(dossier["files"][summary["counterexample"].get<std::string>()]));
  return fmt::format(
      R"(<article id="false-{0}"><h3>{1} <a class="note" href="#{0}">{2}</a></h3><div class="sides">{3}{4}<div>{5}{6}{7}</div></div></article>)",
      escape_markup(file_stem(printed.id)), escape_markup(result_name(result_of(printed.id))),
      escape_markup(printed.id), form("As printed", printed, corrected),
      form("Corrected", corrected, printed), html_text("h4", "Counterexample"),
      html_note(summary["detail"].get<std::string>() + "."), rows_html(case_rows(counterexample)));
}

std::string claim_section(const Json& dossier, const Json& results) {
  const Json& summary = dossier["summary"];
  const Claim& claim = *find_claim(summary["id"].get<std::string>());
  std::string out =
      fmt::format("<section id=\"{}\"><h3>{}: {} {}</h3>\n", escape_markup(file_stem(claim.id)),
                  escape_markup(result_name(result_of(claim.id))), escape_markup(claim.title),
                  claim_badge(summary)) +
      html_note(claim.id) + formula_mathml(claim.formula) + hypotheses_html(claim, claim) +
      coverage(summary);
  if (summary.contains("faults")) out += html_text("p", summary.value("reason", "") + ".");
  const bool refuted = summary.contains("counterexample");
  std::string plots;
  for (const Json& figure : dossier["figures"]) plots += figure_svg(figure_from_json(figure));
  plots += histogram_svg(summary["spread"]);
  if (dossier.contains("certificate_figure"))
    plots += figure_svg(figure_from_json(dossier["certificate_figure"]));
  out += html_plots(plots);
  if (refuted || summary.contains("tightest")) {
    std::vector<std::string> command{
        "segcheck", "check", summary[refuted ? "counterexample" : "tightest"], "--claim", claim.id};
    if (results["bound_scale"] != 1)
      command.insert(command.end(), {"--scale-bounds", compact(results["bound_scale"])});
    out += html_text("p", fmt::format("{} ({}) replays, from the folder that verify wrote, with:",
                                      refuted ? "The counterexample" : "The tightest case",
                                      summary["detail"].get<std::string>())) +
           html_text("pre", shell_command(command));
  }
  out += proof_part(summary);
  if (summary.contains("certificates")) out += certificate_part(summary["certificates"]);
  return out + "<p class=\"note\"><a href=\"#summary\">Back to the summary</a></p></section>\n";
}

}  // namespace segcheck::app
