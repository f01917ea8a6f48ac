#include <segcheck/proof/checker/theorem/induction.h>

#include <segcheck/proof/checker/theorem/step_history.h>

#include <fmt/format.h>

namespace segcheck {
namespace {

using SymbolicVector = SymbolicRun::Symbol;

constexpr int most_symbolic_vectors = 32;
/// The first draw of what comes before a step, of the step, and of a sample that follows it.
constexpr int earlier_draws = 0;
constexpr int step_draws = 8;
constexpr int later_draw = 16;

void require_that(bool holds, const std::string& otherwise) {
  if (!holds) throw NotCertifiable(otherwise);
}

RationalFunction at_index(const RationalFunction& formula, const RationalFunction& index,
                          const KnownSigns& known) {
  RationalFunction value = formula.with(fixed_variable::k, index);
  require_that(known.is_defined(value), "a formula may divide by 0 at some k");
  return value;
}

void add_class(const SymbolicTheorem& theorem, const ClassConstant& row,
               const RationalFunction& value, GramModel<RationalFunction>& model) {
  using enum ClassConstant::Of;
  if (row.of == deviation) model.deviation_growth = value;
  if (row.of == noise) model.delta = value / theorem.noise_scale;
  if (row.inequality == nullptr) return;
  OperatorInequality<RationalFunction> inequality =
      row.inequality(value, theorem.statement.between);
  inequality.name = row.name;
  // Importance sampling weighs each sample.
  inequality.holds_for_samples =
      row.of == mean_square ||
      (row.of == each_sample && theorem.statement.sampling != "importance");
  if (row.of == mean_square) inequality.between = Between::point_and_solution;
  (row.of == mean_square ? model.mean_square_classes : model.classes).push_back(inequality);
}

GramModel<RationalFunction> model_of(const SymbolicTheorem& theorem, const InductionPlan& plan) {
  const RegulariserKind kind = theorem.statement.regulariser;
  GramModel<RationalFunction> model{
      .classes = {},
      .most_vectors = most_symbolic_vectors,
      .oracle = theorem.oracle,
      .has_noise = theorem.has_noise,
      // Of a convex function, only the monotonicity of its subgradients is used.
      .regulariser = kind == RegulariserKind::convex ? RegulariserKind::monotone : kind,
      .has_levels = false,
      .has_solution = !theorem.is_gap() || kind == RegulariserKind::none};
  if (kind > RegulariserKind::set)
    model.regulariser_mu = theorem.formulas.constant("mu_R").value_or(0);
  require_that(theorem.oracle != OracleModel::noise || plan.constants.contains("delta"),
               "\"assume\" puts no limit on delta, the growth of the noise");
  std::size_t used = 0;
  for (const ClassConstant& row : class_constants()) {
    const auto own = theorem.value_of(row);
    const auto given = plan.constants.find(row.key());
    if (!own || given == plan.constants.end()) continue;
    const RationalFunction& value = given->second;
    require_that(
        !value.has(fixed_variable::k) && theorem.formulas.known.is_defined(value) &&
            theorem.formulas.known.is_nonnegative(row.is_lower ? *own - value : value - *own),
        fmt::format("\"assume\" does not show that {} is at {} {}", row.key(),
                    row.is_lower ? "least" : "most", theorem.formulas.text_of(value)));
    add_class(theorem, row, value, model);
    ++used;
  }
  require_that(used == plan.constants.size(), "it uses a constant that the conjecture does not");
  return model;
}

/// The state at one step, under each outcome of the coins before it.
struct Stage {
  RationalFunction index;
  std::vector<SymbolicRun::Branch> branches;
  /// If x is a proximal point, each branch's state is followed by its subgradient of R.
  bool has_subgradient = false;
};

class ObligationBuilder {
 public:
  ObligationBuilder(const SymbolicTheorem& theorem, const InductionPlan& plan,
                    const std::vector<std::optional<SymbolicSum>>& sums,
                    const GramModel<RationalFunction>& model, std::string name)
      : theorem_(theorem),
        plan_(plan),
        sums_(sums),
        run_(std::make_shared<SymbolicRun>(model)),
        result_{std::move(name), theorem.formulas.known} {
    for (const RationalFunction& limit : plan.limits) {
      require_that(
          theorem.formulas.known.is_nonnegative(limit),
          "\"assume\" does not show that " + theorem.formulas.text_of(limit) + " is at least 0");
      result_.known.assume(limit, false);
    }
    result_.form = no_form();
    result_.adds_vectors.resize(plan.terms.size());
    if (theorem.is_gap() && model.has_solution) run_->free_value_at_solution();
    if (!model.has_solution) run_->add_member(run_->zero());
  }

