#include <segcheck/audit/update/update_replay.h>

#include <segcheck/audit/rounding.h>
#include <segcheck/exact/homogeneous.h>
#include <segcheck/method/bound_maps.h>
#include <segcheck/method/run_block.h>
#include <segcheck/method/tables.h>
#include <segcheck/numerics/linear_algebra.h>
#include <segcheck/support/stop.h>

#include <algorithm>

namespace segcheck {
namespace {

using Query = ProbingOracle::Query;

/// Where a run's values of F come from. Its draws are numbered within one block.
struct ValueSource {
  /// For `no_draw`, that of the full operator, or with a step that at a resolvent.
  std::function<Vector(int draw, const Vector& point, double resolvent_step)> value;
  /// For a table: a draw's components, and the value of one.
  std::function<Sample(int draw)> sample;
  std::function<Vector(int component, const Vector& point)> component;
};

struct ReplayState {
  std::vector<Matrix> slots;
  Tables tables;

  const Vector& x() const { return slots[0].entries(); }
};

/// The method's blocks, for one trace.
class ReplayedMethod {
 public:
  explicit ReplayedMethod(Experiment experiment)
      : experiment_(std::move(experiment)),
        method_(experiment_),
        maps_{BoundMaps(method_.start, experiment_.game, Form::naive),
              BoundMaps(method_.step, experiment_.game, Form::naive)} {}

  /// Step -1 is the start.
  const BoundBlock& block(int k) const { return k < 0 ? method_.start : method_.step; }
  StepParameters parameters(int k) const {
    return experiment_.schedule.parameters_at(std::max(k, 0));
  }
  ReplayState first_state(const Vector& x0) const {
    return {{as_column(x0)}, {method_.method.program().tables, *experiment_.game}};
  }

  void run(int k, const ScalarFrame& frame, const ValueSource& source, ReplayState& state) const {
    const BoundBlock& bound = block(k);
    std::vector<Matrix>& values = state.slots;
    const auto place_of = [&](int value) -> const double* { return values[value].column(0); };
    const auto filled = [](const auto& fill) {
      Matrix result(ProbingOracle::dimension, 1);
      fill(result.column(0));
      return result;
    };
    const RowSources rows{.game = *experiment_.game,
                          .vector = place_of,
                          .scalar = [&](int scalar) { return bound.value(frame, scalar); },
                          .first_player_size = ProbingOracle::player_size,
                          .component = source.component};
    interpret(
        bound.block(), values,
        [&](const WeightedSum& sum) {
          return weighted_sum(sum, bound, frame, ProbingOracle::player_size, values);
        },
        [&](const Evaluation& of) {
          return as_column(source.value(of.draw, values[of.argument].entries(), 0));
        },
        [&](const Mapping& mapping) {
          if (mapping.map->implicit == ImplicitStep::resolvent) {
            const Vector& v = values[mapping.arguments[0].index].entries();
            const auto [index, is_scalar] = mapping.arguments[1];
            const double t = is_scalar ? bound.value(frame, index) : *place_of(index);
            return as_column(t == 0 ? v : plus_scaled(v, -t, source.value(no_draw, v, t)));
          }
          // A value that the code never asked for must not vanish in a clip or a projection.
          const bool is_known = std::ranges::all_of(mapping.arguments, [&](const auto& each) {
            return each.is_scalar || !std::isnan(*place_of(each.index));
          });
          const int at = count(values) - bound.block().inputs;
          return filled([&](double* result) {
            is_known ? maps_[k < 0 ? 0 : 1].apply(at, mapping, frame, place_of, result)
                     : static_cast<void>(std::fill_n(result, ProbingOracle::dimension, NAN));
          });
        },
        [&](const RowRead& read) {
          return filled(
              [&](double* out) { state.tables.read(read, source.sample(read.draw), out); });
        },
        [&](const RowWrite& write) {
          const Sample drawn = write.draw == no_draw ? Sample() : source.sample(write.draw);
          return filled([&](double* mean) {
            state.tables.write(write, write.draw == no_draw ? nullptr : &drawn, rows, mean);
          });
        });
    values = outputs_among(values, bound.block());
  }

