// A table of text, written for a terminal, for Markdown or for HTML.
#pragma once

#include "read/text/json_reader.h"

namespace segcheck::app {

struct Grid {
  std::vector<std::string> header;
  std::vector<std::vector<std::string>> rows{};

  std::string text() const;
  std::string markdown() const;
  std::string html() const;
};

/// A number to so many significant digits, or a dash for null.
std::string shown(const Json& number, int digits = 3);
/// Such as "1 step" or "7 steps". The number is rounded up.
std::string counted(const Json& number, const char* noun);
/// The same for a ratio, with more digits where fewer would round it to 1.
std::string shown_ratio(const Json& ratio);

}  // namespace segcheck::app
