// The set type of the linear estimators.
#pragma once

#include <Eigen/SparseCore>
#include <cmath>
#include <concepts>
#include <memory>
#include <string>
#include <utility>

#include "zonosmooth/core/box.hpp"
#include "zonosmooth/detail/numeric/errors.hpp"
#include "zonosmooth/detail/numeric/ieee_mode.hpp"
#include "zonosmooth/detail/numeric/interval_arithmetic.hpp"
#include "zonosmooth/detail/sets/carried.hpp"

namespace zonosmooth {

template <std::floating_point Scalar>
using SparseMatrix = Eigen::SparseMatrix<Scalar>;

/// The extended constrained zonotope {c + G xi : A xi = b, xi in factor_bounds}.
///
/// The usual bounds |xi_j| <= h_j are the symmetric case, and h_j may be 0 or infinite. Bounds with
/// one infinite end are allowed too, so every convex polyhedron is such a set. Constructors throw
/// std::invalid_argument on sizes that do not fit and on numbers that are not finite.
///
/// The result of an operation also carries a bound on the rounding of its parameters, which queries
/// and estimators honour. A set built anew from G(), c(), A() and b() leaves that behind.
template <std::floating_point Scalar>
class ConstrainedZonotope {
 public:
  /// The set of dimension zero.
  ConstrainedZonotope() = default;

  /// The zonotope {c + G xi : |xi_j| <= 1}.
  ConstrainedZonotope(const MatrixRef<Scalar>& G, const VectorRef<Scalar>& c)
      : ConstrainedZonotope(G, c, Matrix<Scalar>(0, G.cols()), Vector<Scalar>()) {}

  /// {c + G xi : A xi = b, |xi_j| <= 1}.
  ConstrainedZonotope(const MatrixRef<Scalar>& G, const VectorRef<Scalar>& c,
                      const MatrixRef<Scalar>& A, const VectorRef<Scalar>& b)
      : ConstrainedZonotope(G, c, A, b, Vector<Scalar>::Ones(G.cols())) {}

  /// {c + G xi : A xi = b, |xi_j| <= h_j}.
  ConstrainedZonotope(const MatrixRef<Scalar>& G, const VectorRef<Scalar>& c,
                      const MatrixRef<Scalar>& A, const VectorRef<Scalar>& b,
                      const VectorRef<Scalar>& h)
      : ConstrainedZonotope(G, c, sparse("A", A), b, symmetric_bounds(h, G.cols())) {}

  /// The general form, with sparse constraints.
  ConstrainedZonotope(Matrix<Scalar> G, Vector<Scalar> c, SparseMatrix<Scalar> A, Vector<Scalar> b,
                      Box<Scalar> factor_bounds)
      : G_(std::move(G)), c_(std::move(c)), b_(std::move(b)), bounds_(std::move(factor_bounds)) {
    A_.swap(A);
    if (A_.rows() == 0) A_.resize(0, G_.cols());
    A_.makeCompressed();
    validate();
  }

  /// {x : lower <= x <= upper}, stored without rounding. Ends may be infinite.
  static ConstrainedZonotope box(const VectorRef<Scalar>& lower, const VectorRef<Scalar>& upper) {
    return box(Box<Scalar>(lower, upper));
  }

  static ConstrainedZonotope box(const Box<Scalar>& bounds) {
    const Index n = bounds.dimension();
    if (is_empty(bounds)) return empty(n);
    return {detail::diagonal_matrix(n, Scalar{1}),
            detail::constant_vector(n, Scalar{0}),
            {},
            {},
            bounds};
  }

  /// The whole space.
  static ConstrainedZonotope unbounded(Index dimension) {
    return box(Box<Scalar>::unbounded(dimension));
  }

  /// The empty set, as the constraint 0 = 1.
  static ConstrainedZonotope empty(Index dimension) {
    if (dimension < 0) detail::reject("dimension", "is negative, expected at least 0");
    return {Matrix<Scalar>(dimension, 0), detail::constant_vector(dimension, Scalar{0}),
            SparseMatrix<Scalar>(1, 0), detail::constant_vector(1, Scalar{1}), Box<Scalar>()};
  }

  /// {x : M x <= d}, stored without rounding: the factors are x and s = M x, with s <= d.
  static ConstrainedZonotope from_halfspaces(const MatrixRef<Scalar>& M,
                                             const VectorRef<Scalar>& d) {
    const detail::IeeeMode mode;
    detail::require_count("d", d.size(), "entries", M.rows(), "one per row of M");
    detail::require_finite("d", d);
    const Index n = M.cols();
    const Index m = M.rows();
    SparseMatrix<Scalar> A = sparse("M", M);
    A.conservativeResize(m, n + m);
    A.reserve(Eigen::VectorXi::Ones(n + m));
    for (Index i = 0; i < m; ++i) A.insert(i, n + i) = -1;
    const Box<Scalar> free = Box<Scalar>::unbounded(n + m);
    Vector<Scalar> upper = free.upper();
    upper.tail(m) = d;
    ConstrainedZonotope set(Matrix<Scalar>::Identity(n, n + m), Vector<Scalar>::Zero(n), A,
                            Vector<Scalar>::Zero(m), Box<Scalar>(free.lower(), upper));
    detail::note_strips(set, {M, free.lower().tail(m), d});
    if (m > n) {  // Fewer half-spaces bound no polytope.
      set.carried_.shared_reach = std::make_shared<detail::SharedReach<Scalar>>();
      set.carried_.shared_reach->count = n;
    }
    return set;
  }

