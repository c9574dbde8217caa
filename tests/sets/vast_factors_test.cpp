// Sets whose factors have no bounds of their own: how far those reach, and the lines among them.
#include <gtest/gtest.h>

#include <cmath>
#include <memory>
#include <numeric>
#include <optional>
#include <vector>

#include "sets/set_checks.hpp"
#include "zonosmooth/sets/coordinates.hpp"
#include "zonosmooth/sets/cuts.hpp"
#include "zonosmooth/sets/measures.hpp"
#include "zonosmooth/sets/predicates.hpp"

namespace zonosmooth::set_checks {
namespace {

/// Of the first factors, one for each dimension.
std::optional<VectorXd> rough_reach(const Set& set) {
  std::vector<Index> coordinates(static_cast<std::size_t>(set.dimension()));
  std::iota(coordinates.begin(), coordinates.end(), 0);
  VectorXd reach;
  if (!detail::find_rough_reach(set, coordinates, reach)) return std::nullopt;
  return reach.head(set.dimension());
}

testing::AssertionResult is_reached_within(const Set& set, double factor) {
  const std::optional<VectorXd> reach = rough_reach(set);
  if (!reach) return testing::AssertionFailure() << "no reach";
  const Box<double> hull = interval_hull(set);
  for (Index i = 0; i < hull.dimension(); ++i) {
    const double ratio = (*reach)(i) / detail::magnitude(hull[i]);
    if (!(ratio >= 1 && ratio <= factor)) return testing::AssertionFailure() << "ratio " << ratio;
  }
  return testing::AssertionSuccess();
}

TEST(RoughReach, HoldsATriangle) {
  const VectorXd reach = rough_reach(triangle()).value_or(vec({0, 0}));
  EXPECT_TRUE(reach(0) >= 4 && reach(0) < 10) << reach(0);
  EXPECT_TRUE(reach(1) >= 2 && reach(1) < 5) << reach(1);
}

TEST(RoughReach, HoldsPolytopesInAnyUnitsAndPlace) {
  Draws draws(41);
  for (int trial = 0; trial < 120; ++trial) {
    SCOPED_TRACE(trial);
    const Index n = 1 + trial % 5;
    const Index m = 2 * n + 1 + trial % 7;
    MatrixXd H = draws.matrix(m, n);
    H.topRows(n) += 4 * MatrixXd::Identity(n, n);
    H.row(n) = -H.topRows(n).colwise().sum();
    VectorXd h = draws.vector(m).array() + 1.5;
    if (trial % 4 == 1) h(m - 1) = 1e9;
    if (trial % 4 == 2) h += H * (1e5 * draws.vector(n));
    if (trial % 4 == 3) H *= (20 * draws.vector(n)).array().exp().matrix().asDiagonal();
    EXPECT_TRUE(is_reached_within(Set::from_halfspaces(H, h), 20));
  }
}

TEST(RoughReach, HoldsStripsEquationsAndBoundsOfFactors) {
  Draws draws(42);
  for (int trial = 0; trial < 30; ++trial) {
    SCOPED_TRACE(trial);
    const MatrixXd M = draws.matrix(3, 3) + 2 * MatrixXd::Identity(3, 3);
    EXPECT_TRUE(is_reached_within(preimage(M, box({-1, 3, -20}, {2, 3, 10})), 20));
    const MatrixXd weights = draws.matrix(1, 3).array() + 1.5;
    const Set orthant = box({0, -1, 2}, {inf, inf, inf});
    EXPECT_TRUE(is_reached_within(intersect_halfspaces(orthant, weights, vec({9})), 20));
  }
}

TEST(RoughReach, IsNotMisledByTheFarEndsOfStrips) {
  const MatrixXd C = mat({{1, 0.1}, {0.3, 1}});
  const Set above = intersect_strips(Set::unbounded(2), C, vec({-1, -1}), vec({1e12, 1e12}));
  EXPECT_TRUE(is_reached_within(intersect_strips(above, C, vec({-1e12, -1e12}), vec({1, 1})), 20));
}

TEST(RoughReach, IsNotMisledByWideFactorsThatAreCut) {
  const Set wide = box({-1e12}, {1e12});
  const Set x =
      intersection(Set::unbounded(1), intersect_strips(wide, mat({{1}}), vec({-1}), vec({2})));
  EXPECT_TRUE(has_hull(mat({{0.1}}) * (mat({{0.3}}) * x), {-0.03}, {0.06}));
}

TEST(RoughReach, FindsNoneForAnUnboundedSet) {
  // A wedge, a half-strip, a strip, and a wedge that opens by a last bit.
  const double wider = std::nextafter(1.0, 2.0);
  for (const MatrixXd& H : {mat({{1, 0}, {0, 1}, {1, 1}}), mat({{1, 1}, {-1, -1}, {1, 0}}),
                            mat({{1, 1}, {-1, -1}, {2, 2}}), mat({{1, 1}, {-1, -wider}, {1, 0}})}) {
    EXPECT_FALSE(rough_reach(Set::from_halfspaces(H, vec({1, 1, 1})))) << H;
  }
}

TEST(RoughReach, LeavesAFlatPolytopeToLinearPrograms) {
  const Set segment =
      Set::from_halfspaces(mat({{1, -1}, {-1, 1}, {1, 0}, {-1, 0}}), vec({0, 0, 2, 1}));
  const Set image = mat({{0.1, 0.2}}) * (mat({{0.3, 0}, {0, 0.7}}) * segment);
  EXPECT_TRUE(has_hull(image, {-0.17}, {0.34}));
  EXPECT_EQ(detail::enclosing(image).constraint_count(), 4);
}

TEST(RoughReach, EndsTheWaitOfAPolytopesMaps) {
  Set x = triangle();
  for (int k = 0; k < 40; ++k) x = mat({{0.6, -0.8}, {0.8, 0.6}}) * x;
  EXPECT_FALSE(detail::has_proxy(x));
  const double angle = 40 * std::atan2(0.8, 0.6);
  EXPECT_NEAR(support(x, vec({std::cos(angle), std::sin(angle)})), 4, 1e-11);
}

/// The strip |x_0| <= 1, turned so often by atan(4 / 3).
Set turned_strip(int turns) {
  Set strip = intersect_strips(Set::unbounded(2), mat({{1, 0}}), vec({-1}), vec({1}));
  for (int k = 0; k < turns; ++k) strip = mat({{0.6, -0.8}, {0.8, 0.6}}) * strip;
  return strip;
}

TEST(EvidentLines, AnswerWithoutTheProxy) {
  constexpr int turns = 9000;  // The proxy would have 9,000 constraints.
  const Set strip = turned_strip(turns);
  const double angle = turns * std::atan2(0.8, 0.6);
  const VectorXd across = vec({std::cos(angle), std::sin(angle)});
  const VectorXd along = vec({-across(1), across(0)});
  const detail::EvidentLines<double> lines(strip);
  ASSERT_TRUE(lines.exist());
  ASSERT_TRUE(lines.cross(along));
  EXPECT_FALSE(lines.cross(across));
  EXPECT_FALSE(lines.reach(1.1 * across));
  EXPECT_FALSE(is_empty(strip));
  EXPECT_FALSE(is_bounded(strip));
  EXPECT_EQ(support(strip, along), inf);
  EXPECT_FALSE(support_point(strip, along));
  EXPECT_TRUE(contains(strip, 0.9 * across + 50 * along));
}

TEST(EvidentLines, SurviveQuarterTurnsAndUnevenDecay) {
  const double s = std::sqrt(0.5);
  for (const MatrixXd& M :
       {mat({{s, -s}, {s, std::nextafter(s, 1.0)}}), mat({{0.9, 0.1}, {0, 0.1}})}) {
    Set plane = Set::unbounded(2);
    for (int k = 0; k < 100; ++k) plane = M * plane;
    const detail::EvidentLines<double> lines(plane);
    EXPECT_TRUE(lines.cross(vec({1, 0})) && lines.cross(vec({0, 1}))) << M;
  }
}

TEST(EvidentLines, LeaveProofsToTheProxy) {
  const Set strip = turned_strip(3);  // Its normal is (-0.936, 0.352).
  EXPECT_FALSE(contains(strip, 1.001 * vec({-0.936, 0.352})));
  EXPECT_TRUE(are_disjoint(strip, box({-3, 0}, {-2, 1})));
  EXPECT_TRUE(is_empty(strip + intersection(box({0, 0}, {1, 1}), box({2, 2}, {3, 3}))));
  const Set beside = cartesian_product(strip, mat({{0.1}}) * box({2}, {3}));
  EXPECT_TRUE(has_hull(beside, {-inf, -inf, 0.2}, {inf, inf, 0.1 * 3}));
}

TEST(EvidentLines, AreNotMadeOfRounding) {
  // The products 0.1 * 0.2 * 0.3 in two orders differ by their rounding alone.
  const Set line = mat({{0.3, 0}, {0, 0.1}}) *
                   (mat({{0.2, 0}, {0, 0.2}}) * (mat({{0.1}, {0.3}}) * Set::unbounded(1)));
  const Set origin = mat({{1, -1}}) * line;
  ASSERT_NE(origin.G()(0, 0), 0);
  EXPECT_FALSE(contains(origin, vec({1e-3})));
  EXPECT_TRUE(has_hull(mat({{1e20}}) * origin, {0}, {0}));

  const Set level = mat({{1, 1}, {1, -1}}) * line;
  for (const Set& height : {projection(level, {1}), mat({{0, 1}}) * level}) {
    EXPECT_TRUE(has_hull(height, {0}, {0}));
  }
  EXPECT_TRUE(has_hull(level, {-inf, 0}, {inf, 0}));

  // A plane that is mapped onto a line, whose rounded generators span the plane.
  const Set flat = mat({{0.1}, {0.7}}) * (mat({{0.3, 1.1}}) * Set::unbounded(2));
  ASSERT_NE(flat.G()(0, 0) / flat.G()(1, 0), flat.G()(0, 1) / flat.G()(1, 1));
  EXPECT_FALSE(contains(flat, vec({0.1, 0.701})));
  EXPECT_TRUE(bounds_tightly(support(flat, vec({0.7, -0.1})), 0));
}

TEST(EvidentLines, DoNotDriftOffAConservedTotal) {
  // Each column adds up to 1. The unknown split dies away, and its rounding does not.
  const MatrixXd mixing = mat({{0.5, 0.25, 0.125}, {0.375, 0.5, 0.25}, {0.125, 0.25, 0.625}});
  const MatrixXd total = mat({{1, 1, 1}});
  Set tanks(mat({{1, 0}, {-1, 1}, {0, -1}}), vec({1, 0, 0}), MatrixXd(0, 2), VectorXd(),
            vec({inf, inf}));
  for (int k = 1; k <= 100; ++k) {
    tanks = mixing * tanks;
    if (k % 10 != 0) continue;
    EXPECT_NEAR(support(tanks, vec({1, 1, 1})), 1, 1e-12) << k;
    EXPECT_TRUE(is_empty(intersect_affine(tanks, total, vec({5})))) << k;
    EXPECT_FALSE(contains(tanks, vec({2, 2, 2}))) << k;
  }
}

TEST(EvidentLines, DoNotHideBehindARay) {
  // The total is at least zero, and the two free factors only move mass between the tanks.
  const MatrixXd mixing = mat({{0.75, 0.125, 0}, {0.25, 0.625, 0.5}, {0, 0.25, 0.5}});
  Set tanks =
      mat({{0.1, 0, 1}, {-0.1, 0.3, 0}, {0, -0.3, 0}}) * box({-inf, -inf, 0}, {inf, inf, inf});
  for (int k = 1; k <= 8; ++k) {
    tanks = mixing * tanks;
    EXPECT_TRUE(is_empty(intersect_strips(tanks, mat({{1, 1, 1}}), vec({-11}), vec({-9})))) << k;
  }
}

TEST(EvidentLines, AreNotFoundInARowThatUnderflows) {
  const Set plane = mat({{0.6, -0.8}, {0.8, 0.6}}) * Set::unbounded(2);
  const Set strip = intersect_strips(plane, mat({{1e-160, 0}}), vec({-1e-160}), vec({1e-160}));
  EXPECT_TRUE(bounds_tightly(support(strip, vec({1, 0})), 1));
}

TEST(AssumedReach, AddsNoConstraintsForACutAfterManyMaps) {
  constexpr int turns = 500;
  const Set strip = turned_strip(turns);
  const double angle = turns * std::atan2(0.8, 0.6);
  const VectorXd across = vec({std::cos(angle), std::sin(angle)});
  const VectorXd along = vec({-across(1), across(0)});
  const Set origin = box({0, 0}, {0, 0});
  for (const Set& same : {strip, box({-1, -1}, {-1, -1}) + (strip + vec({1, 1}))}) {
    const Set cut = intersect_strips(same, along.transpose(), vec({3}), vec({7}));
    EXPECT_NEAR(support(cut, across + along), 8, 1e-10);
    EXPECT_EQ(detail::enclosing(cut).constraint_count(), 2);
  }
  EXPECT_NE(detail::carried(strip).proxy->for_point(strip, 1.000001 * across), nullptr);
  EXPECT_FALSE(contains(strip, 1.000001 * across));
  EXPECT_FALSE(is_empty(intersection(origin, strip)));
}

TEST(AssumedReach, HoldsWhatRoundingMovedOutOfTheParameters) {
  // The line x_1 = 3 * 0.1 * x_0 has the rounded slope 0.30000000000000004, which is 2^-55 more.
  const Set line = mat({{1, 0}, {0, 0.1}}) * (mat({{1}, {3}}) * Set::unbounded(1));
  const Set cut = intersect_affine(line, mat({{1, 0}}), vec({0x1p40}));
  const Interval<double> height = interval_hull(cut)[1];
  ASSERT_EQ(detail::enclosing(cut).constraint_count(), 1);
  EXPECT_LE(height.lower, 0x1p40L * 3 * 0.1);
  EXPECT_GE(height.upper, 0x1p40L * 3 * 0.1);
}

TEST(AssumedReach, IsRefusedWhereTheTrueFactorsLieBeyondIt) {
  // The line x_0 = x_1 has a rounded slope, so the parameters meet that equation only near zero.
  const Set line = mat({{0.3, 0}, {0, 0.1}}) *
                   (mat({{0.2, 0}, {0, 0.2}}) * (mat({{0.1}, {0.3}}) * Set::unbounded(1)));
  ASSERT_NE(line.G()(0, 0), line.G()(1, 0));
  const Set cut = intersect_strips(line, mat({{1, -1}}), vec({-1e-15}), vec({1e-15}));
  EXPECT_EQ(support(cut, vec({1, 0})), inf);
  EXPECT_TRUE(contains(cut, vec({1e9, 1e9})));
}

TEST(AssumedReach, KeepsTheMemoryOfTranslationsBounded) {
  Set strip = turned_strip(2);
  const std::weak_ptr<detail::Proxy<double>> first = detail::carried(strip).proxy;
  for (int k = 0; k < 5000; ++k) strip = strip + vec({1, 0});
  EXPECT_TRUE(first.expired());
}

}  // namespace
}  // namespace zonosmooth::set_checks
