// The half-spaces that a set was cut from. They settle the ties that no rounded bound can.
#pragma once

#include <algorithm>
#include <cmath>

#include "zonosmooth/core/matrix.hpp"
#include "zonosmooth/detail/numeric/rounding.hpp"
#include "zonosmooth/detail/numeric/sums.hpp"
#include "zonosmooth/detail/sets/carried.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"

namespace zonosmooth::detail {

/// Whether the set is just its factors' bounds, as Set::box makes it.
template <class Scalar>
bool is_plain_box(const ConstrainedZonotope<Scalar>& set) {
  const Index n = set.dimension();
  if (set.constraint_count() > 0 || set.generator_count() != n) return false;
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < n; ++i) {
      if (set.G()(i, j) != (i == j ? 1 : 0) || set.c()(i) != 0) return false;
    }
  }
  return carried(set).error.is_zero() && !has_proxy(set);
}

/// Notes that M x lies in `box` for each x of `cut`, if that is a plain box.
template <class Scalar>
void note_box(ConstrainedZonotope<Scalar>& cut, const MatrixRef<Scalar>& M,
              const ConstrainedZonotope<Scalar>& box) {
  if (!is_plain_box(box)) return;
  note_strips(cut, {M, box.factor_bounds().lower(), box.factor_bounds().upper()});
}

template <class Scalar>
void inherit_strips(ConstrainedZonotope<Scalar>& cut, const ConstrainedZonotope<Scalar>& whole) {
  auto& strips = carried(cut).strips;
  strips.insert(strips.end(), carried(whole).strips.begin(), carried(whole).strips.end());
}

/// Notes all that is given of `whole` for its subset `cut`.
template <class Scalar>
void note_subset(ConstrainedZonotope<Scalar>& cut, const ConstrainedZonotope<Scalar>& whole) {
  inherit_strips(cut, whole);
  if (is_plain_box(whole)) note_box(cut, whole.G(), whole);
}

/// The t with direction = t times row i exactly, or zero if there is none.
template <class Scalar>
Working<Scalar> exact_multiple(const VectorRef<Scalar>& direction, const Matrix<Scalar>& rows,
                               Index i) {
  using Real = Working<Scalar>;
  Real t = 0;
  for (Index j = 0; j < rows.cols(); ++j) {
    const Real entry = rows(i, j);
    const Real wanted = direction(j);
    if ((entry == 0) != (wanted == 0)) return 0;
    if (entry == 0) continue;
    if (t == 0) t = wanted / entry;
    if (std::abs(t) != 1 && near_underflow(wanted)) return 0;
    if (std::abs(t) == 1 ? t * entry != wanted : std::fma(t, entry, -wanted) != 0) return 0;
  }
  return t;
}

/// The least bound on direction . x that a given strip states, or infinity.
template <class Scalar>
Scalar given_support(const ConstrainedZonotope<Scalar>& set, const VectorRef<Scalar>& direction) {
  using Real = Working<Scalar>;
  Real least = infinity<Real>;
  for (const auto& strips : carried(set).strips) {
    for (Index i = 0; i < strips->normals.rows(); ++i) {
      const Real t = exact_multiple(direction, strips->normals, i);
      const Real end = t > 0 ? strips->upper(i) : strips->lower(i);
      if (t == 0 || std::isinf(end)) continue;
      PreciseSum<Real> bound;
      bound.add_product(t, end);
      least = std::min(least, std::abs(t) == 1 ? t * end : bound.upper());
    }
  }
  return cast_up<Scalar>(least);
}

/// Whether the point is proved to lie outside a given strip.
template <class Scalar>
bool breaks_given_strip(const ConstrainedZonotope<Scalar>& set, const Vector<Scalar>& point) {
  using Real = Working<Scalar>;
  for (const auto& strips : carried(set).strips) {
    for (Index i = 0; i < strips->normals.rows(); ++i) {
      PreciseSum<Real> level;
      for (Index j = 0; j < point.size(); ++j) level.add_product(strips->normals(i, j), point(j));
      const auto beyond = [&](Scalar end) {
        PreciseSum<Real> difference = level;
        difference.add_product(end, -1);
        return std::isinf(end) ? Interval<Real>{} : difference.enclosure();
      };
      if (beyond(strips->upper(i)).lower > 0 || beyond(strips->lower(i)).upper < 0) return true;
    }
  }
  return false;
}

}  // namespace zonosmooth::detail
