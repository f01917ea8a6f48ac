// The requests of one audit.
#include <segcheck/audit/solver/model.h>

#include <segcheck/audit/audited_sampling.h>
#include <segcheck/audit/solver/model_steps.h>
#include <segcheck/game/standard_games.h>
#include <segcheck/numerics/linear_algebra.h>
#include <segcheck/support/error.h>

#include <algorithm>
#include <numeric>

namespace segcheck {
namespace {

/// The most outcomes a step for a long run, whose exact moments pass through each of them.
constexpr double most_long_run_branches = 40;

/// A larger batch gets fewer steps in proportion, since each costs the solver more.
constexpr int largest_batch_at_full_budget = 128;
/// Above it, a support of distinct members is slow to list, so the games are made too large for
/// that.
constexpr int largest_listed_batch = 64;

/// A method with a very short step of its own gets no longer runs than this.
constexpr double longest_threshold = 1000;

/// The shape and the units of a game that is put to the solver.
struct Probe {
  /// The number of components.
  int size;
  std::array<int, 2> players;
  /// The unit of the matrices.
  double scale = 1;
  /// The unit of x.
  double length = 1;
};

/// A request on unequal components, which takes as many runs as its share of the budget buys.
struct RandomRuns {
  Steps steps;
  double share;
  /// Whether it is kept small enough for its paths to be listed.
  bool is_listed = false;
};

/// As RandomRuns::steps, it asks for enough to make a decreasing schedule decrease.
constexpr Steps until_it_decreases = 0;

class Planner {
 public:
  explicit Planner(const AuditOptions& options)
      : options_(options),
        kind_(sampling_kind(options.sampling)),
        random_(derive_seed(options.seed, "audit")) {
    require_audited({options.sampling});
  }

  std::vector<AuditRequest> plan() {
    add_fixed_runs();
    // The rest is shared out, less a little for making a failure smaller.
    for (const AuditRequest& request : requests_) remaining_ -= request.steps * request.runs;
    remaining_ = remaining_ * largest_batch_at_full_budget /
                 std::max(options_.batch, largest_batch_at_full_budget);
    add_random({.size = 2, .players = {1, 1}}, {.steps = 1, .share = 0.003, .is_listed = true});
    add_random({.size = 3, .players = {2, 1}, .scale = 1e3, .length = 1e-2},
               {.steps = 2, .share = 0.007, .is_listed = true});
    add_random({.size = 3, .players = {1, 1}}, {.steps = 3, .share = 0.33, .is_listed = true});
    const bool tiled = kind_.batch == Batch::with_replacement &&
                       options_.batch <= largest_listed_batch &&
                       paths(options_.batch + 1, 1) > most_listed_paths;
    constexpr double tiled_share = 0.03;
    if (tiled) add_tiled(tiled_share);
    add_random({.size = 5, .players = {2, 3}, .scale = 1e-3, .length = 1e2},
               {.steps = 2, .share = tiled ? 0.09 : 0.12, .is_listed = true});
    add_random({.size = 2, .players = {1, 2}, .scale = 1e2, .length = 1e3},
               {.steps = 3, .share = 0.08, .is_listed = true});
    add_random({.size = 300, .players = {4, 3}, .scale = 1e-2, .length = 1e-3},
               {.steps = 1, .share = 0.08, .is_listed = true});
    add_random({.size = 4, .players = {1, 1}, .scale = 1e3}, {.steps = 14, .share = 0.07});
    add_random({.size = 3, .players = {1, 1}, .scale = 1e-3}, {.steps = 50, .share = 0.07});
    add_random({.size = 2, .players = {1, 1}}, {.steps = until_it_decreases, .share = 0.09});
    constexpr double long_memory_share = 0.1;
    add_long_memory(long_memory_share);
    const int past_two_batches = 2 * options_.batch + 1;
    add_marked(past_two_batches, {.steps = kind_.by_epoch ? 3 : 2, .share = 0.03});
    const int more_than_a_byte_counts = std::max(300, 5 * options_.batch / 2);
    add_marked(more_than_a_byte_counts, {.steps = 1, .share = 0.01});
    return requests_;
  }

