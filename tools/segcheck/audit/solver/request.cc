// A request as a case, and back.
#include <segcheck/audit/solver/model.h>

#include <segcheck/audit/audited_sampling.h>
#include <segcheck/game/standard_games.h>
#include <segcheck/method/program.h>
#include <segcheck/support/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace segcheck {

GameCase case_of(const AuditRequest& request) {
  require_audited(request.sampling);
  GameData data{
      .matrices = request.matrices, .offsets = request.offsets, .regulariser = request.regulariser};
  if (request.players[0] + request.players[1] == count(request.x0)) data.players = request.players;
  GameCase input{game_with_one_solution(std::move(data)),
                 request.x0,
                 request.method,
                 request.sampling,
                 request.gamma,
                 request.alpha,
                 request.schedule,
                 request.steps};
  for (const auto& [name, formula] : request.method.text().parameters) {
    if (request.parameters.contains(name))
      input.parameters.emplace_back(name,
                                    SourceText{fmt::format("{}", request.parameters.at(name))});
  }
  return input;
}

AuditRequest request_for(const GameCase& input, std::array<int, 2> players, int runs, Seed seed) {
  const Setup setup(input);
  require_audited(setup.input().sampling);
  if (input.game->solutions().set || input.game->data().matrices.empty())
    throw InputError("game", "a solver's request has matrices, and one solution");
  if (setup.has_step_formula_in_k() || !input.game->is_affine() || input.game->data().noise)
    throw InputError("",
                     "it cannot be audited: that needs an affine game with no oracle noise, and "
                     "steps that are numbers");
  Constants parameters;
  for (const auto& [name, formula] : input.method.text().parameters)
    parameters[name] = setup.experiment().constants.at(name);
  const GameConstants& c = setup.constants();
  return {input.game->data().matrices,
          input.game->data().offsets,
          players,
          input.x0,
          input.method,
          setup.input().sampling,
          setup.gamma(),
          setup.alpha(),
          input.schedule,
          input.steps,
          runs,
          seed,
          c.L_i,
          c.mu_i,
          c.L,
          c.mu,
          setup.rho_tilde(),
          parameters,
          input.game->data().regulariser};
}

GameCase with_size(GameCase input, int size) {
  const GameData& from = input.game->data();
  const Vector odds = std::exchange(input.sampling.probabilities, {});
  GameData data{
      .matrices = {}, .offsets = {}, .players = from.players, .regulariser = from.regulariser};
  for (int i = 0; i < size; ++i) {
    data.matrices.push_back(from.matrices[i % 2]);
    data.offsets.push_back(from.offsets[i % 2]);
    if (!odds.empty()) input.sampling.probabilities.push_back(odds[i % 2] * count(odds) / size);
  }
  input.game = game_with_one_solution(data);
  return input;
}

GameCase judged_case(const AuditRequest& request) {
  const GameCase input = case_of(request);
  const int n = count(request.matrices);
  const Vector& odds = request.sampling.probabilities;
  bool tiled =
      n > 2 && n % 2 == 0 && request.steps == 1 && request.method.program().tables == 0 &&
      std::ranges::count(request.method.program().free_names(), "n") == 0 &&
      sampling_kind(request.sampling.kind).batch == SamplingKind::Batch::with_replacement &&
      (odds.empty() || count(odds) == n);
  for (int i = 2; tiled && i < n; ++i) {
    tiled = request.matrices[i].entries() == request.matrices[i % 2].entries() &&
            request.offsets[i] == request.offsets[i % 2] &&
            (odds.empty() || odds[i] == odds[i % 2]);
  }
  return tiled ? with_size(input, 2) : input;
}

}  // namespace segcheck
