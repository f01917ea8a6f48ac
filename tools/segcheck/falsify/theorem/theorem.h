// A conjecture, checked and compiled. Its formulas all read one list of values.
#pragma once

#include <segcheck/falsify/conjecture.h>
#include <segcheck/falsify/theorem/condition.h>
#include <segcheck/measure/quantity.h>

namespace segcheck {

/// The places of the first values. The game's constants and the parameters follow.
namespace slot {
inline constexpr int steps = 0;
inline constexpr int start = 1;
inline constexpr int size = 2;
inline constexpr int gamma = 3;
inline constexpr int alpha = 4;
inline constexpr int dimension = 5;
/// Always 0: a step has its first value in `assume` and `bound`.
inline constexpr int k = 6;
}  // namespace slot

/// A condition that the search should meet at least once.
struct Target {
  std::string text;
  /// It is a part of `assume`. Any other is a branch of the bound.
  bool is_assumed;
  /// With `assume` itself.
  Condition condition;
};

/// How gamma or alpha gets its value at k = 0.
struct StepChoice {
  /// Over what `assume` allows.
  bool ranges = false;
  /// The conjecture's, or else the method's.
  std::optional<ScalarFormula> formula{};
  Inputs inputs = 0;
};

/// A parameter that takes every value which `assume` allows.
struct RangedParameter {
  std::string name;
  int slot;
  Inputs input;
};

class Theorem {
 public:
  /// Throws InputError if a formula is malformed.
  explicit Theorem(Conjecture source);

  /// With `about_residual` spelt out.
  const Conjecture& text() const { return text_; }
  bool allows_noise() const {
    return text_.noise.value_or(oracle_model_of(text_.method) == OracleModel::noise);
  }

  Between between() const {
    return text_.operators == Conjecture::Operators::pairwise ? Between::any_two_points
                                                              : Between::point_and_solution;
  }

  const std::vector<std::string>& names() const { return names_; }
  /// The game's constants that some formula reads.
  const std::vector<std::string>& wanted() const { return wanted_; }
  bool wants(const std::string& name) const;
  /// With the parameters still to be evaluated.
  Vector values_of(const Constants& constants) const;

  template <class Real>
  std::vector<Real> with_parameters(std::vector<Real> values) const {
    for (const auto& [index, formula] : parameters_)
      values[index] = formula(std::span<const Real>(values));
    return values;
  }
  /// With gamma and alpha set, where they are formulas. Either may read the other.
  template <class Real>
  std::vector<Real> with_steps(std::vector<Real> values) const {
    for (const int own : {slot::alpha, slot::gamma, slot::alpha}) {
      const StepChoice& choice = own == slot::gamma ? gamma_ : alpha_;
      if (choice.formula) values[own] = (*choice.formula)(std::span<const Real>(values));
    }
    return values;
  }
  /// Whether any parameter reads one of these.
  bool parameters_read(Inputs inputs) const { return (parameter_inputs_ & inputs) != 0; }

  const ScalarFormula& assume() const { return *assume_; }
  /// That of `assume`, or of a `target` that is not negative.
  const Condition& condition(int target = -1) const {
    return target < 0 ? *condition_ : targets_[target].condition;
  }
  const ScalarFormula& bound() const { return *bound_; }
  /// Whether the recursion and the runs with 50 digits can take it on a game with no regulariser:
  /// the method is linear, and the bound is on the mean of a sum of inner products.
  bool is_quadratic() const { return quantity_.has_value(); }
  /// If it is.
  const Quantity& quantity() const { return *quantity_; }
  /// Whether a step, or the quantity, is another at each k.
  bool changes_with_k() const { return changes_with_k_; }
  bool measures_gap() const { return measures_gap_; }
  /// Whether its games need their players' sizes.
  bool has_players() const { return has_players_; }
  const std::optional<ScalarFormula>& tail() const { return tail_; }
  const std::vector<RangedParameter>& ranged() const { return ranged_; }
  /// Those that `assume` restricts by themselves, although each has one value on a game.
  const std::vector<std::string>& restricted_parameters() const { return restricted_; }
  const StepChoice& gamma() const { return gamma_; }
  const StepChoice& alpha() const { return alpha_; }
  const std::vector<Target>& targets() const { return targets_; }

