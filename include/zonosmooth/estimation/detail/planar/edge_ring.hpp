// The storage of a polygon's edges.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "zonosmooth/estimation/detail/planar/edge.hpp"
#include "zonosmooth/lp/program.hpp"

namespace zonosmooth::detail::planar {

/// A cyclic list that keeps its memory, and checks for room once per pass instead of per edge.
template <class Real>
class EdgeRing {
 public:
  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] int next(int i) const { return i + 1 == count_ ? 0 : i + 1; }
  [[nodiscard]] int previous(int i) const { return (i == 0 ? count_ : i) - 1; }

  Edge<Real>& operator[](int i) { return store_[i]; }
  const Edge<Real>& operator[](int i) const { return store_[i]; }
  [[nodiscard]] std::span<const Edge<Real>> all() const {
    return {store_.data(), static_cast<std::size_t>(count_)};
  }

  /// Empties the list, and makes room to add up to `most` edges.
  void restart(int most) {
    if (store_.count() < most) store_.resize_to(2 * most + 8);
    count_ = 0;
  }
  void add(Pair<Real> normal, Offset<Real> offset, bool is_news, Real turn) {
    store_[count_++] = {{normal.x, normal.y}, {offset.outer, offset.inner}, is_news, turn};
  }

  void assign(std::span<const Edge<Real>> edges) {
    restart(static_cast<int>(edges.size()));
    std::ranges::copy(edges, store_.begin());
    count_ = static_cast<int>(edges.size());
  }

  void erase(int i) {
    std::copy(store_.begin() + i + 1, store_.begin() + count_, store_.begin() + i);
    --count_;
  }

  /// Leaves one place for the edges after `first` and before `last`, and returns its position.
  int open_between(int first, int last) {
    if (store_.count() == count_) store_.resize_to(2 * count_);
    const auto start = store_.begin();
    if (last <= first) {  // What stays does not wrap around.
      if (last > 0) std::copy(start + last, start + first + 1, start);
      first -= last;
      count_ = first + 2;
    } else {
      if (last == first + 1) std::copy_backward(start + last, start + count_, start + count_ + 1);
      if (last > first + 2) std::copy(start + last, start + count_, start + first + 2);
      count_ += first + 2 - last;
    }
    return first + 1;
  }

 private:
  Array<Edge<Real>> store_;
  int count_ = 0;
};

}  // namespace zonosmooth::detail::planar
