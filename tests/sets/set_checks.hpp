// What the tests of sets share.
#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <initializer_list>
#include <limits>
#include <random>

#include "support/error_of.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"
#include "zonosmooth/sets/queries.hpp"

namespace zonosmooth::set_checks {

using Scalars = testing::Types<float, double, long double>;
using Set = ConstrainedZonotope<double>;
using Eigen::MatrixXd;
using Eigen::VectorXd;

inline constexpr double inf = std::numeric_limits<double>::infinity();

template <class Scalar = double>
Vector<Scalar> vec(std::initializer_list<double> entries) {
  return Eigen::Map<const VectorXd>(entries.begin(), std::ssize(entries)).cast<Scalar>();
}

template <class Scalar = double>
Matrix<Scalar> mat(std::initializer_list<std::initializer_list<double>> rows) {
  return MatrixXd(rows).cast<Scalar>();
}

template <class Scalar = double>
ConstrainedZonotope<Scalar> box(std::initializer_list<double> lower,
                                std::initializer_list<double> upper) {
  return ConstrainedZonotope<Scalar>::box(vec<Scalar>(lower), vec<Scalar>(upper));
}

/// The triangle (0, 0), (4, 0), (0, 2), with free and half-bounded factors.
template <class Scalar = double>
ConstrainedZonotope<Scalar> triangle() {
  return ConstrainedZonotope<Scalar>::from_halfspaces(mat<Scalar>({{-1, 0}, {0, -1}, {1, 2}}),
                                                      vec<Scalar>({0, 0, 4}));
}

/// The square |x| + |y| <= 2.
template <class Scalar = double>
ConstrainedZonotope<Scalar> diamond() {
  return {mat<Scalar>({{1, 1}, {1, -1}}), vec<Scalar>({0, 0})};
}

/// Whether the bound is at least the exact value, and above it by no more than rounding.
template <class Scalar>
testing::AssertionResult bounds_tightly(Scalar bound, double exact) {
  const auto value = static_cast<Scalar>(exact);
  const Scalar margin = 200 * std::numeric_limits<Scalar>::epsilon() * (1 + std::abs(value));
  if (bound == value || (bound > value && bound - value < margin)) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << bound << " is off " << exact << " by " << bound - value;
}

template <class Scalar>
testing::AssertionResult has_hull(const ConstrainedZonotope<Scalar>& set,
                                  std::initializer_list<double> lower,
                                  std::initializer_list<double> upper) {
  const Box<Scalar> hull = interval_hull(set);
  if (hull.dimension() != std::ssize(lower)) return testing::AssertionFailure() << "dimension";
  for (Index i = 0; i < hull.dimension(); ++i) {
    auto result = bounds_tightly(hull[i].upper, upper.begin()[i]);
    if (!result) return result << " in upper " << i;
    result = bounds_tightly(-hull[i].lower, -lower.begin()[i]);
    if (!result) return result << " in minus lower " << i;
  }
  return testing::AssertionSuccess();
}

class Draws {
 public:
  explicit Draws(unsigned seed) : engine_(seed) {}

  /// Entries uniform in [-1, 1].
  MatrixXd matrix(Index rows, Index columns) {
    MatrixXd result(rows, columns);
    for (double& entry : result.reshaped())
      entry = std::uniform_real_distribution(-1.0, 1.0)(engine_);
    return result;
  }

  VectorXd vector(Index size) { return matrix(size, 1); }

  /// A set with an interior.
  Set set(Index dimension, Index generators, Index constraints) {
    const MatrixXd G = matrix(dimension, generators);
    const VectorXd c = vector(dimension);
    const MatrixXd A = matrix(constraints, generators);
    return {G, c, A, A * vector(generators) / 2};
  }

 private:
  std::mt19937 engine_;
};

}  // namespace zonosmooth::set_checks
