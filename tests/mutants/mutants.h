// Solvers with one realistic fault each. They share no code with segcheck's own solvers.
#pragma once

#include <segcheck/audit/audit.h>

namespace segcheck::testing {

enum class Fault {
  none,
  no_extrapolation,
  update_from_extrapolated,
  extrapolation_sign,
  fresh_sample,
  reused_sample,
  alternating_players,
  past_gradient,
  returns_extrapolated,
  returns_average,
  transposed_matrix,
  equal_steps,
  swapped_steps,
  steps_too_large,
  update_slightly_large,
  fixed_alpha,
  capped_step,
  weight_on_update_only,
  no_weights,
  batch_sum,
  extra_step,
  never_decreases,
  half_rounded_down,
  counts_from_one,
  decreases_from_start,
  only_update_decreases,
  no_threshold,
  late_decay,
  uniform_for_importance,
  squared_probabilities,
  nice_with_replacement,
  batch_without_replacement,
  last_index_missing,
  reshuffling,
  cyclic,
  rounded_index,
  slight_bias,
  byte_index,
  contiguous_batch,
  empty_redrawn,
  momentum,
  sticky_sample,
  update_sample_carried,
  same_seed_each_run,
  seed_plus_step,
  warm_start,
  counter_not_reset,
  generator_stalls,
  short_period,
  balanced_runs,
  copied_runs,
  weight_decay,
  ridge,
  clipping,
  projection,
  early_stop,
  half_precision,
  drop_last,
  index_past_127,
  epoch_seed_reset,
  permutation_reused,
  short_batch_dropped,
  fresh_for_each_player,
  divided_by_n,
  counter_twice,
  player_sign,
  gradient_kept_in_step,
  gradient_kept,
  other_method,
  coin_too_rare,
  stale_memory,
  extrapolation_unprojected,
  update_unprojected,
  prox_with_gamma,
  epsilon_in_root,
  no_bias_correction,
  bias_correction_twice,
  moments_twice,
  clip_by_coordinate,
  never_synchronises,
  slow_weights_stale,
  epoch_too_short,
  epoch_too_long,
  printed_with_g,
  printed_with_f,
};

/// The two `printed` faults are none: those solvers must pass.
SolverUnderTest make_solver(Fault fault, bool float32 = false);

struct Mutant {
  Fault fault;
  std::string kind;
  std::string description;
  AuditOptions options{};
  /// What the named cause must contain. Empty if no cause may be named.
  std::string cause{};
};

const std::vector<Mutant>& mutants();

}  // namespace segcheck::testing
