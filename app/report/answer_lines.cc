#include "report/answer_lines.h"

#include "report/write/grid.h"

#include <segcheck/numerics/matrix.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

namespace segcheck::app {
namespace {

std::string limit_text(const Json& number, int digits) {
  const double value = number;
  return std::isinf(value) ? (value > 0 ? "infinity" : "-infinity") : shown(number, digits);
}

/// `unless_finite` says why it is not, if it is not.
std::string estimate_text(const Json& estimate, const std::string& unless_finite) {
  const bool is_finite = std::isfinite(estimate["value"].get<double>());
  std::string text = is_finite ? shown(estimate["value"], 6) : unless_finite;
  if (is_finite && estimate.contains("rounding"))
    text += ", give or take a rounding error of " + shown(estimate["rounding"], 2);
  if (is_finite && estimate.contains("low"))
    text += fmt::format(" in [{}, {}]", shown(estimate["low"], 6), shown(estimate["high"], 6));
  const int paths = estimate.value("paths", 0);
  return fmt::format("{} ({}{})", text, estimate["engine"].get<std::string>(),
                     paths > 1 ? fmt::format(", over {} paths", paths) : "");
}

const char* failure_of(const Json& result) {
  return ends_in_no_number(result) ? "not a number: a line divides 0 by 0 or takes the root of a "
                                     "negative number, or the iterates overflow"
                                   : "overflow: the iterates diverge, from this start or another";
}

std::string quantiles_text(const Json& quantiles) {
  std::vector<std::string> parts;
  for (const Json& each : quantiles) {
    parts.push_back(
        fmt::format("{:g}%: {}", 100 * each["order"].get<double>(), limit_text(each["value"], 4)));
    if (each.contains("low"))
      parts.back() +=
          fmt::format(" in [{}, {}]", limit_text(each["low"], 3), limit_text(each["high"], 3));
  }
  return fmt::format("           quantiles {}", fmt::join(parts, "; "));
}

/// The values by name, or by number from 1. A long list leaves out the zeros.
std::string named_values(const std::string& label, const Vector& values, const Json& names,
                         bool lists_all) {
  constexpr std::size_t most_shown = 12;
  const bool is_short = values.size() <= most_shown;
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::string name = i < names.size() ? names[i].get<std::string>() : std::to_string(i + 1);
    if (is_short || values[i] != 0)
      parts.push_back((is_short && names.empty() ? "" : name + ": ") + shown(values[i], 6));
  }
  if (parts.empty()) parts.emplace_back("all 0");
  if (const std::size_t nonzero = parts.size(); nonzero > most_shown && !lists_all) {
    parts.resize(most_shown);
    parts.push_back(fmt::format("and {} more, which --all lists", nonzero - most_shown));
  }
  return fmt::format("{:<11}{}", label, fmt::join(parts, ", "));
}

std::string strategy_text(const Json& strategies, const std::string& player, bool lists_all) {
  return named_values(player, strategies[player],
                      strategies.value(player + "_names", Json::array()), lists_all);
}

/// A regression's x* is (w, y), with one entry of w for each feature.
std::string weights_text(Vector solution, const Json& features, bool lists_all) {
  solution.resize(features.size());
  return named_values("weights", solution, features, lists_all);
}

}  // namespace

bool ends_in_no_number(const Json& result) {
  return result["linear"] == false && std::isnan(result["mean_sq_error"]["value"].get<double>());
}

std::string abridged(const Json& numbers) {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < numbers.size() && i < 6; ++i) parts.push_back(shown(numbers[i], 6));
  return fmt::format("[{}{}]", fmt::join(parts, ", "), numbers.size() > 6 ? ", ..." : "");
}

std::vector<std::string> solution_lines(const Json& result, bool lists_all) {
  const Json& constants = result["constants"];
  const bool has_many = result["solutions"] == "many";
  if (!result.contains("strategies")) {
    std::vector<std::string> lines{"solution   x* = " + abridged(constants["x_star"]) +
                                   (has_many ? ", the nearest to x0 of many" : "")};
    if (result.contains("input") && result["input"].contains("features"))
      lines.push_back(weights_text(constants["x_star"], result["input"]["features"], lists_all));
    return lines;
  }
  return {
      "value      " + shown(constants["value"], 10) +
          (has_many ? ", with many optimal strategies, of which these are the nearest to x0" : ""),
      strategy_text(result["strategies"], "row", lists_all),
      strategy_text(result["strategies"], "column", lists_all)};
}

std::vector<std::string> answer_lines(const Json& result) {
  const bool is_regularised = result["regularised"] == true;
  const bool diverges = !std::isfinite(result["mean_sq_error"]["value"].get<double>());
  std::vector<std::string> lines;
  const auto add = [&](const char* label, const std::string& what, const char* key,
                       const char* if_infinite) {
    if (!result.contains(key)) return;
    const Json& estimate = result[key];
    const char* unless_finite = diverges                                      ? failure_of(result)
                                : std::isnan(estimate["value"].get<double>()) ? "not a number"
                                                                              : if_infinite;
    lines.push_back(fmt::format("{:<11}{} at K = {}: {}", label, what, shown(result["steps"]),
                                estimate_text(estimate, unless_finite)));
    if (estimate.contains("quantiles")) lines.push_back(quantiles_text(estimate["quantiles"]));
  };
  const char* outside = is_regularised ? "infinite, as at a point outside the regulariser's domain"
                                       : failure_of(result);
  add("error", result["solutions"] == "many" ? "E dist(x^K, solutions)^2" : "E|x^K - x*|^2",
      "mean_sq_error", outside);
  add("residual", is_regularised ? "E dist(-F(x^K), dR(x^K))^2" : "E|F(x^K)|^2", "mean_sq_residual",
      outside);
  add("gap", "E gap(x^K)", "mean_gap", outside);
  add("", "E gap(the mean of " + result.value("average", "") + ")", "mean_gap_of_average", outside);
  const std::string over =
      result.contains("over") ? "the " + result.value("over", "") + " up to step K of " : "";
  add("quantity", over + "E " + result.value("quantity", ""), "mean_quantity", "infinite");
  if (result.contains("ignores_penalty"))
    lines.emplace_back(
        "warning    the method has no prox, so it ignores the l1 and l2 terms, and need not "
        "converge to x*");
  return lines;
}

}  // namespace segcheck::app
