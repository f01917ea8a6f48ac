#include <segcheck/advice/truth.h>

#include <segcheck/advice/effort.h>
#include <segcheck/exact/recursion/recursion.h>
#include <segcheck/numerics/linear_algebra.h>

namespace segcheck {
namespace {

/// Above it, an eigenvalue is not worth computing to word a reason.
constexpr int largest_explained_dimension = 24;

/// Why a step is not stable, where `otherwise` would suggest that the error must grow.
std::string unless_neutral(const Setup& setup, const char* otherwise) {
  const int size = RecursionCost(setup.experiment()).dimension();
  if (size > largest_explained_dimension) return otherwise;
  const Matrix mean_map = MomentRecursion<double>(setup.experiment(), Representation::dense)
                              .mean_cycle({setup.gamma(), setup.alpha()});
  const double modulus = dominant_mode(mean_map.resized(size, size)).modulus;
  return std::abs(modulus - 1) <= tolerance::neutral_mode
             ? "a mode of the mean neither grows nor decays, so any limit depends on the start"
             : otherwise;
}

/// Fills in the true values of one row.
class Truth {
 public:
  Truth(const Setup& setup, const SteadyState& steady, Advice& advice)
      : setup_(setup), steady_(steady), advice_(advice) {}

  /// Returns whether every search for a stable step or the best one came to an end.
  bool add(std::optional<double> target) {
    add_stable_steps();
    if (target) attempt("best", advice_.best, [&] { return best_effort(*target); });
    const bool is_conclusive = !has_failed_;
    if (advice_.step) add_at_step(target);
    if (!advice_.true_rate && !advice_.admissible_step) add_middle_floor();
    return is_conclusive;
  }

 private:
  void add_at_step(std::optional<double> target) {
    if (target) {
      attempt("needed", advice_.needed, [&] {
        return effort_at(advice_.demanded ? advice_.demanded->gamma : *advice_.step, *target);
      });
      if (advice_.needed && advice_.best && advice_.needed->steps < advice_.best->steps)
        advice_.best = advice_.needed;
    }
    const StepSizes step{*advice_.step, setup_.alpha() * *advice_.step};
    const auto at_step = [&](const char* name, std::optional<double>& value,
                             double (SteadyState::*of)(StepSizes) const) {
      attempt(name, value, [&] {
        // The theorem makes an admissible step stable.
        if (!advice_.admissible_step && !steady_.is_stable(step))
          throw NoValue(unless_neutral(setup_, "the step is not stable"));
        return (steady_.*of)(step);
      });
    };
    at_step("true_floor", advice_.true_floor, &SteadyState::stationary_error);
    at_step("true_rate", advice_.true_rate, &SteadyState::rate);
    at_step("mean_rate", advice_.mean_rate, &SteadyState::mean_rate);
  }

  void add_middle_floor() {
    if (!advice_.middle_step()) return;
    const double gamma = *advice_.middle_step();
    try {
      advice_.middle_floor = steady_.stationary_error({gamma, setup_.alpha() * gamma});
    } catch (const NotConverged&) {
      return;  // the step is stable all the same
    } catch (const NoValue&) {
      return;
    }
  }

  template <class Value, class Compute>
  void attempt(const char* name, std::optional<Value>& value, const Compute& compute) {
    try {
      value = compute();
    } catch (const NotConverged& error) {
      has_failed_ = true;
      leave_out({name}, std::string("a true value is left out: ") + error.what(), advice_);
    } catch (const NoValue& error) {
      leave_out({name}, error.what(), advice_);
    }
  }

  void add_stable_steps() {
    const double alpha = setup_.alpha();
    std::optional<double> stable;
    attempt("stable_from", stable, [&] {
      if (advice_.admissible_step) return *advice_.admissible_step;
      // The case's own step may be far from any that works.
      for (const double typical : {setup_.gamma(), 1 / (6 * setup_.operator_size().lipschitz)}) {
        if (const auto found = steady_.some_stable_step(alpha, typical)) return *found;
        if (advice_.step != setup_.gamma()) break;
      }
      throw NoValue(unless_neutral(setup_, "no step that was tried is stable"));
    });
    if (!stable) {
      advice_.reasons["stable_step"] = advice_.reasons["stable_from"];
      return;
    }
    // The theorem covers every step below the admissible one.
    attempt("stable_from", advice_.stable_from, [&] {
      if (advice_.admissible_step) return 0.0;
      const auto [gamma, is_edge] = steady_.smallest_stable_step(alpha, *stable);
      if (!is_edge) add_note("rounding hides whether still smaller steps are stable", advice_);
      return gamma;
    });
    attempt("stable_step", advice_.stable_step, [&] {
      // An admissible step far below 1 / L may have a rate too slow to compute.
      const double typical = 1 / (64 * setup_.operator_size().lipschitz);
      const bool skips = *stable < typical / 1e3 && steady_.is_stable({typical, alpha * typical});
      if (const auto edge = steady_.largest_stable_step(alpha, skips ? typical : *stable))
        return *edge;
      throw NoValue("no step that was tried is too large to be stable");
    });
  }

