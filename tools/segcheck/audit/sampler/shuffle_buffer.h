// Whether an index keeps its place from one epoch to the next, as it does behind a shuffle buffer.
#pragma once

#include <segcheck/audit/sampler/sampler.h>

#include <span>

namespace segcheck {

/// For whole epochs with no repeated index. Returns the cause, which is empty if there is no fault.
std::string kept_places(std::span<const std::span<const IndexBatch>> epochs, int size);

}  // namespace segcheck
