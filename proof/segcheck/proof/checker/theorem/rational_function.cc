#include <segcheck/proof/checker/theorem/rational_function.h>

#include <segcheck/proof/checker/exact_formula.h>

#include <algorithm>

#include <segcheck/proof/checker/theorem/flint_numbers.h>

#include <flint/fmpq_mpoly.h>
#include <flint/fmpq_mpoly_factor.h>

namespace segcheck {
namespace {

/// They keep the arithmetic quick, whatever a certificate holds.
constexpr int most_terms = 5000;
constexpr int largest_degree = 100;
constexpr int most_bits = 20000;

const fmpq_mpoly_ctx_struct* ring() {
  static const fmpq_mpoly_ctx_struct context = [] {
    fmpq_mpoly_ctx_struct made;
    fmpq_mpoly_ctx_init(&made, most_symbols, ORD_DEGLEX);
    return made;
  }();
  return &context;
}

void require_small(bool is_small) {
  if (!is_small) throw NotCertifiable("a formula grows too large");
}

struct Fraction {
  Fraction() { fmpq_init(value); }
  ~Fraction() { fmpq_clear(value); }
  Fraction(const Fraction&) = delete;
  Fraction& operator=(const Fraction&) = delete;
  fmpq_t value;
};

struct Polynomial {
  Polynomial() { fmpq_mpoly_init(value, ring()); }
  ~Polynomial() { fmpq_mpoly_clear(value, ring()); }
  Polynomial(const Polynomial&) = delete;
  Polynomial& operator=(const Polynomial&) = delete;
  bool is_one() const { return fmpq_mpoly_is_one(value, ring()) != 0; }
  fmpq_mpoly_t value;
};

struct Factorisation {
  explicit Factorisation(const Polynomial& of) {
    fmpq_mpoly_factor_init(value, ring());
    is_found = fmpq_mpoly_factor(value, of.value, ring()) != 0 &&
               fmpq_mpoly_factor_make_integral(value, ring()) != 0;
  }
  ~Factorisation() { fmpq_mpoly_factor_clear(value, ring()); }
  Factorisation(const Factorisation&) = delete;
  Factorisation& operator=(const Factorisation&) = delete;
  fmpq_mpoly_factor_t value;
  bool is_found;
};

VariableSet variables_in(const Polynomial& polynomial) {
  std::array<int, most_symbols> is_used{};
  fmpq_mpoly_used_vars(is_used.data(), polynomial.value, ring());
  VariableSet all = 0;
  for (int v = 0; v < most_symbols; ++v) all |= is_used[v] != 0 ? only(v) : 0;
  return all;
}

}  // namespace

struct RationalFunction::Parts {
  Parts() { fmpq_mpoly_one(bottom.value, ring()); }

  static RationalFunction of(const fmpq_mpoly_t polynomial) {
    auto parts = std::make_shared<Parts>();
    fmpq_mpoly_set(parts->top.value, polynomial, ring());
    return RationalFunction(parts);
  }

  void reduce() {
    if (bottom.is_one()) return;
    Polynomial common;
    require_small(fmpq_mpoly_gcd(common.value, top.value, bottom.value, ring()) != 0);
    Fraction leading;
    fmpq_mpoly_get_term_coeff_fmpq(leading.value, bottom.value, 0, ring());
    fmpq_mpoly_scalar_mul_fmpq(common.value, common.value, leading.value, ring());
    fmpq_mpoly_div(top.value, top.value, common.value, ring());
    fmpq_mpoly_div(bottom.value, bottom.value, common.value, ring());
  }

