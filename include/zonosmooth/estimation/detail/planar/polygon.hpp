// Bounded convex polygons as lists of half-planes.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>

#include "zonosmooth/estimation/detail/planar/edge_ring.hpp"

namespace zonosmooth::detail::planar {

/// Each normal lies counterclockwise of the one before, by less than half a turn. Every edge is a
/// valid inequality by itself, so no decision to keep or drop one can exclude a point.
template <class Real>
class Polygon {
 public:
  static constexpr int dimension = 2;

  [[nodiscard]] std::span<const Edge<Real>> edges() const { return edges_.all(); }

  /// Takes the edges of another polygon.
  void assign(std::span<const Edge<Real>> edges) { edges_.assign(edges); }

  void assign(const Extent<Real>& box) {
    edges_.assign(std::array<Edge<Real>, 4>{{{{1, 0}, box.along[0]},
                                             {{0, 1}, box.along[1]},
                                             {{-1, 0}, box.against[0]},
                                             {{0, -1}, box.against[1]}}});
  }

  [[nodiscard]] Extent<Real> extent() const {
    // The normals cross each half axis once, and at most two in one turn. Bit i of `halves` says
    // whether a normal lies in the open half-plane that follows half axis i.
    const auto halves = [](Pair<Real> n) {
      return int{n.y > 0} + 2 * int{n.x < 0} + 4 * int{n.y < 0} + 8 * int{n.x > 0};
    };
    int entering[16] = {};  // The edge that enters just these half-planes.
    int before = halves(edges_[edges_.count() - 1].normal);
    for (int i = 0; i < edges_.count(); ++i) {
      const int now = halves(edges_[i].normal);
      entering[now & ~before] = i;
      before = now;
    }
    const int past[4] = {
        entering[9] + entering[1] + entering[3], entering[3] + entering[2] + entering[6],
        entering[6] + entering[4] + entering[12], entering[12] + entering[8] + entering[9]};
    const auto implied = [&](int i, int other_axis) {
      const Edge<Real>& first = edges_[edges_.previous(i)];
      const Edge<Real>& last = edges_[i];
      return Fan<Real>{std::abs(first.normal[other_axis]), std::abs(last.normal[other_axis]),
                       last.turn}
          .implied(first.offset, last.offset);
    };
    return {{implied(past[0], 1), implied(past[1], 0)}, {implied(past[2], 1), implied(past[3], 0)}};
  }

  /// Intersects with a half-plane, or returns false if that is proved to leave nothing.
  bool cut(const Pair<Real>& direction, const Offset<Real>& limit, bool is_news = false) {
    const Pair<Real> normal{direction.x, direction.y};
    Offset<Real> offset{limit.outer, limit.inner};
    auto [first, fan] = corner(normal, cursor_);
    int last = edges_.next(first);
    cursor_ = first;
    if (fan.absorbs(edges_[first].offset, offset, edges_[last].offset)) return true;

    Real before = fan.before;
    for (;; first = edges_.previous(first)) {
      Edge<Real>& a = edges_[edges_.previous(first)];
      Edge<Real>& m = edges_[first];
      const Fan<Real> back{m.turn, before, cross(a.normal, normal)};
      if (back.is_contradictory(a.offset, m.offset, offset)) return false;
      if (!back.absorbs(a.offset, m.offset, offset)) break;
      before = back.across;
    }
    Real turn = fan.after;
    for (;; last = edges_.next(last)) {
      Edge<Real>& m = edges_[last];
      Edge<Real>& b = edges_[edges_.next(last)];
      const Fan<Real> ahead{turn, b.turn, cross(normal, b.normal)};
      if (ahead.is_contradictory(offset, m.offset, b.offset)) return false;
      if (!ahead.absorbs(offset, m.offset, b.offset)) break;
      turn = ahead.across;
    }
    edges_[last].turn = turn;
    cursor_ = edges_.open_between(first, last);
    edges_[cursor_] = {normal, offset, is_news, before};
    return true;
  }

  /// Adds the segment from -generator to generator, which is not zero.
  void add_segment(Pair<Real> generator) {
    const Pair<Real> side = perpendicular(generator);
    spare_.restart(edges_.count() + 2);
    const Edge<Real>* a = &edges_[edges_.count() - 1];
    Real before = cross(a->normal, side);
    for (const Edge<Real>& b : edges_.all()) {
      const Real now = cross(b.normal, side);  // Also b.normal . generator.
      Real turn = b.turn;
      if (std::min(before, now) < 0 && std::max(before, now) > 0) {
        const Fan<Real> fan{std::abs(before), std::abs(now), turn};
        spare_.add(std::copysign(Real{1}, before) * side, fan.implied(a->offset, b.offset),
                   a->is_news || b.is_news, fan.before);
        turn = fan.after;
      }
      spare_.add(b.normal, b.offset.grown(std::abs(now)), b.is_news, turn);
      a = &b;
      before = now;
    }
    std::swap(edges_, spare_);
  }

