#include "report/verify/pictures.h"

#include "report/draw/page.h"
#include "report/verify/claim_groups.h"
#include "report/verify/dossier.h"
#include "report/write/escape.h"
#include "report/write/files.h"

#include <fmt/format.h>

#include <algorithm>

namespace segcheck::app {
namespace {

constexpr int box_width = 86;
constexpr int box_height = 34;
constexpr int column_pitch = 104;
constexpr int row_pitch = 58;
constexpr int margin = 12;

int left_of(const MapNode& node) { return margin + column_pitch * node.column; }
int top_of(const MapNode& node) { return 2 + row_pitch * node.row; }

struct NodeState {
  const char* word = "not run";
  const char* tone = "absent";
  /// The id of its section.
  std::string target{};
};

/// That of its weakest claim.
NodeState state_of(const MapNode& node, const Json& results) {
  std::vector<const Json*> claims;
  for (const Json& claim : results["claims"]) {
    const std::string id = claim["id"];
    if ((result_of(id) == node.result || result_of(id) == node.restated_as) &&
        id.find(":sharp") == std::string::npos)
      claims.push_back(&claim);
  }
  if (claims.empty()) return {};
  const auto first_with = [&](const std::function<bool(const Json&)>& test) {
    const auto found =
        std::ranges::find_if(claims, [&](const Json* claim) { return test(*claim); });
    return found == claims.end() ? "" : file_stem((**found)["id"]);
  };
  const std::string failed =
      first_with([](const Json& c) { return conclusion_in(c) == Conclusion::failed; });
  const std::string doubted =
      first_with([](const Json& c) { return conclusion_in(c) == Conclusion::undecided; });
  if (!failed.empty()) return {"FAILED", "bad", failed};
  if (!doubted.empty()) return {"undecided", "open", doubted};
  // A slip in the appendix's restatement leaves the main text's theorem as it is.
  const std::string misprinted = first_with([&](const Json& c) {
    return c["verdict"] == "violated" && result_of(c["id"]) == node.result;
  });
  if (!misprinted.empty()) return {"corrected", "open", "false-" + misprinted};
  const std::string own = file_stem((*claims[0])["id"]);
  if (std::ranges::all_of(claims, [](const Json* c) { return (*c)["verdict"] == "violated"; }))
    return {"part false", "open", "false-" + own};
  const bool is_proved = first_with([](const Json& c) {
                           return c["verdict"] == "holds" && c["checked_by"].is_null();
                         }).empty();
  return is_proved ? NodeState{"proved", "good", own} : NodeState{"holds", "plain", own};
}

std::string box(const MapNode& node, const Json& results) {
  const auto [word, tone, target] = state_of(node, results);
  const std::string drawn = fmt::format(
      R"(<g class="{0}"><rect x="{1}" y="{2}" width="{3}" height="{4}" rx="4"/><text x="{5}" y="{6}" font-weight="600">{7}</text><text x="{5}" y="{8}">{9}</text></g>)",
      tone, left_of(node), top_of(node), box_width, box_height, left_of(node) + box_width / 2,
      top_of(node) + 14, escape_markup(result_name(node.result)), top_of(node) + 28, word);
  return target.empty() ? drawn
                        : fmt::format(R"(<a href="#{}">{}</a>)", escape_markup(target), drawn);
}

std::string arrow(const MapNode& from, const MapNode& to) {
  const int middle = top_of(to) + box_height / 2;
  std::string path;
  if (from.row == to.row) {
    path = from.column < to.column
               ? fmt::format("M{} {}H{}", left_of(from) + box_width, middle + 7, left_of(to))
               : fmt::format("M{} {}H{}", left_of(from), middle + 7, left_of(to) + box_width);
  } else if (from.row + 1 < to.row || (from.column == to.column && from.row > 1)) {
    // Down the gap at the left of its column.
    path =
        fmt::format("M{} {}h-10V{}h10", left_of(from), top_of(from) + box_height / 2, middle - 7);
  } else {
    const int lean = 18 * std::clamp(to.column - from.column, -1, 1);
    path = fmt::format("M{} {}L{} {}",
                       left_of(from) + box_width / 2 + lean * std::abs(to.column - from.column),
                       top_of(from) + box_height, left_of(to) + box_width / 2 - lean, top_of(to));
  }
  return fmt::format(R"svg(<path class="arrow" d="{}" marker-end="url(#tip)"/>)svg", path);
}

std::string map_panel(const ResultMap& map, const Json& results) {
  std::string drawn;
  for (const MapNode& node : map.nodes) {
    for (const std::string& used : node.uses)
      drawn += arrow(*std::ranges::find(map.nodes, used, &MapNode::result), node);
  }
  for (const MapNode& node : map.nodes) drawn += box(node, results);
  const bool is_first = &map == result_maps().data();
  return fmt::format(
      R"(<figure>{}<svg class="map" viewBox="0 0 {} {}" role="group" aria-label="{}">{}{}</svg></figure>)",
      html_text("figcaption", map.title), margin + 3 * column_pitch + box_width + 2,
      top_of(map.nodes.back()) + box_height + 2, escape_markup(map.title),
      is_first
          ? R"(<marker id="tip" viewBox="0 0 6 6" refX="6" refY="3" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0L6 3L0 6z" fill="#535d68"/></marker>)"
          : "",
      drawn);
}

}  // namespace

std::string dependency_picture(const Json& results) {
  std::string out =
      html_text("p",
                "An arrow leads from a result to one whose proof in the paper uses it. Each box "
                "links to its section. \"Corrected\" marks a result that is false as printed; the "
                "proofs here use its correction. The appendix restates Theorems 3.1 and 4.1 as E.1 "
                "and F.1, and has a false step in each.") +
      "<div class=\"plots\">";
  for (const ResultMap& map : result_maps()) out += map_panel(map, results);
  return out + "</div>\n";
}

}  // namespace segcheck::app
