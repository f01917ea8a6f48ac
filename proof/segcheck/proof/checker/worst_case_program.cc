#include <segcheck/proof/checker/worst_case_program.h>

#include <segcheck/support/parallel.h>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace segcheck {
namespace {

using Run = GramRun<Rational>;
using Branches = std::vector<Run::Branch>;

constexpr int most_listed_branches = 256;

/// constant + the sum of weight <left, right>, in a basis that may still grow.
struct LooseForm {
  std::vector<Inequality<Rational>::Product> products{};
  Rational constant{};

  void add_square(const Rational& weight, const RationalMatrix& vector) {
    products.push_back({weight, vector, vector});
  }
  void add(const Rational& weight, const LooseForm& other) {
    constant += weight * other.constant;
    for (const auto& [own, left, right] : other.products)
      products.push_back({weight * own, left, right});
  }
  Fact<Rational> as_fact(std::string name, Facts<Rational>& facts) const {
    Fact<Rational> fact{.name = std::move(name), .constant = constant};
    for (const auto& [weight, left, right] : products) {
      const Difference first{facts.place_of(left)};
      const Difference second{facts.place_of(right)};
      if (weight != 0 && first.plus != 0 && second.plus != 0)
        fact.products.push_back({weight, first, second});
    }
    return fact;
  }
};

RationalMatrix less(RationalMatrix a, const RationalMatrix& b) {
  add_multiple(a, -1, b);
  return a;
}

/// The weights with which v is a mean of the members, if it is one. Each member but the origin
/// brings a basis vector that no earlier one has.
std::optional<std::vector<Rational>> shares_of_members(const Run& run, RationalMatrix v) {
  const std::vector<Run::Member>& members = run.members();
  std::vector<Rational> shares(members.size());
  Rational rest = 1;
  std::optional<int> origin;
  for (int m = count(members) - 1; m >= 0; --m) {
    const RationalMatrix& point = members[m].point;
    int own = count(run.basis()) - 1;
    while (own >= 0 && point(own, 0) == 0) --own;
    if (own < 0) origin = m;
    if (own < 0 || v(own, 0) == 0) continue;
    shares[m] = v(own, 0) / point(own, 0);
    rest -= shares[m];
    add_multiple(v, -shares[m], point);
  }
  if (origin) shares[*origin] = std::exchange(rest, 0);
  const bool is_mean = v == run.zero() && rest == 0 &&
                       std::ranges::none_of(shares, [](const Rational& each) { return each < 0; });
  return is_mean ? std::optional(shares) : std::nullopt;
}

class ProgramWriter {
 public:
  ProgramWriter(const UnrolledMethod& method, Coins coins, GramModel<Rational> model)
      : method_(method), coins_(coins), program_{Run(std::move(model))}, run_(program_.run) {}

  WorstCaseProgram written() && {
    program_.start = method_.has_solution() ? run_.state_vector("x") : run_.zero();
    if (method_.has_solution()) add_limit("start", 1, program_.start);
    if (run_.model().regulariser == RegulariserKind::set) run_.add_member(program_.start);
    const std::vector<Branches> read = vectors_of_quantity();
    if (run_.model().has_noise) add_limit("V", method_.problem.variance, run_.unit_noise());
    std::vector<LooseForm> values;
    values.reserve(read.size());
    for (int i = 0; i < count(read); ++i) values.push_back(expected(method_.readings[i], read[i]));
    const LooseForm objective = statistic_of(values);

    program_.facts = run_.facts();
    if (std::ranges::count(program_.facts.all, true, &Fact<Rational>::is_equality) >
        most_worst_case_equalities)
      throw TooLarge(
          fmt::format("its program would have over {} equalities", most_worst_case_equalities));
    for (const auto& [name, form] : limits_) {
      Fact<Rational> fact = form.as_fact(name, program_.facts);
      program_.facts.all.push_back(std::move(fact));
    }
    program_.objective = objective.as_fact("quantity", program_.facts);
    return std::move(program_);
  }

