#include <segcheck/audit/sampler/shuffle_buffer.h>

#include <segcheck/audit/sampler/sampler_tests.h>

#include <fmt/format.h>

#include <numeric>
#include <utility>

namespace segcheck {
namespace {

using Beginnings = std::vector<IndexBatch>;

/// Of the indices that an epoch begins with, the share that the epoch before began with too.
double share_kept(const Beginnings& beginnings, int size) {
  std::vector<int> met_in(size, -2);
  double kept = 0;
  for (int epoch = 0; epoch < count(beginnings); ++epoch) {
    for (const std::int64_t index : beginnings[epoch])
      kept += std::exchange(met_in[index], epoch) == epoch - 1 ? 1 : 0;
  }
  return kept / (count(beginnings) - 1) / count(beginnings[0]);
}

Beginnings beginnings_of(std::span<const std::span<const IndexBatch>> epochs, std::size_t batches) {
  Beginnings all;
  for (const auto& epoch : epochs) {
    IndexBatch& own = all.emplace_back();
    for (const IndexBatch& batch : epoch.first(batches))
      own.insert(own.end(), batch.begin(), batch.end());
  }
  return all;
}

/// The first `taken` indices of so many epochs, through a buffer over one fixed order.
Beginnings through_buffer(int buffer, int size, int taken, int epochs) {
  Beginnings all(epochs);
  Random random(0);
  for (IndexBatch& own : all) {
    IndexBatch pool(buffer);
    std::iota(pool.begin(), pool.end(), 0);
    for (int next = buffer; count(own) < taken; ++next) {
      std::swap(pool[random.below(count(pool))], pool.back());
      own.push_back(std::exchange(pool.back(), next));
      if (next >= size) pool.pop_back();
    }
  }
  return all;
}

/// The size of a buffer that keeps as many in the first half, if it does so earlier on too.
std::optional<int> buffer_behind(std::span<const std::span<const IndexBatch>> epochs, int size) {
  const auto excess = [&](int buffer, const Beginnings& seen) {
    return share_kept(through_buffer(buffer, size, count(seen[0]), count(seen)), size) -
           share_kept(seen, size);
  };
  const Beginnings halves = beginnings_of(epochs, epochs[0].size() / 2);
  int low = 1;
  for (int high = size; high > low + 1 + low / 50;) {
    const int middle = std::midpoint(low, high);
    (excess(middle, halves) > 0 ? low : high) = middle;
  }
  for (const std::size_t part : {4, 16}) {
    const Beginnings early =
        beginnings_of(epochs, std::max<std::size_t>(1, epochs[0].size() / part));
    if (std::abs(excess(low, early)) > 0.02 + 2 / std::sqrt(count(early[0]) * (count(early) - 1.0)))
      return std::nullopt;
  }
  return low;
}

}  // namespace

// Given the epoch before, the count is hypergeometric.
std::string kept_places(std::span<const std::span<const IndexBatch>> epochs, int size) {
  if (epochs.size() < 2 || epochs[0].size() < 2) return "";
  const Beginnings halves = beginnings_of(epochs, epochs[0].size() / 2);
  const double trials = count(halves[0]) * (count(halves) - 1.0);
  const double share = share_kept(halves, size);
  const double chance = static_cast<double>(count(halves[0])) / size;
  if (!count_differs(share * trials, trials, chance, sampler_level)) return "";
  const std::string seen = fmt::format(
      "{:.3g} of an epoch's first half was in that of the epoch before, expected {:.3g}", share,
      chance);
  const std::optional<int> buffer = share > chance ? buffer_behind(epochs, size) : std::nullopt;
  return buffer
             ? fmt::format("the shuffle is only partial, as with a shuffle buffer of about {}: {}",
                           *buffer, seen)
             : "an index's place depends on its place in the epoch before: " + seen;
}

}  // namespace segcheck