  KnownSigns& known() { return result_.known; }
  RationalFunction at(const RationalFunction& formula, const RationalFunction& index) const {
    return at_index(formula, index, result_.known);
  }

  Stage first_stage() {
    x0_ = run_->state_vector("x0");
    if (theorem_.statement.regulariser == RegulariserKind::set) run_->add_member(*x0_);
    const SymbolicBlock start = at(theorem_.start, 0);
    return noted({0, run_->run(start.block, start.outcomes, {*x0_}, earlier_draws).branches});
  }

  /// Any state that the method can have at this step.
  Stage any_stage(const RationalFunction& index) {
    if (plan_.history > 0) {
      SymbolicBlock step = with_argument_of_x(at(theorem_.step, index - 1));
      const auto values = values_before_calls(step, plan_.history, *run_);
      step.outcomes = {{1, step.outcomes[0].scalars}};
      Stage stage{index, {}};
      pass(step, {1, values}, earlier_draws, stage);
      return noted(stage);
    }
    std::vector<SymbolicVector> state;
    for (int slot = 0; slot < count(theorem_.state()); ++slot) {
      state.push_back(run_->state_vector(theorem_.state()[slot]));
      if (slot == 0 && theorem_.is_member[slot]) run_->add_member(state.back());
    }
    return noted({index, {{1, state}}});
  }

  Stage after_a_step(const Stage& before) {
    const SymbolicBlock step = with_argument_of_x(at(theorem_.step, before.index));
    Stage stage{before.index + 1, {}};
    for (SymbolicRun::Branch branch : before.branches) {
      branch.state.resize(theorem_.state().size());
      pass(step, branch, step_draws, stage);
    }
    return noted(stage);
  }

  void add_quantity(const RationalFunction& weight, const Stage& stage) {
    add_symmetric(result_.form, weight, form_of(*theorem_.quantity, stage, true));
  }

  void add_potential(const RationalFunction& weight, const Stage& stage) {
    Obligation::Potential potential{weight, stage.index, {}};
    for (int j = 0; j < count(sums_); ++j) {
      const auto size = [&] { return run_->basis().size() + run_->visits().size(); };
      const std::size_t before = size();
      potential.forms.push_back(sums_[j] ? form_of(*sums_[j], stage, false)
                                         : spread(plan_.terms[j], stage));
      if (size() > before) result_.adds_vectors[j] = true;
    }
    result_.potentials.push_back(std::move(potential));
  }

  /// `scalar` must be a multiple of the squared distance, plus one of sigma2.
  Obligation finish(RationalFunction scalar) && {
    result_.scalar = scalar;
    if (const auto sigma2 = variable_of(theorem_.formulas.constant("sigma2"))) {
      const SymbolicVector unit =
          theorem_.has_noise ? run_->unit_noise() : run_->any_square("sigma2");
      const RationalFunction rest = scalar.with(*sigma2, 0);
      const RationalFunction slope = (scalar - rest) / RationalFunction::variable(*sigma2);
      add_scalar(theorem_.noise_scale * slope, unit);
      scalar = rest;
    }
    std::optional<SymbolicVector> distance = theorem_.is_gap() ? std::nullopt : x0_;
    if (!scalar.is_zero() && !distance) distance = run_->any_square("distance");
    if (!scalar.is_zero()) add_scalar(scalar / theorem_.squared_distance, *distance);

    Facts<RationalFunction> facts = run_->facts();
    std::erase_if(facts.all, [](const auto& fact) { return fact.is_equality; });
    result_.facts = facts.as_matrices();
    const int order = facts.order;
    if (x0_ && distance && *distance != *x0_) {
      const SymbolicVector whole = distance->resized(order, 1);
      const SymbolicVector own = x0_->resized(order, 1);
      result_.facts.push_back(
          Inequality<RationalFunction>::of("distance", {{1, whole, whole}, {-1, own, own}}, order));
    }
    result_.form = result_.form.resized(order, order);
    for (Obligation::Potential& potential : result_.potentials) {
      for (SymbolicForm& form : potential.forms) form = form.resized(order, order);
    }
    result_.run = run_;
    return std::move(result_);
  }

