// Bounds |x| over a polytope of strips and half-spaces, without a linear program.
//
// Each row is H_i x = c_i + d_i with |d_i| <= rho_i, or H_i x = c_i - s_i with s_i >= 0. Take any R
// with R H = I + D, and any z that is positive on the half-spaces. Then
//
//   sum of z_i s_i <= z . c + |z| . rho + |z' H| |x|,
//   x = R c + R d - R s - D x,
//
// and the first bounds R s in the second. That closes if D and z' H are small. Newton's method for
// the analytic centre gives such R and z by weighted least squares, and at the centre the bound
// exceeds the polytope by at most a multiple of the number of rows.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "zonosmooth/detail/lp/scaling.hpp"
#include "zonosmooth/detail/lp/verifier.hpp"
#include "zonosmooth/detail/sets/enclosure.hpp"

namespace zonosmooth::detail {

template <class Real>
class StripReach {
 public:
  /// For the x with (H x)_i in ranges[i]. Each range has a finite end, and no row is zero.
  StripReach(Matrix<Real> H, const Intervals<Real>& ranges)
      : H_(std::move(H)), c_(H_.rows()), rho_(H_.rows()) {
    for (Index i = 0; i < H_.rows(); ++i) {
      const auto [lower, upper] = ranges[i];
      if (std::isinf(upper)) H_.row(i) *= -1;
      c_(i) = std::isinf(upper) ? -lower : std::isinf(lower) ? upper : lower / 2 + upper / 2;
      rho_(i) = std::max(add_up(upper, -c_(i)), add_up(c_(i), -lower));
    }
  }

  /// At least each |x_j|. Nothing if the set is unbounded, and often if it has no interior.
  std::optional<Vector<Real>> find() const {
    constexpr int most_steps = 40;  // A weight can only double, and may start far too low.
    Vector<Real> weight = first_weights();
    Vector<Real> target(H_.rows());
    Matrix<Real> K;
    Matrix<Real> inverse;
    Vector<Real> residual;
    for (int step = 0; step < most_steps; ++step) {
      K = weight.asDiagonal() * H_;
      inverse.noalias() = K.transpose() * K;
      if (!invert(inverse)) return std::nullopt;
      for (Index i = 0; i < H_.rows(); ++i)
        target(i) = weight(i) * c_(i) - (is_halfspace(i) ? 2 : 0);
      residual = K * (inverse * (K.transpose() * target)) - target;
      if (is_centred(residual)) {
        return prove(inverse * K.transpose() * weight.asDiagonal(), weight.cwiseProduct(residual));
      }
      for (Index i = 0; i < H_.rows(); ++i) {
        const Real e = residual(i);  // 2 - weight s, which is 1 at the centre.
        if (is_halfspace(i)) weight(i) *= e < 1 ? 1 / (2 - e) : std::min(e, Real{8});
      }
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] bool is_halfspace(Index i) const { return std::isinf(rho_(i)); }

  [[nodiscard]] bool is_centred(const Vector<Real>& residual) const {
    for (Index i = 0; i < H_.rows(); ++i) {
      if (is_halfspace(i) && !(residual(i) >= Real{0.25} && residual(i) <= Real{1.875}))
        return false;
    }
    return true;
  }

  /// One over a guess of how much each row varies. Equations count as thin strips.
  [[nodiscard]] Vector<Real> first_weights() const {
    Program<Real> program;
    for (Index j = 0; j < H_.cols(); ++j) program.add_column({}, 1);
    for (Index i = 0; i < H_.rows(); ++i) {
      for (int j = 0; j < H_.cols(); ++j) {
        if (H_(i, j) != 0) program.rows.add(j, H_(i, j));
      }
      program.end_row(std::abs(c_(i)) + (is_halfspace(i) ? 0 : rho_(i)), 0);
    }
    guess_scales(program);
    Vector<Real> weight(H_.rows());
    for (int i = 0; i < program.row_count(); ++i) {
      Real size = 0;
      for (const auto& [j, value] : program.rows[i]) size += std::abs(value) * program.scale[j];
      weight(i) = 1 / (is_halfspace(i) ? std::abs(c_(i)) + size : rho_(i) + size / 16);
    }
    return weight;
  }

  /// Gauss-Jordan in place. Returns whether the matrix is clearly positive definite.
  static bool invert(Matrix<Real>& N) {
    const Vector<Real> diagonal = N.diagonal();
    for (Index k = 0; k < N.cols(); ++k) {
      const Real pivot = std::exchange(N(k, k), Real{1});
      if (!(pivot > 4096 * epsilon<Real> * diagonal(k))) return false;
      N.col(k) /= pivot;
      for (Index j = 0; j < N.cols(); ++j) {
        if (j != k) N.col(j) -= std::exchange(N(k, j), Real{0}) * N.col(k);
      }
    }
    return true;
  }

  [[nodiscard]] std::optional<Vector<Real>> prove(const Matrix<Real>& R,
                                                  const Vector<Real>& z) const {
    const Index n = H_.cols();
    Matrix<Real> left(n + 1, H_.rows());
    left << R, z.transpose();
    const EnclosedMatrix<Real> product = enclose_product(left, H_);
    if (!left.allFinite() || !product.is_finite()) return std::nullopt;
    Matrix<Real> lean(n + 1, n);  // |D| above |z' H|.
    Vector<Real> known(n + 1);    // |R c| + |R| rho above |z . c| + |z| . rho.
    Vector<Real> gain(n);         // The largest |R_ji| / z_i.
    for (Index j = 0; j <= n; ++j) {
      for (Index k = 0; k < n; ++k) {
        lean(j, k) =
            add_up(next_up(std::abs(product.value(j, k) - (j == k ? 1 : 0))), product.error(j, k));
      }
      PlainSum<Real> centre;
      PlainSum<Real> strips;
      Real largest = 0;
      for (Index i = 0; i < H_.rows(); ++i) {
        centre.add_product(left(j, i), c_(i));
        if (!is_halfspace(i)) {
          strips.add_product(std::abs(left(j, i)), rho_(i));
        } else if (z(i) > 0) {
          largest = std::max(largest, std::abs(left(j, i)) / z(i));
        } else {
          return std::nullopt;
        }
      }
      known(j) = add_up(add_up(std::abs(centre.value()), centre.error()), strips.upper());
      if (j < n) gain(j) = next_up(largest);
    }
    const auto total = [&](Index j, const Array<Real>& radius) {
      PlainSum<Real> sum;
      for (int k = 0; k < n; ++k) sum.add_product(lean(j, k), radius[k]);
      return add_up(known(j), sum.upper());
    };
    Array<Real> radius;
    radius.fill(n);
    solve_radii<Real>(radius, [&](const Array<Real>& given, Array<Real>& image) {
      const Real slack = total(n, given);
      for (int j = 0; j < n; ++j) image[j] = add_up(total(j, given), multiply_up(gain(j), slack));
    });
    const Vector<Real> reach = Eigen::Map<const Vector<Real>>(radius.data(), n);
    return reach.allFinite() ? std::optional(reach) : std::nullopt;
  }

  Matrix<Real> H_;
  Vector<Real> c_;
  Vector<Real> rho_;  // Infinite for a half-space.
};

}  // namespace zonosmooth::detail
