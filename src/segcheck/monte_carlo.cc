// Runs wait in one queue for each component. A sweep visits the components in turn and advances
// every waiting run with one matrix product. Runs do not keep in step, which doubles the size of
// the groups: a run that draws a later index moves again within the same sweep.
#include <segcheck/monte_carlo.h>

#include <segcheck/linear_algebra.h>
#include <segcheck/parallel.h>

#include <algorithm>

namespace segcheck {
namespace {

struct Run {
  int number = 0;
  double* x = nullptr;  // x - x*, then the 1 that picks up F_i(x*)
  double* y = nullptr;  // the extrapolated point, likewise
  Steps k = 0;
  StepSizes step{};
  Random random{0};
  Sample sample{};
  int next_term = 0;
  int last_component = 0;
  bool updating = false;
  int next_checkpoint = 0;
  double running_sum = 0;
};

class Sweep {
 public:
  Sweep(const Experiment& experiment, const MonteCarloOptions& options,
        const PackedMatrices& matrices, int first_run, int runs, Matrix& values)
      : experiment_(experiment),
        game_(*experiment.game),
        options_(options),
        matrices_(matrices),
        values_(values),
        d_(game_.dimension()),
        width_((d_ + 8) / 8 * 8),
        states_(std::size_t{2} * width_ * runs),
        runs_(runs),
        queues_(game_.size()),
        unfinished_(runs),
        error_(d_) {
    double* state = states_.data();
    for (Run& run : runs_) {
      run.number = first_run++;
      for (double** point : {&run.x, &run.y}) {
        *point = state;
        std::copy(experiment.start.begin(), experiment.start.end(), state);
        state[d_] = 1;
        state += width_;
      }
      begin_step(run);
    }
  }

  void finish() {
    for (int i = 0; unfinished_ > 0;) {
      const int next = next_waiting(i);
      if (!queues_[i].empty()) visit(i, next);
      i = next;
    }
  }

 private:
  int next_waiting(int i) const {
    const int n = count(queues_);
    for (int ahead = 1; ahead < n; ++ahead) {
      const int j = i + ahead < n ? i + ahead : i + ahead - n;
      if (!queues_[j].empty()) return j;
    }
    return i;
  }

  void visit(int i, int next) {
    // A small game stays in the cache.
    Prefetch ahead = d_ >= 32 ? matrices_.memory(next) : Prefetch{};
    // S-SEG needs the same matrix again for its update.
    if (experiment_.method == Method::same_sample) {
      const int waiting = count(queues_[i]);
      ahead.bytes /= 2;
      advance_group(i, ahead);
      ahead.begin += ahead.bytes;
      if (2 * count(queues_[i]) < std::min(waiting, matrices_.tile_columns())) return;
    }
    advance_group(i, ahead);
  }

  void advance_group(int i, Prefetch ahead) {
    // Whole tiles run fastest, so the latest arrivals wait for the next visit.
    std::vector<Run*>& queue = queues_[i];
    const int tile = matrices_.tile_columns();
    const int size = count(queue) > tile && d_ >= 32 ? count(queue) / tile * tile : count(queue);
    group_.assign(queue.end() - size, queue.end());
    queue.resize(count(queue) - size);
    columns_.resize(size);
    for (int c = 0; c < size; ++c) {
      Run& run = *group_[c];
      const double scale = coefficient(run, run.sample.terms[run.next_term]);
      columns_[c] = run.updating ? Column{run.y, run.x, run.x, scale}
                                 : Column{run.x, run.next_term == 0 ? run.x : run.y, run.y, scale};
    }
    matrices_.multiply(i, columns_, {.prefetch = ahead});
    if (const auto& term = game_.data().nonlinearity) {
      for (const Column& column : columns_) {
        for (int j = 0; j < d_; ++j)
          column.target[j] += column.scale * term->amplitudes[i] * bend(*term, column.source[j]);
      }
    }
    for (Run* run : group_) {
      run->last_component = i;
      finish_term(*run);
    }
  }

  static double coefficient(const Run& run, const Term& term) {
    return -(run.updating ? run.step.update : run.step.extrapolation) * run.sample.weight *
           term.share;
  }

  void finish_term(Run& run) {
    if (++run.next_term < count(run.sample.terms)) return enqueue(run);
    if (game_.data().noise) add_noise(run);
    if (run.updating) {
      ++run.k;
      return begin_step(run);
    }
    if (experiment_.method == Method::independent_samples)
      experiment_.sampling->draw(run.random, run.sample);
    begin_phase(run, true);
  }