  Effort effort_at(double gamma, double target) const {
    const StepSizes step{gamma, setup_.alpha() * gamma};
    if (!steady_.is_stable(step)) throw NoValue("the step is not stable");
    if (!(steady_.stationary_error(step) < target))
      throw NoValue("at the step shown, the floor is above the target");
    const auto steps = steady_.steps_to_reach(step, target);
    if (!steps)
      throw NoValue(advice_.by_epoch
                        ? "the error passes the target within each epoch, for over 1e18 steps"
                        : "the target takes over 1e18 steps");
    return effort(setup_, gamma, bounds::real(*steps));
  }

  Effort best_effort(double target) {
    if (!advice_.stable_step) throw NoValue(advice_.reasons["stable_step"]);
    constexpr double grid_ratio = 0.8;
    constexpr int grid_points = 120;
    const auto gamma_at = [&](int i) { return *advice_.stable_step * std::pow(grid_ratio, i); };
    // The floor falls with the step, so bisection finds the first point at which it is low enough.
    const auto is_too_large = [&](int i) {
      const StepSizes step{gamma_at(i), setup_.alpha() * gamma_at(i)};
      return steady_.is_stable(step) && !(steady_.stationary_error(step) < target);
    };
    int first = 1;
    int stride = 1;
    for (; first + stride <= grid_points && is_too_large(first + stride - 1);
         stride = std::min(2 * stride, 8))
      first += stride;
    while (stride /= 2) first += is_too_large(first + stride - 1) ? stride : 0;
    std::optional<Effort> best;
    for (int i = first, worse = 0; i <= grid_points && worse < 2; ++i) {
      try {
        const Effort candidate = effort_at(gamma_at(i), target);
        const bool better = !best || candidate.steps < best->steps;
        if (better) best = candidate;
        worse = better ? 0 : worse + 1;
      } catch (const NoValue&) {
        // A smaller step may do.
      }
    }
    if (!best) throw NoValue("no stable step that was tried reaches the target");
    return *best;
  }

  const Setup& setup_;
  const SteadyState& steady_;
  Advice& advice_;
  bool has_failed_ = false;
};

}  // namespace

void add_note(const std::string& remark, Advice& advice) {
  if (advice.note.find(remark) == std::string::npos)
    advice.note += (advice.note.empty() ? "" : "; ") + remark;
}

void leave_out(std::initializer_list<const char*> names, const std::string& reason,
               Advice& advice) {
  for (const char* name : names) advice.reasons[name] = reason;
  add_note(reason, advice);
}

void explain_empty_values(const std::string& reason, bool has_target, Advice& advice) {
  const std::initializer_list<std::pair<const char*, bool>> filled{
      {"admissible_step", advice.admissible_step.has_value()},
      {"step", advice.step.has_value()},
      {"stable_from", advice.stable_from.has_value()},
      {"stable_step", advice.stable_step.has_value()},
      {"guaranteed_rate", advice.guaranteed_rate.has_value()},
      {"true_rate", advice.true_rate.has_value()},
      {"mean_rate", advice.mean_rate.has_value()},
      {"guaranteed_floor", advice.guaranteed_floor.has_value()},
      {"true_floor", advice.true_floor.has_value()},
      {"certified_rate", advice.certified_rate.has_value()},
      {"certified_floor", advice.certified_floor.has_value()},
      {"certified_factor", advice.certified_factor.has_value()},
      {"certified", advice.certified || !has_target},
      {"demanded", advice.demanded || !has_target},
      {"needed", advice.needed || !has_target},
      {"best", advice.best || !has_target}};
  for (const auto& [name, has_value] : filled) {
    if (!has_value && advice.reasons.emplace(name, reason).second) add_note(reason, advice);
  }
}

bool add_true_values(const Setup& setup, std::optional<double> target, Patience patience,
                     Advice& advice) {
  const auto leave_all_out = [&](const std::string& reason) {
    leave_out({"stable_from", "stable_step"}, reason, advice);
    if (advice.step) leave_out({"true_rate", "mean_rate", "true_floor"}, reason, advice);
    if (target) leave_out({"best"}, reason, advice);
    if (target && advice.step) leave_out({"needed"}, reason, advice);
  };
  try {
    const auto steady = steady_state_for(setup.experiment(), patience);
    return Truth(setup, *steady, advice).add(target);
  } catch (const NoValue& error) {
    leave_all_out(error.what());
  } catch (const NotConverged& error) {
    leave_all_out(std::string("true values are left out: ") + error.what());
  }
  return false;
}

}  // namespace segcheck