 private:
  Experiment experiment_;
  BoundMethod method_;
  std::array<BoundMaps, 2> maps_;
};

Sample mean_of_draws(const std::vector<int>& draws) {
  Sample sample;
  for (const int draw : draws) sample.terms.push_back({draw, 1.0 / count(draws)});
  return sample;
}

/// Which query a fresh draw is bound to, where the code has several at its point. The last way
/// leaves out the method's first draw, whose weight may be 0.
enum class Binding { earliest, latest, without_first };

/// One way that the coins may have fallen, followed through the code's queries. The code may draw
/// in another order, and may ask for more than it needs. A value that it left out is NaN here, so
/// it matters only if x comes to depend on it.
class Follower {
 public:
  Follower(const UpdateReplay& replay, const UpdateTrace& trace, Binding binding, ReplayState first)
      : replay_(&replay),
        oracle_(trace.oracle.get()),
        binding_(binding),
        rounding_(rounding_of(replay.method, replay.bits)),
        of_corrections_(rounding_of_corrections(replay.method)),
        state_(std::move(first)),
        is_taken_(oracle_->draws().size()),
        reach_(norm(state_.x())),
        origin_(state_.x()),
        so_far_{.before = {state_.x(), state_.x()}, .used = std::vector<bool>(count(asked()))} {}

  void run(const ReplayedMethod& method, int k, const ScalarFrame& frame) {
    if (!so_far_.wanted) {
      so_far_.step = std::max(k, 0);
      so_far_.before = {state_.x(), std::move(so_far_.before[0])};
    }
    steps_ = k + 1;
    reach_to(state_.x());
    origin_ = state_.x();
    bound_.assign(method.block(k).block().draws, {});
    if (oracle_->setting().draws_components) bind_in_order();
    method.run(k, frame,
               {[&](int draw, const Vector& point, double t) { return value(draw, point, t); },
                [&](int draw) { return mean_of_draws(bound_[draw]); },
                [&](int component, const Vector& point) {
                  return answer({point, component, {}});
                }},
               state_);
    const auto is_known = [](const Matrix& slot) {
      return std::ranges::none_of(slot.entries(), [](double entry) { return std::isnan(entry); });
    };
    if (std::ranges::all_of(state_.slots, is_known)) so_far_.wanted.reset();
    earlier_draws_ += count(bound_);
  }

  bool is_lost() const { return !all_finite(state_.x()); }
  bool is_like(const Follower& other) const {
    return state_.slots == other.state_.slots && is_taken_ == other.is_taken_;
  }
  bool ends_on(const Vector& result) {
    return norm(plus_scaled(result, -1, state_.x())) <= rounding_at(state_.x());
  }
  FirstDifference difference() const {
    FirstDifference found = so_far_;
    found.result = state_.x();
    if (!is_lost()) found.wanted.reset();
    return found;
  }

 private:
  const std::vector<Query>& asked() const { return oracle_->queries(); }

  void reach_to(const Vector& point) {
    if (!all_finite(point)) return;
    reach_ = std::max(reach_, norm(point));
    longest_move_ = std::max(longest_move_, norm(plus_scaled(point, -1, origin_)));
  }

  /// The errors of different steps are unrelated, so they add up as a random walk does.
  double rounding_at(const Vector& point) {
    reach_to(point);
    // A bias correction loses most digits in the first steps, and a tenth as many ever after.
    return rounding_ * std::sqrt(std::max(0.5, steps_ / 4.0)) * reach_ +
           of_corrections_ * (longest_move_ + reach_ / 10);
  }

