// Keeps the faces of an exact set parallel to the states that have no noise.
#pragma once

#include <algorithm>
#include <cmath>

#include "zonosmooth/detail/lp/tolerances.hpp"
#include "zonosmooth/detail/polytope/frame.hpp"
#include "zonosmooth/detail/polytope/surface.hpp"

namespace zonosmooth::detail::polytope {

/// A facet along a constant state need not lie beyond that state's hull, which gathers no margins.
template <class Real>
void shed_margins(Facet<Real>& facet, const Frame<Real>& frame, int i, const Interval<Real>& hull,
                  bool is_upper) {
  const Real sign = is_upper ? 1 : -1;
  const Real end = is_upper ? hull.upper : -hull.lower;
  Combination<Real> sum(frame.radius);
  sum.add(1, normalised<Real>({sign * frame.basis[i], add_up(end, -sign * frame.centre[i])},
                              frame.radius));
  const Real offset = sum.along(facet.normal).offset;
  const Real margins = facet.rounding + facet.allowed;
  if (!(offset < facet.offset && margins > 0)) return;
  const Real share = std::max(Real{0}, 1 - (facet.offset - offset) / margins);
  facet = {facet.normal, offset, share * facet.rounding, share * facet.allowed};
}

/// A face that bounds only states without noise, such as a bias, is parallel to the noise for
/// ever. Rounding would tilt it, the dynamics would amplify the tilt, and the face would split
/// without end. So a state's part in a normal is cleared where it is only rounding.
template <class Real>
void snap_normals(const Transition<Real>& transition, const Frame<Real>& frame,
                  const Interval<Real>* constants, Face<Real>* faces, int count) {
  constexpr int n = 3;
  const auto has_noise = [](const DenseRow<Real>& row) { return row.noise_size > 0; };
  if (transition.generators.empty() ||
      std::ranges::all_of(transition.rows, transition.rows + n, has_noise))
    return;
  const Square<Real> inverse = frame.inverse_basis(n);
  const Quad<Real> scales = row_norms(frame.basis);
  for (int f = 0; f < count; ++f) {
    Face<Real>& face = faces[f];
    Facet<Real>& facet = face.facet;
    const Quad<Real> parts = facet.normal * inverse;
    int remaining = 0;
    int state = 0;
    for (int i = 0; i < n; ++i) {
      const Real size = std::abs(parts[i]) * scales[i];
      if (size < Tolerances<Real>::singular) {
        facet.normal -= parts[i] * frame.basis[i];
        facet.add_margin((2 * size + epsilon<Real>)*frame.radius +
                         epsilon<Real> * std::abs(facet.offset));
      } else {
        ++remaining;
        state = i;
      }
    }
    if (remaining == 1 && !face.is_wall)
      shed_margins(facet, frame, state, constants[state], parts[state] > 0);
  }
}

}  // namespace zonosmooth::detail::polytope
