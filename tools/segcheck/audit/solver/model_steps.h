// A model's steps on one game. They act on v = (x - x*, the memory, 1), as matrices for each way
// that the draws and the coins can fall, or on one random run. A step that is not linear has no
// matrices, and is run on x itself: see plain_steps.cc.
#pragma once

#include <segcheck/audit/solver/cells.h>
#include <segcheck/method/bound_method.h>
#include <segcheck/method/plain_block.h>
#include <segcheck/samplings/outcomes.h>

#include <map>

namespace segcheck {

struct Moves {
  std::vector<Transition> transitions;
  /// For each transition: its draws, as indices into ModelSteps::samples, and where they leave the
  /// epoch.
  std::vector<std::vector<int>> draws;
  std::vector<EpochPlace> places;
};

/// At most so many paths, if each draw has this many outcomes. Step -1 is the start.
double paths_of(const Algorithm& method, double outcomes, Steps first, Steps steps);

class ModelSteps {
 public:
  /// It keeps a reference to the game.
  ModelSteps(SolverModel model, const Game& game);

  /// The vectors in v, x included.
  int slots() const { return slots_; }
  bool is_linear() const { return plain_.empty(); }
  /// Whether every run ends on one iterate.
  bool is_fixed() const { return is_fixed_; }
  /// Whether a step depends on nothing but x and fresh draws.
  bool is_markov_in_x() const { return is_linear() && slots_ == 1 && !epochs_ && start_is_empty(); }
  /// At most so many paths from step `first` to before `last`; infinite if they cannot be listed.
  double paths(Steps first, Steps last) const;

  /// With the memory 0, before the start.
  Vector state_at(const Vector& error) const;
  /// Of step k, or of the start if k is -1. The reference is good until the next call.
  const Moves& moves(Steps k, const EpochPlace& place = {});
  const std::vector<Sample>& samples() const { return samples_; }

  /// The last x - x* of one run.
  Vector simulate(const Vector& error, Random& random);
  /// For a step that is not linear: every run from this x - x*.
  std::vector<Path> plain_paths(const Vector& error);

 private:
  struct PlainState {
    std::vector<Matrix> slots;
    Tables tables;
  };
  struct PlainWalk;

  void prepare_plain_steps();
  PlainState plain_start(const Vector& error) const;
  void plain_step(Steps k, const ScalarFrame& frame, std::vector<Sample> samples,
                  PlainState& state) const;
  void extend(const PlainWalk& walk, Steps k, const DrawnPath<double>& drawn,
              std::vector<PlainWalk>& walks);
  Vector simulate_plainly(const Vector& error, Random& random) const;

  bool start_is_empty() const { return method_.start.block().instructions.empty(); }
  const BoundBlock& block_of(Steps k) const { return k < 0 ? method_.start : method_.step; }
  int draws_in(Steps k) const;
  StepParameters parameters_at(Steps k) const;
  Steps counter_at(Steps k) const { return std::max<Steps>(k, 0) * model_.counts_in_a_step; }

  /// The matrix that takes (x - x*, 1) to weight F_xi(x), with the model's faults.
  Matrix operator_of(const Sample& sample, bool is_sampled) const;
  void merge_equal_samples();
  bool ends_surely();
  /// `state` has one column for each vector that is moved.
  Matrix moved(Steps k, const ScalarFrame& frame, const std::vector<const Matrix*>& drawn,
               const Matrix& state) const;
  void add_moves(Steps k, const DrawnPath<double>& path);
  int index_of(const Sample& batch);

  SolverModel model_;
  const Game& game_;
  BoundMethod method_;
  /// The start and the step, unless they are linear.
  std::vector<PlainBlock> plain_;
  int slots_;
  std::optional<Epochs> epochs_;
  Matrix full_;
  /// Those of the support, or else the batches met so far.
  std::vector<Sample> samples_;
  std::vector<Matrix> operators_;
  /// Empty unless the draws are independent and listed.
  Vector probabilities_;
  std::map<std::vector<int>, int> batches_;
  bool is_fixed_ = false;
  Moves moves_;
  /// What `moves_` are for, if another step can share them.
  std::optional<StepParameters> kept_for_;
};

}  // namespace segcheck
