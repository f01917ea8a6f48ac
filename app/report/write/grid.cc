#include "report/write/grid.h"

#include "report/write/escape.h"

#include <fmt/format.h>

namespace segcheck::app {

std::string Grid::text() const {
  std::vector<std::size_t> widths;
  for (const std::string& name : header) widths.push_back(name.size());
  for (const auto& row : rows) {
    for (std::size_t j = 0; j < row.size(); ++j) widths[j] = std::max(widths[j], row[j].size());
  }
  const auto line = [&](const std::vector<std::string>& cells) {
    std::string out;
    for (std::size_t j = 0; j < cells.size(); ++j)
      out += fmt::format("{:<{}}  ", printable(cells[j]), widths[j]);
    return out.substr(0, out.find_last_not_of(' ') + 1) + "\n";
  };
  std::string out = line(header);
  for (const auto& row : rows) out += line(row);
  return out;
}

std::string Grid::markdown() const {
  const auto line = [](const std::vector<std::string>& cells) {
    std::string out = "|";
    for (const std::string& cell : cells) out += " " + escape_markdown(cell) + " |";
    return out + "\n";
  };
  std::string out = line(header) + line(std::vector<std::string>(header.size(), "---"));
  for (const auto& row : rows) out += line(row);
  return out;
}

std::string Grid::html() const {
  const auto line = [](const std::vector<std::string>& cells, const char* tag) {
    std::string out = "<tr>";
    for (const std::string& cell : cells)
      out += fmt::format("<{0}>{1}</{0}>", tag, escape_markup(cell));
    return out + "</tr>\n";
  };
  std::string out =
      "<div class=\"scroll\"><table><thead>" + line(header, "th") + "</thead><tbody>\n";
  for (const auto& row : rows) out += line(row, "td");
  return out + "</tbody></table></div>\n";
}

std::string shown(const Json& number, int digits) {
  if (!number.is_number() || !std::isfinite(number.get<double>())) return "-";
  if (number == 0) return "0";  // never "-0"
  return number.is_number_integer() ? number.dump()
                                    : fmt::format("{:.{}g}", number.get<double>(), digits);
}

std::string counted(const Json& number, const char* noun) {
  const Json whole = number.is_number_integer() ? number : Json(std::ceil(number.get<double>()));
  return fmt::format("{} {}{}", shown(whole, 9), noun, whole == 1 ? "" : "s");
}

std::string shown_ratio(const Json& ratio) {
  int digits = 3;
  while (digits < 9 && shown(ratio, digits) == "1") ++digits;
  return shown(ratio, digits);
}

}  // namespace segcheck::app
