// A sampling gives draws, step weights and its support. Only make_sampling looks at its kind.
#pragma once

#include <segcheck/matrix.h>
#include <segcheck/random.h>

#include <memory>
#include <string>

namespace segcheck {

struct Term {
  int index = 0;
  double share = 1;
};

/// F_xi = sum of share * F_index, and its step is the base step times `weight`.
struct Sample {
  std::vector<Term> terms;
  double weight = 1;
};

struct Outcome {
  double probability = 0;
  Sample sample;
};

/// What a sampling can say of its constants without listing its support.
class Relaxation {
 public:
  virtual ~Relaxation() = default;
  /// An upper bound, over all samples, on weight * sum of share * values[index].
  virtual double largest_weighted(const Vector& values) const = 0;
  /// E|weight F_xi(x*)|^2, given each F_i(x*).
  virtual double noise(const std::vector<Vector>& residuals) const = 0;
};

class Sampling {
 public:
  virtual ~Sampling() = default;
  virtual void draw(Random& random, Sample& sample) const = 0;
  virtual double support_size() const = 0;
  virtual std::vector<Outcome> support() const = 0;
  /// The expected number of components in a sample.
  virtual double mean_batch() const = 0;
  /// Only a sampling with E[weight F_xi] = F can have one.
  virtual const Relaxation* relaxation() const { return nullptr; }
};

struct TableRow {
  std::vector<int> subset;
  double probability = 0;
  double weight = 1;
};

/// A sampling as a case file describes it.
struct SamplingSpec {
  /// uniform, importance, importance-plain, nice, iid, iswor or table.
  std::string kind = "uniform";
  int batch = 1;
  Vector probabilities{};
  std::vector<TableRow> table{};
};

const std::vector<std::string>& sampling_kinds();

/// `lipschitz` holds each L_i. Throws InputError if the description does not fit the game.
std::shared_ptr<const Sampling> make_sampling(const SamplingSpec& spec, const Vector& lipschitz);

/// Whether the support is small enough to list for a game of `size` components.
bool is_enumerable(const Sampling& sampling, int size, int dimension);

}  // namespace segcheck
