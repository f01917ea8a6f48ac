#include "fuzz/parse_anything.h"

#include "input/arrays.h"
#include "input/case_reader.h"
#include "input/table.h"
#include "output/escape.h"
#include "protocol/answer.h"

#include <segcheck/certify/rational.h>
#include <segcheck/falsify/formula.h>

#include <cstring>

namespace segcheck::testing {

int parse_anything(const std::string& bytes) {
  using namespace app;
  const auto as_npy = [&] {
    std::size_t position = 0;
    const Array array = parse_npy(
        [&](char* buffer, std::size_t size) {
          std::memcpy(buffer, bytes.data() + position, size);
          position += size;
        },
        static_cast<std::int64_t>(bytes.size()));
    const Array offsets{{static_cast<std::int64_t>(array.values.size())}, array.values};
    game_from_arrays({{{"matrices", array},
                       {"offsets", array.shape.size() > 1 ? Array{{2, 2}, Vector(4)} : offsets}},
                      {"matrices"}},
                     ComponentAxis::detect);
  };
  const auto as_case = [&] {
    const Json json = parse_json(decode_text(bytes));
    // A fuzzer has no business opening files.
    if (json.dump().find("\"file\"") != std::string::npos) throw InputError("", "names a file");
    case_from_json(Node(json));
  };
  const std::vector<std::function<void()>> parsers{
      as_npy,
      as_case,
      [&] { game_from_stack(parse_table(decode_text(bytes))); },
      [&] { game_from_data(parse_table(decode_text(bytes.substr(0, 300))), "y", 1); },
      [&] { game_from_stack(parse_matrix_market(decode_text(bytes))); },
      [&] { claim_of(conjecture_from_json(Node(parse_json(decode_text(bytes))))); },
      [&] { parse_answer(bytes); },
      [&] { parse_rational(bytes.substr(0, 100), "number"); }};
  int accepted = 0;
  for (const auto& parse : parsers) {
    try {
      parse();
      ++accepted;
    } catch (const InputError& error) {
      escape_markup(error.what());
    }
  }
  return accepted;
}

}  // namespace segcheck::testing
