#include <segcheck/prove/proof_text.h>

#include <segcheck/prove/run_names.h>
#include <segcheck/prove/theorem_text.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <boost/algorithm/string/replace.hpp>
#include <utility>

namespace segcheck {
namespace {

using enum ProofText::Paragraph::Kind;

std::string title_of_fact(const std::string& name, bool is_gap) {
  const std::string kind = name.substr(0, name.find('('));
  const auto row = std::ranges::find_if(
      class_constants(), [&](const ClassConstant& each) { return each.name == kind; });
  if (row != class_constants().end()) return row->title;
  return kind == "variance"             ? "the bound on the variance"
         : kind == "normal"             ? "the projection"
         : kind == "convex R"           ? "the definition of a solution"
         : kind == "distance" && is_gap ? "the range of the gap"
                                        : "monotonicity of the subgradients";
}

class ProofNarrator {
 public:
  ProofNarrator(const SymbolicTheorem& theorem, const InductionProof& proof, ProofText& text)
      : theorem_(theorem),
        formulas_(theorem.formulas),
        proof_(proof),
        plan_(plan_of(theorem, proof)),
        text_(text) {}

  void tell(std::string lead) {
    const int first = count(text_.paragraphs);
    tell_plan(std::move(lead));
    for (const Obligation& obligation : obligations_of(theorem_, plan_)) tell_part(obligation);
    abbreviate_from(first);
  }

 private:
  void add(ProofText::Paragraph::Kind kind, std::string words, std::string lead = "") {
    text_.paragraphs.push_back({kind, std::move(words), std::move(lead)});
  }
  /// Each min and max gets a letter.
  void abbreviate_from(int first) {
    std::string opening;
    const auto& variables = formulas_.variables();
    for (int v = count(variables) - 1; v >= 0; --v) {
      const std::string letter = fmt::format(
          "r_{}",
          std::ranges::count_if(variables.begin(), variables.begin() + v + 1,
                                [](const auto& each) { return count(each.operands) == 2; }));
      if (count(variables[v].operands) != 2 || std::ranges::count(formulas_.names(), letter) > 0)
        continue;
      for (int at = first; at < count(text_.paragraphs); ++at)
        boost::replace_all(text_.paragraphs[at].text, variables[v].text, letter);
      opening.insert(0, fmt::format("Write ${} == {}$. ", letter, variables[v].text));
    }
    text_.paragraphs[first].text.insert(0, opening);
  }
  std::string times(const RationalFunction& weight, const std::string& thing) const {
    return multiple_text(formulas_, weight, thing);
  }
  std::string mean_of(const std::string& name) const {
    return is_random(theorem_) ? "E(" + name + ")" : name;
  }

  std::string potential() const {
    std::vector<std::string> terms;
    for (const auto& [term, weight] : proof_.potential)
      terms.push_back(times(read_formula(theorem_, weight), text_of(parse_expression(term))));
    return sum_of_texts(terms);
  }

  void tell_plan(std::string lead) {
    const std::string own = text_.potentials.emplace_back(potential());
    std::vector<std::string> sentences;
    if (theorem_.is_gap())
      sentences.emplace_back(
          "Fix any $u$ over which the gap is taken, and let $Q$ be the quantity with this $u$, "
          "which is linear in its point.");
    std::vector<std::string> worst;
    for (const ClassConstant& row : class_constants()) {
      const auto used = plan_.constants.find(row.key());
      if (used != plan_.constants.end() && used->second != theorem_.value_of(row) && uses(row))
        worst.push_back(fmt::format("${} {} {}$", row.key(),
                                    row.is_lower ? ">=" : "<=", formulas_.text_of(used->second)));
    }
    for (const std::string& limit : proof_.limits) worst.push_back("$" + limit + " >= 0$");
    if (!worst.empty()) sentences.push_back(fmt::format("The hypotheses give {}.", listed(worst)));
    sentences.emplace_back("At step $k$, let");
    add(prose, fmt::format("{}", fmt::join(sentences, " ")), std::move(lead));
    add(display, "V == " + (theorem_.is_gap() ? boost::replace_all_copy(own, "x_star", "u") : own));

    std::string notes;
    if (own.find("spread(") != std::string::npos)
      notes += "Here $spread(v) == E(sq(F(v, i) - F(x_star, i)))$ for a fresh sample $i$. ";
    if (theorem_.statement.regulariser != RegulariserKind::none && plan_.history > 0 &&
        (own + theorem_.statement.quantity).find("residual") != std::string::npos)
      notes +=
          "We take $residual(x)$ with the subgradient that the last step gives, which can only "
          "raise it. ";
    add(prose, fmt::format("{}We show by induction that for $k >= {}$,", notes,
                           plan_.history > 0 ? 1 : 0));
    const std::string decay =
        theorem_.rate == 1 ? formulas_.text_of(plan_.initial)
                           : times(plan_.initial, "(" + formulas_.text_of(theorem_.rate) + ")^k");
    add(display,
        fmt::format("{} <= {}",
                    mean_of(sum_of_texts({"V", plan_.is_of_mean ? times(plan_.factor, "S") : ""})),
                    sum_of_texts({decay, formulas_.text_of(plan_.added)})));
    add(prose,
        fmt::format(
            "{}Each part below is an identity, which expanding both sides confirms, and the "
            "hypotheses make each of its coefficients at least 0.{}{}",
            plan_.is_of_mean ? "where $S$ is the sum of $Q$ over the earlier steps. " : "",
            is_random(theorem_) ? " It holds in expectation, where the noise of a sample is "
                                  "orthogonal to all that does not depend on that sample."
                                : "",
            formulas_.exponential() && formulas_.exponential()->is_from_exp
                ? " The exponential of the bound is at least that power, as $exp(-t) >= 1 - t$."
                : ""));
  }