  void bind_in_order() {
    const int size = replay_->draws_in_a_sample;
    const std::vector<int>& draws = oracle_->draws();
    for (int draw = 0; draw < count(bound_); ++draw) {
      const int first = (earlier_draws_ + draw) * size;
      if (first + size <= count(draws))
        bound_[draw].assign(draws.begin() + first, draws.begin() + first + size);
    }
  }

  void bind_fresh(int draw, const Vector& point) {
    if (binding_ == Binding::without_first && earlier_draws_ + draw == 0) return;
    std::vector<int> near = oracle_->queries_near(point, rounding_at(point));
    if (binding_ == Binding::latest) std::ranges::reverse(near);
    std::vector<int> samples;
    for (const int each : near) {
      const std::optional<int> sample = asked()[each].sample;
      if (sample && !is_taken_[*sample] && std::ranges::count(samples, *sample) == 0 &&
          count(samples) < replay_->draws_in_a_sample)
        samples.push_back(*sample);
    }
    if (count(samples) < replay_->draws_in_a_sample) return;
    for (const int sample : samples) is_taken_[sample] = true;
    bound_[draw] = samples;
  }

  Vector value(int draw, const Vector& point, double resolvent_step) {
    if (draw == no_draw || replay_->draws_in_a_sample == 0)
      return answer({point, std::nullopt, {}, resolvent_step});
    if (bound_[draw].empty() && !oracle_->setting().draws_components) bind_fresh(draw, point);
    if (bound_[draw].empty()) return answer({point, FirstDifference::fresh_sample, {}});
    Vector sum(point.size());
    for (const int sample : bound_[draw])
      sum = plus_scaled(std::move(sum), 1.0 / count(bound_[draw]), answer({point, sample, {}}));
    return sum;
  }

  /// The value of the code's nearest such query.
  Vector answer(Query wanted) {
    std::optional<int> best;
    double least = INFINITY;
    for (const int each : oracle_->queries_near(wanted.point, rounding_at(wanted.point))) {
      const Query& query = asked()[each];
      const double distance = norm(plus_scaled(query.point, -1, wanted.point));
      if (query.sample != wanted.sample || distance >= least ||
          std::abs(query.resolvent_step - wanted.resolvent_step) >
              rounding_ * wanted.resolvent_step)
        continue;
      best = each;
      least = distance;
    }
    if (best && !so_far_.wanted) so_far_.used[*best] = true;
    if (best) return asked()[*best].value;
    if (!so_far_.wanted) so_far_.wanted = std::move(wanted);
    Vector unknown(ProbingOracle::dimension, NAN);
    return unknown;
  }

