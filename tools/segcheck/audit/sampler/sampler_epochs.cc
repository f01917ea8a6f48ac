// The tests of reshuffled, once shuffled and cyclic epochs.
#include <segcheck/audit/sampler/sampler_tests.h>

#include <segcheck/audit/sampler/epoch_shapes.h>
#include <segcheck/audit/sampler/shuffle_buffer.h>

#include <fmt/format.h>

#include <algorithm>
#include <boost/container_hash/hash.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <span>
#include <unordered_map>
#include <utility>

namespace segcheck {
namespace {

using Epoch = std::span<const IndexBatch>;
using Order = Epochs::Order;

class EpochTests {
 public:
  EpochTests(const IndexBatches& batches, const SamplerOptions& options)
      : batches_(batches),
        n_(options.size),
        b_(options.sampling.batch),
        ranks_(options.ranks),
        may_drop_(options.drop_last),
        order_(make_sampling({options.sampling.kind}, {1})->epochs()->order),
        last_(last_batch()),
        length_(n_ / b_ + (last_ > 0 ? 1 : 0)) {
    for (int first = 0; first < count(batches); first += length_)
      epochs_.push_back(Epoch(batches).subspan(first, std::min(length_, count(batches) - first)));
  }

  void run(SamplerReport& report) const {
    report.add("sizes", sizes());
    if (report.findings.empty()) report.add("replacement", replacement());
    if (!report.findings.empty()) return;
    report.add("order", order());
    report.add("repeats", repeats());
    if (order_ == Order::reshuffled) {
      report.add("grouping", fixed_batches());
      report.add("places", kept_places(std::span(epochs_).first(whole_epochs()), n_));
    }
    report.add("ends", dropped_tail());
    if (is_cut_to_ranks() && !may_drop_)
      report.notes.push_back(fmt::format(
          "each epoch leaves out {} indices, so that the ranks have as many", n_ % ranks_));
    // Later epochs of a single shuffle tell nothing new.
    const auto end =
        order_ == Order::reshuffled ? batches_.end() : batches_.begin() + count(epochs_[0]);
    if (order_ != Order::fixed)
      report.add("batches",
                 unbalanced_batch({batches_.begin(), end}, n_, std::floor(n_ / 2.0) / n_));
    if (order_ == Order::reshuffled) report.add("frequencies", frequencies());
    if (epochs_.size() < 2)
      report.notes.emplace_back(
          "the stream has one epoch at most, so a permutation that is reused would not show");
  }

 private:
  /// The size of an epoch's short batch, as the stream has it. It is 0 if there is none.
  int last_batch() const {
    const int rest = n_ % b_;
    if (count(batches_) <= n_ / b_) return may_drop_ ? 0 : rest;
    const int seen = count(batches_[n_ / b_]);
    return seen == b_ ? 0 : seen == rest - n_ % ranks_ ? seen : rest;
  }

  int asked_length() const { return (n_ + (may_drop_ ? 0 : b_ - 1)) / b_; }

  /// As DistributedSampler does with drop_last.
  bool is_cut_to_ranks() const { return n_ % ranks_ > 0 && last_ == n_ % b_ - n_ % ranks_; }

  /// The logarithm of the ways to fill these batches.
  double log_ways(const Epoch& epoch) const {
    using boost::math::lgamma;
    double left = n_;
    double ways = lgamma(n_ + 1.0);
    for (const IndexBatch& batch : epoch) {
      ways -= lgamma(count(batch) + 1.0);
      left -= count(batch);
    }
    return ways - lgamma(left + 1);
  }

  /// Whether so many epochs have a property that only one filling has, or only so many.
  bool is_too_often(int times, int of, double log_fillings = 0) const {
    const double chance =
        std::max(std::exp(log_fillings - log_ways(epochs_[0])), std::numeric_limits<double>::min());
    return times > of * chance && count_differs(times, of, chance, sampler_level);
  }

  /// Those that are as long as the first.
  int whole_epochs() const {
    return count(epochs_) - (epochs_.back().size() < epochs_[0].size() ? 1 : 0);
  }

  std::string sizes() const {
    for (int t = 0; t < count(batches_); ++t) {
      const int expected = t % length_ == n_ / b_ ? last_ : b_;
      if (count(batches_[t]) == expected) continue;
      const RepeatedIndex fault(batches_, n_, length_, t);
      if (std::string cause = fault.stuck_cursor(); !cause.empty()) return cause;
      if (std::string cause = t < length_ ? "" : fault.other_length(asked_length()); !cause.empty())
        return cause;
      const auto at = first_repeat();
      if (at && at->second <= t) {
        std::string replay = RepeatedIndex(batches_, n_, length_, at->second).replayed_batches();
        if (!replay.empty()) return replay;
      }
      std::string copies = t > 0 || (count(batches_) > 1 && batches_[0] == batches_[1] && b_ < n_)
                               ? copies_in(0)
                               : "";
      if (!copies.empty()) return copies;
      // The size may be that of padding, which cannot be recognised among other repeats.
      if (at && at->second < t) return replacement();
      return fmt::format("batch {} has {} members, expected {}", t, batches_[t].size(), expected);
    }
    return "";
  }