  /// Becomes its image, given that |x| <= reach on it. Returns false if rounding defeats that.
  bool transform(const AffineMap<Real>& map, Pair<Real> reach) {
    // With m = adj(A)' n, exactly m . (A x) = det(A) n . x, whether or not A is singular.
    const Real determinant = map.determinant;
    const Real sign = determinant < 0 ? -1 : 1;
    const Pair<Real> stretched = map.stretch(reach);
    const Pair<Real> error = map.error + cross_error<Real> * stretched;
    const Pair<Real> image_reach = stretched + absolute(map.shift) + map.slack + error;
    spare_.restart(edges_.count());
    for (int i = 0; i < edges_.count(); ++i) {
      const Edge<Real>& edge = edges_[sign > 0 ? i : edges_.count() - 1 - i];
      Pair<Real> normal =
          sign * Pair<Real>{cross(edge.normal, map.rows[1]), cross(map.rows[0], edge.normal)};
      const Pair<Real> size = absolute(normal);
      Offset<Real> offset = edge.offset.moved(std::abs(determinant), dot(normal, map.shift),
                                              dot(size, map.slack), dot(size, error));
      if (normalize(normal, offset, image_reach)) spare_.add(normal, offset, false, 0);
    }
    if (determinant != 0 && link(spare_, map.slack + error)) {
      std::swap(edges_, spare_);
      return true;
    }

    // A thin image is cut out of its bounding box, whose sides hold its tips in place.
    Extent<Real> box;
    for (const int i : {0, 1}) {
      box.along[i] = support(map.rows[i]).moved(1, map.shift[i], map.slack[i], map.error[i]);
      box.against[i] = support(-map.rows[i]).moved(1, -map.shift[i], map.slack[i], map.error[i]);
    }
    assign(box);
    return std::ranges::all_of(
        spare_.all(), [&](const Edge<Real>& edge) { return cut(edge.normal, edge.offset); });
  }

  void move_centre_by(Pair<Real> shift) {
    for (int i = 0; i < edges_.count(); ++i) move_centre(edges_[i], shift);
    prune();
  }

  /// Drops the edges that rounding has pushed off the polygon, which would mislead `cut`.
  void prune() {
    for (int i = 0, checked = 0; checked < edges_.count();) {
      Edge<Real>& a = edges_[edges_.previous(i)];
      Edge<Real>& m = edges_[i];
      Edge<Real>& b = edges_[edges_.next(i)];
      const Fan<Real> fan{m.turn, b.turn, cross(a.normal, b.normal)};
      if (fan.absorbs(a.offset, m.offset, b.offset)) [[unlikely]] {
        b.turn = fan.across;
        edges_.erase(i);
        i = edges_.previous(i);
        checked = std::clamp(checked - 1, 0, edges_.count() - 2);  // Look at both neighbours again.
      } else {
        i = edges_.next(i);
        ++checked;
      }
    }
  }

 private:
  /// The edge whose normal is the last one not past `direction`, searched from `start`.
  [[nodiscard, gnu::always_inline]] std::pair<int, Fan<Real>> corner(Pair<Real> direction,
                                                                     int start) const {
    int i = start < edges_.count() ? start : 0;
    Real before = cross(edges_[i].normal, direction);
    for (;; i = edges_.next(i)) {
      const Edge<Real>& b = edges_[edges_.next(i)];
      const Real after = cross(direction, b.normal);
      if (after > 0 && before >= 0) return {i, {before, after, b.turn}};
      before = -after;
    }
  }

  [[nodiscard]] Offset<Real> support(Pair<Real> direction) const {
    if (direction.is_zero()) return {};
    const auto [i, fan] = corner(direction, 0);
    return fan.implied(edges_[i].offset, edges_[edges_.next(i)].offset);
  }

  /// Sets the edges' turns. Returns false if rounding has spoilt the order of the normals, or if a
  /// corner is so sharp that widening its sides by `margin` moves it much further.
  static bool link(EdgeRing<Real>& edges, Pair<Real> margin) {
    Pair<Real> a = edges[edges.count() - 1].normal;
    for (int i = 0; i < edges.count(); ++i) {
      const Pair<Real> b = edges[i].normal;
      const Real turn = edges[i].turn = cross(a, b);
      if (turn <= 0 || -a.x * b.x * margin.x > 128 * turn * margin.y ||
          -a.y * b.y * margin.y > 128 * turn * margin.x) {
        return false;
      }
      a = b;
    }
    return true;
  }

  EdgeRing<Real> edges_;
  EdgeRing<Real> spare_;
  int cursor_ = 0;  ///< Where the last cut fell. The next one is often close by.
};

}  // namespace zonosmooth::detail::planar
