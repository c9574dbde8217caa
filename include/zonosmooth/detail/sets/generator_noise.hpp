// Estimates the rounding in the generators of vast factors, for a set with a proxy.
//
// The *noise* is one vector that goes through the maps as such an error does. Each rounding is
// added with the sign that enlarges it, as in a condition estimator. It is no bound, and none rests
// on it.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "zonosmooth/detail/sets/error_bound.hpp"
#include "zonosmooth/detail/sets/rounded_image.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"

namespace zonosmooth::detail {

/// A sum that keeps this share of its terms is no rounding error, even after a division by another.
template <class Scalar>
inline constexpr Scalar evident_share = Scalar{1} /
                                        (1LL << (std::numeric_limits<Scalar>::digits / 3));

/// Empty if nothing is known of it.
template <class Scalar>
Vector<Scalar> noise_of(const ConstrainedZonotope<Scalar>& set) {
  return has_proxy(set) ? carried(set).proxy->noise : constant_vector(set.dimension(), Scalar{0});
}

/// Writes the sum of the magnitudes in each row of G, over the vast factors or only the free ones.
template <class Scalar>
void write_row_sizes(const Matrix<Scalar>& G, const Box<Scalar>& bounds, bool only_free,
                     Scalar* size) {
  std::fill_n(size, G.rows(), Scalar{0});
  for (Index j = 0; j < G.cols(); ++j) {
    const Interval<Scalar> range{bounds.lower()(j), bounds.upper()(j)};
    if (only_free ? range != Interval<Scalar>{} : magnitude(range) <= vast_magnitude<Scalar>)
      continue;
    for (Index i = 0; i < G.rows(); ++i) size[i] += std::abs(G(i, j));
  }
}

/// The noise of M times the set.
template <class Scalar>
Vector<Scalar> mapped_noise(const MatrixRef<Scalar>& M, const ConstrainedZonotope<Scalar>& set) {
  const Vector<Scalar>* const before = has_proxy(set) ? &carried(set).proxy->noise : nullptr;
  if (before != nullptr && before->size() == 0) return {};
  Scratch<Scalar> work(M.cols());
  Scalar* const size = work.data();
  write_row_sizes(set.G(), set.factor_bounds(), false, size);
  Vector<Scalar> noise(M.rows());
  for (Index i = 0; i < M.rows(); ++i) {
    Scalar inherited = 0;
    Scalar terms = 0;
    for (Index l = 0; l < M.cols(); ++l) {
      if (before != nullptr) inherited += M(i, l) * (*before)(l);
      terms += std::abs(M(i, l)) * size[l];
    }
    const Scalar uneven = 1 + static_cast<Scalar>(i % 7) / 8;  // No symmetry of M cancels it.
    noise(i) = inherited + std::copysign(uneven * epsilon<Scalar> * terms, inherited);
  }
  return noise;
}

/// The noise of a sum of two sets, or of their product if `dimension` says so.
template <class Scalar>
Vector<Scalar> joined_noise(const ConstrainedZonotope<Scalar>& first,
                            const ConstrainedZonotope<Scalar>& second, Index dimension) {
  const Vector<Scalar> above = noise_of(first);
  const Vector<Scalar> below = noise_of(second);
  if (above.size() < first.dimension() || below.size() < second.dimension()) return {};
  Vector<Scalar> noise = constant_vector(dimension, Scalar{0});
  std::copy_n(above.data(), above.size(), noise.data());
  for (Index i = dimension - below.size(), l = 0; l < below.size(); ++i, ++l) {
    noise(i) = noise(i) == 0 ? below(l) : noise(i) + std::copysign(below(l), noise(i));
  }
  return noise;
}

/// Whether each row of G is zero or far above its noise, and so fit to become a constraint.
template <class Scalar>
bool has_evident_rows(const Matrix<Scalar>& G, const Box<Scalar>& bounds,
                      const Vector<Scalar>& noise) {
  if (noise.size() < G.rows()) return false;
  Scratch<Scalar> work(G.rows());
  Scalar* const size = work.data();
  for (const bool only_free : {false, true}) {
    write_row_sizes(G, bounds, only_free, size);
    for (Index i = 0; i < G.rows(); ++i) {
      if (size[i] != 0 && !(16 * std::abs(noise(i)) < evident_share<Scalar> * size[i]))
        return false;
    }
  }
  return true;
}

}  // namespace zonosmooth::detail
