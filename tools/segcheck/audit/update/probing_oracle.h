// An oracle whose every new value is a new direction, so that each point that is asked for shows
// how it was made from x0 and the values before it.
#pragma once

#include <segcheck/game/game.h>

#include <map>
#include <optional>
#include <string>

namespace segcheck {

class ProbingOracle {
 public:
  /// Of each of the two players.
  static constexpr int player_size = 64;
  static constexpr int dimension = 2 * player_size;
  /// The n that a method's parameters see.
  static constexpr int components = 4;

  /// Values of one length would hide how a method weighs the past, as Adam's second moment does.
  /// So in some runs one value is much longer than the others: the first, or a later one.
  enum class Lengths { equal, falling, with_spike };

  struct Setting {
    /// From stand_in_game. It gives the sizes and the regulariser, and its F is never used.
    std::shared_ptr<const Game> game;
    /// The longest value is about so long in each player. So is x0, but never longer than 1.
    double scale = 1;
    /// A draw is a component's index, as a table needs. Otherwise each draw is a new sample.
    bool draws_components = false;
    Lengths lengths = Lengths::equal;
  };

  struct Query {
    Vector point;
    /// Empty for the full operator.
    std::optional<int> sample;
    Vector value;
    /// If it is not 0, the value is that of F at the resolvent of `point` with this step.
    double resolvent_step = 0;
  };

  ProbingOracle(Setting setting, Seed seed) : setting_(std::move(setting)), random_(seed) {}

  Vector start() const;
  int draw();
  bool coin(double probability) { return random_.uniform() < coins_.emplace_back(probability); }
  /// The same point and sample give the same value. Throws InputError for a point of another size,
  /// or a sample that was not drawn.
  Vector operator()(const Vector& point, std::optional<int> sample, double resolvent_step = 0);

  /// Those of the regulariser. Where that treats all coordinates alike, v may be any part of x.
  Vector project(Vector v) const;
  Vector prox(Vector v, double step);
  Vector mirror(Vector v, const Vector& direction) const;

  const Setting& setting() const { return setting_; }
  const std::vector<Query>& queries() const { return queries_; }
  /// The numbers of those within `distance` of the point, in order.
  std::vector<int> queries_near(const Vector& point, double distance) const;
  const std::vector<int>& draws() const { return draws_; }
  /// The probability of each coin that was asked for.
  const Vector& coins() const { return coins_; }
  bool has_given_prox() const { return has_given_prox_; }
  /// To within the rounding of a short run in float32.
  bool is_same_point(const Vector& a, const Vector& b) const;

  /// Such as "x0 - 0.25 gamma (g0 + g1)", where g0 is the first query's value. Empty if it is no
  /// combination of those. It needs equal lengths at the scale 1, and no regulariser.
  std::optional<std::string> formula_of(const Vector& point, double gamma, int digits) const;

 private:
  Vector direction(int index, double length) const;
  double length_of(int query) const;
  Regulariser regulariser_of(const Vector& v) const;
  double rounding_at(const Vector& point) const;

  Setting setting_;
  Random random_;
  std::vector<int> draws_;
  std::vector<Query> queries_;
  std::multimap<double, int> by_first_entry_;
  Vector coins_;
  bool has_given_prox_ = false;
};

std::shared_ptr<const Game> stand_in_game(std::vector<RegulariserBlock> regulariser);

}  // namespace segcheck
