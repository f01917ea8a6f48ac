#include "commands/commands.h"

#include "protocol/answer.h"
#include "protocol/child.h"
#include "read/case_reader.h"
#include "read/method_reader.h"
#include "report/draw/page.h"
#include "report/draw/to_json.h"
#include "report/write/escape.h"
#include "report/write/files.h"
#include "report/write/junit.h"
#include "report/write/progress.h"

#include <fmt/format.h>

namespace segcheck::app {
namespace {

/// The solver starts with the first request, so that bad flags are refused before it runs.
class OutsideSolver {
 public:
  explicit OutsideSolver(const AuditFlags& flags)
      : flags_(flags),
        progress_("audit", static_cast<int>(flags.budget / 1000), flags.replay.empty()) {}

  Iterates answer(const AuditRequest& request) {
    if (!child_) child_.emplace(flags_.command);
    ++requests_;
    // Time to start an interpreter, and for a solver ten times slower than autograd.
    const double seconds = flags_.timeout.value_or(
        30 + static_cast<double>(request.steps) * request.runs * request.sampling.batch / 100);
    // An import may take far longer than an answer.
    const double to_start =
        flags_.startup.value_or(std::max(seconds, std::min(10 * seconds, 120.0)));
    const std::size_t most_bytes =
        (1U << 20) + 100 * (request.x0.size() + request.steps) * request.runs;
    Iterates iterates = parse_answer(child_->exchange(
        compact(request_json(request)), {to_start, seconds, most_bytes}, is_meant_as_answer));
    for (Steps thousands = 0; thousands < (request.steps * request.runs + 999) / 1000; ++thousands)
      progress_.advance();
    return iterates;
  }

  /// Empty if every line of its standard output was an answer.
  std::string note() const {
    return !child_ || child_->lines_passed_over() == 0
               ? ""
               : fmt::format(
                     "{} line(s) of its standard output were no answer, and were passed over. The "
                     "first: {}",
                     child_->lines_passed_over(), printable(child_->first_passed_over()));
  }

  /// Once the solver has started, an error is its fault.
  InputError blamed(const InputError& error) {
    if (!child_) return error;
    const std::string tail = trimmed(child_->error_tail());
    return InputError("", fmt::format("the solver broke the protocol on request {}: {}\n{}{}",
                                      requests_, error.what(), note().empty() ? "" : note() + "\n",
                                      tail.empty() ? "Its standard error was empty."
                                                   : "The end of its standard error:\n" + tail));
  }

