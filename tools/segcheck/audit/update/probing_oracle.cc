#include <segcheck/audit/update/probing_oracle.h>

#include <segcheck/numerics/linear_algebra.h>
#include <segcheck/numerics/tolerance.h>
#include <segcheck/support/error.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

namespace segcheck {
namespace {

/// They take 2 kB each.
constexpr int most_queries = 500'000;

/// Dense, so that whatever acts on single coordinates leaves their span.
const Matrix& basis_of(int player) {
  static const std::array<Matrix, 2> bases = [] {
    Random random(0);
    constexpr int size = ProbingOracle::player_size;
    return std::array{orthogonal_factor(random.normal_matrix(size, size)),
                      orthogonal_factor(random.normal_matrix(size, size))};
  }();
  return bases[player];
}

/// The first is that of x0. Neighbours that are equal share a bracket.
std::string sum_text(const Vector& coefficients, double gamma, double rounding, int digits) {
  const auto times = [digits](double size) {
    const std::string number = fmt::format("{:.{}g} ", size, digits);
    return number == "1 " ? "" : number;
  };
  std::string text = std::abs(coefficients[0]) <= rounding ? "" : times(coefficients[0]) + "x0";
  for (int first = 1, end = 1; first < count(coefficients); first = end) {
    const double own = coefficients[first];
    std::vector<std::string> names;
    for (; end < count(coefficients) &&
           (end == first || std::abs(coefficients[end] - own) <= rounding);
         ++end)
      names.push_back(fmt::format("g{}", end - 1));
    if (std::abs(own) <= rounding) continue;
    text +=
        fmt::format("{}{}gamma {}",
                    own < 0        ? (text.empty() ? "-" : " - ")
                    : text.empty() ? ""
                                   : " + ",
                    times(std::abs(own) / gamma),
                    names.size() == 1 ? names[0] : fmt::format("({})", fmt::join(names, " + ")));
  }
  return text.empty() ? "0" : text;
}

}  // namespace

std::shared_ptr<const Game> stand_in_game(std::vector<RegulariserBlock> regulariser) {
  constexpr int n = ProbingOracle::components;
  return std::make_shared<const Game>(
      GameData{.matrices = std::vector(n, Matrix::identity(ProbingOracle::dimension)),
               .offsets = std::vector(n, Vector(ProbingOracle::dimension)),
               .players = std::array{ProbingOracle::player_size, ProbingOracle::player_size},
               .regulariser = std::move(regulariser)});
}

Vector ProbingOracle::direction(int index, double length) const {
  Vector both;
  for (const int player : {0, 1}) {
    const Vector own =
        index < player_size
            ? column_of(basis_of(player), index)
            : scaled(1 / std::sqrt(player_size), Random(index, player).normal_vector(player_size));
    // Code in float32 then starts from the same numbers.
    for (const double entry : own) both.push_back(static_cast<float>(length * entry));
  }
  return both;
}

double ProbingOracle::length_of(int query) const {
  constexpr double short_share = 1.0 / 64;
  constexpr int spike = 19;
  const bool is_long = setting_.lengths == Lengths::equal ||
                       query == (setting_.lengths == Lengths::falling ? 0 : spike);
  return setting_.scale * (is_long ? 1 : short_share);
}

Vector ProbingOracle::start() const {
  Vector x0 = direction(0, std::min(1.0, setting_.scale));
  // A mirror step would never leave a face of a simplex.
  const Regulariser& regulariser = setting_.game->regulariser();
  if (regulariser.has_simplex()) {
    Vector inside = project(Vector(dimension));
    regulariser.mirror(inside, scaled(-1, x0));
    return inside;
  }
  return project(std::move(x0));
}

int ProbingOracle::draw() {
  return draws_.emplace_back(setting_.draws_components ? random_.below(components) : count(draws_));
}

double ProbingOracle::rounding_at(const Vector& point) const {
  return tolerance::same_point * std::max(std::min(1.0, setting_.scale), norm(point));
}

bool ProbingOracle::is_same_point(const Vector& a, const Vector& b) const {
  return norm(plus_scaled(a, -1, b)) <= rounding_at(b);
}

std::vector<int> ProbingOracle::queries_near(const Vector& point, double distance) const {
  std::vector<int> near;
  if (!all_finite(point) || !std::isfinite(distance)) return near;
  for (auto each = by_first_entry_.lower_bound(point[0] - distance);
       each != by_first_entry_.end() && each->first <= point[0] + distance; ++each) {
    const Vector& other = queries_[each->second].point;
    double square = 0;
    for (int i = 0; i < dimension && square <= distance * distance; ++i)
      square += (other[i] - point[i]) * (other[i] - point[i]);
    if (square <= distance * distance) near.push_back(each->second);
  }
  std::ranges::sort(near);
  return near;
}

Vector ProbingOracle::operator()(const Vector& point, std::optional<int> sample,
                                 double resolvent_step) {
  if (count(point) != dimension)
    throw InputError("x", fmt::format("has {} entries, but x0 has {}", point.size(), dimension));
  if (sample &&
      (*sample < 0 || *sample >= (setting_.draws_components ? components : count(draws_))))
    throw InputError("sample", "it must come from this oracle's draw()");
  for (const int near : queries_near(point, rounding_at(point))) {
    const Query& query = queries_[near];
    if (query.sample == sample && query.resolvent_step == resolvent_step) return query.value;
  }
  if (count(queries_) == most_queries)
    throw InputError("", fmt::format("the code asked for over {} values in one run", most_queries));
  if (all_finite(point)) by_first_entry_.emplace(point[0], count(queries_));
  queries_.push_back(
      {point, sample, direction(count(queries_) + 1, length_of(count(queries_))), resolvent_step});
  return queries_.back().value;
}

Regulariser ProbingOracle::regulariser_of(const Vector& v) const {
  if (count(v) == dimension) return setting_.game->regulariser();
  const std::vector<RegulariserBlock>& blocks = setting_.game->data().regulariser;
  const auto is_by_coordinate = [](const RegulariserBlock& block) {
    return block.size == 0 && block.kind != "ball" && block.kind != "simplex" &&
           block.lower.size() < 2 && block.upper.size() < 2;
  };
  if (v.empty() || !std::ranges::all_of(blocks, is_by_coordinate)) {
    throw InputError("v", fmt::format("has {} entries, and this regulariser needs all {} of x",
                                      v.size(), dimension));
  }
  return {blocks, count(v)};
}

Vector ProbingOracle::project(Vector v) const {
  regulariser_of(v).project(v);
  return v;
}

Vector ProbingOracle::prox(Vector v, double step) {
  if (!(step >= 0)) throw InputError("t", "the step of a prox must not be negative");
  has_given_prox_ = true;
  regulariser_of(v).prox(v, step);
  return v;
}

Vector ProbingOracle::mirror(Vector v, const Vector& direction) const {
  if (direction.size() != v.size()) throw InputError("g", "must have as many entries as v");
  regulariser_of(v).mirror(v, direction);
  return v;
}

std::optional<std::string> ProbingOracle::formula_of(const Vector& point, double gamma,
                                                     int digits) const {
  const double rounding = tolerance::same_point * std::max(1.0, norm(point));
  const int known = std::min(count(queries_) + 1, player_size);
  std::array<Vector, 2> parts;
  for (const int player : {0, 1}) {
    const auto first = point.begin() + static_cast<std::ptrdiff_t>(player) * player_size;
    Vector coefficients = basis_of(player).transposed() * Vector(first, first + player_size);
    if (!all_finite(coefficients) ||
        norm(Vector(coefficients.begin() + known, coefficients.end())) > rounding)
      return std::nullopt;
    coefficients.resize(known);
    parts[player] = std::move(coefficients);
  }
  const std::string first = sum_text(parts[0], gamma, rounding, digits);
  return norm(plus_scaled(parts[0], -1, parts[1])) <= rounding
             ? first
             : fmt::format("{} for the first player and {} for the second", first,
                           sum_text(parts[1], gamma, rounding, digits));
}

}  // namespace segcheck
