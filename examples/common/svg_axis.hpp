// From data to pixels along one axis, and where its ticks stand.
#pragma once

#include <string>
#include <vector>

#include "common/svg_chart.hpp"

namespace svg {

/// Maps range.low to the pixel `from` and range.high to the pixel `to`.
class Scale {
 public:
  /// A range that is a point, or all but one, is widened.
  Scale(Range range, double from, double to);

  /// Values far outside the range, infinite ones too, give a pixel far outside but finite.
  [[nodiscard]] double operator()(double value) const;

  [[nodiscard]] Range range() const { return range_; }
  [[nodiscard]] double from() const { return from_; }
  [[nodiscard]] double to() const { return to_; }

 private:
  Range range_;
  double from_;
  double to_;
};

struct Tick {
  double value = 0;
  std::string text;
};

/// Multiples of 1, 2 or 5 times a power of ten, at least `spacing` pixels apart.
std::vector<Tick> ticks(const Axis& axis, const Scale& scale, double spacing);

/// Ticks far enough apart for their texts to stand side by side.
std::vector<Tick> horizontal_ticks(const Axis& axis, const Scale& scale);

}  // namespace svg
