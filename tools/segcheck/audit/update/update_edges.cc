#include <segcheck/audit/update/update_edges.h>

#include <segcheck/audit/rounding.h>
#include <segcheck/numerics/linear_algebra.h>
#include <segcheck/support/error.h>

#include <set>

namespace segcheck {
namespace {

/// Sizes are tried at the powers of 4 up to this one, and down to its inverse.
constexpr int furthest_power = 18;
/// In float16 the square of a longer vector would soon overflow.
constexpr double longest_in_float16 = 128;

class EdgeFinder {
 public:
  EdgeFinder(const UpdateRuns& runs, const UpdateReplay& replay) : runs_(runs), replay_(replay) {}

  std::vector<UpdateTrace> all() const {
    const bool is_linear = !replay_.method.program().first_map();
    const bool is_regularised = !runs_.planned(1).oracle->setting().game->regulariser().is_zero();
    std::vector<UpdateTrace> found;
    if (!is_linear || is_regularised) add(&EdgeFinder::with_size, sizes(is_linear), found);
    // A longer F does not lengthen a step of Adam's, or one that is clipped.
    if (!is_linear && is_regularised) add(&EdgeFinder::with_step, steps(), found);
    return found;
  }

 private:
  using Plan = UpdateTrace (EdgeFinder::*)(int power) const;

  UpdateTrace with_size(int power) const {
    return runs_.planned(UpdateRuns::short_run, std::pow(4, power));
  }

  UpdateTrace with_step(int power) const {
    UpdateTrace own = runs_.planned(UpdateRuns::short_run);
    own.gamma *= std::pow(4, power);
    return own;
  }

  /// The method's own. It is NaN where the method has no value, as if a coin's odds pass 1.
  Vector move_in(const UpdateTrace& trace) const try {
    return plus_scaled(replay_.run_on(trace, [](double odds) { return odds > 0.5; }), -1,
                       trace.oracle->start());
  } catch (const InputError&) {
    return scaled(NAN, trace.oracle->start());
  }

  /// Whether the move is neither in proportion to what grows to this power, nor independent of it.
  bool changes_at(Plan plan, int power) const {
    const Vector before = move_in((this->*plan)(power - 1));
    const Vector move = move_in((this->*plan)(power));
    constexpr double visible_change = 0.02;
    const auto has_grown_by = [&](double factor) {
      return norm(plus_scaled(move, -factor, before)) <= visible_change * norm(move);
    };
    return all_finite(move) && !has_grown_by(1) && !has_grown_by(4);
  }

  std::set<int> sizes(bool is_linear) const {
    std::set<int> powers;
    for (int power = 1 - furthest_power; power <= furthest_power; ++power) {
      if (!changes_at(&EdgeFinder::with_size, power)) continue;
      powers.insert({power - 1, power});
      // Single coordinates reach a clip's level 16 times later.
      if (!is_linear) powers.insert(power + 2);
    }
    return powers;
  }

  /// Only the nearest on each side, since a method may be unstable at every longer step.
  std::set<int> steps() const {
    constexpr int nearest = 3;
    std::set<int> powers;
    for (const int side : {1, -1}) {
      int found = 0;
      for (int power = side > 0 ? 1 : 0; std::abs(power) < furthest_power && found < nearest;
           power += side) {
        if (!changes_at(&EdgeFinder::with_step, power)) continue;
        powers.insert({power - 1, power});
        ++found;
      }
    }
    return powers;
  }

  bool is_in_range(const UpdateTrace& trace) const {
    const double length = norm(move_in(trace));
    const double size = trace.oracle->setting().scale;
    if (replay_.bits != float16_bits) return std::isfinite(length);
    // The squares of smaller values of F would underflow.
    return size >= 1 && std::max(length, 2 * size) <= longest_in_float16;
  }

  void add(Plan plan, const std::set<int>& powers, std::vector<UpdateTrace>& found) const {
    for (const int power : powers) {
      if (power != 0 && is_in_range((this->*plan)(power))) found.push_back((this->*plan)(power));
    }
  }

  const UpdateRuns& runs_;
  const UpdateReplay& replay_;
};

}  // namespace

std::vector<UpdateTrace> runs_near_edges(const UpdateRuns& runs, const UpdateReplay& replay) {
  return EdgeFinder(runs, replay).all();
}

}  // namespace segcheck