 private:
  const AuditFlags& flags_;
  Progress progress_;
  std::optional<Child> child_;
  int requests_ = 0;
};

std::string answer_sentence(const AuditReport& report, const AuditFlags& flags) {
  if (!flags.replay.empty())
    return report.passed() ? "The solver now answers this request rightly."
                           : "The solver's answer to this request is wrong.";
  const std::string claimed = printable(
      fmt::format("{} with {} sampling{}{}", flags.method, flags.sampling,
                  flags.batch == 1 ? "" : fmt::format(" in batches of {}", flags.batch),
                  flags.regulariser == "free" ? "" : " and the regulariser " + flags.regulariser));
  if (report.passed()) return "The solver is " + claimed + ", as far as these checks can tell.";
  return "The solver is not " + claimed + (report.cause ? ": " + *report.cause : "") + ".";
}

std::string audit_html(const AuditReport& report, const AuditFlags& flags,
                       const std::string& details) {
  std::string badges;
  for (const std::string& check : report.checks_run)
    badges += html_badge(check + (report.failed(check) ? ": FAILED" : ": ok"),
                         report.failed(check) ? "bad" : "good") +
              " ";
  return html_page(
      "Audit of " + shell_command(flags.command),
      html_answer({answer_sentence(report, flags)}, !report.passed()) + "<p>" + badges + "</p>\n" +
          html_text("pre", details) +
          html_note(fmt::format("A correct solver fails with probability at most {:g}.",
                                false_alarm_probability)));
}

/// The checks share the solver's runs, so each has an equal share of the time.
std::string audit_junit(const AuditReport& report, const std::string& command, double seconds) {
  std::vector<TestOutcome> tests;
  for (const std::string& check : report.checks_run) {
    const auto failure = std::ranges::find_if(
        report.failures, [&](const AuditFailure& f) { return f.finding.check == check; });
    const bool passed = failure == report.failures.end();
    tests.push_back(
        {check,
         passed ? "" : failure->finding.message + (report.cause ? "; cause: " + *report.cause : ""),
         passed ? "" : command + "\n" + report.explanation(), false,
         seconds / count(report.checks_run)});
  }
  return junit_xml("segcheck.audit", tests);
}

AuditReport question_solver(const AuditFlags& flags, std::optional<OutputFiles>& files) {
  std::optional<AuditRequest> saved;
  AuditOptions options;
  if (flags.replay.empty()) {
    if (flags.method.empty())
      throw InputError("--method", "is required: a built-in name or a method file");
    options = {method_named(flags.method, "--method"),
               sampling_named(flags.sampling, "--sampling"),
               flags.batch,
               step_rule_named(flags.schedule, "--schedule"),
               flags.seed,
               flags.budget,
               flags.alpha,
               flags.equal_players,
               flags.regulariser};
  } else {
    saved = in_file(flags.replay, [&] { return request_from_json(Node(read_json(flags.replay))); });
  }
  OutsideSolver solver(flags);
  try {
    const auto ask = [&](const AuditRequest& request) { return solver.answer(request); };
    AuditReport report = saved ? replay_audit(ask, *saved) : audit(ask, options);
    if (!solver.note().empty()) report.notes.push_back(solver.note());
    return report;
  } catch (const InputError& cause) {
    const InputError error = solver.blamed(cause);
    // A CI job must not go on showing an earlier run's pass.
    if (files) {
      files->add("junit.xml", junit_xml("segcheck.audit", {{"protocol", error.what(), "", true}}));
      files->add("report.html", html_page("Audit of " + shell_command(flags.command),
                                          html_answer({"Nothing was decided."}, true) +
                                              html_text("pre", error.what())));
      files->add("results.json", error_output(error.what()).json);
      files->commit();
    }
    throw InputError("", error.what());
  }
}

/// Returns the line that says how to replay it.
std::string save_failing_request(const AuditFlags& flags, std::optional<OutputFiles>& files,
                                 Json& failure) {
  try {
    if (!files) files.emplace(OutputPlace{"reports/latest/audit"});
  } catch (const InputError& error) {
    // Nobody asked for that folder, so the verdict stands without it.
    return std::string("note: the failing request is not saved: ") + error.what();
  }
  files->add("failing-request.json", pretty(failure["request"]));
  const std::string saved = (files->folder() / "failing-request.json").string();
  std::vector<std::string> command{"segcheck", "audit", "--replay", saved, "--"};
  command.insert(command.end(), flags.command.begin(), flags.command.end());
  failure.update({{"file", saved}, {"replay", shell_command(command)}});
  return "replay: " + shell_command(command);
}

}  // namespace

CommandOutput run_audit(const AuditFlags& flags) {
  if (flags.command.empty())
    throw InputError("", "the solver's command is required, after --; see --help");
  std::optional<OutputFiles> files;
  if (flags.out.is_wanted()) files.emplace(flags.out);
  const Stopwatch watch;
  const AuditReport report = question_solver(flags, files);
  Json json = audit_json(report);
  std::string text = report.explanation();
  if (!report.passed() && flags.replay.empty())
    text += printable(save_failing_request(flags, files, json["failure"])) + "\n";
  if (files) {
    files->add("junit.xml", audit_junit(report, shell_command(flags.command), watch.seconds()));
    files->add("report.html", audit_html(report, flags, text));
    files->add("results.json", pretty(json));
    files->commit();
  }
  return {report.passed() ? Exit::as_expected : Exit::failed,
          answer_sentence(report, flags) + "\n" + text, pretty(json)};
}

}  // namespace segcheck::app
