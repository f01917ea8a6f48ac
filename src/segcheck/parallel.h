#pragma once

#include <functional>

namespace segcheck {

/// Caps the threads of the whole process; 0 means every core.
void set_thread_limit(int threads);
int thread_limit();

/// Calls `task(i)` for each i in 0 .. size - 1, in any order.
void parallel_for(int size, const std::function<void(int)>& task);

/// The same, but on this thread alone when all tasks together take few floating-point operations.
void parallel_for_if_heavy(int size, double operations, const std::function<void(int)>& task);

}  // namespace segcheck
