// Half-planes whose offsets are enclosed from both sides, and the arithmetic on them.
#pragma once

#include <algorithm>
#include <cmath>

#include "zonosmooth/core/rounding.hpp"

namespace zonosmooth::detail::planar {

/// A point or a direction. With one state, y is zero.
template <class Real>
struct Pair {
  Real x = 0;
  Real y = 0;

  friend Pair operator+(Pair a, Pair b) { return {a.x + b.x, a.y + b.y}; }
  friend Pair operator-(Pair a) { return {-a.x, -a.y}; }
  friend Pair operator*(Real factor, Pair a) { return {factor * a.x, factor * a.y}; }
  friend Real dot(Pair a, Pair b) { return a.x * b.x + a.y * b.y; }
  friend Pair absolute(Pair a) { return {std::abs(a.x), std::abs(a.y)}; }
  friend Pair perpendicular(Pair a) { return {-a.y, a.x}; }

  Real& operator[](int i) { return i == 0 ? x : y; }
  Real operator[](int i) const { return i == 0 ? x : y; }
  [[nodiscard]] bool is_zero() const { return x == 0 && y == 0; }
};

/// Coefficients of the model and normals stay within this factor of 1, so that no product of two
/// overflows or underflows.
template <class Real>
inline constexpr Real coefficient_range = static_cast<Real>(0x1p100);

/// A smaller component of a normal is set to zero, for the same reason.
template <class Real>
inline constexpr Real negligible = static_cast<Real>(0x1p-250);

/// Covers the relative error of `cross`, 34 roundings at most, and six more operations.
template <class Real>
inline constexpr Real cross_error = 40 * roundoff<Real>;

/// Covers the relative error of six operations.
template <class Real>
inline constexpr Real plain_error = 8 * roundoff<Real>;

/// a b - c d to within two roundings (Kahan's method).
template <class Real>
[[gnu::noinline, gnu::const]] Real difference_of_products(Real a, Real b, Real c, Real d) {
  const Real product = c * d;
  return std::fma(a, b, -product) + std::fma(-c, d, product);
}

/// Positive if b lies counterclockwise of a. The error is relative, so the sign is exact.
template <class Real>
[[gnu::always_inline]] inline Real cross(Pair<Real> a, Pair<Real> b) {
  const Real left = a.x * b.y;
  const Real right = a.y * b.x;
  if (32 * std::abs(left - right) < std::abs(left + right)) [[unlikely]] {
    return difference_of_products(a.x, b.y, a.y, b.x);
  }
  return left - right;
}

/// One number computed twice: with every rounding error added, and with every one taken off.
template <class Real>
struct Offset {
  Real outer = 0;
  Real inner = 0;

  [[nodiscard]] Real size() const { return std::max(outer, -inner); }
  [[nodiscard]] Real spread() const { return outer - inner; }

  /// factor * this + shift + slack, for factor >= 0. `error` must cover that of the arguments, and
  /// their share in the rounding of the sum. The inner offset may use the slack twice, so that
  /// errors which the slack outweighs do not pile up in the gap.
  [[nodiscard]] Offset moved(Real factor, Real shift, Real slack, Real error) const {
    const Real margin = error + plain_error<Real> * (factor * size()) + 4 * underflow<Real>;
    const Real moved_outer = factor * outer + (shift + slack + margin);
    return {moved_outer, std::min(factor * inner + (shift + 2 * slack - margin), moved_outer)};
  }

  /// This plus growth >= 0, which is as exact as the result of `cross`.
  [[nodiscard]] Offset grown(Real growth) const {
    const Real margin = cross_error<Real> * growth + epsilon<Real> * size() + 2 * underflow<Real>;
    return {outer + (growth + margin), inner + (growth - margin)};
  }
};

/// The half-plane normal . x <= offset.
template <class Real>
struct Edge {
  Pair<Real> normal;
  Offset<Real> offset;
  bool is_news = false;  ///< Whether it may say more than the prediction of its step did.
  Real turn = 1;         ///< In a polygon, the cross product of the previous normal and this one.
};

/// Makes the edge relative to a centre that lies `shift` further on, to within one rounding.
template <class Real>
void move_centre(Edge<Real>& edge, Pair<Real> shift) {
  const Real error = plain_error<Real> * dot(absolute(edge.normal), absolute(shift));
  edge.offset = edge.offset.moved(1, -dot(edge.normal, shift), 0, error);
}

/// The edge with its nonzero normal brought back into range, for points with |x| <= reach.
template <class Real>
[[gnu::cold]] Edge<Real> rescaled(Pair<Real> normal, Offset<Real> offset, Pair<Real> reach) {
  const Real factor = 1 / power_of_two_near(std::max(std::abs(normal.x), std::abs(normal.y)));
  normal = factor * normal;
  Real error = 0;
  for (const int i : {0, 1}) {
    if (normal[i] == 0 || std::abs(normal[i]) >= negligible<Real>) continue;
    normal[i] = 0;
    error = 2 * negligible<Real> * reach[i];
  }
  return {normal, offset.moved(factor, 0, 0, error)};
}

/// Makes a computed edge fit for `cross`, or returns false if its normal is zero.
template <class Real>
[[gnu::always_inline]] inline bool normalize(Pair<Real>& normal, Offset<Real>& offset,
                                             Pair<Real> reach) {
  const Real large = std::max(std::abs(normal.x), std::abs(normal.y));
  const Real small = std::min(std::abs(normal.x), std::abs(normal.y));
  if (large > coefficient_range<Real> || large < 1 / coefficient_range<Real> ||
      (small < negligible<Real> && small != 0)) [[unlikely]] {
    if (large == 0) return false;
    const Edge<Real> edge = rescaled(normal, offset, reach);
    normal = edge.normal;
    offset = edge.offset;
  }
  return true;
}

/// Three normals a, m, b in counterclockwise order. They obey, exactly,
///
///   cross(m, b) a + cross(a, m) b = cross(a, b) m.
template <class Real>
struct Fan {
  Real before = 0;  ///< cross(a, m), at least 0.
  Real after = 0;   ///< cross(m, b), at least 0.
  Real across = 0;  ///< cross(a, b).

