// A user's formulas as rational functions. Each constant, step and parameter that ranges is a
// variable. So is each min, max and square root, with what is known of it.
#pragma once

#include <segcheck/proof/checker/exact_formula.h>
#include <segcheck/proof/checker/theorem/known_signs.h>

namespace segcheck {

using SymbolicValues = std::map<std::string, RationalFunction>;

/// The variables that every theorem has.
namespace fixed_variable {
inline constexpr int k = 0;
inline constexpr int steps = 1;
/// The bound's one power with K in its exponent.
inline constexpr int exponential = 2;
}  // namespace fixed_variable

class SymbolicFormulas {
 public:
  struct Variable {
    /// A formula that value_of reads as this variable.
    std::string text;
    /// Of a min, a max or a square root.
    std::string function{};
    std::vector<RationalFunction> operands{};
  };
  /// The variable `exponential` stands for base^K.
  struct Exponential {
    RationalFunction base;
    /// It stands for exp((base - 1) K), which is no less if the base is at least 0.
    bool is_from_exp = false;
  };

  SymbolicFormulas();

  /// A name that has no value yet becomes a variable. Throws NotCertifiable.
  RationalFunction learn(const Expression& formula, const SymbolicValues& local = {});
  /// The same for a side of a comparison, which may divide by what is infinite.
  RationalFunction learn_side(const Expression& formula);
  /// The same as `learn`, where K may be in an exponent.
  RationalFunction learn_bound(const Expression& formula);
  /// For the formulas of a proof, from which nothing is learnt.
  RationalFunction value_of(const Expression& formula, const SymbolicValues& local = {}) const;

  RationalFunction add_variable(Variable variable);
  void define(const std::string& name, const RationalFunction& value) { names_[name] = value; }
  /// It and `constant` are about the game, whatever a parameter of that name may hide.
  void fix_constant(const std::string& name, const RationalFunction& value);
  /// Empty if no formula has read it.
  std::optional<RationalFunction> constant(const std::string& name) const;

  /// In factors, with each of them positive where its sign is known. value_of reads it.
  std::string text_of(const RationalFunction& formula) const;

  const std::vector<Variable>& variables() const { return variables_; }
  std::vector<std::string> names() const;
  const std::optional<Exponential>& exponential() const { return exponential_; }

  KnownSigns known;
  /// What the formulas that were learnt divide by, as they were typed.
  std::vector<RationalFunction> divisors;

 private:
  class Reader;
  std::string sum_text(const RationalFunction& polynomial) const;

  std::vector<Variable> variables_;
  SymbolicValues names_;
  SymbolicValues constants_;
  std::optional<Exponential> exponential_;
};

}  // namespace segcheck
