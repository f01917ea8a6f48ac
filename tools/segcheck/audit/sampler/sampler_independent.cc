// The tests of uniform, nice and weighted batches.
#include <segcheck/audit/sampler/sampler_tests.h>

#include <segcheck/numerics/linear_algebra.h>

#include <fmt/format.h>

#include <algorithm>
#include <boost/container_hash/hash.hpp>
#include <boost/math/distributions/binomial.hpp>
#include <numeric>
#include <unordered_map>

namespace segcheck {
namespace {

constexpr int groups = 64;

class IndependentTests {
 public:
  /// The batches all have the full size.
  IndependentTests(const IndexBatches& batches, const SamplerOptions& options)
      : batches_(batches),
        n_(options.size),
        b_(options.sampling.batch),
        is_distinct_(sampling_kind(options.sampling.kind).batch == SamplingKind::Batch::distinct),
        is_weighted_(!options.sampling.probabilities.empty()),
        odds_(is_weighted_ ? options.sampling.probabilities : Vector(n_, 1)),
        counts_(n_),
        draws_(static_cast<double>(b_) * count(batches)) {
    odds_ = scaled(1 / (n_ * mean(odds_)), odds_);
    for (const IndexBatch& batch : batches) {
      for (const std::int64_t index : batch) ++counts_[index];
      hashes_.push_back(boost::hash_range(batch.begin(), batch.end()));
    }
  }

  void run(SamplerReport& report) const {
    report.add("repeats", repeats());
    report.add("ends", missing_end());
    report.add("replacement", replacement());
    report.add("batches", unbalanced_batch(batches_, n_, chance_below(n_ / 2)));
    report.add("coverage", coverage());
    report.add("frequencies", frequencies());
    // An order explains more than the frequencies that it skews, and wrong weights more than the
    // coverage.
    if (is_weighted_ && !report.findings.empty() && report.findings[0].check != "repeats" &&
        report.findings.back().check == "frequencies" && !skewed_group(Vector(n_, 1.0 / n_)))
      std::rotate(report.findings.begin(), report.findings.end() - 1, report.findings.end());
  }

 private:
  double chance_below(int end) const {
    return std::accumulate(odds_.begin(), odds_.begin() + end, 0.0);
  }

  /// At least the logarithm of the chance of the likeliest batch.
  double log_chance_of_a_batch() const {
    using boost::math::lgamma;
    if (is_distinct_) return lgamma(b_ + 1.0) + lgamma(n_ - b_ + 1.0) - lgamma(n_ + 1.0);
    const double lower = std::clamp(chance_below(n_ / 2), 0.0, 1.0);
    const double likeliest_split =
        pdf(boost::math::binomial(b_, lower), std::min<double>(b_, std::floor((b_ + 1) * lower)));
    return std::min(
        {0.0, lgamma(b_ + 1.0) + b_ * std::log(largest(odds_)), std::log(likeliest_split)});
  }

  /// How many of the batches from `first` on equal the one `lag` before, in a row.
  int run_of_repeats(int first, int lag) const {
    int end = first;
    while (end < count(batches_) && batches_[end] == batches_[end - lag]) ++end;
    return end - first;
  }

  /// The first batch at which a stretch begins that is too long to recur by chance, and its lag.
  std::optional<std::pair<int, int>> first_recurrence(int from = 0) const {
    const double log_chance = log_chance_of_a_batch();
    const double needed =
        std::ceil(std::log(sampler_level / 2 / std::pow(count(batches_), 2)) / log_chance);
    if (!(needed >= 1 && needed <= std::min(count(batches_), 1000))) return std::nullopt;
    const auto length = static_cast<int>(needed);
    std::unordered_map<std::size_t, int> seen;
    for (int t = 0; t + length <= count(batches_); ++t) {
      const auto [earlier, is_new] =
          seen.try_emplace(boost::hash_range(hashes_.begin() + t, hashes_.begin() + t + length), t);
      if (!is_new && t >= from && run_of_repeats(t, t - earlier->second) >= length)
        return std::pair(t, t - earlier->second);
    }
    return std::nullopt;
  }

  /// The least lag at which batches are equal too often. No batch is in two pairs.
  std::optional<int> echo() const {
    const double chance =
        std::max(std::exp(log_chance_of_a_batch()), std::numeric_limits<double>::min());
    for (int lag = 1; lag <= most_workers && lag < count(batches_); ++lag) {
      double pairs = 0;
      double equal = 0;
      for (int t = 0; t + lag < count(batches_); t += (t + 1) % lag == 0 ? lag + 1 : 1) {
        ++pairs;
        equal += hashes_[t] == hashes_[t + lag] && batches_[t] == batches_[t + lag] ? 1 : 0;
      }
      if (equal > pairs * chance &&
          count_differs(equal, pairs, chance, sampler_level / 2 / most_workers))
        return lag;
    }
    return std::nullopt;
  }

