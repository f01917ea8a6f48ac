#include <segcheck/audit/solver/cells.h>

#include <segcheck/audit/solver/model_steps.h>
#include <segcheck/numerics/linear_algebra.h>

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <numeric>

namespace segcheck {
namespace {

/// A path that is still being walked. Its `end` is the whole state.
struct Walk {
  Path path;
  EpochPlace place{};
  /// With memory: the sum of e e' over each step's largest rounding e, as later steps have moved
  /// it.
  Matrix errors{};
};

/// How far float32 moves a run. The solver works in x, not in x - x*, and its offsets round too.
class WalkRounding {
 public:
  WalkRounding(const Setup& setup, const SolverModel& model, int slots)
      : d_(setup.game().dimension()),
        slots_(slots),
        error_(model.step_error()),
        size_(norm(setup.game().solution())) {
    // Memory may hold a value of F as it is, or an iterate as old as the start.
    const double step =
        slots > 1 ? std::max(setup.gamma(), 1 / setup.constants().L) : setup.gamma();
    double offset = 0;
    for (const Vector& q : setup.game().data().offsets) offset = std::max(offset, step * norm(q));
    size_ += offset + (slots > 1 ? norm(setup.experiment().start) : 0);
  }

  /// Fills in the tolerance of `to`, which `map` has made from `from` in step k.
  void pass_on(const Walk& from, const Matrix& map, Steps k, bool is_random, Walk& to) const {
    const double own = error_ * (std::max(length_of(from, 0), length_of(to, 0)) + size_);
    if (slots_ == 1) {
      // A long fixed run shrinks, and its early errors with it. A short random one barely grows.
      const double growth = is_random ? 1.1 : spectral_norm(map.resized(d_, d_));
      to.path.tolerance = growth * from.path.tolerance + own;
      return;
    }
    to.errors = k < 0 ? Matrix(map.rows(), map.rows()) : map * from.errors * map.transposed();
    for (int slot = 0; slot < slots_; ++slot) {
      double gain = 0;  // of this slot on x
      for (int at = 0; at < d_ * d_; ++at)
        gain = std::hypot(gain, map(slot * d_ + at % d_, at / d_));
      const double added = slot == 0 ? own : gain * own + error_ * length_of(to, slot);
      for (int i = slot * d_; i < (slot + 1) * d_; ++i) to.errors(i, i) += added * added;
    }
    // By Cauchy and Schwarz, over the steps so far.
    to.path.tolerance =
        std::sqrt(static_cast<double>(k + 2) * norm(to.errors.resized(d_, d_).entries()));
  }

 private:
  double length_of(const Walk& walk, int slot) const {
    const auto first = walk.path.end.begin() + static_cast<std::ptrdiff_t>(slot) * d_;
    return std::sqrt(std::inner_product(first, first + d_, first, 0.0));
  }

  int d_;
  int slots_;
  double error_;
  double size_;
};

std::vector<Path> linear_paths(const Setup& setup, const SolverModel& model, ModelSteps& steps) {
  const WalkRounding rounding(setup, model, steps.slots());
  std::vector<Walk> walks{{{steps.state_at(setup.experiment().start)}}};
  for (Steps k = -1; k < model.steps; ++k) {
    std::vector<Walk> next;
    for (const Walk& walk : walks) {
      const auto& [transitions, draws, places] = steps.moves(k, walk.place);
      for (int t = 0; t < count(transitions); ++t) {
        const Path& path = walk.path;
        Walk& moved =
            next.emplace_back(Walk{{transitions[t].map * path.end, 0,
                                    path.probability * transitions[t].probability, path.draws},
                                   places[t]});
        rounding.pass_on(walk, transitions[t].map, k, !steps.is_fixed(), moved);
        if (!steps.is_fixed())
          moved.path.draws.insert(moved.path.draws.end(), draws[t].begin(), draws[t].end());
      }
    }
    walks = std::move(next);
  }
  std::vector<Path> paths(walks.size());
  std::ranges::transform(walks, paths.begin(), &Walk::path);
  return paths;
}

}  // namespace

double distance_to(const Path& path, const Vector& error) {
  double sum = 0;
  for (int i = 0; i + 1 < count(path.end); ++i) sum += std::pow(error[i] - path.end[i], 2);
  return std::sqrt(sum);
}

Cells::Cells(const Setup& setup, const SolverModel& model) {
  const int d = setup.game().dimension();
  ModelSteps steps(model, setup.game());
  paths_ = steps.is_linear() ? linear_paths(setup, model, steps)
                             : steps.plain_paths(setup.experiment().start);
  samples_ = steps.samples();
  for (Path& path : paths_) {
    path.end.resize(d);
    path.end.push_back(1);
    path.tolerance += model.printing_error;
    // A mistaken model can overflow, and then no answer lies in its cells.
    if (!all_finite(path.end) || !std::isfinite(path.tolerance))
      path = {Vector(d + 1, 1e150), 0, path.probability, path.draws};
    widest_ = std::max(widest_, path.tolerance);
  }
  std::ranges::sort(paths_, {}, [](const Path& path) { return path.end[0]; });
  group();
}

void Cells::group() {
  const int size = count(paths_);
  boost::disjoint_sets_with_storage<> sets(size);
  for (int i = 0; i < size; ++i) {
    for (int j = i + 1; j < size && paths_[j].end[0] - paths_[i].end[0] <= 2 * widest_; ++j) {
      if (distance_to(paths_[i], paths_[j].end) <= paths_[i].tolerance + paths_[j].tolerance)
        sets.union_set(i, j);
    }
  }
  std::vector<int> cell_of_root(size, -1);
  for (int i = 0; i < size; ++i) {
    int& cell = cell_of_root[sets.find_set(i)];
    if (cell < 0) {
      cell = count(probabilities_);
      probabilities_.push_back(0);
      representatives_.push_back(i);
    }
    cell_of_path_.push_back(cell);
    probabilities_[cell] += paths_[i].probability;
    if (paths_[i].probability > paths_[representatives_[cell]].probability)
      representatives_[cell] = i;
  }
}

std::optional<int> Cells::locate(const Vector& error) const {
  auto path = std::partition_point(paths_.begin(), paths_.end(),
                                   [&](const Path& p) { return p.end[0] < error[0] - widest_; });
  for (; path != paths_.end() && path->end[0] <= error[0] + widest_; ++path) {
    if (distance_to(*path, error) <= path->tolerance) return cell_of_path_[path - paths_.begin()];
  }
  return std::nullopt;
}

const Path& Cells::nearest(const Vector& error) const {
  const auto distance = [&](const Path& path) { return distance_to(path, error); };
  return *std::ranges::min_element(paths_, {}, distance);
}

}  // namespace segcheck
