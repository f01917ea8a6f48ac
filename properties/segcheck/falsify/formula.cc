#include <segcheck/falsify/formula.h>

#include <segcheck/error.h>
#include <segcheck/spelling.h>

#include <fmt/core.h>
#include <muParser.h>

#include <algorithm>
#include <mutex>

namespace segcheck {
namespace {

[[noreturn]] void fail_at(const std::string& key, const std::string& text, std::size_t position,
                          const std::string& cause) {
  position = std::min(position, text.size());
  throw InputError(key, fmt::format("{} at character {}\n  {}\n  {}^", cause, position + 1, text,
                                    std::string(position, ' ')));
}

/// What muparser would misread in silence, or report without a place.
void reject_pitfalls(const std::string& key, const std::string& text) {
  std::vector<std::size_t> open;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool compares =
        (i > 0 && std::string_view("<>=!").find(text[i - 1]) != std::string::npos) ||
        text.compare(i, 2, "==") == 0;
    if (text[i] == '=' && !compares) fail_at(key, text, i, "write == to compare");
    if (text.compare(i, 2, "**") == 0) fail_at(key, text, i, "write ^ for a power");
    if (text[i] == ',' && open.empty())
      fail_at(key, text, i,
              "a comma outside a function: write a decimal point, or join conditions with &&");
    if (text[i] == '(') open.push_back(i);
    if (text[i] == ')' && open.empty()) fail_at(key, text, i, "this bracket closes nothing");
    if (text[i] == ')') open.pop_back();
  }
  if (!open.empty()) fail_at(key, text, open.back(), "this bracket is never closed");
}

std::string describe_fault(const mu::ParserError& error) {
  std::string token = error.GetToken();
  token.erase(std::min(
      token.size(),
      token.find_first_not_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_")));
  if (error.GetCode() == mu::ecUNASSIGNABLE_TOKEN && !token.empty()) {
    if (token == "and" || token == "or") return "write && or || to join conditions";
    std::vector<std::string> names(variable_names.begin(), variable_names.end());
    names.insert(names.end(), {"sqrt", "exp", "log", "min", "max", "abs"});
    return fmt::format("unknown name \"{}\" (did you mean \"{}\"?)", token,
                       nearest_word(token, names));
  }
  if (error.GetCode() == mu::ecUNEXPECTED_EOF || error.GetCode() == mu::ecEMPTY_EXPRESSION)
    return "the formula ends too early";
  const bool lacks_operator = error.GetCode() == mu::ecUNEXPECTED_VAR ||
                              error.GetCode() == mu::ecUNEXPECTED_VAL ||
                              error.GetCode() == mu::ecUNEXPECTED_FUN;
  if (lacks_operator) return "an operator such as * is missing";
  return error.GetMsg().substr(
      0, std::min(error.GetMsg().find(" at "), error.GetMsg().find(" found")));
}

}  // namespace

struct Formula::Parsed {
  std::mutex in_use;
  mu::Parser parser;
  Variables variables;
  std::vector<std::string> used;
};

Formula::Formula(const std::string& key, const std::string& text)
    : parsed_(std::make_shared<Parsed>()) {
  if (text.size() > 4000) throw InputError(key, "a formula may have at most 4000 characters");
  reject_pitfalls(key, text);
  try {
    for (std::size_t i = 0; i < variable_names.size(); ++i)
      parsed_->parser.DefineVar(variable_names[i], &parsed_->variables.values[i]);
    parsed_->parser.SetExpr(text);
    parsed_->parser.Eval();
    for (const auto& variable : parsed_->parser.GetUsedVar())
      parsed_->used.push_back(variable.first);
  } catch (const mu::ParserError& error) {
    // muparser gives the end of some tokens and the start of others.
    const std::size_t reported = error.GetPos() < 0 ? text.size() : error.GetPos();
    const std::size_t start =
        error.GetToken().empty() ? std::string::npos : text.rfind(error.GetToken(), reported);
    fail_at(key, text, start == std::string::npos ? reported : start, describe_fault(error));
  }
}

double Formula::operator()(const Variables& variables) const {
  const std::scoped_lock lock(parsed_->in_use);
  parsed_->variables = variables;
  return parsed_->parser.Eval();
}

bool Formula::uses(Variable name) const {
  return std::find(parsed_->used.begin(), parsed_->used.end(),
                   variable_names[static_cast<int>(name)]) != parsed_->used.end();
}

}  // namespace segcheck
