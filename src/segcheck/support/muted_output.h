// Silences a C library that prints. To define its printing functions again would not do: where it
// is linked with -Bsymbolic-functions, as on Ubuntu, it still calls its own.
#pragma once

#include <atomic>
#include <cstdio>
#include <thread>

namespace segcheck {

/// While it lives, what this thread writes to C's `stdout` is dropped. What the other threads of a
/// host program write is passed on. Only one may live at a time.
class MutedOutput {
 public:
  MutedOutput() {
    // Never closed, since another thread may still hold it.
    static std::FILE* const filter = open_filter();
    if (filter == nullptr) return;
    real_ = stdout;
    muted_ = std::this_thread::get_id();
    stdout = filter;
  }
  ~MutedOutput() {
    if (muted_.exchange({}) != std::thread::id()) stdout = real_;
  }
  MutedOutput(const MutedOutput&) = delete;
  MutedOutput& operator=(const MutedOutput&) = delete;

 private:
  static ssize_t pass_on(void* /*cookie*/, const char* text, std::size_t size) {
    const bool is_muted = muted_ == std::this_thread::get_id();
    return static_cast<ssize_t>(is_muted ? size : std::fwrite(text, 1, size, real_));
  }

  static std::FILE* open_filter() {
    std::FILE* filter = fopencookie(nullptr, "w", {nullptr, pass_on, nullptr, nullptr});
    // With no buffer, each thread's text reaches pass_on on that thread.
    if (filter != nullptr) std::setvbuf(filter, nullptr, _IONBF, 0);
    return filter;
  }

  static inline std::atomic<std::FILE*> real_;
  static inline std::atomic<std::thread::id> muted_;
};

}  // namespace segcheck