  std::string repeats() const {
    const auto recurrence = first_recurrence();
    if (recurrence && recurrence->first + run_of_repeats(recurrence->first, recurrence->second) ==
                          count(batches_)) {
      const int period = recurrence->second;
      if (period == 1)
        return fmt::format(
            "every batch from number {} on is the same: the cursor never moves, or a seed is reset "
            "at each step",
            recurrence->first - 1);
      if (recurrence->first > period)
        return fmt::format("from batch {} on the stream replays itself, {} batches back",
                           recurrence->first, period);
      const bool is_permutation =
          distinct_in(0, period) == static_cast<std::int64_t>(period) * b_ &&
          (period + 1) * std::int64_t{b_} > n_;
      return fmt::format("the stream repeats every {} batches: {}", period,
                         is_permutation ? "one permutation is reused, or a seed is reset each epoch"
                                        : "a seed is reset each epoch");
    }
    const std::optional<int> echoed = echo();
    if (!echoed && !recurrence) return "";
    if (const int length = recurrence ? run_of_repeats(recurrence->first, recurrence->second) : 0;
        length > 1 && !first_recurrence(recurrence->first + length))
      return fmt::format(
          "batches {} to {} replay those {} before them, as after a resume that does not restore "
          "the generator",
          recurrence->first, recurrence->first + length - 1, recurrence->second);
    // Two workers with one seed make half the batches copies, at one distance.
    for (int lag = 1; lag <= most_workers + 1; ++lag) {
      const int distance = lag <= most_workers || !recurrence ? lag : recurrence->second;
      int copies = 0;
      for (int t = distance; t < count(batches_); ++t)
        copies += hashes_[t] == hashes_[t - distance] ? 1 : 0;
      if (5 * copies > (1 + 5 * std::exp(log_chance_of_a_batch())) * count(batches_))
        return fmt::format("batches recur {} apart, as when workers or ranks share a seed",
                           distance);
    }
    return "the same batches recur too often, as if they were picked from a fixed set, such as "
           "slices";
  }

  std::string missing_end() const {
    const auto is_drawn = [](double each) { return each > 0; };
    const auto head = static_cast<int>(std::ranges::find_if(counts_, is_drawn) - counts_.begin());
    const auto end =
        static_cast<int>(counts_.rend() - std::find_if(counts_.rbegin(), counts_.rend(), is_drawn));
    const auto is_missed = [&](double chance_of_rest) {
      return draws_ * std::log(chance_of_rest) < std::log(sampler_level / 2);
    };
    if (end < n_ && is_missed(chance_below(end)))
      return fmt::format("a tail is never drawn: no index from {} to {}{}", end, n_ - 1,
                         end == n_ - n_ % b_ ? ", as with drop_last" : "");
    return head > 0 && is_missed(1 - chance_below(head))
               ? fmt::format("no index below {} is ever drawn", head)
               : "";
  }

  std::string replacement() const {
    const auto has_duplicate = [](const IndexBatch& batch) {
      return std::ranges::adjacent_find(batch) != batch.end();
    };
    const auto with_duplicates =
        static_cast<double>(std::ranges::count_if(batches_, has_duplicate));
    if (is_distinct_)
      return with_duplicates == 0
                 ? ""
                 : fmt::format(
                       "the batches are drawn with replacement: {} of {} hold an index twice",
                       with_duplicates, batches_.size());
    // No weights make a duplicate rarer than equal ones do.
    double none = 1;
    for (int j = 1; j < b_; ++j) none *= std::max(0.0, 1 - static_cast<double>(j) / n_);
    if (with_duplicates >= (1 - none) * count(batches_) ||
        !count_differs(with_duplicates, count(batches_), 1 - none, sampler_level))
      return "";
    return fmt::format(
        "the batches are drawn without replacement: {} of {} hold an index twice, expected {:.0f} "
        "or more",
        with_duplicates, batches_.size(), (1 - none) * count(batches_));
  }

  std::int64_t distinct_in(int first, int batches) const {
    IndexBatch all;
    for (int t = first; t < first + batches; ++t)
      all.insert(all.end(), batches_[t].begin(), batches_[t].end());
    std::ranges::sort(all);
    return std::unique(all.begin(), all.end()) - all.begin();
  }

