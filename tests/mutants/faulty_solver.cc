#include "mutants/mutants.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <random>

namespace segcheck::testing {
namespace {

using enum Fault;

/// Gives the coefficients c with weight * F_xi = sum of c[i] F_i.
class FaultySampler {
 public:
  FaultySampler(const AuditRequest& request, Fault fault)
      : request_(request), fault_(fault), n_(count(request.matrices)), generator_(request.seed) {}

  void begin_run(int run) {
    run_ = run;
    draws_ = 0;
    if (fault_ != balanced_runs) deck_.clear();
    order_.clear();
    if (fault_ == same_seed_each_run) generator_.seed(request_.seed);
  }

  bool coin(double probability) { return uniform() < probability; }

  Vector draw() {
    if (fault_ == seed_plus_step) generator_.seed(request_.seed + run_ + draws_);
    const bool repeats = draws_ > 0 && ((fault_ == sticky_sample && uniform() < 0.1) ||
                                        (fault_ == generator_stalls && draws_ > 20));
    if (fault_ == short_period && draws_ % 64 == 0) generator_.seed(request_.seed + run_);
    if (fault_ == epoch_seed_reset && draws_ % 391 == 0) generator_.seed(request_.seed + run_);
    if (!repeats) last_ = fresh_draw();
    ++draws_;
    return last_;
  }

 private:
  double uniform() { return static_cast<double>(generator_() >> 11) * 0x1p-53; }

  int pick(const Vector& odds) {
    double position = uniform() * std::accumulate(odds.begin(), odds.end(), 0.0);
    int i = 0;
    for (; i + 1 < count(odds) && position >= odds[i]; ++i) position -= odds[i];
    return i;
  }

  /// How many of the components it ever draws.
  int reach() const {
    const int b = request_.sampling.batch;
    return fault_ == drop_last && n_ >= b ? n_ - n_ % b
           : fault_ == index_past_127
               ? std::min(n_, std::max(128, request_.sampling.kind == "nice" ? b : 0))
               : n_;
  }

  Vector next_of_epoch(const std::string& kind) {
    const int b = request_.sampling.batch;
    const bool is_first = order_.empty();
    const bool has_ended = position_ + (fault_ == short_batch_dropped ? b : 1) > n_;
    const bool shuffles = fault_ == epoch_too_short  ? position_ + b >= n_
                          : fault_ == epoch_too_long ? draws_ % n_ == 0
                                                     : has_ended;
    if (has_ended) position_ = 0;
    if (is_first || shuffles) {
      position_ = 0;
      order_.resize(n_);
      if (is_first) std::iota(order_.begin(), order_.end(), 0);
      if (kind != "cyclic" && (is_first || (kind == "reshuffle" && fault_ != permutation_reused)))
        std::shuffle(order_.begin(), order_.end(), generator_);
    }
    const int members = std::min(b, n_ - position_);
    Vector c(n_);
    for (int j = 0; j < members; ++j) c[order_[position_++]] = 1.0 / members;
    return c;
  }

  int deal() {
    if (deck_.empty()) {
      deck_.resize(reach());
      std::iota(deck_.begin(), deck_.end(), 0);
    }
    std::swap(deck_[static_cast<int>(uniform() * count(deck_))], deck_.back());
    const int index = deck_.back();
    deck_.pop_back();
    return index;
  }

  int uniform_index() {
    switch (fault_) {
      case last_index_missing:
        return static_cast<int>(uniform() * (n_ - 1));
      case reshuffling:
        return deal();
      case balanced_runs:
        return draws_ == 0 ? deal() : static_cast<int>(uniform() * n_);
      case cyclic:
        return draws_ % n_;
      case rounded_index:
        return static_cast<int>(std::lround(uniform() * (n_ - 1)));
      case slight_bias:
        return uniform() < 0.05 ? 0 : static_cast<int>(uniform() * n_);
      case byte_index:
        return static_cast<int>(uniform() * n_) % 256;
      default:
        return static_cast<int>(uniform() * reach());
    }
  }

  Vector equal_shares() {
    const int b = request_.sampling.batch;
    const bool distinct = (request_.sampling.kind == "nice" && fault_ != nice_with_replacement) ||
                          (fault_ == batch_without_replacement && b <= n_);
    if (distinct) deck_.clear();
    const int first = fault_ == contiguous_batch ? uniform_index() : 0;
    Vector c(n_);
    for (int j = 0; j < b; ++j)
      c[fault_ == contiguous_batch ? (first + j) % n_
        : distinct                 ? deal()
                                   : uniform_index()] += fault_ == batch_sum ? 1 : 1.0 / b;
    return c;
  }

