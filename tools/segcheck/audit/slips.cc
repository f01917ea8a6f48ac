#include <segcheck/audit/slips.h>

#include <segcheck/audit/switches.h>
#include <segcheck/method/bound_method.h>
#include <segcheck/support/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace segcheck {
namespace {

/// In `from` and `to`, A, B and C stand for any formulas.
struct Rewrite {
  const char* from;
  const char* to;
  /// For a slip in one part of the method, which {} names, and in every part.
  const char* in_one;
  const char* in_all;
  /// The parts are the values of B, and otherwise the extrapolation and the update.
  bool is_by_b = false;
};

/// Kingma and Ba's own quicker order of operations.
constexpr const char* early_epsilon =
    "epsilon is added before the bias of the second moment is corrected";
constexpr const char* corrected = "A / (1 - B^C)";

const std::vector<Rewrite>& omissions() {
  constexpr const char* unprojected = "{} is not projected";
  constexpr const char* none_projected = "nothing is projected";
  static const std::vector<Rewrite> all{
      {"prox(A)", "A", unprojected, none_projected},
      {"prox_first(A)", "A", nullptr, "the first player is not projected"},
      {"prox_second(A)", "A", nullptr, "the second player is not projected"},
      {"project(A)", "A", unprojected, none_projected},
      {"mirror(A, B)", "A - B", unprojected, none_projected},
      {"clip(A, B)", "A", "{} is not clipped", "nothing is clipped"}};
  return all;
}

const std::vector<Rewrite>& rewrites() {
  constexpr const char* inside = "epsilon is inside the root";
  static const std::vector<Rewrite> all{
      {"prox(A)", "first(A) + second(project(A))", nullptr, "the first player is not projected"},
      {"prox(A)", "first(project(A)) + second(A)", nullptr, "the second player is not projected"},
      {"mirror(A, B)", "project(A - B)", "{} takes a Euclidean step, and not a mirror step",
       "its steps are Euclidean, and not mirror steps"},
      {"prox(A)", "prox(A, gamma)", "the prox of {} has the step gamma",
       "every prox has the step gamma"},
      {"prox(A)", "prox(A, alpha * gamma)", "the prox of {} has the step alpha gamma",
       "every prox has the step alpha gamma"},
      {"prox(A)", "prox(A, 1)", "the prox of {} has the step 1", "every prox has the step 1"},
      {"prox(A)", "project(A)", "{} is projected, and takes no prox",
       "it projects, and takes no prox"},
      {"prox(A - B)", "prox(A) - B", "{} is projected before its step, and not after",
       "it projects before each step, and not after"},
      {"sqrt(A) + B", "sqrt(A + B)", nullptr, inside},
      {"B + sqrt(A)", "sqrt(A + B)", nullptr, inside},
      {"sqrt(A + B)", "sqrt(A) + B", nullptr, "epsilon is outside the root"},
      {"sqrt(A / C) + B", "(sqrt(A) + B) / sqrt(C)", nullptr, early_epsilon},
      {"sqrt(A / C) + B", "sqrt((A + B) / C)", nullptr,
       "epsilon is inside the root, before the bias correction"},
      {"sqrt(A) + B", "sqrt(A)", nullptr, "epsilon is left out"},
      {"sqrt(A)", "A", nullptr, "the root is left out"},
      {corrected, "A", "the bias correction with {} is missing", "the bias correction is missing",
       true},
      {corrected, "A / (1 - B^C)^2", "the bias correction with {} is applied twice",
       "the bias correction is applied twice", true},
      {corrected, "A * (1 - B^C)", "the bias correction with {} multiplies, and should divide",
       "the bias correction multiplies, and should divide", true},
      {corrected, "A / (1 - B^(C + 1))", nullptr, "the bias correction is one step ahead"},
      {corrected, "A / (1 - B^(2 * C))", nullptr, "the bias correction counts each step twice"},
      {corrected, "A / (1 - B^(k + 1))", nullptr,
       "the bias correction counts steps, and not updates of the moments"},
      {corrected, "A / (1 - B)", nullptr, "the bias correction's counter never moves"},
      {"sqrt(A / (1 - B^C))", "sqrt(A) / (1 - B^C)", nullptr,
       "the second moment's bias correction is outside the root"},
      {"clip(A, B)", "each(max(-B, min(B, A)))", nullptr,
       "it clips each coordinate, and not the norm"},
      {"clip(A, B)", "B * A / norm(A)", nullptr,
       "it normalises short vectors too, and should clip"},
      {"A / norm(B)", "A", nullptr, "it does not divide by the norm"},
      {"F(A, B)", "-F(A, B)", nullptr, "it moves along F, and not against it"}};
  return all;
}

using Bindings = std::map<std::string, Expression>;

bool is_wildcard(const Expression& node) {
  return node.kind == Expression::Kind::name &&
         (node.name == "A" || node.name == "B" || node.name == "C");
}

/// A prox matches with its step or without.
bool matches(const Expression& pattern, const Expression& node, Bindings& bindings) {
  if (is_wildcard(pattern)) return bindings.emplace(pattern.name, node).second;
  if (pattern.kind != node.kind || pattern.name != node.name || pattern.number != node.number ||
      (pattern.operands.size() != node.operands.size() && !node.name.starts_with("prox")))
    return false;
  for (int i = 0; i < count(pattern.operands); ++i) {
    if (!matches(pattern.operands[i], node.operands[i], bindings)) return false;
  }
  return true;
}

/// What a part becomes, if it changes.
using Change = std::function<std::optional<Expression>(const Expression&)>;

Expression changed(Expression node, const Change& change) {
  for (Expression& operand : node.operands) operand = changed(std::move(operand), change);
  return change(node).value_or(node);
}

Expression with_names(Expression node, const Bindings& bindings) {
  return changed(std::move(node), [&](const Expression& part) {
    const auto found = bindings.find(part.kind == Expression::Kind::name ? part.name : "");
    return found == bindings.end() ? std::nullopt : std::optional(found->second);
  });
}

class SlipWriter {
 public:
  explicit SlipWriter(const Experiment& experiment)
      : method_(method_for(*experiment.game, experiment.method)),
        text_(method_.text()),
        values_(all_values(experiment).first),
        switches_(switches_of(experiment)) {
    for (const SourceText& line : text_.step) {
      if (!line.text.starts_with("unused_ =")) lines_.push_back(parse_assignment(line));
    }
    for (const SourceText& line : text_.start) {
      const Assignment own = parse_assignment(line);
      if (!own.row && std::ranges::count(method_.program().state, own.name) > 0)
        memory_.emplace_back(own.name, line.text);
    }
  }