  // Whether each index is met in a block is negatively associated, so Chernoff's bound holds.
  std::string coverage() const {
    for (const int block : {std::clamp(n_ / b_, 1, count(batches_)), count(batches_)}) {
      const int blocks = count(batches_) / block;
      double chance = 0;
      for (const double own : odds_)
        chance -= std::expm1(is_distinct_ ? block * std::log1p(-std::min(1.0, b_ * own))
                                          : static_cast<double>(block) * b_ *
                                                std::log1p(-std::min(1.0, own))) /
                  n_;
      double distinct = 0;
      for (int i = 0; i < blocks; ++i)
        distinct += static_cast<double>(distinct_in(i * block, block));
      // The sum above is rounded, so a chance of 1 gets a little room.
      if (!count_differs(distinct, static_cast<double>(blocks) * n_,
                         std::min(chance, 1 - sampler_level / blocks / n_), sampler_level / 2))
        continue;
      const std::string numbers =
          fmt::format("{} batches hold {:.6g} different indices, expected {:.6g}", block,
                      distinct / blocks, chance * n_);
      return distinct > chance * n_ * blocks
                 ? "the draws go by epochs, without replacement between batches, as in "
                   "reshuffle: " +
                       numbers
                 : "some indices are drawn too often, and others too rarely or never: " + numbers;
    }
    return "";
  }

  struct Group {
    std::string name;
    double count = 0;
    double chance = 0;
  };

  /// A single index, a stretch, a residue or a band of weights whose count does not fit `odds`.
  std::optional<Group> skewed_group(const Vector& odds) const {
    std::vector<int> by_weight(n_);
    std::iota(by_weight.begin(), by_weight.end(), 0);
    if (is_weighted_) std::ranges::stable_sort(by_weight, {}, [&](int i) { return odds_[i]; });
    const double level = sampler_level / (n_ + 3 * (groups + 2));
    for (const int parts : {2, groups}) {
      for (const std::string way : {"by weight", "in order", "by residue"}) {
        std::vector<Group> all(parts);
        for (int i = 0; i < n_; ++i) {
          const int index = way == "by weight" ? by_weight[i] : i;
          Group& group =
              all[way == "by residue" ? i % parts : static_cast<std::int64_t>(i) * parts / n_];
          group.count += counts_[index];
          group.chance += odds[index];
        }
        for (int part = 0; part < parts && (is_weighted_ || way != "by weight"); ++part) {
          all[part].name =
              fmt::format("part {} of {} of the indices, taken {},", part + 1, parts, way);
          if (all[part].count < draws_ &&
              count_differs(all[part].count, draws_, all[part].chance, level))
            return all[part];
        }
      }
    }
    for (int i = 0; i < n_; ++i) {
      if (counts_[i] < draws_ && count_differs(counts_[i], draws_, odds[i], level))
        return Group{fmt::format("index {}", i), counts_[i], odds[i]};
    }
    return std::nullopt;
  }

  std::string frequencies() const {
    const auto group = skewed_group(odds_);
    if (!group) return "";
    return fmt::format(
        "the weights are wrong{}: {} has {:.4g} of the draws, expected {:.4g}",
        is_weighted_ && !skewed_group(Vector(n_, 1.0 / n_)) ? ", and the indices look uniform" : "",
        group->name, group->count / draws_, group->chance);
  }

  const IndexBatches& batches_;
  int n_;
  int b_;
  bool is_distinct_;
  bool is_weighted_;
  Vector odds_;
  Vector counts_;
  double draws_;
  std::vector<std::size_t> hashes_;
};

}  // namespace

void test_independent_draws(const IndexBatches& batches, const SamplerOptions& options,
                            SamplerReport& report) {
  // A loader ends each of its passes with whatever is left.
  const int size = options.sampling.batch;
  IndexBatches full;
  std::ranges::copy_if(batches, std::back_inserter(full),
                       [&](const IndexBatch& each) { return count(each) >= size; });
  const IndexBatches& judged = 2 * full.size() < batches.size() ? batches : full;
  const auto other =
      std::ranges::find_if(judged, [&](const IndexBatch& each) { return count(each) != size; });
  const bool is_wrong = other != judged.end();
  report.add("sizes", is_wrong
                          ? fmt::format("a batch has {} members, expected {}", other->size(), size)
                          : "");
  if (is_wrong) return;
  if (full.size() < batches.size())
    report.notes.push_back(
        fmt::format("{} short batches were taken for the ends of passes, and left out",
                    batches.size() - full.size()));
  if (static_cast<std::int64_t>(full.size()) * size < 2 * std::int64_t{options.size})
    report.notes.emplace_back(
        "the stream is under two epochs long, so a seed that is reset each epoch would not show");
  IndependentTests(full, options).run(report);
}

}  // namespace segcheck
