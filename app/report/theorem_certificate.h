// The certificate of `prove`, as JSON. See docs/reference/certificate-formats.md.
#pragma once

#include "read/text/json_reader.h"

#include <segcheck/prove.h>

namespace segcheck::app {

Json certificate_json(const TheoremProof& proof);
bool is_theorem_certificate(const Node& root);
TheoremProof theorem_proof_from(const Node& root);

}  // namespace segcheck::app
