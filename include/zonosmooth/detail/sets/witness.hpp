// Proves without a linear program that a point lies in a set, from factors that nearly give it.
//
// Let K = [G; A], and let r be what the factors xi leave of K xi = [x - c; b]. If factor j may move
// by D_j and row i may be off by s_i, the ellipsoid of N = K D^2 K' + diag(s^2) holds only
// residuals that can be made up. It holds r if N - r r' is positive definite, which a Cholesky
// factorisation with a margin proves (Rump, 2006).
#pragma once

#include <algorithm>
#include <cmath>

#include "zonosmooth/detail/lp/program.hpp"
#include "zonosmooth/detail/numeric/sums.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"

namespace zonosmooth::detail {

/// Whether the Cholesky factorisation of the lower triangle runs to its end. It is overwritten.
template <class Real>
bool has_cholesky_factor(Matrix<Real>& N) {
  const Index m = N.rows();
  for (Index k = 0; k < m; ++k) {
    if (!(N(k, k) > 0)) return false;
    for (Index j = k + 1; j < m; ++j) {
      if (N(j, k) != 0) N.col(j).tail(m - j) -= N(j, k) / N(k, k) * N.col(k).tail(m - j);
    }
  }
  return true;
}

/// For a set without a proxy, taken with its error and slack.
template <class Scalar>
class Witness {
  using Real = Working<Scalar>;

 public:
  /// The set must outlive this.
  explicit Witness(const ConstrainedZonotope<Scalar>& set) : set_(&set) {
    const auto n = static_cast<int>(set.dimension());
    for (Index j = 0; j < set.generator_count(); ++j) {
      for (int i = 0; i < n; ++i) {
        if (set.G()(i, j) != 0) columns_.add(i, set.G()(i, j));
      }
      for (typename SparseMatrix<Scalar>::InnerIterator entry(set.A(), j); entry; ++entry) {
        columns_.add(n + entry.index(), entry.value());
      }
      columns_.end_line();
    }
  }

  /// Takes the factors, held to their bounds, and returns their point.
  const Vector<Scalar>& place(const Array<Real>& factors) {
    const Index n = set_->dimension();
    residual_.fill(n + set_->constraint_count());
    for (Index i = 0; i < n; ++i) residual_[i].add_product(set_->c()(i), 1);
    for (Index i = n; i < residual_.count(); ++i) residual_[i].add_product(set_->b()(i - n), -1);
    room_.clear();
    for (int j = 0; j < columns_.count(); ++j) {
      const auto [lower, upper] = set_->factor_bounds()[j];
      const Real value = std::clamp<Real>(factors[j], lower, upper);
      room_.push_back(std::min(value - lower, upper - value));
      for (const auto& [i, entry] : columns_[j]) residual_[i].add_product(entry, value);
    }
    point_.resize(n);
    for (Index i = 0; i < n; ++i) {
      point_(i) = static_cast<Scalar>(residual_[i].value());
      residual_[i].add_product(point_(i), -1);
    }
    slack_.clear();
    for (int i = 0; i < residual_.count(); ++i) {
      const Real slack =
          i < n ? carried(*set_).error[i] : entry_or_zero(carried(*set_).slack, i - n);
      const Real used = std::clamp(residual_[i].value(), -slack, slack);
      residual_[i].add_product(used, -1);
      slack_.push_back(add_down(slack, -std::abs(used)));
    }
    return point_;
  }

  /// Whether the factors give the point as they are.
  [[nodiscard]] bool holds() const {
    for (int i = 0; i < slack_.count(); ++i) {
      if (!(magnitude(residual_[i].enclosure()) <= slack_[i])) return false;
    }
    return true;
  }

  /// Whether they do once each has moved by at most `share` of its scale.
  [[nodiscard]] bool holds_within(Real share, const Array<Real>& scales) const {
    const int m = slack_.count();
    const auto move = [&](int j) { return std::min(room_[j], share * scales[j]); };
    Array<Real> unit = slack_;  // The largest term of each row.
    for (int j = 0; j < columns_.count(); ++j) {
      for (const auto& [i, entry] : columns_[j]) {
        unit[i] = std::max(unit[i], std::abs(entry) * move(j));
      }
    }
    const auto is_unfit = [](Real x) { return !std::isnormal(x) || near_underflow(x); };
    if (std::ranges::any_of(unit, is_unfit)) return false;

    Matrix<Real> N = constant_matrix(m, m, Real{0});
    SparseVector<Real> term;
    const auto add_square = [&](Real weight) {
      for (const Entry<Real>* column = term.begin(); column != term.end(); ++column) {
        for (const Entry<Real>* row = column; row != term.end(); ++row) {
          N(row->index, column->index) += weight * column->value * row->value;
        }
      }
      term.clear();
    };
    for (int j = 0; j < columns_.count(); ++j) {
      for (const auto& [i, entry] : columns_[j]) term.push_back({i, entry * move(j) / unit[i]});
      add_square(1);
    }
    // Forming and factorising N errs by less than this share of its diagonal, in the order of
    // semidefinite matrices. With r off by e, r r' is at most 2 r r' + 2 m diag(e^2).
    const auto rows = static_cast<Real>(m);
    const Real margin = 2 * rows * static_cast<Real>(m + columns_.count() + 16) * epsilon<Real>;
    for (int i = 0; i < m; ++i) {
      const Real slack = slack_[i] / unit[i];
      const Real error = residual_[i].error() / unit[i];
      N(i, i) = (N(i, i) + slack * slack) * (1 - margin) - 2 * rows * error * error;
      term.push_back({i, residual_[i].value() / unit[i]});
    }
    add_square(-2);
    return has_cholesky_factor(N);
  }

 private:
  const ConstrainedZonotope<Scalar>* set_;
  SparseLines<Real> columns_;  // Of K.
  Array<Real> slack_;          // What is left once it has taken up all it can of the residual.
  Array<Real> room_;           // From each factor to its nearer bound.
  Array<PreciseSum<Real>> residual_;
  Vector<Scalar> point_;
};

}  // namespace zonosmooth::detail
