#include "report/advice_report.h"

#include "report/answer_lines.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <segcheck/paper/methods.h>
#include <algorithm>
#include <boost/algorithm/string/finder.hpp>
#include <boost/algorithm/string/iter_find.hpp>
#include <boost/algorithm/string/replace.hpp>

namespace segcheck::app {
namespace {

std::string stable_steps(const Json& row) {
  if (row["stable_from"].is_null() && row["stable_step"].is_null()) return "-";
  const bool is_hidden =
      row["note"].get<std::string>().find("still smaller steps") != std::string::npos;
  return (is_hidden ? "under " : "") + shown(row["stable_from"], is_hidden ? 2 : 4) + " to " +
         shown(row["stable_step"], 4);
}

/// The numbers of a row's notes, which are added to `notes` if they are new.
std::string note_marks(const Json& row, std::vector<std::string>& notes) {
  std::vector<std::string> parts;
  boost::iter_split(parts, row["note"].get_ref<const std::string&>(), boost::first_finder("; "));
  std::vector<std::ptrdiff_t> marks;
  for (std::string& part : parts) {
    if (part.empty()) continue;
    // It would name each method in turn.
    if (part.starts_with("the paper has no theorem for it: the method is"))
      part = "the paper has no theorem for this method";
    if (std::ranges::count(notes, part) == 0) notes.push_back(part);
    marks.push_back(std::ranges::find(notes, part) - notes.begin() + 1);
  }
  std::ranges::sort(marks);
  return fmt::format("{}", fmt::join(marks, ", "));
}

AdviceTable rates_table(const std::vector<Json>& rows) {
  AdviceTable table{
      "Steps, rates and floors (at the theorem's largest step; without a theorem, at the method's "
      "own)",
      {{"method", "alpha", "step", "stable steps", "rate: theorem", "certified", "true",
        "of the mean", "floor: theorem", "certified", "true", "notes"}}};
  for (const Json& row : rows) {
    table.grid.rows.push_back({method_label(row) + (row["by_epoch"] == true ? ", by epoch" : ""),
                               shown(row["alpha"]), shown(row["step"], 4), stable_steps(row),
                               shown(row["guaranteed_rate"]), shown(row["certified_rate"]),
                               shown(row["true_rate"]), shown(row["mean_rate"]),
                               shown(row["guaranteed_floor"]), shown(row["certified_floor"]),
                               shown(row["true_floor"]), note_marks(row, table.notes)});
  }
  for (int i = 0; i < count(table.notes); ++i)
    table.notes[i] = fmt::format("({}) {}", i + 1, table.notes[i]);
  return table;
}

AdviceTable effort_table(const std::vector<Json>& rows, const Json& target) {
  AdviceTable table{
      "To stay under an error of " + shown(target) + " (a call is one evaluation of one component)",
      {{"method", "theorem: gamma", "steps", "needed there", "certified: gamma", "steps", "calls",
        "best: gamma", "steps", "calls", "basis"}}};
  for (const Json& row : rows) {
    const auto cell = [&](const char* effort, const char* key) {
      if (row[effort].is_null()) return std::string("-");
      return key[0] == 'g' ? shown(row[effort][key], 3)
                           : shown(std::ceil(row[effort][key].get<double>()), 9);
    };
    table.grid.rows.push_back(
        {method_label(row), cell("demanded", "gamma"), cell("demanded", "steps"),
         row["demanded"].is_null() ? "-" : cell("needed", "steps"), cell("certified", "gamma"),
         cell("certified", "steps"), cell("certified", "oracle_calls"), cell("best", "gamma"),
         cell("best", "steps"), cell("best", "oracle_calls"),
         row["best"].is_null() ? "-" : row["best"]["basis"].get<std::string>()});
  }
  return table;
}

std::string short_reason(std::string note) {
  boost::replace_first(note, "it was dropped from the simulation", "dropped");
  boost::replace_first(note, "with an error of", "at");
  return note;
}

/// Where simulation alone compares the methods.
AdviceTable simulated_table(std::vector<Json> rows, const Json& objective) {
  AdviceTable table{
      fmt::format("To stay under {} of {} (a call is one evaluation of one component)",
                  objective["measure"] == "gap" ? "a gap" : "an error", shown(objective["target"])),
      {{"method", "alpha", "gamma", "iterate", "steps", "calls", "notes"}}};
  std::ranges::stable_sort(rows, {}, [](const Json& row) {
    return row["best"].is_null() ? INFINITY : row["best"]["oracle_calls"].get<double>();
  });
  for (Json& row : rows) {
    const Json& best = row["best"];
    const auto cell = [&](const char* key, int digits) {
      return best.is_null()
                 ? "-"
                 : shown(digits > 3 ? Json(std::ceil(best[key].get<double>())) : best[key], digits);
    };
    // Each row that has none says why, and how far it came.
    table.grid.rows.push_back({method_label(row), shown(row["alpha"]), cell("gamma", 3),
                               best.is_null() ? "-" : best["iterate"].get<std::string>(),
                               cell("steps", 9), cell("oracle_calls", 9),
                               short_reason(row["note"])});
  }
  if (objective.contains("start"))
    table.notes.push_back("x0 is a solution already, so these runs start at " +
                          abridged(objective["start"]) + ".");
  if (objective["default"] == true)
    table.notes.emplace_back(
        "That target is a share of the value at the start; --target-gap or --target-error sets "
        "another.");
  return table;
}

/// What vouches for the count, after "the fewest".
std::string basis_text(const Json& chosen, const std::string& measure) {
  if (chosen["basis"] == "exact") return "found";
  if (chosen["basis"] != "simulated") return "that are proved";
  const Json& simulation = chosen["simulation"];
  const std::string what = (chosen["iterate"] == "averaged" ? "averaged iterate's " : "") + measure;
  if (simulation["runs"] == 1)
    return fmt::format("found (its one run brings the {} to {})", what,
                       shown(simulation["error"], 3));
  return fmt::format("found (simulated: {} fresh runs give the {} an upper limit of {})",
                     shown(simulation["runs"]), what, shown(simulation["high"], 3));
}

/// A safe step may still leave more error than the start has.
std::string floor_warning(const Json& result) {
  const Json& chosen = result["recommendation"];
  return chosen.contains("floor") && chosen["floor"] > result["constants"]["R0_sq"]
             ? ", but its floor of " + shown(chosen["floor"]) + " is above the starting error"
             : "";
}

}  // namespace

std::string method_label(const Json& row) {
  const Json& sampling = row["sampling"];
  if (sampling.contains("batch_formula"))
    return fmt::format("{} {}, b = {}", row["method"].get<std::string>(),
                       sampling["kind"].get<std::string>(),
                       sampling["batch_formula"].get<std::string>());
  return row["method"].get<std::string>() + " " + sampling["kind"].get<std::string>() +
         (sampling["batch"] == 1 ? "" : ", b = " + shown(sampling["batch"]));
}

std::vector<AdviceTable> advice_tables(const Json& result) {
  if (!result.contains("advice")) return {};
  std::vector<Json> rows(result["advice"].begin(), result["advice"].end());
  if (result.contains("objective")) return {simulated_table(rows, result["objective"])};
  std::ranges::stable_sort(rows, {}, [](const Json& row) {
    return row["own"] == true ? 0
           : std::ranges::count(paper_methods(), row["method"].get<std::string>(),
                                &Algorithm::name) > 0
               ? 1
               : 2;
  });
  std::vector<AdviceTable> tables{rates_table(rows)};
  if (result.contains("target_error")) tables.push_back(effort_table(rows, result["target_error"]));
  return tables;
}

std::string recommendation_text(const Json& result) {
  const Json& chosen = result["recommendation"];
  const Json objective = result.value("objective", Json::object());
  const bool has_target = result.contains("target_error") || !objective.empty();
  if (objective.value("target", 1.0) == 0)
    return "Every point that was tried is a solution, so any method will do.";
  if (chosen.is_null())
    return has_target ? "No method that was tried is known to reach the target."
                      : "No step is known to be safe.";
  const Json& sampling = chosen["sampling"];
  const std::string use =
      fmt::format("Use {} with {} sampling{}, gamma = {} and alpha = {}",
                  chosen["method"].get<std::string>(), sampling["kind"].get<std::string>(),
                  sampling.contains("batch_formula")
                      ? " in batches of " + sampling["batch_formula"].get<std::string>()
                  : sampling["batch"] == 1 ? ""
                                           : " in batches of " + shown(sampling["batch"]),
                  shown(chosen["gamma"], 6), shown(chosen["alpha"], 6));
  const bool is_exact = chosen["basis"] == "exact";
  if (!has_target)
    return fmt::format("{}, which is {}{}; --target-error compares the methods.", use,
                       is_exact ? "stable" : "proved safe", floor_warning(result));
  const auto waiting = std::ranges::count_if(result["advice"], [](const Json& row) {
    return row["reasons"].value("best", "").ends_with("--full-advice");
  });
  const bool is_bound = !is_exact && chosen["basis"] != "simulated";
  return fmt::format("{}: {}{} and {}, the fewest {}{}.", use, is_bound ? "at most " : "",
                     counted(chosen["steps"], "step"),
                     counted(chosen["oracle_calls"], "oracle call"),
                     basis_text(chosen, objective.value("measure", "error")),
                     waiting == 0 ? "" : fmt::format("; --full-advice compares {} more", waiting));
}

}  // namespace segcheck::app
