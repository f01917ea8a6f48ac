// segcheck has threads, so all that runs after fork() keeps to async-signal-safe calls.
#include "protocol/keeper.h"

#include "report/write/interrupt.h"

#include <segcheck/support/error.h>

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <charconv>
#include <csignal>
#include <cstring>

namespace segcheck::app {
namespace {

// The keeper sends two messages on its line: the errno of starting the command, then its Ending.
std::atomic<int> keeper_line = -1;
std::atomic<pid_t> keeper_pid = -1;

void dismiss_keeper() {
  const pid_t pid = keeper_pid;
  if (pid < 0) return;
  shutdown(keeper_line, SHUT_WR);
  while (waitpid(pid, nullptr, 0) < 0 && errno == EINTR) continue;
  keeper_pid = -1;
}

struct Launch {
  char** arguments;
  std::array<int, 3> streams;
  sigset_t signal_mask;
};

[[noreturn]] void become_command(const Launch& launch, int failure_pipe) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  std::signal(SIGPIPE, SIG_DFL);
  sigprocmask(SIG_SETMASK, &launch.signal_mask, nullptr);
  for (int stream = 0; stream < 3; ++stream) dup2(launch.streams[stream], stream);
  execvp(launch.arguments[0], launch.arguments);
  const int cause = errno;
  _exit(write(failure_pipe, &cause, sizeof cause) > 0 ? 127 : 126);
}

/// The command's process, or -1. Sets `cause` if it did not start.
pid_t start_command(const Launch& launch, int& cause) {
  std::array<int, 2> failure{};
  const pid_t pid = pipe2(failure.data(), O_CLOEXEC) == 0 ? fork() : -1;
  if (pid == 0) become_command(launch, failure[1]);
  if (pid < 0) {
    cause = errno;
    return pid;
  }
  close(failure[1]);
  if (read(failure[0], &cause, sizeof cause) <= 0) cause = 0;
  return pid;
}

/// A copy of a pipe's end would keep its reader from seeing the end of the file.
void close_all_but(int kept) {
  // The number of this system call, since glibc has no function for it before 2.34.
  constexpr long close_range = 436;
  if (syscall(close_range, 0, kept - 1, 0) == 0 && syscall(close_range, kept + 1, ~0U, 0) == 0)
    return;
  // Before Linux 5.9. Descriptors are given lowest first, so segcheck's are among these.
  for (int file = 0; file < kept + 1024; ++file) {
    if (file != kept) close(file);
  }
}

/// Reports the command's end, without reaping it. Returns when segcheck hangs up.
void watch_command(pid_t command, int line) {
  sigset_t child_ended;
  sigemptyset(&child_ended);
  sigaddset(&child_ended, SIGCHLD);
  std::array<pollfd, 2> waiting{{{line, POLLIN, 0}, {signalfd(-1, &child_ended, 0), POLLIN, 0}}};
  while (poll(waiting.data(), waiting.size(), -1) < 0 || waiting[0].revents == 0) {
    signalfd_siginfo notice{};
    siginfo_t status{};
    if (waiting[1].revents == 0 || read(waiting[1].fd, &notice, sizeof notice) < 0 ||
        waitid(P_PID, command, &status, WEXITED | WNOHANG | WNOWAIT) != 0 || status.si_pid == 0)
      continue;
    const Ending ending{status.si_code != CLD_EXITED, status.si_status};
    send(line, &ending, sizeof ending, MSG_NOSIGNAL);
    waiting[1].fd = -1;
  }
}

/// Stopping a child makes its children ours, so this goes on until none is left that can be.
void stop_adopted_children() {
  for (bool stopped = true; stopped;) {
    stopped = false;
    std::array<char, 4096> list{};
    const int file = open("/proc/thread-self/children", O_RDONLY);
    const ssize_t size = read(file, list.data(), list.size());
    close(file);
    // Each number ends in a space; one that the buffer cuts waits for the next round.
    std::string_view rest(list.data(), size > 0 ? size : 0);
    for (std::size_t end = 0; (end = rest.find(' ')) != std::string_view::npos;
         rest.remove_prefix(end + 1)) {
      pid_t child = 0;
      std::from_chars(rest.data(), rest.data() + end, child);
      if (child > 0 && kill(child, SIGKILL) == 0 && waitpid(child, nullptr, 0) > 0) stopped = true;
    }
  }
}

/// Runs with every signal blocked, and in its own group, so that it outlives segcheck.
[[noreturn]] void become_keeper(const Launch& launch, int line) {
  setpgid(0, 0);
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  std::signal(SIGCHLD, SIG_DFL);  // if it is ignored, the exit status is lost
  int cause = 0;
  const pid_t command = start_command(launch, cause);
  close_all_but(line);
  send(line, &cause, sizeof cause, MSG_NOSIGNAL);
  if (command < 0) _exit(1);
  watch_command(command, line);
  // The command is not yet reaped, so its group's number cannot have been reused.
  kill(-command, SIGKILL);
  if (kill(command, SIGKILL) == 0) waitpid(command, nullptr, 0);
  stop_adopted_children();
  _exit(0);
}

}  // namespace

Keeper::Keeper(std::vector<std::string> command, const std::array<int, 3>& streams) {
  const auto refuse = [&](int cause) {
    return InputError("", fmt::format("cannot start \"{}\": {}", command[0], std::strerror(cause)));
  };
  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (std::string& word : command) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0) throw refuse(errno);
  keeper_line = line_ = ends[0];
  on_interrupt(dismiss_keeper);

  Launch launch{arguments.data(), streams, {}};
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &launch.signal_mask);
  const pid_t pid = fork();
  if (pid == 0) become_keeper(launch, ends[1]);
  int cause = pid < 0 ? errno : ECHILD;
  keeper_pid = pid;
  pthread_sigmask(SIG_SETMASK, &launch.signal_mask, nullptr);
  close(ends[1]);
  if (pid > 0 && recv(line_, &cause, sizeof cause, 0) > 0 && cause == 0) return;
  dismiss_keeper();
  close(line_);
  throw refuse(cause);
}

Keeper::~Keeper() {
  dismiss_keeper();
  close(line_);
}

std::optional<Ending> Keeper::ending() {
  // If the keeper was killed it says nothing, and the command was killed with it.
  Ending reported{true, SIGKILL};
  if (!ending_ && recv(line_, &reported, sizeof reported, MSG_DONTWAIT) >= 0) ending_ = reported;
  return ending_;
}

}  // namespace segcheck::app
