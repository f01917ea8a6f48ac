// Tables of numbers in text files: CSV, TSV and Matrix Market.
#pragma once

#include "input/text.h"

#include <segcheck/game.h>

namespace segcheck::app {

enum class DecimalMark { detect, point, comma };

struct Table {
  /// Empty if there is no header.
  std::vector<std::string> names;
  std::vector<Vector> rows;
  /// The names of columns that hold only words.
  std::vector<std::string> skipped;
};

/// Finds the separator, the decimal mark, and any title, header and column of row labels.
Table parse_table(const std::string& text, DecimalMark decimal = DecimalMark::detect);
Table parse_matrix_market(const std::string& text);

/// n d rows of d + 1 numbers: each component's rows of [M_i | q_i], one component after another.
GameData game_from_stack(Table table);
/// Ridge regression of the column `target` (a name, or a number from 1) on all the others.
GameData game_from_data(const Table& table, const std::string& target, double ridge);

}  // namespace segcheck::app