  std::vector<Slip> all() && {
    for (const Rewrite& rewrite : omissions()) add_rewrites(rewrite);
    for (Slip& slip : slips_) slip.is_omission = true;
    for (const Rewrite& rewrite : rewrites()) add_rewrites(rewrite);
    add_conditions();
    add_moments();
    add_lost_memory();
    for (const auto& [name, line] : memory_) add_other_starts(name, line);
    if (beyond_linear(method_)) {
      add_other_points();
      add_weight_decays();
    }
    add_other_periods();
    add_other_parameters();
    return std::move(slips_);
  }

 private:
  using Lines = std::vector<Assignment>;

  static Assignment line_of(const std::string& text) { return parse_assignment({text}); }

  void add(std::string description, const Lines& lines,
           const std::vector<std::string>& start = {}) {
    MethodText own = text_;
    own.step.clear();
    for (const auto& [name, value, row] : lines)
      own.step.push_back({name + (row ? "[" + text_of(*row) + "]" : "") + " = " + text_of(value)});
    const auto is_same = [](const Assignment& a, const Assignment& b) {
      return a.name == b.name && text_of(a.value) == text_of(b.value);
    };
    if (start.empty() && std::ranges::equal(lines, lines_, is_same)) return;
    for (const std::string& line : start) own.start.push_back({line});
    own.step.push_back({"unused_ = project(x)"});  // or a game with R would refuse it
    try {
      const bool is_variant = description == early_epsilon;
      slips_.push_back({std::move(description), Algorithm(std::move(own)), {}, is_variant});
    } catch (const InputError&) {
      return;  // that slip has no meaning in this method
    }
  }

  Lines with(const Change& change) const {
    Lines lines = lines_;
    for (Assignment& line : lines) line.value = changed(line.value, change);
    return lines;
  }

  void add_rewrites(const Rewrite& rewrite) {
    const Expression from = parse_expression(rewrite.from);
    const Expression to = parse_expression(rewrite.to);
    std::set<std::string> parts;
    const auto rewritten = [&](const std::string& only) {
      Lines lines = lines_;
      for (Assignment& line : lines) {
        line.value = changed(line.value, [&](const Expression& node) -> std::optional<Expression> {
          Bindings bindings;
          if (!matches(from, node, bindings)) return std::nullopt;
          const std::string part = rewrite.is_by_b    ? text_of(bindings.at("B"))
                                   : line.name == "x" ? "the update"
                                                      : "the extrapolation";
          parts.insert(part);
          return only.empty() || only == part ? std::optional(with_names(to, bindings))
                                              : std::nullopt;
        });
      }
      return lines;
    };
    const Lines everywhere = rewritten("");
    if (rewrite.in_one == nullptr || parts.size() > 1) add(rewrite.in_all, everywhere);
    if (rewrite.in_one == nullptr) return;
    for (const std::string& part : std::set(parts))
      add(fmt::format(fmt::runtime(rewrite.in_one), part), rewritten(part));
  }

