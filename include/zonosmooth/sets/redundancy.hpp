// Removal of the generators and constraints that add nothing to a set.
#pragma once

#include <algorithm>
#include <cmath>

#include "zonosmooth/core/box.hpp"
#include "zonosmooth/core/interval.hpp"
#include "zonosmooth/core/matrix.hpp"
#include "zonosmooth/core/rounding.hpp"
#include "zonosmooth/sets/cast.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"
#include "zonosmooth/sets/detail/factor_ranges.hpp"
#include "zonosmooth/sets/detail/lifted_set.hpp"
#include "zonosmooth/sets/detail/simplifier.hpp"
#include "zonosmooth/sets/queries.hpp"

namespace zonosmooth {
namespace detail {

template <class Real>
Box<Real> with_entry(const Box<Real>& box, Index j, const Interval<Real>& entry) {
  Vector<Real> lower = box.lower();
  Vector<Real> upper = box.upper();
  lower(j) = entry.lower;
  upper(j) = entry.upper;
  return {lower, upper};
}

/// The bounds of the factors, without those that the rest imply up to rounding. By convexity, a
/// factor that keeps to its bounds when they are widened keeps to them when they are gone; widened
/// bounds stay finite, which makes the later proofs easier.
template <class Real>
Box<Real> binding_bounds(const ConstrainedZonotope<Real>& set) {
  Box<Real> widened = set.factor_bounds();
  Box<Real> binding = set.factor_bounds();
  for (const Index j : constrained_factors(set)) {
    const Interval<Real> given = binding[j];
    if (given == Interval<Real>{} || given.lower == given.upper) continue;
    const Real size = std::isfinite(magnitude(given))
                          ? magnitude(given)
                          : std::abs(std::isinf(given.lower) ? given.upper : given.lower);
    const Real step = size > 0 ? size : 1;
    const Box<Real> trial = with_entry(widened, j, plus(given, {-step, step}));
    const auto ranges = narrow_factors(set, trial, {j});
    const Interval<Real> allowed =
        plus(given, times(cancellation<Real>, Interval<Real>{-size, size}));
    if (!ranges || meet((*ranges)[j], allowed) != (*ranges)[j]) continue;
    widened = trial;
    binding = with_entry(binding, j, {});
  }
  return binding;
}

}  // namespace detail

/// The same set, but for the rounding of its parameters, without: factors that are unused or fixed,
/// generators parallel to others, constraints that are combinations of others, and factors whose
/// bounds the rest imply, each of which takes a constraint with it. The result need not be the
/// smallest description. The set may have at most 2,000 generators and constraints together.
template <class Scalar>
ConstrainedZonotope<Scalar> remove_redundancy(const ConstrainedZonotope<Scalar>& set) {
  using Real = detail::Working<Scalar>;
  detail::require_dense_size(set);
  if (is_empty(set)) return ConstrainedZonotope<Scalar>::empty(set.dimension());
  const ConstrainedZonotope<Real> wide = cast<Real>(set);
  return detail::unlift<Scalar>(
      detail::Simplifier<Real>(detail::lift<Real>(wide, detail::binding_bounds(wide))).result());
}

}  // namespace zonosmooth