  /// The convex hull of the columns of V, stored without rounding: {V xi : xi >= 0, sum xi = 1}.
  static ConstrainedZonotope from_vertices(const MatrixRef<Scalar>& V) {
    detail::require_finite("V", V);
    const Vector<Scalar> ones = Vector<Scalar>::Ones(V.cols());
    return {V, Vector<Scalar>::Zero(V.rows()), sparse("V", ones.transpose()),
            Vector<Scalar>::Ones(1), Box<Scalar>(Vector<Scalar>::Zero(V.cols()), ones)};
  }

  [[nodiscard]] Index dimension() const { return c_.size(); }
  [[nodiscard]] Index generator_count() const { return G_.cols(); }
  [[nodiscard]] Index constraint_count() const { return b_.size(); }

  [[nodiscard]] const Matrix<Scalar>& G() const { return G_; }
  [[nodiscard]] const Vector<Scalar>& c() const { return c_; }
  [[nodiscard]] const SparseMatrix<Scalar>& A() const { return A_; }
  [[nodiscard]] const Vector<Scalar>& b() const { return b_; }
  [[nodiscard]] const Box<Scalar>& factor_bounds() const { return bounds_; }

 private:
  friend struct detail::SetAccess;

  /// Eigen 3.4 copies a sparse matrix where it could move it, and allocates twice for a copy.
  struct Constraints : SparseMatrix<Scalar> {
    Constraints() = default;
    Constraints(const Constraints& other) : SparseMatrix<Scalar>(other.rows(), other.cols()) {
      if (other.nonZeros() > 0) *this = other;
    }
    Constraints(Constraints&& other) : Constraints() { this->swap(other); }
    Constraints& operator=(const Constraints&) = default;
    Constraints& operator=(Constraints&& other) noexcept {
      this->swap(other);
      return *this;
    }
    ~Constraints() = default;
  };

  /// c + G xi over the factors of `other`, whose constraints need no second check.
  ConstrainedZonotope(const ConstrainedZonotope& other, Matrix<Scalar>&& G, Vector<Scalar>&& c,
                      detail::ErrorBound<detail::Working<Scalar>>&& error)
      : G_(std::move(G)),
        c_(std::move(c)),
        A_(other.A_),
        b_(other.b_),
        bounds_(other.bounds_),
        carried_{std::move(error), other.carried_.slack, other.carried_.reach,
                 other.carried_.shared_reach} {
    // A sum is vectorised, and is finite only if its terms are.
    if (std::isfinite(G_.sum() + c_.sum())) return;
    detail::require_finite("G", G_);
    detail::require_finite("c", c_);
  }

  static SparseMatrix<Scalar> sparse(const char* name, const MatrixRef<Scalar>& dense) {
    const detail::IeeeMode mode;
    detail::require_finite(name, dense);
    SparseMatrix<Scalar> result(dense.rows(), dense.cols());
    for (Index j = 0; j < dense.cols(); ++j) {
      result.startVec(j);
      for (Index i = 0; i < dense.rows(); ++i) {
        if (dense(i, j) != 0) result.insertBack(i, j) = dense(i, j);
      }
    }
    result.finalize();
    return result;
  }

  static Box<Scalar> symmetric_bounds(const VectorRef<Scalar>& h, Index generators) {
    const detail::IeeeMode mode;
    detail::require_count("h", h.size(), "entries", generators, "one per column of G");
    for (Index j = 0; j < h.size(); ++j) {
      if (h(j) >= 0) continue;
      detail::reject("h", "entry " + std::to_string(j) + " is negative or NaN, expected h >= 0");
    }
    return Box<Scalar>(-h, h);
  }

  void validate() const {
    detail::require_count("G", G_.rows(), "rows", c_.size(), "one per entry of c");
    detail::require_count("A", A_.cols(), "columns", G_.cols(), "one per column of G");
    detail::require_count("b", b_.size(), "entries", A_.rows(), "one per row of A");
    detail::require_count("factor_bounds", bounds_.dimension(), "entries", G_.cols(),
                          "one per column of G");
    if (is_empty(bounds_)) detail::reject("factor_bounds", "is empty, expected lower <= upper");
    detail::require_finite("G", G_);
    detail::require_finite("c", c_);
    detail::require_finite("b", b_);
    for (Index e = 0, end = A_.nonZeros(); e < end; ++e) {
      if (std::isfinite(A_.valuePtr()[e])) continue;
      Index column = 0;
      while (A_.outerIndexPtr()[column + 1] <= e) ++column;
      detail::reject_entry("A", A_.innerIndexPtr()[e], column, std::isnan(A_.valuePtr()[e]));
    }
  }

  Matrix<Scalar> G_;
  Vector<Scalar> c_;
  Constraints A_;
  Vector<Scalar> b_;
  Box<Scalar> bounds_;
  detail::Carried<Scalar> carried_;
};

}  // namespace zonosmooth
