// A line on the terminal that shows how far a long run has come.
#pragma once

#include <chrono>
#include <cstddef>
#include <ostream>
#include <string>
#include <utility>

namespace smooth_log {

/// Appears after `delay`, so that short runs print nothing, and erases itself when destroyed.
class ProgressLine {
 public:
  using Clock = std::chrono::steady_clock;

  ProgressLine(std::ostream& terminal, std::string task,
               Clock::duration delay = std::chrono::milliseconds(500))
      : terminal_(terminal), task_(std::move(task)), due_(Clock::now() + delay) {}
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;

  ~ProgressLine() {
    if (width_ > 0) terminal_ << '\r' + std::string(width_, ' ') + '\r' << std::flush;
  }

  /// `share` runs from 0 to 1.
  void update(double share) {
    const auto percent = static_cast<int>(100 * share);
    if (percent <= percent_ || Clock::now() < due_) return;
    percent_ = percent;
    const std::string text = task_ + ": " + std::to_string(percent) + '%';
    width_ = text.size();
    terminal_ << '\r' + text << std::flush;
  }

 private:
  std::ostream& terminal_;
  std::string task_;
  Clock::time_point due_;
  int percent_ = -1;
  std::size_t width_ = 0;
};

}  // namespace smooth_log
