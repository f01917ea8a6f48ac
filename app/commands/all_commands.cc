// Every command's options and help.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <segcheck/audit/audit.h>
#include <segcheck/samplings/sampling.h>
#include <segcheck/support/limits.h>
#include "commands/command.h"

namespace segcheck::app {
namespace {

using Options = std::vector<Option>;

Options operator+(Options first, const Options& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Options grouped(const char* group, Options options) {
  for (Option& option : options) option.group = group;
  return options;
}

std::string sampling_help() { return fmt::format("One of {}", fmt::join(sampling_kinds(), ", ")); }

Option seed_option(std::uint64_t& seed) {
  return count_option("--seed", seed, "Fixes every random choice", 0, INT64_MAX);
}

Option claim_option(std::vector<std::string>& claims) {
  return text_option("--claim", claims, "Only the claims that match this glob; may be repeated");
}

Option scale_option(double& scale) {
  return positive_option("--scale-bounds", scale,
                         "Multiply every bound by this, to see a check fail");
}

Option parameter_option(std::vector<std::string>& parameters) {
  return text_option("--parameter", parameters, "NAME=FORMULA, for the method; may be repeated");
}

Options campaign_options(CampaignFlags& flags) {
  return {count_option("--cases", flags.cases, "Generated cases for each claim", 0, 100'000),
          count_option("--search", flags.search,
                       "Evaluations of the worst-case search for each claim", 0, 100'000'000),
          seed_option(flags.seed), out_option(flags.out, "Folder for the reports")};
}

Command verify_command() {
  const auto flags = std::make_shared<VerifyFlags>();
  return {"verify",
          "Check the paper's claims on generated games, and write the reports",
          "  segcheck verify --claim 'theorem-E.*' --search 1e5\n"
          "  segcheck verify --baseline reports/baseline.json\n"
          "  mpirun -n 8 segcheck verify --cases 20000",
          Options{claim_option(flags->claims)} + campaign_options(flags->campaign) +
              Options{path_option("--baseline", flags->baseline,
                                  "Also replay this baseline, and fail if a value moved"),
                      flag_option("--baseline-only", flags->baseline_only,
                                  "Replay the baseline and nothing else")
                          .needing("--baseline"),
                      path_option("--write-baseline", flags->write_baseline,
                                  "Save the tightest cases as a baseline")
                          .excluding({"--baseline-only"}),
                      flag_option("--withhold-counterexamples", flags->withhold_stored,
                                  "Refute the :printed claims without the stored cases"),
                      scale_option(flags->bound_scale)},
          [flags] { return run_verify(*flags); },
          &flags->campaign.out};
}

/// It sets the value at this JSON pointer in the case.
Option case_option(CheckFlags& flags, const char* name, const char* pointer,
                   const std::string& help, Option::Kind kind = Option::Kind::text) {
  const auto take = [&flags, pointer, kind](const Source& given) {
    if (kind == Option::Kind::numbers)
      return flags.list_overrides[pointer].push_back(number_in(given.name));
    flags.overrides[pointer] = kind == Option::Kind::flag ? "true" : given.name;
  };
  return {name, help, kind, take, kind == Option::Kind::numbers};
}

Options case_options(CheckFlags& flags) {
  constexpr auto numbers = Option::Kind::numbers;
  return {
      path_option("--method", flags.method, "A name from `segcheck methods`, or a method file"),
      case_option(flags, "--sampling", "/sampling/kind", sampling_help()),
      case_option(flags, "--batch", "/sampling/batch", "Batch size, or a formula such as k + 1"),
      case_option(flags, "--gamma", "/gamma",
                  "The step: a number, or a formula such as 1 / (4 * L)"),
      case_option(flags, "--alpha", "/alpha", "Update step over extrapolation step, likewise"),
      case_option(flags, "--schedule", "/schedule",
                  "constant, decreasing, mishchenko, beznosikov or hsieh"),
      case_option(flags, "--steps", "/steps", "Number of steps, K"),
      case_option(flags, "--mu", "/constants/mu",
                  "Declare mu; 0 reaches the averaged-residual claims"),
      case_option(flags, "--x0", "/x0", "The start, separated by commas", numbers),
      case_option(flags, "--probabilities", "/sampling/probabilities",
                  "For iid and iswor, likewise", numbers),
      case_option(flags, "--players", "/game/players", "The two players' sizes, likewise", numbers),
      parameter_option(flags.parameters)};
}

Options file_options(CheckFlags& flags) {
  constexpr auto flag = Option::Kind::flag;
  return {
      case_option(flags, "--target-column", "/game/target",
                  "Read the file as data, and regress this column: a name, or a number from 1"),
      case_option(flags, "--ridge", "/game/ridge", "Ridge penalty for a data table (1)"),
      case_option(flags, "--l1", "/game/l1", "Its l1 penalty (0), which gives the elastic net"),
      case_option(flags, "--payoffs", "/game/payoffs",
                  "Read the file as a matrix game, with the row player's payoffs", flag),
      case_option(flags, "--decimal", "/game/decimal", "point or comma, if a table is ambiguous"),
      case_option(flags, "--header", "/game/header",
                  "yes, no or comment: whether its first row is a header, or the comment above it"),
      case_option(flags, "--component-axis", "/game/component_axis",
                  "first or last, if an array is ambiguous"),
      text_option("--drop-column", flags.dropped_columns, "Leave out a column; may be repeated"),
      text_option("--keep-column", flags.kept_columns,
                  "Keep one that looks like a row counter; likewise"),
      text_option("--missing", flags.missing_codes,
                  "A further code for a missing value, such as -999; likewise"),
      case_option(flags, "--drop-missing", "/game/drop_missing",
                  "Leave out the rows with missing values", flag),
      case_option(flags, "--standardise,--standardize", "/game/standardise",
                  "Centre each feature, and divide it by its standard deviation", flag),
      case_option(flags, "--intercept", "/game/intercept", "Add a constant feature, last", flag)};
}

Option quantile_option(std::vector<double>& orders) {
  const auto take = [&orders](const Source& given) {
    const double order = orders.emplace_back(number_in(given.name));
    if (!(order > 0 && order < 1))
      throw InputError("", "it must be above 0 and below 1, such as 0.5 for the median");
  };
  return {"--quantiles,--quantile", "Give these quantiles too, such as 0.5,0.99",
          Option::Kind::numbers, take, true};
}

Command check_command() {
  const auto flags = std::make_shared<CheckFlags>();
  return {
      "check",
      "One game: its constants, safe steps, expected error and every claim that applies",
      "  segcheck check case.json\n"
      "  segcheck check game.npz --sampling importance --target-error 1e-4\n"
      "  segcheck check data.csv --target-column y --ridge 0.5 --out plots\n"
      "  segcheck check payoffs.csv --payoffs --target-gap 1e-4",
      Options{
          path_option("case", flags->file,
                      "A case (.json), a game (.npz, .mat, .mtx, .csv, .nfg) or data "
                      "(.csv, .arff, LIBSVM, .gz)")
              .required(),
          text_option("--engine", flags->engine,
                      "exact or monte-carlo; by default the quicker one that decides"),
          count_option("--runs", flags->runs, "Monte Carlo runs", 2, limits::runs),
          seed_option(flags->seed), out_option(flags->out, "Folder for a report and plots"),
          positive_option("--target-error", flags->target_error,
                          "Compare the methods by the oracle calls that reach this E|x - x*|^2"),
          positive_option("--target-gap", flags->target_gap, "Likewise, for this mean gap")
              .excluding({"--target-error"}),
          text_option("--quantity", flags->quantity,
                      "Also measure this formula at the last step, such as gap(x, 2)"),
          text_option("--over", flags->over, "Or its mean, or its min, over the steps 0 to K"),
          quantile_option(flags->quantiles),
          flag_option("--full-advice", flags->full_advice,
                      "Compute every row of the advice, even where that takes minutes"),
          flag_option("--no-advice", flags->no_advice,
                      "Leave out the rates, floors and stable steps")
              .excluding({"--full-advice", "--target-error", "--target-gap"}),
          flag_option("--all", flags->lists_all,
                      "List every claim that applies, and all the constants"),
          claim_option(flags->claims), scale_option(flags->bound_scale)} +
          grouped("The case", case_options(*flags)) +
          grouped("Reading the file", file_options(*flags)),
      [flags] { return run_check(*flags); },
      &flags->out};
}

Command claims_command() {
  const auto flags = std::make_shared<ClaimsFlags>();
  return {"claims",
          "List the claims, with hypotheses and formulas",
          "  segcheck claims --claim '*:printed'",
          {claim_option(flags->claims),
           flag_option("--markdown", flags->markdown, "Write the page docs/reference/claims.md")},
          [flags] { return run_claims_list(*flags); }};
}

Command methods_command() {
  const auto only = std::make_shared<Source>();
  return {"methods",
          "List the built-in methods, with their update rules",
          "  segcheck methods\n  segcheck methods speg --json",
          {path_option("method", *only, "Only this one: a name, or a method file")},
          [only] { return run_methods_list(*only); }};
}

Command audit_command() {
  const auto flags = std::make_shared<AuditFlags>();
  return {
      "audit",
      "Test your own solver, in any language, against the exact distribution",
      "  segcheck audit --method s-seg --sampling nice --batch 2 -- python3 solver.py\n"
      "  segcheck audit --replay failing-request.json -- ./solver",
      {path_option("--method", flags->method, "A built-in name or a method file"),
       text_option("--sampling", flags->sampling, sampling_help()),
       count_option("--batch", flags->batch, "Batch size", 1, largest_audited_batch),
       positive_option("--alpha", flags->alpha,
                       "The one ratio of its two steps that the solver has, such as 1"),
       text_option("--regulariser", flags->regulariser,
                   "Each player's constraint or penalty: box, ball, simplex, l1 or l2"),
       flag_option("--equal-players", flags->equal_players,
                   "Ask only for games whose players have one size"),
       positive_option(
           "--startup", flags->startup,
           "Seconds until the solver first reads; by default ten times the timeout, up to 120"),
       text_option("--schedule", flags->schedule, "constant or decreasing"),
       seed_option(flags->seed),
       count_option("--budget", flags->budget, "Solver steps to ask for in all", 20'000,
                    100'000'000),
       positive_option("--timeout", flags->timeout,
                       "Seconds for each request; by default 30, and 0.01 for each step"),
       out_option(flags->out, "Folder for a page, junit.xml, results.json and a failing request"),
       path_option("--replay", flags->replay, "Put one saved request to the solver"),
       path_option("command", flags->command, "The solver, after --; required")},
      [flags] { return run_audit(*flags); }};
}

Command reproduce_command() {
  const auto flags = std::make_shared<ReproduceFlags>();
  return {
      "reproduce",
      "Run the paper's experiments at full size",
      "  segcheck reproduce\n  segcheck reproduce experiment-1 --out figures",
      {text_option("name", flags->name,
                   "experiment-1 to experiment-4 or appendix-A.2; by default all"),
       out_option(flags->out, "Folder for the figures"), seed_option(flags->seed),
       count_option("--runs", flags->runs, "Runs for each curve; a quarter of this with batches", 2,
                    100'000),
       count_option("--components", flags->components, "n", 11, 10'000),
       count_option("--dimension", flags->dimension, "Of each player", 2, limits::dimension / 2)},
      [flags] { return run_reproduce(*flags); }};
}

Command falsify_command() {
  const auto flags = std::make_shared<FalsifyFlags>();
  return {"falsify",
          "Search for a counterexample to your own bound",
          "  segcheck falsify conjecture.json --out attack",
          Options{path_option("conjecture", flags->files,
                              "A JSON file of formulas; several give one page")
                      .required()} +
              campaign_options(flags->campaign),
          [flags] { return run_falsify(*flags); },
          &flags->campaign.out};
}

Command prove_command() {
  const auto flags = std::make_shared<ProveFlags>();
  return {"prove",
          "Prove your own bound for all its parameters, or else search for a counterexample",
          "  segcheck prove conjecture.json --out proof\n"
          "  segcheck certify --check proof/proof.certificate.json",
          Options{path_option("conjecture", flags->file, "A JSON file of formulas").required()} +
              campaign_options(flags->campaign),
          [flags] { return run_prove(*flags); },
          &flags->campaign.out};
}

Options class_options(ClassFlags& flags) {
  return grouped(
      "The class; its numbers are decimals or fractions",
      {text_option("--class", flags.kind,
                   "lipschitz (L = 1), cocoercive (ell = 1), or monotone (neither)"),
       text_option("--mu", flags.mu, "F's strong monotonicity; it may be 0"),
       text_option("--minty", flags.minty,
                   "F's weak Minty constant; mu is then assumed only if it is given"),
       text_option(
           "--operators", flags.operators,
           "star or pairwise: mu, ell and minty hold towards x*, or between any two points"),
       text_option("--regulariser,--regularizer", flags.regulariser,
                   "none, set, convex or monotone"),
       text_option("--regulariser-mu,--regularizer-mu", flags.regulariser_mu,
                   "Its strong convexity, or monotonicity"),
       text_option("--oracle", flags.oracle,
                   "noise, deterministic, or components: the default if a sample is used twice"),
       text_option("--delta", flags.delta, "Growth of the noise's variance"),
       count_option("--batch", flags.batch, "The batch size b, which divides delta", 1,
                    limits::batch)});
}

Option alpha_option(ClassFlags& flags) {
  return text_option("--alpha", flags.alpha,
                     "Update step over extrapolation step; by default the method's own, else 1");
}

Command certify_command() {
  const auto flags = std::make_shared<CertifyFlags>();
  return {
      "certify",
      "Prove a rate and a floor for every operator with L = 1 and this mu",
      "  segcheck certify --method speg --mu 0.1 --gamma 0.2 --out proofs\n"
      "  segcheck certify --method i-seg --mu 0.5 --gamma best --delta 0.2 --batch 2\n"
      "  segcheck certify --check proofs/*.certificate.json",
      Options{path_option("--method", flags->of.method, "A built-in name or a method file"),
              text_option("--gamma", flags->of.gamma,
                          "The step, by default the method's own; or best, or largest, to find it"),
              alpha_option(flags->of),
              text_option("--sampling", flags->sampling,
                          "The answer holds for any that is independent and unbiased"),
              parameter_option(flags->of.parameters),
              out_option(flags->out, "Folder for the certificates"),
              path_option("--check", flags->recheck,
                          "Check saved certificates again, without the solver")} +
          class_options(flags->of),
      [flags] { return run_certify(*flags); },
      &flags->out};
}

Command worst_case_command() {
  const auto flags = std::make_shared<WorstCaseFlags>();
  return {
      "worst-case",
      "The worst case of K steps over a class: a proved bound, and a case that comes near it",
      "  segcheck worst-case --method s-seg --alpha 1 --steps 10 --gamma 0.5 --quantity residual\n"
      "  segcheck worst-case --method sgda --class cocoercive --steps 1..10 --gamma best "
      "--variance 1\n"
      "  segcheck worst-case --method mirror-prox --steps 5 --gamma 1 --operators pairwise \\\n"
      "      --quantity 'gap(x_mean, 1)' --bound '1 / K'",
      Options{
          path_option("--method", flags->of.method, "A built-in name or a method file").required(),
          text_option("--steps", flags->steps, "K, or a range such as 1..20").required(),
          text_option(
              "--gamma", flags->of.gamma,
              "The step: a number, a formula in k and K, or best; by default the method's own"),
          alpha_option(flags->of),
          text_option("--quantity", flags->quantity,
                      "error, residual, or a sum of sq, dot and gap"),
          text_option("--over", flags->over, "last, or the mean or the min over the steps 0 to K"),
          text_option("--variance", flags->variance, "V, for the oracle"),
          text_option("--bound", flags->bound, "A formula in K, to compare with the worst case"),
          flag_option("--upper-only", flags->upper_only, "Prove the bound, and look for no case"),
          parameter_option(flags->of.parameters),
          out_option(flags->out, "Folder for the certificate, the case and the plots")} +
          class_options(flags->of),
      [flags] { return run_worst_case(*flags); },
      &flags->out};
}

}  // namespace

std::vector<Command> all_commands() {
  return {verify_command(),  check_command(),     claims_command(),  methods_command(),
          audit_command(),   reproduce_command(), falsify_command(), prove_command(),
          certify_command(), worst_case_command()};
}

}  // namespace segcheck::app