  bool assume_reads(Inputs inputs) const { return (assume_inputs_ & inputs) != 0; }
  bool bound_reads(Inputs inputs) const { return (bound_inputs_ & inputs) != 0; }
  /// Whether the run itself, or its quantity, changes with one of these.
  bool run_reads(Inputs inputs) const { return (run_inputs_ & inputs) != 0; }
  /// Whether `assume` asks two real numbers to be equal.
  bool has_equality() const;
  /// Whether the bound has K in an exponent.
  bool is_exponential() const { return is_exponential_; }

  /// The formulas that some comparison sets against this value alone, as in K >= turn.
  const std::vector<ScalarFormula>& thresholds(int of_slot) const { return thresholds_[of_slot]; }

  /// The place of the constant that is fitted, if there is one, and whether a parameter gives it a
  /// value.
  std::optional<int> fitted() const { return fitted_; }
  bool fitted_has_value() const { return fitted_has_value_; }
  bool fitted_lacks_value() const { return fitted_ && !fitted_has_value_; }
  /// Whether the bound grows with it, and the value of it that asks least.
  bool fit_rises() const { return fit_rises_; }
  double lenient_fit() const {
    return fit_rises_ ? 1 / tolerance::smallest_fitted : tolerance::smallest_fitted;
  }

  /// Whether a case that needs the first value needs more than one that needs the second.
  bool needs_more(double fitted, double other) const {
    return fit_rises_ ? fitted > other : fitted < other;
  }

  /// The case on this game, but for its steps, its start and the parameters that range.
  GameCase case_on(std::shared_ptr<const Game> game) const;

 private:
  int index_of(const std::string& name) const;
  Inputs inputs_of(const Expression& expression) const;
  Expression read(const std::string& key, const std::string& text);
  void add_constants();
  void add_parameters();
  void add_quantity();
  void find_restricted(const Expression& condition);
  void add_fitted();
  StepChoice choice_of(const char* name, const std::string& own,
                       const std::optional<SourceText>& methods, const Expression& assume);
  void add_targets(const Expression& assume, const Expression& bound);
  void find_thresholds(const Expression& expression);
  void find_run_inputs();

  Conjecture text_;
  std::vector<std::string> names_;
  std::vector<Inputs> inputs_;  // of each name
  std::vector<std::string> wanted_;
  std::vector<std::pair<int, ScalarFormula>> parameters_;
  std::optional<ScalarFormula> assume_;
  std::optional<Condition> condition_;
  std::optional<ScalarFormula> bound_;
  std::optional<ScalarFormula> tail_;
  std::optional<Quantity> quantity_;
  std::vector<RangedParameter> ranged_;
  std::vector<std::string> restricted_;
  /// All that the method's lines and the quantity mention.
  std::vector<std::string> read_by_run_;
  StepChoice gamma_;
  StepChoice alpha_;
  std::vector<Target> targets_;
  std::vector<std::vector<ScalarFormula>> thresholds_;
  Inputs parameter_inputs_ = 0;
  Inputs assume_inputs_ = 0;
  Inputs bound_inputs_ = 0;
  Inputs run_inputs_ = 0;
  bool is_exponential_ = false;
  bool changes_with_k_ = false;
  bool measures_gap_ = false;
  bool has_players_ = false;
  std::optional<int> fitted_;
  bool fitted_has_value_ = false;
  bool fit_rises_ = true;
};

/// The conjecture with this value for the constant that is fitted.
Conjecture with_fitted(Conjecture conjecture, double value);

/// Gives a parameter this value, in its place if it has one.
void set_parameter(NamedFormulas& parameters, const std::string& name, double value);

}  // namespace segcheck
