// Questions with a yes or no answer. Each says true only with a proof, so
// false means "not proved", which includes ties that rounding cannot settle.
#pragma once

#include "zonosmooth/detail/numeric/ieee_mode.hpp"
#include "zonosmooth/detail/numeric/rounding.hpp"
#include "zonosmooth/detail/sets/checks.hpp"
#include "zonosmooth/detail/sets/error_bound.hpp"
#include "zonosmooth/detail/sets/evident_lines.hpp"
#include "zonosmooth/detail/sets/given_strips.hpp"
#include "zonosmooth/detail/sets/set_builder.hpp"
#include "zonosmooth/sets/queries.hpp"

namespace zonosmooth {

/// Whether the set is proved bounded. The empty set is.
template <class Scalar>
bool is_bounded(const ConstrainedZonotope<Scalar>& set) {
  const Box<Scalar>& factors = set.factor_bounds();
  const bool has_ends = factors.lower().allFinite() && factors.upper().allFinite();
  if (has_ends && !detail::has_proxy(set)) return true;
  const Box<Scalar> hull = interval_hull(set);
  return is_empty(hull) || (hull.lower().allFinite() && hull.upper().allFinite());
}

/// Whether the sets are proved to have no point in common.
template <class Scalar>
bool are_disjoint(const ConstrainedZonotope<Scalar>& first,
                  const ConstrainedZonotope<Scalar>& second) {
  const detail::IeeeMode mode;
  detail::require_same_dimension(first, second);
  const ConstrainedZonotope<Scalar>& one = detail::enclosing(first);
  const ConstrainedZonotope<Scalar>& other = detail::enclosing(second);
  // The intersection would round c2 - c1. Here c1 is the column of a factor fixed at 1.
  detail::SetBuilder<Scalar> common;
  const Index first_factors = common.add_factors_of(one);
  const Index second_factors = common.add_factors_of(other);
  const Index link = common.add_rows(
      other.c(), detail::summed(detail::carried(one).error, detail::carried(other).error).radius);
  common.place_dense(link, first_factors, one.G());
  common.place_dense(link, second_factors, -other.G());
  common.place_dense(link, common.add_factor({1, 1}), one.c());
  return is_empty(common.build(one.G(), one.c()));
}

/// Whether M x <= d is proved for every x in the set.
template <class Scalar>
bool is_inside(const ConstrainedZonotope<Scalar>& set, const MatrixRef<Scalar>& M,
               const VectorRef<Scalar>& d) {
  const detail::IeeeMode mode;
  detail::require_map_of(set, M);
  detail::require_right_side<Scalar>("d", d, M.rows());
  detail::Supports<Scalar> supports(set);
  for (Index i = 0; i < M.rows(); ++i) {
    const Vector<Scalar> normal = M.row(i).transpose();
    if (detail::given_support(set, normal) <= d(i)) continue;
    if (!(supports(normal) <= d(i))) return false;
  }
  return true;
}

/// Whether the set is proved to lie in the box.
template <class Scalar>
bool is_inside(const ConstrainedZonotope<Scalar>& set, const Box<Scalar>& box) {
  const detail::IeeeMode mode;
  detail::require_count("box", box.dimension(), "dimensions", set.dimension(),
                        "as many as the set");
  const Box<Scalar> hull = interval_hull(set);
  return (box.lower().array() <= hull.lower().array()).all() &&
         (hull.upper().array() <= box.upper().array()).all();
}

}  // namespace zonosmooth
