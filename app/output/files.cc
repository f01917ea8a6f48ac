#include "output/files.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cstring>

namespace segcheck::app {
namespace {

void make_folder(const Path& folder) {
  std::error_code error;
  if (!folder.empty()) std::filesystem::create_directories(folder, error);
  if (error) throw InputError(folder.string(), "cannot be used as a folder: " + error.message());
}

bool write_durably(const Path& path, std::string_view content) {
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (file < 0) return false;
  while (!content.empty()) {
    const ssize_t written = write(file, content.data(), content.size());
    if (written < 0 && errno != EINTR) break;
    if (written > 0) content.remove_prefix(written);
  }
  const bool whole = content.empty() && fdatasync(file) == 0;
  const int cause = errno;
  const bool closed = close(file) == 0;
  if (closed) errno = cause;
  return whole && closed;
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

OutputFiles::OutputFiles(Path folder) : folder_(std::move(folder)) {
  make_folder(folder_);
  if (access(folder_.empty() ? "." : folder_.c_str(), W_OK) != 0)
    throw InputError(folder_.string(), std::string("cannot be written: ") + std::strerror(errno));
}

OutputFiles::~OutputFiles() {
  std::error_code ignored;
  for (const auto& file : staged_) std::filesystem::remove(file.first, ignored);
}

void OutputFiles::add(const Path& name, const std::string& content) {
  const Path target = folder_ / name;
  make_folder(target.parent_path());
  if (std::filesystem::is_directory(target))
    throw InputError(target.string(), "cannot be written: it is a folder");
  staged_.emplace_back(
      target.parent_path() / fmt::format(".{}.{}.part", target.filename().string(), getpid()),
      target);
  if (!write_durably(staged_.back().first, content))
    throw InputError(target.string(), std::string("cannot be written: ") + std::strerror(errno));
}

void OutputFiles::commit() {
  for (const auto& [draft, target] : staged_) {
    std::error_code error;
    std::filesystem::rename(draft, target, error);
    if (error) throw InputError(target.string(), "cannot be written: " + error.message());
  }
  staged_.clear();
}

void write_file(const Path& path, const std::string& content) {
  OutputFiles files(path.parent_path());
  files.add(path.filename(), content);
  files.commit();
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
  std::replace_if(
      id.begin(), id.end(), [](char c) { return c == '/' || c == ':'; }, '-');
  return id;
}

}  // namespace segcheck::app
