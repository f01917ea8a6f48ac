#include <segcheck/audit/solver/model.h>

#include <segcheck/assessment.h>
#include <segcheck/audit/solver/digits.h>
#include <segcheck/audit/solver/model_steps.h>
#include <segcheck/numerics/linear_algebra.h>
#include <segcheck/support/error.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace segcheck {
namespace {

bool has_theorem(const Setup& setup) {
  return !setup.outside_theory() && setup.rate_mu() > 0 &&
         setup.gamma() <= setup.admissible_step() * (1 + tolerance::step_limit) &&
         (setup.input().schedule == StepRule::constant ? setup.alpha() <= 0.25
                                                       : setup.alpha() == 0.25);
}

std::optional<AuditFinding> theorem_failure(const Exchange& exchange, double level) {
  const Setup& setup = *exchange.setup;
  const Steps k = exchange.request.steps;
  const double r0_squared = squared_norm(setup.experiment().start);
  const bounds::Bound bound = setup.main_bound(r0_squared, k);
  Vector errors;
  for (const Vector& iterate : exchange.iterates)
    errors.push_back(squared_norm(plus_scaled(iterate, -1, setup.game().solution())));
  const SolverModel model = correct_model(exchange);
  const double rounding =
      model.printing_error + model.step_error() * bounds::real(k + 1) *
                                 (norm(exchange.request.x0) + norm(setup.game().solution()));
  const double ceiling = std::pow(std::sqrt(bound.total()) + rounding, 2);
  // Without noise or differences between the components, every run is the same and one is proof.
  const bool fixed = ModelSteps(model, setup.game()).is_fixed();
  if (!all_finite(errors) ||
      (fixed ? largest(errors) <= ceiling : mean_above_p_value(errors, ceiling) > level))
    return std::nullopt;
  return AuditFinding{"theorem",
                      "the mean of |x - x*|^2 is above the paper's bound",
                      {bound.total()},
                      {mean(errors)}};
}

class Auditor {
 public:
  Auditor(const SolverUnderTest& solver, int planned)
      : solver_(solver), level_(0.9 * false_alarm_probability / planned) {}

  Exchange ask(const AuditRequest& request) {
    Exchange exchange{request, std::make_shared<Setup>(judged_case(request)), solver_(request)};
    ++report.requests;
    report.solver_steps += request.steps * request.runs;
    if (count(exchange.iterates) != request.runs) {
      throw InputError("iterates", fmt::format("the solver returned {} iterates for {} runs",
                                               exchange.iterates.size(), request.runs));
    }
    for (int run = 0; run < request.runs; ++run) {
      if (exchange.iterates[run].size() != request.x0.size()) {
        throw InputError(fmt::format("iterates[{}]", run),
                         fmt::format("has {} entries, but the dimension is {}",
                                     exchange.iterates[run].size(), request.x0.size()));
      }
    }
    return exchange;
  }

  void judge(const Exchange& exchange) {
    Examination result = examine(exchange, correct_model(exchange), 0.9 * level_);
    if (has_theorem(*exchange.setup)) {
      result.checks.emplace_back("theorem");
      if (const auto finding = theorem_failure(exchange, 0.1 * level_))
        result.findings.push_back(*finding);
    }
    for (const AuditFinding& finding : result.findings)
      report.failures.push_back({exchange.request, finding});
    checks_met_.insert(result.checks.begin(), result.checks.end());
    report.checks_run = audit_checks();
    std::erase_if(report.checks_run, [&](const auto& each) { return !checks_met_.contains(each); });
  }

  /// If they fail as they are, it allows for the digits that they were printed with.
  void judge_all(std::vector<Exchange>& exchanges) {
    for (const Exchange& exchange : exchanges) judge(exchange);
    if (!report.passed()) digits_ = printed_digits(exchanges);
    if (!digits_.is_short()) return;
    report.failures.clear();
    for (Exchange& exchange : exchanges) {
      exchange.printing_error = digits_.error_in(exchange.iterates);
      judge(exchange);
    }
    if (report.passed() && digits_.is_too_short())
      throw InputError("iterates", "they have only " + digits_.text() +
                                       ", too few to audit; print them with %.17g");
    report.notes.push_back("the answers have only " + digits_.text() +
                           ", which was allowed for; %.17g would show smaller faults");
  }

