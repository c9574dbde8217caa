// What the tests of the scalar estimators share.
#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <cstddef>
#include <limits>
#include <random>
#include <vector>

#include "zonosmooth/estimation/scalar.hpp"

namespace zonosmooth::scalar_test {

using Eigen::VectorXd;
using Model = ScalarModel<double>;
using Pieces = std::vector<Interval<double>>;

inline constexpr double inf = std::numeric_limits<double>::infinity();
inline constexpr double missing = std::numeric_limits<double>::quiet_NaN();

inline double uniform(std::mt19937_64& random, double lower, double upper) {
  return lower + (upper - lower) * static_cast<double>(random() >> 11) * 0x1p-53;
}

/// Whether the set has these pieces, each end being on or outside its place by at most `slack`.
template <class Scalar>
testing::AssertionResult has_pieces(const IntervalUnion<Scalar>& set, const Pieces& expected,
                                    double slack = 1e-10) {
  const auto is_just_above = [&](long double end, double exact) {
    return end >= exact && end <= exact + slack;
  };
  bool matches = set.pieces().size() == expected.size();
  for (std::size_t i = 0; matches && i < expected.size(); ++i) {
    matches = is_just_above(-set.pieces()[i].lower, -expected[i].lower) &&
              is_just_above(set.pieces()[i].upper, expected[i].upper);
  }
  if (matches) return testing::AssertionSuccess();
  testing::AssertionResult failure = testing::AssertionFailure() << "the pieces are";
  for (const auto& piece : set.pieces())
    failure << " [" << piece.lower << ", " << piece.upper << "]";
  return failure;
}

}  // namespace zonosmooth::scalar_test
