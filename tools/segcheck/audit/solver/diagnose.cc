// Names a cause only if the whole audit, repeated with that cause as the truth, finds nothing.
#include <segcheck/audit/solver/mistakes.h>

#include <segcheck/audit/solver/cells.h>
#include <segcheck/numerics/linear_algebra.h>
#include <segcheck/paper/search/simplify.h>
#include <segcheck/support/error.h>

#include <algorithm>

namespace segcheck {
namespace {

SolverModel mistaken_model(const Exchange& exchange, const Mistake& mistake) {
  SolverModel model = correct_model(exchange);
  mistake.apply(*exchange.setup, model);
  return model;
}

bool fits(const std::vector<Exchange>& exchanges, const Mistake& mistake) {
  // Far stricter than the audit itself: a wrong explanation does more harm than none.
  constexpr double level = 1e-3;
  try {
    for (const Exchange& exchange : exchanges) {
      if (!examine(exchange, mistaken_model(exchange, mistake), level).findings.empty())
        return false;
    }
  } catch (const InputError&) {
    return false;
  }
  return true;
}

bool is_brief_fixed_run(const Exchange& exchange) {
  const AuditRequest& request = exchange.request;
  return request.steps <= 5 && request.runs <= 2 &&
         std::ranges::count(request.offsets, request.offsets[0]) == count(request.offsets);
}

/// How far the first answer to each brief fixed run is from the model's, in units of rounding.
Vector misfit(const std::vector<Exchange>& exchanges, const Mistake& mistake) {
  Vector result;
  for (const Exchange& exchange : exchanges) {
    if (!is_brief_fixed_run(exchange)) continue;
    const Vector error = plus_scaled(exchange.iterates[0], -1, exchange.setup->game().solution());
    const Vector end = Cells(*exchange.setup, mistaken_model(exchange, mistake)).nearest(error).end;
    const double unit = norm(exchange.request.x0) + norm(exchange.iterates[0]);
    for (int i = 0; i < count(error); ++i) result.push_back((error[i] - end[i]) / unit);
  }
  return result;
}

/// Gauss-Newton from "no mistake".
Vector fit(const std::vector<Exchange>& exchanges, const MistakeFamily& family) {
  Vector parameters(family.parameters);
  for (int round = 0; round < 12 && all_finite(parameters); ++round) {
    const Vector residual = misfit(exchanges, family.at(parameters));
    Matrix slopes(count(residual), family.parameters);
    for (int p = 0; p < family.parameters; ++p) {
      Vector moved = parameters;
      moved[p] += tolerance::fit_difference;
      const Vector change = scaled(1 / tolerance::fit_difference,
                                   plus_scaled(residual, -1, misfit(exchanges, family.at(moved))));
      std::copy(change.begin(), change.end(), slopes.column(p));
    }
    const Vector step = least_squares(slopes, residual);
    parameters = plus_scaled(parameters, 1, step);
    if (norm(step) < tolerance::fit_relative * norm(parameters) + tolerance::fit_absolute) break;
  }
  return parameters;
}

}  // namespace

std::optional<std::string> diagnose(const std::vector<Exchange>& exchanges) {
  const std::vector<Mistake> known = known_mistakes(exchanges[0].request);
  for (const Mistake& mistake : known) {
    if (!fits(exchanges, mistake)) continue;
    const auto is_rival = [&](const Mistake& other) {
      return mistake.order != Mistake::Order::right && other.order != Mistake::Order::right &&
             other.order != mistake.order && fits(exchanges, other);
    };
    return std::ranges::any_of(known, is_rival) ? std::nullopt : std::optional(mistake.description);
  }
  // A fitted number can only be blamed if the answers that it is fitted to are wrong without it.
  const auto is_wrong_fixed_run = [](const Exchange& exchange) {
    return exchange.request.runs <= 2 &&
           !examine(exchange, correct_model(exchange), 0).findings.empty();
  };
  if (std::none_of(exchanges.begin(), exchanges.end(), is_wrong_fixed_run)) return std::nullopt;
  for (const MistakeFamily& family : fitted_mistakes()) {
    Vector exact;
    try {
      exact = fit(exchanges, family);
    } catch (const InputError&) {
      continue;  // the method has no value at the steps that were tried
    }
    for (int digits = 1; digits <= 7 && all_finite(exact); ++digits) {
      Vector rounded = exact;
      for (double& each : rounded) each = round_significant(each, digits);
      if (const Mistake mistake = family.at(rounded); fits(exchanges, mistake))
        return mistake.description;
    }
  }
  return std::nullopt;
}

}  // namespace segcheck
