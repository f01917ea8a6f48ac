#include <segcheck/prove.h>

#include <segcheck/constants/named.h>
#include <segcheck/falsify/theorem/theorem.h>
#include <segcheck/proof/search/theorem/failing_step.h>
#include <segcheck/proof/search/theorem/theorem_search.h>
#include <segcheck/prove/fit.h>
#include <segcheck/prove/run_names.h>
#include <segcheck/steps.h>
#include <segcheck/support/stop.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace segcheck {
namespace {

/// Throws NotCertifiable for what no proof takes.
TheoremStatement statement_of(const Conjecture& conjecture) {
  const Theorem theorem(conjecture);
  const Conjecture& text = theorem.text();
  if (theorem.tail()) throw NotCertifiable("it is about a tail, and a proof bounds an expectation");
  if (text.schedule != StepRule::constant)
    throw NotCertifiable("it has a schedule; write gamma as a formula in k");
  if (!text.sampling.batch_formula.empty()) throw NotCertifiable("its batch is a formula");
  if (theorem.fitted_lacks_value()) throw NotCertifiable("it has no value for " + text.fit);
  if (!theorem.gamma().ranges && !theorem.gamma().formula)
    throw NotCertifiable(R"(its step is the default one; give "gamma", or limit it in "assume")");
  const auto step_of = [](const StepChoice& choice, const std::string& own,
                          const std::optional<SourceText>& methods) {
    return choice.ranges ? "" : !own.empty() ? own : methods ? methods->text : "1";
  };
  return {.method = text.method,
          .parameters = merged_parameters(theorem.case_on(nullptr)),
          .ranges = text.ranges,
          .gamma = step_of(theorem.gamma(), text.gamma, text.method.text().gamma),
          .alpha = step_of(theorem.alpha(), text.alpha, text.method.text().alpha),
          .assume = text.assume,
          .bound = text.bound,
          .quantity = text.quantity,
          .potential = text.potential,
          .over = text.over,
          .between = text.operators == Conjecture::Operators::star ? Between::point_and_solution
                                                                   : Between::any_two_points,
          .regulariser = text.regulariser,
          .sampling = text.sampling.kind,
          .batch = text.sampling.batch,
          .has_oracle_noise = theorem.allows_noise(),
          .has_uniform_variance = oracle_model_of(text.method) == OracleModel::noise};
}

PowersOfOperator powers_of_constants(const Conjecture& conjecture) {
  PowersOfOperator powers{{"gamma", -1}};
  for (const NamedConstant& row : named_constants()) {
    if (std::ranges::count(conjecture.ranges, row.name) == 0)
      powers[row.name] = static_cast<int>(row.power_of_operator);
  }
  return powers;
}

/// Throws NotCertifiable with the reason if it finds none.
TheoremProof find_proof(const Conjecture& conjecture, ProofSearchOptions options) {
  const TheoremStatement statement = statement_of(conjecture);
  const auto alternatives = alternatives_of(statement);
  options.powers = powers_of_constants(conjecture);
  options.work /= count(alternatives);
  options.work_of_shortening /= count(alternatives);
  TheoremProof proof{conjecture, {}};
  for (const std::vector<Expression>& conditions : alternatives) {
    const SymbolicTheorem theorem(statement, conditions);
    try {
      proof.alternatives.push_back(find_induction_proof(theorem, options));
    } catch (const NotCertifiable& error) {
      if (theorem.unread.empty()) throw;
      throw NotCertifiable(fmt::format("{}. These parts of \"assume\" could not be used: {}",
                                       error.what(), fmt::join(theorem.unread, "; ")));
    }
  }
  return proof;
}

std::optional<PotentialFailure> failure_of(const Conjecture& conjecture) try {
  const TheoremStatement statement = statement_of(conjecture);
  for (const std::vector<Expression>& conditions : alternatives_of(statement)) {
    const SymbolicTheorem theorem(statement, conditions);
    const auto found = theorem.unread.empty()
                           ? find_failing_step(theorem, powers_of_constants(conjecture))
                           : std::nullopt;
    if (!found) continue;
    PotentialFailure failure{found->parameters, {}, found->allowed, found->reached};
    for (const auto& [name, symbol] : RunNames(theorem, found->step).named_vectors())
      failure.vectors.emplace_back(name, found->coordinates(symbol));
    return failure;
  }
  return std::nullopt;
} catch (const NotCertifiable&) {
  return std::nullopt;
}

/// The proof at the best value of the constant. Throws NotCertifiable.
void fit_constant(const Conjecture& conjecture, ProveResult& result) {
  const Theorem theorem(conjecture);
  const Vector values = theorem.with_parameters(Vector(theorem.names().size(), NAN));
  const std::optional<double> given =
      theorem.fitted_has_value() ? std::optional(values[*theorem.fitted()]) : std::nullopt;
  if (given && !std::isfinite(*given))
    throw NotCertifiable("the value of " + conjecture.fit + " is not a number alone");
  std::string reason;
  const auto is_provable = [&](double value, const ProofSearchOptions& options) {
    try {
      result.proof = find_proof(with_fitted(conjecture, value), options);
      return true;
    } catch (const NotCertifiable& error) {
      reason = error.what();
      return false;
    }
  };
  result.fitted = best_constant(result.attack.fitted.value_or(theorem.fit_rises() ? 0.01 : 100),
                                given, theorem.fit_rises(), [&](double value) {
                                  return is_provable(value, {.work = ProofSearchOptions().work / 20,
                                                             .work_of_shortening = 0});
                                });
  if (!result.fitted) throw NotCertifiable(reason);
  is_provable(*result.fitted, {});
  if (given && theorem.needs_more(*result.fitted, *given))
    throw NotCertifiable(fmt::format("it is proved with {0} = {1}, but not with {0} = {2}",
                                     conjecture.fit, *result.fitted, *given));
}

Falsification unstopped_attack(const Conjecture& conjecture, const FalsifyOptions& options) {
  Falsification attack = falsify(conjecture, options);
  if (attack.was_stopped) throw Stopped();
  return attack;
}

}  // namespace

