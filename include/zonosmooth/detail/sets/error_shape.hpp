// Takes the shape of a rounding error through a map: S to M S M', as error_bound.hpp explains.
//
// That is two products where the map of a small set has one, so they are done in vector registers.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <type_traits>

#include "zonosmooth/detail/numeric/pack.hpp"
#include "zonosmooth/detail/sets/error_bound.hpp"

namespace zonosmooth::detail {

/// Rows `first` to first + Width - 1 of a matrix. Other entries stand for those beyond its last.
template <class Scalar, int Width>
class RowTile {
  using Real = Working<Scalar>;

 public:
  template <class Dense>
  ZONOSMOOTH_INLINE RowTile(const Dense& M, Index first)
      : top_(M.data() + first), stride_(M.outerStride()), last_(M.rows() - first - 1) {
    // A load may run on into the next column, if that follows at once.
    const bool runs_on = stride_ == M.rows() && Width <= last_ + 1 + stride_;
    if (std::is_same_v<Scalar, Real>)
      loaded_ = last_ >= Width - 1 ? M.cols() : runs_on ? M.cols() - 1 : 0;
  }

  ZONOSMOOTH_INLINE Pack<Real, Width> operator[](Index j) const {
    const Scalar* const column = top_ + j * stride_;
    if constexpr (std::is_same_v<Scalar, Real>) {
      if (j < loaded_) return Pack<Real, Width>::load(column);
    }
    Pack<Real, Width> entries(column[0]);
    ZONOSMOOTH_UNROLLED for (int t = 1; t < Width; ++t) {
      entries.set(t, column[std::min<Index>(t, last_)]);
    }
    return entries;
  }

 private:
  const Scalar* top_;
  Index stride_;
  Index last_;
  Index loaded_ = 0;  // How many columns can be read at one go.
};

/// The gram matrix of M e is W whole W'. There `whole` is that of all of e in units of its radius,
/// and W = diag(box)^-1 M diag(radius) has rows whose magnitudes add up to at most 1.
///
/// The columns of the work arrays are padded to a multiple of `Width`.
template <class Real, int Width>
class ShapeMap {
  using Rows = Pack<Real, Width>;

 public:
  /// Gives `image` the shape of M e, and shrinks `box` around M e, which is padded, to it. M has
  /// one row, or at least Width / 2.
  template <class Dense>
  ZONOSMOOTH_INLINE static void apply(const Dense& M, const ErrorBound<Real>& error, Real* box,
                                      ErrorBound<Real>& image) {
    const Index n = M.rows();
    const Index m = M.cols();
    if (n < 2 || !std::isfinite(std::accumulate(box, box + n, error.radius.sum()))) return;
    const Index height = (n + Width - 1) / Width * Width;
    Scratch<Real> work(height * (2 * m + std::max(n, m) + 1));
    const Real* const radius = error.radius.data();
    Real* const W = work.data();
    Real* const half = W + height * m;  // W whole
    Real* const gain = half + height * m;
    Real* const gram = gain + height;

    for (Index i = 0; i < height; i += Width) {
      const Rows side = Rows::load(box + i);
      const Rows inverse = if_less(0, side, 1 / larger(side, underflow<Real>), 0);
      const RowTile<typename Dense::Scalar, Width> tile(M, i);
      for (Index j = 0; j < m; ++j) (tile[j] * radius[j] * inverse).store(W + i + j * height);
    }
    const Real largest = error.has_shape() ? weigh(W, height, error, gram, half) : 1;
    multiply_by_transpose(gram, error.has_shape() ? half : W, height, W, height, n, m);

    image.terms = (error.terms + static_cast<Real>(m)) * (1 + 2 * epsilon<Real>);
    // Two products, and at most 32 roundings in the scalings before and after.
    const Real margin = gram_margin(n, 2 * m + 32, largest);
    for (Index i = 0; i < n; ++i) {
      const Real variance = gram[i + i * height] + margin;
      const Real kept =
          std::min(std::sqrt(image.terms * variance) * (1 + 4 * epsilon<Real>), Real{1});
      box[i] *= kept;
      gain[i] = kept;
    }
    std::fill(gain + n, gain + height, Real{1});
    for (Index i = 0; i < height; i += Width) (1 / Rows::load(gain + i)).store(gain + i);
    image.shape.resize(n, n + 1);
    Real* const shape = image.shape.data();
    // The padding runs into the next column, so the last rows are written first.
    for (Index i = height - Width; i >= 0; i -= Width) {
      const Rows left = Rows::load(gain + i);
      for (Index j = 0; j < n; ++j)
        (Rows::load(gram + i + j * height) * left * gain[j]).store(shape + i + j * n);
    }
    for (Index i = 0; i < n; ++i) {
      shape[i + i * n] += margin * gain[i] * gain[i];
      shape[i + n * n] = box[i];
    }
  }