 private:
  static SymbolicForm no_form() { return {most_symbolic_vectors, most_symbolic_vectors}; }

  static std::optional<int> variable_of(const std::optional<RationalFunction>& constant) {
    if (!constant || constant->variables() == 0) return std::nullopt;
    return members_of(constant->variables())[0];
  }

  void add_scalar(const RationalFunction& weight, const SymbolicVector& root) {
    require_that(result_.known.is_defined(weight),
                 "its bound is not a multiple of the squared distance plus one of sigma2");
    add_symmetric(result_.form, weight, square_form(root));
  }

  SymbolicBlock at(SymbolicBlock block, const RationalFunction& index) const {
    for (auto& [probability, scalars] : block.outcomes) {
      probability = at(probability, index);
      for (RationalFunction& scalar : scalars) scalar = at(scalar, index);
    }
    return block;
  }

  Stage noted(Stage stage) {
    for (const SymbolicRun::Branch& branch : stage.branches)
      result_.states.push_back({stage.index, branch.probability, branch.state});
    return stage;
  }

  /// The prox that gives the new x, if x less its argument is a multiple of a subgradient.
  const Mapping* prox_of_x() const {
    const Block& block = theorem_.step.block;
    const auto* mapping = block.outputs[0] < block.inputs
                              ? nullptr
                              : std::get_if<Mapping>(&block.source_of(block.outputs[0]).kind);
    if (mapping == nullptr || mapping->map->implicit == ImplicitStep::resolvent) return nullptr;
    const std::vector<SymbolicOutcome>& outcomes = theorem_.step.outcomes;
    const RationalFunction length = step_of(*mapping, block, 0, outcomes[0].scalars);
    const bool has_one_step = std::ranges::all_of(outcomes, [&](const SymbolicOutcome& each) {
      return step_of(*mapping, block, 0, each.scalars) == length;
    });
    const bool is_set = theorem_.statement.regulariser == RegulariserKind::set;
    return has_one_step && (is_set || !length.is_zero()) ? mapping : nullptr;
  }

  SymbolicBlock with_argument_of_x(SymbolicBlock step) const {
    if (const Mapping* prox = prox_of_x()) step.block.outputs.push_back(prox->arguments[0].index);
    return step;
  }

  void pass(const SymbolicBlock& step, const SymbolicRun::Branch& from, int first_draw, Stage& to) {
    const Mapping* prox = prox_of_x();
    // Before the first step there is none, so a potential that starts there cannot have it.
    to.has_subgradient = prox != nullptr && plan_.history > 0;
    auto branches = run_->run(step.block, step.outcomes, from.state, first_draw).branches;
    for (int b = 0; b < count(branches); ++b) {
      std::vector<SymbolicVector>& state = branches[b].state;
      if (prox != nullptr) {
        RationalFunction length = step_of(*prox, step.block, 0, step.outcomes[b].scalars);
        if (length.is_zero()) length = at(theorem_.steps.at("gamma"), to.index - 1);
        require_that(result_.known.is_positive(length), "the step of a projection may be 0");
        state.back() = times(1 / length, state.back() - state[0]);
      }
      to.branches.push_back({from.probability * branches[b].probability, state});
    }
  }

