// Proves a one-step inequality for every operator with given constants, in every dimension, by the
// performance-estimation method. A semidefinite program finds multipliers for the assumptions; the
// verdict rests only on checking them in exact rational arithmetic. See docs/reference/certify.md.
#pragma once

#include <segcheck/assessment.h>

namespace segcheck {

/// At L = 1. Numbers are decimals or fractions, kept as text so that they stay exact.
struct OperatorClass {
  Method method = Method::same_sample;
  std::string mu = "0";
  std::string gamma = "0.1";
  std::string alpha = "0.25";
  std::string delta = "0";
  int batch = 1;
};

/// Shows that the claim's per-sample inequality holds with the noise constant `constant`.
struct Certificate {
  std::string claim;
  OperatorClass operators;
  std::string constant;
  /// By the name of the assumption that each multiplies.
  std::vector<std::pair<std::string, std::string>> multipliers;
  /// For the claim's other inequalities, if it has more than one. They are checked at `operators`.
  std::vector<Certificate> parts{};
};

struct Certification {
  std::string id;
  /// Each part of the claim has a checked certificate, with a constant no larger than the paper's.
  bool proved = false;
  bool within_hypotheses = true;
  double paper_constant = 0;
  /// The least constant that was certified; empty if none was.
  std::optional<double> best_constant{};
  std::optional<Certificate> certificate{};
  /// The per-sample inequality, in the notation of Claim::formula.
  std::string inequality{};
  /// The solver showed that best_constant is the least to six digits. Never set by a mere check.
  bool best_is_least = false;
  /// What kept the claim from being proved, or its constant from being the least, if not the
  /// constant itself.
  std::string note{};
};

/// Every claim that has a program for this class. Throws InputError for numbers out of range.
std::vector<Certification> certify(const OperatorClass& operators);
/// Empty if the claim has no program for this class.
std::optional<Certification> certify_claim(const std::string& id, const OperatorClass& operators);

struct CertificateCheck {
  /// Why the certificate is rejected; empty if it is valid.
  std::optional<std::string> flaw;
  /// What it proves, if it is valid.
  Certification result;
};

/// Needs no solver.
CertificateCheck check_certificate(const Certificate& certificate);

/// Adds the parts that the certificate lacks and the solver can find. Those of release 0.1.0 have
/// none.
Certificate with_missing_parts(Certificate certificate);

/// Turns the program's worst case into a game, improves it by a search, and judges the claim on it.
std::optional<std::pair<Case, Assessment>> realise_worst_case(const std::string& id,
                                                              const OperatorClass& operators);

struct GridPoint {
  OperatorClass operators;
  /// gamma over its limit.
  double step_fraction = 0;
  Certification result;
};

/// The claim certified over a grid within its hypotheses; empty if it has no program.
std::vector<GridPoint> certify_grid(const std::string& id);

/// The most that the noise tightness of `input` can be, by certificates at its own constants.
/// Empty if one of them is missing, or if they do not speak of this tightness.
std::optional<double> certified_tightness(const std::string& id, const GameCase& input);

}  // namespace segcheck