  const UpdateReplay* replay_;
  const ProbingOracle* oracle_;
  Binding binding_;
  double rounding_;
  double of_corrections_;
  ReplayState state_;
  /// For each of the code's samples.
  std::vector<bool> is_taken_;
  /// The code's samples for each draw of this block.
  std::vector<std::vector<int>> bound_;
  int earlier_draws_ = 0;
  int steps_ = 0;
  /// The longest point so far.
  double reach_;
  /// The x with which this step began.
  Vector origin_;
  double longest_move_ = 0;
  FirstDifference so_far_;
};

/// The frames of step k, one for each way that its coins can fall.
std::vector<ScalarFrame> falls_of(const ReplayedMethod& method, int k, bool only_likeliest) {
  const BoundBlock& block = method.block(k);
  std::vector<ScalarFrame> frames;
  ScalarFrame frame = block.blank_frame();
  if (only_likeliest) {
    block.fill(frame, std::max(k, 0), method.parameters(k),
               [](int /*coin*/, double odds) { return odds > 0.5; });
    return {frame};
  }
  block.for_each_toss(frame, std::max(k, 0), method.parameters(k),
                      [&](double /*odds*/) { frames.push_back(frame); });
  return frames;
}

std::optional<FirstDifference> follow(const ReplayedMethod& method, const Follower& first,
                                      const UpdateTrace& trace, bool only_likeliest) {
  // A wrong fall shows within a step or two, unless its effect is put off for long.
  constexpr int most_followers = 256;
  std::vector<Follower> alive{first};
  for (int k = -1; k < trace.steps; ++k) {
    throw_if_stopping();
    std::vector<Follower> next;
    std::optional<FirstDifference> furthest;
    for (const ScalarFrame& frame : falls_of(method, k, only_likeliest)) {
      for (Follower own : alive) {
        own.run(method, k, frame);
        const auto is_like = [&](const Follower& other) { return own.is_like(other); };
        if (!own.is_lost()) {
          if (count(next) < most_followers && std::ranges::none_of(next, is_like))
            next.push_back(std::move(own));
        } else if (FirstDifference its = own.difference();
                   !furthest ||
                   std::ranges::count(its.used, true) > std::ranges::count(furthest->used, true)) {
          furthest = std::move(its);
        }
      }
    }
    if (next.empty()) return furthest;
    alive = std::move(next);
  }
  for (Follower& own : alive) {
    if (own.ends_on(trace.result)) return std::nullopt;
  }
  return alive[0].difference();
}

}  // namespace

int UpdateReplay::draws_in(const UpdateTrace& trace) const {
  return method.program().start.draws + trace.steps * method.program().step.draws;
}

Experiment UpdateReplay::experiment_for(const UpdateTrace& trace) const {
  const StepParameters first{trace.gamma, alpha.value_or(trace.alpha)};
  const auto changed = [first, own = change.value_or(StepChange())](Steps k) {
    return StepParameters{first.gamma * (k < own.from ? 1 : own.factor), first.alpha};
  };
  return {trace.oracle->setting().game,
          method,
          make_sampling({}, Vector(ProbingOracle::components, 1)),
          change ? Schedule::of_k(changed) : Schedule::constant(first.gamma, first.alpha),
          {},
          trace.steps,
          parameters};
}

std::optional<FirstDifference> UpdateReplay::difference(const UpdateTrace& trace,
                                                        bool only_likeliest) const {
  const ReplayedMethod replayed(experiment_for(trace));
  const auto bound_by = [&](Binding binding) {
    return follow(replayed, {*this, trace, binding, replayed.first_state(trace.oracle->start())},
                  trace, only_likeliest);
  };
  std::optional<FirstDifference> first = bound_by(Binding::earliest);
  if (!first || !bound_by(Binding::latest) || !bound_by(Binding::without_first)) return {};
  return first;
}

Vector UpdateReplay::run_on(const UpdateTrace& trace,
                            const std::function<bool(double)>& toss) const {
  const ReplayedMethod replayed(experiment_for(trace));
  ProbingOracle& oracle = *trace.oracle;
  ReplayState state = replayed.first_state(oracle.start());
  for (int k = -1; k < trace.steps; ++k) {
    const BoundBlock& block = replayed.block(k);
    std::vector<Sample> samples(block.block().draws);
    for (Sample& sample : samples) {
      std::vector<int> draws(draws_in_a_sample);
      std::ranges::generate(draws, [&] { return oracle.draw(); });
      sample = mean_of_draws(draws);
    }
    const auto value = [&](int draw, const Vector& point, double resolvent_step) {
      if (draw == no_draw || draws_in_a_sample == 0) return oracle(point, {}, resolvent_step);
      Vector sum(point.size());
      for (const auto& [index, share] : samples[draw].terms)
        sum = plus_scaled(std::move(sum), share, oracle(point, index));
      return sum;
    };
    ScalarFrame frame = block.blank_frame();
    block.fill(frame, std::max(k, 0), replayed.parameters(k),
               [&](int /*coin*/, double odds) { return toss(odds); });
    replayed.run(k, frame,
                 {value, [&](int draw) { return samples[draw]; },
                  [&](int component, const Vector& point) { return oracle(point, component); }},
                 state);
  }
  return state.x();
}

}  // namespace segcheck
