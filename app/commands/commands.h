// The commands, each taking its flags as a struct.
#pragma once

#include <segcheck/conclusion.h>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>
#include "report/write/files.h"

namespace segcheck::app {

enum class Exit { as_expected = 0, failed = 1, bad_input = 2, undecided = 3, own_fault = 4 };

inline Exit exit_of(Conclusion conclusion) {
  return std::array{Exit::as_expected, Exit::undecided, Exit::failed}[static_cast<int>(conclusion)];
}

/// What a command has to say, for a person and for --json.
struct CommandOutput {
  Exit exit = Exit::as_expected;
  std::string text{};
  std::string json{};
  SavedFiles files{};
};

struct CampaignFlags {
  std::uint64_t seed = 1;
  int cases = 320;
  int search = 6000;
  OutputPlace out;
};

struct VerifyFlags {
  CampaignFlags campaign{.out = {"reports/latest"}};
  std::vector<std::string> claims;
  std::string baseline;
  bool baseline_only = false;
  std::string write_baseline;
  bool withhold_stored = false;
  double bound_scale = 1;
};

struct CheckFlags {
  Source file;
  Source method;
  std::string engine;
  int runs = 1024;
  std::uint64_t seed = 1;
  OutputPlace out;
  std::vector<std::string> claims;
  double bound_scale = 1;
  std::optional<double> target_error;
  std::optional<double> target_gap;
  std::string quantity;
  std::string over;
  std::vector<double> quantiles;
  bool full_advice = false;
  bool no_advice = false;
  bool lists_all = false;
  std::vector<std::string> dropped_columns;
  std::vector<std::string> kept_columns;
  std::vector<std::string> missing_codes;
  /// Each is NAME=FORMULA.
  std::vector<std::string> parameters;
  /// Values for the case, by JSON pointer.
  std::map<std::string, std::string> overrides;
  std::map<std::string, std::vector<double>> list_overrides;
};

struct ClaimsFlags {
  std::vector<std::string> claims;
  bool markdown = false;
};

struct AuditFlags {
  std::string method;
  std::string regulariser = "free";
  std::string sampling = "uniform";
  int batch = 1;
  std::string schedule = "constant";
  std::uint64_t seed = 1;
  std::int64_t budget = 100'000;
  std::optional<double> alpha;
  bool equal_players = false;
  std::optional<double> timeout;
  std::optional<double> startup;
  OutputPlace out;
  std::string replay;
  std::vector<std::string> command;
};

struct ReproduceFlags {
  std::string name;
  OutputPlace out{"reports/latest/reproduce"};
  std::uint64_t seed = 1;
  int runs = 400;
  int components = 100;
  int dimension = 100;
};

struct FalsifyFlags {
  std::vector<Source> files;
  CampaignFlags campaign{.cases = 600, .search = 20000, .out = {"reports/latest/falsify"}};
};

struct ProveFlags {
  Source file;
  CampaignFlags campaign{.cases = 600, .search = 20000, .out = {"reports/latest/prove"}};
};

struct ClassFlags {
  Source method;
  std::string kind = "lipschitz";
  std::string mu;
  std::string minty;
  std::string operators = "star";
  std::string regulariser = "none";
  std::string regulariser_mu = "0";
  /// Each is empty for the method's own.
  std::string gamma;
  std::string alpha;
  std::string delta = "0";
  int batch = 1;
  std::string oracle;
  /// Each is NAME=FORMULA.
  std::vector<std::string> parameters;
};

struct CertifyFlags {
  ClassFlags of;
  std::string sampling = "uniform";
  OutputPlace out{"reports/latest/certify"};
  std::vector<std::string> recheck;
};

struct WorstCaseFlags {
  ClassFlags of;
  std::string steps;
  std::string quantity = "error";
  std::string over = "last";
  std::string variance = "0";
  std::string bound;
  bool upper_only = false;
  OutputPlace out{"reports/latest/worst-case"};
};

CommandOutput run_verify(const VerifyFlags& flags);
CommandOutput run_check(const CheckFlags& flags);
CommandOutput run_claims_list(const ClaimsFlags& flags);
/// `only` has no name for all that are built in.
CommandOutput run_methods_list(const Source& only);
CommandOutput run_audit(const AuditFlags& flags);
CommandOutput run_reproduce(const ReproduceFlags& flags);
CommandOutput run_falsify(const FalsifyFlags& flags);
CommandOutput run_prove(const ProveFlags& flags);
CommandOutput run_certify(const CertifyFlags& flags);
CommandOutput run_worst_case(const WorstCaseFlags& flags);

/// An error as a command's output: the message belongs on standard error.
CommandOutput error_output(const std::string& message);

}  // namespace segcheck::app