  void add_conditions() {
    for (int at = 0; at < count(lines_); ++at) {
      for (const bool holds : {false, true}) {
        Lines lines = lines_;
        lines[at].value = changed(lines[at].value, [&](const Expression& node) {
          return node.kind == Expression::Kind::compare
                     ? std::optional(Expression{.number = holds ? 1.0 : 0.0})
                     : std::nullopt;
        });
        // The line that sets the memory by k == 0 is a start, which has its own slips.
        if (switches_.horizon > 0 && switches_.first != std::vector<Steps>{1})
          add(fmt::format("the condition in \"{}\" {} holds", text_.step[at].text,
                          holds ? "always" : "never"),
              lines);
      }
    }
  }

  bool is_moment(const Assignment& line) const {
    return line.value.mentions(line.name) &&
           std::ranges::count(memory_, line.name, [](const auto& each) { return each.first; }) > 0;
  }

  void add_moments() {
    std::map<std::string, int> updates;
    for (const Assignment& line : lines_) {
      if (is_moment(line)) ++updates[line.name];
    }
    const auto twice = [&](const std::string& only) {
      Lines lines;
      for (const Assignment& line : lines_)
        lines.insert(lines.end(), is_moment(line) && (only.empty() || only == line.name) ? 2 : 1,
                     line);
      return lines;
    };
    if (updates.size() > 1) add("the moments are updated twice", twice(""));
    for (const auto& [name, times] : updates) add(name + " is updated twice", twice(name));
    Lines lines;
    std::set<std::string> seen;
    for (const Assignment& line : lines_) {
      if (is_moment(line) && updates[line.name] == 2) {
        const bool is_first = seen.insert(line.name).second;
        lines.push_back(
            line_of(fmt::format(fmt::runtime(is_first ? "{0}_ = {0}" : "{0} = {0}_"), line.name)));
      }
      lines.push_back(line);
    }
    add("the extrapolation's update of the moments is not kept", lines);
  }

  void add_lost_memory() {
    const auto losing = [&](const std::string& only) {
      Lines lines = lines_;
      for (const auto& [name, start] : memory_) {
        if (!only.empty() && only != name) continue;
        lines.insert(lines.begin(), line_of(fmt::format("{0}_ = {0}", name)));
        lines.push_back(line_of(fmt::format("{0} = {0}_", name)));
      }
      return lines;
    };
    for (const auto& [name, start] : memory_) {
      if (std::ranges::count(lines_, name, &Assignment::name) > 0)
        add(name + " is never updated: every step begins with the value that it had at the start",
            losing(name));
    }
    if (memory_.size() < 2) return;
    Lines lines = losing("");
    add("its memory is lost after every step", lines);
    for (Assignment& line : lines) line.value = with_names(line.value, {{"k", Expression{}}});
    add("its memory and its count of steps are lost after every step", lines);
  }

  /// Until it is first used, the memory is another vector.
  void add_other_starts(const std::string& name, const std::string& start) {
    const auto description = [&](const std::string& what) {
      return fmt::format(
          "it differs only in how it starts its memory: {} starts as {}, where the method has "
          "\"{}\"",
          name, what, start);
    };
    const auto reader = std::ranges::find_if(
        lines_, [&](const Assignment& line) { return line.value.mentions(name); });
    std::vector<std::pair<std::string, std::string>> values{
        {"x - x", "0"}, {"x", "x"}, {"each(1)", "all ones"}};
    for (auto line = lines_.begin(); line != reader; ++line)
      values.emplace_back(line->name, "the first " + line->name);
    std::set<Steps> uses{0};
    uses.insert(switches_.first.begin(), switches_.first.end());
    for (const Steps k : uses) {
      for (const auto& [value, what] : values) {
        Lines lines = lines_;
        lines.insert(lines.begin() + (reader - lines_.begin()),
                     line_of(fmt::format("{0} = k <= {1} ? {2} : {0}", name, k, value)));
        add(description(k == 0 ? what : fmt::format("the {} of step {}", value, k + 1)), lines);
      }
    }
    add(description("a value of F at x0"), lines_, {"draw_ = draw", name + " = F(x, draw_)"});
  }

