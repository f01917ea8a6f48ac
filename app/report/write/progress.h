// Progress on standard error: a bar on a terminal, and a line now and then elsewhere. Nothing is
// shown for the first two seconds.
#pragma once

#include "report/write/stopwatch.h"

#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

namespace segcheck::app {

class ProgressLine {
 public:
  ProgressLine() = default;
  ~ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;

  double seconds() const { return watch_.seconds(); }
  /// Does nothing if it is too soon.
  void show(const std::string& text);

 private:
  Stopwatch watch_;
  double next_ = 2;
  bool is_drawn_ = false;
};

/// Counts the parts of one job. They take unequal times, so it does not guess how long is left.
class Progress {
 public:
  Progress(std::string label, int total, bool visible = true);

  /// Safe to call from several threads.
  void advance();

 private:
  std::string label_;
  int total_;
  bool visible_;
  int done_ = 0;
  ProgressLine line_;
  std::mutex mutex_;
};

/// While it lives, a thread shows the library's running task.
class TaskWatcher {
 public:
  TaskWatcher();
  ~TaskWatcher();
  TaskWatcher(const TaskWatcher&) = delete;
  TaskWatcher& operator=(const TaskWatcher&) = delete;

 private:
  void watch();

  std::mutex mutex_;
  std::condition_variable ending_;
  bool is_ending_ = false;
  std::thread thread_;
};

/// Such as "3 minutes".
std::string duration_text(double seconds);

}  // namespace segcheck::app
