#include "report/check_json.h"

#include "report/draw/to_json.h"

#include <segcheck/method/bound_method.h>
#include <segcheck/numerics/linear_algebra.h>

#include "report/write/files.h"

namespace segcheck::app {
namespace {

Json constants_json(const Setup& setup, const Constants& named) {
  const GameConstants& c = setup.constants();
  const bool admits_a_step = (setup.rate_mu() > 0 || setup.counts_as_zero(setup.rate_mu())) &&
                             setup.sampling().is_unbiased();
  Json json{{"x_star", setup.game().solution()},
            {"L_i", c.L_i},
            {"mu_i", c.mu_i},
            {"L", c.L},
            {"mu", c.mu},
            {"gamma", setup.gamma()},
            {"alpha", setup.alpha()},
            {"max_gamma", admits_a_step && !setup.outside_theory() ? setup.admissible_step() : 0},
            {"sigma2", setup.sigma2()},
            {"rho_tilde", setup.rho_tilde()},
            {"R0_sq", squared_norm(setup.experiment().start)},
            {"relaxed", setup.sampling().relaxed}};
  const bool is_noise = setup.oracle() == OracleModel::noise;
  for (const std::string& name : constant_names()) {
    if (!json.contains(name) && name != "K" && name != (is_noise ? "mu_bar" : "delta") &&
        !std::isnan(named.at(name)))
      json[name] = named.at(name);
  }
  if (const auto value = setup.game().value()) json["value"] = *value;
  json["n"] = setup.game().size();
  json["d"] = setup.game().dimension();
  return json;
}

/// Who chose gamma.
const char* gamma_source(const GameCase& input) {
  if (sets_own_steps(input.schedule)) return "schedule";
  if (input.gamma || input.gamma_formula) return "case";
  return input.method.text().gamma ? "method" : "default";
}

/// `scale` is the value's size at the start.
Json expected_json(const Expected& expected, double scale, int runs) {
  Json json{{"value", expected.value + 0.0}, {"engine", name_of(expected.engine())}};
  if (expected.interval) {
    json.update(
        {{"low", expected.interval->low}, {"high", expected.interval->high}, {"runs", runs}});
  } else if (const double rounding = doubt_of(expected, scale); rounding > 0) {
    json["rounding"] = rounding;
  }
  if (!expected.interval && expected.paths > 0) json["paths"] = std::llround(expected.paths);
  for (const auto& [order, value, interval] : expected.quantiles) {
    Json& quantile = json["quantiles"].emplace_back(Json{{"order", order}, {"value", value}});
    if (interval) quantile.update({{"low", interval->low}, {"high", interval->high}});
  }
  return json;
}

/// With a formula in k, `batch` is that of the first step.
Json batch_json(const SamplingSpec& sampling) {
  Json json{{"kind", sampling.kind}, {"batch", sampling.batch}};
  if (!sampling.batch_formula.empty()) json["batch_formula"] = sampling.batch_formula;
  return json;
}

Json effort_json(const std::optional<Effort>& effort) {
  return effort ? Json{{"gamma", effort->gamma},
                       {"steps", effort->steps},
                       {"oracle_calls", effort->oracle_calls}}
                : Json();
}

Json best_json(const Advice& advice) {
  Json json = effort_json(advice.best);
  if (advice.best) json["basis"] = advice.simulated ? "simulated" : "exact";
  if (advice.best) json["iterate"] = advice.is_averaged ? "averaged" : "last";
  if (const auto& error = advice.simulated) {
    json["simulation"] = {{"error", error->mean},
                          {"high", error->high},
                          {"runs", error->runs},
                          {"watched_steps", error->watched_steps}};
  }
  return json;
}

Json advice_json(const Advice& advice) {
  return {{"method", name_of(advice.method)},
          {"sampling", batch_json(advice.sampling)},
          {"alpha", advice.alpha},
          {"step", or_null(advice.step)},
          {"by_epoch", advice.by_epoch},
          {"admissible_step", or_null(advice.admissible_step)},
          {"stable_from", or_null(advice.stable_from)},
          {"stable_step", or_null(advice.stable_step)},
          {"guaranteed_rate", or_null(advice.guaranteed_rate)},
          {"true_rate", or_null(advice.true_rate)},
          {"mean_rate", or_null(advice.mean_rate)},
          {"guaranteed_floor", or_null(advice.guaranteed_floor)},
          {"true_floor", or_null(advice.true_floor)},
          {"certified_rate", or_null(advice.certified_rate)},
          {"certified_floor", or_null(advice.certified_floor)},
          {"certified_factor", or_null(advice.certified_factor)},
          {"certified_by", advice.certified_by},
          {"certified", effort_json(advice.certified)},
          {"demanded", effort_json(advice.demanded)},
          {"needed", effort_json(advice.needed)},
          {"best", best_json(advice)},
          {"own", advice.is_own},
          {"note", advice.note},
          {"reasons", advice.reasons}};
}

Json input_json(const Reading& reading, const Game& game) {
  Json json{{"kind", reading.target.empty() ? "game" : "data"},
            {"components", game.size()},
            {"dimension", game.dimension()}};
  if (!reading.target.empty()) {
    json.update({{"rows", reading.rows},
                 {"rows_left_out", reading.rows_left_out},
                 {"target", reading.target},
                 {"features", reading.features},
                 {"ridge", reading.ridge},
                 {"l1", reading.l1},
                 {"standardised", reading.is_standardised}});
  }
  json.update({{"dropped", Json::array()},
               {"why_dropped", Json::array()},
               {"notes", reading.notes},
               {"warnings", reading.warnings}});
  for (const auto& [name, reason] : reading.dropped) {
    json["dropped"].push_back(name);
    json["why_dropped"].push_back(reason);
  }
  return json;
}

Json recommendation_json(const std::vector<Advice>& rows, bool has_target) {
  const auto chosen = recommend(rows, has_target);
  if (!chosen) return nullptr;
  const Json row = advice_json(rows[chosen->row]);
  Json json{{"method", row["method"]},
            {"sampling", row["sampling"]},
            {"gamma", chosen->effort.gamma},
            {"alpha", row["alpha"]},
            {"basis", chosen->basis}};
  if (has_target) json.update(effort_json(chosen->effort));
  if (chosen->floor) json["floor"] = *chosen->floor;
  if (chosen->basis == "simulated")
    json.update({{"simulation", row["best"]["simulation"]}, {"iterate", row["best"]["iterate"]}});
  return json;
}

Json setup_json(const Setup& setup, const GameCase& given, const Constants& named) {
  const Algorithm& method = setup.input().method;
  Json json{{"method", method.name()},
            {"rule", method_json(method.text())},
            {"sampling", batch_json(setup.input().sampling)},
            {"schedule", name_of(given.schedule)},
            {"steps", given.steps},
            {"gamma_source", gamma_source(given)},
            {"steps_vary", setup.has_step_formula_in_k()},
            {"constants", constants_json(setup, named)},
            {"parameters", Json::object()},
            {"solutions", setup.game().solutions().set ? "many" : "one"},
            {"regularised", !setup.game().regulariser().is_zero()}};
  for (const NamedFormulas* list : {&given.method.text().parameters, &given.parameters}) {
    for (const auto& parameter : *list)
      json["parameters"][parameter.first] = setup.experiment().constants.at(parameter.first);
  }
  return json;
}

Json strategies_json(const Game& game, const Reading& reading) {
  const auto split = game.solution().begin() + game.mean_payoffs()->rows();
  Json json{{"row", Vector(game.solution().begin(), split)},
            {"column", Vector(split, game.solution().end())}};
  if (!reading.row_names.empty()) json["row_names"] = reading.row_names;
  if (!reading.column_names.empty()) json["column_names"] = reading.column_names;
  return json;
}

void add_answers(const Setup& setup, const CheckRequest& request, const CheckResult& result,
                 Json& json) {
  const double start = squared_norm(setup.experiment().start);
  const double lipschitz = setup.constants().L;
  const int runs = request.judging.runs;
  json["mean_sq_error"] = expected_json(result.error, start, runs);
  json["mean_sq_residual"] = expected_json(result.residual, start * std::pow(lipschitz, 2), runs);
  json["linear"] = !nonlinear_part(setup.experiment());
  if (result.ignores_penalty) json["ignores_penalty"] = true;
  if (result.gap) {
    const std::string& averaged = setup.input().method.text().average;
    json["mean_gap"] = expected_json(*result.gap, start * lipschitz, runs);
    json["mean_gap_of_average"] = expected_json(*result.averaged_gap, start * lipschitz, runs);
    json["average"] = averaged.empty() ? "x" : averaged;
  }
  if (result.quantity) {
    json["quantity"] = request.quantity;
    if (request.over != Statistic::last)
      json["over"] = statistic_names[static_cast<int>(request.over)];
    json["mean_quantity"] = expected_json(*result.quantity, 0, runs);
  }
}

Json objective_json(const Objective& objective) {
  Json json{{"measure", objective.is_gap ? "gap" : "error"},
            {"target", objective.target},
            {"default", objective.is_default}};
  if (!objective.other_start.empty()) json["start"] = objective.other_start;
  return json;
}

}  // namespace

std::string counterexample_path(const std::string& claim) {
  return "counterexamples/" + file_stem(claim) + ".json";
}

Json check_json(const CheckRequest& request, const CheckResult& result, const Reading& reading,
                bool saves_files) {
  Json json{{"format", current_format}};
  if (const Setup* setup = result.subject.setup()) {
    json["input"] = input_json(reading, setup->game());
    json.update(setup_json(*setup, std::get<GameCase>(request.input), result.constants));
    if (setup->game().mean_payoffs() != nullptr)
      json["strategies"] = strategies_json(setup->game(), reading);
    add_answers(*setup, request, result, json);
    json["main_claim"] = result.main_claim.empty() ? Json() : Json(result.main_claim);
  }
  json["claims"] = Json::array();
  if (result.of_conjecture) {
    json["claims"].push_back(assessment_json("conjecture", *result.of_conjecture));
    json["conjecture"] = conjecture_json(*request.conjecture);
  }
  for (const auto& [id, assessment] : result.claims) {
    Json& claim = json["claims"].emplace_back(assessment_json(id, assessment));
    if (saves_files && assessment.verdict == Verdict::violated)
      claim["counterexample"] = counterexample_path(id);
  }
  if (result.advice.empty()) return json;
  if (request.advice->target) json["target_error"] = *request.advice->target;
  if (request.advice->target_gap) json["target_gap"] = *request.advice->target_gap;
  if (result.objective) json["objective"] = objective_json(*result.objective);
  for (const Advice& advice : result.advice) json["advice"].push_back(advice_json(advice));
  json["recommendation"] =
      recommendation_json(result.advice, request.advice->target || result.objective);
  return json;
}

}  // namespace segcheck::app
