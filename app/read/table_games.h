// The two games that a table can describe. See docs/reference/data-files.md.
#pragma once

#include "read/tables/table.h"
#include "read/text/reading.h"

namespace segcheck::app {

/// n d rows of d + 1 numbers: each component's rows of [M_i | q_i], one component after another.
LoadedGame game_from_stack(Table table);

/// A column is a name, or a number from 1.
struct Regression {
  /// Empty for LIBSVM's label.
  std::string target;
  double ridge = 1;
  std::vector<std::string> dropped{};
  /// Counters that are features all the same.
  std::vector<std::string> kept{};
  bool drops_missing = false;
  bool standardises = false;
  bool adds_intercept = false;
  /// The weight of the l1 penalty, which spares the intercept.
  double l1 = 0;
};

/// Ridge regression, or the elastic net, of the target on the other columns.
LoadedGame game_from_data(Table table, const Regression& regression);

}  // namespace segcheck::app
