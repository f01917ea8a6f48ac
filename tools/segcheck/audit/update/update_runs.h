// The runs of the code that an audit has made, against which a method is replayed.
#pragma once

#include <segcheck/audit/slips.h>
#include <segcheck/audit/update/update_replay.h>

#include <deque>

namespace segcheck {

class UpdateRuns {
 public:
  /// `plain` has the scale 1 and no regulariser but the code's own. `alpha` is the usual one.
  UpdateRuns(const UpdateUnderTest& code, ProbingOracle::Setting plain, double alpha)
      : code_(code), plain_(std::move(plain)), alpha_(alpha) {}

  /// Short binary fractions, so that code in float32 has them exactly.
  static constexpr double first_gamma = 0.375;
  static constexpr double second_gamma = 0.0859375;
  static constexpr int short_run = 3;

  /// A run that is still to be made.
  UpdateTrace planned(int steps, double scale = 1, std::shared_ptr<const Game> game = {}) const;
  /// Has the code make one like it, on a new oracle.
  UpdateTrace made(UpdateTrace like);
  /// Every method must now give this one.
  void keep(const UpdateTrace& trace) { required_.push_back(trace); }
  const UpdateTrace& require(const UpdateTrace& like) { return required_.emplace_back(made(like)); }

  /// In the order in which they were required, which has the plainest first.
  const std::deque<UpdateTrace>& required() const { return required_; }
  const UpdateTrace* first_failing(const UpdateReplay& replay) const;
  /// Empty if there are no coins, or they fall as often as they should. It makes many short runs.
  std::string coin_flaw(const UpdateReplay& replay);
  /// Whether the code is that method in all of these, coins included.
  bool fit(const UpdateReplay& replay);
  /// The slips of that method as these runs see it: in the longest, and with any projections.
  std::vector<Slip> slips_of(const UpdateReplay& replay) const;
  int count_made() const { return made_; }

 private:
  const UpdateUnderTest& code_;
  ProbingOracle::Setting plain_;
  double alpha_;
  int made_ = 0;
  std::deque<UpdateTrace> required_;
  std::vector<UpdateTrace> of_coins_;
};

}  // namespace segcheck
