// Cases, from JSON or from a game file with defaults for the rest. See docs/reference/cases.md.
#pragma once

#include "read/text/reading.h"

#include <segcheck/audit/audit.h>
#include <segcheck/case.h>
#include <segcheck/falsify/conjecture.h>
#include <segcheck/measure/statistic.h>

namespace segcheck {
struct PointSet;
}

namespace segcheck::app {

Case case_from_json(const Node& root);

struct CaseFile {
  Case input;
  /// One that `falsify` saved carries its conjecture.
  std::optional<Conjecture> conjecture{};
  Reading reading{};
  /// What `check` is to measure besides, as in one that `worst-case` saved.
  std::string quantity{};
  Statistic over = Statistic::last;
  /// In place of `input`.
  std::shared_ptr<const PointSet> points{};
};

/// A case, or a game in any format. `overrides` is a JSON merge patch with the flags' values.
/// `method` takes the place of the case's own.
CaseFile read_case(const Source& source, const Json& overrides = Json::object(),
                   const std::optional<Algorithm>& method = {});

AuditRequest request_from_json(const Node& root);

SamplingSpec sampling_from(const Node& node);
std::string sampling_named(const std::string& word, const std::string& place);
StepRule step_rule_named(const std::string& word, const std::string& place);

}  // namespace segcheck::app
