// Why an update rule is not its method. A slip is named only if the code passes as the method with
// that slip. Otherwise the cause says what was seen.
#pragma once

#include <segcheck/audit/update/update_runs.h>

namespace segcheck {

/// For runs of which one fails. It sets the report's `cause`, and may make more runs.
void explain_failure(UpdateRuns& runs, const UpdateReplay& expected, UpdateReport& report);

/// Whether its steps grow in proportion to x0 and the oracle's values.
bool is_linear_code(UpdateRuns& runs, int bits);

}  // namespace segcheck
