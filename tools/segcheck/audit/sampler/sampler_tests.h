// The tests of a stream whose indices are in range and whose batches are sorted.
#pragma once

#include <segcheck/assessment.h>
#include <segcheck/audit/sampler/sampler.h>

namespace segcheck {

/// Each check has this chance of a false alarm. There are under twelve.
inline constexpr double sampler_level = false_alarm_probability / 12;

/// Workers and ranks that share a seed repeat each other within so many batches.
inline constexpr int most_workers = 64;

/// Null: at most binomial in its spread, as counts without replacement are too.
bool count_differs(double count, double trials, double probability, double level);

/// For each batch: whether its share of the indices below n / 2 fits `probability`. Returns the
/// cause.
std::string unbalanced_batch(const IndexBatches& batches, int size, double probability);

void test_independent_draws(const IndexBatches& batches, const SamplerOptions& options,
                            SamplerReport& report);
void test_epochs(const IndexBatches& batches, const SamplerOptions& options, SamplerReport& report);

}  // namespace segcheck