  /// F(v) plus a subgradient of R at v, so the residual is at most its square.
  SymbolicVector residual_at(const SymbolicSum& sum, int term, const SymbolicVector& point,
                             const Stage& stage, const SymbolicRun::Branch& branch,
                             bool is_quantity) {
    const RegulariserKind kind = theorem_.statement.regulariser;
    if (kind == RegulariserKind::none) return run_->full(point);
    const int value = sum.vectors.block.outputs[2 * term];
    const int slot = value < count(sum.slots) ? sum.slots[value] : -1;
    if (slot == 0 && stage.has_subgradient) return run_->full(point) + branch.state.back();
    require_that(
        is_quantity && kind == RegulariserKind::set && slot >= 0 && theorem_.is_member[slot],
        "no subgradient of R is known at the point of a residual");
    return run_->full(point);
  }

  SymbolicForm form_of(const SymbolicSum& sum, const Stage& stage, bool is_quantity) {
    const SymbolicBlock vectors = at(sum.vectors, stage.index);
    SymbolicForm form = no_form();
    for (const SymbolicRun::Branch& branch : stage.branches) {
      std::vector<SymbolicVector> inputs;
      inputs.reserve(sum.slots.size() + 1);
      for (const int slot : sum.slots) inputs.push_back(branch.state[slot]);
      inputs.push_back(run_->zero());
      const auto pairs =
          run_->run(vectors.block, vectors.outcomes, inputs, later_draw).branches[0].state;
      for (int j = 0; j < count(sum.weights); ++j) {
        SymbolicVector left = pairs[2 * j];
        SymbolicVector right = pairs[2 * j + 1];
        if (sum.terms.terms[j].kind == QuantityTerms::Kind::residual)
          left = right = residual_at(sum, j, left, stage, branch, is_quantity);
        if (sum.terms.terms[j].kind == QuantityTerms::Kind::gap) {
          require_that(is_quantity, "a potential has a gap; write dot(F(x_star), v - x_star)");
          left = run_->full(run_->zero());  // u is the origin
        }
        add_symmetric(form, branch.probability * at(sum.weights[j], stage.index),
                      inner_form(left, right));
      }
    }
    return form;
  }

  // Any draw that the point does not depend on gives the same mean.
  SymbolicForm spread(const std::string& term, const Stage& stage) {
    int slot = 0;
    const std::vector<std::string>& names = theorem_.state();
    while (slot < count(names) && term != "spread(" + names[slot] + ")") ++slot;
    require_that(slot < count(names) && theorem_.is_point[slot] &&
                     theorem_.oracle == OracleModel::components,
                 term + " needs components, and a point in memory");
    SymbolicForm form = no_form();
    for (const auto& [probability, state] : stage.branches) {
      const int draw = run_->draws_in(state[slot])[step_draws] ? later_draw : step_draws;
      add_symmetric(form, probability, square_form(run_->sampled_difference(state[slot], draw)));
    }
    return form;
  }

  const SymbolicTheorem& theorem_;
  const InductionPlan& plan_;
  const std::vector<std::optional<SymbolicSum>>& sums_;
  std::shared_ptr<SymbolicRun> run_;
  Obligation result_;
  std::optional<SymbolicVector> x0_;
};

class Induction {
 public:
  Induction(const SymbolicTheorem& theorem, const InductionPlan& plan)
      : theorem_(theorem), plan_(plan), model_(model_of(theorem, plan)) {
    const Statistic over = theorem.statement.over;
    require_that(over == Statistic::min || plan.is_of_mean == (over == Statistic::mean),
                 "it is about another statistic");
    require_that(!plan.is_of_mean || (theorem.decaying.is_zero() && !theorem.is_gap()),
                 "the bound on a mean has K in an exponent, or is on a gap");
    require_that(plan.history >= 0 && !plan.initial.has(fixed_variable::k) &&
                     !plan.factor.has(fixed_variable::k),
                 "only the potential and what is added may have k");
    for (const std::string& term : plan.terms) {
      sums_.push_back(term.starts_with("spread(") ? std::nullopt
                                                  : std::optional(theorem.sum_of(term)));
      if (!sums_.back()) continue;
      sums_.back()->vectors.require_valid_scalars(theorem.formulas);
      for (const Map* map : sums_.back()->vectors.block.maps())
        require_that(map->implicit != ImplicitStep::resolvent,
                     "a potential has a resolvent, which need not exist");
    }
  }

