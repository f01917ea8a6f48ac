// A model's steps where they are not linear: under a regulariser, with a table, or with a map such
// as clip. How far float32 moves a run is then found by moving it.
#include <segcheck/audit/solver/model_steps.h>

#include <segcheck/audit/rounding.h>
#include <segcheck/exact/homogeneous.h>
#include <segcheck/numerics/linear_algebra.h>
#include <segcheck/support/error.h>

#include <algorithm>
#include <limits>

namespace segcheck {
namespace {

/// In opposite pairs, so that one of them crosses any jump that rounding could.
constexpr int shadows = 4;
constexpr double shadow_margin = 4;
/// A run in float32 that tends to 0 stalls below this, where its steps underflow.
constexpr double underflow =
    std::numeric_limits<float>::min() / std::numeric_limits<float>::epsilon();

}  // namespace

/// A run so far. Its shadows take the same draws, and are moved by a rounding error at each step.
struct ModelSteps::PlainWalk {
  std::vector<PlainState> states;
  EpochPlace place{};
  Path path{};
  double length = 0;
};

void ModelSteps::prepare_plain_steps() {
  if (model_.updates_from_extrapolated_point || model_.ridge != 0 || model_.decay != 0 ||
      model_.coupled_decay != 0 || model_.flipped_player != 0 || model_.draws_for_each_player ||
      model_.clearing != SolverModel::Clearing::always)
    throw InputError("", "this mistake is modelled for linear steps alone");
  const std::shared_ptr<const Game> borrowed(std::shared_ptr<const Game>(), &game_);
  for (const BoundBlock* block : {&method_.start, &method_.step})
    plain_.emplace_back(*block, borrowed, method_.first_player_size, Form::naive);
}

ModelSteps::PlainState ModelSteps::plain_start(const Vector& error) const {
  return {{as_column(plus_scaled(game_.solution(), 1, error))},
          {method_.method.program().tables, game_}};
}

void ModelSteps::plain_step(Steps k, const ScalarFrame& frame, std::vector<Sample> samples,
                            PlainState& state) const {
  std::vector<const Sample*> drawn;
  drawn.reserve(samples.size());
  for (Sample& sample : samples) {
    sample.weight *= model_.sample_scale;
    drawn.push_back(&sample);
  }
  state.slots = plain_[k < 0 ? 0 : 1].run(frame, std::move(state.slots), drawn, state.tables);
}

void ModelSteps::extend(const PlainWalk& walk, Steps k, const DrawnPath<double>& drawn,
                        std::vector<PlainWalk>& walks) {
  std::vector<int> draws = drawn.outcomes;
  for (const Sample& batch : drawn.batches) draws.push_back(index_of(batch));
  std::vector<Sample> samples(draws.size());
  std::ranges::transform(draws, samples.begin(), [&](int draw) { return samples_[draw]; });
  const Vector& before = walk.states[0].slots[0].entries();
  // F rounds as if x had moved, by the size of its own terms too.
  double size = norm(before);
  for (const Sample& sample : samples) {
    for (const Term& term : sample.terms)
      size = std::max(size, norm(game_.data().offsets[term.index]) / game_.curvature().lipschitz);
  }
  const double rounding = model_.step_error() * (size + norm(game_.solution()));

  ScalarFrame frame = block_of(k).blank_frame();
  block_of(k).for_each_toss(frame, counter_at(k), parameters_at(k), [&](double odds) {
    PlainWalk& own = walks.emplace_back(walk);
    own.place = drawn.place;
    own.path.probability *= drawn.probability * odds;
    if (!is_fixed_) own.path.draws.insert(own.path.draws.end(), draws.begin(), draws.end());
    for (int i = 0; i < count(own.states); ++i) {
      if (i > 0) {
        const Vector push = Random(k + 1, (i + 1) / 2).normal_vector(game_.dimension());
        own.states[i].slots[0].add_scaled((i % 2 == 0 ? 1 : -1) * rounding / norm(push),
                                          as_column(push));
      }
      plain_step(k, frame, samples, own.states[i]);
    }
    const Vector& after = own.states[0].slots[0].entries();
    own.length += norm(plus_scaled(after, -1, before));
    // A projection wipes out a shadow's distance, and rounds all the same.
    own.path.tolerance = rounding + model_.step_error() * norm(after);
  });
}

std::vector<Path> ModelSteps::plain_paths(const Vector& error) {
  std::vector<PlainWalk> walks{{std::vector(1 + shadows, plain_start(error))}};
  for (Steps k = -1; k < model_.steps; ++k) {
    std::vector<PlainWalk> next;
    for (const PlainWalk& walk : walks) {
      for_each_outcome<double>({epochs_, probabilities_}, draws_in(k), {1, walk.place},
                               [&](const DrawnPath<double>& drawn) {
                                 extend(walk, k, drawn, next);
                                 return true;
                               });
    }
    walks = std::move(next);
  }
  std::vector<Path> paths;
  for (const PlainWalk& walk : walks) {
    Path& path = paths.emplace_back(walk.path);
    const Vector& x = walk.states[0].slots[0].entries();
    path.end = plus_scaled(x, -1, game_.solution());
    double spread = 0;
    for (const PlainState& shadow : walk.states) {
      const double own = norm(plus_scaled(shadow.slots[0].entries(), -1, x));
      if (own > spread) spread = own;
    }
    path.tolerance +=
        shadow_margin * spread + underflow + rounding_of_corrections(model_.method) * walk.length;
  }
  return paths;
}

Vector ModelSteps::simulate_plainly(const Vector& error, Random& random) const {
  PlainState state = plain_start(error);
  const Vector cumulative = running_sums(probabilities_);
  DrawHistory history;
  std::array frames{method_.start.blank_frame(), method_.step.blank_frame()};
  for (Steps k = -1; k < model_.steps; ++k) {
    std::vector<Sample> samples(draws_in(k));
    for (Sample& sample : samples) {
      if (probabilities_.empty()) {
        model_.sampling->draw_next(random, history, sample);
      } else {
        sample = samples_[random.pick(cumulative)];
      }
    }
    ScalarFrame& frame = frames[k < 0 ? 0 : 1];
    block_of(k).fill(frame, counter_at(k), parameters_at(k),
                     [&](int /*coin*/, double odds) { return random.uniform() < odds; });
    plain_step(k, frame, std::move(samples), state);
  }
  return plus_scaled(state.slots[0].entries(), -1, game_.solution());
}

}  // namespace segcheck