  /// Whether whole batches recur in this epoch, far more often than they would with replacement.
  std::string copies_in(int epoch) const {
    IndexBatches sorted(epochs_[epoch].begin(), epochs_[epoch].end());
    std::ranges::sort(sorted);
    const auto twice = std::ranges::adjacent_find(sorted);
    if (twice == sorted.end()) return "";
    const auto first = std::ranges::find(epochs_[epoch], *twice);
    const auto second = std::find(first + 1, epochs_[epoch].end(), *twice);
    const auto different = std::unique(sorted.begin(), sorted.end()) - sorted.begin();
    const bool is_plain = 2 * different <= count(sorted) + 1 && count(sorted) >= 16;
    if (!is_plain &&
        log_ways(epochs_[epoch].first(1)) < std::log(1e3 * count(sorted) * count(sorted)))
      return "";
    const auto place = [&](auto at) {
      return epoch * length_ + static_cast<int>(at - epochs_[epoch].begin());
    };
    return fmt::format(
        "batches {} and {} are the same, as when {}", place(first), place(second),
        second - first <= most_workers
            ? "workers or ranks share a seed"
            : "workers share a seed, or a pass is one rank's share and starts again");
  }

  /// The first index that comes twice in an epoch, and the batch in which it does.
  std::optional<std::pair<std::int64_t, int>> first_repeat() const {
    std::vector<int> met_in(n_, -1);
    for (int t = 0; t < count(batches_); ++t) {
      for (const std::int64_t index : batches_[t]) {
        if (std::exchange(met_in[index], t / length_) == t / length_) return std::pair(index, t);
      }
    }
    return std::nullopt;
  }

  /// Whether the stream passes as independent draws.
  bool passes_as(const char* kind) const {
    SamplerReport report;
    test_independent_draws(batches_, {n_, {kind, b_}}, report);
    return report.findings.empty();
  }

  std::string replacement() const {
    const auto repeat = first_repeat();
    if (!repeat) return "";
    const auto [index, at] = *repeat;
    const RepeatedIndex fault(batches_, n_, length_, at);
    for (const std::string& cause : {fault.stuck_cursor(), fault.replayed_batches(), missing_tail(),
                                     fault.other_length(asked_length()), copies_in(at / length_)}) {
      if (!cause.empty()) return cause;
    }
    return fmt::format("{}{} comes twice in epoch {}",
                       passes_as("uniform") || passes_as("nice")
                           ? "the indices are drawn with replacement: "
                           : "index ",
                       index, at / length_);
  }

  /// It only words a cause, for a stream that has failed.
  std::string missing_tail() const {
    std::int64_t last = 0;
    double draws = 0;
    for (const IndexBatch& batch : batches_) {
      last = std::max(last, batch.back());
      draws += count(batch);
    }
    const bool is_plain =
        draws * std::log((static_cast<double>(last) + 1) / n_) < std::log(sampler_level);
    return is_plain ? fmt::format("a tail is never drawn: no index from {} to {}", last + 1, n_ - 1)
                    : "";
  }

  bool is_in_order(const Epoch& epoch) const {
    for (int t = 0; t < count(epoch); ++t) {
      if (epoch[t].front() != std::int64_t{t} * b_ ||
          epoch[t].back() != epoch[t].front() + count(epoch[t]) - 1)
        return false;
    }
    return true;
  }

  std::string order() const {
    const auto ordered = [&](const Epoch& epoch) { return is_in_order(epoch); };
    if (order_ == Order::fixed)
      return std::ranges::all_of(epochs_, ordered)
                 ? ""
                 : "the indices are shuffled, expected 0 to n - 1 in order";
    const int tried = order_ == Order::reshuffled ? whole_epochs() : 1;
    return is_too_often(
               static_cast<int>(std::count_if(epochs_.begin(), epochs_.begin() + tried, ordered)),
               tried)
               ? "the indices are never shuffled, as in cyclic"
               : "";
  }

  std::string repeats() const {
    int same = 0;
    for (int epoch = 1; epoch < count(epochs_); ++epoch) {
      const bool is_same =
          std::ranges::equal(epochs_[epoch], epochs_[epoch - 1].first(epochs_[epoch].size()));
      if (!is_same && order_ == Order::shuffled_once)
        return fmt::format("epoch {} has a fresh permutation, as in reshuffle", epoch);
      same += is_same && epoch < whole_epochs() ? 1 : 0;
    }
    if (order_ != Order::reshuffled) return "";
    if (same + 1 < whole_epochs() || !is_too_often(same, whole_epochs() - 1)) return replay(same);
    return "one permutation is reused: a seed is reset each epoch, the sampler is never advanced, "
           "or set_epoch is not called";
  }

