// How much of a difference between code and its method is put down to the code's rounding.
#pragma once

#include <segcheck/method/maps/map.h>
#include <segcheck/method/program.h>
#include <segcheck/numerics/tolerance.h>

#include <algorithm>
#include <cmath>
#include <string_view>

namespace segcheck {

/// Its range is short too, unlike that of bfloat16.
inline constexpr int float16_bits = 11;

inline bool step_calls(const Algorithm& method, std::string_view name) {
  return std::ranges::any_of(method.program().step.maps(),
                             [&](const Map* map) { return map->name == name; });
}

inline bool adapts_its_step(const Algorithm& method) { return step_calls(method, "each"); }

/// The share of the way travelled that is lost in bias corrections, if the method may have them.
inline double rounding_of_corrections(const Algorithm& method) {
  return adapts_its_step(method) ? tolerance::adaptive_step : 0;
}

/// Relative to their size, how far apart the points of a short run with so many bits may be. A
/// plain step rounds twice. One of Adam's rounds its moments, their corrections and their quotient
/// too.
inline double rounding_of(const Algorithm& method, int bits) {
  return std::max(tolerance::same_point, std::ldexp(adapts_its_step(method) ? 8.0 : 2.0, -bits));
}

}  // namespace segcheck