  /// A run that is wrong by itself needs none of the runs after it.
  void drop_later_runs(Steps budget) {
    AuditFailure& first = report.failures.front();
    AuditRequest shorter = first.request;
    shorter.runs = first.finding.run.value_or(shorter.runs) + 1;
    if (shorter.runs >= first.request.runs ||
        report.solver_steps + shorter.steps * shorter.runs > budget)
      return;
    Exchange exchange = ask(shorter);
    exchange.printing_error = digits_.error_in(exchange.iterates);
    const Examination result = examine(exchange, correct_model(exchange), 0);
    if (!result.findings.empty() && result.findings[0].run) first = {shorter, result.findings[0]};
  }

  AuditReport report;

 private:
  const SolverUnderTest& solver_;
  double level_;
  PrintedDigits digits_;
  std::set<std::string> checks_met_;
};

}  // namespace

const std::vector<std::string>& audit_checks() {
  static const std::vector<std::string> checks{
      "finite",       "fixed-run", "support",       "frequencies",  "between-steps",
      "between-runs", "mean",      "second-moment", "distribution", "theorem"};
  return checks;
}

AuditReport audit(const SolverUnderTest& solver, const AuditOptions& options) {
  const std::vector<AuditRequest> requests = plan_requests(options);
  Auditor auditor(solver, count(requests));
  std::vector<Exchange> exchanges;
  exchanges.reserve(requests.size());
  for (const AuditRequest& request : requests) exchanges.push_back(auditor.ask(request));
  auditor.judge_all(exchanges);
  AuditReport& report = auditor.report;
  if (report.passed()) return report;
  std::ranges::stable_sort(report.failures, {}, [](const AuditFailure& f) {
    return std::tuple(!f.finding.run, f.request.steps,
                      f.request.x0.size() * f.request.matrices.size(), f.request.runs);
  });
  auditor.drop_later_runs(options.budget);
  if (!report.failed("finite")) report.cause = diagnose(exchanges);
  return report;
}

AuditReport replay_audit(const SolverUnderTest& solver, const AuditRequest& request) {
  Auditor auditor(solver, 1);
  std::vector exchanges{auditor.ask(request)};
  auditor.judge_all(exchanges);
  return auditor.report;
}

bool AuditReport::failed(const std::string& check) const {
  return std::any_of(failures.begin(), failures.end(),
                     [&](const AuditFailure& failure) { return failure.finding.check == check; });
}

std::string AuditReport::explanation() const {
  std::string text = fmt::format("audit {}: {} requests, {} solver steps\n",
                                 passed() ? "passed" : "FAILED", requests, solver_steps);
  for (const std::string& check : checks_run)
    text += fmt::format("  {:<14} {}\n", check, failed(check) ? "FAILED" : "ok");
  for (const std::string& note : notes) text += "note: " + note + "\n";
  if (passed()) return text;
  const auto& [request, finding] = failures.front();
  text += fmt::format(
      "smallest failing request: n = {}, dimension {}, steps = {}, runs = {}\n  {}: {}\n",
      request.matrices.size(), request.x0.size(), request.steps, request.runs, finding.check,
      finding.message);
  if (!finding.expected.empty())
    text += fmt::format("  expected  [{:.9g}]\n", fmt::join(finding.expected, ", "));
  text += fmt::format("  received  [{:.9g}]\n", fmt::join(finding.received, ", "));
  return text + "cause: " +
         cause.value_or(requests > 1 ? "no known mistake fits all the answers"
                                     : "not sought in a replay") +
         "\n";
}

}  // namespace segcheck
