// Removal of the generators and constraints that add nothing to a set.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "zonosmooth/detail/numeric/ieee_mode.hpp"
#include "zonosmooth/detail/numeric/interval_arithmetic.hpp"
#include "zonosmooth/detail/sets/facet_screen.hpp"
#include "zonosmooth/detail/sets/factor_ranges.hpp"
#include "zonosmooth/detail/sets/lifted_set.hpp"
#include "zonosmooth/detail/sets/proxy.hpp"
#include "zonosmooth/detail/sets/simplifier.hpp"
#include "zonosmooth/sets/cast.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"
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

/// The largest absolute value of a finite end, or zero.
template <class Real>
Real finite_magnitude(const Interval<Real>& range) {
  const auto size = [](Real end) { return std::isinf(end) ? 0 : std::abs(end); };
  return std::max(size(range.lower), size(range.upper));
}

/// The bounds of the factors, without those that the rest imply up to rounding. By convexity, a
/// factor that keeps to its bounds when they are widened keeps to them when they are gone; widened
/// bounds stay finite, which makes the later proofs easier.
template <class Real>
Box<Real> binding_bounds(const ConstrainedZonotope<Real>& set) {
  Box<Real> widened = set.factor_bounds();
  Box<Real> binding = set.factor_bounds();
  const std::vector<Index> facets =
      set.constraint_count() > 0 ? evident_facets(set) : std::vector<Index>();
  for (const Index j : constrained_factors(set)) {
    if (std::ranges::binary_search(facets, j)) continue;
    const Interval<Real> given = binding[j];
    if (given == Interval<Real>{} || given.lower == given.upper) continue;
    const Real size = finite_magnitude(given);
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

/// The set's parameters, without the rounding that it carries.
template <class Scalar>
ConstrainedZonotope<Scalar> as_stored(const ConstrainedZonotope<Scalar>& set) {
  return {set.G(), set.c(), set.A(), set.b(), set.factor_bounds()};
}

/// Whether `simple` has the interval hull of `set`, up to rounding. Where a set is barely not empty
/// or badly conditioned, an elimination can cost it far more. And rows that differ only by rounding
/// can seem to imply a bound, and then be taken for the same row.
template <class Scalar>
bool keeps_hull(const ConstrainedZonotope<Scalar>& simple, const ConstrainedZonotope<Scalar>& set) {
  const Box<Scalar> hull = interval_hull(set);
  const Box<Scalar> kept = interval_hull(simple);
  for (Index i = 0; i < set.dimension(); ++i) {
    Scalar size = std::abs(set.c()(i)) + finite_magnitude(hull[i]);
    for (Index j = 0; j < set.generator_count(); ++j) {
      size += std::abs(set.G()(i, j)) * finite_magnitude(set.factor_bounds()[j]);
    }
    const auto holds = [&](const Interval<Scalar>& outer, const Interval<Scalar>& inner,
                           Scalar share) {
      const Scalar margin = share * size + underflow<Scalar> / epsilon<Scalar>;
      return outer.lower <= inner.lower + margin && outer.upper >= inner.upper - margin;
    };
    if (!holds(kept[i], hull[i], cancellation<Scalar>)) return false;
    if (!holds(hull[i], kept[i], std::sqrt(epsilon<Scalar>))) return false;
  }
  return !is_empty(simple);
}

/// Whether the radius of a row reaches into the first two thirds of the digits of its terms.
template <class Scalar, class Real>
bool has_visible_radius(const LiftedSet<Real>& set) {
  const Real visible = std::cbrt(Real{epsilon<Scalar>} * epsilon<Scalar>);
  for (Index i = 0; i < set.radius.size(); ++i) {
    Real size = std::abs(set.offset(i));
    for (Index j = 0; j < set.bounds.size(); ++j) {
      size += std::abs(set.generators(i, j)) * finite_magnitude(set.bounds[j]);
    }
    if (std::isinf(set.radius(i)) || set.radius(i) > visible * size) return true;
  }
  return false;
}

/// The short form of a set's own numbers, which holds the set unless that has a proxy.
template <class Scalar>
ConstrainedZonotope<Scalar> simplified(const ConstrainedZonotope<Scalar>& set) {
  using Real = Working<Scalar>;
  if (!has_dense_size(set)) return set;
  const ConstrainedZonotope<Real> wide = cast_parameters<Real>(set);
  const std::optional<Box<Real>> ranges = narrow_unbounded_factors(wide);
  EliminationError<Real> error(lift<Real>(wide, ranges.value_or(wide.factor_bounds())));
  // To drop a bound is always safe, so the rounding that the set carries has no say in that.
  std::optional<LiftedSet<Real>> lifted =
      Simplifier<Real>(lift<Real>(wide, binding_bounds(as_stored(wide))), error)
          .template result<Scalar>();
  if (!lifted) return set;
  ConstrainedZonotope<Scalar> simple = unlift<Scalar>(*lifted);
  if (!keeps_hull(as_stored(simple), as_stored(set))) return set;
  if (has_visible_radius<Scalar>(*lifted)) give_proxy(simple, set);
  return simple;
}

}  // namespace detail

/// The same set, but for rounding that errs outward, without: factors that are unused or fixed,
/// generators parallel to others, constraints that are combinations of others, and factors whose
/// bounds the rest imply, each of which takes a constraint with it. The result need not be the
/// smallest description; if rounding would visibly change the set, it is returned as it is.
///
/// The set may have at most 2,000 generators and constraints together.
template <class Scalar>
ConstrainedZonotope<Scalar> remove_redundancy(const ConstrainedZonotope<Scalar>& set) {
  const detail::IeeeMode mode;
  detail::require_dense_size(set);
  if (is_empty(set)) return ConstrainedZonotope<Scalar>::empty(set.dimension());
  ConstrainedZonotope<Scalar> simple = detail::with_proxies_now(detail::simplified<Scalar>, set);
  detail::carried(simple).strips = detail::carried(set).strips;
  return simple;
}

}  // namespace zonosmooth
