#include "protocol/child.h"

#include <segcheck/error.h>

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstring>
#include <fstream>

namespace segcheck::app {
namespace {

using Clock = std::chrono::steady_clock;

std::atomic<pid_t> running_group = 0;

extern "C" void stop_group_and_exit(int signal_number) {
  if (running_group > 0) kill(-running_group, SIGKILL);
  std::signal(signal_number, SIG_DFL);
  std::raise(signal_number);
}

/// Descendants that left the process group are adopted by this process, and found here.
void stop_adopted_children() {
  for (bool found = true; found;) {
    found = false;
    std::ifstream children(fmt::format("/proc/self/task/{}/children", getpid()));
    for (pid_t child = 0; children >> child; found = true) {
      kill(child, SIGKILL);
      waitpid(child, nullptr, 0);
    }
  }
}

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

}  // namespace

Child::Child(const std::vector<std::string>& command) {
  std::vector<std::string> words = command;
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  // The fourth pipe carries errno if the program cannot be started.
  std::array<std::array<int, 2>, 4> pipes{};
  for (auto& ends : pipes) {
    if (pipe2(ends.data(), O_CLOEXEC) != 0)
      throw InputError("", std::string("cannot open a pipe: ") + std::strerror(errno));
  }
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  for (const int signal_number : {SIGINT, SIGTERM, SIGHUP})
    std::signal(signal_number, stop_group_and_exit);
  std::signal(SIGPIPE, SIG_IGN);
  pid_ = fork();
  if (pid_ == 0) {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    std::signal(SIGPIPE, SIG_DFL);
    for (const Stream stream : {input, output, errors})
      dup2(pipes[stream][stream == input ? 0 : 1], stream);
    execvp(arguments[0], arguments.data());
    const int cause = errno;
    _exit(write(pipes[3][1], &cause, sizeof cause) > 0 ? 127 : 126);
  }
  int cause = pid_ < 0 ? errno : 0;
  running_group = pid_;
  for (const Stream stream : {input, output, errors}) {
    streams_[stream] = pipes[stream][stream == input ? 1 : 0];
    close(pipes[stream][stream == input ? 0 : 1]);
    fcntl(streams_[stream], F_SETFL, O_NONBLOCK);
  }
  close(pipes[3][1]);
  const bool failed = read(pipes[3][0], &cause, sizeof cause) > 0 || pid_ < 0;
  close(pipes[3][0]);
  if (!failed) return;
  for (const Stream stream : {input, output, errors}) close_stream(stream);
  if (pid_ > 0) waitpid(pid_, nullptr, 0);
  running_group = 0;
  throw InputError("", fmt::format("cannot start \"{}\": {}", command[0], std::strerror(cause)));
}

Child::~Child() {
  close_stream(input);
  std::string_view nothing;
  for (const auto start = Clock::now(); !has_exited() && seconds_since(start) < 1;
       received_.clear())
    pump(nothing);
  // The child is not yet reaped, so its group's number cannot have been reused.
  kill(-pid_, SIGKILL);
  kill(pid_, SIGKILL);
  running_group = 0;
  waitpid(pid_, nullptr, 0);
  stop_adopted_children();
  close_stream(output);
  close_stream(errors);
}

void Child::close_stream(Stream stream) {
  if (streams_[stream] >= 0) close(streams_[stream]);
  streams_[stream] = -1;
}

void Child::pump(std::string_view& unsent) {
  std::array<pollfd, 3> waiting{{{unsent.empty() ? -1 : streams_[input], POLLOUT, 0},
                                 {streams_[output], POLLIN, 0},
                                 {streams_[errors], POLLIN, 0}}};
  poll(waiting.data(), waiting.size(), 20);
  if (waiting[input].revents != 0) {
    const ssize_t written = write(streams_[input], unsent.data(), unsent.size());
    if (written > 0) unsent.remove_prefix(written);
    if (written < 0 && errno == EPIPE) close_stream(input);
  }
  std::array<char, 1 << 16> block{};
  for (const Stream stream : {output, errors}) {
    if (waiting[stream].revents == 0) continue;
    const ssize_t size = read(streams_[stream], block.data(), block.size());
    if (size == 0) close_stream(stream);
    if (size > 0) (stream == output ? received_ : error_tail_).append(block.data(), size);
  }
  constexpr std::size_t kept = 2000;
  if (error_tail_.size() > kept) error_tail_.erase(0, error_tail_.size() - kept);
}

bool Child::has_exited() {
  siginfo_t status{};
  if (!exited_ && waitid(P_PID, pid_, &status, WEXITED | WNOHANG | WNOWAIT) == 0 &&
      status.si_pid == pid_) {
    exited_ = true;
    signalled_ = status.si_code != CLD_EXITED;
    exit_code_ = status.si_status;
  }
  return exited_;
}

std::string Child::ending() const {
  if (!exited_) return "closed its standard output";
  return signalled_ ? fmt::format("crashed with signal {} ({})", exit_code_, strsignal(exit_code_))
                    : fmt::format("exited with status {}", exit_code_);
}

std::string Child::exchange(const std::string& line, double seconds, std::size_t most_bytes) {
  const std::string message = line + "\n";
  std::string_view unsent = message;
  const auto start = Clock::now();
  std::size_t blank_bytes = 0;
  // After it ends, a few more rounds collect what it wrote and learn how it ended.
  for (int rounds_after_end = 0;; pump(unsent)) {
    const std::size_t blank = std::min(received_.size(), received_.find_first_not_of(" \r\n"));
    received_.erase(0, blank);
    blank_bytes += blank;
    if (const auto end = received_.find('\n'); end != std::string::npos) {
      std::string answer = received_.substr(0, end);
      received_.erase(0, end + 1);
      return answer;
    }
    if (received_.size() + blank_bytes > most_bytes)
      throw InputError(
          "",
          fmt::format("it flooded its standard output: over {} bytes with no answer", most_bytes));
    if ((has_exited() || streams_[output] < 0) && ++rounds_after_end > (exited_ ? 8 : 50))
      throw InputError("", "it " + ending() + " before it answered");
    if (seconds_since(start) > seconds) {
      throw InputError("", fmt::format("it timed out: no answer within {:.3g} seconds. It must "
                                       "flush each line; --timeout allows longer",
                                       seconds));
    }
  }
}

std::string Child::error_tail() {
  std::string_view nothing;
  for (int round = 0; round < 3; ++round) pump(nothing);
  return error_tail_;
}

}  // namespace segcheck::app