 private:
  /// Sets `half` to W whole, and returns the largest entry of `whole`. With the share of each
  /// radius that has a shape, whole = diag(share) gram diag(share) + diag(1 - share)^2.
  ZONOSMOOTH_INLINE static Real weigh(const Real* W, Index height, const ErrorBound<Real>& error,
                                      Real* room, Real* half) {
    const Index m = error.radius.size();
    const Real* const shape = error.shape.data();
    const Real* const radius = error.radius.data();
    Scratch<Real> shares(2 * m);
    Real* const share = shares.data();
    Real* const rest = share + m;
    Real largest = 0;
    for (Index j = 0; j < m; ++j) {
      share[j] = radius[j] > 0 ? shape[j + m * m] / radius[j] : 0;
      rest[j] = (1 - share[j]) * (1 - share[j]);
      largest = std::max(largest, shape[j + j * m] * share[j] * share[j] + rest[j]);
    }
    for (Index i = 0; i < height; i += Width) {
      for (Index j = 0, at = i; j < m; ++j, at += height)
        (Rows::load(W + at) * share[j]).store(room + at);
    }
    multiply_by_transpose(half, room, height, shape, m, m, m);
    for (Index i = 0; i < height; i += Width) {
      for (Index j = 0, at = i; j < m; ++j, at += height) {
        (Rows::load(half + at) * share[j] + Rows::load(W + at) * rest[j]).store(half + at);
      }
    }
    return largest;
  }

  /// Sets `product` to left right'.
  ZONOSMOOTH_INLINE static void multiply_by_transpose(Real* product, const Real* left, Index height,
                                                      const Real* right, Index stride,
                                                      Index columns, Index depth) {
    Index i = 0;
    if constexpr (Width == 4) {
      for (; i + 8 <= height; i += 8)
        multiply_rows<8>(product + i, left + i, height, right, stride, columns, depth);
      if (i < height)
        multiply_rows<4>(product + i, left + i, height, right, stride, columns, depth);
    } else {
      for (; i < height; i += Width) {
        for (Index j = 0; j < columns; ++j) {
          Rows sum(0);
          for (Index l = 0; l < depth; ++l)
            sum += Rows::load(left + i + l * height) * right[j + l * stride];
          sum.store(product + i + j * height);
        }
      }
    }
  }

  /// The same for so many rows, four columns at a time. The last column may be done again.
  template <int Count>
  ZONOSMOOTH_VECTORISED static void multiply_rows(Real* product, const Real* left, Index height,
                                                  const Real* right, Index stride, Index columns,
                                                  Index depth) {
    using Tile = Pack<Real, Count>;
    for (Index j = 0; j < columns; j += 4) {
      const auto column = [&](std::size_t t) {
        return std::min(j + static_cast<Index>(t), columns - 1);
      };
      std::array<Tile, 4> sum{Tile(0), Tile(0), Tile(0), Tile(0)};
      for (Index l = 0; l < depth; ++l) {
        const Tile entries = Tile::load(left + l * height);
        ZONOSMOOTH_UNROLLED for (std::size_t t = 0; t < 4; ++t) {
          sum[t] += entries * right[column(t) + l * stride];
        }
      }
      ZONOSMOOTH_UNROLLED for (std::size_t t = 0; t < 4; ++t) {
        sum[t].store(product + column(t) * height);
      }
    }
  }
};

}  // namespace zonosmooth::detail
