// A user's own sampling: subsets, each with its probability and step weight.
#include <segcheck/samplings/kinds.h>

namespace segcheck::samplings {
namespace {

class Table final : public Sampling {
 public:
  explicit Table(const std::vector<TableRow>& rows) {
    for (const TableRow& row : rows) {
      if (row.probability == 0) continue;
      outcomes_.push_back({row.probability, mean_of(row.subset, row.weight)});
      cumulative_.push_back(row.probability);
      mean_batch_ += row.probability * count(row.subset);
    }
    cumulative_ = running_sums(cumulative_);
    for (Outcome& outcome : outcomes_) outcome.probability /= cumulative_.back();
  }

  void draw(Random& random, Sample& sample) const override {
    sample = outcomes_[random.pick(cumulative_)].sample;
  }
  double support_size() const override { return count(outcomes_); }
  std::vector<Outcome> support() const override { return outcomes_; }
  double mean_batch() const override { return mean_batch_; }

 private:
  std::vector<Outcome> outcomes_;
  Vector cumulative_;
  double mean_batch_ = 0;
};

}  // namespace

std::shared_ptr<const Sampling> table(const std::vector<TableRow>& rows) {
  return std::make_shared<Table>(rows);
}

}  // namespace segcheck::samplings
