// The size of a set, and points of it.
#pragma once

#include <algorithm>
#include <optional>

#include "zonosmooth/detail/numeric/ieee_mode.hpp"
#include "zonosmooth/detail/numeric/rounding.hpp"
#include "zonosmooth/detail/sets/checks.hpp"
#include "zonosmooth/detail/sets/inner_point.hpp"
#include "zonosmooth/sets/queries.hpp"

namespace zonosmooth {

/// Never below max |x - z| over x and z in the set, in the infinity norm. Zero if proved empty.
template <class Scalar>
Scalar diameter(const ConstrainedZonotope<Scalar>& set) {
  const detail::IeeeMode mode;
  const Box<Scalar> hull = interval_hull(set);
  Scalar largest = 0;
  for (Index i = 0; i < hull.dimension(); ++i) {
    largest = std::max(largest, detail::add_up(hull[i].upper, -hull[i].lower));
  }
  return largest;
}

/// A point of the set that maximises direction . x, to the solver's accuracy: it is not a bound.
/// `contains` accepts it if the set has an interior. There is none if the set is empty or unbounded
/// in that direction.
template <class Scalar>
std::optional<Vector<Scalar>> support_point(const ConstrainedZonotope<Scalar>& set,
                                            const VectorRef<Scalar>& direction) {
  const detail::IeeeMode mode;
  detail::require_vector_of(set, "direction", direction);
  return detail::accepted_point(set, direction);
}

/// Some point of the set, if one is found. `contains` accepts it if the set has an interior. To
/// prove that there is none, use is_empty.
template <class Scalar>
std::optional<Vector<Scalar>> feasible_point(const ConstrainedZonotope<Scalar>& set) {
  return support_point(set, Vector<Scalar>::Zero(set.dimension()));
}

}  // namespace zonosmooth
