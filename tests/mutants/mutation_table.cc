// Prints docs/how-it-works/mutants.md: which of the audit's checks catches which faulty solver.
#include "mutants/mutants.h"
#include "report/write/grid.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <iostream>

int main() try {
  using namespace segcheck;
  app::Grid grid{{"kind", "fault", "bound alone", "caught by", "cause named"}};
  int caught = 0;
  int named = 0;
  int by_bound = 0;
  for (const testing::Mutant& mutant : testing::mutants()) {
    const AuditReport report = audit(testing::make_solver(mutant.fault), mutant.options);
    std::vector<std::string> checks = audit_checks();
    std::erase_if(checks, [&](const std::string& check) {
      return check == "theorem" || !report.failed(check);
    });
    caught += report.passed() ? 0 : 1;
    named += report.cause ? 1 : 0;
    by_bound += report.failed("theorem") ? 1 : 0;
    grid.rows.push_back({mutant.kind, mutant.description,
                         report.failed("theorem") ? "caught" : "missed",
                         checks.empty() ? "MISSED" : fmt::format("{}", fmt::join(checks, ", ")),
                         report.cause ? "yes" : "no"});
  }
  std::cout << fmt::format(
      "# Mutation score\n\nThe audit catches {} of {} faulty solvers, and names the cause of {}. "
      "The paper's bound "
      "alone, on the same runs, catches {}.\n"
      "This table is the output of `build/tests/mutation_table`. The faults were written together "
      "with the audit, so the\n"
      "score shows that its checks can fail, not how it does on unseen code. "
      "[Audits](../reference/audits.md) "
      "defines the checks.\n\n{}",
      caught, grid.rows.size(), named, by_bound, grid.markdown());
  return caught == count(grid.rows) ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 2;
}
