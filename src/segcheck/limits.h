#pragma once

#include <cstdint>

/// Sizes past which input is refused before anything is allocated. See docs/files.md.
namespace segcheck::limits {

inline constexpr int dimension = 4096;
inline constexpr int components = 1'000'000;
inline constexpr int batch = 1'000'000;
inline constexpr int runs = 1'000'000;
inline constexpr int nesting = 32;
inline constexpr std::int64_t steps = 1'000'000'000;
/// Numbers in one game: n d^2.
inline constexpr std::int64_t entries = 250'000'000;
inline constexpr std::int64_t unpacked_bytes = 2'100'000'000;
inline constexpr std::int64_t text_bytes = 512'000'000;

}  // namespace segcheck::limits
