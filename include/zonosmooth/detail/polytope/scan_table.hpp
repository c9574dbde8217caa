// The innermost loop of the pruning: how far many points reach along a direction.
#pragma once

#include <algorithm>

#include "zonosmooth/detail/numeric/array.hpp"
#include "zonosmooth/detail/numeric/pack.hpp"
#include "zonosmooth/detail/polytope/quad.hpp"

namespace zonosmooth::detail::polytope {

using Point = Pack<float, most_states>;

/// Points stored by coordinate, in blocks that fill a register. Unused places hold the origin.
class ScanTable {
 public:
  void clear() { blocks_ = 0; }

  /// Makes room for so many points.
  void grow_to(int count) {
    const int blocks = (count + block - 1) / block;
    if (blocks <= blocks_) return;
    if (blocks * block > values_.count()) {
      cells_.resize_to(2 * blocks * stride);
      values_.resize_to(2 * blocks * block);
    }
    std::fill(cells_.data() + blocks_ * stride, cells_.data() + blocks * stride, 0.0F);
    blocks_ = blocks;
  }

  void set(int index, const Point& point) {
    float* const place = &cells_[(index >> 3) * stride + (index & 7)];
    ZONOSMOOTH_UNROLLED for (int j = 0; j < most_states; ++j) place[j * block] = point[j];
  }

  /// The largest product of a point with the direction, and zero if none is positive.
  float scan(const Point& direction) {
    return has_vector_unit_ ? scan_wide(direction) : scan_by<block / 2>(direction);
  }

  /// The products of the last scan.
  [[nodiscard]] const float* values() const { return values_.data(); }

 private:
  static constexpr int block = 8;
  static constexpr int stride = block * most_states;

  ZONOSMOOTH_VECTORISED float scan_wide(const Point& direction) {
    return scan_by<block>(direction);
  }

  template <int Size>
  ZONOSMOOTH_INLINE float scan_by(const Point& direction) {
    using Value = Pack<float, Size>;
    const Value x = direction[0];
    const Value y = direction[1];
    const Value z = direction[2];
    const Value w = direction[3];
    Value best = 0.0F;
    const float* cell = cells_.data();
    float* value = values_.data();
    for (int left = blocks_; left > 0; --left, cell += stride, value += block) {
      ZONOSMOOTH_UNROLLED for (int at = 0; at < block; at += Size) {
        const Value sum = x * Value::load(cell + at) + y * Value::load(cell + at + block) +
                          z * Value::load(cell + at + 2 * block) +
                          w * Value::load(cell + at + 3 * block);
        sum.store(value + at);
        best = larger(best, sum);
      }
    }
    float values[Size];
    best.store(values);
    const Point four = larger(Point::load(values), Point::load(values + Size - 4));
    return std::max(std::max(four[0], four[1]), std::max(four[2], four[3]));
  }

  Array<float> cells_;
  Array<float> values_;
  int blocks_ = 0;
  bool has_vector_unit_ = has_vector_unit();
};

}  // namespace zonosmooth::detail::polytope
