// Tells where a matrix product is exact, so that no rounding need be charged for it.
#pragma once

#include <cmath>
#include <limits>
#include <optional>

#include "zonosmooth/core/matrix.hpp"
#include "zonosmooth/detail/numeric/rounding.hpp"

namespace zonosmooth::detail {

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

template <class Scalar>
bool copies_row(const MatrixRef<Scalar>& M, Index i) {
  return only_copies(M.data() + i, M.cols(), M.outerStride());
}

/// Whether all entries are multiples of 2^-f below 2^f, with 4 f + 8 bits to a Scalar. Sums of up
/// to 256 products of such numbers are exact, which spares integer data the test of each entry.
template <class Dense>
bool has_few_bits(const Dense& matrix) {
  using Scalar = typename Dense::Scalar;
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

/// Finds out which parts of a product M G are exact.
template <class Scalar>
class Exactness {
  using Real = Working<Scalar>;

 public:
  /// All arguments must outlive this.
  Exactness(const MatrixRef<Scalar>& M, const Matrix<Scalar>& G, const Matrix<Scalar>& product)
      : M_(M), G_(G), product_(product) {}

  /// Whether each column is zero or an axis, or its factor is zero. Then all rows are exact.
  bool is_trivial(const Real* magnitudes) {
    while (first_ < G_.cols() && (magnitudes[first_] == 0 || is_axis(first_))) ++first_;
    return first_ == G_.cols();
  }

  /// Whether row i is exact in each column whose factor is not zero.
  bool of_row(Index i, const Real* magnitudes) {
    for (Index j = first_; j < G_.cols() && !is_short(); ++j) {
      if (magnitudes[j] > 0 && !is_axis(j) && !of_entry(i, j)) return false;
    }
    return true;
  }

  bool of_column(Index j) {
    if (is_axis(j) || is_short()) return true;
    for (Index i = 0; i < M_.rows(); ++i) {
      if (!copies_row<Scalar>(M_, i) && !of_entry(i, j)) return false;
    }
    return true;
  }

 private:
  [[nodiscard]] const Scalar* column(Index j) const { return G_.data() + j * G_.rows(); }
  [[nodiscard]] bool is_axis(Index j) const { return only_copies(column(j), G_.rows(), 1); }
  [[nodiscard]] bool of_entry(Index i, Index j) const {
    return is_exact_product(M_, i, column(j), product_(i, j));
  }

  bool is_short() {
    if (!is_short_) is_short_ = M_.cols() <= 256 && has_few_bits(M_) && has_few_bits(G_);
    return *is_short_;
  }

  const MatrixRef<Scalar>& M_;
  const Matrix<Scalar>& G_;
  const Matrix<Scalar>& product_;
  std::optional<bool> is_short_;
  Index first_ = 0;  // The columns before it need no test.
};

}  // namespace zonosmooth::detail
