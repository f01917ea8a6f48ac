// What each named constant says of a game, for a proof. docs/reference/methods.md defines them.
#pragma once

#include <segcheck/proof/checker/classes/operator_class.h>
#include <segcheck/proof/checker/theorem/known_signs.h>

namespace segcheck {

struct ClassConstant {
  enum class Of {
    mean,         ///< F
    each_sample,  ///< each F(., i) with no weight, and so F
    mean_square,  ///< the mean over a fresh sample, towards x*
    deviation,    ///< that of F(v, i) - F(x*, i) from its mean
    noise,        ///< that of F(v, i) from F(v), beyond sigma2
  };

  const char* name;
  Of of;
  /// Whether every smaller value is valid too. Otherwise every larger one is.
  bool is_lower = false;
  /// Its inequality has its square.
  bool is_squared = false;
  /// From the value, or its square. Null for a variance.
  OperatorInequality<RationalFunction> (*inequality)(const RationalFunction&, Between) = nullptr;
  /// What a reader calls it.
  const char* title = "";

  /// What a certificate gives a value.
  std::string key() const { return name + std::string(is_squared ? "^2" : ""); }
};

const std::vector<ClassConstant>& class_constants();

/// Adds what holds of the constant `name` on every game, alone and beside the other `constants`.
void assume_of_every_game(const std::string& name,
                          const std::map<std::string, RationalFunction>& constants,
                          KnownSigns& known);

}  // namespace segcheck
