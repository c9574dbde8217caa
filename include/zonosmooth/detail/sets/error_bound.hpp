// Carries a bound on the rounding error e through maps and sums.
//
// A box alone grows as the powers of |M| do: after a hundred rotations it is as large as the set
// (the wrapping effect). But e is a sum of k vectors t_j r_j with |t_j| <= 1, one for each row of
// each rounding, and the Cauchy-Schwarz inequality gives
//
//   (d . e)^2 <= k d' S d,   S = sum of r_j r_j'.
//
// S follows a map as a covariance does, to M S M', so the bound is within sqrt(k) of the best
// however long the chain. It is stored as diag(scale) gram diag(scale), where the entries of `gram`
// are at most about 1 and so neither overflow nor underflow. Errors since the last map are not yet
// part of S: they lie in the box of radius - scale.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "zonosmooth/detail/numeric/pack.hpp"
#include "zonosmooth/detail/sets/carried.hpp"

namespace zonosmooth::detail {

/// Room for numbers, on the stack if they are few: for a small set the heap costs more than they
/// do.
template <class Real>
class Scratch {
 public:
  explicit Scratch(Index size) : heap_(size > few ? size : 0) {}
  Real* data() { return heap_.size() > 0 ? heap_.data() : stack_.data(); }

 private:
  static constexpr Index few = 640;
  std::array<Real, few> stack_;
  Vector<Real> heap_;
};

/// Adds to entry i of a vector of `size` radii, which stays empty while it is zero.
template <class Real>
void widen(Vector<Real>& radius, Index size, Index i, Real amount) {
  if (amount == 0) return;
  if (radius.size() == 0) radius.setZero(size);
  radius(i) = (radius(i) + amount) * (radius(i) == 0 ? 1 : 1 + 2 * epsilon<Real>);
}

/// At least the error of the rounded sum a + b, and zero if there is none.
template <class Scalar>
Working<Scalar> rounding_of_sum(Scalar a, Scalar b) {
  const Scalar error = std::abs(addition_error(a, b, a + b));
  return std::isnan(error) ? infinity<Scalar> : error;
}

/// Adds the rounding of a + b.
template <class Scalar>
void add_rounding_of_sum(ErrorBound<Working<Scalar>>& error, const Vector<Scalar>& a,
                         const VectorRef<Scalar>& b) {
  for (Index i = 0; i < a.size(); ++i)
    widen(error.radius, a.size(), i, rounding_of_sum(a(i), b(i)));
}

/// Adds entry times size, which are not negative. Zero times infinity is zero, and any other
/// product is far enough from underflow to divide by.
template <class Real, int Width>
ZONOSMOOTH_INLINE void add_spread(Pack<Real, Width>& sum, const Pack<Real, Width>& entry,
                                  Real size) {
  sum += if_less(0, smaller(entry, size), entry * size + underflow<Real> / epsilon<Real>, 0);
}

/// Makes up for the rounding of a sum of so many such terms.
template <class Real>
Real spread_margin(Index terms) {
  return 1 + static_cast<Real>(terms + 2) * epsilon<Real>;
}

/// At least |M| radius.
template <class Scalar, class Real>
Vector<Real> spread(const MatrixRef<Scalar>& M, const Vector<Real>& radius) {
  if (radius.size() == 0) return {};
  Vector<Real> sum(M.rows());
  for (Index i = 0; i < M.rows(); ++i) {
    Pack<Real, 1> row(0);
    for (Index j = 0; j < M.cols(); ++j) add_spread<Real, 1>(row, std::abs(M(i, j)), radius(j));
    sum(i) = row.x() * spread_margin<Real>(M.cols());
  }
  return sum;
}

/// How much more each diagonal entry of a gram matrix needs, if each of its entries is off by so
/// many roundings of `largest`: |d' E d| <= rows max |E_ij| d' d. In a gram matrix no entry is
/// larger than the largest on the diagonal.
template <class Real>
Real gram_margin(Index rows, Index roundings, Real largest) {
  return static_cast<Real>(rows * roundings) * epsilon<Real> * (1 + largest);
}

/// The bound on the sum of two errors.
template <class Real>
ErrorBound<Real> summed(ErrorBound<Real> sum, const ErrorBound<Real>& more) {
  if (more.is_zero()) return sum;
  if (sum.is_zero()) return more;
  // The margin covers the rounding of this sum, and of that of the scales.
  sum.radius = (sum.radius + more.radius) * (1 + 4 * epsilon<Real>);
  if (!more.has_shape()) return sum;
  if (!sum.has_shape()) return {std::move(sum.radius), more.shape, more.terms};
  if (!std::isfinite(sum.radius.sum())) return {std::move(sum.radius)};

  const Index n = sum.radius.size();
  Scratch<Real> work(2 * n);
  Real* const own = work.data();  // The shares of each in the scale of the sum.
  Real* const other = own + n;
  Real largest = 0;
  for (Index i = 0; i < n; ++i) {
    const Real scale = sum.scale()(i) + more.scale()(i);
    own[i] = scale > 0 ? sum.scale()(i) / scale : 0;
    other[i] = scale > 0 ? more.scale()(i) / scale : 0;
    sum.shape(i, n) = scale;
    largest = std::max(largest, sum.shape(i, i) + more.shape(i, i));
  }
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < n; ++i) {
      sum.shape(i, j) = sum.shape(i, j) * own[i] * own[j] + more.shape(i, j) * other[i] * other[j];
    }
    sum.shape(j, j) += gram_margin(n, 8, largest);
  }
  sum.terms = add_up(sum.terms, more.terms);
  return sum;
}

/// The bound on (e[i], e[j], ...) for the coordinates {i, j, ...}.
template <class Real>
ErrorBound<Real> projected(const ErrorBound<Real>& error, const std::vector<Index>& coordinates) {
  if (error.is_zero()) return {};
  const Index n = std::ssize(coordinates);
  ErrorBound<Real> part{Vector<Real>(n), {}, error.terms};
  if (error.has_shape()) part.shape.resize(n, n + 1);
  for (Index j = 0; const Index column : coordinates) {
    part.radius(j) = error.radius(column);
    if (error.has_shape()) {
      for (Index i = 0; const Index row : coordinates)
        part.shape(i++, j) = error.shape(row, column);
      part.shape(j, n) = error.scale()(column);
    }
    ++j;
  }
  return part;
}

/// The bound on (e, f), where e has `top` entries and f has `bottom`.
template <class Real>
ErrorBound<Real> stacked(const ErrorBound<Real>& e, Index top, const ErrorBound<Real>& f,
                         Index bottom) {
  if (e.is_zero() && f.is_zero()) return {};
  const Index n = top + bottom;
  ErrorBound<Real> both{Vector<Real>::Zero(n), {}, add_up(e.terms, f.terms)};
  if (e.has_shape() || f.has_shape()) both.shape.setZero(n, n + 1);
  const auto place = [&](const ErrorBound<Real>& part, Index first) {
    const Index size = part.radius.size();
    both.radius.segment(first, size) = part.radius;
    if (!part.has_shape()) return;
    both.shape.block(first, first, size, size) = part.gram();
    both.shape.col(n).segment(first, size) = part.scale();
  };
  place(e, 0);
  place(f, top);
  return both;
}

}  // namespace zonosmooth::detail
