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
#include <numeric>
#include <utility>
#include <vector>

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
  static constexpr Index few = 320;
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

/// Writes at least |M| radius. An entry that is not zero is far enough from underflow to divide by.
template <class Scalar, class Real>
void write_spread(const MatrixRef<Scalar>& M, const Vector<Real>& radius, Real* sum) {
  constexpr Real least = underflow<Real> / epsilon<Real>;
  const Real margin = 1 + static_cast<Real>(M.cols() + 2) * epsilon<Real>;
  for (Index i = 0; i < M.rows(); ++i) {
    Real row = 0;
    for (Index j = 0; j < M.cols(); ++j) {
      const Real entry = std::abs(M(i, j));
      if (std::min(entry, radius(j)) > 0) row += entry * radius(j) + least;
    }
    sum[i] = row * margin;
  }
}

template <class Scalar, class Real>
Vector<Real> spread(const MatrixRef<Scalar>& M, const Vector<Real>& radius) {
  if (radius.size() == 0) return {};
  Vector<Real> sum(M.rows());
  write_spread<Scalar>(M, radius, sum.data());
  return sum;
}

/// How much more each diagonal entry of a gram matrix needs, if each of its entries is off by so
/// many roundings of `largest`: |d' E d| <= rows max |E_ij| d' d. In a gram matrix no entry is
/// larger than the largest on the diagonal.
template <class Real>
Real gram_margin(Index rows, Index roundings, Real largest) {
  return static_cast<Real>(rows * roundings) * epsilon<Real> * (1 + largest);
}

/// Sets `product` to left right', in tiles of 2 by 2 that stay in registers. All are stored by
/// columns, and `left` has at least two rows. A last tile overlaps the one before.
template <class Real>
void multiply_by_transpose(Real* product, const Real* left, Index rows, const Real* right,
                           Index columns, Index depth) {
  for (Index j = 0; j < columns; j += 2) {
    const Index next = std::min(j + 1, columns - 1);
    for (Index tile = 0; tile < rows; tile += 2) {
      const Index i = std::min(tile, rows - 2);
      std::array<Real, 4> sum{};
      for (Index l = 0; l < depth; ++l) {
        const Real* const pair = left + i + l * rows;
        sum[0] += pair[0] * right[j + l * columns];
        sum[1] += pair[1] * right[j + l * columns];
        sum[2] += pair[0] * right[next + l * columns];
        sum[3] += pair[1] * right[next + l * columns];
      }
      product[i + j * rows] = sum[0];
      product[i + 1 + j * rows] = sum[1];
      product[i + next * rows] = sum[2];
      product[i + 1 + next * rows] = sum[3];
    }
  }
}

/// Sets the square `gram` to W whole' W', all stored by columns. `whole` is followed by room for W
/// whole'.
template <class Real>
void congruence(Real* gram, const Real* W, Real* whole, Index n, Index m) {
  constexpr Index most_for_loops = 10;  // Beyond this, Eigen's product repays its start.
  Real* const half = whole + m * m;
  if (std::max(n, m) > most_for_loops) {
    const Eigen::Map<const Matrix<Real>> map(W, n, m);
    Eigen::Map<Matrix<Real>> left(half, n, m);
    left.noalias() = map * Eigen::Map<const Matrix<Real>>(whole, m, m).transpose();
    Eigen::Map<Matrix<Real>>(gram, n, n).noalias() = left * map.transpose();
    return;
  }
  multiply_by_transpose(half, W, n, whole, m, m);
  multiply_by_transpose(gram, half, n, W, n, m);
}

/// Writes the gram matrix of all of e, in units of its radius, and returns its largest entry.
template <class Real>
Real write_whole_gram(const ErrorBound<Real>& error, Real* whole, Real* share) {
  const Index m = error.radius.size();
  if (!error.has_shape()) std::fill_n(whole, m * m, Real{0});
  for (Index j = 0; j < m; ++j) {
    share[j] = error.has_shape() && error.radius(j) > 0 ? error.shape(j, m) / error.radius(j) : 0;
  }
  Real largest = 0;
  for (Index j = 0; j < m; ++j) {
    for (Index i = 0; i < error.shape.rows(); ++i) {
      whole[i + j * m] = error.shape(i, j) * share[i] * share[j];
    }
    whole[j + j * m] += (1 - share[j]) * (1 - share[j]);
    largest = std::max(largest, whole[j + j * m]);
  }
  return largest;
}

/// Gives `image` the shape of M e, and shrinks `box` around M e to it. The gram matrix is W whole
/// W', where `whole` is that of e and the magnitudes in each row of W add up to at most 1.
template <class Scalar, class Real>
void map_shape(const MatrixRef<Scalar>& M, const ErrorBound<Real>& error, Real* box,
               ErrorBound<Real>& image) {
  const Index n = M.rows();
  const Index m = M.cols();
  if (n < 2 || !std::isfinite(std::accumulate(box, box + n, error.radius.sum()))) return;
  Scratch<Real> work((2 * n + m) * m);
  Real* const W = work.data();
  Real* const whole = W + n * m;
  const Real largest = write_whole_gram(error, whole, W);
  for (Index i = 0; i < n; ++i) {
    const Real inverse = box[i] > 0 ? 1 / box[i] : 0;
    for (Index j = 0; j < m; ++j) W[i + j * n] = M(i, j) * error.radius(j) * inverse;
  }
  Matrix<Real>& shape = image.shape;
  shape.resize(n, n + 1);
  congruence(shape.data(), W, whole, n, m);
  image.terms = (error.terms + static_cast<Real>(m)) * (1 + 2 * epsilon<Real>);

  // Two products, and at most 32 roundings in the scalings before and after.
  const Real margin = gram_margin(n, 2 * m + 32, largest);
  Real* const gain = W;
  for (Index i = 0; i < n; ++i) {
    shape(i, i) += margin;
    const Real kept =
        std::min(std::sqrt(image.terms * shape(i, i)) * (1 + 4 * epsilon<Real>), Real{1});
    shape(i, n) = box[i] *= kept;
    gain[i] = 1 / kept;
  }
  for (Index j = 0; j < n; ++j) {
    const Real inverse = gain[j];
    for (Index i = 0; i < n; ++i) shape(i, j) *= gain[i] * inverse;
  }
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

/// Adds the bound on M e to `rounding`, the box around the rounding of that product.
template <class Scalar, class Real>
void add_image(ErrorBound<Real>& rounding, const MatrixRef<Scalar>& M,
               const ErrorBound<Real>& error) {
  // A shape costs two matrix products, and can save little until the box is this many roundings.
  constexpr Real harmless = 16;
  if (error.is_zero()) return;
  Scratch<Real> work(M.rows());
  Real* const box = work.data();
  write_spread<Scalar>(M, error.radius, box);
  bool needs_shape = error.has_shape();
  for (Index i = 0; i < M.rows() && !needs_shape; ++i)
    needs_shape = box[i] > harmless * rounding[i];
  if (needs_shape) map_shape<Scalar>(M, error, box, rounding);
  const Real margin = rounding.is_zero() ? 1 : 1 + 4 * epsilon<Real>;
  if (rounding.is_zero()) rounding.radius.setZero(M.rows());
  for (Index i = 0; i < M.rows(); ++i) rounding.radius(i) = (rounding.radius(i) + box[i]) * margin;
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
