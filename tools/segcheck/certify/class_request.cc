#include <segcheck/certify/class_request.h>

#include <segcheck/method/parameters.h>
#include <segcheck/paper/proofs/point_lemmas.h>
#include <segcheck/steps.h>

#include <fmt/format.h>

namespace segcheck {
namespace {

/// The method's parameters with those of the request, which come first where they are new.
NamedFormulas parameters_for(const ClassRequest& request, std::vector<std::string> used) {
  NamedFormulas all = request.method.text().parameters;
  for (std::string& name : names_in_formulas({.game = {}, .x0 = {}, .method = request.method}))
    used.push_back(std::move(name));
  for (int i = count(request.parameters) - 1; i >= 0; --i) {
    const auto& [name, formula] = request.parameters[i];
    require_valid_parameter(name, formula);
    const auto own = std::ranges::find(all, name, &NamedFormulas::value_type::first);
    if (own == all.end() && std::ranges::count(used, name) == 0 &&
        !request.allows_unused_parameters)
      throw InputError("--parameter", "the method does not use " + name);
    collect_names(parse_formula(formula), used);
    (own == all.end() ? all.insert(all.begin(), {name, {}}) : own)->second = formula;
  }
  return all;
}

OracleModel natural_oracle(const Algorithm& method) {
  return method.program().uses_a_draw_twice() ? OracleModel::components : OracleModel::noise;
}

}  // namespace

MethodClass class_of(const ClassRequest& request, const std::string& tool) {
  const bool has_regulariser = request.regulariser != RegulariserKind::none;
  MethodClass of{.method = has_regulariser ? request.method.under_regulariser() : request.method,
                 .oracle = request.oracle.value_or(natural_oracle(request.method)),
                 .mu = request.mu.empty() ? 0 : parse_rational(request.mu, "mu"),
                 .delta = parse_rational(request.delta, "delta") / request.batch,
                 .gamma = 1,
                 .alpha = 1,
                 .kind = request.kind,
                 .between = request.between,
                 .has_mu = !request.mu.empty() || request.minty.empty(),
                 .minty = request.minty.empty()
                              ? std::nullopt
                              : std::optional(parse_rational(request.minty, "minty")),
                 .regulariser = request.regulariser,
                 .regulariser_mu = parse_rational(request.regulariser_mu, "regulariser-mu")};
  if (const auto reason = beyond_proofs(of.method))
    throw InputError("method",
                     fmt::format("{} does not take {}: {}. Only check, falsify and audit do", tool,
                                 of.method.name(), *reason));
  require_valid_class(of);
  return of;
}

void require_valid_class(const MethodClass& of) {
  constexpr int largest = 1'000'000;
  if (of.kind != OperatorKind::monotone) {
    require_in_range(of);
  } else {
    // Nothing sets the unit of F, so only the ranges of alpha and delta are as in the other
    // classes.
    require_in_range({of.method, of.oracle, 1, 0, of.delta, 1, of.alpha});
    if (abs(of.mu) > largest) throw InputError("mu", "must be from -1e6 to 1e6");
    if (of.gamma.sign() <= 0 || of.gamma > largest)
      throw InputError("gamma", "must be positive, and at most 1e6");
  }
  if (of.delta != 0 && of.oracle == OracleModel::deterministic)
    throw InputError("delta", "a deterministic oracle has no noise");
  if (of.minty && (*of.minty < 0 || *of.minty > largest))
    throw InputError("minty", "must be from 0 to 1e6");
  if (!of.has_mu && !of.minty) throw InputError("mu", "only a class with minty may be without it");
  if (of.regulariser_mu < 0 || of.regulariser_mu > largest)
    throw InputError("regulariser-mu", "must be from 0 to 1e6");
  if (of.regulariser_mu > 0 &&
      (of.regulariser == RegulariserKind::none || of.regulariser == RegulariserKind::set))
    throw InputError("regulariser-mu", "it needs --regulariser convex or monotone");
}

void require_valid_problem(const WorstCaseProblem& problem) {
  require_valid_class(problem.of);
  constexpr std::int64_t largest_variance = 1'000'000'000'000;
  if (problem.variance < 0 || problem.variance > largest_variance)
    throw InputError("variance", "must be from 0 to 1e12");
  if (problem.variance > 0 && problem.of.oracle == OracleModel::deterministic)
    throw InputError("variance", "a deterministic oracle has no noise");
  for (const char* name : {"gamma", "alpha", "k", "K"}) {
    if (problem.of.values.contains(name))
      throw InputError("class.values", fmt::format("{} is not a parameter", name));
  }
}

ClassValues::ClassValues(const MethodClass& of, const ClassRequest& request, ExactValues given,
                         const std::vector<std::string>& further_uses, RoundedRoots* roots)
    : values_(std::move(given)) {
  values_.insert(
      {{"b", request.batch}, {"delta", of.delta * request.batch}, {"mu_R", of.regulariser_mu}});
  if (of.kind != OperatorKind::monotone) values_.insert({{"L", 1}, {"L_max", 1}, {"L_mean", 1}});
  if (of.kind == OperatorKind::cocoercive) values_["ell"] = 1;
  if (of.has_mu) values_.insert({{"mu", of.mu}, {"mu_min", of.mu}, {"mu_bar", of.mu}});
  if (of.minty) values_["minty"] = *of.minty;
  std::vector<std::string> used = of.method.program().free_names();
  used.insert(used.end(), further_uses.begin(), further_uses.end());
  for (const auto& [name, formula] : parameters_for(request, used)) {
    try {
      const Rational value = exact_value(parse_formula(formula), values_, formula, roots);
      values_[name] = value;
    } catch (const NotCertifiable& error) {
      values_.erase(name);
      failures_[name] = fmt::format("{} has no value: {}", name, error.what());
    }
  }
}

ExactValues ClassValues::named(const std::vector<std::string>& names) const {
  ExactValues values;
  for (const std::string& name : names) {
    if (failures_.contains(name)) throw NotCertifiable(failures_.at(name));
    if (values_.contains(name) && name != "K") values[name] = values_.at(name);
  }
  return values;
}

}  // namespace segcheck
