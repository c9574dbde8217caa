// How far the hull of an exact set may lie outside the states that are attained.
#pragma once

#include <algorithm>

#include "zonosmooth/detail/lp/tolerances.hpp"
#include "zonosmooth/detail/polytope/state_polytope.hpp"

namespace zonosmooth::detail::polytope {

/// What the gap forgives. A set far smaller than its frame has lost digits that the windows keep.
template <class Real>
Real last_bits_of(const Interval<Real>& hull, Real reach) {
  return Tolerances<Real>::feasibility * std::min(reach, 1024 * (hull.upper - hull.lower)) +
         4 * epsilon<Real> * magnitude(hull) + 4 * least_scale<Real>;
}

/// Of a hull within `own`, the range that two walls prove in a frame of this reach.
template <class Real>
Real gap_of(const Interval<Real>& hull, const Interval<Real>& own, const Facet<Real>& above,
            const Facet<Real>& below, Real reach) {
  const Real width = hull.upper - hull.lower;
  const Real last_bits = last_bits_of(hull, reach);
  const Real doubt = Tolerances<Real>::optimality * reach;  // The program's own tolerance.
  const Real owed =
      above.allowed + below.allowed - (own.upper - hull.upper) - (hull.lower - own.lower);
  const Real lost = std::max(above.rounding - (own.upper - hull.upper),
                             below.rounding - (hull.lower - own.lower)) +
                    doubt - last_bits;
  const Real total = std::max(lost, Real{0}) + reported_loss(owed, width, last_bits);
  return total <= 0 ? 0 : total < width ? total / width : infinity<Real>;
}

/// A face with no weight in a bound may still cut the attained set there, by its rounding. Where
/// that is more than the last bits, the program is solved again with the faces moved in.
template <class Real>
void count_inner_faces(const StatePolytope<Real>& set, const Array<Facet<Real>>* message,
                       const Interval<Real>* hulls, Quad<Real>& gaps) {
  constexpr int n = 3;
  const Frame<Real>& frame = set.frame;
  const Real last_bits = Tolerances<Real>::feasibility * frame.radius;
  const auto is_rough = [&](const Facet<Real>& facet) { return facet.rounding > last_bits; };
  if (std::ranges::none_of(set.facets.begin() + 2 * n, set.facets.end(), is_rough) &&
      !(message != nullptr && std::ranges::any_of(*message, is_rough))) {
    return;
  }
  Array<Facet<Real>> inner = set.facets;
  if (message != nullptr) inner.append(message->begin(), message->end());
  for (int f = 0; f < inner.count(); ++f) {
    if (f >= 2 * n && is_rough(inner[f])) inner[f].offset -= inner[f].rounding - last_bits;
    inner[f].rounding = 0;
  }
  Facet<Real> walls[2 * n];
  FacetLp<Real> lp(n);
  lp.assign(inner, nullptr, frame.radius);
  lp.enclose(frame.basis, n, walls);
  for (int w = 0; w < 2 * n; ++w) {
    const int i = w / 2;
    const Real sign = w % 2 == 0 ? 1 : -1;
    const Facet<Real>& reached = walls[w];
    const Real end = sign * ((sign > 0 ? hulls[i].upper : hulls[i].lower) - frame.centre[i]);
    const Real lost =
        end - (reached.offset - reached.rounding) - last_bits_of(hulls[i], frame.reach()[i]);
    if (lost > 0) gaps[i] = std::max(gaps[i], lost / (hulls[i].upper - hulls[i].lower));
  }
}

}  // namespace zonosmooth::detail::polytope
