// A matrix game from each kind of file. See docs/reference/data-files.md.
#pragma once

#include "read/arrays/arrays.h"
#include "read/tables/table.h"
#include "read/text/reading.h"

namespace segcheck::app {

/// A matrix, given by rows, or a list of them.
LoadedGame payoffs_from_json(const Node& payoffs);
/// A matrix, or a stack of them, under this name.
LoadedGame payoffs_from_arrays(const ArrayFile& file, const std::string& name, ComponentAxis axis);
/// The row player's payoffs, with or without a header and a first column of labels.
LoadedGame payoffs_from_table(Table table, HeaderRow header);

/// Gambit's strategic form, as a list of payoffs or of outcomes.
bool is_nfg(std::string_view text);
/// Throws InputError unless it has two players, whose payoffs have a constant sum as written.
LoadedGame payoffs_from_nfg(std::string_view text);

}  // namespace segcheck::app
