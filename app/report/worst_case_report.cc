#include "report/worst_case_report.h"

#include "read/class_reader.h"
#include "report/certificate_files.h"
#include "report/class_text.h"
#include "report/draw/page.h"
#include "report/draw/plot.h"
#include "report/draw/rule.h"
#include "report/draw/to_json.h"
#include "report/write/escape.h"
#include "report/write/grid.h"

#include <segcheck/proof/search/to_rational.h>

#include <fmt/format.h>

namespace segcheck::app {
namespace {

/// So that what is printed is still a bound.
std::string shown_outwards(const Json& value, Rounding way) {
  constexpr int digits = 7;
  if (!value.is_number() || !std::isfinite(value.get<double>())) return "-";
  // A double that is next to a short decimal was rounded from it.
  const Rational nearest = decimal_near(value, digits);
  const auto near = nearest.convert_to<double>();
  const bool is_short = std::nextafter(near, value.get<double>()) == value.get<double>();
  return fmt::format("{:.7g}",
                     (is_short ? nearest : with_digits(value, digits, way)).convert_to<double>());
}

std::string quantity_text(const std::string& quantity, Statistic over) {
  const std::array start{"", "the mean over the steps 0 to K of ",
                         "the least over the steps 0 to K of "};
  return start[static_cast<int>(over)] + printable(quantity);
}

std::string reason_text(const WorstCase& found) {
  switch (found.apart) {
    case Apart::not_at_all:
      return "";
    case Apart::no_upper_bound:
    case Apart::solver_stopped:
      return found.upper.doubt;
    case Apart::no_case_sought:
      return "no case was sought";
    case Apart::both_near_zero:
      return "the worst case is 0 or all but 0, which multipliers in floating point only approach";
    case Apart::quiet_case:
      return "the case has no noise, since no noisy one whose value can be had exactly did better. "
             "So it may be the loose side";
    case Apart::randomness:
      return std::string(
                 "the proof bounds expectations for every distribution and n, and may be "
                 "loose; the case is the worst of some simple ones") +
             (found.upper.coins == Coins::merged
                  ? ". Its coins are merged after each step, which may lose much more"
                  : "");
    case Apart::two_inequalities:
      return "points that meet both of this class's inequalities need not extend to an operator, "
             "so "
             "the proof may be loose, and the case is the worst of those that are known to exist";
    case Apart::search_fell_short:
      break;
  }
  return "the proof is tight in this class, but no point set that comes nearer survived rounding";
}

Json lower_case_json(const WorstCase& found) {
  const WorstCaseProblem& problem = found.problem;
  const std::string note = fmt::format("It attains {:.9g} of a worst case", found.lower->value);
  if (const auto* points = std::get_if<PointSet>(&found.lower->attained_by))
    return point_set_json(*points, note);
  Json json = case_json(std::get<GameCase>(found.lower->attained_by), note);
  // A copy of a built-in method may average another vector.
  json.update({{"method", method_json(problem.of.method.written())},
               {"quantity", problem.quantity},
               {"over", statistic_names[static_cast<int>(problem.over)]}});
  return json;
}

/// Saves its two files, with this before their names.
Json entry_json(const WorstCase& found, const std::string& prefix, OutputFiles& files) {
  const WorstCaseProblem& problem = found.problem;
  Json json{{"steps", problem.steps},
            {"gamma", problem.gamma_formula ? Json(problem.gamma_formula->text)
                                            : Json(problem.of.gamma.convert_to<double>())},
            {"upper", or_null(found.upper_value())},
            {"lower", found.lower ? Json(found.lower->value) : Json()},
            {"certificate", nullptr},
            {"case", nullptr}};
  if (found.upper.proof) {
    json["certificate"] = prefix + "upper.certificate.json";
    files.add(json["certificate"].get<std::string>(), pretty(certificate_json(*found.upper.proof)));
  }
  if (found.lower) {
    json.update({{"case", prefix + "lower.json"},
                 {"lower_kind", found.lower->attained_by.index() == 0 ? "points" : "game"},
                 {"dimension", found.lower->dimension}});
    files.add(json["case"].get<std::string>(), pretty(lower_case_json(found)));
  }
  if (found.lower && found.upper.proof) json["apart"] = *found.upper_value() - found.lower->value;
  if (found.apart != Apart::not_at_all) json["note"] = reason_text(found);
  if (found.bound)
    json.update({{"bound", *found.bound},
                 {"verdict", std::array{"undecided", "holds",
                                        "violated"}[found.verdict == Verdict::holds      ? 1
                                                    : found.verdict == Verdict::violated ? 2
                                                                                         : 0]}});
  json["program"] = {{"vectors", found.upper.vectors}, {"facts", found.upper.facts}};
  return json;
}

std::string setting_text(const WorstCaseRequest& request, const WorstCase& last) {
  const WorstCaseProblem& problem = last.problem;
  const bool is_random = last.has_samples || last.has_coins;
  std::string text = fmt::format(
      "The worst case of {}{} after K = {} of {}.\n{} {}", is_random ? "the expected " : "",
      quantity_text(problem.quantity, Statistic::last), counted(problem.steps, "step"),
      method_text(problem), assumptions_text(problem.of),
      last.has_solution ? "|x0 - x*| is at most 1." : "x0 is any point.");
  if (problem.over != Statistic::last)
    text += fmt::format(" The {} over the steps 0 to K is taken.",
                        problem.over == Statistic::mean ? "mean" : "least");
  if (last.has_samples)
    text += fmt::format(
        "\n{}{} V is at most {}.",
        problem.of.oracle == OracleModel::components ? "Each F(., i) is in that class. " : "",
        noise_text(problem.of), shown_exactly(problem.variance));
  else if (problem.variance > 0 || problem.of.delta > 0)
    text += "\nThe method draws no sample, so it meets no noise.";
  if (request.finds_gamma)
    text += last.is_gamma_at_edge
                ? "\nThat gamma is the best that was tried, and the last: a better one may lie "
                  "beyond it."
                : "\nThat gamma has the least upper bound that was found, to three digits.";
  if (last.has_rounded_roots)
    text += "\nRoots in its coefficients are rounded down, to 15 digits or more.";
  return text + "\n";
}

Grid sides_table(const Json& last) {
  const std::string attained =
      last["lower"].is_null()
          ? "there is no case"
          : fmt::format("attained by {} in dimension {}",
                        last["lower_kind"] == "game" ? "an affine game" : "rational points",
                        last["dimension"].get<int>());
  const auto file = [&](const char* key) {
    return last[key].is_null() ? "" : last[key].get<std::string>();
  };
  return {
      {"", "value", "", "file"},
      {{"upper", shown_outwards(last["upper"], Rounding::up),
        last["upper"].is_null() ? "none is proved" : "proved in rationals", file("certificate")},
       {"lower", shown_outwards(last["lower"], Rounding::down), attained, file("case")}}};
}

std::string apart_text(const Json& last) {
  const std::string reason = last.value("note", "");
  if (last["upper"].is_null()) return "No bound is proved: " + reason + ".\n";
  if (last["lower"].is_null()) return "The bound is not known to be tight: " + reason + ".\n";
  const double apart = last["apart"];
  const double upper = last["upper"];
  const std::string amount =
      std::abs(apart) < std::abs(upper) && last["lower"] != 0
          ? fmt::format("{:.2g}% of the upper", 100 * apart / std::abs(upper))
          : fmt::format("{:.2g}", apart);
  return "They differ by " + amount + (reason.empty() ? "" : ": " + reason) + ".\n";
}

Grid curve_table(const WorstCaseRequest& request, const Json& curve) {
  Grid grid{{"K", "upper", "lower"}};
  if (request.finds_gamma) grid.header.emplace_back("gamma");
  if (!request.bound.empty()) grid.header.insert(grid.header.end(), {"your bound", "verdict"});
  for (const Json& each : curve) {
    auto& row = grid.rows.emplace_back(std::vector{each["steps"].dump(),
                                                   shown_outwards(each["upper"], Rounding::up),
                                                   shown_outwards(each["lower"], Rounding::down)});
    if (request.finds_gamma) row.push_back(shown(each["gamma"]));
    if (!request.bound.empty()) row.insert(row.end(), {shown(each["bound"], 7), each["verdict"]});
  }
  return grid;
}

std::string trend_text(const std::optional<Trend>& trend) {
  if (!trend) return "";
  const std::string base =
      trend->shift == 0
          ? "K"
          : fmt::format("(K {} {:g})", trend->shift < 0 ? '-' : '+', std::abs(trend->shift));
  return fmt::format(
      "From K = {} on, the upper bound follows {}. That is a fit, and not a proof.\n", trend->from,
      trend->ratio
          ? fmt::format("{:.4g}^K, better than any power of K", *trend->ratio)
          : fmt::format("{}^{:.2f}", base, std::abs(trend->power) < 0.005 ? 0 : trend->power));
}

std::string bound_text(const WorstCaseRequest& request, const WorstCaseResult& result,
                       const Json& curve) {
  if (request.bound.empty()) return "";
  const std::string start = "Your bound " + printable(request.bound);
  for (const Json& each : curve) {
    if (each["verdict"] == "violated")
      return fmt::format("{} is violated at K = {}, by {}.\n", start, each["steps"].dump(),
                         each["case"].get<std::string>());
  }
  if (result.conclusion == Conclusion::as_expected)
    return start +
           (curve.size() > 1 ? " is proved at each of these K.\n" : " is proved at this K.\n");
  const bool is_tight = std::ranges::all_of(result.curve, [](const WorstCase& each) {
    return each.verdict == Verdict::holds ||
           (each.upper.proof && *each.upper_value() - *each.bound <= 1e-5 * std::abs(*each.bound));
  });
  return start + (is_tight ? " is undecided: it is the worst case itself to five digits, which "
                             "rounding cannot prove.\n"
                           : " is undecided: it lies between the two sides.\n");
}

Figure curve_figure(const WorstCaseRequest& request, const WorstCaseResult& result) {
  Figure figure{"The worst case against K",
                "steps K",
                printable(request.quantity),
                request.first_steps > 0,
                true,
                {{"upper: proved", {}, {}}, {"lower: attained", {}, {}, {}, {}, false, 2}}};
  if (!request.bound.empty())
    figure.series.push_back({printable(request.bound), {}, {}, {}, {}, true, 1});
  for (const WorstCase& each : result.curve) {
    const Vector values{each.upper_value().value_or(NAN), each.lower ? each.lower->value : NAN,
                        each.bound.value_or(NAN)};
    for (int s = 0; s < count(figure.series); ++s) {
      figure.series[s].x.push_back(each.problem.steps);
      figure.series[s].y.push_back(values[s]);
    }
    figure.log_y = figure.log_y && !(values[0] <= 0);
  }
  figure.log_x = figure.log_x && figure.log_y && !(result.trend && result.trend->ratio);
  return figure;
}

Figure run_figure(const LowerBound& lower, bool has_solution) {
  const bool is_plane = lower.dimension == 2;
  Series run{"the iterates", {}, {}};
  for (int k = 0; k < count(lower.path); ++k) {
    run.x.push_back(is_plane ? lower.path[k][0] : k);
    run.y.push_back(lower.path[k][is_plane ? 1 : 0]);
  }
  if (!is_plane)
    return {"The worst run found, on a line",
            "step k",
            has_solution ? "x - x*" : "x - x0",
            false,
            false,
            {run}};
  Figure figure{"The worst run found",
                "first coordinate",
                "second coordinate",
                false,
                false,
                {run, {"x0", {run.x[0]}, {run.y[0]}, {}, {}, false, 2}},
                true};
  if (has_solution || lower.attained_by.index() == 1)
    figure.series.push_back({"x*", {0}, {0}, {}, {}, false, 1});
  return figure;
}

std::string saved_figures(const WorstCaseRequest& request, const WorstCaseResult& result,
                          OutputFiles& files) {
  std::vector<std::pair<std::string, Figure>> figures;
  if (result.curve.size() > 1) figures.emplace_back("curve", curve_figure(request, result));
  const WorstCase& last = result.curve.back();
  if (last.lower && !last.lower->path.empty())
    figures.emplace_back("run", run_figure(*last.lower, last.has_solution));
  std::string plots;
  for (const auto& [name, figure] : figures) {
    files.add(name + ".svg", figure_svg(figure));
    files.add(name + ".csv", figure_csv(figure));
    plots += figure_svg(figure);
  }
  return plots.empty() ? "" : html_plots(plots);
}

Json exact_answer(const std::optional<Rational>& value) {
  return value ? Json{{"value", value->convert_to<double>()}, {"engine", "exact"}} : Json();
}

}  // namespace

WorstCaseReport worst_case_report(const WorstCaseRequest& request, const WorstCaseResult& result,
                                  OutputFiles& files) {
  const WorstCase& last = result.curve.back();
  Json curve = Json::array();
  for (const WorstCase& each : result.curve)
    curve.push_back(entry_json(
        each, &each == &last ? "" : fmt::format("steps/{}-", each.problem.steps), files));
  Json json{{"format", current_format}};
  json.update(curve.back());
  json.update(problem_json(last.problem));
  json["curve"] = curve;
  json["power"] = result.trend && !result.trend->ratio ? Json(result.trend->power) : Json();
  if (const auto& trend = result.trend)
    json["trend"] =
        trend->ratio
            ? Json{{"from", trend->from}, {"ratio", *trend->ratio}}
            : Json{{"from", trend->from}, {"power", trend->power}, {"shift", trend->shift}};
  if (!request.bound.empty())
    json["verdict"] =
        std::array{"holds", "undecided", "violated"}[static_cast<int>(result.conclusion)];

  const std::string setting = setting_text(request, last);
  const Grid sides = sides_table(curve.back());
  const std::string apart = apart_text(curve.back());
  const std::string findings = trend_text(result.trend) + bound_text(request, result, curve);
  const std::string between =
      fmt::format("Its upper bound is {}, and its lower {}. ", sides.rows[0][1], sides.rows[1][1]);
  const bool has_table = curve.size() > 1 || !request.bound.empty();
  const Grid table = curve_table(request, curve);
  const std::string plots = saved_figures(request, result, files);
  files.add("results.json", pretty(json));
  files.add(
      "report.html",
      html_page("The worst case of " + request.method.name(),
                html_answer({setting, between + apart, findings},
                            result.conclusion == Conclusion::failed) +
                    sides.html() + plots +
                    (has_table ? html_text("h2", "At each K") + table.html() : "") +
                    html_text("h2", "The update rule") + rule_html(last.problem.of.method.text())));
  return {setting + "\n" + sides.text() + apart + (has_table ? "\n" + table.text() : "") + findings,
          json};
}

WorstCaseReport point_set_report(const PointSet& points, const std::string& quantity,
                                 Statistic over, const PointSetAnswers& answers,
                                 const std::optional<Assessment>& of_conjecture,
                                 OutputFiles* files) {
  const WorstCaseProblem& problem = points.problem;
  Json json{{"format", current_format},
            {"kind", "points"},
            {"dimension", points.x0.size()},
            {"steps", problem.steps},
            {"class", class_json(problem.of)},
            {"quantity", quantity},
            {"over", statistic_names[static_cast<int>(over)]},
            {"mean_quantity", exact_answer(answers.quantity)},
            {"mean_sq_error", exact_answer(answers.error)},
            {"mean_sq_residual", exact_answer(answers.residual)}};
  const std::string extends = fmt::format(
      "These {} points in dimension {} extend to a problem of the class, as checked in "
      "rationals.\n{}\n",
      points.of_operator.size(), points.x0.size(), assumptions_text(problem.of));
  std::string value = fmt::format("After K = {} steps of {}, {} is {}{:.9g}.\n", problem.steps,
                                  method_text(problem), quantity_text(quantity, over),
                                  quantity.find("gap") == std::string::npos ? "" : "at least ",
                                  answers.quantity.convert_to<double>());
  if (of_conjecture) {
    json["claims"] = Json::array({assessment_json("conjecture", *of_conjecture)});
    value += printable(fmt::format(
        "The case's conjecture is {}: {}\n",
        of_conjecture->verdict == Verdict::holds ? "met" : name_of(of_conjecture->verdict),
        of_conjecture->detail));
  }
  if (files != nullptr) {
    files->add("results.json", pretty(json));
    files->add("report.html", html_page("A point set", html_answer({extends, value}) +
                                                           html_text("h2", "The update rule") +
                                                           rule_html(problem.of.method.text())));
  }
  return {extends + value, json};
}

}  // namespace segcheck::app
