#include <segcheck/proof/checker/theorem/symbolic_theorem.h>

#include <fmt/format.h>

#include <algorithm>

namespace segcheck {
namespace {

using Alternatives = std::vector<std::vector<Expression>>;

/// a <= min(b, c) as a <= b && a <= c, and likewise for a max on the smaller side.
std::optional<Expression> parts_of_extreme(const Expression& comparison) {
  const Relation relation = comparison.relations[0];
  if (is_met(relation, 1) == is_met(relation, -1)) return std::nullopt;
  for (const int side : {0, 1}) {
    const Expression& own = comparison.operands[side];
    const bool is_larger = is_met(relation, side == 0 ? 1 : -1);
    if (own.kind != Expression::Kind::call || own.name != (is_larger ? "min" : "max")) continue;
    std::optional<Expression> all;
    for (const Expression& operand : own.operands) {
      Expression part = comparison;
      part.operands[side] = operand;
      all = all ? Expression{.kind = Expression::Kind::both, .operands = {*all, part}} : part;
    }
    return all;
  }
  return std::nullopt;
}

/// Each condition that it gives compares two sides, or is no comparison.
Alternatives alternatives_within(const Expression& node) {
  constexpr int most_alternatives = 8;
  using enum Expression::Kind;
  if (node.kind == compare && count(node.relations) == 1) {
    if (const auto parts = parts_of_extreme(node)) return alternatives_within(*parts);
    return {{node}};
  }
  if (node.kind == compare) {
    std::vector<Expression> all;
    for (int i = 0; i < count(node.relations); ++i) {
      const Expression pair{.kind = compare,
                            .operands = {node.operands[i], node.operands[i + 1]},
                            .relations = {node.relations[i]}};
      std::ranges::copy(alternatives_within(pair)[0], std::back_inserter(all));
    }
    return {all};
  }
  if (node.is_number(1)) return Alternatives(1);
  if (node.kind != both && node.kind != either) return {{node}};
  const Alternatives left = alternatives_within(node.operands[0]);
  const Alternatives right = alternatives_within(node.operands[1]);
  Alternatives all;
  for (const std::vector<Expression>& first : left) {
    if (node.kind == either) all.push_back(first);
    for (int j = 0; node.kind == both && j < count(right); ++j)
      std::ranges::copy(right[j], std::back_inserter(all.emplace_back(first)));
  }
  if (node.kind == either) all.insert(all.end(), right.begin(), right.end());
  if (count(all) > most_alternatives)
    throw NotCertifiable(fmt::format("\"assume\" has over {} alternatives", most_alternatives));
  return all;
}

bool is_listed(const std::vector<std::string>& names, const std::string& name) {
  return std::ranges::count(names, name) > 0;
}

bool is_a_parameter(const TheoremStatement& statement, const std::string& name) {
  return std::ranges::count(statement.parameters, name, &NamedFormulas::value_type::first) > 0;
}

/// The other side of a condition such as gamma == 1 / L.
std::optional<Expression> value_given_to(const std::string& step,
                                         const std::vector<Expression>& conditions) {
  for (const Expression& each : conditions) {
    if (each.relations == std::vector{Relation::equal} &&
        each.operands[0].kind == Expression::Kind::name && each.operands[0].name == step &&
        !each.operands[1].mentions("gamma") && !each.operands[1].mentions("alpha"))
      return each.operands[1];
  }
  return std::nullopt;
}

bool mentions_error(const Expression& node) {
  return node.name == "error" || std::ranges::any_of(node.operands, mentions_error);
}

}  // namespace

Alternatives alternatives_of(const TheoremStatement& statement) {
  return alternatives_within(parse_expression(statement.assume));
}

SymbolicTheorem::SymbolicTheorem(TheoremStatement its_statement,
                                 const std::vector<Expression>& conditions)
    : statement(std::move(its_statement)) {
  read_parameters(conditions);
  read_steps(conditions);
  read_conditions(conditions);
  read_method();
  read_oracle();
  read_quantity();
  read_bound();
  for (const SymbolicBlock* block : {&start, &step, &quantity->vectors})
    block->require_valid_scalars(formulas);
  const RationalFunction last = RationalFunction::variable(fixed_variable::steps);
  if (formulas.known.is_positive(last)) formulas.known.assume(last - 1, false);
}

RationalFunction SymbolicTheorem::learn_constant(const std::string& name) {
  if (is_a_parameter(statement, name))
    throw NotCertifiable("a parameter hides the constant " + name + ", which a proof needs");
  return formulas.learn(parse_expression(name));
}

void SymbolicTheorem::read_parameters(const std::vector<Expression>& conditions) {
  formulas.fix_constant("b", statement.batch);
  if (statement.regulariser == RegulariserKind::none) formulas.fix_constant("mu_R", 0);
  for (const Expression& each : conditions) {
    if (each.relations != std::vector{Relation::equal}) continue;
    const std::string& name = each.operands[0].name;
    const bool is_constant = each.operands[0].kind == Expression::Kind::name && name != "K" &&
                             name != "R0_sq" && is_listed(constant_names(), name) &&
                             !is_a_parameter(statement, name);
    if (is_constant && each.operands[1].kind == Expression::Kind::number &&
        !formulas.constant(name))
      formulas.fix_constant(name, formulas.learn(each.operands[1]));
  }
  // A parameter or a step may need the signs that these give.
  std::vector<Expression> of_game = conditions;
  std::erase_if(of_game, [&](const Expression& each) {
    return each.mentions("gamma") || each.mentions("alpha") ||
           std::ranges::any_of(statement.parameters,
                               [&](const auto& own) { return each.mentions(own.first); });
  });
  read_conditions(of_game);
  for (const auto& [name, formula] : statement.parameters) {
    if (is_listed(statement.ranges, name) && formulas.constant(name))
      throw NotCertifiable(name + " is both a constant of the game and a parameter that ranges");
    formulas.define(name, is_listed(statement.ranges, name)
                              ? formulas.add_variable({name})
                              : formulas.learn(parse_expression(formula.text)));
  }
}

void SymbolicTheorem::read_steps(const std::vector<Expression>& conditions) {
  std::map<std::string, std::optional<Expression>> own;
  for (const auto& [name, text] :
       {std::pair{"alpha", statement.alpha}, {"gamma", statement.gamma}}) {
    own[name] = text.empty() ? value_given_to(name, conditions) : parse_expression(text);
    if (!own[name]) steps[name] = formulas.add_variable({name});
  }
  // Either may read the other.
  const bool is_alpha_first = own["gamma"] && own["gamma"]->mentions("alpha");
  for (const char* name :
       {is_alpha_first ? "alpha" : "gamma", is_alpha_first ? "gamma" : "alpha"}) {
    if (own[name]) steps[name] = formulas.learn(*own[name], steps);
    const RationalFunction first = steps[name].with(fixed_variable::k, 0);
    formulas.define(name, first);
    assume_finite(first);
    formulas.known.assume(first, true);
  }
}

void SymbolicTheorem::assume_finite(const RationalFunction& formula) {
  for (const auto& [factor, power] : formula.bottom().factors().powers) {
    if (!factor.has(fixed_variable::k)) formulas.known.assume_nonzero(factor);
  }
}

void SymbolicTheorem::assume_finite(const SymbolicBlock& block) {
  for (const SymbolicOutcome& outcome : block.outcomes) {
    assume_finite(outcome.probability);
    for (const Instruction& instruction : block.block.instructions) {
      for (const int scalar : instruction.coefficients()) assume_finite(outcome.scalars[scalar]);
    }
  }
}

// gamma <= 1 / L is met at L = 0, where its right side is infinite. 1 - gamma L >= 0 holds there
// too, so a denominator is cleared if it is at least 0, and only one side has it.
bool SymbolicTheorem::assume(const Expression& condition) try {
  if (condition.kind != Expression::Kind::compare) return false;
  KnownSigns& known = formulas.known;
  formulas.divisors.clear();
  const RationalFunction left = formulas.learn_side(condition.operands[0]);
  const RationalFunction right = formulas.learn_side(condition.operands[1]);
  const auto has_plain_sign = [&](const RationalFunction& each) {
    return known.is_nonnegative(each) || known.is_defined(1 / each);
  };
  if (!std::ranges::all_of(formulas.divisors, has_plain_sign) ||
      !(known.is_defined(left) || known.is_defined(right)))
    return false;
  RationalFunction excess = left - right;
  int cleared = 0;
  for (const auto& [factor, power] : excess.bottom().factors().powers) {
    if (known.is_defined(1 / factor)) continue;
    if (!known.is_nonnegative(factor) && !known.is_nonnegative(-factor)) return false;
    excess *= (known.is_nonnegative(factor) ? factor : -factor).raised(power);
    ++cleared;
  }
  const Relation relation = condition.relations[0];
  if (relation == Relation::unequal && cleared == 0) known.assume_nonzero(excess);
  return std::ranges::all_of(std::array{1, -1}, [&](int side) {
    return is_met(relation, -side) ||
           known.assume(side * excess, !is_met(relation, 0) && cleared <= 1);
  });
} catch (const NotCertifiable&) {
  return false;
}

void SymbolicTheorem::read_conditions(const std::vector<Expression>& conditions) {
  std::vector<Expression> left = conditions;
  // One may need the signs that a later one gives.
  for (std::size_t taken = 1; taken > 0;)
    taken = std::erase_if(left, [&](const Expression& each) { return assume(each); });
  unread.clear();
  for (const Expression& each : left) unread.push_back(text_of(each));
}

SymbolicBlock::Read SymbolicTheorem::learner() {
  return [this](const Expression& formula, SymbolicValues local) {
    local.insert(steps.begin(), steps.end());
    return formulas.learn(formula, local);
  };
}

void SymbolicTheorem::read_method() {
  const Algorithm source = statement.regulariser == RegulariserKind::none
                               ? statement.method.without_regulariser()
                               : statement.method.under_regulariser();
  if (const auto reason = beyond_proofs(source)) throw NotCertifiable(*reason);
  const auto has_only_vectors = [](const Algorithm& each) {
    return std::ranges::count(each.program().types, ValueType::vector) ==
           count(each.program().types);
  };
  std::vector<std::string> kept;
  for (const SourceText& line : source.text().start) {
    const std::string name = parse_assignment(line).name;
    const Algorithm with_it = source.keeping({name});
    if (has_only_vectors(with_it) && !beyond_proofs(with_it)) kept.push_back(name);
  }
  for (const std::string& text : {statement.quantity, statement.potential}) {
    if (!text.empty()) collect_names(parse_expression(text), kept);
  }
  method = source.keeping(kept);
  if (const auto reason = beyond_proofs(method)) throw NotCertifiable(*reason);
  if (!has_only_vectors(method)) throw NotCertifiable("it keeps a scalar between its steps");
  start = SymbolicBlock(method.program().start, learner());
  step = SymbolicBlock(method.program().step, learner());
  assume_finite(start);
  assume_finite(step);

  const std::vector<RationalFunction> shifts = start.shifts_after({1});
  for (const RationalFunction& shift : shifts) {
    if ((shift != 0 && shift != 1) || shifts[0] != 1 || step.shifts_after(shifts) != shifts)
      throw NotCertifiable("its memory is not made of points and of differences between points");
    is_point.push_back(shift == 1);
  }
  is_member = start.members_after({statement.regulariser == RegulariserKind::set}, formulas.known);
  for (int round = 0; round < count(is_member); ++round) {
    const std::vector<bool> next = step.members_after(is_member, formulas.known);
    for (int slot = 0; slot < count(next); ++slot) is_member[slot] = is_member[slot] && next[slot];
  }
}

void SymbolicTheorem::read_oracle() {
  const std::string& kind = statement.sampling;
  const bool is_independent_and_unbiased = is_listed({"uniform", "nice", "importance"}, kind);
  const auto n = formulas.constant("n");
  const bool is_single = n && formulas.known.is_nonnegative(1 - *n) &&
                         (is_independent_and_unbiased ||
                          is_listed({"reshuffle", "shuffle-once", "cyclic", "flip-flop"}, kind));
  if (start.block.draws + step.block.draws == 0 || (is_single && !statement.has_oracle_noise))
    return;
  if (!is_independent_and_unbiased && !is_single)
    throw NotCertifiable("a proof takes uniform, nice or importance sampling, and not " + kind);
  oracle = statement.has_oracle_noise || statement.has_uniform_variance ? OracleModel::noise
                                                                        : OracleModel::components;
  has_noise = !formulas.known.is_nonnegative(-learn_constant("sigma2"));
  if (oracle == OracleModel::components) return;
  if (!statement.has_uniform_variance && (!is_single || statement.batch > 1))
    throw NotCertifiable("with oracle noise, a proof needs n == 1 and a batch of 1");
  if (reuses_sample(method))
    throw NotCertifiable("with oracle noise, no sample may be taken at a point that depends on it");
  learn_constant("delta");
  noise_scale = statement.batch;
}

SymbolicSum SymbolicTheorem::sum_of(const std::string& text) const {
  return sum_of(text, [this](const Expression& formula, SymbolicValues local) {
    local.insert(steps.begin(), steps.end());
    return formulas.value_of(formula, local);
  });
}

SymbolicSum SymbolicTheorem::sum_of(const std::string& text, const SymbolicBlock::Read& read) const
    try {
  std::vector<std::string> names = constant_names();
  for (const auto& [name, formula] : statement.parameters) names.push_back(name);
  SymbolicSum sum{{text, method, names, QuantityTerms::Allowed::measures}, {}, {}, {}};
  sum.vectors = SymbolicBlock(sum.terms.vectors, read);
  std::vector<RationalFunction> shifts;
  for (const std::string& name : sum.terms.method.program().state) {
    sum.slots.push_back(static_cast<int>(std::ranges::find(state(), name) - state().begin()));
    if (sum.slots.back() == count(state())) throw NotCertifiable(name + " is not in its memory");
    shifts.emplace_back(is_point[sum.slots.back()] ? 1 : 0);
  }
  shifts.emplace_back(1);
  shifts = sum.vectors.shifts_after(shifts);
  SymbolicValues terms;
  for (int j = 0; j < count(sum.terms.terms); ++j) terms[QuantityTerms::name_of_term(j)] = 0;
  if (!read(sum.terms.sum, terms).is_zero())
    throw NotCertifiable(fmt::format("\"{}\" has a term with no vector in it", text));
  for (int j = 0; j < count(sum.terms.terms); ++j) {
    const int wanted = sum.terms.terms[j].kind == QuantityTerms::Kind::product ? 0 : 1;
    if (shifts[2 * j] != wanted || shifts[2 * j + 1] != wanted)
      throw NotCertifiable(fmt::format("\"{}\" depends on where the origin is", text));
    SymbolicValues alone = terms;
    alone[QuantityTerms::name_of_term(j)] = 1;
    sum.weights.push_back(read(sum.terms.sum, alone));
  }
  return sum;
} catch (const InputError& error) {
  throw NotCertifiable(error.what());
}

void SymbolicTheorem::read_quantity() {
  quantity = sum_of(statement.quantity, learner());
  assume_finite(quantity->vectors);
  for (const RationalFunction& weight : quantity->weights) assume_finite(weight);
  // The error is the distance to the nearest solution, so it is only at most that to x*.
  const auto mu = formulas.constant("mu");
  const bool has_upper_error = mentions_error(parse_expression(statement.quantity)) &&
                               !(mu && formulas.known.is_positive(*mu));
  for (int j = 0; j < count(quantity->weights); ++j) {
    const QuantityTerms::Kind kind = quantity->terms.terms[j].kind;
    if ((has_upper_error || kind != QuantityTerms::Kind::product) &&
        !formulas.known.is_nonnegative(quantity->weights[j]))
      throw NotCertifiable(
          "an error, a residual or a gap is in a sum whose weights may be negative");
    if (kind == QuantityTerms::Kind::gap && count(quantity->weights) > 1)
      throw NotCertifiable("its quantity has a gap beside other terms");
  }
  if (is_gap()) return read_gap();
  squared_distance = learn_constant("R0_sq");
}

void SymbolicTheorem::read_gap() {
  const std::optional<Expression>& radius = quantity->terms.terms[0].radius;
  const Block& vectors = quantity->vectors.block;
  if (oracle != OracleModel::deterministic)
    throw NotCertifiable("under noise, the point at which a gap is taken depends on the draws");
  if (statement.between != Between::any_two_points)
    throw NotCertifiable(R"(a gap needs "operators": "pairwise")");
  if (statement.regulariser > RegulariserKind::set)
    throw NotCertifiable("a gap is proved on a set or with no regulariser, and not with a penalty");
  if (statement.over == Statistic::mean ||
      std::ranges::count(vectors.outputs, vectors.inputs - 1) > 0 || !vectors.instructions.empty())
    throw NotCertifiable("a gap is proved at the last step, for x, x_mean or a point in memory");
  if (statement.regulariser == RegulariserKind::set &&
      !is_member[quantity->slots[vectors.outputs[0]]])
    throw NotCertifiable("the point of its gap may leave the set");
  if (!radius) {
    if (statement.regulariser == RegulariserKind::none)
      throw NotCertifiable("with no set, a gap needs a radius");
    squared_distance = learn_constant("D_sq");
  } else if (radius->kind == Expression::Kind::call && radius->name == "sqrt") {
    squared_distance = learner()(radius->operands[0], {});
  } else {
    squared_distance = learner()(*radius, {}).raised(2);
  }
  if (squared_distance.has(fixed_variable::k)) throw NotCertifiable("its gap's radius has k");
}

void SymbolicTheorem::read_bound() {
  constexpr int power = fixed_variable::exponential;
  lasting = formulas.learn_bound(parse_expression(statement.bound));
  assume_finite(lasting);
  const auto& exponential = formulas.exponential();
  if (!exponential) return;
  rate = exponential->base;
  if (lasting.bottom().has(power) && !exponential->is_from_exp) {
    rate = 1 / rate;
    lasting = lasting.with(power, 1 / RationalFunction::variable(power));
  }
  if (lasting.bottom().has(power) || lasting.degree_in(power) != 1)
    throw NotCertifiable("its bound is not a multiple of one rate to the K, plus a rest");
  decaying = lasting.coefficients_in(power)[1];
  lasting = lasting.coefficients_in(power)[0];
  for (const RationalFunction& each : {rate, decaying}) {
    if (!formulas.known.is_nonnegative(each))
      throw NotCertifiable(
          fmt::format("\"assume\" does not show that {} is at least 0, as the bound's rate and its "
                      "factor must be",
                      formulas.text_of(each)));
  }
}

std::optional<RationalFunction> SymbolicTheorem::value_of(const ClassConstant& constant) const {
  using enum ClassConstant::Of;
  const bool is_towards_solution = constant.of == mean_square || constant.key() == "s_min^2";
  const bool applies = constant.of == deviation ? oracle == OracleModel::components
                       : constant.of == noise   ? oracle == OracleModel::noise
                                                : !(is_towards_solution && is_gap());
  const auto value = formulas.constant(constant.name);
  if (!value || !applies) return std::nullopt;
  return constant.is_squared ? *value * *value : *value;
}

}  // namespace segcheck
