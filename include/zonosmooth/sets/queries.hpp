// Questions about a constrained zonotope. Each answer is guaranteed, and allows for the rounding of
// the operations that made the set.
#pragma once

#include <utility>

#include "zonosmooth/detail/numeric/errors.hpp"
#include "zonosmooth/detail/numeric/ieee_mode.hpp"
#include "zonosmooth/detail/sets/evident_lines.hpp"
#include "zonosmooth/detail/sets/given_strips.hpp"
#include "zonosmooth/detail/sets/set_solver.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"

namespace zonosmooth {

/// At least the maximum of direction . x over the set. It is -infinity if the set is proved empty,
/// and +infinity if the set is unbounded that way or nothing less could be proved.
template <class Scalar>
Scalar support(const ConstrainedZonotope<Scalar>& set, const VectorRef<Scalar>& direction) {
  const detail::IeeeMode mode;
  detail::require_count("direction", direction.size(), "entries", set.dimension(),
                        "the set's dimension");
  detail::require_finite("direction", direction);
  return detail::Supports<Scalar>(set)(direction);
}

/// The smallest box around the set, rounded outward; Box::empty if the set is proved empty.
template <class Scalar>
Box<Scalar> interval_hull(const ConstrainedZonotope<Scalar>& set) {
  const detail::IeeeMode mode;
  const Index n = set.dimension();
  detail::Supports<Scalar> supports(set);
  Vector<Scalar> lower(n);
  Vector<Scalar> upper(n);
  Vector<Scalar> direction = Vector<Scalar>::Zero(n);
  for (Index i = 0; i < n; ++i) {
    direction(i) = 1;
    upper(i) = supports(direction);
    direction(i) = -1;
    lower(i) = 0 - supports(direction);
    direction(i) = 0;
    if (supports.proved_empty()) return Box<Scalar>::empty(n);
    // Crossed bounds belong to a set that is empty by less than is_empty can prove.
    if (lower(i) > upper(i)) std::swap(lower(i), upper(i));
  }
  return Box<Scalar>(lower, upper);
}

/// True only with a proof that the set is empty.
template <class Scalar>
bool is_empty(const ConstrainedZonotope<Scalar>& set) {
  const detail::IeeeMode mode;
  return detail::Supports<Scalar>(set).proved_empty();
}

/// False only with a proof that the point is outside the set.
template <class Scalar>
bool contains(const ConstrainedZonotope<Scalar>& set, const VectorRef<Scalar>& point) {
  const detail::IeeeMode mode;
  detail::require_count("point", point.size(), "entries", set.dimension(), "the set's dimension");
  detail::require_finite("point", point);
  const Vector<Scalar> x = point;
  if (detail::breaks_given_strip(set, x)) return false;
  if (const detail::EvidentLines<Scalar> lines(set); lines.exist()) {
    if (lines.reach(x)) return true;
    const auto cheaper = detail::carried(set).proxy->for_point(set, x);
    if (cheaper) return !detail::SetSolver<Scalar>(*cheaper, &x).proved_empty();
  }
  const detail::SetSolver<Scalar> solver(set, &x);
  // Where rounding leaves it open, the answer must still agree with interval_hull and is_empty.
  return solver.is_undecided() ? contains(interval_hull(set), x) : !solver.proved_empty();
}

}  // namespace zonosmooth
