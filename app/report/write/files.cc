#include "report/write/files.h"

#include "report/write/interrupt.h"

#include <segcheck/support/parallel.h>

#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <utility>

namespace segcheck::app {
namespace {

using Outputs = std::vector<std::pair<Destination, std::string>>;

/// Drafts exist only within this function, so an interrupt leaves none.
void replace_together(Outputs& outputs) {
  const Uninterrupted section;
  try {
    for (auto& [destination, content] : outputs) {
      if (!destination.is_stream()) destination.write_draft(content);
    }
    for (auto& [destination, content] : outputs) {
      if (!destination.is_stream()) destination.replace_with_draft();
    }
  } catch (...) {
    for (auto& [destination, content] : outputs) destination.remove_draft();
    throw;
  }
}

void write_outputs(Outputs outputs) {
  throw_if_stopping();  // what a stopped job has computed is not to be trusted
  replace_together(outputs);
  // A pipe may block for ever, so these can be interrupted.
  for (const auto& [destination, content] : outputs) {
    if (destination.is_stream()) destination.write_stream(content);
  }
}

bool is_flat(const Json& json) {
  return std::all_of(json.begin(), json.end(), [](const Json& item) {
    return item.is_primitive() || (item.is_array() && (item.empty() || item[0].is_number()));
  });
}

void append_pretty(const Json& json, const std::string& indent, std::string& out) {
  if (json.is_primitive() || json.empty() ||
      (is_flat(json) && ((json.is_array() && !json[0].is_string()) || compact(json).size() < 80))) {
    out += compact(json);
    return;
  }
  out += json.is_array() ? "[" : "{";
  const char* separator = "\n";
  for (const auto& item : json.items()) {
    out += separator + indent + "  " + (json.is_array() ? "" : compact(item.key()) + ": ");
    append_pretty(item.value(), indent + "  ", out);
    separator = ",\n";
  }
  out += "\n" + indent + (json.is_array() ? "]" : "}");
}

}  // namespace

OutputFiles::OutputFiles(const OutputPlace& place)
    : folder_(place.folder), is_on_disk_(!place.is_memory) {
  if (!is_on_disk_) return;
  try {
    make_folder(folder_);
    if (access(folder_.empty() ? "." : folder_.c_str(), W_OK) != 0)
      throw InputError(folder_.string(), std::string("cannot be written: ") + std::strerror(errno));
  } catch (const InputError& error) {
    throw InputError("", std::string(error.what()) + "; --out names another folder");
  }
}

void OutputFiles::add(const Path& name, const std::string& content) {
  contents_[name.string()] = content;
  if (!is_on_disk_) return;
  const Path target = folder_ / name;
  make_folder(target.parent_path());
  staged_.emplace_back(Destination(target), content);
}

SavedFiles OutputFiles::commit() {
  write_outputs(std::exchange(staged_, {}));
  return std::exchange(contents_, {});
}

void write_file(const Path& path, const std::string& content) {
  make_folder(path.parent_path());
  write_outputs({{Destination(path), content}});
}

std::string compact(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string pretty(const Json& json) {
  std::string out;
  append_pretty(json, "", out);
  return out + "\n";
}

std::string file_stem(std::string id) {
  std::ranges::replace_if(
      id, [](char c) { return c == '/' || c == ':'; }, '-');
  return id;
}

}  // namespace segcheck::app
