// segcheck._core: the commands and the three audits, with JSON text for results. The package around
// it gives them their Python form.
#include "command_job.h"
#include "read/case_reader.h"
#include "read/method_reader.h"
#include "read/regulariser_reader.h"
#include "report/draw/to_json.h"
#include "report/write/files.h"

#include <segcheck/audit/sampler/sampler.h>
#include <segcheck/audit/update/update.h>
#include <segcheck/support/thread_locale.h>

#include <cxxabi.h>
#include <pthread.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <unistd.h>
#include "report/write/escape.h"

namespace segcheck::app {
namespace {

namespace py = pybind11;

/// A copy, by rows. Arrays come as buffers and go back as lists, since pybind11's own arrays
/// depend on the layout of one version of NumPy.
template <class Number>
std::vector<Number> entries_of(const py::buffer& array) {
  const py::buffer_info buffer = array.request();
  const std::string_view formats = std::is_integral_v<Number> ? "lq" : "d";
  if (buffer.itemsize != sizeof(Number) || formats.find(buffer.format) == std::string_view::npos)
    throw py::type_error("an array has the unexpected format " + buffer.format);
  std::vector<Number> entries(buffer.size);
  if (!entries.empty() &&
      PyBuffer_ToContiguous(entries.data(), buffer.view(), buffer.view()->len, 'C') != 0)
    throw py::error_already_set();
  return entries;
}

struct ClassicLocale : ThreadLocale {
  ClassicLocale() : ThreadLocale(classic()) {}
};

/// The user's code runs in the user's locale.
py::object call_back(const py::function& function, const py::tuple& arguments) {
  const ThreadLocale users_own(LC_GLOBAL_LOCALE);
  PyObject* result = nullptr;
  try {
    result = PyObject_CallObject(function.ptr(), arguments.ptr());
  } catch (const abi::__forced_unwind&) {
    // Python is ending this daemon thread. Unwinding would free its objects without its lock.
    while (true) pause();
  }
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

/// A name, a path or the method itself, as JSON text.
Algorithm method_in(const std::string& json) {
  return method_from(Node(parse_json(json), "method"), {});
}

/// An option's name, its value, and the document if the value only names one.
using OptionValue = std::tuple<std::string, std::string, std::optional<std::string>>;

std::shared_ptr<CommandJob> job_for(const std::string& name,
                                    const std::vector<OptionValue>& settings) {
  std::vector<Command> commands = all_commands();
  const auto command = std::ranges::find(commands, name, &Command::name);
  if (command == commands.end()) throw InputError(name, "there is no such command");
  command->keep_files_in_memory();
  try {
    for (const auto& [option, value, document] : settings) command->set(option, {value, document});
  } catch (const InputError& error) {
    throw InputError("", printable(error.what()));  // Python takes only UTF-8
  }
  return std::make_shared<CommandJob>(std::move(*command));
}

py::tuple output_of(const CommandJob& job) {
  const CommandOutput& output = job.output();
  py::dict files;
  for (const auto& [name, content] : output.files) files[py::bytes(name)] = py::bytes(content);
  return py::make_tuple(static_cast<int>(output.exit), py::bytes(output.text), output.json, files);
}

/// `solver` takes a request as JSON text, and returns one row for each run.
std::pair<std::string, std::string> audit_solver(
    const py::function& solver, const std::string& method, const std::string& sampling, int batch,
    const std::string& schedule, Seed seed, Steps budget, std::optional<double> alpha,
    bool equal_players, const std::string& regulariser) {
  const auto ask = [&](const AuditRequest& request) {
    const py::buffer rows = call_back(solver, py::make_tuple(compact(request_json(request))));
    const std::vector<py::ssize_t> shape = rows.request().shape;
    if (shape.size() != 2)
      throw InputError("iterates", "the solver must return one row for each run");
    const Vector entries = entries_of<double>(rows);
    Iterates iterates;
    for (py::ssize_t run = 0; run < shape[0]; ++run)
      iterates.emplace_back(entries.data() + run * shape[1], entries.data() + (run + 1) * shape[1]);
    return iterates;
  };
  const AuditReport report = audit(ask, {method_in(method), sampling_named(sampling, "sampling"),
                                         batch, step_rule_named(schedule, "schedule"), seed, budget,
                                         alpha, equal_players, regulariser});
  return {report.explanation(), compact(audit_json(report))};
}

/// `regulariser` is true, false or the blocks of one, as JSON text.
std::string audit_rule(const py::function& code, const std::string& method,
                       std::optional<double> alpha, const Constants& parameters,
                       std::optional<int> steps, int batch, const std::string& regulariser,
                       int bits, bool is_brief, std::optional<std::pair<int, double>> change) {
  const auto ask = [&](const std::shared_ptr<ProbingOracle>& oracle, const Vector& x0, double gamma,
                       double own_alpha, int length) {
    return entries_of<double>(
        call_back(code, py::make_tuple(oracle, x0, gamma, own_alpha, length)));
  };
  const Json blocks = parse_json(regulariser);
  const UpdateReport report = audit_update(
      ask,
      {.method = method_in(method),
       .alpha = alpha,
       .parameters = parameters,
       .steps = steps,
       .batch = batch,
       .asks_for_regulariser = blocks == true,
       .regulariser = blocks.is_boolean() ? std::vector<RegulariserBlock>()
                                          : regulariser_from(Node(blocks, "regulariser")),
       .bits = bits,
       .is_brief = is_brief,
       .change = change ? std::optional(StepChange{change->first, change->second}) : std::nullopt});
  return compact({{"format", current_format},
                  {"verdict", report.passed ? "passed" : "failed"},
                  {"cause", report.passed ? Json() : Json(report.cause)},
                  {"identified", or_null(report.identified)},
                  {"linear", report.is_linear},
                  {"runs", report.runs},
                  {"steps", report.steps},
                  {"notes", report.notes}});
}

/// `read` takes the number of batches that are wanted, and returns their sizes and all their
/// indices.
std::string audit_stream(const py::function& read, int size, const std::string& sampling, int batch,
                         const py::buffer& probabilities, bool drop_last, int ranks,
                         std::optional<int> epochs) {
  const SamplerOptions options{
      size,
      {sampling_named(sampling, "sampling"), batch, entries_of<double>(probabilities)},
      drop_last,
      ranks,
      epochs};
  const auto [sizes, array] = call_back(read, py::make_tuple(batches_wanted(options)))
                                  .cast<std::pair<std::vector<int>, py::buffer>>();
  const auto indices = entries_of<std::int64_t>(array);
  IndexBatches batches;
  const std::int64_t* next = indices.data();
  for (const int members : sizes) {
    batches.emplace_back(next, next + members);
    next += members;
  }
  const SamplerReport report = audit_sampler(std::move(batches), options);
  const bool passed = report.findings.empty();
  Json json{{"format", current_format},
            {"verdict", passed ? "passed" : "failed"},
            {"cause", passed ? Json() : Json(report.findings[0].cause)},
            {"batches", sizes.size()},
            {"false_alarm_probability", false_alarm_probability},
            {"notes", report.notes}};
  for (const std::string& check : report.checks_run) json["checks"][check] = "passed";
  for (const SamplerFinding& finding : report.findings) json["checks"][finding.check] = "failed";
  return compact(json);
}

}  // namespace
}  // namespace segcheck::app

PYBIND11_MODULE(_core, module) {
  using namespace segcheck;
  using namespace segcheck::app;
  module.attr("version") = SEGCHECK_VERSION;
  py::register_exception<InputError>(module, "InputError", PyExc_ValueError);
  py::class_<ProbingOracle, std::shared_ptr<ProbingOracle>>(module, "Oracle")
      .def_readonly_static("player_size", &ProbingOracle::player_size)
      .def_readonly_static("components", &ProbingOracle::components)
      .def("draw", &ProbingOracle::draw)
      .def("coin", &ProbingOracle::coin)
      .def("value",
           [](ProbingOracle& oracle, const py::buffer& point, std::optional<int> sample,
              double resolvent_step) {
             return oracle(entries_of<double>(point), sample, resolvent_step);
           })
      .def("project", [](const ProbingOracle& oracle,
                         const py::buffer& v) { return oracle.project(entries_of<double>(v)); })
      .def("prox", [](ProbingOracle& oracle, const py::buffer& v,
                      double step) { return oracle.prox(entries_of<double>(v), step); })
      .def("mirror", [](const ProbingOracle& oracle, const py::buffer& v, const py::buffer& g) {
        return oracle.mirror(entries_of<double>(v), entries_of<double>(g));
      });
  py::class_<CommandJob, std::shared_ptr<CommandJob>>(module, "Job")
      .def(py::init(&job_for))
      .def("start", &CommandJob::start)
      .def("stop", &CommandJob::stop)
      .def("is_running", &CommandJob::is_running)
      .def("output", output_of);
  if (Py_AtExit(CommandJob::stop_all) != 0 ||
      pthread_atfork(nullptr, nullptr, CommandJob::forget_all) != 0)
    throw py::import_error("there is no room to register what stops segcheck's jobs at exit");
  const py::call_guard<ClassicLocale> in_classic_locale;
  module.def("audit_solver", audit_solver, in_classic_locale);
  module.def("audit_rule", audit_rule, in_classic_locale);
  module.def("audit_stream", audit_stream, in_classic_locale);
}
