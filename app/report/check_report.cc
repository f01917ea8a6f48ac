#include "report/check_report.h"

#include "report/advice_report.h"
#include "report/answer_lines.h"
#include "report/draw/page.h"
#include "report/draw/plot.h"
#include "report/draw/rule.h"
#include "report/write/escape.h"
#include "report/write/grid.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <segcheck/method/program.h>
#include <segcheck/paper/methods.h>
#include <algorithm>
#include <map>
#include <utility>

namespace segcheck::app {
namespace {

/// Those of the names that `values` has.
std::string listed(const Json& values, const std::vector<std::string>& names) {
  std::vector<std::string> parts;
  for (const std::string& name : names) {
    if (!values.contains(name)) continue;
    const bool is_infinite = std::isinf(values[name].get<double>());
    parts.push_back(name + " = " + (is_infinite ? "infinity" : shown(values[name], 6)));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string steps_text(const Json& result) {
  const Json& c = result["constants"];
  const Json& source = result["gamma_source"];
  const std::string chosen_by =
      source == "method" ? " (the method's own)"
      : source != "default"
          ? ""
          : " (" +
                paper_name_for(c.contains("delta") ? OracleModel::noise : OracleModel::components) +
                "'s default)";
  std::vector<std::string> names;
  for (const auto& item : result["parameters"].items()) names.push_back(item.key());
  return fmt::format("gamma = {}{}, alpha = {}{}{}", shown(c["gamma"], 6), chosen_by,
                     shown(c["alpha"], 6), result["steps_vary"] == true ? " at k = 0" : "",
                     names.empty() ? "" : ", " + listed(result["parameters"], names));
}

/// The first few, and the last.
std::string names_text(const Json& names) {
  constexpr std::size_t most_shown = 20;
  std::vector<std::string> all = names;
  if (all.size() > most_shown) all.erase(all.begin() + most_shown - 1, all.end() - 1);
  if (names.size() > most_shown) all.insert(all.end() - 1, "...");
  return fmt::format("{}", fmt::join(all, ", "));
}

std::vector<std::string> reading_lines(const std::string& file, const Json& result) {
  if (!result.contains("input")) return {};
  const Json& input = result["input"];
  std::vector<std::string> lines;
  if (result.contains("strategies")) {
    lines.push_back(fmt::format(
        "Read {} as a matrix game of {} by {}{}, in which the row player maximises.", file,
        result["strategies"]["row"].size(), result["strategies"]["column"].size(),
        input["components"] == 1 ? "" : " with " + shown(input["components"]) + " components"));
  } else if (input["kind"] == "game") {
    lines.push_back(fmt::format("Read {} as a game of {} in dimension {}.", file,
                                counted(input["components"], "component"),
                                shown(input["dimension"])));
  } else {
    lines.push_back(fmt::format(
        "Read {} as data for regression with ridge {}{}: {} rows{}.", file,
        shown(input["ridge"], 6), input["l1"] == 0 ? "" : " and l1 " + shown(input["l1"], 6),
        shown(input["rows"]),
        input["rows_left_out"] == 0
            ? ""
            : ", after leaving out " + shown(input["rows_left_out"]) + " with missing values"));
    lines.push_back("  target    " + input["target"].get<std::string>());
    lines.push_back(fmt::format("  features  {} ({}{})", names_text(input["features"]),
                                input["features"].size(),
                                input["standardised"] == true ? ", standardised" : ""));
  }
  for (std::size_t j = 0; j < input["dropped"].size(); ++j)
    lines.push_back(fmt::format("  dropped   {}: {}", input["dropped"][j].get<std::string>(),
                                input["why_dropped"][j].get<std::string>()));
  for (const Json& note : input["notes"]) lines.push_back("  note      " + note.get<std::string>());
  for (const Json& warning : input["warnings"])
    lines.push_back("  warning   " + warning.get<std::string>());
  return lines;
}

bool is_expected_violation(const Json& claim) {
  return claim["verdict"] == "violated" && claim["id"].get<std::string>().ends_with(":printed");
}

bool is_main(const Json& claim, const Json& result) {
  return claim["id"] == result.value("main_claim", Json()) || claim["id"] == "conjecture";
}

std::string verdict_sentence(const Json& claim) {
  const std::string name =
      claim["id"] == "conjecture" ? "The case's conjecture" : claim["id"].get<std::string>();
  if (claim["verdict"] == "holds")
    return fmt::format("{} holds, with a bound of {}.", name, shown(claim["bound"], 4));
  if (claim["verdict"] == "violated")
    return name + (is_expected_violation(claim) ? " is violated, as expected." : " is VIOLATED.");
  return name + (claim["verdict"] == "inconclusive" ? " is inconclusive." : " does not apply.");
}

/// The error, and the verdict that matters most.
std::string answer(const Json& result) {
  std::vector<std::string> sentences;
  if (result.contains("strategies"))
    sentences.push_back("The game's value is " + shown(result["constants"]["value"], 10) + ".");
  if (result.contains("mean_sq_error")) {
    const Json& error = result["mean_sq_error"];
    const std::string run =
        fmt::format("After {} of {} at gamma = {}", counted(result["steps"], "step"),
                    method_label(result), shown(result["constants"]["gamma"], 4));
    sentences.push_back(std::isfinite(error["value"].get<double>())
                            ? fmt::format("{}, the mean squared error is {}{}, from {}.", run,
                                          error["engine"] == "exact" ? "" : "about ",
                                          shown(error["value"], 4),
                                          shown(result["constants"]["R0_sq"], 4))
                            : run + (ends_in_no_number(result) ? ", some iterates are not numbers."
                                                               : ", the iterates have diverged."));
  }
  for (const Json& claim : result["claims"]) {
    if (is_main(claim, result) || result["claims"].size() == 1 ||
        (claim["verdict"] == "violated" && !is_expected_violation(claim) && sentences.size() < 3))
      sentences.push_back(verdict_sentence(claim));
  }
  if (sentences.empty()) sentences.emplace_back("No claim of the paper is violated unexpectedly.");
  return fmt::format("{}", fmt::join(sentences, " "));
}

std::vector<std::string> overview(const Json& result, bool lists_all) {
  if (!result.contains("constants")) return {};
  const Json& c = result["constants"];
  constexpr std::array shown_elsewhere{"K",     "R0_sq", "n",      "b",     "d",     "L",
                                       "L_max", "mu",    "mu_bar", "delta", "sigma2"};
  std::vector<std::string> lines = solution_lines(result, lists_all);
  const bool is_regularised = result["regularised"] == true;
  lines.push_back(
      fmt::format("constants  {}{}",
                  is_regularised ? listed(c, {"L", "L_max", "mu", "mu_R", "D_sq", "sigma2"})
                                 : listed(c, {"L", "L_max", "mu", "mu_bar", "delta", "sigma2"}),
                  c["relaxed"] == true ? " (relaxed: the support is too large to list)" : ""));
  if (lists_all) {
    lines.push_back(
        fmt::format("           L_i = {}, mu_i = {}", abridged(c["L_i"]), abridged(c["mu_i"])));
    std::vector<std::string> further{"rho_tilde"};
    for (const std::string& name : constant_names()) {
      if (std::ranges::count(shown_elsewhere, name) == 0 && name != "mu_R" && name != "D_sq")
        further.push_back(name);
    }
    std::erase_if(further, [&](const std::string& name) { return !c.contains(name); });
    constexpr std::ptrdiff_t in_a_line = 6;
    for (auto first = further.begin(); first != further.end();) {
      const auto last = first + std::min(in_a_line, further.end() - first);
      lines.push_back("           " + listed(c, {std::exchange(first, last), last}));
    }
  }
  lines.push_back(fmt::format("method     {}, {} schedule, {}", method_label(result),
                              result["schedule"].get<std::string>(), steps_text(result)));
  if (!result["main_claim"].is_null())
    lines.push_back("           largest admissible step: " +
                    (c["max_gamma"] > 0 ? shown(c["max_gamma"], 6) : "none"));
  for (const std::string& line : answer_lines(result)) lines.push_back(line);
  return lines;
}

/// A violation is always shown.
bool is_listed(const Json& claim, const Json& result, bool lists_all) {
  return claim["verdict"] != "not-applicable" &&
         (lists_all || is_main(claim, result) || claim["verdict"] == "violated");
}

Grid claims_grid(const Json& result, bool lists_all) {
  Grid grid{{"claim", "verdict", "observed", "bound", "engine"}};
  for (const Json& claim : result["claims"]) {
    if (!is_listed(claim, result, lists_all)) continue;
    grid.rows.push_back({claim["id"],
                         is_expected_violation(claim) ? "violated, as expected"
                                                      : claim["verdict"].get<std::string>(),
                         shown(claim["observed"], 7), shown(claim["bound"], 7),
                         claim.value("engine", "-")});
  }
  return grid;
}

/// Empty if every claim that applies is listed.
std::string unlisted_count(const Json& result, bool lists_all) {
  std::map<std::string, int> counts;
  for (const Json& claim : result["claims"]) {
    if (claim["verdict"] != "not-applicable" && !is_listed(claim, result, lists_all))
      ++counts[claim["verdict"] == "holds" ? "hold" : "inconclusive"];
  }
  std::vector<std::string> parts;
  parts.reserve(counts.size());
  for (const auto& [verdict, number] : counts)
    parts.push_back(
        fmt::format("{} {}", number, number == 1 && verdict == "hold" ? "holds" : verdict));
  return parts.empty() ? ""
                       : fmt::format("Other claims that apply: {}; --all lists them.",
                                     fmt::join(parts, ", "));
}

/// Why a claim failed or stayed open, and why the one that was asked about does not apply.
std::vector<std::string> remarks(const Json& result, bool lists_all) {
  std::vector<std::string> lines;
  const bool none_apply = claims_grid(result, true).rows.empty();
  const Json main_claim = result.value("main_claim", Json());
  if (none_apply && result.contains("method") && main_claim.is_null() &&
      !result.contains("conjecture"))
    return {std::string("No claim applies: the paper's theorems are about s-seg and i-seg") +
            (result["regularised"] == true                  ? ", with no regulariser."
             : result["solutions"] == "many"                ? ", on a game with one solution."
             : result["sampling"].contains("batch_formula") ? ", with one size of batch."
                                                            : ".")};
  if (result.contains("conjecture")) {
    const Json& text = result["conjecture"];
    lines.push_back(fmt::format(
        "The case carries a conjecture: {}{} <= {}{}",
        text.value("over", "last") == "last" ? ""
                                             : "the " + text["over"].get<std::string>() + " of ",
        text["quantity"].get<std::string>(), text["bound"].get<std::string>(),
        text.contains("note") ? " (" + text["note"].get<std::string>() + ")" : ""));
  }
  for (const Json& claim : result["claims"]) {
    const bool asked_about = is_main(claim, result) || (none_apply && result["claims"].size() < 12);
    if (claim["verdict"] == "holds" || !(asked_about || is_listed(claim, result, lists_all)))
      continue;
    lines.push_back(fmt::format("{} is {}: {}", claim["id"].get<std::string>(),
                                claim["verdict"].get<std::string>(),
                                claim["detail"].get<std::string>()));
  }
  if (const std::string others = unlisted_count(result, lists_all); !others.empty())
    lines.push_back(others);
  return lines;
}

std::string as_text(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += printable(line) + "\n";
  return text;
}

}  // namespace

std::string check_text(const Json& result, const CheckView& view) {
  const bool lists_claims =
      view.lists_all || view.has_chosen_claims || !result.contains("constants");
  const Grid claims = claims_grid(result, lists_claims);
  std::vector<std::string> paragraphs{
      as_text(reading_lines(view.file, result)) +
          (view.may_be_data
               ? "  note      its rows are those of [M_i | q_i]; if they are data, "
                 "give --target-column" +
                     std::string(view.may_be_payoffs ? ", and if they are payoffs, --payoffs\n"
                                                     : "\n")
               : ""),
      as_text({answer(result)}), as_text(overview(result, view.lists_all)),
      (claims.rows.empty() ? "" : claims.text()) + as_text(remarks(result, lists_claims))};
  for (const auto& [title, grid, notes] : advice_tables(result))
    paragraphs.push_back(title + ":\n" + grid.text() + as_text(notes));
  if (!view.report.empty()) paragraphs.push_back(as_text({"Report: " + view.report}));
  if (result.contains("advice")) paragraphs.push_back(as_text({recommendation_text(result)}));
  std::erase(paragraphs, "");
  return fmt::format("{}", fmt::join(paragraphs, "\n"));
}

std::string check_html(const std::string& file, const Json& result,
                       const std::vector<Figure>& figures, const Algorithm* method) {
  std::vector<std::string> answers{answer(result)};
  if (result.contains("advice")) answers.push_back(recommendation_text(result));
  std::string body = html_answer(answers);
  if (result.contains("input"))
    body += html_text(
        "pre", as_text(reading_lines(file, result)) + "\n" + as_text(overview(result, true)));
  std::string plots;
  for (const Figure& figure : figures) plots += figure_svg(figure);
  body += html_plots(plots);
  for (const auto& [title, grid, notes] : advice_tables(result)) {
    body += html_text("h2", title) + grid.html();
    for (const std::string& note : notes) body += html_note(note);
  }
  if (method != nullptr) {
    body += html_text("h2", "The update rule of " + method->name());
    if (!method->text().note.empty()) body += html_text("p", method->text().note);
    body += rule_html(method->text());
  }
  body += html_text("h2", "Claims that apply");
  if (const Grid grid = claims_grid(result, true); !grid.rows.empty()) body += grid.html();
  for (const std::string& line : remarks(result, true)) body += html_text("p", line);
  return html_page("Check of " + file, body);
}

}  // namespace segcheck::app
