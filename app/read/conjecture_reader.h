// Conjectures, from JSON. See docs/reference/falsify.md.
#pragma once

#include "read/text/json_reader.h"

#include <segcheck/falsify/conjecture.h>

namespace segcheck::app {

/// `folder` is what the path of a method file is relative to.
Conjecture conjecture_from_json(const Node& root, const Path& folder = {});

}  // namespace segcheck::app
