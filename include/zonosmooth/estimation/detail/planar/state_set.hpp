// The set of possible states at one step, in a frame that follows it.
#pragma once

#include <algorithm>
#include <cmath>

#include "zonosmooth/core/interval.hpp"
#include "zonosmooth/estimation/detail/planar/edge.hpp"
#include "zonosmooth/lp/tolerances.hpp"

namespace zonosmooth::detail::planar {

enum class Verdict {
  done,
  empty,   ///< The data are proved to contradict the model.
  failed,  ///< The numbers left the range in which the proofs hold.
};

/// The share of a set's size below which a difference is put down to rounding.
template <class Real>
inline constexpr Real last_bits = Tolerances<Real>::feasibility;

/// How much a set must shrink in one step before it gets a new frame.
template <class Real>
inline constexpr Real zoom_factor = 1024;

/// Where the set of one step lies. Its edges are relative to the centre.
template <class Real>
struct Frame {
  Pair<Real> centre;
  Pair<Real> reach;         ///< Bounds |x - centre| over the filtered set.
  Pair<Real> scale;         ///< About the same for the predicted set. Rounding errors go with it.
  Pair<Real> former_scale;  ///< For a state that has shrunk to a point, the scale at which it did.
};

/// The possible states at one step. Shape is Polygon<Real> or Segment<Real>.
template <class Real, class Shape>
struct StateSet {
  Shape shape;
  Frame<Real> frame;
  Extent<Real> extent;  ///< Set by `correct` and `refine`.
  Shape uncut;          ///< Workspace of `cut_closely`.

  /// Holds state i of every point. The margin is at least one unit in the last place.
  [[nodiscard]] Interval<Real> hull(int i) const {
    const Real lower = frame.centre[i] - extent.against[i].outer;
    const Real upper = frame.centre[i] + extent.along[i].outer;
    return {lower - (epsilon<Real> * std::abs(lower) + underflow<Real>),
            upper + (epsilon<Real> * std::abs(upper) + underflow<Real>)};
  }

  [[nodiscard]] Real width(int i) const { return extent.along[i].outer + extent.against[i].outer; }

  /// How far the outer ends of state i lie from the inner ones, as a share of the width. The last
  /// bits of the prediction do not count, or no flat set would ever pass.
  [[nodiscard]] Real gap(int i) const {
    const Real spread = std::max(extent.along[i].spread(), extent.against[i].spread());
    const Real excess = std::min(spread, width(i)) -
                        last_bits<Real> * (frame.scale[i] + frame.former_scale[i]) -
                        epsilon<Real> * std::abs(frame.centre[i]);
    return excess > 0 ? excess / width(i) : 0;
  }
};

/// Calls `cut`. If the set shrinks many times, as after a long gap in the readings, the cuts carry
/// the rounding errors of the large frame. They are then made afresh in a frame that fits, whose
/// scale is at least `least`.
template <class Real, class Shape, class Cut>
Verdict cut_closely(StateSet<Real, Shape>& set, Pair<Real> least, Cut cut) {
  constexpr int most_zooms = 12;  // Each gains nearly all the digits of Real.
  for (int zooms = 0;; ++zooms) {
    set.uncut.assign(set.shape.edges());
    const Verdict verdict = cut();
    const Pair<Real> scale{std::max(set.width(0), least.x), std::max(set.width(1), least.y)};
    const bool has_shrunk = set.frame.scale.x > zoom_factor<Real> * scale.x ||
                            set.frame.scale.y > zoom_factor<Real> * scale.y;
    if (verdict != Verdict::done || !has_shrunk || zooms == most_zooms) {
      if (zooms > 0) set.frame.scale = scale;
      return verdict;
    }
    const Pair<Real> centre = set.frame.centre + set.extent.middle();
    const Pair<Real> shift = centre + -set.frame.centre;
    set.shape.move_centre_by(shift);
    set.frame = {centre, set.shape.extent().reach(), scale, set.frame.former_scale};
    set.shape.assign(set.uncut.edges());
    set.shape.move_centre_by(shift);
  }
}

}  // namespace zonosmooth::detail::planar