  void add_noise(Run& run) const {
    Random noise = noise_stream(options_.seed, run.number, run.k, run.updating);
    const std::span<double> x(run.x, d_);
    const std::span<double> y(run.y, d_);
    for (const Term& term : run.sample.terms) {
      game_.add_noise_centred(run.updating ? y : x, noise, coefficient(run, term),
                              run.updating ? x : y);
    }
  }

  void begin_step(Run& run) {
    for (; record(run); ++run.k) {
      run.random = sample_stream(options_.seed, run.number, run.k);
      experiment_.sampling->draw(run.random, run.sample);
      if (run.sample.terms.empty()) continue;
      run.step = experiment_.schedule.at(run.k);
      return begin_phase(run, false);
    }
    --unfinished_;
  }

  // A batch is taken in the order of the sweep, starting where the run last stood. That order
  // depends on this run alone, so its rounding does too.
  void begin_phase(Run& run, bool updating) {
    run.updating = updating;
    run.next_term = 0;
    if (run.sample.terms.size() > 1) {
      const auto distance = [from = run.last_component](const Term& term) {
        return static_cast<unsigned>(term.index - from);
      };
      std::sort(run.sample.terms.begin(), run.sample.terms.end(),
                [&](const Term& a, const Term& b) { return distance(a) < distance(b); });
    }
    enqueue(run);
  }

  void enqueue(Run& run) { queues_[run.sample.terms[run.next_term].index].push_back(&run); }

  /// Returns whether the run goes on.
  bool record(Run& run) {
    if (options_.averaged) run.running_sum += measure(run);
    if (run.k < options_.checkpoints[run.next_checkpoint]) return true;
    values_(run.number, run.next_checkpoint) =
        options_.averaged ? run.running_sum / static_cast<double>(run.k + 1) : measure(run);
    return ++run.next_checkpoint < count(options_.checkpoints);
  }

  double measure(const Run& run) {
    std::copy_n(run.x, d_, error_.begin());
    return options_.measure ? options_.measure(error_) : squared_norm(error_);
  }

  const Experiment& experiment_;
  const Game& game_;
  const MonteCarloOptions& options_;
  const PackedMatrices& matrices_;
  Matrix& values_;
  int d_;
  int width_;
  AlignedBuffer states_;
  std::vector<Run> runs_;
  std::vector<std::vector<Run*>> queues_;
  int unfinished_;
  Vector error_;
  std::vector<Run*> group_;
  std::vector<Column> columns_;
};

}  // namespace

double rounding_slack(const Experiment& experiment, Steps k, double squared_error) {
  double residual = 0;
  for (const Vector& each : experiment.game->residuals()) residual = std::max(residual, norm(each));
  const auto steps = static_cast<double>(k);
  const double drift = 1e-14 * steps * experiment.schedule.at(0).extrapolation * residual;
  const double size = std::abs(squared_error);
  return (1e-9 + 1e-14 * steps) * size + drift * (2 * std::sqrt(size) + drift) + 1e-280;
}

Matrix simulate(const Experiment& experiment, const MonteCarloOptions& options) {
  const Game& game = *experiment.game;
  const int d = game.dimension();
  PackedMatrices matrices(game.size(), d, d + 1, *options.kernel);
  parallel_for_if_heavy(game.size(), 10.0 * game.size() * d * d, [&](int i) {
    Matrix affine = game.matrix(i).resized(d, d + 1);
    std::copy_n(game.residuals()[i].begin(), d, affine.column(d));
    matrices.pack(i, affine);
  });

  // Sweeps of at most 4096 runs keep memory flat in the number of runs.
  const double operations =
      (4.0 * d * d + 100) * options.runs * static_cast<double>(options.checkpoints.back());
  const int threads = operations > 1e8 ? std::min(thread_limit(), options.runs) : 1;
  const int sweeps = threads * ((options.runs + 4096 * threads - 1) / (4096 * threads));
  Matrix values(options.runs, count(options.checkpoints));
  parallel_for_if_heavy(sweeps, sweeps > 1 ? operations : 0, [&](int s) {
    const auto boundary = [&](std::int64_t index) {
      return static_cast<int>(index * options.runs / sweeps);
    };
    Sweep(experiment, options, matrices, boundary(s), boundary(s + 1) - boundary(s), values)
        .finish();
  });
  return values;
}

}  // namespace segcheck
