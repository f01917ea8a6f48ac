// What `check` finds, as JSON. See docs/reference/commands.md.
#pragma once

#include <segcheck/check.h>
#include "read/text/json_reader.h"
#include "read/text/reading.h"

namespace segcheck::app {

Json check_json(const CheckRequest& request, const CheckResult& result, const Reading& reading,
                bool saves_files);

/// Within the output folder.
std::string counterexample_path(const std::string& claim);

}  // namespace segcheck::app