  bool uses(const ClassConstant& row) const {
    const std::string start = row.inequality == nullptr ? "variance(" : row.name + std::string("(");
    return std::ranges::any_of(proof_.identities, [&](const auto& identity) {
      return std::ranges::any_of(identity.second.multipliers,
                                 [&](const auto& each) { return each.first.starts_with(start); });
    });
  }

  /// With its noise term apart.
  std::string scalar_text(const RationalFunction& scalar) const {
    const VariableSet sigma2 = formulas_.constant("sigma2").value_or(0).variables();
    const RationalFunction quiet = sigma2 == 0 ? scalar : scalar.with(members_of(sigma2)[0], 0);
    return sum_of_texts({formulas_.text_of(quiet), formulas_.text_of(scalar - quiet)});
  }

  /// What is to be at least 0.
  std::string claim_of(const Obligation& obligation) const {
    const std::string& part = obligation.name;
    const std::string scalar = scalar_text(obligation.scalar);
    if (part == "zero") return sum_of_texts({scalar, "-Q"});
    const bool has_quantity = part == "end"
                                  ? !plan_.is_of_mean
                                  : plan_.is_of_mean && (part == "step" || plan_.history > 0);
    const std::string quantity =
        has_quantity ? times(-plan_.factor, part == "start" ? "Q_0" : "Q") : "";
    if (part == "start")
      return sum_of_texts({scalar, plan_.history > 0 ? "-V_1" : "-V_0", quantity});
    return sum_of_texts({times(part == "step" ? theorem_.rate : 1, "V"), scalar,
                         part == "step" ? "-V_next" : "", quantity});
  }

  std::pair<std::string, std::string> opening_of(const std::string& part) const {
    if (part == "start") return {"The start", ""};
    if (part == "step") return {"The step", "Take any state at step $k$. "};
    if (part == "zero") return {"No steps", "Let $K == 0$. "};
    return {"The end",
            plan_.is_of_mean ? "Take the state at step $K + 1$. " : "Take the state at step $K$. "};
  }

  void tell_part(const Obligation& obligation) {
    const InductionProof::Identity& identity = proof_.identities.at(obligation.name);
    const RunNames names(theorem_, obligation);
    const auto [lead, opening] = opening_of(obligation.name);
    const std::string claim = mean_of(claim_of(obligation));
    const char* outcome =
        obligation.name == "end" ? "With the induction, that gives the bound." : "";

    std::vector<std::string> right;
    std::vector<std::string> facts;
    std::string last_name;
    for (const auto& [name, multiplier] : identity.multipliers) {
      const auto& fact =
          *std::ranges::find(obligation.facts, name, &Inequality<RationalFunction>::name);
      // A multiplier may come in parts, each of a sign that is plain.
      if (name == std::exchange(last_name, name)) {
        text_.inequalities.back().multiplier += " + " + multiplier;
        right.push_back(
            times(read_formula(theorem_, multiplier), fmt::format("A_{}", count(facts))));
        continue;
      }
      std::vector<std::string> products;
      for (const auto& [weight, left, its_right] : fact.products)
        products.push_back(times(weight, names.product_text(left, its_right)));
      const auto& used = text_.inequalities.emplace_back(
          ProofText::UsedInequality{obligation.name, title_of_fact(name, theorem_.is_gap()),
                                    sum_of_texts(products), multiplier});
      const std::string label = fmt::format("A_{}", count(facts) + 1);
      facts.push_back(fmt::format("${} == {}$, by {}", label, used.formula, used.name));
      right.push_back(times(read_formula(theorem_, multiplier), label));
    }
    for (const auto& [weight, coefficients] : identity.squares) {
      SymbolicForm vector(obligation.order(), 1);
      for (int i = 0; i < vector.rows(); ++i)
        vector(i, 0) = read_formula(theorem_, coefficients[i]);
      right.push_back(times(read_formula(theorem_, weight), names.product_text(vector, vector)));
    }
    const std::string identity_text = claim + " == " + mean_of(sum_of_texts(right));
    const std::string definitions =
        names.definitions().empty() || right.empty()
            ? ""
            : fmt::format("Here {}. ", fmt::join(names.definitions(), "; "));
    if (right.empty())
      return add(prose, fmt::format("{}By the definitions, ${} == 0$. {}", opening, claim, outcome),
                 lead);
    add(prose,
        opening + definitions +
            (facts.empty()         ? "We have"
             : is_random(theorem_) ? "These have means of at least 0:"
                                   : "These are at least 0:"),
        lead);
    for (const std::string& fact : facts) add(item, fact);
    if (!facts.empty()) add(prose, "and we have");
    add(display, identity_text);
    if (*outcome != '\0') add(prose, outcome);
  }

  const SymbolicTheorem& theorem_;
  const SymbolicFormulas& formulas_;
  const InductionProof& proof_;
  const InductionPlan plan_;
  ProofText& text_;
};

}  // namespace

ProofText proof_text(const TheoremStatement& statement, const std::vector<InductionProof>& proofs) {
  const auto alternatives = alternatives_of(statement);
  ProofText text;
  for (int j = 0; j < count(alternatives); ++j) {
    const SymbolicTheorem theorem(statement, alternatives[j]);
    const std::string number =
        count(alternatives) > 1 ? fmt::format(", case {} of {}", j + 1, count(alternatives)) : "";
    text.method = theorem.method.text();
    state_theorem(theorem, alternatives[j], "Theorem" + number, text);
    if (!proofs.empty()) ProofNarrator(theorem, proofs[j], text).tell("Proof");
  }
  return text;
}

}  // namespace segcheck
