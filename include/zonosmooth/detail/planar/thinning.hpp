// A cap on the edges of a polygon. Dropping an edge can only enlarge the set.
#pragma once

#include <cstddef>

#include "zonosmooth/detail/planar/state_set.hpp"

namespace zonosmooth::detail::planar {

/// A polygon gains edges while nothing is measured. With this many a step takes some microseconds,
/// and a circle is enclosed to within 1e-4 of its radius.
inline constexpr std::size_t coarse_edge_cap = 256;

/// Exact polygons may have this many, which outlasts a gap of a thousand steps or more. A step
/// then costs about as much as one of the windows.
inline constexpr std::size_t exact_edge_cap = 4096;

/// Twice the area that edge m cuts off the corner of its neighbours.
template <class Real>
Real corner_area(const Edge<Real>& a, const Edge<Real>& m, const Edge<Real>& b) {
  const Real before = cross(a.normal, m.normal);
  const Real after = cross(m.normal, b.normal);
  const Real across = cross(a.normal, b.normal);
  if (!(across > 0)) return infinity<Real>;
  const Real depth =
      after * a.offset.outer() + before * b.offset.outer() - across * m.offset.outer();
  return (depth / before) * (depth / after) / across;
}

/// Lowers the inner offsets of a and b until their corner is inside m, so that the inner polygon
/// does not grow when m goes. Both move by the same share of the set's `width`.
template <class Real>
void charge_corner(Edge<Real>& a, const Edge<Real>& m, Edge<Real>& b, Pair<Real> width) {
  const Real before = cross(a.normal, m.normal);
  const Real after = cross(m.normal, b.normal);
  const Real depth = after * a.offset.inner() + before * b.offset.inner() -
                     cross(a.normal, b.normal) * m.offset.inner();
  const Real along_a = dot(absolute(a.normal), width);
  const Real along_b = dot(absolute(b.normal), width);
  const Real share = depth / (after * along_a + before * along_b);
  if (!(share > 0 && share < infinity<Real>)) return;
  a.offset.lower_inner(share * along_a);
  b.offset.lower_inner(share * along_b);
}

/// Past the cap, drops the quarter of the edges whose loss adds the least area, and returns true.
/// Between two such calls, new edges have the time to grow. The gap shows what is lost.
template <class Real>
[[gnu::noinline]] bool thin_out(StateSet<Real>& set, std::size_t edge_cap) {
  if (set.shape.edges().size() <= edge_cap) return false;
  Array<Edge<Real>> edges;
  edges.assign(set.shape.edges().begin(), set.shape.edges().end());
  const auto at = [&](int i) { return (i + edges.count()) % edges.count(); };
  const auto area = [&](int i) {
    return corner_area(edges[at(i - 1)], edges[i], edges[at(i + 1)]);
  };
  Array<Real> areas;
  for (int i = 0; i < edges.count(); ++i) areas.push_back(area(i));
  while (edges.size() > edge_cap * 3 / 4) {
    int best = 0;
    for (int i = 1; i < areas.count(); ++i) best = areas[i] < areas[best] ? i : best;
    if (!(areas[best] < infinity<Real>)) break;
    charge_corner(edges[at(best - 1)], edges[best], edges[at(best + 1)], set.extent.width());
    edges[at(best + 1)].turn = cross(edges[at(best - 1)].normal, edges[at(best + 1)].normal);
    edges.erase(edges.begin() + best);
    areas.erase(areas.begin() + best);
    for (const int i : {at(best - 1), at(best)}) areas[i] = area(i);
  }
  set.shape.assign(edges);
  set.extent = set.shape.extent();
  set.frame.reach = larger(set.frame.reach, set.extent.reach());
  return true;
}

/// Whether some edge's two offsets lie further apart than rounding soon takes them. Readings cut
/// such edges off, and with them what thinning has lost.
template <class Real>
bool shows_loss(const StateSet<Real>& set) {
  const Pair<Real> rounding = 16 * last_bits<Real> * set.frame.scale;
  for (const Edge<Real>& edge : set.shape.edges()) {
    if (edge.offset.spread() > dot(absolute(edge.normal), rounding)) return true;
  }
  return false;
}

}  // namespace zonosmooth::detail::planar