 private:
  using Odds = SamplingKind::Odds;
  using Batch = SamplingKind::Batch;
  /// With equal components a run is fixed. If they are also centred, x* is 0.
  enum class Likeness { unequal, equal, equal_and_centred };

  /// The fewest components that leave a draw any choice.
  int least_size() const {
    return kind_.batch != Batch::distinct
               ? 2
               : options_.batch + (options_.batch > largest_listed_batch ? 3 : 1);
  }

  std::array<int, 2> players_of(const Probe& probe) const {
    const int half = (probe.players[0] + probe.players[1] + 1) / 2;
    const auto [first, second] = options_.equal_players ? std::array{half, half} : probe.players;
    const int least = options_.regulariser == "simplex" ? 2 : 1;
    return {std::max(first, least), std::max(second, least)};
  }

  /// [[A, B], [-B', C]] with A and C within `variety` of I, and B near `coupling`.
  Matrix component(std::array<int, 2> players, double variety, const Matrix& coupling) {
    const auto curved = [&](int size) {
      Matrix block = symmetric_part(random_.normal_matrix(size, size));
      block = (variety / spectral_norm(block) * random_.uniform(0.5, 1)) * block;
      block.shift_diagonal(1);
      return block;
    };
    const Matrix a = curved(players[0]);
    const Matrix c = curved(players[1]);
    return min_max_matrix(a,
                          coupling + (0.5 * variety / std::sqrt(players[0])) *
                                         random_.normal_matrix(players[0], players[1]),
                          c);
  }

  SamplingSpec sampling(int n, bool equal) {
    SamplingSpec spec{options_.sampling, options_.batch};
    Vector odds(n, 1);
    // Weights multiply over a batch, so a large batch gets milder odds.
    for (int i = 0; i < n && !equal; ++i)
      odds[i] = std::exp((i % 2 == 0 ? 1 : -1) * random_.uniform(0.2, 0.5) / options_.batch);
    const Vector shares = scaled(1 / (n * mean(odds)), odds);
    if (kind_.odds == Odds::of_a_draw) spec.probabilities = shares;
    // ISWOR takes a fixed step only if its one component all but surely joins.
    for (int i = 0; i < n && kind_.odds == Odds::of_joining; ++i)
      spec.probabilities.push_back(equal ? 1 - 0x1p-42 : odds[i] / (1 + odds[i]));
    if (kind_.odds == Odds::of_a_subset) {
      spec.table.push_back({{}, 0.25, 1});
      for (int i = 0; i < n; ++i) {
        spec.table[0].subset.push_back(i);
        spec.table.push_back({{i}, 0.75 * shares[i], 1 / (n * shares[i])});
      }
    }
    return spec;
  }

  GameCase build(Probe probe, Likeness likeness) {
    const bool equal = likeness != Likeness::unequal;
    const bool centred = likeness == Likeness::equal_and_centred;
    probe.players = players_of(probe);
    if (options_.regulariser == "simplex") probe.length = 1;
    const int d = probe.players[0] + probe.players[1];
    const bool by_components = oracle_model_of(options_.method) == OracleModel::components;
    const double variety = equal ? 0.1 : by_components ? 0.4 : 0.2;
    constexpr double coupling_norm = 0.7;
    Matrix coupling = random_.normal_matrix(probe.players[0], probe.players[1]);
    coupling = (coupling_norm / spectral_norm(coupling)) * coupling;
    const Vector shared =
        scaled(centred ? 0 : probe.scale * probe.length, random_.normal_vector(d));
    GameData data;
    for (int i = 0; i < probe.size; ++i) {
      // Unequal L_i tell importance from uniform sampling; under the noise model they would only
      // shrink the step.
      const double size = equal || !by_components ? 1 : std::array{1.0, 2.2, 0.6}[i % 3];
      const Matrix matrix = (probe.scale * size) * component(probe.players, variety, coupling);
      data.matrices.push_back(equal && i > 0 ? data.matrices[0] : matrix);
      Vector noise = random_.normal_vector(d);
      noise = scaled(
          (i % 2 == 0 ? 1 : -1) * random_.uniform(1, 2) / std::copysign(norm(noise), noise[0]),
          noise);
      data.offsets.push_back(plus_scaled(shared, equal ? 0 : probe.scale * probe.length, noise));
    }
    return case_on(std::move(data), probe, equal);
  }

