// The reports of `verify`, all drawn from results.json and the dossiers' figures.
#pragma once

#include "report/write/grid.h"

namespace segcheck::app {

struct Tally {
  /// Those that are as expected; the proved ones are among those that hold.
  int hold = 0;
  int proved = 0;
  int in_coq = 0;
  int by_certificate_alone = 0;
  int refuted = 0;
  int other = 0;

  /// How the proved ones are checked, as part of a sentence.
  std::string checks() const;
};
Tally tally_of(const Json& results);

/// A page that another command writes.
struct RelatedPage {
  std::string title;
  std::string description;
  /// Relative to the report; empty if the page is not there.
  std::string link;
  std::string command;
};

/// The outcome, in one sentence.
std::string answer_sentence(const Json& results);
/// One line for each thing that is not as expected.
std::vector<std::string> problems(const Json& results);
/// The verdict as a reader should take it.
std::string verdict_label(const Json& summary);

std::string verify_text(const Json& results);
std::string verify_markdown(const Json& results);
std::string verify_junit(const Json& results, const std::vector<Json>& dossiers,
                         double baseline_seconds);
std::string verify_html(const Json& results, const std::vector<Json>& dossiers,
                        const std::vector<RelatedPage>& pages);

}  // namespace segcheck::app
