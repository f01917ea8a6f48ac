// Mistakes that can explain a failed audit. They play no part in finding the failure.
#pragma once

#include <segcheck/audit/solver/model.h>

namespace segcheck {

struct Mistake {
  std::string description;
  /// Turns the correct model into the mistaken one.
  std::function<void(const Setup&, SolverModel&)> apply;
  /// Last iterates may not tell another sampling from epochs of another length.
  enum class Order { right, other_sampling, other_epochs } order = Order::right;
};

/// Those that a solver asked for this method, sampling and schedule could make.
std::vector<Mistake> known_mistakes(const AuditRequest& request);

/// A mistake with numbers to fit, where zeros mean no mistake.
struct MistakeFamily {
  int parameters;
  std::function<Mistake(const Vector&)> at;
};

std::vector<MistakeFamily> fitted_mistakes();

}  // namespace segcheck
