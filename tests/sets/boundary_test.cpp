// Questions about the boundary of a set: tightening it, ties on it, its points, and its outline.
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "sets/set_checks.hpp"
#include "zonosmooth/sets/coordinates.hpp"
#include "zonosmooth/sets/cuts.hpp"
#include "zonosmooth/sets/measures.hpp"
#include "zonosmooth/sets/outline.hpp"
#include "zonosmooth/sets/pontryagin_difference.hpp"
#include "zonosmooth/sets/predicates.hpp"

namespace zonosmooth::set_checks {
namespace {

TEST(Tightening, ABoxShrinksByTheRowSums) {
  const MatrixXd G = 0.05 * Draws(30).matrix(3, 40);
  const Set tube(G, vec({0.5, 0, 0}));
  const Set plain = box({-5, -5, -5}, {5, 5, 5});
  const Set half(2.5 * MatrixXd::Identity(3, 3), VectorXd::Zero(3));
  for (const Set& limits :
       {plain, half + half, Set(5 * MatrixXd::Identity(3, 3), VectorXd::Zero(3))}) {
    const Set tight = pontryagin_difference(limits, tube);
    EXPECT_EQ(tight.generator_count(), 3);
    const Box<double> hull = interval_hull(tight);
    for (Index i = 0; i < 3; ++i) {
      const long double reach = 5 - G.row(i).cast<long double>().cwiseAbs().sum();
      EXPECT_GE(hull[i].upper, reach - tube.c()(i));
      EXPECT_LE(hull[i].lower, -reach - tube.c()(i));
      EXPECT_NEAR(hull.width()(i), static_cast<double>(2 * reach), 1e-13);
    }
  }
}

TEST(Tightening, EachHalfspaceMovesInByTheSupport) {
  Draws draws(31);
  const MatrixXd M = draws.matrix(30, 3);
  const MatrixXd T = draws.matrix(3, 3) + 2 * MatrixXd::Identity(3, 3);
  const VectorXd d = VectorXd::Ones(30);
  const VectorXd shift = draws.vector(3);
  const Set tube(0.01 * draws.matrix(3, 40), VectorXd::Zero(3));
  const Set wanted = Set::from_halfspaces(M, d - (M * tube.G()).cwiseAbs().rowwise().sum());
  const Set limits = Set::from_halfspaces(M, d);
  const Set top = Set::from_halfspaces(M.topRows(9), d.head(9));
  for (const Set& same :
       {limits, intersection(top, Set::from_halfspaces(M.bottomRows(21), d.tail(21))),
        intersect_halfspaces(box({-9, -9, -9}, {9, 9, 9}), M, d),
        T * Set::from_halfspaces(M * T, d), T * (T * Set::from_halfspaces(M * T * T, d)),
        Set::from_halfspaces(M, d - M * shift) + shift,
        preimage(M, Set::box(VectorXd::Constant(30, -inf), d))}) {
    const Set tight = pontryagin_difference(same, tube);
    for (int i = 0; i < 4; ++i) {
      const VectorXd direction = draws.vector(3);
      EXPECT_NEAR(support(tight, direction), support(wanted, direction), 1e-11);
    }
  }
}

TEST(Tightening, ASmallMarginMakesItProvablySafe) {
  Draws draws(35);
  const MatrixXd M = draws.matrix(20, 3);
  const VectorXd d = VectorXd::Ones(20);
  const Set limits = Set::from_halfspaces(M, d);
  const Set tube = draws.matrix(3, 3) * Set(0.005 * draws.matrix(3, 40), VectorXd::Zero(3));
  const VectorXd margin = VectorXd::Constant(3, 1e-12);
  EXPECT_FALSE(is_inside(pontryagin_difference(limits, tube) + tube, M, d));
  const Set tight = pontryagin_difference(limits, tube + Set::box(-margin, margin));
  const bool is_safe = is_inside(tight + tube, M, d);  // limits is {x : M x <= d}
  EXPECT_TRUE(is_safe);
}

TEST(Tightening, TakesFlatUnboundedAndTooSmallSets) {
  MatrixXd G = MatrixXd::Zero(2, 64);
  G.row(0).setConstant(1.0 / 64);
  const Set level(G, vec({0, 0}));  // From (-1, 0) to (1, 0).
  EXPECT_TRUE(has_hull(pontryagin_difference(box({0, 3}, {5, 3}), level), {1, 3}, {4, 3}));
  EXPECT_TRUE(
      has_hull(pontryagin_difference(box({0, -inf}, {inf, 2}), level), {1, -inf}, {inf, 2}));
  EXPECT_TRUE(has_hull(pontryagin_difference(box({0, 0}, {2, 1}), level), {1, 0}, {1, 1}));
  EXPECT_TRUE(is_empty(pontryagin_difference(box({0, 0}, {1.99, 1}), level)));
  EXPECT_TRUE(is_empty(pontryagin_difference(box({3, 0}, {3, 5}), level)));
  const Set diagonal = intersect_affine(box({0, 0}, {9, 9}), mat({{1, -1}}), vec({0}));
  EXPECT_TRUE(is_empty(pontryagin_difference(diagonal, level)));
  EXPECT_TRUE(
      has_hull(pontryagin_difference(diagonal, mat({{1, 0}, {1, 0}}) * level), {1, 1}, {8, 8}));
}

TEST(GivenHalfspaces, HoldTheSetsThatAreCutFromThem) {
  Draws draws(32);
  for (int trial = 0; trial < 10; ++trial) {
    const MatrixXd M = draws.matrix(12, 3);
    const VectorXd d = VectorXd::Constant(12, 0.3);
    const Set given = Set::from_halfspaces(M, d);
    const Set wide(draws.matrix(3, 9), 0.01 * draws.vector(3));
    for (const Set& set : {given, intersection(wide, given), intersection(given, wide),
                           intersect_halfspaces(wide, M, d), intersect_strips(wide, -M, -d, 9 * d),
                           intersection(wide, Set::box(-9 * d, d), M)}) {
      EXPECT_TRUE(is_inside(set, M, d));
      EXPECT_TRUE(is_inside(set, 4 * M.colwise().reverse(), 4 * d));
      EXPECT_FALSE(is_inside(set, M, (1 - 1e-15) * d));
      EXPECT_FALSE(is_inside(set + vec({1e-9, 0, 0}), M, d));
    }
    const Box<double> limits(-d.head(3), d.head(3));
    EXPECT_TRUE(is_inside(intersection(wide, Set::box(limits)), limits));
    EXPECT_TRUE(is_inside(intersection(Set::box(limits), wide), limits));
  }
}

TEST(GivenHalfspaces, SayNothingOfADirectionThatIsOnlyNearlyTheirs) {
  const Set half = Set::from_halfspaces(mat({{1, 0.1}}), vec({1}));
  EXPECT_EQ(support(half, vec({2, 0.2})), 2);
  EXPECT_EQ(support(half, vec({3, 3 * 0.1})), inf);
  EXPECT_EQ(support(half, vec({-1, -0.1})), inf);
}

template <class Scalar>
void expect_own_points_accepted(const ConstrainedZonotope<Scalar>& set, const Vector<Scalar>& d,
                                double margin) {
  const Vector<Scalar> point = support_point(set, d).value();
  EXPECT_TRUE(contains(set, point));
  EXPECT_NEAR(d.dot(point), support(set, d), margin);
  EXPECT_TRUE(contains(set, feasible_point(set).value()));
}

TEST(PointsOfASet, AreAcceptedIfItHasAnInterior) {
  Draws draws(33);
  for (int trial = 0; trial < 20; ++trial) {
    SCOPED_TRACE(trial);
    const Index n = 1 + trial % 4;
    const Set x = draws.set(n, 9, trial % 5);
    const VectorXd d = draws.vector(n);
    expect_own_points_accepted(x, d, 1e-12);
    expect_own_points_accepted(Set(x.G(), 1e6 * x.c(), x.A(), x.b(), x.factor_bounds()), d, 1e-7);
    const ConstrainedZonotope<float> single(x.G().cast<float>(), x.c().cast<float>());
    expect_own_points_accepted<float>(single, d.cast<float>(), 1e-3);
    const MatrixXd M = draws.matrix(n, n);
    const Set cone = Set::from_halfspaces(M, draws.vector(n));
    expect_own_points_accepted<double>(cone, M.colwise().sum().transpose(), 1e-9);
    const MatrixXd units = mat({{1e8, 0}, {0, 1e-8}});
    const Set sliver = Set::from_vertices(units * (mat({{1, 0}, {1, 1e-6}}) * draws.matrix(2, 3)));
    expect_own_points_accepted<double>(sliver + Set(1e-7 * units, vec({0, 0})), vec({1e-8, 0}),
                                       1e-12);
  }
}

TEST(PointsOfASet, AreAcceptedAfterRoundedSteps) {
  Draws draws(35);
  Set x = triangle();
  for (int k = 0; k < 6; ++k) {
    x = intersect_halfspaces(draws.matrix(2, 2) * x + diamond(), draws.matrix(1, 2), vec({1}));
    expect_own_points_accepted(x, draws.vector(2), 1e-11);
  }
}

TEST(PointsOfASet, StayAtAnExactVertex) {
  EXPECT_EQ(support_point(box({-0.1, 0.3}, {0.7, 0.9}), vec({-1, 1})).value(), vec({-0.1, 0.9}));
  EXPECT_EQ(support_point(triangle(), vec({1, 1})).value(), vec({4, 0}));
}

TEST(Witness, ProvesOnlyWhatTheFactorsHaveRoomFor) {
  // xi_0 + xi_1 = 1 + excess, with both at most 1/2 + 2^-20, asked at xi = (1/2, 1/2).
  const auto is_proved = [](double excess) {
    const Set set(mat({{1, -1}}), vec({0}), mat({{1, 1}}), vec({1 + excess}),
                  VectorXd::Constant(2, 0.5 + 0x1p-20));
    detail::Array<double> halves;
    halves.fill(2, 0.5);
    detail::Witness<double> witness(set);
    EXPECT_EQ(witness.place(halves), vec({0}));
    EXPECT_EQ(witness.holds(), excess == 0);
    return witness.holds_within(1, halves);
  };
  EXPECT_TRUE(is_proved(0));
  EXPECT_TRUE(is_proved(0x1p-21));
  EXPECT_FALSE(is_proved(0x1.001p-19));
}

TEST(OuterOutline, HoldsTheSetWithinItsTolerance) {
  Draws draws(34);
  const Set round = draws.set(2, 60, 10);
  const Set stretched = mat({{1e6, 0}, {0, 1e-6}}) * (round + vec({5e6, -5e6}));
  for (const Set& set : {round, stretched}) {
    const VectorXd side = interval_hull(set).width();
    for (const double tolerance : {1e-1, 1e-3}) {
      const MatrixXd corners = outline(set, tolerance);
      EXPECT_LT(static_cast<double>(corners.cols()), 3 / std::sqrt(tolerance));
      for (int k = 0; k < 24; ++k) {
        const double angle = (k + 0.3) * std::numbers::pi / 12;
        const VectorXd d = vec({std::cos(angle), std::sin(angle)}).cwiseQuotient(side);
        const double excess = (d.transpose() * corners).maxCoeff() - support(set, d);
        EXPECT_GT(excess, -1e-9);
        EXPECT_LT(excess, tolerance);
      }
    }
  }
}

TEST(OuterOutline, GivesSimpleShapesTheirOwnVertices) {
  EXPECT_EQ(outline(box({0, 1}, {2, 3}), 0), mat({{0, 2, 2, 0}, {1, 1, 3, 3}}));
  EXPECT_EQ(outline(box({0, 1}, {2, 1}), 0), mat({{0, 2}, {1, 1}}));
  EXPECT_EQ(outline(box({2, 1}, {2, 1}), 0.5), mat({{2}, {1}}));
  EXPECT_EQ(outline(Set::empty(2), 0.5).cols(), 0);
  EXPECT_NEAR(area(Set::from_vertices(outline(triangle(), 0))), 4, 1e-12);
  EXPECT_NEAR(area(Set::from_vertices(outline(diamond(), 1e-3))), 8, 1e-12);
}

TEST(OuterOutline, RejectsBadInput) {
  for (const double tolerance : {-1e-3, 1.5, double{NAN}}) {
    EXPECT_EQ(error_of([&] { return outline(diamond(), tolerance); }),
              "tolerance: is out of range, expected a number from 0 to 1");
  }
  EXPECT_EQ(argument_rejected_by([] { return outline(box({0}, {1}), 0.1); }), "set");
  EXPECT_EQ(argument_rejected_by([] { return outline(box({0, 0}, {1, inf}), 0.1); }), "set");
}

}  // namespace
}  // namespace zonosmooth::set_checks
