// Vectors and matrices for at most four states. With three, the last entries are zero, so that one
// copy of the code serves both.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "zonosmooth/detail/numeric/pair.hpp"

namespace zonosmooth::detail::polytope {

inline constexpr int most_states = 4;

template <class Real>
struct Quad {
  Real at[most_states]{};

  static Quad axis(int i, Real length = 1) {
    Quad result;
    result[i] = length;
    return result;
  }

  Real& operator[](int i) { return at[i]; }
  Real operator[](int i) const { return at[i]; }

  friend Quad operator+(const Quad& a, const Quad& b) {
    return join(a.low() + b.low(), a.high() + b.high());
  }
  friend Quad operator-(const Quad& a, const Quad& b) {
    return join(a.low() - b.low(), a.high() - b.high());
  }
  friend Quad operator*(Real s, const Quad& a) { return join(s * a.low(), s * a.high()); }
  void operator+=(const Quad& other) { *this = *this + other; }
  void operator-=(const Quad& other) { *this = *this - other; }

  friend Real dot(const Quad& a, const Quad& b) {
    return sum(a.low() * b.low() + a.high() * b.high());
  }
  friend Quad absolute(const Quad& a) { return join(absolute(a.low()), absolute(a.high())); }
  friend Real one_norm(const Quad& a) { return sum(absolute(a.low()) + absolute(a.high())); }
  friend Real two_norm(const Quad& a) { return std::sqrt(dot(a, a)); }

 private:
  // In pairs, which compilers do not find by themselves.
  [[nodiscard]] Pair<Real> low() const { return Pair<Real>::load(at); }
  [[nodiscard]] Pair<Real> high() const { return Pair<Real>::load(at + 2); }
  static Quad join(Pair<Real> low, Pair<Real> high) {
    Quad result;
    low.store(result.at);
    high.store(result.at + 2);
    return result;
  }
};

/// A matrix, by rows.
template <class Real>
struct Square {
  Quad<Real> rows[most_states]{};

  static Square identity(int n) {
    Square result;
    for (int i = 0; i < n; ++i) result[i][i] = 1;
    return result;
  }

  Quad<Real>& operator[](int i) { return rows[i]; }
  const Quad<Real>& operator[](int i) const { return rows[i]; }

  friend Quad<Real> operator*(const Square& m, const Quad<Real>& column) {
    return {{dot(m[0], column), dot(m[1], column), dot(m[2], column), dot(m[3], column)}};
  }
  friend Quad<Real> operator*(const Quad<Real>& row, const Square& m) {
    return (row[0] * m[0] + row[1] * m[1]) + (row[2] * m[2] + row[3] * m[3]);
  }
  [[gnu::noinline]] friend Square operator*(const Square& a, const Square& b) {
    return {{a[0] * b, a[1] * b, a[2] * b, a[3] * b}};
  }
  friend Square absolute(const Square& m) {
    return {{absolute(m[0]), absolute(m[1]), absolute(m[2]), absolute(m[3])}};
  }
  friend Quad<Real> row_norms(const Square& m) {
    return {{one_norm(m[0]), one_norm(m[1]), one_norm(m[2]), one_norm(m[3])}};
  }
};

template <class Real>
Square<Real> transposed(const Square<Real>& m) {
  Square<Real> result;
  for (int i = 0; i < most_states; ++i) result[i] = {{m[0][i], m[1][i], m[2][i], m[3][i]}};
  return result;
}

/// About the inverse of the leading n by n block, by Gauss-Jordan elimination with complete
/// pivoting. Pivots are raised to `least_pivot`, so a singular matrix gives the inverse of one that
/// close to it. No proof rests on the result.
template <class Real>
[[gnu::noinline]] Square<Real> near_inverse(Square<Real> m, int n, Real least_pivot) {
  Square<Real> right = Square<Real>::identity(n);
  int column_of[most_states] = {-1, -1, -1, -1};
  bool is_taken[most_states] = {};
  for (int round = 0; round < n; ++round) {
    int row = -1;
    int column = 0;
    Real largest = 0;
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n && column_of[i] < 0; ++j) {
        if (is_taken[j] || (row >= 0 && !(std::abs(m[i][j]) > largest))) continue;
        largest = std::abs(m[i][j]);
        row = i;
        column = j;
      }
    }
    column_of[row] = column;
    is_taken[column] = true;
    const Real scale = 1 / (largest > least_pivot ? m[row][column] : least_pivot);
    m[row] = scale * m[row];
    right[row] = scale * right[row];
    for (int i = 0; i < n; ++i) {
      if (i == row) continue;
      const Real factor = m[i][column];
      m[i] -= factor * m[row];
      right[i] -= factor * right[row];
    }
  }
  for (int i = 0; i < n; ++i) m[column_of[i]] = right[i];
  return m;
}

/// The transposed Cholesky factor of a scatter matrix, with least[i] added to each pivot. Returns
/// whether the pivots were above that.
template <class Real>
[[gnu::noinline]] bool factor_scatter(Square<Real> scatter, const Quad<Real>& least, int n,
                                      Square<Real>& factor) {
  bool is_definite = true;
  factor = {};
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < i; ++j) scatter[i] -= factor[j][i] * factor[j];
    is_definite = is_definite && scatter[i][i] > least[i];
    factor[i][i] = std::sqrt(std::max(scatter[i][i], Real{0}) + least[i]);
    for (int j = i + 1; j < n; ++j) factor[i][j] = scatter[i][j] / factor[i][i];
  }
  return is_definite;
}

/// A vector of four that is orthogonal to three others: their generalised cross product.
template <class Real>
Quad<Real> orthogonal_to(const Quad<Real>& a, const Quad<Real>& b, const Quad<Real>& c) {
  const auto minor_of = [&](int i, int j, int k) {
    return c[i] * (a[j] * b[k] - a[k] * b[j]) - c[j] * (a[i] * b[k] - a[k] * b[i]) +
           c[k] * (a[i] * b[j] - a[j] * b[i]);
  };
  return {{minor_of(1, 2, 3), -minor_of(0, 2, 3), minor_of(0, 1, 3), -minor_of(0, 1, 2)}};
}

}  // namespace zonosmooth::detail::polytope