ProveResult prove(const Conjecture& conjecture, const FalsifyOptions& options) {
  const int share = conjecture.fit.empty() ? 20 : 4;
  ProveResult result{.attack = unstopped_attack(
                         conjecture, {std::min(options.cases, 1 + 2 * options.cases / share),
                                      options.seed, options.search / share})};
  if (result.attack.verdict != Verdict::violated) {
    try {
      conjecture.fit.empty() ? static_cast<void>(result.proof = find_proof(conjecture, {}))
                             : fit_constant(conjecture, result);
      result.outcome = ProveResult::Outcome::proved;
    } catch (const NotCertifiable& error) {
      result.reason = error.what();
      result.attack = unstopped_attack(conjecture, options);
    }
  }
  if (result.attack.verdict == Verdict::violated) result.outcome = ProveResult::Outcome::violated;
  if (result.proof) {
    if (const Flaw flaw = recheck(*result.proof).flaw)
      throw std::logic_error("a proof that was found fails its check: " + *flaw);
    result.text = proof_text(statement_of(result.proof->conjecture), result.proof->alternatives);
  } else if (result.outcome == ProveResult::Outcome::open && !conjecture.potential.empty()) {
    result.failure = failure_of(conjecture.fit.empty()
                                    ? conjecture
                                    : with_fitted(conjecture, result.attack.fitted.value_or(1)));
  }
  return result;
}

Recheck recheck(const TheoremProof& proof) {
  Recheck result{.id = "theorem"};
  try {
    result.flaw = theorem_flaw(statement_of(proof.conjecture), proof.alternatives);
  } catch (const NotCertifiable& error) {
    result.flaw = error.what();
  }
  result.is_proved = !result.flaw;
  return result;
}

ProofText statement_text(const TheoremProof& proof) {
  return proof_text(statement_of(proof.conjecture), {});
}

}  // namespace segcheck
