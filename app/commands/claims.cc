#include "commands/commands.h"

#include "report/draw/math.h"
#include "report/write/files.h"

#include <segcheck/paper/claims/claim.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace segcheck::app {

CommandOutput run_claims_list(const ClaimsFlags& flags) {
  Json list = Json::array();
  std::string text =
      flags.markdown ? "# The claims\n\nThis page is the output of `segcheck claims "
                       "--markdown`. [Verdicts](../how-it-works/verdicts.md) gives the notation.\n"
                     : "";
  for (const Claim* claim : select_claims(flags.claims)) {
    std::vector<std::string> hypotheses;
    for (const Hypothesis& hypothesis : claim->hypotheses()) hypotheses.push_back(hypothesis.text);
    const std::string formula = formula_text(claim->formula);
    list.push_back({{"id", claim->id},
                    {"title", claim->title},
                    {"expected", claim->is_printed() ? "violated" : "holds"},
                    {"formula", formula},
                    {"hypotheses", hypotheses},
                    {"aliases", claim->aliases}});
    const std::string also =
        claim->aliases.empty() ? "" : fmt::format(" Also {}.", fmt::join(claim->aliases, ", "));
    const std::string body =
        fmt::format("    {}\n    if {}\n", formula, fmt::join(hypotheses, "; "));
    text += flags.markdown
                ? fmt::format("\n## {}\n\n{}.{}\n\n{}", claim->id, claim->title, also, body)
                : fmt::format("{}: {}.{}\n{}\n", claim->id, claim->title, also, body);
  }
  return {Exit::as_expected, text, pretty({{"format", current_format}, {"claims", list}})};
}

}  // namespace segcheck::app
