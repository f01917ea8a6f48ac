#pragma once

#include <string>
#include <vector>

namespace segcheck {

/// The choice with the least edit distance from `word`, ignoring case.
std::string nearest_word(const std::string& word, const std::vector<std::string>& choices);

/// Whether at most half of the longer word's letters differ.
bool could_be_misspelt(const std::string& word, const std::string& as);

}  // namespace segcheck
