#include "report/falsify_report.h"

#include "report/class_text.h"
#include "report/draw/case_rows.h"
#include "report/draw/page.h"
#include "report/draw/plot.h"
#include "report/draw/rule.h"
#include "report/draw/to_json.h"
#include "report/write/escape.h"
#include "report/write/grid.h"

#include <segcheck/proof/checker/point_set.h>
#include <segcheck/support/limits.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace segcheck::app {
namespace {

/// A fitted value this far from 1 has most likely met the edge of the search, not a worst case.
constexpr double suspicious_fit = 1e5;

Json range_json(const Range& range) {
  return range.is_empty() ? Json() : Json{range.least, range.most};
}

std::string range_text(const Range& range) {
  const auto number = [](double value) {
    return shown(value, value == std::floor(value) && value < 1e6 ? 6 : 3);
  };
  return number(range.least) == number(range.most)
             ? number(range.least)
             : number(range.least) + " to " + number(range.most);
}

std::string counts_text(const std::map<std::string, int>& counts) {
  std::vector<std::string> parts;
  parts.reserve(counts.size());
  for (const auto& [name, number] : counts) parts.push_back(fmt::format("{} ({})", name, number));
  return fmt::format("{}", fmt::join(parts, ", "));
}

Rows coverage_rows(const Falsification& result) {
  const Coverage& c = result.coverage;
  if (c.trials == 0) return {};
  Range steps = c.steps;
  steps.most = std::min<double>(steps.most, limits::conjecture_steps);
  Rows rows{
      {"n", range_text(c.size)},
      {"dimension", range_text(c.dimension)},
      {"condition number",
       c.condition.is_empty() ? "none: no game has mu > 0" : "L / mu = " + range_text(c.condition)},
      {"steps",
       fmt::format("gamma L_max = {}, alpha = {}", range_text(c.step), range_text(c.alpha))},
      {"K",
       range_text(steps) +
           (c.every_step > 1 ? fmt::format(", on some games each up to {}", c.every_step) : "") +
           (c.to_the_limit > 0 ? fmt::format(", and the limit ({})", c.to_the_limit) : "")},
      {"start", "distance " + range_text(c.start) +
                    (c.from_every_start > 0
                         ? fmt::format(", in the worst direction ({})", c.from_every_start)
                         : "")},
      {"noise", counts_text(c.noise)},
      {"operators", counts_text(c.operators)}};
  if (!c.regularisers.empty()) rows.emplace_back("regularisers", counts_text(c.regularisers));
  for (int j = 0; j < count(c.ranged); ++j)
    rows.emplace_back(result.ranged[j], range_text(c.ranged[j]));
  if (c.sampled > 0)
    rows.emplace_back("sampled runs",
                      fmt::format("up to K = {:g} ({})", c.sampled_steps, c.sampled));
  if (const ProgramCoverage& programs = result.programs; programs.solved > 0) {
    std::string text = fmt::format("{}, of up to {}", counted(programs.solved, "program"),
                                   counted(programs.most_steps, "step"));
    if (programs.ratio)
      text += fmt::format("; they allow {} of the bound", shown(*programs.ratio, 4));
    if (programs.noisy_ratio)
      text += fmt::format("{} {} with noise", programs.ratio ? ", and" : "; they allow",
                          shown(*programs.noisy_ratio, 4));
    rows.emplace_back("worst cases", text);
  }
  if (result.few_steps_ratio)
    rows.emplace_back("few steps", "the worst of all operators reaches " +
                                       shown(*result.few_steps_ratio, 4) +
                                       " of the bound, at the constants tried");
  return rows;
}

Rows point_rows(const PointSet& points) {
  constexpr int most_shown = 8;
  const auto text_of = [](const RationalVector& vector) {
    std::vector<std::string> entries;
    for (const Rational& each : vector) entries.push_back(shown(each.convert_to<double>(), 6));
    return fmt::format("[{}]", fmt::join(entries, ", "));
  };
  const WorstCaseProblem& problem = points.problem;
  Rows rows{{"class", assumptions_text(problem.of)}, {"x0", text_of(points.x0)}};
  if (count(points.of_operator) > most_shown || count(points.x0) > 3) {
    rows.back() = {"points", "see the file"};
  } else {
    for (const auto& [at, value] : points.of_operator)
      rows.emplace_back("", fmt::format("F({}) = {}", text_of(at), text_of(value)));
    for (const auto& [at, value] : points.of_regulariser)
      rows.emplace_back(
          "", fmt::format("at {}, {} is {}", text_of(at),
                          points.is_set ? "the set's normal" : "R's value", text_of(value)));
  }
  rows.emplace_back("gamma", problem.gamma_formula
                                 ? problem.gamma_formula->text
                                 : shown(problem.of.gamma.convert_to<double>(), 12));
  rows.emplace_back("alpha", problem.alpha_formula
                                 ? problem.alpha_formula->text
                                 : shown(problem.of.alpha.convert_to<double>(), 12));
  if (const auto n = problem.of.values.find("n"); n != problem.of.values.end() && n->second > 1)
    rows.emplace_back("n",
                      shown(n->second.convert_to<double>(), 6) + " components, which are equal");
  return rows;
}

Rows witness_rows(const Falsification& result) {
  Rows rows = result.found ? game_rows(*result.found) : point_rows(*result.points);
  std::vector<std::string> constants;
  constants.reserve(result.constants.size());
  for (const auto& [name, value] : result.constants)
    constants.push_back(name + " = " + (std::isinf(value) ? "infinity" : shown(value, 6)));
  if (!constants.empty())
    rows.emplace_back("constants", fmt::format("{}", fmt::join(constants, ", ")));
  return rows;
}

Json tightness_of(const Falsification& result, Aim aim) {
  return or_null(result.tightness[static_cast<int>(aim)]);
}

const char* outcome_of(const Falsification& result) {
  return result.verdict == Verdict::holds      ? "survived"
         : result.verdict == Verdict::violated ? "refuted"
                                               : "undecided";
}

std::string fit_text(const Attack& attack) {
  const Falsification& result = attack.result;
  const std::string& name = attack.conjecture.fit;
  if (name.empty() || result.cases == 0) return "";
  if (!result.fitted) {
    return result.verdict == Verdict::violated
               ? fmt::format("No value of {} from {:g} to {:g} makes it true.\n", name,
                             tolerance::smallest_fitted, 1 / tolerance::smallest_fitted)
               : fmt::format("No game that was tried puts a limit on {}.\n", name);
  }
  const bool is_extreme =
      result.fit_rises ? *result.fitted > suspicious_fit : *result.fitted < 1 / suspicious_fit;
  std::string text =
      fmt::format("The worst {} found needs {} {} {}.{}\n", result.points ? "point set" : "game",
                  name, result.fit_rises ? ">=" : "<=", shown(*result.fitted, 6),
                  is_extreme ? " That may be the edge of the search, and no constant may do." : "");
  if (result.fitted_upper)
    text += fmt::format(
        "For the constants and the K of up to {} that its programs tried, worst-case's upper "
        "bounds need {} {} {}.\n",
        result.programs.most_steps, name,
        result.fit_rises ? ">=" : "<=", shown(*result.fitted_upper, 4));
  return text;
}

/// Names only the terms that were measured: a deterministic bound has no noise term.
std::string tightness_text(const Falsification& result) {
  if (tightness_of(result, Aim::ratio).is_null()) return "";
  std::vector<std::string> needs;
  for (const auto& [aim, term] : {std::pair{Aim::rate, "rate"}, std::pair{Aim::noise, "noise"}}) {
    const Json share = tightness_of(result, aim);
    if (!share.is_null())
      needs.push_back(fmt::format("{} of the {} term", shown_ratio(share), term));
  }
  std::string text = "The tightest ratio is " + shown_ratio(result.worst_ratio);
  if (!needs.empty())
    text += fmt::format("; the tightest cases need {}", fmt::join(needs, " and "));
  return text + ".\n";
}

std::string verdict_text(const Attack& attack) {
  const Falsification& result = attack.result;
  if (result.verdict == Verdict::violated && result.points)
    return fmt::format(
               "The conjecture is refuted on {} points in dimension {}, which extend to an "
               "operator: {}\n",
               result.points->of_operator.size(), result.points->x0.size(),
               result.assessment.detail) +
           fit_text(attack);
  if (result.verdict == Verdict::violated) {
    const Game& game = *result.found->game;
    return fmt::format("The conjecture is refuted on a game with n = {}, dimension {}: {}\n",
                       game.size(), game.dimension(), result.assessment.detail) +
           fit_text(attack);
  }
  if (result.verdict != Verdict::holds)
    return "The conjecture is undecided: " + result.note + "\n" + fit_text(attack);
  std::string text = fmt::format(
      "The conjecture survived {} and {} of the search, which is evidence and "
      "not proof.\n",
      counted(result.cases - result.inconclusive_cases, "game"),
      counted(result.evaluations, "evaluation"));
  text += tightness_text(result);
  if (result.inconclusive_cases > 0)
    text +=
        fmt::format("On {} further games the bound is not a number.\n", result.inconclusive_cases);
  return text + fit_text(attack);
}

std::string summary_text(const Attack& attack) {
  std::string text = verdict_text(attack);
  for (const std::string& warning : attack.warnings) text += "warning: " + warning + "\n";
  return text;
}

std::string tally_text(const std::vector<Attack>& attacks) {
  const auto with = [&](Verdict verdict) {
    return std::ranges::count_if(
        attacks, [&](const Attack& each) { return each.result.verdict == verdict; });
  };
  return fmt::format("Of {} conjectures, {} survived, {} refuted and {} undecided.", attacks.size(),
                     with(Verdict::holds), with(Verdict::violated),
                     count(attacks) - with(Verdict::holds) - with(Verdict::violated));
}

Grid summary_grid(const std::vector<Attack>& attacks) {
  Grid grid{
      {"conjecture", "outcome", "ratio from K = 1", "from K = 16", "rate term", "noise term"}};
  for (const Attack& attack : attacks) {
    grid.rows.push_back({attack.name, outcome_of(attack.result)});
    for (const Aim aim : {Aim::ratio, Aim::late, Aim::rate, Aim::noise})
      grid.rows.back().push_back(attack.result.verdict == Verdict::violated
                                     ? "-"
                                     : shown_ratio(tightness_of(attack.result, aim)));
  }
  return grid;
}

}  // namespace