 private:
  void add_limit(std::string name, const Rational& most, const RationalMatrix& vector) {
    limits_.emplace_back(std::move(name), LooseForm{{{-1, vector, vector}}, most});
  }

  /// Every branch has the same draws, of which the coins are free.
  Branches after(const Block& block, const std::vector<CoinOutcome>& outcomes, Branches before) {
    if (coins_ == Coins::merged && before.size() > 1) before = {{1, run_.merged(before, draws_++)}};
    Branches all;
    for (const Run::Branch& from : before) {
      for (Run::Branch& to : run_.run(block, outcomes, from.state, draws_).branches) {
        const auto same = std::ranges::find(all, to.state, &Run::Branch::state);
        (same == all.end() ? all.emplace_back(Run::Branch{0, std::move(to.state)}) : *same)
            .probability += from.probability * to.probability;
      }
      if (count(all) > most_listed_branches)
        throw TooLarge(fmt::format("its coins have over {} outcomes", most_listed_branches));
    }
    draws_ += block.draws;
    return all;
  }

  /// For each reading, under each outcome of the coins.
  std::vector<Branches> vectors_of_quantity() {
    std::vector<Branches> read;
    Branches branches{{1, {program_.start}}};
    for (int k = 0; k < count(method_.passes); ++k) {
      throw_if_stopping();
      branches = after(method_.block_before(k), method_.passes[k], std::move(branches));
      const QuantityReading* reading = method_.reading_at(k);
      if (reading == nullptr) continue;
      for (Run::Branch& branch : read.emplace_back(branches)) {
        branch.state.push_back(run_.zero());  // x*
        branch.state = run_.run(method_.quantity.vectors, {reading->vectors}, branch.state, draws_)
                           .branches[0]
                           .state;
      }
    }
    return read;
  }

  LooseForm expected(const QuantityReading& reading, const Branches& branches) {
    LooseForm sum{.constant = reading.constant};
    for (const auto& [probability, vectors] : branches) {
      for (int j = 0; j < count(reading.weights); ++j) {
        if (reading.weights[j] == 0) continue;
        const RationalMatrix& v = vectors[2 * j];
        const QuantityTerms::Kind kind = method_.quantity.terms[j].kind;
        const Rational weight = probability * reading.weights[j];
        if (kind == QuantityTerms::Kind::gap) {
          sum.add(weight, gap(v, reading.radii[j]));
        } else if (kind == QuantityTerms::Kind::residual) {
          sum.add(weight, residual(v));
        } else {
          sum.products.push_back({weight, v, vectors[2 * j + 1]});
        }
      }
    }
    return sum;
  }

  LooseForm unlimited(const char* what) {
    LooseForm form;
    form.add_square(1, run_.any_square(what));
    return form;
  }

  /// At most |F(v) + c|^2, for the subgradient c that the run knows.
  LooseForm residual(const RationalMatrix& v) {
    RationalMatrix sum = run_.full(v);
    const GramModel<Rational>& model = run_.model();
    if (model.regulariser != RegulariserKind::none) {
      const auto member = std::ranges::find(run_.members(), v, &Run::Member::point);
      if (member != run_.members().end() && member->slope) {
        add_multiple(sum, 1, less(*member->slope, run_.centre()));
      } else if (model.regulariser != RegulariserKind::set || !shares_of_members(run_, v)) {
        return unlimited("the residual at a point where R may have no subgradient");
      }
      add_multiple(sum, model.regulariser_mu, v);
    }
    return {{{1, sum, sum}}};
  }

