#pragma once

#include <cstdint>

/// Sizes past which input is refused before anything is allocated. See
/// docs/limits.md.
namespace segcheck::limits {

inline constexpr int dimension = 4096;
/// Of each player in a matrix game.
inline constexpr int strategies = 4096;
inline constexpr int components = 1'000'000;
inline constexpr int batch = 1'000'000;
/// The steps of a batch formula that are each checked and counted beforehand.
inline constexpr std::int64_t counted_batches = 1'000'000;
inline constexpr int runs = 1'000'000;
inline constexpr int nesting = 32;
inline constexpr std::int64_t steps = 1'000'000'000;
/// Of a case that carries a conjecture, whose constant steps are taken by squaring.
inline constexpr std::int64_t conjecture_steps = 1'000'000'000'000'000'000;
/// The alternatives in its `assume`, and the branches of its bound.
inline constexpr int conjecture_branches = 64;
inline constexpr int folds = 6;
inline constexpr int rays = 64;
/// Numbers in one game: n d^2.
inline constexpr std::int64_t entries = 250'000'000;
/// A data table whose matrices would hold more is kept as rows.
inline constexpr std::int64_t stored_table_entries = 10'000'000;
inline constexpr std::int64_t unpacked_bytes = 2'100'000'000;
inline constexpr std::int64_t text_bytes = 512'000'000;

/// What the exact engine lists: the outcomes of a stage or the orders of the components, and the
/// moves between subsets in a reshuffled epoch.
inline constexpr int outcomes = 50'000;
inline constexpr int epoch_transitions = 1'000'000;
/// And where a step is not linear, the paths of a whole run.
inline constexpr int paths = 1'000'000;

/// Of a method. All but the memory count start and step apart. See docs/limits.md.
inline constexpr int method_lines = 32;
inline constexpr int method_line_length = 400;
inline constexpr int method_memory = 6;
inline constexpr int method_draws = 6;
inline constexpr int method_coins = 4;
inline constexpr int method_evaluations = 14;
inline constexpr int parameters = 32;

}  // namespace segcheck::limits
