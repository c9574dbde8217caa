// Bounded convex polygons as lists of half-planes.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "zonosmooth/estimation/detail/planar/edge.hpp"
#include "zonosmooth/lp/program.hpp"

namespace zonosmooth::detail::planar {

/// Each normal lies counterclockwise of the one before, by less than half a turn. Every edge is a
/// valid inequality by itself, so no decision to keep or drop one can exclude a point.
template <class Real>
class Polygon {
 public:
  static constexpr int dimension = 2;

  [[nodiscard]] std::span<const Edge<Real>> edges() const { return edges_; }
  void assign(std::span<const Edge<Real>> edges) { edges_.assign(edges.begin(), edges.end()); }

  void assign(const Extent<Real>& box) {
    edges_.assign({{{1, 0}, box.along[0]},
                   {{0, 1}, box.along[1]},
                   {{-1, 0}, box.against[0]},
                   {{0, -1}, box.against[1]}});
  }

  [[nodiscard]] Extent<Real> extent() const {
    Extent<Real> box;
    for (int i = 0, last = count() - 1; i < count(); last = i++) {
      const Edge<Real>& a = edges_[last];
      const Edge<Real>& b = edges_[i];
      const auto implied = [&](Real before, Real after) {
        return Fan<Real>{before, after, cross(a.normal, b.normal)}.implied(a.offset, b.offset);
      };
      const auto [ax, ay] = a.normal;
      const auto [bx, by] = b.normal;
      if (ay <= 0 && by > 0) box.along[0] = implied(-ay, by);
      if (ax >= 0 && bx < 0) box.along[1] = implied(ax, -bx);
      if (ay >= 0 && by < 0) box.against[0] = implied(ay, -by);
      if (ax <= 0 && bx > 0) box.against[1] = implied(-ax, bx);
    }
    return box;
  }

  /// Intersects with a half-plane, or returns false if that is proved to leave nothing.
  bool cut(Edge<Real> edge) {
    auto [first, fan] = corner(edge.normal, cursor_);
    int last = next(first);
    cursor_ = first;
    if (fan.absorbs(edges_[first].offset, edge.offset, edges_[last].offset)) return true;

    for (Real turn = fan.before;; first = previous(first)) {
      Edge<Real>& a = edges_[previous(first)];
      Edge<Real>& m = edges_[first];
      const Fan<Real> back{cross(a.normal, m.normal), turn, cross(a.normal, edge.normal)};
      if (back.is_contradictory(a.offset, m.offset, edge.offset)) return false;
      if (!back.absorbs(a.offset, m.offset, edge.offset)) break;
      turn = back.across;
    }
    for (Real turn = fan.after;; last = next(last)) {
      Edge<Real>& m = edges_[last];
      Edge<Real>& b = edges_[next(last)];
      const Fan<Real> ahead{turn, cross(m.normal, b.normal), cross(edge.normal, b.normal)};
      if (ahead.is_contradictory(edge.offset, m.offset, b.offset)) return false;
      if (!ahead.absorbs(edge.offset, m.offset, b.offset)) break;
      turn = ahead.across;
    }
    spare_.clear();
    for (int i = last; i != first; i = next(i)) spare_.push_back(edges_[i]);
    spare_.push_back(edges_[first]);
    spare_.push_back(edge);
    edges_.swap(spare_);
    cursor_ = count() - 1;
    return true;
  }

  /// Adds the segment from -generator to generator, which is not zero.
  void add_segment(Pair<Real> generator) {
    const Pair<Real> side = perpendicular(generator);
    spare_.clear();
    Real before = cross(edges_.back().normal, side);
    for (int i = 0, last = count() - 1; i < count(); last = i++) {
      const Edge<Real>& a = edges_[last];
      const Edge<Real>& b = edges_[i];
      const Real now = cross(b.normal, side);  // Also b.normal . generator.
      if ((before > 0 && now < 0) || (before < 0 && now > 0)) {
        const Fan<Real> fan{std::abs(before), std::abs(now), cross(a.normal, b.normal)};
        spare_.push_back(
            {before > 0 ? side : -side, fan.implied(a.offset, b.offset), a.is_news || b.is_news});
      }
      spare_.push_back({b.normal, b.offset.grown(std::abs(now)), b.is_news});
      before = now;
    }
    edges_.swap(spare_);
  }

