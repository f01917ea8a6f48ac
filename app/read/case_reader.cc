#include "read/case_reader.h"

#include "read/class_reader.h"
#include "read/conjecture_reader.h"
#include "read/game_reader.h"
#include "read/letter_case.h"
#include "read/method_reader.h"

#include <segcheck/game/standard_games.h>
#include <segcheck/method/parameters.h>
#include <segcheck/numerics/linear_algebra.h>
#include <segcheck/numerics/tolerance.h>
#include <segcheck/support/limits.h>

#include <fmt/format.h>

namespace segcheck::app {
namespace {

DeclaredConstants declared_from(const Node& node, int n) {
  // An audit request also states rho_tilde, which always follows from the rest.
  node.with_keys({"L_i", "mu_i", "L", "mu", "delta", "sigma2", "rho_tilde"});
  const auto each = [&](const char* key) -> std::optional<Vector> {
    const auto found = node.find(key);
    if (!found) return std::nullopt;
    return found->json().is_array() ? found->vector() : Vector(n, found->number());
  };
  return {each("L_i"),
          each("mu_i"),
          node.optional_number("L"),
          node.optional_number("mu"),
          node.optional_number("delta"),
          node.optional_number("sigma2")};
}

void read_step(const std::optional<Node>& node, std::optional<double>& number,
               std::optional<SourceText>& formula) {
  if (!node) return;
  if (node->json().is_string() && !parse_number(node->text())) {
    formula = formula_from(*node);
  } else {
    number = node->number();
  }
}

/// A data table has remedies of its own for a game that is too ill-conditioned.
std::shared_ptr<Game> game_of(LoadedGame& loaded) {
  const Reading& reading = loaded.reading;
  try {
    return std::make_shared<Game>(std::move(loaded.data));
  } catch (const SingularGame& error) {
    if (reading.may_be_payoffs) throw SingularGame("", std::string(error.what()) + payoffs_hint);
    if (reading.target.empty()) throw;
    throw InputError("", std::string("the regression is singular, or too nearly so: its features "
                                     "depend on each other or differ too much in size. Give ") +
                             (reading.is_standardised ? "--ridge 1"
                              : reading.ridge < 1     ? "--standardise and --ridge 1"
                                                      : "--standardise"));
  }
}

/// Only a sampling that knows its own moments can do without a large table's matrices.
bool needs_matrices(const Node& root, const SamplingSpec& sampling, int rows) {
  return root.find("conjecture") ||
         make_sampling(sampling, Vector(rows, 1))->relaxation() == nullptr;
}

CaseFile game_case_from(const Node& root, const Path& folder, std::optional<GameFile> opened = {}) {
  root.with_keys({"format", "note", "game", "x0", "method", "sampling", "gamma", "alpha",
                  "schedule", "steps", "constants", "parameters", "runs", "seed", "conjecture",
                  "quantity", "over"});
  LoadedGame loaded = game_from_json(root["game"], folder, std::move(opened));
  const SamplingSpec sampling =
      root.find("sampling") ? sampling_from(root["sampling"]) : SamplingSpec{};
  if (loaded.data.table && needs_matrices(root, sampling, loaded.reading.rows))
    loaded.data = with_matrices(std::move(loaded.data));
  GameCase input{.game = game_of(loaded), .x0 = {}, .sampling = sampling};
  const bool has_defaults =
      root["game"].find("file") || root["game"].find("features") || root["game"].find("payoffs");
  if (root.find("x0") || !has_defaults) {
    input.x0 = root["x0"].vector();
  } else {
    input.x0 = loaded.x0.value_or(input.game->default_start());
  }
  if (root.find("steps") || !has_defaults)
    input.steps = root["steps"].integer(
        0, root.find("conjecture") ? limits::conjecture_steps : limits::steps);
  if (const auto method = root.find("method")) input.method = method_from(*method, folder);
  if (const auto parameters = root.find("parameters"))
    input.parameters = parameters_from(*parameters);
  if (const auto schedule = root.find("schedule"))
    input.schedule = step_rule_named(schedule->text(), schedule->place());
  if (const auto constants = root.find("constants"))
    input.declared = declared_from(*constants, input.game->size());
  read_step(root.find("gamma"), input.gamma, input.gamma_formula);
  read_step(root.find("alpha"), input.alpha, input.alpha_formula);
  return {input, std::nullopt, loaded.reading, root.find("quantity") ? root["quantity"].text() : "",
          static_cast<Statistic>(root.find("over") ? root["over"].choice(statistic_names) : 0)};
}

double nonnegative(const Node& node) {
  if (node.number() < 0) node.fail("must not be negative");
  return node.number();
}

ChainCase chain_from(const Node& root) {
  const Node node = root.with_keys({"format", "note", "chain", "steps"})["chain"];
  node.with_keys({"points", "transitions", "G", "start", "A", "B", "C", "D1", "D2", "rho"});
  const Matrix points = node["points"].matrix().transposed();
  const int size = points.cols();
  if (size > 100) node["points"].fail("a chain may have at most 100 points");
  ChainCase chain{{},
                  node["transitions"].matrix(),
                  Vector(size),
                  {nonnegative(node["A"]), nonnegative(node["B"]), nonnegative(node["C"]),
                   nonnegative(node["D1"]), nonnegative(node["D2"]), nonnegative(node["rho"])},
                  node.find("start") ? static_cast<int>(node["start"].integer(0, size - 1)) : 0,
                  root["steps"].integer(1, 10'000)};
  if (node.find("G")) chain.g = node["G"].vector();
  if (count(chain.g) != size || smallest(chain.g) < 0)
    node["G"].fail("needs one nonnegative number for each point");
  if (chain.transitions.rows() != size || chain.transitions.cols() != size)
    node["transitions"].fail(fmt::format("must be {0} by {0}", size));
  for (int s = 0; s < size; ++s) {
    chain.points.push_back(column_of(points, s));
    const Vector row = column_of(chain.transitions.transposed(), s);
    if (smallest(row) < 0 || std::abs(size * mean(row) - 1) > tolerance::transition_sum)
      node["transitions"].items()[s].fail("the probabilities must be nonnegative and sum to 1");
  }
  return chain;
}

RecursionCase recursion_from(const Node& root) {
  const Node node = root.with_keys({"format", "note", "recursion", "steps"})["recursion"];
  node.with_keys({"a", "c", "h", "r0"});
  return {{nonnegative(node["a"]), nonnegative(node["c"]), nonnegative(node["h"])},
          nonnegative(node["r0"]),
          root["steps"].integer(0, 10'000'000)};
}

/// A flag replaces the choices that go with the one it changes.
void apply_overrides(Document& document, Json overrides) {
  Json& json = document.json;
  // --payoffs says how to read a file, and must not take the place of a matrix.
  const Json::json_pointer payoffs("/game/payoffs");
  if (json.contains(payoffs) && json[payoffs].is_array() && overrides.contains(payoffs))
    overrides["game"].erase("payoffs");
  std::erase_if(document.places, [&](const auto& place) {
    return overrides.contains(place.first.substr(0, place.first.find_first_of(".[")));
  });
  if (overrides.contains("sampling") && json.contains("sampling")) {
    Json& sampling = json["sampling"];
    if (sampling.is_string()) sampling = {{"kind", sampling}};
    const Json kind = overrides["sampling"].value("kind", Json());
    if (sampling.is_object() && kind.is_string() &&
        folded(kind.get<std::string>()) != folded(sampling.value("kind", Json("uniform")).dump())) {
      sampling.erase("probabilities");
      sampling.erase("table");
    }
  }
  json.merge_patch(overrides);
}

CaseFile any_case_from(const Node& root, const Path& folder, std::optional<GameFile> opened) {
  root.require_known_format();
  if (root.find("chain")) return {chain_from(root)};
  if (root.find("recursion")) return {recursion_from(root)};
  if (!root.find("points")) return game_case_from(root, folder, std::move(opened));
  const auto points = std::make_shared<const PointSet>(point_set_from(root));
  return {RecursionCase(), {}, {}, points->problem.quantity, points->problem.over, points};
}

}  // namespace

SamplingSpec sampling_from(const Node& node) {
  if (node.json().is_string()) return {sampling_named(node.text(), node.place())};
  node.with_keys({"kind", "batch", "probabilities", "table"});
  SamplingSpec spec;
  if (const auto kind = node.find("kind")) spec.kind = sampling_named(kind->text(), kind->place());
  if (const auto batch = node.find("batch");
      batch && batch->json().is_string() && !parse_number(batch->text())) {
    spec.batch_formula = batch->text();
    parse_formula({spec.batch_formula, batch->place()});
  } else if (batch) {
    spec.batch = static_cast<int>(batch->integer(1, limits::batch));
  }
  if (const auto probabilities = node.find("probabilities"))
    spec.probabilities = probabilities->vector();
  for (const Node& row : node.find("table") ? node["table"].items() : std::vector<Node>()) {
    row.with_keys({"subset", "probability", "weight"});
    spec.table.push_back(
        {{}, row["probability"].number(), row.optional_number("weight").value_or(1)});
    for (const Node& index : row["subset"].items())
      spec.table.back().subset.push_back(static_cast<int>(index.integer(0, limits::components)));
  }
  return spec;
}

std::string sampling_named(const std::string& word, const std::string& place) {
  return folded(word) == "bnice" ? "nice" : sampling_kinds()[choose(word, sampling_kinds(), place)];
}

StepRule step_rule_named(const std::string& word, const std::string& place) {
  return static_cast<StepRule>(choose(word, step_rule_names(), place));
}

Case case_from_json(const Node& root) {
  if (root.find("points")) root.fail("only check takes a point set");
  return any_case_from(root, {}, std::nullopt).input;
}

CaseFile read_case(const Source& source, const Json& overrides,
                   const std::optional<Algorithm>& method) {
  const Path path = source.name;
  std::optional<GameFile> opened =
      source.text ? GameFile{.path = path, .format = GameFile::Format::json, .text = *source.text}
                  : in_file(path, [&] { return open_game_file(path); });
  const bool is_json = opened->format == GameFile::Format::json;
  Document document =
      is_json ? in_file(path, [&] { return with_usual_keys(parse_document(opened->text)); })
              : Document{};
  Json& json = document.json;
  const bool bare_game =
      !is_json || json.contains("matrices") || json.contains("payoffs") ||
      (json.is_array() && overrides.contains(Json::json_pointer("/game/payoffs")));
  if (!bare_game) opened.reset();
  if (bare_game) document = {{{"game", {{"file", path.string()}}}}};
  const Path folder = bare_game ? Path() : path.parent_path();
  if (json.contains("points") && (method || overrides.size() > overrides.count("steps")))
    throw InputError(
        path.string(),
        "a point set holds the run of its own method and step alone, so no flag can change those");
  if (json.is_object()) apply_overrides(document, overrides);
  if (json.is_object() && method) json["method"] = nullptr;
  try {
    CaseFile file = any_case_from(document.root(), folder, std::move(opened));
    if (auto* input = std::get_if<GameCase>(&file.input); input != nullptr && method)
      input->method = *method;
    if (const auto conjecture = document.root().find("conjecture")) {
      file.conjecture = conjecture_from_json(*conjecture, folder);
      if (file.conjecture->operators == Conjecture::Operators::pairwise && !file.points)
        std::get<GameCase>(file.input).between = Between::any_two_points;
    }
    return file;
  } catch (const InputError& error) {
    if (std::string_view(error.what()).starts_with(path.string() + ": ")) throw;
    throw InputError(path.string(), error.what());
  }
}

AuditRequest request_from_json(const Node& root) {
  root.require_known_format();
  const auto input = std::get<GameCase>(game_case_from(root, {}).input);
  if (!input.game->data().players) throw InputError("game.players", "this key is missing");
  return request_for(input, *input.game->data().players,
                     static_cast<int>(root["runs"].integer(1, limits::runs)),
                     root["seed"].integer(0, INT32_MAX));
}

}  // namespace segcheck::app
