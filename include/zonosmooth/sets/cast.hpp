// Conversions between scalar types that lose no point.
#pragma once

#include <concepts>
#include <limits>
#include <optional>
#include <type_traits>

#include "zonosmooth/detail/numeric/ieee_mode.hpp"
#include "zonosmooth/detail/sets/enclosure.hpp"
#include "zonosmooth/detail/sets/factor_ranges.hpp"
#include "zonosmooth/detail/sets/proxy.hpp"
#include "zonosmooth/detail/sets/set_builder.hpp"

namespace zonosmooth {

/// The least box of type To that holds the given one.
template <std::floating_point To, class From>
Box<To> cast(const Box<From>& box) {
  const detail::IeeeMode mode;
  if (is_empty(box)) return Box<To>::empty(box.dimension());
  return {box.lower().unaryExpr([](From end) { return detail::cast_down<To>(end); }),
          box.upper().unaryExpr([](From end) { return detail::cast_up<To>(end); })};
}

namespace detail {

/// Only the box survives a change of type.
template <class To, class From>
ErrorBound<To> cast_error(const ErrorBound<From>& error) {
  if constexpr (std::is_same_v<To, From>) {
    return error;
  } else {
    return {error.radius.unaryExpr([](From radius) { return cast_up<To>(radius); })};
  }
}

/// The parameters rounded to To, and a new factor for what that takes from each row of G and A.
template <class To, class From>
ConstrainedZonotope<To> round_parameters(const ConstrainedZonotope<From>& set,
                                         const Box<From>& bounds) {
  const Index n = set.dimension();
  Intervals<From> lost(n + set.constraint_count(), {0, 0});
  const auto round = [&](Index row, From value, const Interval<From>& factor) {
    return round_and_record<To>(value, factor, lost[row]);
  };
  const auto is_exact = [&](Index row) { return lost[row] == Interval<From>{0, 0}; };

  SetBuilder<To> rounded;
  for (Index j = 0; j < bounds.dimension(); ++j) rounded.add_factor(cast_outward<To>(bounds[j]));
  Matrix<To> G = Matrix<To>::Zero(n, set.generator_count() + n);
  Vector<To> c(n);
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < bounds.dimension(); ++j) G(i, j) = round(i, set.G()(i, j), bounds[j]);
    c(i) = round(i, set.c()(i), {1, 1});
    if (!is_exact(i)) G(i, rounded.add_factor(cast_outward<To>(lost[i]))) = 1;
  }
  G.conservativeResize(n, rounded.factor_count());

  for_each_entry(set.A(), [&](Index i, Index j, From value) {
    rounded.place(i, j, round(n + i, value, bounds[j]));
  });
  for (Index i = 0; i < set.constraint_count(); ++i) {
    rounded.add_row(round(n + i, set.b()(i), {-1, -1}),
                    cast_up<Working<To>>(entry_or_zero(carried(set).slack, i)));
    if (!is_exact(n + i))
      rounded.place(i, rounded.add_factor(cast_outward<To>(lost[n + i])), To{1});
  }
  return rounded.build(G, c, cast_error<Working<To>>(carried(set).error));
}

/// The cast of a set's own numbers, without its proxy.
template <class To, class From>
ConstrainedZonotope<To> cast_parameters(const ConstrainedZonotope<From>& set) {
  if constexpr (std::numeric_limits<To>::digits >= std::numeric_limits<From>::digits) {
    ConstrainedZonotope<To> wide(set.G().template cast<To>(), set.c().template cast<To>(),
                                 set.A().template cast<To>(), set.b().template cast<To>(),
                                 cast<To>(set.factor_bounds()));
    carried(wide).error = cast_error<Working<To>>(carried(set).error);
    carried(wide).slack = carried(set).slack.template cast<Working<To>>();
    return wide;
  } else {
    const auto bounds = narrow_unbounded_factors(set);
    if (!bounds) return ConstrainedZonotope<To>::empty(set.dimension());
    return round_parameters<To>(set, *bounds);
  }
}

}  // namespace detail

/// A set of type To that holds the given one. Widening is exact. Narrowing adds a generator for
/// each row of G and of A that it rounds, which is unbounded if a rounded entry belongs to a factor
/// that is: no line with a rounded slope holds the true one.
template <std::floating_point To, class From>
ConstrainedZonotope<To> cast(const ConstrainedZonotope<From>& set) {
  const detail::IeeeMode mode;
  ConstrainedZonotope<To> result = detail::with_proxies_now(detail::cast_parameters<To, From>, set);
  if constexpr (std::numeric_limits<To>::digits >= std::numeric_limits<From>::digits) {
    for (const auto& strips : detail::carried(set).strips) {
      detail::note_strips(result,
                          {strips->normals.template cast<To>(), strips->lower.template cast<To>(),
                           strips->upper.template cast<To>()});
    }
  }
  return result;
}

}  // namespace zonosmooth