  GameCase case_on(GameData data, const Probe& probe, bool equal) {
    data.players = probe.players;
    GameCase input{
        game_with_one_solution(std::move(data)), {}, options_.method, sampling(probe.size, equal)};
    const Vector direction = random_.normal_vector(input.game->dimension());
    input.x0 = plus_scaled(input.game->solution(), 2 * probe.length / norm(direction), direction);
    input.schedule = options_.schedule;
    const Setup defaults(input);
    // Steps other than the defaults show a solver that ignores them. The corollaries fix alpha.
    input.gamma = defaults.gamma() * random_.uniform(0.8, 1);
    const bool varies = options_.schedule == StepRule::constant && requests_.size() % 3 == 1;
    input.alpha = options_.alpha.value_or(defaults.alpha() * (varies ? 0.6 : 1));
    return input;
  }

  /// One player's block. It binds at once, and moves `x0` into its domain if it must.
  RegulariserBlock block_at(std::span<double> x0, const Probe& probe, double gamma) {
    RegulariserBlock block{options_.regulariser, static_cast<int>(x0.size())};
    if (block.kind == "l1") block.weight = 0.3 * probe.scale * probe.length;
    if (block.kind == "l2") block.weight = 0.5 * probe.scale;
    if (block.kind == "ball") block.radius = 1.01 * norm(Vector(x0.begin(), x0.end()));
    if (block.kind == "simplex") {
      for (double& entry : x0) entry = random_.uniform(0.1, 1);
      const double sum = std::accumulate(x0.begin(), x0.end(), 0.0);
      for (double& entry : x0) entry /= sum;
    }
    for (int i = 0; block.kind == "box" && i < block.size; ++i) {
      // A coordinate that is left room still shows the draws.
      const double room =
          (boxed_++ % 2 == 0 ? gamma * probe.scale * random_.uniform(0.05, 0.5) : 100) *
          probe.length;
      block.lower.push_back(x0[i] - room);
      block.upper.push_back(x0[i] + room);
    }
    return block;
  }

  void add_regulariser(GameCase& input, const Probe& probe) {
    GameData data = input.game->data();
    const auto first = static_cast<std::size_t>(data.players.value()[0]);
    data.regulariser = {block_at(std::span(input.x0).first(first), probe, *input.gamma),
                        block_at(std::span(input.x0).subspan(first), probe, *input.gamma)};
    input.game = game_with_one_solution(std::move(data));
  }

  /// The user's own method, or the user's own alpha, may be unstable at these steps.
  bool diverges(const GameCase& input) const {
    if (options_.method.is_built_in() && !options_.alpha) return false;
    const Setup setup(input);
    Random random(0);
    const double reach = norm(setup.experiment().start) +
                         std::sqrt(setup.constants().sigma2_us) / setup.constants().L;
    return !(norm(ModelSteps(correct_model(setup), setup.game())
                      .simulate(setup.experiment().start, random)) < 100 * reach);
  }

  struct Amount {
    Steps steps;
    Steps runs;
  };

  void add(GameCase input, const Probe& probe, Amount amount) {
    input.steps = amount.steps;
    if (options_.regulariser != "free") add_regulariser(input, probe);
    while (input.steps > 1 && diverges(input)) input.steps /= 2;
    requests_.push_back(request_for(input, players_of(probe),
                                    static_cast<int>(std::clamp<Steps>(amount.runs, 1, 1'000'000)),
                                    random_.below(1 << 30)));
  }

