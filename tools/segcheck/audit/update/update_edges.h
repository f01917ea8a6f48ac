// Where a method changes its behaviour, as at a clip's level, at an epsilon or at the edge of a
// set. Code can be wrong there and right everywhere else.
#pragma once

#include <segcheck/audit/update/update_runs.h>

namespace segcheck {

/// Short runs, still to be made, with the sizes of F and the steps near each such place.
std::vector<UpdateTrace> runs_near_edges(const UpdateRuns& runs, const UpdateReplay& replay);

}  // namespace segcheck
