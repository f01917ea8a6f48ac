#include <segcheck/prove/run_names.h>

#include <fmt/format.h>

#include <algorithm>

namespace segcheck {
namespace {

using NamedTerms = std::vector<std::pair<std::string, RationalFunction>>;

NamedTerms plus_multiple(NamedTerms sum, const RationalFunction& weight, const NamedTerms& other) {
  for (const auto& [name, coefficient] : other) {
    auto own = std::ranges::find(sum, name, &NamedTerms::value_type::first);
    if (own == sum.end()) own = sum.insert(own, {name, 0});
    own->second += weight * coefficient;
  }
  std::erase_if(sum, [](const auto& each) { return each.second.is_zero(); });
  return sum;
}

/// Few names are best, and then few fractions.
int reading_cost(const NamedTerms& terms) {
  int cost = 0;
  for (const auto& [name, coefficient] : terms) {
    const auto constant = coefficient.constant();
    const bool is_whole = constant ? denominator(*constant) == 1 : coefficient.bottom() == 1;
    cost += 10 + count(coefficient.terms()) + (constant ? 0 : 1) +
            (is_whole ? 0 : 8 * count(coefficient.bottom().terms()));
  }
  return cost;
}

/// The last basis vector in it, or -1.
int last_vector_of(const SymbolicForm& symbol) {
  int last = symbol.rows() - 1;
  while (last >= 0 && symbol(last, 0).is_zero()) --last;
  return last;
}

/// The formulas read it as one factor.
bool is_one_factor(const std::string& text) {
  const Expression::Kind kind = parse_expression(text).kind;
  return kind != Expression::Kind::add && kind != Expression::Kind::subtract;
}

}  // namespace

std::string sum_of_texts(const std::vector<std::string>& terms) {
  std::vector<std::string> order = terms;
  std::erase_if(order, [](const std::string& each) { return each.empty() || each == "0"; });
  const auto positive =
      std::ranges::find_if_not(order, [](const std::string& each) { return each[0] == '-'; });
  if (positive != order.end()) std::rotate(order.begin(), positive, positive + 1);
  std::string sum;
  for (const std::string& term : order)
    sum += sum.empty() ? term : term[0] == '-' ? " - " + term.substr(1) : " + " + term;
  return sum.empty() ? "0" : sum;
}

std::string multiple_text(const SymbolicFormulas& formulas, const RationalFunction& weight,
                          const std::string& thing) {
  if (weight.is_zero()) return "";
  const bool is_negative =
      formulas.known.is_nonnegative(-weight) || formulas.text_of(weight)[0] == '-';
  const std::string size = formulas.text_of(is_negative ? -weight : weight);
  const auto as_factor = [](const std::string& text) {
    return is_one_factor(text) && text[0] != '-' ? text : "(" + text + ")";
  };
  if (size == "1") return is_negative ? "-" + as_factor(thing) : thing;
  return (is_negative ? "-" : "") + as_factor(size) + " * " + as_factor(thing);
}

RunNames::RunNames(const SymbolicTheorem& theorem, const Obligation& obligation)
    : theorem_(theorem), obligation_(obligation) {
  for (const std::string& name : theorem.formulas.names()) taken_.insert(name);
  taken_.insert(theorem.state().begin(), theorem.state().end());
  origin_ = theorem.is_gap() ? "u" : "x_star";
  const SymbolicRun& run = *obligation.run;
  add_name(origin_, run.zero(), true);
  name_states();
  if (run.basis()[0].name == "x0") add_name("x0", run.symbol_of(0), true);
  for (const auto& visit : run.visits()) add_name("", visit.point, true);
  for (const auto& member : run.members()) add_name("", member.point, true);
  for (int index = 0; index < obligation.order(); ++index) {
    std::string definition;
    basis_.push_back(meaning_of(index, definition));
    // An implicit step's point comes first, since its definition speaks of it.
    const BasisKind kind = run.basis()[index].kind;
    const bool is_implicit = kind == BasisKind::slope || kind == BasisKind::normal;
    if (!definition.empty() && !is_implicit) definitions_.push_back(definition);
    // The plainest first, so that the others can use it.
    std::vector<Named> due = named_;
    std::erase_if(due, [&](const Named& each) { return last_vector_of(each.symbol) != index; });
    std::ranges::stable_sort(due, {}, [&](const Named& each) {
      return std::pair(each.is_point, text_of(combination_of(each.symbol)).size());
    });
    for (const Named& each : due) define(each);
    if (is_implicit) definitions_.push_back(definition);
  }
}

void RunNames::name_states() {
  const std::vector<Obligation::State>& states = obligation_.states;
  for (int at = 0; at < count(states); ++at) {
    const auto& [index, probability, slots] = states[at];
    const auto earlier =
        std::ranges::count(states.begin(), states.begin() + at, index, &Obligation::State::index);
    const std::string step = index.constant()           ? "_" + theorem_.formulas.text_of(index)
                             : index == states[0].index ? ""
                                                        : "_next";
    for (int slot = 0; slot < count(theorem_.state()); ++slot) {
      const bool differs = std::ranges::any_of(states, [&](const Obligation::State& other) {
        return other.index == states[at].index && other.slots[slot] != states[at].slots[slot];
      });
      add_name(theorem_.state()[slot] + step +
                   (differs ? std::string(1, static_cast<char>('a' + earlier % 26)) : ""),
               slots[slot], theorem_.is_point[slot],
               differs
                   ? fmt::format(" with probability ${}$", theorem_.formulas.text_of(probability))
                   : "");
    }
  }
}

void RunNames::add_name(std::string name, const SymbolicForm& symbol, bool is_point,
                        std::string occasion) {
  const auto same = std::ranges::find_if(named_, [&](const Named& each) {
    return each.symbol == symbol && each.is_point == is_point;
  });
  if (same != named_.end()) return;
  if (name.empty()) name = fresh("y");
  taken_.insert(name);
  named_.push_back({std::move(name), symbol, is_point, std::move(occasion)});
}

std::string RunNames::fresh(const std::string& stem) {
  std::string name = stem;
  for (int number = 2; !taken_.insert(name).second; ++number)
    name = fmt::format("{}_{}", stem, number);
  return name;
}

std::string RunNames::point_name(const SymbolicForm& symbol) const {
  return std::ranges::find_if(
             named_, [&](const Named& each) { return each.is_point && each.symbol == symbol; })
      ->name;
}

RunNames::Combination RunNames::meaning_of(int index, std::string& definition) {
  const SymbolicRun& run = *obligation_.run;
  const BasisVector<RationalFunction>& vector = run.basis()[index];
  const std::string centre = "F(" + origin_ + ")";
  const bool has_centre = theorem_.statement.regulariser != RegulariserKind::none;
  const auto introduce = [&](const char* stem, const std::string& meaning) {
    const std::string name = fresh(stem);
    definition = fmt::format("${}$ is {}", name, meaning);
    return Combination{{name, 1}};
  };
  const auto at = [&] { return point_name(vector.point); };
  std::set<int> earlier;
  for (const auto& each : run.basis()) {
    if (each.kind == BasisKind::deviation && each.draw < vector.draw) earlier.insert(each.draw);
  }
  const std::string i = earlier.empty() ? "i" : fmt::format("i_{}", earlier.size() + 1);
  switch (vector.kind) {
    case BasisKind::value:
      return plus_multiple({{"F(" + at() + ")", 1}}, has_centre ? -1 : 0, {{centre, 1}});
    case BasisKind::centre:
      return {{centre, 1}};
    case BasisKind::deviation:
      return introduce(
          "xi",
          theorem_.oracle == OracleModel::noise
              ? fmt::format("the noise in a sample of $F({})$", at())
              : fmt::format("$F({0}, {1}) - F(x_star, {1})$ less its mean, for its sample ${1}$",
                            at(), i));
    case BasisKind::sampled:
      return introduce("Delta",
                       fmt::format("$F({0}, {1}) - F(x_star, {1})$ for the same sample", at(), i));
    case BasisKind::offset:
      return introduce("zeta", fmt::format("$F(x_star, {}) - F(x_star)$ for that sample", i));
    case BasisKind::normal:
      return introduce("nu", fmt::format("normal to the set at ${}$", at()));
    case BasisKind::slope: {
      const Combination slope =
          introduce("s", fmt::format("the subgradient of $R$ at ${}$ that the prox gives", at()));
      // The run's slope is that of R less its strongly convex part, about x*.
      const RationalFunction mu = run.model().regulariser_mu;
      if (!mu.is_zero())
        definition +=
            fmt::format(", less ${}$", multiple_text(theorem_.formulas, mu, at() + " - x_star"));
      return plus_multiple(slope, 1, {{centre, 1}});
    }
    default:
      break;
  }
  const auto same = std::ranges::find(named_, run.symbol_of(index), &Named::symbol);
  if (same != named_.end())
    return plus_multiple({{same->name, 1}}, same->is_point ? -1 : 0, {{origin_, 1}});
  if (vector.kind != BasisKind::state) return {};
  const bool is_point = obligation_.states[0].slots[0](index, 0) == 1;
  return plus_multiple(
      introduce("v", is_point ? "a point from the step before" : "a vector from the step before"),
      is_point ? -1 : 0, {{origin_, 1}});
}

void RunNames::define(const Named& named) {
  const Combination value =
      plus_multiple(combination_of(named.symbol), named.is_point ? 1 : 0, {{origin_, 1}});
  const Combination relation = plus_multiple(value, -1, {{named.name, 1}});
  if (relation.empty()) return;
  definitions_.push_back(fmt::format("${} == {}${}", named.name, text_of(value), named.occasion));
  relations_.push_back(relation);
}

RunNames::Combination RunNames::combination_of(const SymbolicForm& symbol) const {
  Combination sum;
  for (int i = 0; i < count(basis_); ++i) sum = plus_multiple(sum, symbol(i, 0), basis_[i]);
  return sum;
}

// A relation takes a name out wherever that leaves fewer, and so do two in a row.
std::string RunNames::text_of(Combination combination) const {
  const auto neighbours = [&](const Combination& from) {
    std::vector<Combination> all;
    for (const Combination& relation : relations_) {
      for (const auto& [name, coefficient] : relation) {
        const auto own = std::ranges::find(from, name, &Combination::value_type::first);
        if (own != from.end() && obligation_.known.is_defined(own->second / coefficient))
          all.push_back(plus_multiple(from, -own->second / coefficient, relation));
      }
    }
    return all;
  };
  const auto written = [&](const Combination& terms) {
    std::vector<std::string> texts;
    for (const auto& [name, coefficient] : terms)
      texts.push_back(multiple_text(theorem_.formulas, coefficient, name));
    return sum_of_texts(texts);
  };
  for (int before = INT32_MAX; reading_cost(combination) < before;) {
    before = reading_cost(combination);
    for (const Combination& first : neighbours(combination)) {
      std::vector<Combination> reached = neighbours(first);
      reached.insert(reached.begin(), first);
      for (const Combination& each : reached)
        combination = reading_cost(each) < reading_cost(combination) ? each : combination;
    }
  }
  return written(combination);
}

std::string RunNames::vector_text(const SymbolicForm& symbol) const {
  const int order = obligation_.order();
  for (const Named& to : named_) {
    for (const Named& from : named_) {
      if (to.is_point && from.is_point && (to.symbol - from.symbol).resized(order, 1) == symbol)
        return to.name + " - " + from.name;
    }
  }
  return text_of(combination_of(symbol));
}

std::string RunNames::product_text(const SymbolicForm& left, const SymbolicForm& right) const {
  const int last = last_vector_of(left);
  const BasisVector<RationalFunction>& vector = obligation_.run->basis()[last];
  if (vector.kind == BasisKind::unit_noise || vector.kind == BasisKind::level) {
    const RationalFunction square =
        vector.name == "distance"
            ? theorem_.squared_distance
            : *theorem_.formulas.constant("sigma2") /
                  (vector.kind == BasisKind::level ? 1 : theorem_.noise_scale);
    return theorem_.formulas.text_of(left(last, 0) * right(last, 0) * square);
  }
  return left == right ? "sq(" + vector_text(left) + ")"
                       : fmt::format("dot({}, {})", vector_text(left), vector_text(right));
}

std::vector<std::pair<std::string, SymbolicForm>> RunNames::named_vectors() const {
  std::vector<std::pair<std::string, SymbolicForm>> all;
  for (const Named& each : named_) {
    if (each.name != origin_)
      all.emplace_back(each.name + (each.is_point ? " - " + origin_ : ""), each.symbol);
  }
  for (int index = 0; index < count(basis_); ++index) {
    const BasisKind kind = obligation_.run->basis()[index].kind;
    if (kind == BasisKind::state || basis_[index].empty()) continue;
    std::vector<std::string> texts;
    for (const auto& [name, coefficient] : basis_[index])
      texts.push_back(multiple_text(theorem_.formulas, coefficient, name));
    all.emplace_back(sum_of_texts(texts), obligation_.run->symbol_of(index));
  }
  return all;
}

}  // namespace segcheck
