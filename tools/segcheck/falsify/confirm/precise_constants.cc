#include <segcheck/falsify/confirm/precise_constants.h>

#include <segcheck/exact/precision.h>
#include <segcheck/formula/as_written.h>
#include <segcheck/game/folded_plane.h>

#include <algorithm>
#include <utility>

namespace segcheck {
namespace {

using Map = BasicMatrix<Precise>;
using Numbers = std::vector<Precise>;

/// Of outcomes times the cube of the dimension: a few seconds.
constexpr double most_work = 1e5;

Map written(const Matrix& matrix) {
  Map result(matrix.rows(), matrix.cols());
  std::ranges::transform(matrix.entries(), result.column(0), as_written);
  return result;
}

Map gram_of(const Map& a) { return a.transposed() * a; }

struct Eigenpairs {
  Numbers values;
  Map vectors;
};

/// Of the symmetric part, by Jacobi's rotations. A value that is rounding beside `a` is 0.
Eigenpairs eigenpairs_of(const Map& matrix) {
  const int d = matrix.rows();
  Map a = Precise(0.5) * (matrix + matrix.transposed());
  const Precise negligible =
      tolerance::equal_with_more_digits / 1e4 * sqrt(squared_norm(matrix.entries()));
  Map vectors = Map::identity(d);
  for (bool rotated = true; std::exchange(rotated, false);) {
    for (int at = 0; at < d * d; ++at) {
      const int p = at % d;
      const int q = at / d;
      if (p >= q || !(abs(a(p, q)) > negligible / 1e3)) continue;
      const Precise theta = (a(q, q) - a(p, p)) / (2 * a(p, q));
      const Precise t = (theta < 0 ? -1 : 1) / (abs(theta) + sqrt(theta * theta + 1));
      Map rotation = Map::identity(d);
      rotation(p, p) = rotation(q, q) = 1 / sqrt(t * t + 1);
      rotation(p, q) = t * rotation(p, p);
      rotation(q, p) = -rotation(p, q);
      a = (a * rotation).transposed() * rotation;
      a(p, q) = a(q, p) = 0;
      vectors = vectors * rotation;
      rotated = true;
    }
  }
  Eigenpairs result{{}, vectors};
  for (int i = 0; i < d; ++i)
    result.values.push_back(abs(a(i, i)) <= negligible ? Precise(0) : a(i, i));
  return result;
}

Precise least_of(const Map& a) { return std::ranges::min(eigenpairs_of(a).values); }
Precise greatest_of(const Map& a) { return std::ranges::max(eigenpairs_of(a).values); }

/// The least c with `form` <= c sym(`weight`); infinite unless that is positive definite.
Precise greatest_over(const Map& form, const Map& weight) {
  auto [values, vectors] = eigenpairs_of(weight);
  if (!(std::ranges::min(values) > 0)) return INFINITY;
  for (int at = 0; at < count(values) * count(values); ++at)
    vectors.column(0)[at] /= sqrt(values[at / count(values)]);
  return greatest_of(vectors.transposed() * form * vectors);
}

/// A sum that is 0 if it is rounding beside its terms.
class Sum {
 public:
  void add(const Precise& term) {
    total_ += term;
    size_ += abs(term);
  }
  Precise value() const {
    return abs(total_) <= tolerance::equal_with_more_digits * size_ ? Precise(0) : total_;
  }

 private:
  Precise total_ = 0;
  Precise size_ = 0;
};

Precise phi(const Precise& mu) { return mu < 0 ? 4 * mu : mu; }

class WrittenGame {
 public:
  explicit WrittenGame(const Setup& setup)
      : setup_(setup), game_(setup.game()), centred_(game_), d_(game_.dimension()) {
    for (int i = 0; i < game_.size(); ++i) matrices_.push_back(written(game_.matrix(i)));
    mean_ = operator_of(whole_game(game_));
  }

  void add_curvatures(std::map<std::string, Precise>& all) const {
    std::tie(all["L"], all["mu"]) = curvature_of(mean_);
    std::map<std::pair<Vector, double>, std::pair<Precise, Precise>> known;
    Sum mu_bar;
    all["mu_min"] = INFINITY;
    for (int i = 0; i < game_.size(); ++i) {
      const std::pair key{game_.matrix(i).entries(), game_.amplitude(i)};
      if (!known.contains(key)) known[key] = curvature_of(operator_of(single(i)));
      const auto& [lipschitz, mu] = known[key];
      all["L_max"] = std::max(all["L_max"], lipschitz);
      all["L_mean"] += lipschitz / game_.size();
      all["mu_min"] = std::min(all["mu_min"], mu);
      mu_bar.add(phi(mu) / game_.size());
    }
    if (setup_.oracle() == OracleModel::noise) all["mu_bar"] = mu_bar.value();
  }

  void add_operator_constants(std::map<std::string, Precise>& all) const {
    const Map gram = gram_of(mean_.matrix);
    all["s_min"] = sqrt(least_of(gram));
    all["ell"] = greatest_over(gram, mean_.matrix);
    all["minty"] = std::max(Precise(0), greatest_over(Precise(-1) * mean_.matrix, gram));
  }

