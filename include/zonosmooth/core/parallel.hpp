// Running independent tasks on several threads.
#pragma once

#include <atomic>
#include <exception>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace zonosmooth::detail {

/// Calls work(is_caller) on the calling thread and on up to threads - 1 others, and waits for all.
/// If one throws, `stop` is set and the exception is passed on.
inline void run_on_threads(int threads, std::atomic<bool>& stop,
                           const std::function<void(bool)>& work) {
  std::exception_ptr failure;
  std::mutex mutex;
  const auto guarded = [&](bool is_caller) {
    try {
      work(is_caller);
    } catch (...) {
      const std::scoped_lock lock(mutex);
      failure = std::current_exception();
      stop = true;
    }
  };
  std::vector<std::thread> others;
  others.reserve(static_cast<std::size_t>(threads));
  for (int i = 1; i < threads; ++i) {
    try {
      others.emplace_back(guarded, false);
    } catch (const std::system_error&) {
      break;  // Fewer threads give the same result.
    }
  }
  guarded(true);
  for (std::thread& thread : others) thread.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace zonosmooth::detail