Json attack_json(const Attack& attack) {
  const Falsification& result = attack.result;
  const Coverage& c = result.coverage;
  Json json{{"format", current_format},
            {"verdict", name_of(result.verdict)},
            {"cases", result.cases},
            {"inconclusive_cases", result.inconclusive_cases},
            {"worst_ratio", result.worst_ratio},
            {"tightness",
             {{"rate", tightness_of(result, Aim::rate)},
              {"noise", tightness_of(result, Aim::noise)},
              {"after_the_start", tightness_of(result, Aim::ratio)},
              {"late", tightness_of(result, Aim::late)}}},
            {"search_evaluations", result.evaluations},
            {"warnings", attack.warnings},
            {"note", result.note},
            {"coverage",
             {{"trials", c.trials},
              {"n", range_json(c.size)},
              {"d", range_json(c.dimension)},
              {"condition_number", range_json(c.condition)},
              {"gamma_L_max", range_json(c.step)},
              {"alpha", range_json(c.alpha)},
              {"K", range_json(c.steps)},
              {"every_K_up_to", c.every_step},
              {"to_the_limit", c.to_the_limit},
              {"start", range_json(c.start)},
              {"from_every_start", c.from_every_start},
              {"noise", c.noise},
              {"operators", c.operators},
              {"regularisers", c.regularisers},
              {"ranges", Json::object()},
              {"sampled", c.sampled},
              {"sampled_up_to", c.sampled_steps},
              {"worst_cases",
               {{"programs", result.programs.solved},
                {"most_steps", result.programs.most_steps},
                {"ratio", or_null(result.programs.ratio)},
                {"noisy_ratio", or_null(result.programs.noisy_ratio)},
                {"games", result.programs.games}}},
              {"few_steps_ratio", or_null(result.few_steps_ratio)}}},
            {"not_covered", result.gaps},
            {"conjecture", conjecture_json(attack.conjecture)}};
  for (int j = 0; j < count(c.ranged); ++j)
    json["coverage"]["ranges"][result.ranged[j]] = range_json(c.ranged[j]);
  if (!attack.conjecture.fit.empty())
    json.update(
        {{"fitted", or_null(result.fitted)}, {"fitted_upper", or_null(result.fitted_upper)}});
  if (result.was_stopped) json["interrupted"] = true;
  if (result.found || result.points) {
    const Json judged = assessment_json("conjecture", result.assessment);
    json.update({{attack.case_name(), attack.case_name() + ".json"},
                 {"observed", judged["observed"]},
                 {"bound", judged["bound"]},
                 {"detail", judged["detail"]}});
    if (result.verdict == Verdict::violated) json["evidence"] = judged["evidence"];
  }
  return json;
}