  void add_fixed_runs() {
    const int n = kind_.odds == Odds::of_joining ? 1 : least_size();
    struct BriefRun {
      Probe probe;
      Steps steps;
    };
    const std::vector<BriefRun> brief{
        {.probe = {.size = n, .players = {1, 1}}, .steps = 1},
        {.probe = {.size = n, .players = {2, 2}}, .steps = 1},
        {.probe = {.size = n, .players = {1, 2}}, .steps = 2},
        {.probe = {.size = n, .players = {3, 2}, .scale = 1e-3, .length = 1e-3}, .steps = 3},
        {.probe = {.size = n, .players = {2, 1}, .scale = 1e3, .length = 1e3}, .steps = 4},
        {.probe = {.size = n, .players = {1, 1}, .scale = 1e-3, .length = 1e3}, .steps = 5},
        {.probe = {.size = n, .players = {6, 6}, .scale = 1e3, .length = 1e-3}, .steps = 9}};
    for (const auto& [probe, steps] : brief) {
      GameCase input = build(probe, Likeness::equal);
      // A step near the theorem's limit shows a solver that caps it at the default.
      if (steps == 2) input.gamma = 0.99 * Setup(input).admissible_step();
      add(input, probe, {.steps = steps, .runs = 2});
    }

    // With x* = 0 a float keeps its digits as the error falls. The lengths lie on both sides of
    // 1 / rho-tilde, where the schedule starts to decrease, and are odd and even.
    const Probe probe{.size = n, .players = {2, 2}};
    GameCase input = build(probe, Likeness::equal_and_centred);
    const double threshold = std::min(1 / Setup(input).rho_tilde(), longest_threshold);
    const auto below = static_cast<Steps>(0.98 * threshold);
    const auto above = static_cast<Steps>(1.02 * threshold) + 1;
    for (const Steps steps : {below, above, above + 1, 2 * above + 1})
      add(input, probe, {.steps = steps, .runs = steps == above ? 2 : 1});
    constexpr double late_threshold = 1800;
    *input.gamma *= threshold / late_threshold;
    add(input, probe, {.steps = 2500, .runs = 1});
    add(build(probe, Likeness::equal), probe, {.steps = 300, .runs = 1});
  }

  /// At most so many, on a game of n components.
  double paths(int n, Steps steps) {
    const auto own = make_sampling(sampling(n, /*equal=*/true), Vector(n, 1));
    const bool is_ordered = own->epochs() && own->epochs()->order == Epochs::Order::fixed;
    return paths_of(options_.method, is_ordered ? 1 : own->support_size(), -1, steps);
  }

  Steps steps_in(double share) const {
    return static_cast<Steps>(share * static_cast<double>(remaining_));
  }

  /// A large batch can be listed only on fewer components than it has members, where it cannot be
  /// drawn without replacement. Copies of two components make room for that mistake; see
  /// `judged_case`.
  void add_tiled(double share) {
    const Probe probe{.size = 2, .players = {1, 1}};
    add(with_size(build(probe, Likeness::unequal), 2 * options_.batch), probe,
        {.steps = 1, .runs = steps_in(share)});
  }

  /// With so small a step a run forgets none of its draws, so draws that recur far apart widen
  /// the spread of its last iterate.
  void add_long_memory(double share) {
    Probe probe{.size = least_size() + 4, .players = {2, 2}};
    while (probe.size > least_size() && paths(probe.size, 1) > most_long_run_branches) --probe.size;
    GameCase input = build(probe, Likeness::unequal);
    // A larger budget buys both longer runs and more of them.
    constexpr double usual_steps = 640;
    constexpr double usual_budget = 1e5;
    constexpr Steps least_runs = 12;
    const auto wanted = static_cast<Steps>(
        usual_steps *
        std::sqrt(std::max(1.0, static_cast<double>(options_.budget) / usual_budget)));
    const Steps steps = std::min(wanted, steps_in(share) / least_runs);
    // Near x*, so that the error is nearly all noise.
    input.x0 = plus_scaled(scaled(0.999, input.game->solution()), 0.001, input.x0);
    *input.gamma *= std::min(1.0, 0.1 / (Setup(input).rho_tilde() * static_cast<double>(steps)));
    add(input, probe, {.steps = steps, .runs = steps_in(share) / steps});
  }

