#include <segcheck/method/algorithm.h>

#include <segcheck/formula/expression.h>
#include <segcheck/method/program.h>
#include <segcheck/support/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace segcheck {
namespace {

/// All that decides what a method does, without its spaces.
std::string meaning_of(const MethodText& text) {
  std::string all;
  for (const auto& [name, formula] : text.parameters) all += name + ":" + formula.text + ";";
  all += fmt::format("|{}|{}", text.gamma.value_or(SourceText{}).text,
                     text.alpha.value_or(SourceText{}).text);
  for (const auto* lines : {&text.start, &text.step}) {
    all += "|";
    for (const SourceText& line : *lines) all += line.text + ";";
  }
  std::erase(all, ' ');
  return all;
}

/// Gives each text that has no key the one that it would have in a file.
MethodText with_keys(MethodText text) {
  const auto name = [](SourceText& source, const std::string& key) {
    if (source.key.empty()) source.key = key;
  };
  for (auto& [parameter, formula] : text.parameters) name(formula, "parameters." + parameter);
  if (text.gamma) name(*text.gamma, "gamma");
  if (text.alpha) name(*text.alpha, "alpha");
  for (int i = 0; i < count(text.start); ++i) name(text.start[i], fmt::format("start[{}]", i));
  for (int i = 0; i < count(text.step); ++i) name(text.step[i], fmt::format("step[{}]", i));
  return text;
}

}  // namespace

InputError SourceText::error_at(std::size_t position, const std::string& cause) const {
  const std::string place = line > 0 ? fmt::format("line {}, column {}", line, column + position)
                                     : fmt::format("column {}", position + 1);
  return {file, fmt::format("{}, {}: {}{}", key, place, cause, point_at(text, position))};
}

struct Algorithm::Definition {
  Definition(MethodText source, std::string its_name, bool is_built_in)
      : name(std::move(its_name)), built_in(is_built_in), written(with_keys(std::move(source))) {
    // The faults in a prox's own arguments are found whatever the game.
    program = compile_method(written, Regularised::yes);
    text = segcheck::without_regulariser(written);
    has_prox = meaning_of(text) != meaning_of(written);
    if (has_prox) program = compile_method(written, Regularised::no);
  }

  std::string name;
  bool built_in;
  MethodText written;
  MethodText text;
  bool has_prox = false;
  Regularised regularised = Regularised::no;
  std::vector<std::string> kept;
  MethodProgram program;

  std::shared_ptr<Definition> compiled(Regularised now, std::vector<std::string> memory) const {
    auto changed = std::make_shared<Definition>(*this);
    changed->text = now == Regularised::yes ? written : segcheck::without_regulariser(written);
    changed->regularised = now;
    changed->program = compile_method(written, now, memory);
    changed->kept = std::move(memory);
    return changed;
  }
};

Algorithm::Algorithm(std::shared_ptr<const Definition> definition)
    : definition_(std::move(definition)) {}

Algorithm::Algorithm(Method method) {
  static const std::array pair{built_in_method(name_of(Method::same_sample)).definition_,
                               built_in_method(name_of(Method::independent_samples)).definition_};
  definition_ = pair[static_cast<int>(method)];
}

Algorithm::Algorithm(MethodText text, std::string name) {
  auto own = std::make_shared<Definition>(std::move(text), std::move(name), false);
  definition_ = own;
  for (const Algorithm& known : built_in_methods()) {
    if (meaning_of(known.written()) == meaning_of(own->written) &&
        known.written().average == own->written.average)
      definition_ = known.definition_;
  }
  if (own->has_prox || is_built_in()) return;
  // It keeps its own lines, which a game with a regulariser refuses.
  if (const Algorithm rival = without_regulariser(); rival.is_built_in()) {
    own->name = rival.name();
    own->built_in = true;
    own->text = rival.text();
    own->program = rival.program();
  }
}

const std::string& Algorithm::name() const { return definition_->name; }
bool Algorithm::is_built_in() const { return definition_->built_in; }
const MethodText& Algorithm::text() const { return definition_->text; }
const MethodProgram& Algorithm::program() const { return definition_->program; }
const MethodText& Algorithm::written() const { return definition_->written; }
bool Algorithm::has_prox() const { return definition_->has_prox; }

Algorithm Algorithm::under_regulariser() const {
  if (!has_prox()) {
    throw InputError("method", fmt::format("{} has no prox, project or mirror, so it would ignore "
                                           "the game's regulariser. Write its step as "
                                           "x = prox(x - gamma * ...)",
                                           is_built_in() && built_in_method(name()).has_prox()
                                               ? "this copy of " + name()
                                               : name()));
  }
  if (definition_->regularised == Regularised::yes) return *this;
  return Algorithm(definition_->compiled(Regularised::yes, definition_->kept));
}

Algorithm Algorithm::without_regulariser() const {
  if (definition_->regularised == Regularised::yes)
    return Algorithm(definition_->compiled(Regularised::no, definition_->kept))
        .without_regulariser();
  if (is_built_in() || !definition_->kept.empty()) return *this;
  for (const Algorithm& known : rival_methods()) {
    const bool has_its_average = text().average.empty() || text().average == known.text().average;
    if (meaning_of(known.text()) == meaning_of(text()) && has_its_average) return known;
  }
  return *this;
}

Algorithm Algorithm::keeping(const std::vector<std::string>& memory) const {
  std::vector<std::string> all = definition_->kept;
  all.insert(all.end(), memory.begin(), memory.end());
  const auto definition = definition_->compiled(definition_->regularised, std::move(all));
  return definition->program.state == program().state ? *this : Algorithm(definition);
}

bool Algorithm::operator==(const Algorithm& other) const {
  if (is_built_in() || other.is_built_in())
    return is_built_in() == other.is_built_in() && name() == other.name();
  return definition_ == other.definition_ || meaning_of(written()) == meaning_of(other.written());
}

Algorithm::operator Method() const {
  for (const Method method : {Method::same_sample, Method::independent_samples}) {
    if (*this == method) return method;
  }
  throw InputError("method", fmt::format("only s-seg and i-seg are taken here, not {}", name()));
}

const std::vector<Algorithm>& built_in_methods() {
  static const std::vector<Algorithm> methods = [] {
    std::vector<Algorithm> list;
    for (auto& [name, text] : built_in_texts())
      list.push_back(Algorithm(std::make_shared<const Algorithm::Definition>(text, name, true)));
    return list;
  }();
  return methods;
}

const Algorithm& built_in_method(const std::string& name) {
  const auto found = std::ranges::find(built_in_methods(), name, &Algorithm::name);
  if (found == built_in_methods().end())
    throw InputError("method", fmt::format("no built-in method is named {}", name));
  return *found;
}

const std::vector<Algorithm>& rival_methods() {
  static const std::vector<Algorithm> methods = [] {
    constexpr std::array variants{"forward-reflected-backward", "lookahead", "mirror-prox",
                                  "tseng"};
    std::vector<Algorithm> list = built_in_methods();
    std::erase_if(list, [&](const Algorithm& method) {
      return beyond_linear(method) || std::ranges::count(variants, method.name()) > 0;
    });
    return list;
  }();
  return methods;
}

std::optional<std::string> beyond_linear(const Algorithm& method) {
  const MethodProgram& program = method.program();
  if (const auto map = program.first_map()) return "it uses " + *map;
  if (program.tables > 0) return "it keeps a table";
  if (!program.step.scalar_outputs.empty()) return "it keeps a scalar between its steps";
  return std::nullopt;
}

}  // namespace segcheck
