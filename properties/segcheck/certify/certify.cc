#include <segcheck/certify/program.h>

#include <algorithm>

namespace segcheck {
namespace {

Certification unproved(const Program& program) {
  return {.id = program.id,
          .within_hypotheses = program.within_hypotheses,
          .paper_constant = program.paper_constant.convert_to<double>(),
          .inequality = program.inequality};
}

Certification certify_program(const Program& program, const OperatorClass& operators) {
  const auto solution = solve_program(program);
  if (!solution) return unproved(program);
  Certificate certificate{program.id, operators, solution->constant.str(), {}};
  for (int j = 0; j < count(program.constraints); ++j)
    certificate.multipliers.emplace_back(program.constraints[j].name,
                                         solution->multipliers[j].str());
  // The verdict comes from the certificate as it is saved.
  return check_certificate(certificate).result;
}

}  // namespace

CertificateCheck check_certificate(const Certificate& certificate) {
  const auto program = program_for(certificate.claim, certificate.operators);
  if (!program)
    return {"there is no program for " + certificate.claim + " with these parameters",
            {.id = certificate.claim}};
  CertificateCheck check{{}, unproved(*program)};
  std::vector<Rational> multipliers(program->constraints.size());
  for (const auto& multiplier : certificate.multipliers) {
    const auto found =
        std::find_if(program->constraints.begin(), program->constraints.end(),
                     [&](const Constraint& c) { return c.name == multiplier.first; });
    if (found == program->constraints.end())
      return {"\"" + multiplier.first + "\" is not an assumption of this class", check.result};
    multipliers[found - program->constraints.begin()] +=
        parse_rational(multiplier.second, "multipliers." + multiplier.first);
  }
  const Rational constant = parse_rational(certificate.constant, "constant");
  check.flaw = proof_flaw(*program, constant, multipliers);
  if (check.flaw) return check;
  check.result.proved = constant <= program->paper_constant;
  check.result.best_constant = constant.convert_to<double>();
  check.result.certificate = certificate;
  return check;
}

std::vector<Certification> certify(const OperatorClass& operators) {
  std::vector<Certification> results;
  for (const Program& program : programs_for(operators))
    results.push_back(certify_program(program, operators));
  return results;
}

std::optional<Certification> certify_claim(const std::string& id, const OperatorClass& operators) {
  const auto program = program_for(id, operators);
  return program ? std::optional(certify_program(*program, operators)) : std::nullopt;
}

}  // namespace segcheck