std::string attack_text(const Attack& attack) {
  const Falsification& result = attack.result;
  std::string text = summary_text(attack);
  if (result.verdict == Verdict::violated) return printable(text + rows_text(witness_rows(result)));
  if (result.coverage.trials > 0)
    text += fmt::format("covered, in {}:\n{}", counted(result.coverage.trials, "trial"),
                        rows_text(coverage_rows(result)));
  if (!result.gaps.empty())
    text += fmt::format("not covered:\n  {}\n", fmt::join(result.gaps, "\n  "));
  return printable(text);
}

std::string attack_html(const Attack& attack) {
  const Falsification& result = attack.result;
  std::string body =
      html_answer({summary_text(attack)}, attack.result.verdict == Verdict::violated) +
      (attack.conjecture.note.empty() ? "" : html_text("p", attack.conjecture.note));
  Rows statement;
  const Json text = conjecture_json(attack.conjecture);
  for (const auto& item : text.items()) {
    if (item.key() == "method") statement.emplace_back("method", attack.conjecture.method.name());
    if (item.key() != "format" && item.key() != "note" && item.key() != "method")
      statement.emplace_back(item.key(), item.value().is_string() ? item.value().get<std::string>()
                                                                  : item.value().dump());
  }
  body += rows_html(statement) + rule_html(attack.conjecture.method.text());
  if (result.verdict == Verdict::violated) {
    body += html_text("h3", "The counterexample") + rows_html(witness_rows(result));
  } else {
    std::string gaps;
    for (const std::string& gap : result.gaps) gaps += html_text("li", gap);
    body += html_text("h3", "Covered") + rows_html(coverage_rows(result)) +
            html_text("h3", "Not covered") + "<ul>" + gaps + "</ul>\n";
  }
  std::string plots;
  if (result.assessment.figure) plots += figure_svg(*result.assessment.figure);
  if (result.verdict != Verdict::violated) plots += histogram_svg(ratio_histogram(result.spread));
  return body + html_plots(plots);
}

