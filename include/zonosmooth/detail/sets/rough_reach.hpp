// Bounds some factors of a set by the strips that the other factors leave them.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "zonosmooth/detail/sets/rounded_image.hpp"
#include "zonosmooth/detail/sets/selection.hpp"
#include "zonosmooth/detail/sets/strip_reach.hpp"

namespace zonosmooth::detail {

/// Which factors xi a rough reach must hold.
template <class Scalar>
struct ReachOver {
  const Vector<Scalar>* point = nullptr;  ///< Only those that give this point.
  bool shrinks = false;  ///< Also xi / s for each s >= 1, where xi needs s times the slack.
};

/// At least |xi_j| for the `unknown` factors, which ascend. It costs less than one linear program,
/// and is typically 2 to 10 times too large. Nothing if it would be vast.
template <class Scalar>
std::optional<Vector<Working<Scalar>>> rough_reach(const ConstrainedZonotope<Scalar>& set,
                                                   const std::vector<Index>& unknown,
                                                   const ReachOver<Scalar>& over = {}) {
  using Real = Working<Scalar>;
  constexpr Index most_work = 1 << 20;
  const Index n = std::ssize(unknown);
  const Index m = set.constraint_count();
  const Index given = m + (over.point != nullptr ? set.dimension() : 0);
  if ((given + n) * n * n > most_work) return std::nullopt;
  // The rows are those of A, of G if there is a point, and the bounds of the unknown factors.
  Matrix<Real> H = constant_matrix(given + n, n, Real{0});
  Intervals<Real> ranges;
  for (Index i = 0; i < m; ++i) ranges.push_back({set.b()(i), set.b()(i)});
  for (Index i = 0; i < given - m; ++i) {
    ranges.push_back(minus<Real>({(*over.point)(i), (*over.point)(i)}, {set.c()(i), set.c()(i)}));
  }
  for (Index j = 0, k = 0; j < set.generator_count(); ++j) {
    const bool is_unknown = k < n && unknown[static_cast<std::size_t>(k)] == j;
    const Real size = is_unknown ? infinity<Real> : factor_magnitude(set, j);
    const Interval<Real> bounds{std::max<Real>(set.factor_bounds().lower()(j), -size),
                                std::min<Real>(set.factor_bounds().upper()(j), size)};
    const auto enter = [&](Index i, Real value) {
      if (is_unknown) {
        H(i, k) = value;
      } else {
        ranges[i] = minus(ranges[i], times(value, bounds));
      }
    };
    for (typename SparseMatrix<Scalar>::InnerIterator entry(set.A(), j); entry; ++entry) {
      enter(entry.index(), entry.value());
    }
    for (Index i = m; i < given; ++i) enter(i, set.G()(i - m, j));
    if (!is_unknown) continue;
    H(given + k, k) = 1;
    ranges.push_back(bounds);
    ++k;
  }
  std::vector<Index> rows;
  Intervals<Real> strips;
  for (Index i = 0; i < given + n; ++i) {
    if (H.row(i).isZero(0)) continue;
    const Real slack = i < m       ? entry_or_zero(carried(set).slack, i)
                       : i < given ? carried(set).error[i - m]
                                   : 0;
    const auto add = [&](Real lower, Real upper) {
      if (over.shrinks) {
        lower = std::min(lower, Real{0});
        upper = std::max(upper, Real{0});
      }
      const Interval<Real> strip = plus<Real>({lower, upper}, {-slack, slack});
      if (std::isinf(strip.lower) && std::isinf(strip.upper)) return;
      rows.push_back(i);
      strips.push_back(strip);
    };
    // Least squares weigh a strip by its width. Where that hides a near end, the two ends part.
    const auto [lower, upper] = ranges[i];
    if (256 * std::min(std::abs(lower), std::abs(upper)) < magnitude(ranges[i])) {
      add(lower, infinity<Real>);
      add(-infinity<Real>, upper);
    } else {
      add(lower, upper);
    }
  }
  if (std::ssize(rows) < n) return std::nullopt;
  std::optional<Vector<Real>> reach = StripReach<Real>(select_rows(H, rows), strips).find();
  if (reach && (reach->array() > vast_magnitude<Scalar>).any()) reach.reset();
  return reach;
}

/// Writes the bounds on the factors `unknown` into `reach`, which has one for each factor or none.
template <class Scalar, class Real>
void enter_reach(Vector<Scalar>& reach, Index factors, const std::vector<Index>& unknown,
                 const Vector<Real>& found) {
  if (reach.size() == 0) reach = constant_vector(factors, infinity<Scalar>);
  for (Index k = 0; const Index j : unknown) reach(j) = cast_up<Scalar>(found(k++));
}

}  // namespace zonosmooth::detail
