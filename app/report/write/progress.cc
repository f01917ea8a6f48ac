#include "report/write/progress.h"

#include <segcheck/support/task.h>

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iostream>

namespace segcheck::app {
namespace {

constexpr const char* clear_line = "\r\033[K";

bool is_on_terminal() { return isatty(STDERR_FILENO) != 0; }

std::string time_left(double seconds) { return "about " + duration_text(seconds) + " left"; }

std::string time_spent(double seconds) { return duration_text(seconds) + " so far"; }

std::string progress_text(const std::string& label, double share, const std::string& time) {
  constexpr int width = 20;
  const std::string bar =
      fmt::format(" [{:<{}}]", std::string(std::lround(width * share), '#'), width);
  return fmt::format("{}{}: {:.0f}%, {}", label, is_on_terminal() ? bar : "", 100 * share, time);
}

}  // namespace

std::string duration_text(double seconds) {
  if (seconds <= 1) return "a second";
  if (seconds < 120) return fmt::format("{:.0f} seconds", std::ceil(seconds));
  if (seconds < 7200) return fmt::format("{:.0f} minutes", seconds / 60);
  return seconds < 2e5 ? fmt::format("{:.0f} hours", seconds / 3600)
                       : fmt::format("{:.0f} days", seconds / 86400);
}

ProgressLine::~ProgressLine() {
  if (is_drawn_) std::cerr << clear_line << std::flush;
}

void ProgressLine::show(const std::string& text) {
  const double now = seconds();
  if (now < next_) return;
  is_drawn_ = is_on_terminal();
  std::cerr << (is_drawn_ ? clear_line + text : text + "\n") << std::flush;
  // A log gets fewer lines the longer it runs.
  next_ = now + (is_drawn_ ? 0.1 : std::max(3.0, now / 2));
}

Progress::Progress(std::string label, int total, bool visible)
    : label_(std::move(label)), total_(std::max(1, total)), visible_(visible) {}

void Progress::advance() {
  const std::scoped_lock lock(mutex_);
  if (!visible_ || ++done_ >= total_) return;
  const double share = static_cast<double>(done_) / total_;
  line_.show(progress_text(label_, share, time_spent(line_.seconds())));
}

TaskWatcher::TaskWatcher() : thread_([this] { watch(); }) { set_watching_tasks(true); }

TaskWatcher::~TaskWatcher() {
  set_watching_tasks(false);
  {
    const std::scoped_lock lock(mutex_);
    is_ending_ = true;
  }
  ending_.notify_one();
  thread_.join();
}

void TaskWatcher::watch() {
  ProgressLine line;
  double last_seen = 0;
  std::unique_lock lock(mutex_);
  while (!ending_.wait_for(lock, std::chrono::milliseconds(100), [this] { return is_ending_; })) {
    if (const auto task = running_task()) {
      last_seen = line.seconds();
      line.show(progress_text(task->label, task->share_done, time_left(task->seconds_left)));
    } else if (line.seconds() > last_seen + 1) {
      line.show("working: " + time_spent(line.seconds()));
    }
  }
}

}  // namespace segcheck::app