  Polynomial top;
  Polynomial bottom;
};

RationalFunction::RationalFunction(std::shared_ptr<Parts> parts) {
  if (fmpq_mpoly_is_zero(parts->top.value, ring()) != 0) return;
  parts->reduce();
  for (const Polynomial* each : {&parts->top, &parts->bottom})
    require_small(fmpq_mpoly_length(each->value, ring()) <= most_terms &&
                  fmpq_mpoly_total_degree_si(each->value, ring()) <= largest_degree &&
                  fmpq_height_bits(each->value->content) <= most_bits &&
                  std::abs(fmpz_mpoly_max_bits(each->value->zpoly)) <= most_bits);
  parts_ = std::move(parts);
}

RationalFunction::RationalFunction(int constant) {
  if (constant == 0) return;
  auto parts = std::make_shared<Parts>();
  fmpq_mpoly_set_si(parts->top.value, constant, ring());
  parts_ = std::move(parts);
}

RationalFunction::RationalFunction(const Rational& constant) {
  Fraction fraction;
  to_flint(fraction.value, constant);
  Polynomial polynomial;
  fmpq_mpoly_set_fmpq(polynomial.value, fraction.value, ring());
  *this = Parts::of(polynomial.value);
}

RationalFunction RationalFunction::variable(int index) {
  Polynomial polynomial;
  fmpq_mpoly_gen(polynomial.value, index, ring());
  return Parts::of(polynomial.value);
}

RationalFunction operator+(const RationalFunction& a, const RationalFunction& b) {
  if (a.is_zero() || b.is_zero()) return a.is_zero() ? b : a;
  const auto& [a_top, a_bottom] = *a.parts_;
  const auto& [b_top, b_bottom] = *b.parts_;
  auto sum = std::make_shared<RationalFunction::Parts>();
  if (fmpq_mpoly_equal(a_bottom.value, b_bottom.value, ring()) != 0) {
    fmpq_mpoly_add(sum->top.value, a_top.value, b_top.value, ring());
    fmpq_mpoly_set(sum->bottom.value, a_bottom.value, ring());
  } else {
    Polynomial other;
    fmpq_mpoly_mul(sum->top.value, a_top.value, b_bottom.value, ring());
    fmpq_mpoly_mul(other.value, b_top.value, a_bottom.value, ring());
    fmpq_mpoly_add(sum->top.value, sum->top.value, other.value, ring());
    fmpq_mpoly_mul(sum->bottom.value, a_bottom.value, b_bottom.value, ring());
  }
  return RationalFunction(sum);
}

RationalFunction operator*(const RationalFunction& a, const RationalFunction& b) {
  if (a.is_zero() || b.is_zero()) return 0;
  auto product = std::make_shared<RationalFunction::Parts>();
  fmpq_mpoly_mul(product->top.value, a.parts_->top.value, b.parts_->top.value, ring());
  fmpq_mpoly_mul(product->bottom.value, a.parts_->bottom.value, b.parts_->bottom.value, ring());
  return RationalFunction(product);
}

RationalFunction operator/(const RationalFunction& a, const RationalFunction& b) {
  if (b.is_zero()) throw NotCertifiable("a formula divides by 0");
  if (a.is_zero()) return 0;
  auto quotient = std::make_shared<RationalFunction::Parts>();
  fmpq_mpoly_mul(quotient->top.value, a.parts_->top.value, b.parts_->bottom.value, ring());
  fmpq_mpoly_mul(quotient->bottom.value, a.parts_->bottom.value, b.parts_->top.value, ring());
  return RationalFunction(quotient);
}

RationalFunction RationalFunction::raised(int exponent) const {
  RationalFunction product = 1;
  for (int i = 0; i < std::abs(exponent); ++i) product *= *this;
  return exponent < 0 ? 1 / product : product;
}

int RationalFunction::order_against(const RationalFunction& other) const {
  if (is_zero() || other.is_zero()) return (is_zero() ? 0 : 1) - (other.is_zero() ? 0 : 1);
  const int of_tops = fmpq_mpoly_cmp(parts_->top.value, other.parts_->top.value, ring());
  return of_tops != 0 ? of_tops
                      : fmpq_mpoly_cmp(parts_->bottom.value, other.parts_->bottom.value, ring());
}

std::optional<Rational> RationalFunction::constant() const {
  if (is_zero()) return 0;
  return variables() == 0 ? std::optional(terms()[0].coefficient) : std::nullopt;
}

VariableSet RationalFunction::variables() const {
  return is_zero() ? 0 : variables_in(parts_->top) | variables_in(parts_->bottom);
}

RationalFunction RationalFunction::top() const {
  return is_zero() || parts_->bottom.is_one() ? *this : Parts::of(parts_->top.value);
}

RationalFunction RationalFunction::bottom() const {
  return is_zero() ? 1 : Parts::of(parts_->bottom.value);
}

int RationalFunction::degree_in(int variable) const {
  return is_zero() ? 0
                   : static_cast<int>(fmpq_mpoly_degree_si(parts_->top.value, variable, ring()));
}

std::vector<RationalFunction> RationalFunction::coefficients_in(int variable) const {
  if (is_zero()) return {0};
  const RationalFunction below = bottom();
  if (below.has(variable)) throw NotCertifiable("a formula is no polynomial where it must be one");
  std::vector<RationalFunction> all;
  const slong index = variable;
  for (ulong power = 0; count(all) <= degree_in(variable); ++power) {
    Polynomial coefficient;
    fmpq_mpoly_get_coeff_vars_ui(coefficient.value, parts_->top.value, &index, &power, 1, ring());
    all.push_back(Parts::of(coefficient.value) / below);
  }
  return all;
}

RationalFunction RationalFunction::substituted(int variable, int stride,
                                               const RationalFunction& value) const {
  if (!has(variable)) return *this;
  const auto by_horner = [&](const RationalFunction& polynomial) {
    const std::vector<RationalFunction> all = polynomial.coefficients_in(variable);
    RationalFunction sum;
    for (int power = count(all) - 1; power >= 0; power -= stride) sum = sum * value + all[power];
    return sum;
  };
  return by_horner(top()) / by_horner(bottom());
}

RationalFunction RationalFunction::with(int variable, const RationalFunction& value) const {
  return substituted(variable, 1, value);
}

bool RationalFunction::is_even_in(int variable) const {
  return !has(variable) || with(variable, -RationalFunction::variable(variable)) == *this;
}

RationalFunction RationalFunction::with_square(int variable, const RationalFunction& value) const {
  if (!is_even_in(variable)) throw NotCertifiable("a formula is not even where it must be");
  return substituted(variable, 2, value);
}

std::vector<RationalFunction::Term> RationalFunction::terms() const {
  if (is_zero()) return {};
  std::vector<Term> all(fmpq_mpoly_length(parts_->top.value, ring()));
  Fraction coefficient;
  std::array<slong, most_symbols> powers{};
  for (int i = 0; i < count(all); ++i) {
    fmpq_mpoly_get_term_coeff_fmpq(coefficient.value, parts_->top.value, i, ring());
    fmpq_mpoly_get_term_exp_si(powers.data(), parts_->top.value, i, ring());
    all[i].coefficient = from_flint(coefficient.value);
    std::ranges::copy(powers, all[i].powers.begin());
  }
  return all;
}

RationalFunction::Factors RationalFunction::factors() const {
  Factors all{is_zero() ? 0 : 1, {}};
  if (is_zero()) return all;
  for (const int side : {1, -1}) {
    const Factorisation found(side == 1 ? parts_->top : parts_->bottom);
    require_small(found.is_found);
    const Rational constant = from_flint(found.value->constant);
    all.constant *= side == 1 ? constant : 1 / constant;
    for (int i = 0; i < found.value->num; ++i)
      all.powers.emplace_back(Parts::of(found.value->poly + i),
                              side * static_cast<int>(fmpz_get_si(found.value->exp + i)));
  }
  std::ranges::sort(all.powers, Before(), &std::pair<RationalFunction, int>::first);
  return all;
}

std::vector<int> members_of(VariableSet variables) {
  std::vector<int> all;
  for (int v = 0; v < most_symbols; ++v) {
    if ((variables & only(v)) != 0) all.push_back(v);
  }
  return all;
}

}  // namespace segcheck
