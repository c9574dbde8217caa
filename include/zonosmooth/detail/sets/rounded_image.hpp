// The products M G and M c, and what their rounding takes from the points M (c + G xi).
//
// A rounded sum of k products is off by at most k u times the sum of their magnitudes, in any order
// (Jeannerod and Rump, 2013). So row i of the points is off by at most
//
//   k u |M_i| (|G| |xi| + |c|),
//
// which costs no second matrix product. A row that is seen to be exact is charged nothing.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "zonosmooth/core/matrix.hpp"
#include "zonosmooth/detail/numeric/rounding.hpp"
#include "zonosmooth/detail/sets/error_bound.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"

namespace zonosmooth::detail {

template <class Scalar>
struct RoundedImage {
  Matrix<Scalar> G;
  Vector<Scalar> c;
  ErrorBound<Working<Scalar>> error{};  ///< From these two products alone.
  bool rounds_vast_factor = false;      ///< If so, or if the set has a proxy, `error` is void.
};

template <class Scalar>
[[gnu::always_inline]] inline Scalar factor_magnitude(const ConstrainedZonotope<Scalar>& set,
                                                      Index j) {
  const Scalar given = std::max(-set.factor_bounds().lower()(j), set.factor_bounds().upper()(j));
  return carried(set).reach.size() == 0 ? given : std::min(given, carried(set).reach(j));
}

/// Beyond this a factor is *vast*: unbounded, or so large that it turns the last bit of its
/// generator into more than the whole generator.
template <class Scalar>
inline constexpr Scalar vast_magnitude = 1 / epsilon<Scalar>;

template <class Scalar>
bool is_vast(const ConstrainedZonotope<Scalar>& set, Index j) {
  return factor_magnitude(set, j) > vast_magnitude<Scalar>;
}

/// Whether `computed` is row i of M times the column. Rounded data fail at the first term.
template <class Scalar>
[[gnu::always_inline]] inline bool is_exact_product(const MatrixRef<Scalar>& M, Index i,
                                                    const Scalar* column, Scalar computed) {
  using Real = Working<Scalar>;
  Real sum = 0;
  for (Index l = 0; l < M.cols(); ++l) {
    const Real a = M(i, l);
    const Real b = column[l];
    if (a == 0 || b == 0) continue;
    const Real product = a * b;
    if (std::fma(a, b, -product) != 0 || product == 0 || near_underflow(product)) return false;
    if (addition_error(sum, product, sum + product) != 0) return false;
    sum += product;
  }
  return sum == computed;
}

/// Whether the entries are zero, but for at most one that is 1 or -1.
template <class Scalar>
bool only_copies(const Scalar* entries, Index count, Index stride) {
  bool has_one = false;
  for (Index l = 0; l < count; ++l) {
    const Scalar entry = entries[l * stride];
    if (entry == 0) continue;
    if (has_one || std::abs(entry) != 1) return false;
    has_one = true;
  }
  return true;
}

/// Whether all entries are multiples of 2^-f below 2^f, with 4 f + 8 bits to a Scalar. Sums of up
/// to 256 products of such numbers are exact, which spares integer data the test of each entry.
template <class Scalar>
bool has_few_bits(const MatrixRef<Scalar>& matrix) {
  constexpr int fraction = (std::numeric_limits<Scalar>::digits - 8) / 4;
  constexpr auto limit = static_cast<Scalar>(1 << fraction);
  constexpr Scalar shift = Scalar{1.5} / (epsilon<Scalar> * limit);  // Its last bit is 2^-f.
  for (Index j = 0; j < matrix.cols(); ++j) {
    for (Index i = 0; i < matrix.rows(); ++i) {
      const Scalar x = matrix(i, j);
      if (!(std::abs(x) < limit && (x + shift) - shift == x)) return false;
    }
  }
  return true;
}

/// Sets marks[i] to 1 if row i of M G rounds the generator of a factor that is neither zero nor
/// vast, and returns whether any does. Stops if that of a vast one is rounded, and notes that in
/// `image`.
template <class Scalar, class Real>
bool mark_rounded_rows(const MatrixRef<Scalar>& M, const Matrix<Scalar>& G, const Real* magnitudes,
                       RoundedImage<Scalar>& image, Real* marks) {
  constexpr Real copied = -1;
  Index open = 0;
  for (Index i = 0; i < M.rows(); ++i) {
    marks[i] = only_copies(M.data() + i, M.cols(), M.outerStride()) ? copied : 0;
    open += marks[i] == 0 ? 1 : 0;
  }
  const Index at_first = open;
  if (open == 0 || (M.cols() <= 256 && has_few_bits<Scalar>(M) && has_few_bits<Scalar>(G))) {
    return false;
  }
  for (Index j = 0; j < G.cols(); ++j) {
    const bool vast = magnitudes[j] > vast_magnitude<Scalar>;
    if (!vast && (open == 0 || magnitudes[j] == 0)) continue;
    const Scalar* const column = G.data() + j * G.rows();
    if (only_copies(column, G.rows(), 1)) continue;
    for (Index i = 0; i < M.rows(); ++i) {
      if (marks[i] == copied || (!vast && marks[i] > 0)) continue;
      if (is_exact_product(M, i, column, image.G(i, j))) continue;
      if (vast) {
        image.rounds_vast_factor = true;
        return true;
      }
      marks[i] = 1;
      --open;
    }
  }
  return open < at_first;
}

/// Writes |G| |xi| over the factors that are not vast, and returns the sum of those |xi_j|. The
/// magnitudes of the others are set to zero.
template <class Scalar, class Real>
Real write_extent(const Matrix<Scalar>& G, Real* magnitudes, Real* extent) {
  Real total = 0;
  for (Index j = 0; j < G.cols(); ++j) {
    if (magnitudes[j] > vast_magnitude<Scalar>) magnitudes[j] = 0;
    total += magnitudes[j];
  }
  const Index n = G.rows();
  for (Index l = 0; l < n; l += 2) {  // Two sums at a time keep the adder busy.
    const Index next = std::min(l + 1, n - 1);
    Real first = static_cast<Real>(G.cols()) * underflow<Real>;
    Real second = first;
    for (Index j = 0; j < G.cols(); ++j) {
      first += magnitudes[j] * std::abs(G(l, j));
      second += magnitudes[j] * std::abs(G(next, j));
    }
    extent[l] = first;
    extent[next] = second;
  }
  return total;
}

template <class Scalar>
RoundedImage<Scalar> rounded_image(const MatrixRef<Scalar>& M,
                                   const ConstrainedZonotope<Scalar>& set) {
  using Real = Working<Scalar>;
  RoundedImage<Scalar> image{M * set.G(), M * set.c()};
  const Index n = set.dimension();
  if (n == 0 || has_proxy(set)) return image;
  Scratch<Real> work(M.rows() + n + set.generator_count());
  Real* const marks = work.data();
  Real* const extent = marks + M.rows();
  Real* const magnitudes = extent + n;
  for (Index j = 0; j < set.generator_count(); ++j) magnitudes[j] = factor_magnitude(set, j);
  const bool rounds_any = mark_rounded_rows(M, set.G(), magnitudes, image, marks);
  if (image.rounds_vast_factor) return image;

  if (!rounds_any) std::fill_n(extent, n, Real{0});
  Real factors = 1;  // For c.
  if (rounds_any) factors += write_extent(set.G(), magnitudes, extent);
  for (Index i = 0; i < M.rows(); ++i) {
    Real of_G = 0;
    Real of_c = 0;
    Real terms = 1;  // The extra one pays for the rounding of this bound.
    for (Index l = 0; l < n; ++l) {
      const Real entry = std::abs(M(i, l));
      if (entry == 0) continue;
      of_G += entry * extent[l];
      of_c += entry * std::abs(set.c()(l));
      ++terms;
    }
    const bool rounds_G = marks[i] > 0;
    // A centre that adds less than the generators do is not worth the test.
    const bool rounds_c =
        (rounds_G && of_c <= of_G) || !is_exact_product(M, i, set.c().data(), image.c(i));
    if (!rounds_G && !rounds_c) continue;
    const Real size = (rounds_G ? of_G : 0) + (rounds_c ? of_c : 0);
    if (image.error.is_zero()) image.error.radius.setZero(M.rows());
    image.error.radius(i) = terms * (roundoff<Scalar> * size + 2 * underflow<Scalar> * factors);
  }
  return image;
}

}  // namespace zonosmooth::detail