  /// <F(u), v - u> + R(v) - R(u). By Jensen's inequality, v's level is at most its members' mean.
  LooseForm gap(const RationalMatrix& v, const std::optional<Rational>& radius) {
    const GramModel<Rational>& model = run_.model();
    LooseForm form;
    if (model.regulariser != RegulariserKind::none) {
      const auto shares = shares_of_members(run_, v);
      if (!shares) return unlimited("the gap of a point that may be outside R's domain");
      for (int m = 0; model.has_levels && m < count(*shares); ++m) {
        if ((*shares)[m] == 0) continue;
        const std::optional<RationalMatrix>& level = run_.members()[m].level;
        if (!level) return unlimited("the gap of a point that no prox has given");
        form.add_square((*shares)[m], *level);
      }
    }
    const RationalMatrix u = run_.witness(v);
    program_.witnesses.emplace_back(v, u);
    if (radius)
      add_limit(fmt::format("radius({})", count(program_.witnesses)), *radius * *radius, u);
    RationalMatrix value = less(run_.full(u), run_.centre());
    add_multiple(value, 1, run_.anchor_slope());
    form.products.push_back({1, value, less(v, u)});
    if (model.regulariser == RegulariserKind::none) return form;
    if (const auto& level = run_.members().back().level) form.add_square(-1, *level);
    form.add_square(model.regulariser_mu / 2, v);
    form.add_square(-model.regulariser_mu / 2, u);
    return form;
  }

  LooseForm statistic_of(const std::vector<LooseForm>& values) {
    LooseForm objective;
    if (method_.problem.over != Statistic::min) {
      for (const LooseForm& value : values) objective.add(Rational(1, count(values)), value);
      return objective;
    }
    // The least is either under every constant, and so under the bound, or that plus a square.
    objective.constant = std::ranges::min(values, {}, &LooseForm::constant).constant;
    objective.add_square(1, run_.any_square("the least of the values"));
    for (int k = 0; k < count(values); ++k) {
      limits_.emplace_back(fmt::format("least({})", k), values[k]);
      limits_.back().second.add(-1, objective);
    }
    return objective;
  }

  const UnrolledMethod& method_;
  Coins coins_;
  WorstCaseProgram program_;
  Run& run_;
  int draws_ = 0;
  std::vector<std::pair<std::string, LooseForm>> limits_;
};

/// Symbols are dense, so a short run is quicker with short ones.
int enough_vectors(const UnrolledMethod& method) {
  if (method.has_coins()) return most_worst_case_vectors;
  constexpr int of_a_sample = 3;
  const auto added_by = [&](const Block& block) {
    return count(block.evaluated_draws()) * (method.has_samples() ? of_a_sample : 1) +
           2 * count(block.maps());
  };
  const int of_a_reading =
      added_by(method.quantity.vectors) + of_a_sample * count(method.quantity.terms);
  const int of_the_run = 4;  // x0, the centre, V and the least value
  return std::min(most_worst_case_vectors,
                  of_the_run + added_by(method.block_before(0)) +
                      method.problem.steps * added_by(method.block_before(1)) +
                      count(method.readings) * of_a_reading);
}

}  // namespace

WorstCaseProgram worst_case_program(const UnrolledMethod& method, Coins coins,
                                    GramModel<Rational> model) {
  model.most_vectors = enough_vectors(method);
  model.has_solution = method.has_solution();
  model.has_noise = method.has_samples() && method.problem.variance > 0;
  if (!method.has_samples()) model.oracle = OracleModel::deterministic;
  return ProgramWriter(method, coins, std::move(model)).written();
}

WorstCaseProgram worst_case_program(const UnrolledMethod& method, Coins coins) {
  GramModel<Rational> model = gram_model(method.problem.of, 0);
  WorstCaseProgram program = worst_case_program(method, coins, model);
  const bool has_slopes = std::ranges::any_of(
      program.run.members(), [](const Run::Member& member) { return member.slope.has_value(); });
  // Levels lose nothing of a set only while the centre may be as long as it likes.
  if (model.regulariser != RegulariserKind::set ||
      (has_slopes && !program.run.centre_has_entered()))
    return program;
  model.has_levels = false;
  return worst_case_program(method, coins, std::move(model));
}

}  // namespace segcheck