std::string attacks_text(const std::vector<Attack>& attacks) {
  return printable(tally_text(attacks) + "\n\n" + summary_grid(attacks).text());
}

std::string attacks_html(const std::vector<Attack>& attacks) {
  const Grid grid = summary_grid(attacks);
  std::string head;
  for (const std::string& title : grid.header) head += html_text("th", title);
  std::string rows;
  std::string sections;
  for (int i = 0; i < count(attacks); ++i) {
    const Verdict verdict = attacks[i].result.verdict;
    const std::string badge = html_badge(grid.rows[i][1], verdict == Verdict::holds      ? "good"
                                                          : verdict == Verdict::violated ? "bad"
                                                                                         : "open");
    const std::string name = escape_markup(attacks[i].name);
    rows += fmt::format(R"(<tr><td><a href="#c{}">{}</a></td><td>{}</td>)", i, name, badge);
    for (std::size_t j = 2; j < grid.header.size(); ++j) rows += html_text("td", grid.rows[i][j]);
    rows += "</tr>\n";
    sections += fmt::format("<section id=\"c{}\"><h2>{} {}</h2>\n{}</section>\n", i, name, badge,
                            attack_html(attacks[i]));
  }
  return html_answer({tally_text(attacks)}) +
         html_text("p",
                   "Each figure is the largest share of the bound that any game needed: 1 is "
                   "tight. The rate term is measured "
                   "without noise, as the bound's exponent over the true one if it has an "
                   "exponent. The noise term is measured from x*.") +
         fmt::format(
             R"(<div class="scroll"><table><thead><tr>{}</tr></thead><tbody>{}</tbody></table></div>)",
             head, rows) +
         sections;
}

}  // namespace segcheck::app
