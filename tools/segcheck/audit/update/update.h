// Tests an update rule by itself. The code is handed its oracle, so each point that it asks for is
// seen, and is compared with the point that the method asks for. Only coins need statistics.
#pragma once

#include <segcheck/audit/update/probing_oracle.h>
#include <segcheck/method/experiment.h>

namespace segcheck {

/// Returns the last iterate.
using UpdateUnderTest =
    std::function<Vector(const std::shared_ptr<ProbingOracle>&, const Vector& x0, double gamma,
                         double alpha, int steps)>;

/// From step k = `from` on, gamma is `factor` times what it was.
struct StepChange {
  int from = 0;
  double factor = 1;
};

inline constexpr int most_audited_steps = 50'000;

struct UpdateOptions {
  Algorithm method{};
  /// For code that cannot take another ratio of its two steps.
  std::optional<double> alpha{};
  /// Values for the method's parameters, or for the constants that they read.
  Constants parameters{};
  /// Of the longest run. By default that is as long as the method needs.
  std::optional<int> steps{};
  /// The b that the method reads. A sample may be the mean of so many draws.
  int batch = 1;
  /// The code takes its projections and proxes from the oracle.
  bool asks_for_regulariser = false;
  /// Or it has this one built in.
  std::vector<RegulariserBlock> regulariser{};
  /// The significant bits of the code's numbers.
  int bits = 24;
  /// For code that has passed, in another training loop: one run, as short as the method allows.
  bool is_brief = false;
  /// What that loop does to the step.
  std::optional<StepChange> change{};
};

struct UpdateReport {
  bool passed = false;
  /// A slip that the code is seen to have, or the first point that differs.
  std::string cause{};
  /// The built-in method that the code is, with any alpha that it insists on named in the cause.
  std::optional<std::string> identified{};
  bool is_linear = true;
  int runs = 0;
  /// Of the longest.
  int steps = 0;
  /// What was allowed for, or not seen.
  std::vector<std::string> notes{};
};

UpdateReport audit_update(const UpdateUnderTest& code, const UpdateOptions& options);

}  // namespace segcheck
