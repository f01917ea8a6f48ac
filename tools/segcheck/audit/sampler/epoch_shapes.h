// Where a stream's epochs begin and end, when that is not where they should.
#pragma once

#include <segcheck/audit/sampler/sampler.h>

#include <optional>

namespace segcheck {

struct Unpadded {
  IndexBatches batches;
  /// In each epoch.
  int repeats = 0;
};

/// If every epoch's last batch is filled up from its first, to a whole batch or to a multiple of
/// the ranks: the stream without those repeats.
std::optional<Unpadded> without_padding(const IndexBatches& batches, const SamplerOptions& options);

/// For a stream in which batch `at` holds an index that its epoch has had already. Each of these
/// gives a cause only if the stream has that shape throughout, and is otherwise empty.
class RepeatedIndex {
 public:
  /// An epoch should have `length` batches.
  RepeatedIndex(const IndexBatches& batches, int size, int length, int at)
      : batches_(batches), size_(size), length_(length), at_(at) {}

  std::string stuck_cursor() const;
  std::string replayed_batches() const;
  /// `expected` counts a short last batch that was asked for, even if the stream has none.
  std::string other_length(int expected) const;

 private:
  const IndexBatches& batches_;
  int size_;
  int length_;
  int at_;
};

}  // namespace segcheck
