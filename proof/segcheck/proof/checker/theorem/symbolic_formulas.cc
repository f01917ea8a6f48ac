#include <segcheck/proof/checker/theorem/symbolic_formulas.h>

#include <segcheck/formula/as_written.h>
#include <segcheck/proof/checker/theorem/class_constants.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace segcheck {

class SymbolicFormulas::Reader {
 public:
  enum class Role { plain, bound, side };

  /// `learner` is null if nothing is to be learnt.
  Reader(const SymbolicFormulas& of, SymbolicFormulas* learner, const SymbolicValues& local,
         Role role = Role::plain)
      : of_(of), learner_(learner), local_(local), role_(role) {}

  RationalFunction operator()(const Expression& node) const {
    using enum Expression::Kind;
    const auto at = [&](std::size_t i) { return (*this)(node.operands[i]); };
    switch (node.kind) {
      case number:
        return written_literal(node).as<Rational>();
      case name:
        return named(node);
      case negate:
        return -at(0);
      case add:
      case subtract:
      case multiply:
      case divide:
      case power: {
        const RationalFunction left = at(0);
        return combined(node, left, at(1));
      }
      case both:
        return is_true(node.operands[0]) && is_true(node.operands[1]) ? 1 : 0;
      case either:
        return is_true(node.operands[0]) || is_true(node.operands[1]) ? 1 : 0;
      case choose:
        return at(is_true(node.operands[0]) ? 1 : 2);
      case compare:
        return compared(node) ? 1 : 0;
      case call:
        break;
    }
    return called(node);
  }

 private:
  [[noreturn]] static void refuse(const Expression& node, const std::string& cause) {
    throw NotCertifiable(fmt::format("\"{}\" {}", segcheck::text_of(node), cause));
  }

  RationalFunction named(const Expression& node) const {
    for (const SymbolicValues* values : {&local_, &of_.names_}) {
      if (const auto found = values->find(node.name); found != values->end()) return found->second;
    }
    if (node.name.starts_with('_')) refuse(node, "is not rational");
    if (learner_ == nullptr) refuse(node, "is not a name of the theorem");
    RationalFunction variable = learner_->add_variable({node.name});
    learner_->fix_constant(node.name, variable);
    return variable;
  }

  RationalFunction combined(const Expression& node, const RationalFunction& left,
                            const RationalFunction& right) const {
    using enum Expression::Kind;
    return node.kind == add        ? left + right
           : node.kind == subtract ? left - right
           : node.kind == multiply ? left * right
           : node.kind == divide   ? left / divisor(node, right)
                                   : raised(node, left, right);
  }

  /// A theorem leaves out the cases in which its formulas are not finite. 1 / (1 / p + 1 / q) is 0
  /// at p = q = 0, so there its denominator in lowest terms would leave out too much.
  void require_finite(const Expression& node, const RationalFunction& value) const {
    if (learner_ != nullptr && role_ != Role::side && !of_.known.is_defined(value))
      refuse(node, "has a part that may be infinite, unless \"assume\" rules that out");
  }

  const RationalFunction& divisor(const Expression& node, const RationalFunction& value) const {
    require_finite(node, value);
    if (learner_ != nullptr) learner_->divisors.push_back(value);
    return value;
  }

  static std::optional<int> small_integer(const RationalFunction& value) {
    constexpr int largest_power = 32;
    const auto constant = value.constant();
    if (!constant || denominator(*constant) != 1 || abs(*constant) > largest_power)
      return std::nullopt;
    return numerator(*constant).convert_to<int>();
  }

  RationalFunction raised(const Expression& node, const RationalFunction& base,
                          const RationalFunction& exponent) const {
    const auto to_the = [&](const RationalFunction& value, int whole) {
      return (whole < 0 ? divisor(node, value) : value).raised(whole);
    };
    if (const auto whole = small_integer(exponent)) return to_the(base, *whole);
    if (const auto halves = small_integer(2 * exponent)) return to_the(root(node, base), *halves);
    const auto [slope, offset] = linear_in_steps(node, exponent);
    if (!small_integer(slope) || !small_integer(offset)) refuse(node, "is no rational function");
    if (*small_integer(offset) < 0) require_finite(node, base.raised(-1));
    return power_of_steps(node, {to_the(base, *small_integer(slope))}) *
           to_the(base, *small_integer(offset));
  }