  /// F_i(x) = x + marks, so that each coordinate of a short run from x* counts its draws from one
  /// set of components. That shows a set that is left out, however large the batch.
  void add_marked(int n, RandomRuns wanted) {
    if (kind_.batch == Batch::any_size) return;
    const int tail = n - std::max(1, n % options_.batch);
    GameData data{std::vector(n, Matrix::identity(4)), {}};
    for (int i = 0; i < n; ++i) {
      const auto mark = [](bool is_member) { return is_member ? 1.0 : 0.0; };
      data.offsets.push_back({mark(i >= tail), mark(i == 0 || i >= 256),
                              mark(i >= std::min(128, n / 2)), mark(i % 2 == 0)});
    }
    const Probe probe{.size = n, .players = {2, 2}};
    GameCase input = case_on(std::move(data), probe, /*equal=*/false);
    // A method that divides by F would magnify its rounding at x*.
    if (!options_.method.program().first_map()) input.x0 = input.game->solution();
    // A fixed order shows all in one run, if that run passes through the whole epoch.
    const Steps steps = paths(n, 1) == 1 ? n / options_.batch + 2 : wanted.steps;
    const Steps least_runs = options_.batch > largest_batch_at_full_budget ? 300 : 1;
    add(input, probe,
        {.steps = steps, .runs = std::max(steps_in(wanted.share) / steps, least_runs)});
  }

  void add_random(Probe probe, RandomRuns wanted) {
    Steps steps = wanted.steps;
    const int largest_size = kind_.batch == Batch::any_size ? 7 : std::max(400, least_size());
    probe.size = std::min(probe.size + least_size() - 2, largest_size);
    const auto too_many = [&] {
      return wanted.is_listed ? paths(probe.size, steps) > most_listed_paths
                              : paths(probe.size, 1) > most_long_run_branches;
    };
    while (probe.size > least_size() && too_many()) --probe.size;
    while (wanted.is_listed && steps > 1 && too_many() && paths(probe.size, 1) <= most_listed_paths)
      --steps;
    const GameCase input = build(probe, Likeness::unequal);
    const Steps allowed = steps_in(wanted.share);
    if (steps == until_it_decreases) {
      constexpr Steps least_runs = 8;
      constexpr double least_steps = 150;
      const double past_threshold = 1.3 / Setup(input).rho_tilde();
      steps =
          std::min(allowed / least_runs, static_cast<Steps>(std::max(least_steps, past_threshold)));
    }
    add(input, probe, {.steps = steps, .runs = allowed / steps});
  }

  const AuditOptions& options_;
  const SamplingKind& kind_;
  Random random_;
  int boxed_ = 0;
  Steps remaining_ = options_.budget;
  std::vector<AuditRequest> requests_;
};

}  // namespace

std::vector<AuditRequest> plan_requests(const AuditOptions& options) {
  if (options.batch < 1 || options.batch > largest_audited_batch)
    throw InputError("batch",
                     "the audit takes batches from 1 to " + std::to_string(largest_audited_batch));
  if (options.alpha && !(*options.alpha > 0 && *options.alpha <= 4))
    throw InputError("alpha", "must be above 0, and at most 4");
  if (options.budget < 20'000 || options.budget > 100'000'000)
    throw InputError("budget", "must be from 20000 to 100000000 solver steps");
  if (sets_own_steps(options.schedule)) {
    throw InputError("schedule", "the audit takes constant or decreasing");
  }
  if (std::ranges::count(regulariser_kinds(), options.regulariser) == 0)
    throw InputError("regulariser", "must be box, ball, simplex, l1, l2 or free");
  return Planner(options).plan();
}

}  // namespace segcheck
