// The operations that change the description of a set: reduction, simplification and casts.
#include "zonosmooth/sets/reduction.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <vector>

#include "sets/set_checks.hpp"
#include "zonosmooth/sets/cast.hpp"
#include "zonosmooth/sets/cuts.hpp"
#include "zonosmooth/sets/operations.hpp"
#include "zonosmooth/sets/redundancy.hpp"

namespace zonosmooth::set_checks {
namespace {

template <class Scalar>
class Reduction : public testing::Test {};
TYPED_TEST_SUITE(Reduction, Scalars);

template <class Scalar>
testing::AssertionResult has_size(const ConstrainedZonotope<Scalar>& set, Index generators,
                                  Index constraints) {
  if (set.generator_count() == generators && set.constraint_count() == constraints) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure()
         << set.generator_count() << " generators, " << set.constraint_count() << " constraints";
}

/// Compares in long double, whose own margins are too small to hide an error of one double ulp.
template <class Outer, class Inner>
void expect_holds(const ConstrainedZonotope<Outer>& outer, const ConstrainedZonotope<Inner>& inner,
                  Draws& draws) {
  for (int i = 0; i < 12; ++i) {
    const Vector<long double> d = draws.vector(inner.dimension()).template cast<long double>();
    const long double expected = support(cast<long double>(inner), d);
    const long double margin = 32 * std::numeric_limits<long double>::epsilon();
    EXPECT_GE(support(cast<long double>(outer), d), expected - margin * (1 + std::abs(expected)));
  }
}

TYPED_TEST(Reduction, AbsorbsTheSmallestGenerator) {
  using S = TypeParam;
  const ConstrainedZonotope<S> set(mat<S>({{4, 0.5, 0, 2}, {0, 0.25, 4, -2}}), vec<S>({1, 0}));
  const auto reduced = reduce(set, {.generators = 3});
  EXPECT_TRUE(has_size(reduced, 3, 0));
  EXPECT_TRUE(has_hull(reduced, {-5.5, -6.25}, {7.5, 6.25}));
  EXPECT_TRUE(bounds_tightly(support(reduced, vec<S>({1, 1})), 9.75));
  EXPECT_TRUE(bounds_tightly(support(reduced, vec<S>({1, -1})), 13.75));  // 13.25 before
}

TYPED_TEST(Reduction, DropsAConstraintThatNeverBindsAtNoCost) {
  using S = TypeParam;
  const auto set = intersect_halfspaces(diamond<S>(), mat<S>({{1, 0}}), vec<S>({3}));
  const auto reduced = reduce(set, {.generators = 2});
  EXPECT_TRUE(has_size(reduced, 2, 0));
  EXPECT_TRUE(has_hull(reduced, {-2, -2}, {2, 2}));
  EXPECT_TRUE(bounds_tightly(support(reduced, vec<S>({1, 1})), 2));
}

TYPED_TEST(Reduction, RemovesEachKindOfRedundancy) {
  using S = TypeParam;
  using Z = ConstrainedZonotope<S>;
  const auto expect = [](const Z& set, Index generators, Index constraints, double reach) {
    const Z simple = remove_redundancy(set);
    EXPECT_TRUE(has_size(simple, generators, constraints));
    EXPECT_NEAR(static_cast<double>(support(simple, vec<S>({1, 3}))), reach, 1e-5);
  };
  const Z square = diamond<S>();
  expect(square + Z(mat<S>({{0, -2}, {0, -2}}), vec<S>({0, 0})), 2, 0, 14);  // zero, parallel
  expect(square + box<S>({1, 2}, {1, 2}), 2, 0, 13);                         // fixed
  expect(intersection(square, square), 2, 0, 6);
  expect(intersection(square, box<S>({-5, -5}, {5, 5})), 2, 0, 6);
  expect(intersection(triangle<S>(), triangle<S>()), 3, 1, 6);
  expect(Z::from_halfspaces(mat<S>({{1, 0}, {-1, 0}, {0, 1}, {0, -1}}), vec<S>({1, 1, 2, 2})), 2, 0,
         7);
  expect(Z(mat<S>({{1, 0, 0}, {0, 1, 0}}), vec<S>({0, 0}), mat<S>({{1, 1, 1}, {3, 3, 3}}),
           vec<S>({0, 0})),
         3, 1, 3);  // a repeated constraint on a hexagon
}

TYPED_TEST(Reduction, NeverLosesAKnownPointOfADegenerateSet) {
  using S = TypeParam;
  Draws draws(10);
  // Small integers keep the point exact, and give zero, repeated and dependent rows and columns.
  const auto integers = [&](Index rows, Index columns) -> Matrix<S> {
    return (3 * draws.matrix(rows, columns)).array().round().matrix().template cast<S>();
  };
  for (int trial = 0; trial < 400; ++trial) {
    const Index n = trial % 4;
    const Index count = trial % 7;
    const Matrix<S> G = integers(n, count);
    const Matrix<S> A = integers(trial % 5, count);
    const Vector<S> corner = integers(count, 1);
    Vector<S> upper = corner + integers(count, 1).cwiseAbs();
    if (count > 0 && trial % 3 == 0) upper(0) = std::numeric_limits<S>::infinity();
    const ConstrainedZonotope<S> set(G, Vector<S>::Zero(n), A.sparseView(), A * corner,
                                     Box<S>(corner, upper));
    SCOPED_TRACE(trial);
    const SizeLimits limits{.generators = n + trial % 3, .constraints = trial % 2};
    const auto reduced = reduce(set, limits);
    EXPECT_LE(reduced.generator_count(), limits.generators);
    EXPECT_LE(reduced.constraint_count(), limits.constraints);
    EXPECT_TRUE(contains(reduced, G * corner));
    const Vector<S> nearby = Vector<S>::Constant(n, std::sqrt(std::numeric_limits<S>::epsilon()));
    const auto blurred = remove_redundancy(set) + ConstrainedZonotope<S>::box(-nearby, nearby);
    EXPECT_TRUE(contains(blurred, G * corner));
  }
}

TEST(RemoveRedundancy, ScreensOnlyBoundsThatShapeTheSet) {
  // Factors 0 and 1 are the sides of the square, 2 cuts a corner, 3 misses and 4 only touches.
  const Set set = intersect_halfspaces(box({-1, -1}, {1, 1}), mat({{1, 1}, {1, -1}, {-1, -1}}),
                                       vec({0.5, 3, 2}));
  const std::vector<Index> facets = detail::evident_facets(set);
  ASSERT_FALSE(facets.empty());
  EXPECT_LE(facets.back(), 2);
  EXPECT_TRUE(has_size(remove_redundancy(set), 3, 1));
}

TEST(RemoveRedundancy, DoesNotRoundAwayTheOnlyPoint) {
  // The constraints leave only xi = (0, -1, -1, -2), where two bounds are attained.
  const MatrixXd A = mat({{3, 0, -3, 0}, {0, 3, -1, 0}, {-2, 0, -3, 1}, {3, -1, 0, 1}});
  const Set point(mat({{1, 1, 1, 1}}), vec({0}), A.sparseView(), vec({3, -2, 1, -1}),
                  Box<double>(vec({-inf, -1, -2, -2}), vec({0, 1, inf, 0})));
  const Interval<double> range = interval_hull(remove_redundancy(point))[0];
  EXPECT_NEAR(range.lower, -4, 1e-12);
  EXPECT_NEAR(range.upper, -4, 1e-12);
}

TEST(RemoveRedundancy, LeavesASetWhoseShortFormOverflows) {
  const auto far = mat<float>({{1e30}}) * box<float>({1e30}, {1e30});
  EXPECT_EQ(remove_redundancy(far).G(), far.G());
}

TEST(Reduce, HoldsRandomSetsWithinAnyLimits) {
  Draws draws(4);
  for (int trial = 0; trial < 60; ++trial) {
    const Index n = 1 + trial % 4;
    Set set = draws.set(n, 14, trial % 7);
    if (trial % 3 == 0) set = set + 5e6 * draws.vector(n);
    if (trial % 5 == 0) set = draws.matrix(n, 1) * (draws.matrix(1, n) * set);
    const SizeLimits limits{.generators = n + trial % 9, .constraints = trial % 5};
    const auto check = [&](const auto& given) {
      const auto reduced = reduce(given, limits);
      EXPECT_LE(reduced.generator_count(), limits.generators);
      EXPECT_LE(reduced.constraint_count(), limits.constraints);
      expect_holds(reduced, given, draws);
      const auto before = interval_hull(given).width();
      EXPECT_LT(interval_hull(reduced).width().maxCoeff(), 5 * before.maxCoeff());
    };
    SCOPED_TRACE(trial);
    check(set);
    check(cast<float>(set));
  }
}

TEST(Reduce, StaysOuterWhereOnlyRoundingSeparatesTheSets) {
  Draws draws(5);
  for (int trial = 0; trial < 40; ++trial) {
    // Both reductions are exact in real arithmetic.
    const Set parallelogram = draws.set(2, 2, 0);
    const Set inside_a_box = intersection(parallelogram, box({-9, -9}, {9, 9}));
    for (const Set& set : {parallelogram + parallelogram, inside_a_box}) {
      const Set reduced = reduce(set, {.generators = 2});
      expect_holds(reduced, set, draws);
      const VectorXd d = draws.vector(2);
      EXPECT_NEAR(support(reduced, d), support(set, d), 1e-11);
    }
  }
}

TEST(Reduce, StaysNearTheIntervalHullIfTheLimitsHaveRoomForIt) {
  Draws draws(11);
  for (int trial = 0; trial < 10; ++trial) {
    const Set set = draws.set(2, 24, 10);
    const Set reduced = reduce(set, {.generators = 8, .constraints = 3});
    EXPECT_LE(reduced.generator_count(), 8);
    EXPECT_LE(reduced.constraint_count(), 3);
    expect_holds(reduced, set, draws);
    const VectorXd growth =
        interval_hull(reduced).width().cwiseQuotient(interval_hull(set).width());
    EXPECT_LE(growth.maxCoeff(), 1.125);
  }
}

TEST(Reduce, KeepsAFlatSetFlat) {
  const Set segment(mat({{0.1, 0.2, -0.7}, {0.3, 0.6, -2.1}}), vec({0, 0}));
  const Set reduced = reduce(segment, {.generators = 2});
  EXPECT_TRUE(has_hull(reduced, {-1, -3}, {1, 3}));
  EXPECT_LT(support(reduced, vec({3, -1})), 1e-13);
}

TYPED_TEST(Reduction, TakesEmptyPointAndUnboundedSets) {
  using S = TypeParam;
  using Z = ConstrainedZonotope<S>;
  const Z apart = intersection(diamond<S>(), box<S>({3, 3}, {4, 4}));
  EXPECT_TRUE(is_empty(reduce(apart, {.generators = 2, .constraints = 1})));
  EXPECT_TRUE(has_size(reduce(apart, {.generators = 2}), 0, 0));
  const Z point = intersection(diamond<S>(), box<S>({1, 1}, {2, 2}));
  EXPECT_TRUE(has_hull(reduce(point, {.generators = 2}), {1, 1}, {1, 1}));
  const Z unbounded = diamond<S>() + box<S>({0, 0}, {inf, 1});
  EXPECT_TRUE(has_hull(reduce(unbounded, {.generators = 2}), {-2, -2}, {inf, 3}));
  EXPECT_TRUE(has_hull(reduce(triangle<S>(), {.generators = 3, .constraints = 1}), {0, 0}, {4, 2}));
  EXPECT_EQ(reduce(diamond<S>(), {.generators = 9}).G(), diamond<S>().G());
}

TEST(Reduce, RefusesBadLimitsAndHugeSets) {
  EXPECT_EQ(error_of([] { return reduce(diamond(), {.generators = 1}); }),
            "limits.generators: is 1, expected at least the dimension, 2");
  EXPECT_EQ(error_of([] { return reduce(diamond(), {.generators = 2, .constraints = -1}); }),
            "limits.constraints: is negative, expected 0 or more");
  const Set huge = Draws(6).set(2, 2001, 0);
  const std::string message = "set: has 2001 generators and constraints, expected at most 2000";
  EXPECT_EQ(error_of([&] { return reduce(huge, {.generators = 2}); }), message);
  EXPECT_EQ(error_of([&] { return remove_redundancy(huge); }), message);
}

TEST(RemoveRedundancy, KeepsRandomSets) {
  Draws draws(7);
  for (int trial = 0; trial < 60; ++trial) {
    const Index n = 2 + trial % 3;
    const Set base = draws.set(n, n + 5, trial % 4);
    const MatrixXd M = draws.matrix(6, n);
    const VectorXd d = M * detail::SetSolver<double>(base).point().value() + VectorXd::Ones(6);
    const Set cut = intersection(Set::from_halfspaces(M, d), base);
    const Set set = trial % 2 == 0 ? cut : intersect_halfspaces(cut, M, d);
    const Set simple = remove_redundancy(set);
    SCOPED_TRACE(trial);
    EXPECT_LE(simple.constraint_count(), cut.constraint_count() - n);
    for (int i = 0; i < 10; ++i) {
      const VectorXd direction = draws.vector(n);
      EXPECT_NEAR(support(simple, direction), support(set, direction), 1e-9);
    }
  }
}

TYPED_TEST(Reduction, SimplifiesEmptyPointAndUnboundedSets) {
  using S = TypeParam;
  using Z = ConstrainedZonotope<S>;
  EXPECT_TRUE(is_empty(remove_redundancy(intersection(diamond<S>(), box<S>({3, 3}, {4, 4})))));
  const Z point =
      remove_redundancy(intersect_affine(diamond<S>(), mat<S>({{1, 0}, {0, 1}}), vec<S>({1, 0.5})));
  EXPECT_TRUE(has_size(point, 0, 0));
  EXPECT_EQ(point.c(), vec<S>({1, 0.5}));
  const Z halfplane =
      remove_redundancy(Z::from_halfspaces(mat<S>({{0, 2}, {0, 1}}), vec<S>({6, 5})));
  EXPECT_TRUE(has_size(halfplane, 2, 0));
  EXPECT_TRUE(has_hull(halfplane, {-inf, -inf}, {inf, 3}));
}

TEST(Cast, RoundsABoxOutward) {
  const Box<float> narrow = cast<float>(Box<double>(vec({0.1, -1e300}), vec({0.1, 0.5})));
  EXPECT_EQ(narrow[0], (Interval<float>{std::nextafter(0.1F, 0.0F), 0.1F}));
  EXPECT_EQ(narrow[1], (Interval<float>{-INFINITY, 0.5F}));
  EXPECT_TRUE(is_empty(cast<float>(Box<double>::empty(1))));
}

TEST(Cast, AddsNothingIfNothingIsRounded) {
  EXPECT_TRUE(has_size(cast<float>(triangle()), 5, 3));
  EXPECT_TRUE(has_hull(cast<float>(triangle()), {0, 0}, {4, 2}));
  EXPECT_TRUE(has_hull(cast<long double>(triangle<float>()), {0, 0}, {4, 2}));
}

TEST(Cast, NarrowingHoldsTheSetClosely) {
  Draws draws(8);
  for (int trial = 0; trial < 30; ++trial) {
    const Set set = trial % 2 == 0
                        ? draws.set(3, 6, trial % 6)
                        : intersection(Set::unbounded(2), triangle(),
                                       draws.matrix(2, 2) + 3 * MatrixXd::Identity(2, 2));
    const ConstrainedZonotope<float> narrow = cast<float>(set);
    expect_holds(narrow, set, draws);
    EXPECT_TRUE(
        interval_hull(narrow).upper().cast<double>().isApprox(interval_hull(set).upper(), 1e-4));
  }
}

TEST(Cast, NumbersOutOfRangeAndRoundedSlopesOnlyWiden) {
  const Set extreme(mat({{1e300, 0}, {0, 1e-300}}), vec({0, 0}));
  const Box<float> hull = interval_hull(cast<float>(extreme));
  EXPECT_EQ(hull[0], Interval<float>{});
  EXPECT_GT(hull[1].upper, 0);
  EXPECT_LT(hull[1].upper, 1e-36F);
  const Set line = mat({{1}, {0.1}}) * Set::unbounded(1);
  EXPECT_TRUE(contains(cast<double>(cast<float>(line)), std::ldexp(1.0, 40) * vec({1, 0.1})));
}

}  // namespace
}  // namespace zonosmooth::set_checks