  /// The offset along m that those along a and b imply. Needs across > 0.
  [[nodiscard]] Offset<Real> implied(Offset<Real> a, Offset<Real> b) const {
    const Real error =
        2 * cross_error<Real> * (after * a.size() + before * b.size()) + 4 * underflow<Real>;
    return {(after * a.outer + before * b.outer + error) / across + underflow<Real>,
            (after * a.inner + before * b.inner - error) / across - underflow<Real>};
  }

  /// Whether m can go, because it cuts no more than rounding off the corner of a and b. Lowers
  /// inner offsets so that the inner polygon does not grow, and each of its edges touches it.
  [[gnu::always_inline]] bool absorbs(Offset<Real>& a, Offset<Real>& m, Offset<Real>& b) const {
    if (across <= 0) return false;
    const Real depth = after * a.outer + before * b.outer - across * m.outer;
    const Real inner_depth = after * a.inner + before * b.inner - across * m.inner;
    const Real size = after * std::abs(a.outer) + before * std::abs(b.outer);
    if (depth > 2 * cross_error<Real> * size) {
      // An inner edge that misses by more than this belongs to a flat set, which has no inside.
      const Real flat = 65536 * epsilon<Real> * across * m.size();
      if (inner_depth < 0 && inner_depth > -flat) [[unlikely]] {
        m.inner += inner_depth / across;
      }
      return false;
    }
    if (inner_depth > 0) [[unlikely]] {
      const auto doubt = [](Offset<Real> x) { return x.spread() + cross_error<Real> * x.size(); };
      const bool is_first = after * doubt(a) >= before * doubt(b);
      (is_first ? a : b).inner -= inner_depth / (is_first ? after : before);
    }
    return true;
  }

  /// Whether the three half-planes are proved to share no point (Farkas's lemma).
  [[nodiscard]] bool is_contradictory(Offset<Real> a, Offset<Real> m, Offset<Real> b) const {
    if (across > 0) return false;
    const Real size = after * a.size() + before * b.size() - across * m.size();
    return after * a.outer + before * b.outer - across * m.outer <
           -(cross_error<Real> * size + 4 * underflow<Real>);
  }
};

/// The offsets of a set along the axes and against them.
template <class Real>
struct Extent {
  Offset<Real> along[2];
  Offset<Real> against[2];

  /// Bounds |x| over the set.
  [[nodiscard]] Pair<Real> reach() const {
    return {std::max(along[0].outer, against[0].outer), std::max(along[1].outer, against[1].outer)};
  }
  [[nodiscard]] Pair<Real> middle() const {
    return {(along[0].outer - against[0].outer) / 2, (along[1].outer - against[1].outer) / 2};
  }
  /// False after an overflow, near one, or if the ends have crossed.
  [[nodiscard]] bool is_usable() const {
    const auto fits = [&](int i) {
      return along[i].outer + against[i].outer >= 0 &&
             along[i].spread() + against[i].spread() + along[i].size() + against[i].size() <
                 static_cast<Real>(0x1p400);
    };
    return fits(0) && fits(1);
  }
};

/// The map x -> A x + shift + s, for any |s| <= slack. Each entry of `shift` is known to `error`.
template <class Real>
struct AffineMap {
  Pair<Real> rows[2];
  Real determinant = 0;  ///< To within two roundings.
  Pair<Real> shift;
  Pair<Real> slack;
  Pair<Real> error;  ///< Includes plain_error times the shift and the slack.

  /// Bounds |A x| for |x| <= reach, but for two roundings.
  [[nodiscard]] Pair<Real> stretch(Pair<Real> reach) const {
    return {dot(absolute(rows[0]), reach), dot(absolute(rows[1]), reach)};
  }
};

}  // namespace zonosmooth::detail::planar