  void add_sampling_constants(std::map<std::string, Precise>& all, bool with_mu_bar) const {
    Sum mu_bar;
    Precise sigma2 = 0;
    Map mean_square(d_, d_);
    Map spread(d_, d_);
    for (const auto& [odds, sample] : setup_.experiment().sampling->support()) {
      const Precise probability = as_written(odds);
      const Drawn drawn = operator_of(sample);
      if (with_mu_bar) mu_bar.add(probability * phi(curvature_of(drawn).second));
      sigma2 += probability * squared_norm(drawn.at_solution);
      if (const auto& noise = game_.data().noise)
        sigma2 += probability * as_written(noise->sigma2) *
                  as_written(setup_.experiment().sampling->oracle_factor(sample));
      mean_square.add_scaled(probability, gram_of(drawn.matrix));
      spread.add_scaled(probability,
                        gram_of(without_rounding(drawn.matrix - mean_.matrix, mean_.matrix)));
    }
    if (setup_.oracle() != OracleModel::noise)
      all.insert({{"mu_bar", mu_bar.value()}, {"sigma2", sigma2}});
    if (!game_.is_affine()) return;
    all["ell_mean_square"] = greatest_over(mean_square, mean_.matrix);
    all["L_rms"] = sqrt(greatest_of(mean_square));
    all["delta_star"] = greatest_of(spread);
  }

 private:
  struct Drawn {
    Map matrix;
    Numbers at_solution;
    Precise amplitude = 0;
  };

  static Map without_rounding(Map a, const Map& beside) {
    const Precise negligible =
        tolerance::equal_with_more_digits * sqrt(squared_norm(beside.entries()));
    std::replace_if(
        a.column(0), a.column(0) + a.entries().size(),
        [&](const Precise& entry) { return abs(entry) <= negligible; }, Precise(0));
    return a;
  }

  Drawn operator_of(const Sample& sample) const {
    Drawn drawn{Map(d_, d_), Numbers(d_)};
    std::vector<Sum> at_solution(d_);
    for (const auto& [index, share] : sample.terms) {
      const Precise scale = as_written(sample.weight) * as_written(share);
      drawn.matrix.add_scaled(scale, matrices_[index]);
      drawn.amplitude += scale * as_written(game_.amplitude(index));
      for (int j = 0; j < d_; ++j)
        at_solution[j].add(scale * centred_.centred().residuals[index][j]);
    }
    std::ranges::transform(at_solution, drawn.at_solution.begin(), &Sum::value);
    return drawn;
  }

  /// L and mu, as docs/reference/cases.md defines them for each shape.
  std::pair<Precise, Precise> curvature_of(const Drawn& drawn) const {
    const auto norm_of = [](const Map& a) { return Precise(sqrt(greatest_of(gram_of(a)))); };
    if (game_.is_affine()) return {norm_of(drawn.matrix), least_of(drawn.matrix)};
    const Nonlinearity& term = *game_.data().nonlinearity;
    const Precise& a = drawn.amplitude;
    const Between between = setup_.input().between;
    if (acts_on_coordinates(term.shape)) {
      const Precise lowest = lowest_slope(term.shape, Between::any_two_points);
      return {
          norm_of(drawn.matrix + (a * (1 + lowest) / 2) * Map::identity(d_)) +
              abs(a) * (1 - lowest) / 2,
          least_of(drawn.matrix + std::min(a, a * as_written(lowest_slope(term.shape, between))) *
                                      Map::identity(d_))};
    }
    std::pair<Precise, Precise> result{0, INFINITY};
    for (const Map& slope : slopes_of<Precise>(term, d_, Between::any_two_points, as_written))
      result.first = std::max(result.first, norm_of(drawn.matrix + a * slope));
    for (const Map& slope : slopes_of<Precise>(term, d_, between, as_written))
      result.second = std::min(result.second,
                               least_of(without_rounding(drawn.matrix + a * slope, drawn.matrix)));
    if (is_folded_plane(term, d_) && between == Between::point_and_solution) {
      const Precise mu =
          FoldedPlane<Precise>(drawn.matrix, term, a, as_written).least(PlaneRatio::over_error);
      result.second = abs(mu) <= tolerance::equal_with_more_digits * result.first ? Precise(0) : mu;
    }
    return result;
  }

  const Setup& setup_;
  const Game& game_;
  PreciseGame<Precise> centred_;
  int d_;
  std::vector<Map> matrices_;
  Drawn mean_;
};

}  // namespace

std::map<std::string, Precise> precise_constants(const Setup& setup,
                                                 const std::vector<std::string>& wanted) {
  std::map<std::string, Precise> all;
  const DeclaredConstants& declared = setup.input().declared;
  const double cube = std::pow(setup.game().dimension(), 3);
  const Game& own = setup.game();
  if (declared.L || declared.mu || declared.L_i || declared.mu_i || cube > most_work ||
      own.solutions().set || !own.components().stores_matrices())
    return all;
  const WrittenGame game(setup);
  game.add_curvatures(all);
  // Under a regulariser the matrix may be singular, and F(x*) is not 0.
  if (own.is_affine() && own.is_plain()) game.add_operator_constants(all);
  if (own.is_plain() && !setup.sampling().relaxed &&
      setup.experiment().sampling->support_size() * cube <= most_work)
    game.add_sampling_constants(all, std::ranges::count(wanted, "mu_bar") > 0);
  std::erase_if(all, [&](const auto& each) { return std::ranges::count(wanted, each.first) == 0; });
  return all;
}

}  // namespace segcheck