  /// Becomes its image, given that |x| <= reach on it. Returns false if rounding defeats that.
  bool transform(const AffineMap<Real>& map, Pair<Real> reach) {
    // With m = adj(A)' n, exactly m . (A x) = det(A) n . x, whether or not A is singular.
    const Real determinant = precise_cross(map.rows[0], map.rows[1]);
    const Real sign = determinant < 0 ? -1 : 1;
    const Pair<Real> stretched = map.stretch(reach);
    const Pair<Real> error = map.error + cross_error<Real> * stretched;
    const Pair<Real> image_reach = stretched + absolute(map.shift) + map.slack + error;
    mapped_.clear();
    for (int i = 0; i < count(); ++i) {
      const Edge<Real>& edge = edges_[sign > 0 ? i : count() - 1 - i];
      const Pair<Real> normal =
          sign * Pair<Real>{cross(edge.normal, map.rows[1]), cross(map.rows[0], edge.normal)};
      const Pair<Real> size = absolute(normal);
      Edge<Real> image{normal, edge.offset.moved(std::abs(determinant), dot(normal, map.shift),
                                                 dot(size, map.slack), dot(size, error))};
      if (normalize(image, image_reach)) mapped_.push_back(image);
    }
    if (determinant != 0 && has_blunt_corners(mapped_, map.slack + error)) {
      edges_.swap(mapped_);
      return true;
    }

    // A thin image is cut out of its bounding box, whose sides hold its tips in place.
    Extent<Real> box;
    for (const int i : {0, 1}) {
      box.along[i] = support(map.rows[i]).moved(1, map.shift[i], map.slack[i], map.error[i]);
      box.against[i] = support(-map.rows[i]).moved(1, -map.shift[i], map.slack[i], map.error[i]);
    }
    assign(box);
    return std::ranges::all_of(mapped_, [&](const Edge<Real>& edge) { return cut(edge); });
  }

  /// Drops the edges that rounding has pushed off the polygon, which would mislead `cut`.
  void prune() {
    for (int i = 0, checked = 0; checked < count();) {
      Edge<Real>& a = edges_[previous(i)];
      Edge<Real>& m = edges_[i];
      Edge<Real>& b = edges_[next(i)];
      const Fan<Real> fan{cross(a.normal, m.normal), cross(m.normal, b.normal),
                          cross(a.normal, b.normal)};
      if (fan.absorbs(a.offset, m.offset, b.offset)) [[unlikely]] {
        edges_.erase(edges_.begin() + i);
        i = previous(i);
        checked = std::clamp(checked - 1, 0, count() - 2);  // Both neighbours need a new look.
      } else {
        i = next(i);
        ++checked;
      }
    }
  }

 private:
  [[nodiscard]] int count() const { return edges_.count(); }
  [[nodiscard]] int next(int i) const { return i + 1 == count() ? 0 : i + 1; }
  [[nodiscard]] int previous(int i) const { return (i == 0 ? count() : i) - 1; }

  /// The edge whose normal is the last one not past `direction`, searched from `start`.
  [[nodiscard]] std::pair<int, Fan<Real>> corner(Pair<Real> direction, int start) const {
    int i = start < count() ? start : 0;
    Real before = cross(edges_[i].normal, direction);
    for (;; i = next(i)) {
      const Pair<Real> normal = edges_[next(i)].normal;
      const Real after = cross(direction, normal);
      if (before >= 0 && after > 0) return {i, {before, after, cross(edges_[i].normal, normal)}};
      before = -after;
    }
  }

  [[nodiscard]] Offset<Real> support(Pair<Real> direction) const {
    if (direction.is_zero()) return {};
    const auto [i, fan] = corner(direction, 0);
    return fan.implied(edges_[i].offset, edges_[next(i)].offset);
  }

  /// False if rounding has spoilt the order of the normals, or if a corner is so sharp that
  /// widening its sides by `margin` moves it much further.
  static bool has_blunt_corners(const Array<Edge<Real>>& edges, Pair<Real> margin) {
    Pair<Real> a = edges.back().normal;
    for (const Edge<Real>& edge : edges) {
      const Pair<Real> b = edge.normal;
      const Real turn = cross(a, b);
      if (turn <= 0 || -a.x * b.x * margin.x > 128 * turn * margin.y ||
          -a.y * b.y * margin.y > 128 * turn * margin.x) {
        return false;
      }
      a = b;
    }
    return true;
  }

  Array<Edge<Real>> edges_;
  Array<Edge<Real>> spare_;
  Array<Edge<Real>> mapped_;
  int cursor_ = 0;  ///< Where the last cut fell. The next one is often close by.
};

}  // namespace zonosmooth::detail::planar
