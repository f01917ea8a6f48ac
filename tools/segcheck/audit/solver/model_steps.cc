#include <segcheck/audit/solver/model_steps.h>

#include <segcheck/method/run_block.h>
#include <segcheck/numerics/linear_algebra.h>
#include <segcheck/support/error.h>

#include <algorithm>

namespace segcheck {
namespace {

using Clearing = SolverModel::Clearing;

BoundMethod bound_for(const SolverModel& model, const Game& game) {
  // It reads the game's sizes alone, so it may borrow the game.
  const std::shared_ptr<const Game> borrowed(std::shared_ptr<const Game>(), &game);
  const auto at_step = [sizes = model.step_sizes](Steps k) { return sizes(k).parameters(); };
  return BoundMethod({borrowed,
                      model.method,
                      model.sampling ? model.sampling : make_sampling({}, Vector(game.size(), 1)),
                      model.step_sizes ? Schedule::of_k(at_step) : Schedule(),
                      {},
                      model.steps,
                      model.constants});
}

Matrix rows_of(const Matrix& matrix, int first, int rows) {
  Matrix part(rows, matrix.cols());
  for (int j = 0; j < matrix.cols(); ++j)
    std::copy_n(matrix.column(j) + first, rows, part.column(j));
  return part;
}

bool is_near(const Matrix& a, const Matrix& b) {
  return norm((a - b).entries()) <= tolerance::same_operator * norm(b.entries());
}

/// G [point; one] for an affine map G = [M | q].
Matrix affine_image(const Matrix& g, const Matrix& point, const Matrix& one) {
  const int d = point.rows();
  Matrix value(d, point.cols());
  for (int j = 0; j < point.cols(); ++j) {
    for (int i = 0; i < d; ++i) {
      value(i, j) = g(i, d) * one(0, j);
      for (int l = 0; l < d; ++l) value(i, j) += g(i, l) * point(l, j);
    }
  }
  return value;
}

}  // namespace

double paths_of(const Algorithm& method, double outcomes, Steps first, Steps steps) {
  const auto ways = [&](const Block& block) {
    return std::pow(outcomes, block.draws) *
           std::pow(2, std::ranges::count(block.scalars, true, &Scalar::is_coin));
  };
  return (first < 0 ? ways(method.program().start) : 1) *
         std::pow(ways(method.program().step), steps - std::max<Steps>(first, 0));
}

ModelSteps::ModelSteps(SolverModel model, const Game& game)
    : model_(std::move(model)),
      game_(game),
      method_(bound_for(model_, game)),
      slots_(count(model_.method.program().state) + (model_.clearing == Clearing::never ? 1 : 0)),
      epochs_(model_.outcomes.empty() ? model_.sampling->epochs() : std::nullopt),
      full_(operator_of(whole_game(game), false)) {
  for (const auto& [probability, sample] : model_.outcomes) {
    probabilities_.push_back(probability);
    samples_.push_back(sample);
    operators_.push_back(operator_of(sample, true));
  }
  if (beyond_linear(method_.method)) prepare_plain_steps();
  // The rows of a table tell equal components apart.
  if (method_.method.program().tables == 0) merge_equal_samples();
  is_fixed_ =
      paths(-1, model_.steps) == 1 || (is_linear() && probabilities_.size() == 1 && ends_surely());
  kept_for_.reset();
}

Matrix ModelSteps::operator_of(const Sample& sample, bool is_sampled) const {
  const int d = game_.dimension();
  Matrix g(d, d + 1);
  double total = 0;
  for (const auto& [index, share] : sample.terms) {
    const double scale = sample.weight * share * (is_sampled ? model_.sample_scale : 1);
    const Vector& entries = game_.matrix(index).entries();
    for (int at = 0; at < d * d; ++at) g.column(0)[at] += scale * entries[at];
    for (int i = 0; i < d; ++i) g(i, d) += scale * game_.residuals()[index][i];
    total += scale;
  }
  g.shift_diagonal(model_.ridge * total);
  for (int i = 0; i < d; ++i) {
    g(i, d) += model_.ridge * total * game_.solution()[i];
    const bool is_flipped =
        model_.flipped_player == (i < game_.data().players.value_or(std::array{d, 0})[0] ? 1 : 2);
    for (int j = 0; is_flipped && j <= d; ++j) g(i, j) = -g(i, j);
  }
  return g;
}

// Outcomes too rare ever to be seen are left out, and if the rest are all the same they become one.
void ModelSteps::merge_equal_samples() {
  Sample typical;
  if (probabilities_.empty()) {
    for (int i = 1; i < game_.size(); ++i) {
      if (game_.matrix(i) != game_.matrix(0) || game_.data().offsets[i] != game_.data().offsets[0])
        return;
    }
    // Only a weight could then tell two samples apart.
    Random random(0);
    model_.sampling->draw(random, typical);
    if (std::abs(typical.weight - 1) > tolerance::verdict) return;
  } else {
    const auto likely = std::ranges::max_element(probabilities_) - probabilities_.begin();
    double elsewhere = 0;
    for (int i = 0; i < count(operators_); ++i)
      elsewhere += is_near(operators_[i], operators_[likely]) ? 0 : probabilities_[i];
    if (elsewhere >= tolerance::rare_outcome) return;
    typical = samples_[likely];
  }
  epochs_.reset();
  probabilities_ = {1};
  samples_ = {typical};
  operators_ = {operator_of(typical, true)};
}

// Coins may move the memory and never x, as in variance reduction on equal components.
bool ModelSteps::ends_surely() {
  const int d = game_.dimension();
  Vector mean = state_at(Vector(d, 1 + norm(game_.solution())));
  const double size = squared_norm(mean);
  Matrix covariance(count(mean), count(mean));
  for (Steps k = -1; k < model_.steps; ++k) {
    const std::vector<Transition>& transitions = moves(k).transitions;
    Vector next(mean.size());
    for (const Transition& each : transitions)
      next = plus_scaled(std::move(next), each.probability, each.map * mean);
    Matrix spread(count(mean), count(mean));
    for (const Transition& each : transitions)
      spread.add_scaled(each.probability,
                        each.map * covariance * each.map.transposed() +
                            second_moment_of(plus_scaled(each.map * mean, -1, next)));
    mean = std::move(next);
    covariance = std::move(spread);
    if (!(norm(covariance.resized(d, d).entries()) <= tolerance::certain_iterate * size))
      return false;
  }
  return true;
}

double ModelSteps::paths(Steps first, Steps last) const {
  if (is_fixed_) return 1;
  if (!epochs_ && probabilities_.empty()) return INFINITY;
  const double outcomes = !epochs_ ? count(probabilities_)
                          : epochs_->order == Epochs::Order::fixed
                              ? 1
                              : model_.sampling->support_size();
  return paths_of(model_.method, std::pow(outcomes, model_.draws_for_each_player ? 2 : 1), first,
                  last);
}

int ModelSteps::draws_in(Steps k) const {
  return block_of(k).block().draws * (model_.draws_for_each_player ? 2 : 1);
}

StepParameters ModelSteps::parameters_at(Steps k) const {
  const StepSizes sizes = model_.step_sizes(std::max<Steps>(k, 0));
  return {sizes.extrapolation, sizes.extrapolation == 0 ? 0 : sizes.update / sizes.extrapolation};
}

Vector ModelSteps::state_at(const Vector& error) const {
  Vector state = error;
  state.resize(slots_ * error.size());
  return homogeneous(state);
}

Matrix ModelSteps::moved(Steps k, const ScalarFrame& frame, const std::vector<const Matrix*>& drawn,
                         const Matrix& state) const {
  const int d = game_.dimension();
  const int first_player = game_.data().players.value_or(std::array{d, 0})[0];
  const Matrix one = rows_of(state, slots_ * d, 1);
  std::vector<Matrix> slots;
  slots.reserve(slots_);
  for (int s = 0; s < block_of(k).block().inputs; ++s) slots.push_back(rows_of(state, s * d, d));
  Matrix uncleared = model_.clearing == Clearing::never ? rows_of(state, (slots_ - 1) * d, d)
                                                        : Matrix(d, state.cols());
  std::optional<Matrix> first_value;
  const auto apply = [&](int draw, const Matrix& point) {
    Matrix value = affine_image(
        draw == no_draw ? full_ : *drawn[model_.draws_for_each_player ? 2 * draw : draw], point,
        one);
    if (draw != no_draw && model_.draws_for_each_player) {
      const Matrix other = affine_image(*drawn[2 * draw + 1], point, one);
      for (int j = 0; j < value.cols(); ++j)
        std::copy(other.column(j) + first_player, other.column(j) + d,
                  value.column(j) + first_player);
    }
    if (model_.clearing != Clearing::always) value = uncleared = uncleared + value;
    if (!first_value && model_.updates_from_extrapolated_point) first_value = value;
    return value;
  };
  slots = run_block(block_of(k), frame, method_.first_player_size, std::move(slots), apply);
  if (model_.clearing == Clearing::never) slots.push_back(uncleared);
  if (k >= 0 && (first_value || model_.decay != 0 || model_.coupled_decay != 0)) {
    const StepSizes step = model_.step_sizes(k);
    if (first_value) slots[0].add_scaled(-step.extrapolation, *first_value);
    Matrix position = Matrix::identity(d).resized(d, d + 1);
    std::ranges::copy(game_.solution(), position.column(d));
    slots[0].add_scaled(-model_.decay - model_.coupled_decay * step.update,
                        affine_image(position, rows_of(state, 0, d), one));
  }
  Matrix next = state;
  for (int at = 0; at < slots_ * state.cols(); ++at)
    std::copy_n(slots[at % slots_].column(at / slots_), d, &next(at % slots_ * d, at / slots_));
  return next;
}

int ModelSteps::index_of(const Sample& batch) {
  std::vector<int> members(batch.terms.size());
  std::ranges::transform(batch.terms, members.begin(), &Term::index);
  const auto [entry, is_new] = batches_.try_emplace(members, count(samples_));
  if (is_new) operators_.push_back(operator_of(samples_.emplace_back(batch), true));
  return entry->second;
}

void ModelSteps::add_moves(Steps k, const DrawnPath<double>& path) {
  std::vector<int> draws = path.outcomes;
  for (const Sample& batch : path.batches) draws.push_back(index_of(batch));
  std::vector<const Matrix*> drawn;
  drawn.reserve(draws.size());
  for (const int draw : draws) drawn.push_back(&operators_[draw]);
  const Matrix identity = Matrix::identity(slots_ * game_.dimension() + 1);
  ScalarFrame frame = block_of(k).blank_frame();
  block_of(k).for_each_toss(frame, counter_at(k), parameters_at(k), [&](double odds) {
    // If the coins do not matter, one fall of them stands for all.
    if (is_fixed_ && !moves_.transitions.empty()) return;
    moves_.transitions.push_back(
        {is_fixed_ ? 1 : path.probability * odds, moved(k, frame, drawn, identity),
         draws.empty() ? 0 : draws.front(), draws.empty() ? 0 : draws.back()});
    moves_.draws.push_back(draws);
    moves_.places.push_back(path.place);
  });
}

const Moves& ModelSteps::moves(Steps k, const EpochPlace& place) {
  const bool can_share = k >= 0 && !epochs_ && !method_.step.overall().on_k;
  if (can_share && kept_for_ == parameters_at(k)) return moves_;
  kept_for_ = can_share ? std::optional(parameters_at(k)) : std::nullopt;
  moves_ = {};
  for_each_outcome<double>({epochs_, probabilities_}, draws_in(k), {1, place},
                           [&](const DrawnPath<double>& path) {
                             add_moves(k, path);
                             return true;
                           });
  return moves_;
}

Vector ModelSteps::simulate(const Vector& error, Random& random) {
  if (!is_linear()) return simulate_plainly(error, random);
  const Vector start = state_at(error);
  Matrix state(count(start), 1);
  std::ranges::copy(start, state.column(0));
  const Vector cumulative = running_sums(probabilities_);
  DrawHistory history;
  Sample sample;
  for (Steps k = -1; k < model_.steps; ++k) {
    std::vector<Matrix> fresh(probabilities_.empty() ? draws_in(k) : 0);
    std::vector<const Matrix*> drawn;
    for (int draw = 0; draw < draws_in(k); ++draw) {
      if (probabilities_.empty()) model_.sampling->draw_next(random, history, sample);
      drawn.push_back(probabilities_.empty() ? &(fresh[draw] = operator_of(sample, true))
                                             : &operators_[random.pick(cumulative)]);
    }
    ScalarFrame frame = block_of(k).blank_frame();
    block_of(k).fill(frame, counter_at(k), parameters_at(k),
                     [&](int, double odds) { return random.uniform() < odds; });
    state = moved(k, frame, drawn, state);
  }
  return column_of(state.resized(count(error), 1), 0);
}

}  // namespace segcheck
