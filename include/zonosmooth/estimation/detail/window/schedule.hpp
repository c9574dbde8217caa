// Which windows to try next, with a margin learned from those tried so far.
#pragma once

#include <algorithm>

#include "zonosmooth/estimation/detail/window/window.hpp"

namespace zonosmooth::detail {

/// One lane's way through the log, in waves of chunks. On the first pass the margin follows how
/// often it proves too narrow. Each later pass, over what is left, doubles it.
class Schedule {
 public:
  explicit Schedule(int steps, int margin = 32) : steps_(steps), margin_(margin) {}

  [[nodiscard]] int margin() const { return margin_; }
  [[nodiscard]] bool is_first_pass() const { return is_first_pass_; }

  /// How many steps, on both sides together, a bound is given to lean on.
  [[nodiscard]] int span() const { return takes_whole_log() ? steps_ : 2 * margin_; }

  [[nodiscard]] Array<Stretch> chunks() const {
    const int length = takes_whole_log() ? steps_ : std::max(margin_, least_chunk);
    Array<Stretch> wave;
    for (int first = next_; first < steps_ && (wave.count() < wave_size_ || !is_first_pass_);) {
      const int end = steps_ - first < length + length / 2 ? steps_ : first + length;
      wave.push_back({first, end - 1});
      first = end;
    }
    return wave;
  }

  /// After the wave of chunks(), in which `settled` of `tried` claims were settled.
  void advance(long tried, long settled) {
    const long left = tried - settled;
    if (is_first_pass_ && 6 * left > tried) {
      widen(2 * left > tried ? margin_ : margin_ / 2);
      wave_size_ = 1;
      return;
    }
    next_ = chunks().back().last + 1;
    wave_size_ = std::min(2 * wave_size_, steps_);
    if (is_first_pass_ && 16 * left > tried) widen(margin_ / 4);
    if (is_first_pass_ && 100 * left < tried)
      margin_ = std::max(margin_ - margin_ / 8, least_margin);
    if (next_ < steps_) return;
    next_ = 0;
    is_first_pass_ = false;
    if (tried > 0) widen(margin_);
  }

 private:
  static constexpr int least_margin = 16;
  static constexpr int least_chunk = 48;

  [[nodiscard]] bool takes_whole_log() const { return 4L * margin_ >= steps_; }
  void widen(int more) { margin_ = std::min(margin_ + more, steps_); }

  int steps_;
  int margin_;
  int next_ = 0;
  int wave_size_ = 1;
  bool is_first_pass_ = true;
};

}  // namespace zonosmooth::detail