  std::vector<Obligation> all() const {
    std::vector<Obligation> each{start(), step(), end()};
    if (first() > 0 && !plan_.is_of_mean && !theorem_.formulas.known.is_positive(last_))
      each.push_back(no_steps());
    return each;
  }

 private:
  int first() const { return plan_.history > 0 ? 1 : 0; }
  ObligationBuilder builder(const char* name) const {
    return {theorem_, plan_, sums_, model_, name};
  }

  Obligation no_steps() const {
    ObligationBuilder own = builder("zero");
    own.known().assume(-last_, false);
    own.add_quantity(-1, own.first_stage());
    const RationalFunction bound = theorem_.decaying + theorem_.lasting;
    return std::move(own).finish(bound.with(fixed_variable::steps, 0));
  }

  Obligation start() const {
    ObligationBuilder own = builder("start");
    Stage stage = own.first_stage();
    if (first() > 0 && plan_.is_of_mean) own.add_quantity(-plan_.factor, stage);
    if (first() > 0) stage = own.after_a_step(stage);
    own.add_potential(-1, stage);
    const RationalFunction limit =
        theorem_.rate.raised(first()) * own.at(plan_.initial, 0) + own.at(plan_.added, first());
    return std::move(own).finish(limit);
  }

  Obligation step() const {
    const RationalFunction k = RationalFunction::variable(fixed_variable::k);
    ObligationBuilder own = builder("step");
    own.known().assume(k - first(), false);
    const Stage before = own.any_stage(k);
    own.add_potential(theorem_.rate, before);
    if (plan_.is_of_mean) own.add_quantity(-plan_.factor, before);
    own.add_potential(-1, own.after_a_step(before));
    const RationalFunction growth =
        own.at(plan_.added, k + 1) - theorem_.rate * own.at(plan_.added, k);
    return std::move(own).finish(growth);
  }

  Obligation end() const {
    ObligationBuilder own = builder("end");
    const RationalFunction index = plan_.is_of_mean ? last_ + 1 : last_;
    own.known().assume(index - first(), false);
    require_that(own.known().is_positive(plan_.factor),
                 fmt::format("\"assume\" does not show that {} is positive",
                             theorem_.formulas.text_of(plan_.factor)));
    const bool decays = !theorem_.decaying.is_zero();
    require_that(!decays || plan_.factor * theorem_.decaying == plan_.initial,
                 "the initial value is not the factor times the bound's first term");
    const Stage stage = own.any_stage(index);
    own.add_potential(1, stage);
    if (!plan_.is_of_mean) own.add_quantity(-plan_.factor, stage);
    const RationalFunction spare =
        plan_.factor * (plan_.is_of_mean ? index : 1) * theorem_.lasting -
        own.at(plan_.added, index) - (decays ? 0 : plan_.initial);
    return std::move(own).finish(spare);
  }

  const SymbolicTheorem& theorem_;
  const InductionPlan& plan_;
  const GramModel<RationalFunction> model_;
  const RationalFunction last_ = RationalFunction::variable(fixed_variable::steps);
  std::vector<std::optional<SymbolicSum>> sums_;
};

}  // namespace

bool Obligation::are_orthogonal(int i, int j) const {
  const auto& basis = run->basis();
  return basis[i].is_orthogonal_to(basis[j]) || basis[j].is_orthogonal_to(basis[i]);
}

SymbolicForm Obligation::form_with(const std::vector<RationalFunction>& weights) const {
  SymbolicForm sum = form;
  for (const auto& [weight, index, forms] : potentials) {
    for (int j = 0; j < count(forms); ++j)
      add_symmetric(sum, weight * at_index(weights.at(j), index, known), forms[j]);
  }
  return sum;
}

std::vector<Obligation> obligations_of(const SymbolicTheorem& theorem, const InductionPlan& plan) {
  return Induction(theorem, plan).all();
}

}  // namespace segcheck
