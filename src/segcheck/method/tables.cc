#include <segcheck/method/tables.h>

#include <segcheck/numerics/kernel/elementwise.h>

#include <algorithm>
#include <numeric>

namespace segcheck {
namespace {

/// A component that is drawn twice has its row written once.
void list_rows(const Sample* sample, int size, std::vector<int>& rows) {
  rows.resize(sample != nullptr ? count(sample->terms) : size);
  if (sample == nullptr) return std::iota(rows.begin(), rows.end(), 0);
  std::ranges::transform(sample->terms, rows.begin(), &Term::index);
  std::ranges::sort(rows);
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
}

void component_value(const RowWrite::Term& term, const Sample* sample, int j,
                     const RowSources& sources, Vector& value) {
  std::ranges::fill(value, 0);
  const bool is_alone = term.evaluated != no_value && sample->terms.size() == 1;
  if (const double scale = is_alone ? sample->weight * sample->terms[0].share : 0; scale != 0)
    return add_multiple(1 / scale, sources.vector(term.evaluated), count(value), value.data());
  const double* point = sources.vector(term.summand.value);
  if (sources.component) {
    value = sources.component(j, Vector(point, point + value.size()));
    return;
  }
  sources.game.add_value(j, 1, point, value.data());
  if (sources.game.data().noise)
    sources.game.add_noise({point, value.size()}, *sources.noise, 1, value);
}

}  // namespace

Tables::Tables(int tables, const Game& game) {
  for (int t = 0; t < tables; ++t) tables_.push_back({Matrix(game.dimension(), game.size())});
}

void Tables::read(const RowRead& read, const Sample& sample, double* result) const {
  const Matrix& rows = tables_[read.table].rows;
  std::fill_n(result, rows.rows(), 0.0);
  for (const auto& [index, share] : sample.terms)
    add_multiple(sample.weight * share, rows.column(index), rows.rows(), result);
}

void Tables::write(const RowWrite& write, const Sample* sample, const RowSources& sources,
                   double* mean) {
  auto& [rows, writes] = tables_[write.table];
  const int d = rows.rows();
  const int n = rows.cols();
  thread_local std::vector<int> written;
  thread_local Vector row;
  list_rows(sample, n, written);
  row.resize(d);
  writes += count(written);
  const bool sums_afresh = writes >= n;
  if (!sums_afresh) std::copy_n(sources.vector(write.mean), d, mean);
  for (const int j : written) {
    compute_row(write, sample, j, sources, row);
    for (int i = 0; !sums_afresh && i < d; ++i) mean[i] += (row[i] - rows(i, j)) / n;
    std::ranges::copy(row, rows.column(j));
  }
  if (!sums_afresh) return;
  writes = 0;
  std::fill_n(mean, d, 0.0);
  for (int j = 0; j < n; ++j) add_multiple(1.0 / n, rows.column(j), d, mean);
}

void Tables::compute_row(const RowWrite& write, const Sample* sample, int j,
                         const RowSources& sources, Vector& row) const {
  using Of = RowWrite::Term::Of;
  thread_local Vector of_component;
  of_component.resize(row.size());
  std::ranges::fill(row, 0);
  for (const RowWrite::Term& term : write.terms) {
    const auto [value, coefficient, players] = term.summand;
    const double factor = sources.scalar(coefficient);
    if (factor == 0) continue;
    if (term.of == Of::component) component_value(term, sample, j, sources, of_component);
    const double* part = term.of == Of::component ? of_component.data()
                         : term.of == Of::row     ? tables_[term.table].rows.column(j)
                                                  : sources.vector(value);
    for (int i = 0; i < count(row); ++i) {
      if (is_kept(players, i, sources.first_player_size)) row[i] += factor * part[i];
    }
  }
}

}  // namespace segcheck
