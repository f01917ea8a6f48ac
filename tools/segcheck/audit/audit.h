// Tests an implementation of a method against the exact distribution of its last iterate.
// A correct solver, in float32 or float64 and with any random generator, fails with probability at
// most 1e-6.
//
//   AuditReport report = audit(my_solver, {.method = Method::same_sample, .sampling = "nice",
//   .batch = 2});
//
// <segcheck/audit/gtest.h> wraps this in one GoogleTest assertion.
#pragma once

#include <segcheck/case.h>

#include <array>

namespace segcheck {

/// Asks for the last iterates of `runs` independent runs of `steps` steps from `x0`, on
/// F_i(x) = matrices[i] x + offsets[i]. docs/reference/audits.md defines each sampling and
/// schedule.
struct AuditRequest {
  std::vector<Matrix> matrices;
  std::vector<Vector> offsets;
  /// The two players' sizes: every matrix is [[A, B], [-B', C]] with A and C symmetric.
  std::array<int, 2> players{};
  Vector x0;
  Algorithm method{};
  SamplingSpec sampling;
  double gamma = 0;
  double alpha = 0;
  StepRule schedule = StepRule::constant;
  Steps steps = 0;
  int runs = 0;
  /// Below 2^31, so that every generator takes it.
  Seed seed = 0;
  Vector L_i;
  Vector mu_i;
  double L = 0;
  double mu = 0;
  double rho_tilde = 0;
  /// The values of the method's parameters.
  Constants parameters{};
  /// R, by blocks. x0 is in its domain.
  std::vector<RegulariserBlock> regulariser{};
};

using Iterates = std::vector<Vector>;
using SolverUnderTest = std::function<Iterates(const AuditRequest&)>;

inline constexpr int largest_audited_batch = 1024;

struct AuditOptions {
  Algorithm method{};
  std::string sampling = "uniform";
  int batch = 1;
  StepRule schedule = StepRule::constant;
  Seed seed = 1;
  /// The most solver steps to ask for, over all runs of all requests.
  Steps budget = 100'000;
  /// For code that cannot take another ratio of its two steps.
  std::optional<double> alpha{};
  /// For code whose two players must have one size.
  bool equal_players = false;
  /// The kind of block that each player has: one of regulariser_kinds().
  std::string regulariser = "free";
};

struct AuditFinding {
  /// One of audit_checks().
  std::string check;
  std::string message;
  Vector expected{};
  Vector received{};
  /// The first run that is wrong by itself, if one is.
  std::optional<int> run{};
};

struct AuditFailure {
  AuditRequest request;
  AuditFinding finding;
};

struct AuditReport {
  int requests = 0;
  Steps solver_steps = 0;
  /// The checks that at least one request was put to.
  std::vector<std::string> checks_run;
  /// The smallest request first.
  std::vector<AuditFailure> failures;
  /// A known mistake or a fitted step under which every answer passes, if there is one.
  std::optional<std::string> cause;
  /// What was allowed for, or passed over.
  std::vector<std::string> notes{};

  bool passed() const { return failures.empty(); }
  bool failed(const std::string& check) const;
  std::string explanation() const;
};

const std::vector<std::string>& audit_checks();

/// Throws InputError for options that make no sense, and for an answer of the wrong shape.
AuditReport audit(const SolverUnderTest& solver, const AuditOptions& options);

/// Puts one saved request to the solver again. One answer is too little to name a cause.
AuditReport replay_audit(const SolverUnderTest& solver, const AuditRequest& request);

GameCase case_of(const AuditRequest& request);
/// Fills in the constants and every default.
AuditRequest request_for(const GameCase& input, std::array<int, 2> players, int runs, Seed seed);

}  // namespace segcheck
