// The rows of one run's tables.
#pragma once

#include <segcheck/game/game.h>
#include <segcheck/method/instruction.h>

#include <functional>

namespace segcheck {

/// What the terms of a RowWrite read. Points are in plain coordinates.
struct RowSources {
  const Game& game;
  std::function<const double*(int value)> vector;
  std::function<double(int scalar)> scalar;
  int first_player_size = 0;
  /// For the oracle noise of each F_j that is computed here. It may be null if the game has none.
  Random* noise = nullptr;
  /// If it is set, it gives F_j in place of the game.
  std::function<Vector(int j, const Vector& point)> component{};
};

class Tables {
 public:
  Tables() = default;
  Tables(int tables, const Game& game);

  void read(const RowRead& read, const Sample& sample, double* result) const;
  /// `sample` is null for every row. `mean` receives that of the table's rows afterwards.
  void write(const RowWrite& write, const Sample* sample, const RowSources& sources, double* mean);

 private:
  struct Table {
    /// One column for each row.
    Matrix rows;
    /// Since its mean was last summed afresh, which keeps rounding from piling up.
    int writes = 0;
  };

  void compute_row(const RowWrite& write, const Sample* sample, int j, const RowSources& sources,
                   Vector& row) const;

  std::vector<Table> tables_;
};

}  // namespace segcheck
