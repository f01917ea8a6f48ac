#pragma once

#include <mutex>
#include <string>

namespace segcheck::app {

/// Progress on standard error: a bar on a terminal, and a line at each quarter elsewhere.
class Progress {
 public:
  Progress(std::string label, int total, bool visible = true);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  /// Safe to call from several threads.
  void advance();

 private:
  std::string label_;
  int total_;
  bool visible_;
  bool on_terminal_;
  int done_ = 0;
  std::mutex mutex_;
};

}  // namespace segcheck::app