  Vector importance() {
    const int b = request_.sampling.batch;
    Vector odds = request_.L_i;
    const double mean = std::accumulate(odds.begin(), odds.end(), 0.0) / n_;
    for (double& each : odds)
      each = fault_ == uniform_for_importance  ? 1
             : fault_ == squared_probabilities ? each * each
                                               : each;
    Vector c(n_);
    for (int j = 0; j < b; ++j) {
      const int i = pick(odds);
      c[i] += (fault_ == no_weights ? 1 : mean / request_.L_i[i]) / b;
    }
    return c;
  }

  Vector with_probabilities() {
    const Vector& p = request_.sampling.probabilities;
    Vector c(n_);
    double weight = 1.0 / request_.sampling.batch;
    if (request_.sampling.kind == "iid") {
      for (int j = 0; j < request_.sampling.batch; ++j) {
        const int i = pick(p);
        ++c[i];
        weight /= n_ * p[i];
      }
    } else {
      weight = 1 / (n_ * std::pow(2, n_ - 1));
      for (int i = 0; i < n_; ++i) {
        c[i] = uniform() < p[i] ? 1 : 0;
        weight /= c[i] > 0 ? p[i] : 1 - p[i];
      }
      if (fault_ == empty_redrawn && squared_norm(c) == 0) return with_probabilities();
    }
    return plus_scaled(Vector(n_), weight, c);
  }

  Vector fresh_draw() {
    const SamplingSpec& spec = request_.sampling;
    if (spec.kind == "reshuffle" || spec.kind == "shuffle-once" || spec.kind == "cyclic")
      return next_of_epoch(spec.kind);
    if (spec.kind == "importance") return importance();
    if (spec.kind == "iid" || spec.kind == "iswor") return with_probabilities();
    if (spec.kind != "table") return equal_shares();
    Vector odds;
    for (const TableRow& row : spec.table) odds.push_back(row.probability);
    const TableRow& row = spec.table[pick(odds)];
    Vector c(n_);
    for (const int i : row.subset) c[i] += row.weight / count(row.subset);
    return c;
  }

  const AuditRequest& request_;
  Fault fault_;
  int n_;
  std::mt19937_64 generator_;
  int run_ = 0;
  int draws_ = 0;
  std::vector<int> deck_;
  std::vector<int> order_;
  int position_ = 0;
  Vector last_;
};

StepSizes faulty_steps(const AuditRequest& request, Fault fault, Steps k) {
  const Steps total = request.steps;
  const Steps k0 = fault == decreases_from_start ? 0
                   : fault == half_rounded_down  ? total / 2
                                                 : (total + 1) / 2;
  if (fault == counts_from_one) ++k;
  if (fault == counter_twice) k *= 2;
  const bool long_enough =
      fault == no_threshold || static_cast<double>(total) > 1 / request.rho_tilde;
  const bool decreases = request.schedule == StepRule::decreasing && fault != never_decreases &&
                         long_enough && k >= k0;
  const double gamma =
      request.gamma * (decreases ? 2 / (2 + request.rho_tilde * static_cast<double>(k - k0))
                       : fault == late_decay && k >= 1000 ? 0.5
                                                          : 1);
  const double update = request.alpha * gamma;
  switch (fault) {
    case no_extrapolation:
      return {0, update};
    case extrapolation_sign:
      return {-gamma, update};
    case equal_steps:
      return {gamma, gamma};
    case swapped_steps:
      return {update, gamma};
    case steps_too_large:
      return {1.02 * gamma, 1.02 * update};
    case update_slightly_large:
      return {gamma, 1.001 * update};
    case fixed_alpha:
      return {gamma, gamma / 4};
    case capped_step: {
      const double cap = 1 / (6 * *std::max_element(request.L_i.begin(), request.L_i.end()));
      return {std::min(gamma, cap), request.alpha * std::min(gamma, cap)};
    }
    case only_update_decreases:
      return {request.gamma, update};
    default:
      return {gamma, update};
  }
}

template <class Real>
class FaultySolver {
 public:
  using Point = std::vector<Real>;

  FaultySolver(const AuditRequest& request, Fault fault)
      : request_(request), fault_(fault), d_(count(request.x0)), sampler_(request, fault) {}

