// A method as a value: the lines of a method file, checked and compiled once. Every engine reads
// the same program. docs/reference/methods.md gives the language.
//
//   Algorithm sgda({.step = {{"i = draw"}, {"x = x - gamma * F(x, i)"}}});
//   GameCase input{.game = game, .x0 = x0, .method = sgda};
#pragma once

#include <segcheck/method/solver.h>

#include <segcheck/support/error.h>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace segcheck {

/// A line or a formula, and where it stands, for errors.
struct SourceText {
  std::string text;
  /// Such as "step[2]".
  std::string key{};
  /// The file, and the place of the first character in it. 0 if there is no file.
  std::string file{};
  int line = 0;
  int column = 0;

  /// It points at `position` in the text.
  InputError error_at(std::size_t position, const std::string& cause) const;
  [[noreturn]] void fail(std::size_t position, const std::string& cause) const {
    throw error_at(position, cause);
  }
};

/// Evaluated in order.
using NamedFormulas = std::vector<std::pair<std::string, SourceText>>;

struct MethodText {
  std::string note{};
  NamedFormulas parameters{};
  /// The method's own defaults.
  std::optional<SourceText> gamma{};
  std::optional<SourceText> alpha{};
  std::vector<SourceText> start{};
  std::vector<SourceText> step{};
  /// The vector of the step whose mean is the averaged iterate. Empty for the new x.
  std::string average{};
};

struct MethodProgram;

class Algorithm {
 public:
  /// S-SEG or I-SEG.
  Algorithm(Method method = Method::same_sample);
  /// Throws InputError with the line, the column and the cause. A copy of a built-in method is that
  /// method, whatever `name` is, and so is a copy of one of rival_methods() that has no prox.
  explicit Algorithm(MethodText text, std::string name = "custom");

  const std::string& name() const;
  bool is_built_in() const;
  /// These two are for R = 0, where prox and project drop out, unless it is under_regulariser().
  const MethodText& text() const;
  const MethodProgram& program() const;
  /// As it was given.
  const MethodText& written() const;

  /// Whether its lines have a prox, a projection or a mirror step.
  bool has_prox() const;
  /// The same method with those left in. Throws InputError if it has none.
  Algorithm under_regulariser() const;
  /// The same method for R = 0, which may then be one of rival_methods().
  Algorithm without_regulariser() const;

  /// The same method, whose state also holds this memory although x may never read it.
  Algorithm keeping(const std::vector<std::string>& memory) const;

  bool operator==(const Algorithm& other) const;
  bool operator==(Method method) const { return *this == Algorithm(method); }
  /// For what knows S-SEG and I-SEG alone, such as the plain solver. Throws InputError otherwise.
  operator Method() const;

 private:
  struct Definition;
  explicit Algorithm(std::shared_ptr<const Definition> definition);
  friend const std::vector<Algorithm>& built_in_methods();

  std::shared_ptr<const Definition> definition_;
};

inline const char* name_of(const Algorithm& method) { return method.name().c_str(); }

/// The files in methods/, by name.
const std::vector<Algorithm>& built_in_methods();
/// Throws InputError if there is none of this name.
const Algorithm& built_in_method(const std::string& name);

/// The built-in methods that every tool takes, and that are compared with each other where R = 0.
/// The rest are not linear, keep a table, or are then a variant of one of these.
const std::vector<Algorithm>& rival_methods();

/// What its step has besides sums and values of F, as in "it uses clip". Empty if it is linear,
/// with no table and no scalar memory.
std::optional<std::string> beyond_linear(const Algorithm& method);

}  // namespace segcheck