  /// A stretch of epochs that repeats an earlier one, and is too long to do so by chance. `same`
  /// epochs are like the one before them.
  std::string replay(int same) const {
    const int epochs = whole_epochs();
    const double needed =
        std::ceil(std::log(epochs * (epochs / sampler_level)) / log_ways(epochs_[0]));
    std::vector<std::size_t> hashes(epochs);
    for (int e = 0; e < epochs; ++e)
      hashes[e] = boost::hash_range(epochs_[e].begin(), epochs_[e].end());
    std::unordered_map<std::size_t, int> seen;
    for (int e = 0; needed >= 1 && e + needed <= epochs; ++e) {
      const auto first = hashes.begin() + e;
      const int lag =
          e - seen.try_emplace(boost::hash_range(first, first + static_cast<int>(needed)), e)
                  .first->second;
      int end = e;
      while (lag > 0 && end < epochs && std::ranges::equal(epochs_[end], epochs_[end - lag])) ++end;
      if (end - e < needed) continue;
      if (end == epochs && e == lag)
        return fmt::format(
            "the epochs repeat with period {0}: epoch {0} is epoch 0 again, and so on to the end",
            lag);
      return fmt::format(
          "epochs {} to {} replay epochs {} to {}, as after a resume that does not restore the "
          "epoch or the seed",
          e, end - 1, e - lag, end - 1 - lag);
    }
    return is_too_often(same, epochs - 1)
               ? fmt::format("{} of {} epochs have the permutation of the epoch before", same,
                             epochs)
               : "";
  }

  std::string fixed_batches() const {
    int same = 0;
    IndexBatches before;
    for (int epoch = 0; epoch < whole_epochs(); ++epoch) {
      IndexBatches own(epochs_[epoch].begin(), epochs_[epoch].end());
      std::ranges::sort(own);
      same += own == before ? 1 : 0;
      before = std::move(own);
    }
    return is_too_often(same, whole_epochs() - 1, boost::math::lgamma(count(epochs_[0]) + 1.0))
               ? "every epoch has the same batches: it shuffles after batching, and should before"
               : "";
  }

  std::string dropped_tail() const {
    if (n_ % b_ == 0 || count(batches_) <= n_ / b_ || is_cut_to_ranks() ||
        (last_ == 0) == may_drop_)
      return "";
    // With ranks, drop_last may be the sampler's, which has nothing to drop here.
    if (may_drop_ && ranks_ > 1 && n_ % ranks_ == 0) return "";
    if (may_drop_)
      return "the last short batch of each epoch is kept, though drop_last was asked for";
    std::vector<bool> is_met(n_);
    for (const IndexBatch& batch : batches_) {
      for (const std::int64_t index : batch) is_met[index] = true;
    }
    return std::ranges::count(is_met, false) == n_ % b_
               ? fmt::format(
                     "a tail is never drawn: the same {} indices are left out of every epoch, as "
                     "with drop_last",
                     n_ % b_)
               : fmt::format(
                     "each epoch's last {} indices are dropped, as with drop_last; say so if that "
                     "is meant",
                     n_ % b_);
  }

  /// Small indices must come early no more often than large ones, and a small game's first batch
  /// must be fair.
  std::string frequencies() const {
    double early = 0;
    double early_and_small = 0;
    Vector first(n_);
    for (const Epoch& epoch : epochs_) {
      for (const IndexBatch& batch : epoch.first((epoch.size() + 1) / 2)) {
        early += count(batch);
        early_and_small +=
            static_cast<double>(std::ranges::lower_bound(batch, n_ / 2) - batch.begin());
      }
      for (const std::int64_t index : epoch[0]) ++first[index];
    }
    if (count_differs(early_and_small, early, std::floor(n_ / 2.0) / n_, sampler_level / 2))
      return fmt::format(
          "the shuffle is only partial: {:.3g} of each epoch's first half lies below index {}",
          early_and_small / early, n_ / 2);
    for (int i = 0; i < n_; ++i) {
      if (count_differs(first[i], count(epochs_), static_cast<double>(b_) / n_,
                        sampler_level / 2 / n_))
        return fmt::format(
            "the shuffle is biased: index {} is in the first batch of {} of {} epochs", i, first[i],
            epochs_.size());
    }
    return "";
  }

  const IndexBatches& batches_;
  int n_;
  int b_;
  int ranks_;
  bool may_drop_;
  Order order_;
  int last_;
  /// In batches.
  int length_;
  std::vector<Epoch> epochs_;
};

}  // namespace

void test_epochs(const IndexBatches& batches, const SamplerOptions& options,
                 SamplerReport& report) {
  SamplerReport padded = report;
  EpochTests(batches, options).run(report);
  const auto own = report.findings.empty() ? std::nullopt : without_padding(batches, options);
  if (!own) return;
  // A loader that drops short batches has none to drop once they are filled.
  SamplerOptions whole = options;
  whole.drop_last = options.drop_last &&
                    count(batches[options.size / options.sampling.batch]) < options.sampling.batch;
  EpochTests(own->batches, whole).run(padded);
  if (own->repeats >= options.ranks)
    padded.notes.push_back(fmt::format(
        "each epoch's last batch is filled up with {} indices of its first", own->repeats));
  report = std::move(padded);
}

}  // namespace segcheck