  std::pair<RationalFunction, RationalFunction> linear_in_steps(
      const Expression& node, const RationalFunction& exponent) const {
    if (role_ != Role::bound || exponent.degree_in(fixed_variable::steps) != 1 ||
        exponent.bottom().has(fixed_variable::steps))
      refuse(node, "is no rational function");
    const auto coefficients = exponent.coefficients_in(fixed_variable::steps);
    return {coefficients[1], coefficients[0]};
  }

  RationalFunction power_of_steps(const Expression& node, const Exponential& own) const {
    if (own.base.has(fixed_variable::steps) || own.base.has(fixed_variable::exponential))
      refuse(node, "has K in its base as well as in its exponent");
    require_finite(node, own.base);
    const std::optional<Exponential>& earlier = of_.exponential_;
    if (earlier && (earlier->base != own.base || earlier->is_from_exp != own.is_from_exp))
      refuse(node, "is a second rate in one bound");
    learner_->exponential_ = own;
    return RationalFunction::variable(fixed_variable::exponential);
  }

  /// Whether the value is below, at or above 0, as far as that is known.
  bool is_known(const RationalFunction& value, Relation relation) const {
    const KnownSigns& signs = of_.known;
    return (is_met(relation, 1) && signs.is_positive(value)) ||
           (is_met(relation, -1) && signs.is_positive(-value)) ||
           (is_met(relation, 0) && (is_met(relation, -1) || signs.is_nonnegative(value)) &&
            (is_met(relation, 1) || signs.is_nonnegative(-value)));
  }

  bool decided(const Expression& node, const RationalFunction& value, Relation relation) const {
    using enum Relation;
    constexpr std::array opposites{at_least, greater, at_most, less, unequal, equal};
    if (is_known(value, relation)) return true;
    if (is_known(value, opposites[static_cast<int>(relation)])) return false;
    refuse(node, "may be true or false, and a proof takes one formula throughout");
  }

  bool is_true(const Expression& node) const {
    return decided(node, (*this)(node), Relation::unequal);
  }

  bool compared(const Expression& chain) const {
    for (std::size_t i = 0; i < chain.relations.size(); ++i) {
      const RationalFunction left = (*this)(chain.operands[i]);
      if (!decided(chain, left - (*this)(chain.operands[i + 1]), chain.relations[i])) return false;
    }
    return true;
  }

  RationalFunction called(const Expression& node) const {
    if (node.operands.empty()) refuse(node, "is no rational function");
    RationalFunction value = (*this)(node.operands[0]);
    if (node.name == "sqrt") return root(node, value);
    if (node.name == "abs") return extreme(node, "max", value, -value);
    if (node.name == "exp") {
      const auto [slope, offset] = linear_in_steps(node, value);
      if (!offset.is_zero()) refuse(node, "is no rational function");
      return power_of_steps(node, {1 + slope, true});
    }
    if (node.name == "min" || node.name == "max") {
      for (std::size_t i = 1; i < node.operands.size(); ++i)
        value = extreme(node, node.name, value, (*this)(node.operands[i]));
      return value;
    }
    if (!value.constant()) refuse(node, "is no rational function");
    return at_number(node.name, *value.constant(), nullptr);
  }

  static Rational at_number(const std::string& function, const Rational& value,
                            RoundedRoots* roots) {
    const std::string text = function + "(v)";
    return exact_value(parse_expression(text), {{"v", value}}, {text}, roots);
  }

