// Outer reduction to given numbers of generators and constraints.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "zonosmooth/core/box.hpp"
#include "zonosmooth/core/errors.hpp"
#include "zonosmooth/core/matrix.hpp"
#include "zonosmooth/core/rounding.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"
#include "zonosmooth/sets/detail/constraint_reduction.hpp"
#include "zonosmooth/sets/detail/factor_ranges.hpp"
#include "zonosmooth/sets/detail/generator_reduction.hpp"
#include "zonosmooth/sets/detail/lifted_set.hpp"
#include "zonosmooth/sets/queries.hpp"

namespace zonosmooth {

/// The most that a reduced set may have.
struct SizeLimits {
  Index generators = 0;  ///< At least the dimension of the set.
  Index constraints = 0;
};

namespace detail {

/// Reduces a set whose factors are proved to lie in `ranges`. Nothing if no proof is found.
template <class Scalar>
std::optional<ConstrainedZonotope<Scalar>> reduce_within(const ConstrainedZonotope<Scalar>& set,
                                                         const Box<Scalar>& ranges,
                                                         const SizeLimits& limits) {
  LiftedSet<Working<Scalar>> lifted = lift<Working<Scalar>>(set, ranges);
  const std::vector<Index> used = indices_where(
      set.generator_count(), [&](Index j) { return !lifted.generators.col(j).isZero(0); });
  keep_factors(lifted, used);
  if (!lifted.bounds.radii().allFinite()) return std::nullopt;
  std::vector<bool> implied;
  for (const Index j : used) {
    const Interval<Scalar> given = set.factor_bounds()[j];
    implied.push_back(given.lower < ranges[j].lower && ranges[j].upper < given.upper);
  }

  // Each constraint that stays takes one generator of the basis.
  const Index constraints = std::min(limits.constraints, limits.generators - set.dimension());
  auto reduced = reduce_constraints<Scalar>(lifted, constraints, implied);
  if (!reduced) return std::nullopt;
  reduced = reduce_generators(std::move(*reduced), limits.generators);
  if (!reduced) return std::nullopt;
  return unlift<Scalar>(*reduced);
}

}  // namespace detail

/// A set within the limits that holds the given one, with rounding accounted for. The method is
/// that of Scott, Raimondo, Marseglia and Braatz (2016): narrow the bounds of the factors,
/// eliminate constraints, and then remove generators of the lifted zonotope.
///
/// A set within the limits is returned as it is. One with an unbounded factor gives its interval
/// hull. The set may have at most 2,000 generators and constraints together.
template <class Scalar>
ConstrainedZonotope<Scalar> reduce(const ConstrainedZonotope<Scalar>& set,
                                   const SizeLimits& limits) {
  using Set = ConstrainedZonotope<Scalar>;
  if (limits.generators < set.dimension()) {
    detail::reject("limits.generators", "is " + std::to_string(limits.generators) +
                                            ", expected at least the dimension, " +
                                            std::to_string(set.dimension()));
  }
  if (limits.constraints < 0)
    detail::reject("limits.constraints", "is negative, expected 0 or more");
  if (set.generator_count() <= limits.generators && set.constraint_count() <= limits.constraints) {
    return set;
  }
  detail::require_dense_size(set);

  const auto ranges =
      detail::narrow_factors(set, set.factor_bounds(), detail::constrained_factors(set));
  if (ranges && !is_empty(set)) {
    if (std::optional<Set> reduced = detail::reduce_within(set, *ranges, limits)) return *reduced;
  }
  const Box<Scalar> hull = ranges ? interval_hull(set) : Box<Scalar>::empty(set.dimension());
  // Without a constraint no set is empty, and any point will do.
  if (is_empty(hull) && limits.constraints == 0)
    return {Matrix<Scalar>(set.dimension(), 0), set.c()};
  return Set::box(hull);
}

}  // namespace zonosmooth
