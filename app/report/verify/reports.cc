#include "report/verify/reports.h"

#include "report/verify/dossier.h"
#include "report/write/escape.h"
#include "report/write/grid.h"
#include "report/write/junit.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace segcheck::app {
namespace {

std::string trouble_of(const Json& summary) { return summary.value("reason", ""); }

std::vector<std::string> baseline_differences(const Json& results) {
  if (!results.contains("baseline")) return {};
  return results["baseline"]["differences"].get<std::vector<std::string>>();
}

std::string proof_label(const Json& summary) {
  const Json& by = summary["checked_by"];
  return by.is_null()          ? "none"
         : by == "coq"         ? "proved in Coq"
         : by == "certificate" ? "proved by a certificate"
                               : "proved, partly by hand";
}

/// The counts behind the outcome.
std::string headline(const Json& results) {
  const Tally tally = tally_of(results);
  std::vector<std::string> parts;
  if (!results["claims"].empty())
    parts.push_back(
        fmt::format("Claims that hold: {}. Refuted as printed: {}. Not as expected: {}. Proved for "
                    "every parameter: {}, of which {}.",
                    tally.hold, tally.refuted, tally.other, tally.proved, tally.checks()));
  if (results.contains("baseline")) {
    parts.push_back(fmt::format("Baseline cases replayed: {}. Differences: {}.",
                                shown(results["baseline"]["cases"]),
                                baseline_differences(results).size()));
  }
  return fmt::format("{}", fmt::join(parts, " "));
}

Grid summary_grid(const Json& results) {
  Grid grid{{"claim", "verdict", "cases", "worst ratio", "rate: random", "searched",
             "noise: random", "searched", "slack term", "proof"}};
  for (const Json& claim : results["claims"]) {
    const Json& random = claim["tightness"]["random"];
    const Json& searched = claim["tightness"]["searched"];
    grid.rows.push_back({claim["id"], verdict_label(claim), shown(claim["cases"]),
                         shown_ratio(claim["worst_ratio"]), shown_ratio(random["rate"]),
                         shown_ratio(searched["rate"]), shown_ratio(random["noise"]),
                         shown_ratio(searched["noise"]),
                         claim["slack_term"].is_null() || claim["verdict"] != "holds"
                             ? "-"
                             : claim["slack_term"].get<std::string>(),
                         proof_label(claim)});
  }
  return grid;
}

}  // namespace

std::string Tally::checks() const {
  return fmt::format("{} in Coq, {} by certificates alone and {} with steps by hand", in_coq,
                     by_certificate_alone, proved - in_coq - by_certificate_alone);
}

Tally tally_of(const Json& results) {
  Tally tally;
  for (const Json& claim : results["claims"]) {
    const bool is_troubled = !trouble_of(claim).empty();
    ++(is_troubled ? tally.other : claim["verdict"] == "holds" ? tally.hold : tally.refuted);
    if (is_troubled || claim["checked_by"].is_null()) continue;
    ++tally.proved;
    if (claim["checked_by"] == "coq") ++tally.in_coq;
    if (claim["checked_by"] == "certificate") ++tally.by_certificate_alone;
  }
  return tally;
}

std::string answer_sentence(const Json& results) {
  const auto [hold, proved, in_coq, by_certificate_alone, refuted, other] = tally_of(results);
  const std::size_t changes = baseline_differences(results).size();
  if (results["outcome"] != "as expected")
    return fmt::format(
        "{}: {} of {} claims {} not as expected{}.",
        results["outcome"] == "failed" ? "FAILED" : "Undecided", other, results["claims"].size(),
        other == 1 ? "is" : "are",
        changes > 0 ? ", and the baseline differs in " + counted(changes, "place") : "");
  if (results["claims"].empty()) return "All is as expected: nothing changed against the baseline.";
  return fmt::format("All is as expected: {} {}, {} of them proved, and {} {} false as printed.",
                     hold, hold == 1 ? "claim holds" : "claims hold", proved, refuted,
                     refuted == 1 ? "is" : "are");
}

std::vector<std::string> problems(const Json& results) {
  std::vector<std::string> lines;
  for (const Json& claim : results["claims"]) {
    if (!trouble_of(claim).empty())
      lines.push_back(claim["id"].get<std::string>() + ": " + trouble_of(claim));
  }
  for (const std::string& difference : baseline_differences(results))
    lines.push_back("baseline: " + difference);
  return lines;
}

std::string verdict_label(const Json& summary) {
  if (summary.contains("faults")) return "segcheck failed";
  if (summary["solver"]["disagrees"] != 0) return "solver disagrees";
  return summary["verdict"] == "violated" && summary["expected"] == "violated"
             ? "violated, as expected"
             : summary["verdict"].get<std::string>();
}

std::string verify_text(const Json& results) {
  std::string out = answer_sentence(results) + "\n";
  for (const std::string& line : problems(results)) out += printable(line) + "\n";
  if (!results["claims"].empty()) out += "\n" + summary_grid(results).text() + "\n";
  return out + headline(results) + "\n";
}

std::string verify_markdown(const Json& results) {
  std::string out = fmt::format("# segcheck verify: {}\n\n{}\n\n",
                                results["outcome"].get<std::string>(), headline(results));
  for (const std::string& line : problems(results)) out += "- " + escape_markdown(line) + "\n";
  if (!problems(results).empty()) out += "\n";
  return out + summary_grid(results).markdown() +
         fmt::format(
             "\nRate and noise are the share of each term of the bound that the tightest case "
             "needs; above 1, the bound is false. "
             "Seed {}. The chance of a false alarm is at most {}.\n",
             shown(results["seed"]), shown(results["false_alarm_probability"]));
}

std::string verify_junit(const Json& results, const std::vector<Json>& dossiers,
                         double baseline_seconds) {
  std::vector<TestOutcome> tests;
  for (const Json& dossier : dossiers) {
    const Json& claim = dossier["summary"];
    tests.push_back({claim["id"], trouble_of(claim),
                     fmt::format("{} on {} cases; worst ratio {}", verdict_label(claim),
                                 shown(claim["cases"]), shown_ratio(claim["worst_ratio"])),
                     conclusion_in(claim) != Conclusion::failed, dossier["seconds"]});
  }
  if (results.contains("baseline"))
    tests.push_back({"baseline", fmt::format("{}", fmt::join(baseline_differences(results), "\n")),
                     "", false, baseline_seconds});
  return junit_xml("segcheck.verify", tests);
}

}  // namespace segcheck::app
