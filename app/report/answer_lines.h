// The lines of a check that give the game's solution, and what was measured at the last step.
#pragma once

#include "read/text/json_reader.h"

namespace segcheck::app {

/// Whether a step that is not linear gave NaN, which need not mean that it diverged.
bool ends_in_no_number(const Json& result);

/// The first few.
std::string abridged(const Json& numbers);

/// x* and a regression's weights, or a matrix game's value and strategies. Long lists are cut
/// unless it `lists_all`.
std::vector<std::string> solution_lines(const Json& result, bool lists_all);
std::vector<std::string> answer_lines(const Json& result);

}  // namespace segcheck::app
