#include <segcheck/audit/sampler/sampler_tests.h>

#include <segcheck/audit/audited_sampling.h>
#include <segcheck/numerics/linear_algebra.h>
#include <segcheck/support/error.h>

#include <fmt/format.h>

#include <algorithm>

namespace segcheck {
namespace {

constexpr int most_sampled_components = 100'000'000;
constexpr std::int64_t least_epochs = 4;
/// So many are read where that takes no more indices than this.
constexpr std::int64_t usual_epochs = 24;
constexpr std::int64_t usual_most_indices = 2'000'000;
constexpr std::int64_t least_indices = 200'000;
constexpr std::int64_t least_batches = 256;

/// Of a coin that came up `share` of the time, from one with this probability.
double divergence(double share, double probability) {
  const auto term = [](double p, double q) { return p == 0 ? 0 : p * std::log(p / q); };
  return term(share, probability) + term(1 - share, 1 - probability);
}

}  // namespace

// Chernoff's bound, on both sides.
bool count_differs(double count, double trials, double probability, double level) {
  return trials * divergence(count / trials, std::clamp(probability, 0.0, 1.0)) >
         std::log(2 / level);
}

std::string unbalanced_batch(const IndexBatches& batches, int size, double probability) {
  for (int t = 0; t < count(batches); ++t) {
    const auto lower = std::ranges::lower_bound(batches[t], size / 2) - batches[t].begin();
    if (count_differs(static_cast<double>(lower), count(batches[t]), probability,
                      sampler_level / count(batches)))
      return fmt::format(
          "a batch's members lie together: batch {} has {} of its {} below index {}, as if it were "
          "a slice",
          t, lower, batches[t].size(), size / 2);
  }
  return "";
}

void SamplerReport::add(const std::string& check, const std::string& cause) {
  checks_run.push_back(check);
  if (!cause.empty()) findings.push_back({check, cause});
}

std::int64_t batches_wanted(const SamplerOptions& options) {
  const SamplingSpec& spec = options.sampling;
  const SamplingKind& kind = sampling_kind(spec.kind);
  require_audited(spec);
  if (options.size < 1 || options.size > most_sampled_components)
    throw InputError("n", fmt::format("must be from 1 to {}", most_sampled_components));
  if (kind.batch == SamplingKind::Batch::any_size)
    throw InputError("sampling",
                     spec.kind + " has no batches of one size; audit it with the whole solver");
  if (spec.batch < 1 || (kind.batch == SamplingKind::Batch::distinct && spec.batch > options.size))
    throw InputError("batch", "must be at least 1, and without replacement at most n");
  const bool is_weighted = spec.kind == "importance" || kind.takes_probabilities();
  if (count(spec.probabilities) != (is_weighted ? options.size : 0))
    throw InputError("probabilities", is_weighted
                                          ? spec.kind + " needs one for each of the n components"
                                          : spec.kind + " takes none; use iid");
  if (is_weighted && !(all_finite(spec.probabilities) && smallest(spec.probabilities) >= 0 &&
                       largest(spec.probabilities) > 0))
    throw InputError("probabilities", "must be finite, at least 0, and not all 0");
  const std::int64_t in_an_epoch = (options.size + spec.batch - 1) / spec.batch;
  if (options.ranks < 1) throw InputError("ranks", "must be at least 1");
  if (options.epochs && *options.epochs < 1) throw InputError("epochs", "must be at least 1");
  if (options.epochs) return *options.epochs * in_an_epoch;
  const std::int64_t epochs =
      kind.by_epoch ? std::clamp(usual_most_indices / options.size, least_epochs, usual_epochs)
                    : least_epochs;
  return std::max({epochs * in_an_epoch, least_indices / spec.batch, least_batches});
}

SamplerReport audit_sampler(IndexBatches batches, const SamplerOptions& options) {
  batches_wanted(options);
  if (batches.empty()) throw InputError("batches", "there are none");
  SamplerReport report;
  for (int t = 0; t < count(batches); ++t) {
    IndexBatch& batch = batches[t];
    std::ranges::sort(batch);
    if (!batch.empty() && batch.front() >= 0 && batch.back() < options.size) continue;
    report.add("range", batch.empty()
                            ? fmt::format("batch {} is empty", t)
                            : fmt::format("batch {} has the index {}, outside 0 to {}", t,
                                          batch.front() < 0 ? batch.front() : batch.back(),
                                          options.size - 1));
    return report;
  }
  report.add("range", "");
  (sampling_kind(options.sampling.kind).by_epoch ? test_epochs : test_independent_draws)(
      batches, options, report);
  return report;
}

}  // namespace segcheck