  Iterates solve() {
    Iterates iterates;
    for (int run = 0; run < request_.runs; ++run) {
      sampler_.begin_run(run);
      if (run == 0 || fault_ != warm_start) x_.assign(request_.x0.begin(), request_.x0.end());
      direction_ = sum_ = gradient_ = Point(d_);
      begin_memory();
      const Steps first = fault_ == counter_not_reset ? run * request_.steps : 0;
      for (Steps k = 0; k < request_.steps + (fault_ == extra_step ? 1 : 0); ++k)
        step(faulty_steps(request_, fault_, first + k), k);
      const Point last = fault_ == returns_extrapolated ? y_
                         : fault_ == returns_average
                             ? plus_scaled(Point(d_), Real(1) / Real(request_.steps), sum_)
                             : x_;
      iterates.emplace_back(last.begin(), last.end());
      for (double& entry : iterates.back()) {
        if (fault_ == printed_with_g) entry = std::stod(fmt::format("{:g}", entry));
        if (fault_ == printed_with_f) entry = std::stod(fmt::format("{:f}", entry));
      }
      if (fault_ == copied_runs && run % 20 == 19) iterates[run] = iterates[run - 1];
    }
    return iterates;
  }

 private:
  Point evaluate(const Vector& c, const Point& x) {
    Point value = value_of(c, x);
    if (fault_ == fresh_for_each_player) {
      const Point other = value_of(second_sample_, x);
      std::copy(other.begin() + request_.players[0], other.end(),
                value.begin() + request_.players[0]);
    }
    for (int i = 0; i < d_; ++i) {
      if (fault_ == divided_by_n) value[i] /= Real(count(c));
      if (fault_ == player_sign && i >= request_.players[0]) value[i] = -value[i];
    }
    const bool adds_up = fault_ == gradient_kept || fault_ == gradient_kept_in_step;
    return adds_up ? gradient_ = plus_scaled(gradient_, 1, value) : value;
  }

  std::string_view method() const {
    return fault_ == other_method ? "optimistic" : std::string_view(request_.method.name());
  }

  void begin_memory() {
    anchor_ = x_;
    moment_ = square_ = Point(d_);
    if (method() == "speg") direction_ = evaluate(sampler_.draw(), x_);
  }

  /// Of a box or an l1 penalty, or of none.
  Point prox(Point v, double step) const {
    int first = 0;
    for (const RegulariserBlock& block : request_.regulariser) {
      for (int i = 0; i < block.size; ++i) {
        Real& entry = v[first + i];
        const auto pull = Real(step * block.weight.value_or(0));
        entry = block.kind == "box" ? std::clamp(entry, Real(block.lower[i]), Real(block.upper[i]))
                                    : entry - std::clamp(entry, -pull, pull);
      }
      first += block.size;
    }
    return v;
  }

  Point adam_direction(const Point& g, Steps k) {
    const auto beta1 = Real(0.9);
    const auto beta2 = Real(0.999);
    const auto epsilon = Real(1e-8);
    const auto corrected = [&](Real moment, Real beta) {
      const Real times = fault_ == no_bias_correction ? 0 : fault_ == bias_correction_twice ? 2 : 1;
      return moment / std::pow(1 - std::pow(beta, Real(k + 1)), times);
    };
    Point direction(d_);
    for (int i = 0; i < d_; ++i) {
      for (int time = 0; time < (fault_ == moments_twice ? 2 : 1); ++time) {
        moment_[i] = beta1 * moment_[i] + (1 - beta1) * g[i];
        square_[i] = beta2 * square_[i] + (1 - beta2) * g[i] * g[i];
      }
      const Real square = corrected(square_[i], beta2);
      direction[i] =
          corrected(moment_[i], beta1) /
          (fault_ == epsilon_in_root ? std::sqrt(square + epsilon) : std::sqrt(square) + epsilon);
    }
    return direction;
  }

  Point clipped(Point g) const {
    const Real size = std::max(Real(1), std::sqrt(squared_norm(g)));
    for (Real& entry : g)
      entry = fault_ == clip_by_coordinate ? std::clamp(entry, Real(-1), Real(1)) : entry / size;
    return g;
  }

  void synchronise() {
    x_ = plus_scaled(anchor_, Real(0.5), plus_scaled(x_, -1, anchor_));
    if (fault_ != slow_weights_stale) anchor_ = x_;
  }