  /// The variable for this call, and whether it is new.
  std::pair<RationalFunction, bool> variable_for(const Expression& node, Variable call) const {
    for (int v = 0; v < count(of_.variables_); ++v) {
      const Variable& each = of_.variables_[v];
      if (each.function == call.function &&
          std::ranges::is_permutation(each.operands, call.operands))
        return {RationalFunction::variable(v), false};
    }
    std::vector<std::string> texts;
    for (const RationalFunction& operand : call.operands) {
      if (operand.has(fixed_variable::k) || operand.has(fixed_variable::exponential) ||
          learner_ == nullptr)
        refuse(node, "is no rational function");
      if (!of_.known.is_defined(operand))
        refuse(node, "may divide by 0, unless \"assume\" rules that out");
      texts.push_back(of_.text_of(operand));
    }
    call.text = fmt::format("{}({})", call.function, fmt::join(texts, ", "));
    return {learner_->add_variable(std::move(call)), true};
  }

  RationalFunction root(const Expression& node, const RationalFunction& square) const {
    RoundedRoots roots;
    const auto constant = square.constant();
    const Rational near = constant ? at_number("sqrt", *constant, &roots) : 0;
    if (constant && !roots.has_any) return near;
    const auto [value, is_new] = variable_for(node, {"", "sqrt", {square}});
    if (!is_new) return value;
    KnownSigns& signs = learner_->known;
    signs.assume(value, signs.is_positive(square));
    for (const int side : {1, -1}) signs.assume(side * (value * value - square), false);
    if (constant) {
      // `near` is rounded down, and by far less than this.
      const Rational hundredths = rounded_down(100 * near);
      signs.assume(100 * value - hundredths, false);
      signs.assume(Rational(hundredths + 2) - 100 * value, false);
    }
    return value;
  }

  RationalFunction extreme(const Expression& node, const std::string& function,
                           const RationalFunction& a, const RationalFunction& b) const {
    const int side = function == "max" ? 1 : -1;
    if (of_.known.is_nonnegative(side * (a - b))) return a;
    if (of_.known.is_nonnegative(side * (b - a))) return b;
    const auto [value, is_new] = variable_for(node, {"", function, {a, b}});
    if (!is_new) return value;
    KnownSigns& signs = learner_->known;
    if (signs.is_nonnegative(a) && signs.is_nonnegative(b))
      signs.assume(value, signs.is_positive(a) && signs.is_positive(b));
    for (const RationalFunction& operand : {a, b}) signs.assume(side * (value - operand), false);
    return value;
  }

  const SymbolicFormulas& of_;
  SymbolicFormulas* learner_;
  const SymbolicValues& local_;
  Role role_;
};

SymbolicFormulas::SymbolicFormulas() : variables_{{"k"}, {"K"}, {"rate^K"}} {
  for (const int index : {fixed_variable::k, fixed_variable::steps}) {
    define(variables_[index].text, RationalFunction::variable(index));
    known.assume(RationalFunction::variable(index), false);
  }
}

RationalFunction SymbolicFormulas::learn(const Expression& formula, const SymbolicValues& local) {
  return Reader(*this, this, local)(formula);
}

RationalFunction SymbolicFormulas::learn_side(const Expression& formula) {
  const SymbolicValues none;
  return Reader(*this, this, none, Reader::Role::side)(formula);
}

RationalFunction SymbolicFormulas::learn_bound(const Expression& formula) {
  const SymbolicValues none;
  return Reader(*this, this, none, Reader::Role::bound)(formula);
}

RationalFunction SymbolicFormulas::value_of(const Expression& formula,
                                            const SymbolicValues& local) const {
  return Reader(*this, nullptr, local)(formula);
}

RationalFunction SymbolicFormulas::add_variable(Variable variable) {
  if (count(variables_) == most_symbols)
    throw NotCertifiable(fmt::format("it has more than {} symbols", most_symbols));
  variables_.push_back(std::move(variable));
  return RationalFunction::variable(count(variables_) - 1);
}

void SymbolicFormulas::fix_constant(const std::string& name, const RationalFunction& value) {
  constants_[name] = value;
  define(name, value);
  assume_of_every_game(name, constants_, known);
}

std::optional<RationalFunction> SymbolicFormulas::constant(const std::string& name) const {
  const auto found = constants_.find(name);
  return found == constants_.end() ? std::nullopt : std::optional(found->second);
}

std::vector<std::string> SymbolicFormulas::names() const {
  std::vector<std::string> all;
  for (const auto& [name, value] : names_) all.push_back(name);
  return all;
}

}  // namespace segcheck
