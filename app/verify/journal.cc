#include "verify/journal.h"

#include "output/files.h"

#include <fmt/core.h>

namespace segcheck::app {

Journal::Journal(const Path& folder, const std::string& settings) {
  const Path self = "/proc/self/exe";
  const std::string program = std::filesystem::exists(self) ? read_bytes(self) : SEGCHECK_VERSION;
  folder_ =
      folder / ".progress" / fmt::format("{:016x}", std::hash<std::string>()(program + settings));
}

std::string Journal::piece(const std::string& name, const std::function<Json()>& compute) {
  const Path path = folder_ / (name + ".json");
  if (std::error_code ignored; std::filesystem::is_regular_file(path, ignored)) {
    const Json stored = Json::parse(read_bytes(path), nullptr, false);
    if (stored.is_object() && stored.contains("piece")) {
      ++reused_;
      return compact(stored["piece"]);
    }
  }
  const Json result = compute();
  write_file(path, compact({{"format", current_format}, {"piece", result}}));
  return compact(result);
}

void Journal::discard() const {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
  std::filesystem::remove(folder_.parent_path(), ignored);  // unless another campaign is unfinished
}

}  // namespace segcheck::app
