#include <segcheck/audit/sampler/epoch_shapes.h>

#include <segcheck/audit/sampler/sampler_tests.h>

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <utility>

namespace segcheck {
namespace {

/// Whether no index comes twice among the first `checked` batches of any stretch of `length`.
bool has_epochs_of(std::span<const IndexBatch> batches, int size, int length, int checked) {
  std::vector<int> met_in(size, -1);
  for (int t = 0; t < static_cast<int>(batches.size()); ++t) {
    if (t % length >= checked) continue;
    for (const std::int64_t index : batches[t]) {
      if (std::exchange(met_in[index], t / length) == t / length) return false;
    }
  }
  return true;
}

}  // namespace

std::optional<Unpadded> without_padding(const IndexBatches& batches,
                                        const SamplerOptions& options) {
  const int b = options.sampling.batch;
  const int rest = options.size % b == 0 ? b : options.size % b;
  const int length = (options.size + b - 1) / b;
  if (count(batches) < length) return std::nullopt;
  const int last = count(batches[length - 1]);
  if (last <= rest ||
      (last != b && last != (rest + options.ranks - 1) / options.ranks * options.ranks))
    return std::nullopt;
  Unpadded own{batches, last - rest};
  for (int end = length; end <= count(batches); end += length) {
    IndexBatch& kept = own.batches[end - 1];
    kept.erase(std::unique(kept.begin(), kept.end()), kept.end());
    std::erase_if(kept, [&](std::int64_t index) {
      return length > 1 && std::ranges::binary_search(batches[end - length], index);
    });
    if (count(kept) != rest || count(batches[end - 1]) != last) return std::nullopt;
  }
  return own;
}

std::string RepeatedIndex::stuck_cursor() const {
  const auto moves = std::ranges::adjacent_find(batches_, std::not_equal_to());
  const auto same = moves == batches_.end() ? count(batches_) : moves - batches_.begin() + 1;
  // Two or four ranks with one seed would fill a short epoch too.
  constexpr int least_plain = 5;
  if (same < std::max(least_plain, length_)) return "";
  return fmt::format("the cursor never moves: the first {} batches are all the same", same);
}

std::string RepeatedIndex::replayed_batches() const {
  const int first = at_ / length_ * length_;
  const auto from = std::find(batches_.begin() + first, batches_.begin() + at_, batches_[at_]);
  const int replayed = static_cast<int>(batches_.begin() + at_ - from);
  if (replayed == 0 || at_ + replayed > count(batches_) ||
      !std::equal(from, batches_.begin() + at_, batches_.begin() + at_))
    return "";
  IndexBatches rest = batches_;
  rest.erase(rest.begin() + at_, rest.begin() + at_ + replayed);
  if (!has_epochs_of(rest, size_, length_, length_)) return "";
  return fmt::format(
      "batches {} to {} replay batches {} to {}, as after a resume that does not restore the place "
      "in the epoch",
      at_, at_ + replayed - 1, at_ - replayed, at_ - 1);
}

std::string RepeatedIndex::other_length(int expected) const {
  const auto is_plain = [&](int length) {
    // The logarithm of the chance that draws with replacement have no repeat in any stretch.
    const double members = std::min(length, length_) * static_cast<double>(count(batches_[0]));
    const int stretches = count(batches_) / length;
    return stretches >= 2 && stretches * members * (members - 1) / (2 * size_) >
                                 -std::log(sampler_level / (2 * length_));
  };
  const auto wraps = [&](int length) {
    for (int t = 0; t < count(batches_); ++t) {
      if (t % length >= length_ && batches_[t] != batches_[t - length_]) return false;
    }
    return true;
  };
  // A longer epoch goes round its order again, so it lasts for as long as the batches recur.
  int longer = length_;
  while (longer < count(batches_) && batches_[longer] == batches_[longer - length_]) ++longer;
  std::vector<int> lengths;
  if (longer > length_ && wraps(longer)) lengths.push_back(longer);
  constexpr int most_tried = 200;
  for (int length = std::min(at_, length_ - 1); length > 1 && count(lengths) < most_tried; --length)
    lengths.push_back(length);
  for (const int length : lengths) {
    if (is_plain(length) && has_epochs_of(batches_, size_, length, length_))
      return fmt::format("an epoch has the wrong length: it lasts {} batches, expected {}", length,
                         expected);
  }
  return "";
}

}  // namespace segcheck