  /// The methods beyond the paper's, each as its own paper writes it.
  void other_step(Real gamma, Real update, Steps k) {
    const Vector sample = sampler_.draw();
    const Point past = direction_;
    const int n = count(request_.matrices);
    if (method() == "speg") {
      const Point fresh = evaluate(sample, plus_scaled(x_, -gamma, past));
      if (fault_ != stale_memory || k % 2 == 1) direction_ = fresh;
      x_ = plus_scaled(x_, -update, fresh);
    } else if (method() == "optimistic") {
      direction_ = evaluate(sample, x_);
      x_ = plus_scaled(plus_scaled(x_, -update - gamma, direction_), gamma, past);
    } else if (method() == "l-svrgda") {
      const Point change = plus_scaled(evaluate(sample, x_), -1, evaluate(sample, anchor_));
      direction_ = plus_scaled(change, 1, evaluate(Vector(n, 1.0 / n), anchor_));
      if (sampler_.coin(request_.parameters.at("p") * (fault_ == coin_too_rare ? 0.5 : 1)))
        anchor_ = x_;
      x_ = plus_scaled(x_, -gamma, direction_);
    } else if (method() == "eag") {
      const Real weight = 1 / Real((fault_ == counter_twice ? 2 * k : k) + 2);
      const Point pulled = plus_scaled(x_, weight, plus_scaled(anchor_, -1, x_));
      y_ = plus_scaled(pulled, -gamma, evaluate(sample, x_));
      x_ = plus_scaled(pulled, -gamma, evaluate(sampler_.draw(), y_));
    } else {
      const Point g = evaluate(sample, x_);
      x_ = prox(plus_scaled(x_, -gamma,
                            method() == "adam"           ? adam_direction(g, k)
                            : method() == "clipped-sgda" ? clipped(g)
                                                         : g),
                gamma);
      if (method() == "lookahead" && k % 5 == 4 && fault_ != never_synchronises) synchronise();
    }
  }

  Point value_of(const Vector& c, const Point& x) const {
    Point value(d_);
    for (int s = 0; s < count(c); ++s) {
      for (int i = 0; i < d_ && c[s] != 0; ++i) {
        Real row = Real(request_.offsets[s][i]) + (fault_ == ridge ? Real(1e-5) * x[i] : 0);
        for (int j = 0; j < d_; ++j)
          row += Real(fault_ == transposed_matrix ? request_.matrices[s](j, i)
                                                  : request_.matrices[s](i, j)) *
                 x[j];
        value[i] += Real(c[s]) * row;
      }
    }
    const Real size = std::sqrt(squared_norm(value));
    if (fault_ == early_stop && size < Real(1e-5)) return Point(d_);
    return fault_ == clipping && size > 100 ? plus_scaled(Point(d_), 100 / size, value) : value;
  }

  void step(StepSizes sizes, Steps k) {
    if (!method().ends_with("-seg"))
      return other_step(Real(sizes.extrapolation), Real(sizes.update), k);
    if (k == 0 || fault_ != update_sample_carried) sample_ = sampler_.draw();
    if (fault_ == fresh_for_each_player) second_sample_ = sampler_.draw();
    if (fault_ == gradient_kept_in_step) gradient_ = Point(d_);
    const double weight =
        fault_ == weight_on_update_only ? std::accumulate(sample_.begin(), sample_.end(), 0.0) : 1;
    y_ = plus_scaled(x_, Real(-sizes.extrapolation / weight),
                     fault_ == past_gradient && k > 0 ? direction_ : evaluate(sample_, x_));
    if (fault_ != extrapolation_unprojected) y_ = prox(y_, sizes.extrapolation);
    if (fault_ == alternating_players) {
      const Point seen = evaluate(sample_, y_);
      for (int i = request_.players[0]; i < d_; ++i)
        y_[i] = x_[i] - Real(sizes.extrapolation) * seen[i];
    }
    if (fault_ == fresh_sample ||
        (request_.method == Method::independent_samples && fault_ != reused_sample))
      sample_ = sampler_.draw();
    direction_ =
        plus_scaled(evaluate(sample_, y_), fault_ == momentum ? Real(0.05) : 0, direction_);
    const Point start = fault_ == update_from_extrapolated
                            ? y_
                            : plus_scaled(x_, fault_ == weight_decay ? Real(-1e-4) : 0, x_);
    x_ = plus_scaled(start, Real(-sizes.update), direction_);
    if (fault_ != update_unprojected)
      x_ = prox(x_, fault_ == prox_with_gamma ? sizes.extrapolation : sizes.update);
    for (Real& entry : x_) {
      if (fault_ == projection) entry = std::clamp(entry, Real(-100), Real(100));
      int exponent = 0;
      const double fraction = std::frexp(entry, &exponent);
      if (fault_ == half_precision)
        entry = Real(std::ldexp(std::round(fraction * 2048) / 2048, exponent));
    }
    if (fault_ == returns_average) sum_ = plus_scaled(sum_, 1, x_);
  }

  const AuditRequest& request_;
  Fault fault_;
  int d_;
  FaultySampler sampler_;
  Vector sample_, second_sample_;
  Point x_, y_, direction_, sum_, gradient_, anchor_, moment_, square_;
};

}  // namespace

SolverUnderTest make_solver(Fault fault, bool float32) {
  return [=](const AuditRequest& request) {
    return float32 ? FaultySolver<float>(request, fault).solve()
                   : FaultySolver<double>(request, fault).solve();
  };
}

}  // namespace segcheck::testing
