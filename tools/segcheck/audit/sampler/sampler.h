// Tests a stream of batches of indices against a sampling. A correct stream fails with probability
// at most 1e-6.
#pragma once

#include <segcheck/samplings/sampling.h>

#include <cstdint>

namespace segcheck {

using IndexBatch = std::vector<std::int64_t>;
using IndexBatches = std::vector<IndexBatch>;

struct SamplerOptions {
  int size = 1;
  /// For `importance` and `iid`, `probabilities` may be any positive weights.
  SamplingSpec sampling{};
  /// Under a sampling by epoch, the last short batch is meant to be left out.
  bool drop_last = false;
  /// A batch is so many ranks' batches together. They may pad an epoch to a multiple of their
  /// number, or cut it to one.
  int ranks = 1;
  /// How many epochs to read. By default there are more where they are short.
  std::optional<int> epochs{};
};

struct SamplerFinding {
  std::string check;
  std::string cause;
};

struct SamplerReport {
  std::vector<std::string> checks_run;
  /// The most telling first.
  std::vector<SamplerFinding> findings;
  /// What the stream was too short to show.
  std::vector<std::string> notes;

  /// Records that a check was made, and its cause unless that is empty.
  void add(const std::string& check, const std::string& cause);
};

/// Enough to see several epochs. Throws InputError for options that make no sense.
std::int64_t batches_wanted(const SamplerOptions& options);

SamplerReport audit_sampler(IndexBatches batches, const SamplerOptions& options);

}  // namespace segcheck
