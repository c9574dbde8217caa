// The products M G and M c, and how far M (c + G xi + e) may be from their points.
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
#include <numeric>

#include "zonosmooth/core/matrix.hpp"
#include "zonosmooth/detail/numeric/rounding.hpp"
#include "zonosmooth/detail/sets/error_bound.hpp"
#include "zonosmooth/detail/sets/error_shape.hpp"
#include "zonosmooth/detail/sets/exact_product.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"

namespace zonosmooth::detail {

/// The error of new points keeps its shape for the maps to come. That of constraints needs none.
enum class ImageUse { points, constraints };

template <class Scalar>
struct RoundedImage {
  Matrix<Scalar> G;
  Vector<Scalar> c;
  ErrorBound<Working<Scalar>> error{};  ///< With that of the set, mapped.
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
inline constexpr Scalar vast_magnitude = 1 / std::numeric_limits<Scalar>::epsilon();

template <class Scalar>
bool is_vast(const ConstrainedZonotope<Scalar>& set, Index j) {
  return factor_magnitude(set, j) > vast_magnitude<Scalar>;
}

/// Bounds the error of an image that rounds no vast factor, `Width` rows at a time.
template <class Scalar, int Width>
class ImageError {
  using Real = Working<Scalar>;
  using Rows = Pack<Real, Width>;

 public:
  /// The magnitudes of vast factors are zero.
  ZONOSMOOTH_INLINE static void write(const MatrixRef<Scalar>& M,
                                      const ConstrainedZonotope<Scalar>& set,
                                      const Real* magnitudes, Exactness<Scalar>& exactness,
                                      ImageUse use, RoundedImage<Scalar>& image) {
    const ErrorBound<Real>& error = carried(set).error;
    const Index rows = M.rows();
    Scratch<Real> work(rows + M.cols() + 2 * Width);
    Real* const inherited = work.data();                                 // |M| radius
    Real* const extent = inherited + rows + Width;                       // |G| |xi|
    const Real factors = write_extent(set.G(), magnitudes, extent) + 1;  // One is for c.
    for (Index first = 0; first < rows; first += Width) {
      Rows of_G(0);
      Rows of_c(0);
      Rows of_error(0);
      Rows terms(1);  // The extra one pays for the rounding of this bound.
      const RowTile<Scalar, Width> tile(M, first);
      for (Index l = 0; l < M.cols(); ++l) {
        const Rows entry = absolute(tile[l]);
        of_G += if_less(0, entry, entry * extent[l], 0);
        of_c += entry * std::abs(set.c()(l));
        add_spread(of_error, entry, error[l]);
        terms += if_less(0, entry, 1, 0);
      }
      (of_error * spread_margin<Real>(M.cols())).store(inherited + first);
      for (int t = 0; t < Width && first + t < rows; ++t) {
        const Index i = first + t;
        if (terms[t] <= 2 && copies_row<Scalar>(M, i)) continue;
        // What would add little to the error is not worth the test.
        const bool is_slight = terms[t] * roundoff<Scalar> * (of_G[t] + of_c[t]) < 4 * inherited[i];
        const bool rounds_G = is_slight || !exactness.of_row(i, magnitudes);
        const bool rounds_c = is_slight || (rounds_G && of_c[t] <= of_G[t]) ||
                              !is_exact_product(M, i, set.c().data(), image.c(i));
        if (!rounds_G && !rounds_c) continue;
        const Real size = (rounds_G ? of_G[t] : 0) + (rounds_c ? of_c[t] : 0);
        if (image.error.is_zero()) image.error.radius = constant_vector(rows, Real{0});
        image.error.radius(i) =
            terms[t] * (roundoff<Scalar> * size + 2 * underflow<Scalar> * factors);
      }
    }
    if (!error.is_zero()) add_inherited(image.error, M, error, inherited, use);
  }

 private:
  /// Writes |G| |xi|, and returns the sum of the |xi_j|.
  ZONOSMOOTH_INLINE static Real write_extent(const Matrix<Scalar>& G, const Real* magnitudes,
                                             Real* extent) {
    for (Index l = 0; l < G.rows(); l += Width) {
      Rows sum(static_cast<Real>(G.cols()) * underflow<Real>);
      const RowTile<Scalar, Width> tile(G, l);
      for (Index j = 0; j < G.cols(); ++j) sum += absolute(tile[j]) * magnitudes[j];
      sum.store(extent + l);
    }
    return std::accumulate(magnitudes, magnitudes + G.cols(), Real{0});
  }

  /// Adds the box `inherited` around M e to `rounding`, the box around the rounding of that
  /// product.
  ZONOSMOOTH_INLINE static void add_inherited(ErrorBound<Real>& rounding,
                                              const MatrixRef<Scalar>& M,
                                              const ErrorBound<Real>& error, Real* inherited,
                                              ImageUse use) {
    // A shape costs two matrix products, and can save little until the box is this many roundings.
    constexpr Real harmless = 16;
    bool needs_shape = error.has_shape();
    for (Index i = 0; i < M.rows() && !needs_shape; ++i) {
      needs_shape = inherited[i] > harmless * rounding[i];
    }
    if (needs_shape && use == ImageUse::points)
      ShapeMap<Real, Width>::apply(M, error, inherited, rounding);
    const Real margin = rounding.is_zero() ? 1 : 1 + 4 * epsilon<Real>;
    if (rounding.is_zero()) rounding.radius = constant_vector(M.rows(), Real{0});
    for (Index i = 0; i < M.rows(); ++i) {
      rounding.radius(i) = (rounding.radius(i) + inherited[i]) * margin;
    }
  }
};

template <class Scalar, class... Arguments>
ZONOSMOOTH_VECTORISED void write_error_in_fours(Arguments&... arguments) {
  ImageError<Scalar, 4>::write(arguments...);
}

template <class Scalar>
RoundedImage<Scalar> rounded_image(const MatrixRef<Scalar>& M,
                                   const ConstrainedZonotope<Scalar>& set, ImageUse use) {
  using Real = Working<Scalar>;
  RoundedImage<Scalar> image{M * set.G(), M * set.c()};
  if (set.dimension() == 0 || has_proxy(set)) return image;
  const Index count = set.generator_count();
  Scratch<Real> work(count);
  Real* const magnitudes = work.data();
  Exactness<Scalar> exactness(M, set.G(), image.G);
  for (Index j = 0; j < count; ++j) {
    magnitudes[j] = factor_magnitude(set, j);
    if (magnitudes[j] <= vast_magnitude<Scalar>) continue;
    image.rounds_vast_factor = !exactness.of_column(j);
    if (image.rounds_vast_factor) return image;
    magnitudes[j] = 0;
  }
  const bool is_centred =
      std::all_of(set.c().data(), set.c().data() + M.cols(), [](Scalar x) { return x == 0; });
  if (exactness.is_trivial(magnitudes) && is_centred && carried(set).error.is_zero()) return image;
  if (M.rows() > 2 && has_vector_unit()) {
    write_error_in_fours<Scalar>(M, set, magnitudes, exactness, use, image);
  } else {
    ImageError<Scalar, 2>::write(M, set, magnitudes, exactness, use, image);
  }
  return image;
}

}  // namespace zonosmooth::detail