  /// A linear method needs none of these, since a formula shows them.
  void add_other_points() {
    const auto update = std::ranges::find(lines_, "x", &Assignment::name);
    for (auto line = lines_.begin(); update != lines_.end() && line != update; ++line) {
      if (!line->value.mentions("x") || line->value.name == "F") continue;
      Lines lines = lines_;
      Expression& value = lines[update - lines_.begin()].value;
      value = with_names(value, {{"x", parse_expression(line->name)}});
      add(fmt::format("the update starts from {}, and not from x", line->name), lines);
      add(fmt::format("F is taken at x, and not at {}", line->name),
          with([&](Expression node) -> std::optional<Expression> {
            if (node.name != "F" || node.operands[0].name != line->name) return std::nullopt;
            node.operands[0].name = "x";
            return node;
          }));
    }
  }

  void add_weight_decays() {
    for (const double decay : {1e-5, 1e-4, 5e-4, 1e-3, 1e-2, 0.05, 0.1}) {
      Lines lines = lines_;
      const auto update = std::ranges::find(lines, "x", &Assignment::name);
      if (update == lines.end()) return;
      update->value = with_names(
          update->value, {{"x", parse_expression(fmt::format("x - gamma * {} * x", decay))}});
      add(fmt::format("it has the decoupled weight decay {:g}", decay), lines);
      add(fmt::format("it adds {:g} times x to F, as weight decay does", decay),
          with([&](const Expression& node) -> std::optional<Expression> {
            if (node.name != "F" || node.operands.empty()) return std::nullopt;
            return with_names(parse_expression(fmt::format("A + {} * B", decay)),
                              {{"A", node}, {"B", node.operands[0]}});
          }));
    }
  }

  void add_other_periods() {
    std::set<double> periods;
    for (const Steps k : switches_.first) {
      for (const Steps near : {k - 1, k, k + 1}) periods.insert(static_cast<double>(near));
    }
    for (const double period : periods) {
      for (const double other : {period - 1, period + 1, 2 * period, std::floor(period / 2)}) {
        if (period < 2 || other < 1) continue;
        add(fmt::format("it has {} where the method has {}", other, period),
            with([&](const Expression& node) {
              return node.is_number(period) ? std::optional(Expression{.number = other})
                                            : std::nullopt;
            }));
      }
    }
    add("its steps are counted one ahead", with([](const Expression& node) {
          return node.name == "k" ? std::optional(parse_expression("k + 1")) : std::nullopt;
        }));
  }

  /// The values that people use, for one parameter, and for two that are each below 1.
  void add_other_parameters() {
    const Vector shares{0, 0.1, 0.2, 0.25, 0.3, 0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.999, 0.9999, 1};
    const auto add_values = [&](const Constants& values) {
      std::string description;
      for (const auto& [name, value] : values) {
        if (value == values_.at(name)) return;
        description += fmt::format("{}{} is {:g}, expected {:g}", description.empty() ? "" : "; ",
                                   name, value, values_.at(name));
      }
      slips_.push_back({description, method_, values});
    };
    std::vector<std::string> of_shares;
    for (const auto& [name, formula] : text_.parameters) {
      const double own = values_.at(name);
      std::set<double> others{own - 1, own + 1, 2 * own, own / 2, 1 - own};
      others.insert(shares.begin(), shares.end());
      for (int power = -16; power <= 3; ++power)
        others.insert({std::pow(10, power), 2 * std::pow(10, power), 5 * std::pow(10, power)});
      // A period of 4 and one of 0.8 are the same method, and nobody writes the second.
      Vector likelier_first(others.begin(), others.end());
      const auto is_whole = [](double x) { return x == std::floor(x); };
      if (is_whole(own))
        std::stable_partition(likelier_first.begin(), likelier_first.end(), is_whole);
      for (const double other : likelier_first) {
        if (other >= 0) add_values({{name, other}});
      }
      if (std::ranges::count(shares, own) > 0 && count(of_shares) < 2) of_shares.push_back(name);
    }
    for (int pair = 0; count(of_shares) == 2 && pair < count(shares) * count(shares); ++pair)
      add_values({{of_shares[0], shares[pair / count(shares)]},
                  {of_shares[1], shares[pair % count(shares)]}});
  }

  Algorithm method_;
  MethodText text_;
  Constants values_;
  Switches switches_;
  Lines lines_;
  /// Each name, with the line that starts it.
  std::vector<std::pair<std::string, std::string>> memory_;
  std::vector<Slip> slips_;
};

}  // namespace

std::vector<Slip> slips_of(const Experiment& experiment) { return SlipWriter(experiment).all(); }

}  // namespace segcheck
