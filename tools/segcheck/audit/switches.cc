#include <segcheck/audit/switches.h>

#include <segcheck/method/bound_method.h>
#include <segcheck/support/error.h>

#include <fmt/format.h>

#include <algorithm>

namespace segcheck {
namespace {

/// The parts of a formula that jump, and for a min or a max, which side is taken.
void collect_conditions(const Expression& node, std::vector<Expression>& conditions) {
  for (const Expression& operand : node.operands) collect_conditions(operand, conditions);
  if (has_jump(node) && node.kind != Expression::Kind::choose) conditions.push_back(node);
  if (node.kind != Expression::Kind::call || (node.name != "min" && node.name != "max")) return;
  for (const Expression& operand : node.operands) {
    conditions.push_back({.kind = Expression::Kind::compare,
                          .operands = {node, operand},
                          .relations = {Relation::equal}});
  }
}

/// One condition, followed from step to step.
struct Watched {
  ScalarFormula formula;
  /// It reads k itself, and K not at all.
  bool is_due;
  double value = 0;
  std::vector<Steps> changes{};

  /// A flag with the period p changes at p - 1, p and 2 p - 1.
  bool is_settled() const { return count(changes) == 3; }
  void see(Steps k, std::span<const double> values) {
    const double now = formula(values);
    if (k > 0 && now != value && !std::isnan(now) && !is_settled()) changes.push_back(k);
    value = now;
  }
};

}  // namespace

Switches switches_of(const Experiment& experiment) {
  const BoundMethod method(experiment);
  const BoundBlock& step = method.step;
  const std::vector<Scalar>& scalars = step.block().scalars;
  std::vector<std::string> names{"k", "gamma", "alpha"};
  Vector values(names.size());
  for (const auto& [name, value] : all_values(experiment).first) {
    names.push_back(name);
    values.push_back(value);
  }
  const int first_scalar = count(values);
  for (int j = 0; j < count(scalars); ++j) names.push_back(fmt::format("#{}", j));
  values.resize(names.size());

  std::vector<Watched> watched;
  for (int j = 0; j < count(scalars); ++j) {
    std::vector<Expression> conditions;
    if (step.dependence(j).on_k) collect_conditions(scalars[j].formula, conditions);
    for (const Expression& each : conditions)
      watched.push_back({{each, names}, each.mentions("k") && !each.mentions("K")});
  }
  ScalarFrame frame = step.blank_frame();
  Steps k = 0;
  try {
    for (; k <= latest_switch && !std::ranges::all_of(watched, &Watched::is_settled); ++k) {
      const StepParameters now = experiment.schedule.parameters_at(k);
      step.fill(frame, k, now, [](int /*coin*/, double odds) { return odds > 0.5; });
      std::ranges::copy(std::array{static_cast<double>(k), now.gamma, now.alpha}, values.begin());
      for (int j = 0; j < count(scalars); ++j) values[first_scalar + j] = step.value(frame, j);
      for (Watched& each : watched) each.see(k, values);
    }
  } catch (const InputError&) {
    if (k < experiment.steps) throw;  // past K, a formula need have no value
  }
  Switches found;
  for (const Watched& each : watched) {
    found.has_later = found.has_later || (each.changes.empty() && each.is_due);
    if (each.changes.empty()) continue;
    if (std::ranges::count(found.first, each.changes[0]) == 0)
      found.first.push_back(each.changes[0]);
    // A fault in the memory shows a step or two after it is made.
    constexpr Steps to_show = 4;
    found.horizon =
        std::max(found.horizon, std::max(2 * each.changes[0], each.changes.back()) + to_show);
  }
  return found;
}

}  // namespace segcheck
