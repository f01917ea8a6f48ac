// The reports of `verify`, all drawn from results.json and the dossiers' figures.
#pragma once

#include "output/grid.h"

namespace segcheck::app {

/// "51 claims hold, and 9 are refuted as printed."
std::string headline(const Json& results);
/// One line for each thing that is not as expected.
std::vector<std::string> problems(const Json& results);
/// The verdict as a reader should take it.
std::string verdict_label(const Json& summary);
Grid summary_grid(const Json& results);

std::string verify_text(const Json& results);
std::string verify_markdown(const Json& results);
std::string verify_junit(const Json& results);
std::string verify_html(const Json& results, const std::vector<Json>& dossiers);

}  // namespace segcheck::app
