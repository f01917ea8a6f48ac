#include <segcheck/support/spelling.h>

#include <segcheck/support/ascii.h>

#include <algorithm>
#include <numeric>

namespace segcheck {
namespace {

std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced =
          diagonal + (ascii::to_lower(letter) == ascii::to_lower(b[j - 1]) ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string nearest_word(const std::string& word, const std::vector<std::string>& choices) {
  const std::string start = word.substr(0, 100);
  return *std::min_element(choices.begin(), choices.end(),
                           [&](const std::string& a, const std::string& b) {
                             return edit_distance(start, a) < edit_distance(start, b);
                           });
}

bool could_be_misspelt(const std::string& word, const std::string& as) {
  return 2 * edit_distance(word.substr(0, 100), as) <= std::max(word.size(), as.size());
}

}  // namespace segcheck
