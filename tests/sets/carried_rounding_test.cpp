// Chains of operations whose exact results are known, and which rounding to nearest would miss.
#include <gtest/gtest.h>

#include <cfenv>
#include <cmath>
#include <limits>
#include <thread>
#include <vector>

#include "sets/set_checks.hpp"
#include "zonosmooth/estimation/recursions.hpp"
#include "zonosmooth/sets/convex_hull.hpp"
#include "zonosmooth/sets/cuts.hpp"
#include "zonosmooth/sets/pontryagin_difference.hpp"
#include "zonosmooth/sets/predicates.hpp"
#include "zonosmooth/sets/reduction.hpp"

namespace zonosmooth::set_checks {
namespace {

/// The point 1/4, whose stored centre is 0: the sum with 2^53 has rounded it away.
Set lost_quarter() {
  return Set(MatrixXd(1, 0), vec({0.25})) + vec({0x1p53}) + vec({-0x1p53});
}

/// Whether the range holds [lower, upper] and exceeds it by less than `margin`.
testing::AssertionResult holds_range(const Interval<double>& range, double lower, double upper,
                                     double margin) {
  const bool holds = range.lower <= lower && upper <= range.upper;
  if (holds && range.lower > lower - margin && range.upper < upper + margin) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure()
         << "off by " << range.lower - lower << " and " << range.upper - upper;
}

TEST(CarriedRounding, SurvivesEveryOperation) {
  const Set x = lost_quarter();
  ASSERT_EQ(x.c(), vec({0}));
  const Set line = box({-9}, {9});
  const MatrixXd one = mat({{1}});
  const Set origin = box({0}, {0});
  int index = 0;
  for (const Set& same : {x,
                          -(-x),
                          mat({{4}}) * (mat({{0.25}}) * x),
                          origin + x,
                          x + origin,
                          intersection(x, line),
                          intersection(line, x),
                          preimage(one, x),
                          intersect_affine(x, one, vec({0.25})),
                          intersect_strips(x, one, vec({0.125}), vec({1})),
                          projection(cartesian_product(line, x), {1}),
                          projection(cartesian_product(x, line), {0}),
                          convex_hull(origin, x),
                          convex_hull(intersection(line, x), origin),
                          pontryagin_difference(x, origin),
                          pontryagin_difference(origin, -x),
                          remove_redundancy(intersection(line, x)),
                          reduce(intersection(line, x), {.generators = 1}),
                          cast<double>(cast<float>(x)),
                          cast<double>(cast<long double>(intersection(line, x)))}) {
    SCOPED_TRACE(index++);
    EXPECT_TRUE(contains(same, vec({0.25})));
    EXPECT_FALSE(contains(same, vec({0.375})));
    EXPECT_TRUE(bounds_tightly(support(same, vec({1})), 0.25));
    EXPECT_FALSE(are_disjoint(same, box({0.25}, {1})));
    EXPECT_FALSE(is_inside(same, one, vec({0.125})));
  }
}

TEST(CarriedRounding, ReachesTheEstimatorsThroughEverySet) {
  const Set lost = lost_quarter();
  const Set zero = box({0}, {0});
  const Set all = Set::unbounded(1);
  const MatrixXd one = mat({{1}});
  const auto last_state = [](const LinearModel<double>& model, const Set& initial) {
    return smooth(model, initial, mat({{0}, {0}})).hull(1)[0];
  };
  // As its own points, as a constraint, and beside an unbounded factor whose slope is rounded.
  const Set beside = projection(
      mat({{1, 0}, {0, 0.1}}) * (mat({{1, 0}, {0, 0.1}}) * cartesian_product(lost, all)), {0});
  for (const Set& x : {lost, intersection(box({-9}, {9}), lost), beside}) {
    const LinearModel<double> still{
        .A = one, .C = one, .process_noise = zero, .measurement_noise = all};
    EXPECT_TRUE(holds_range(last_state(still, x), 0.25, 0.25, 0.51));
    LinearModel<double> model = still;
    model.state_constraint = x;
    EXPECT_TRUE(holds_range(last_state(model, all), 0.25, 0.25, 0.51));
    model = still;
    model.process_noise = x;
    EXPECT_TRUE(holds_range(last_state(model, zero), 0.25, 0.25, 0.51));
    model.E = mat({{-2}});
    EXPECT_TRUE(holds_range(last_state(model, zero), -0.5, -0.5, 1.01));
    model = still;
    model.measurement_noise = x;
    EXPECT_TRUE(holds_range(last_state(model, all), -0.25, -0.25, 0.51));
  }
}

TEST(CarriedRounding, TheRecursionsCarryThatOfTheInputs) {
  const LinearModel<double> model{.A = mat({{1}}),
                                  .B = mat({{1, 1, 1}}),
                                  .C = mat({{1}}),
                                  .process_noise = box({0}, {0}),
                                  .measurement_noise = box({0}, {0})};
  const MatrixXd u = mat({{0x1p53, 0.25, -0x1p53}, {0, 0, 0}});
  const auto sets = recursive_smooth(model, box({0}, {0}), mat({{0}, {0.25}}), u);
  EXPECT_TRUE(contains(sets[0], vec({0})));
  EXPECT_TRUE(contains(sets[1], vec({0.25})));
}

TEST(CarriedRounding, TheRecursionsAllowForDiscretizedCoefficients) {
  // Nothing is rounded here, but each 1/2 may stand for (1 + epsilon) / 2.
  const double half = 0.5 + 0x1p-53;
  const LinearModel<double> model{.A = mat({{0.5}}),
                                  .B = mat({{0.5}}),
                                  .C = mat({{1}}),
                                  .process_noise = box({0}, {0}),
                                  .measurement_noise = box({0}, {0}),
                                  .is_discretized = true};
  for (const double x : {0.0, 1.0}) {
    const auto sets =
        recursive_smooth(model, box({x}, {x}), mat({{NAN}, {half}}), mat({{1 - x}, {0}}));
    EXPECT_TRUE(holds_range(interval_hull(sets[0])[0], x, x, 1e-15));
    EXPECT_TRUE(holds_range(interval_hull(sets[1])[0], half, half, 1e-15));
  }
  EXPECT_EQ(argument_rejected_by([&] {
              return recursive_filter(model, Set::unbounded(1), mat({{NAN}, {1}}), mat({{0}, {0}}));
            }),
            "model at step 0");
}

TEST(CarriedRounding, LeavesTheParametersRoundedToNearest) {
  Draws draws(20);
  const MatrixXd M = draws.matrix(2, 2);
  for (const Set& x : {M * draws.set(2, 5, 2), M * (M * triangle())}) {
    const Set image = M * x;
    EXPECT_EQ(image.G(), MatrixXd(M * x.G()));
    EXPECT_EQ(image.c(), VectorXd(M * x.c()));
    EXPECT_EQ(image.A().toDense(), x.A().toDense());
    EXPECT_EQ(image.factor_bounds().upper(), x.factor_bounds().upper());
  }
}

TEST(CarriedRounding, ExactOperationsCarryNothing) {
  Draws draws(21);
  const Set x = draws.set(2, 5, 2);
  const Set whole = mat({{3, -7}, {0.5, 11}}) * diamond() + vec({1e9, 0.125});
  for (const Set& set : {whole, mat({{0, -4}, {0.5, 0}}) * x, draws.matrix(2, 2) * triangle(),
                         intersection(x, x), preimage(draws.matrix(2, 3), x), convex_hull(x, -x),
                         remove_redundancy(intersection(diamond(), diamond()))}) {
    EXPECT_TRUE(detail::carried(set).error.is_zero());
    EXPECT_EQ(detail::carried(set).slack.size(), 0);
    EXPECT_FALSE(detail::has_proxy(set));
  }
}

TEST(CarriedRounding, ThePreimageOfAnImageIsTheSet) {
  Draws draws(22);
  for (int trial = 0; trial < 30; ++trial) {
    const MatrixXd M = draws.matrix(3, 1);
    const Set segment(mat({{1}}), vec({3}));
    EXPECT_TRUE(holds_range(interval_hull(preimage(M, M * segment))[0], 2, 4, 1e-13));
    const Set ray = mat({{3}}) * box({1}, {inf});
    const Interval<double> back = interval_hull(preimage(M, M * ray))[0];
    EXPECT_TRUE(bounds_tightly(-back.lower, -3));
    EXPECT_EQ(back.upper, inf);
  }
}

TEST(CarriedRounding, RowsThatDifferByRoundingImplyNoBound) {
  Draws draws(23);
  for (int trial = 0; trial < 40; ++trial) {
    const MatrixXd M = draws.matrix(2, 1);
    const Set x(draws.matrix(1, 1), draws.vector(1));
    const Interval<double> range = interval_hull(x)[0];
    const Set simple = remove_redundancy(intersection(x, preimage(M, M * x)));
    EXPECT_NEAR(interval_hull(simple)[0].lower, range.lower, 1e-12);
    EXPECT_NEAR(interval_hull(simple)[0].upper, range.upper, 1e-12);
  }
}

TEST(CarriedRounding, ALineKeepsItsExactSlope) {
  // 3 * 0.1 is rounded, but the line still passes through (1, 0.1) times any number.
  const Set line = mat({{1}, {0.1}}) * (mat({{3}}) * Set::unbounded(1));
  for (const Set& same : {line, remove_redundancy(line + line)}) {
    EXPECT_TRUE(contains(same, 0x1p80 * vec({1, 0.1})));
    EXPECT_FALSE(contains(same, vec({1, 0.1001})));
    EXPECT_TRUE(bounds_tightly(support(same, vec({0.1, -1})), 0));
  }
}

TEST(CarriedRounding, DoesNotCompoundOverManyTurns) {
  // R^8 = 16 I, so 1,000 eighth turns scale by (2 s^2)^500. A box around the error would grow 2^500
  // times. The third state forgets at once, and the units differ.
  const double s = std::sqrt(0.5);
  const MatrixXd turn = mat({{s, -s * 0x1p30, 0}, {s * 0x1p-30, s, 0}, {0.3, 0, 0}});
  const auto reach = static_cast<double>(std::pow(2.0L * s * s, 500));
  const Set cube = box({-1, -0x1p-30, 0}, {1, 0x1p-30, 0});
  const MatrixXd sides = mat({{1, 0, 0}, {0, 0x1p30, 0}, {0, 0, 1}});
  for (Set x : {cube, preimage(sides, box({-1, -1, 0}, {1, 1, 0}))}) {
    for (int k = 0; k < 1000; ++k) x = turn * x;
    EXPECT_TRUE(holds_range(interval_hull(x)[0], -reach, reach, 1e-11));
    EXPECT_LT(detail::enclosing(x).constraint_count(), 20);
  }
}

/// The origin, as a set whose proxy waits: 3 * 0.1 is rounded in the generator of a free factor.
Set waiting_origin() {
  return mat({{0.1}}) * (mat({{3}}) * Set::from_halfspaces(mat({{1}, {-1}}), vec({0, 0})));
}

TEST(CarriedRounding, SurvivesEveryOperationThatWaitsForAQuery) {
  const Set origin = waiting_origin();
  ASSERT_TRUE(detail::has_proxy(origin));
  const Set line = box({-9}, {9});
  const Set x = origin + vec({0.25}) + vec({0x1p53}) + vec({-0x1p53});
  int index = 0;
  for (const Set& same :
       {x, -(-x), mat({{4}}) * (mat({{0.25}}) * x), origin + lost_quarter(),
        intersection(line, lost_quarter()) + origin, intersection(x, line), intersection(line, x),
        intersect_strips(x, mat({{1}}), vec({0.125}), vec({1})),
        projection(cartesian_product(line, x), {1}), convex_hull(x, origin), remove_redundancy(x),
        cast<double>(cast<long double>(x))}) {
    SCOPED_TRACE(index++);
    EXPECT_TRUE(contains(same, vec({0.25})));
    EXPECT_FALSE(contains(same, vec({0.375})));
    EXPECT_TRUE(bounds_tightly(support(same, vec({1})), 0.25));
  }
}

TEST(CarriedRounding, AWaitingSetKeepsNoReferenceToItsArguments) {
  MatrixXd M = mat({{1}, {2}});
  VectorXd offset = vec({3, 5});
  VectorXd limit = vec({4});
  MatrixXd normal = mat({{1, 0}});
  std::vector<Index> coordinates{1};
  Set noise = box({-2}, {2});
  const Set x = projection(
      intersect_halfspaces(M * (waiting_origin() + noise) + offset, normal, limit), coordinates);
  M.setZero();
  offset.setZero();
  limit.setZero();
  normal.setZero();
  coordinates[0] = 0;
  noise = box({0}, {0});
  EXPECT_TRUE(holds_range(interval_hull(x)[0], 1, 7, 1e-13));
}

/// x[k + 1] = M x[k] + w, with w in a polytope and the first state cut at each step.
std::vector<Set> steps_with_polytope_noise(const Set& polytope = triangle()) {
  const MatrixXd M = mat({{0.6, -0.7}, {0.7, 0.6}});
  const Set noise = mat({{0.3, 0.1}, {0, 0.7}}) * polytope;
  std::vector<Set> sets{noise};
  for (int k = 0; k < 12; ++k) {
    sets.push_back(intersect_halfspaces(M * sets.back() + noise, mat({{1, 0}}), vec({1})));
  }
  return sets;
}

TEST(CarriedRounding, PolytopeNoiseAddsNoConstraintsToTheProxy) {
  const Set last = steps_with_polytope_noise().back();
  EXPECT_EQ(detail::enclosing(last).constraint_count(), last.constraint_count());
}

TEST(CarriedRounding, HalfSpacesBoundAsTheirVerticesDo) {
  const Set by_facets = steps_with_polytope_noise().back();
  const Set by_vertices =
      steps_with_polytope_noise(Set::from_vertices(mat({{0, 4, 0}, {0, 0, 2}}))).back();
  Draws draws(24);
  for (int trial = 0; trial < 20; ++trial) {
    const VectorXd direction = draws.vector(2);
    EXPECT_NEAR(support(by_facets, direction), support(by_vertices, direction), 1e-11);
  }
}

TEST(CarriedRounding, SlackDoesNotSetTheScaleOfAFreeFactor) {
  // xi_0 = xi_1 to within the slack, and xi_1 = xi_2, which alone is bounded.
  Set x(mat({{1, 0, 0}}), vec({0}), mat({{1, -1, 0}, {0, 1, -1}}), vec({0, 0}), vec({inf, inf, 1}));
  detail::carried(x).slack = vec({1e-9, 0});
  EXPECT_EQ(detail::SetSolver<double>(x).scales()[0], 2);
  EXPECT_TRUE(bounds_tightly(support(x, vec({1})), 1 + 1e-9));
}

TEST(CarriedRounding, AnswersDoNotDependOnWhoAsksFirst) {
  const VectorXd direction = vec({0.3, 1});
  std::vector<double> in_order;
  for (const Set& x : steps_with_polytope_noise()) in_order.push_back(support(x, direction));
  for (int trial = 0; trial < 10; ++trial) {
    const std::vector<Set> sets = steps_with_polytope_noise();
    std::vector<double> at_once(sets.size());
    std::vector<std::thread> threads;
    for (std::size_t k = sets.size(); k-- > 0;) {
      threads.emplace_back([&, k] { at_once[k] = support(sets[k], direction); });
    }
    for (std::thread& thread : threads) thread.join();
    EXPECT_EQ(at_once, in_order);
  }
}

TEST(CarriedRounding, ALongChainDoesNotWaitForEver) {
  Set point = waiting_origin();
  Set line = mat({{1}, {0.1}}) * (mat({{3}}) * Set::unbounded(1));
  for (int k = 0; k < 10'000; ++k) {
    point = point + vec({1});
    line = line + vec({0, 1});
  }
  EXPECT_FALSE(detail::has_proxy(point));
  EXPECT_TRUE(holds_range(interval_hull(point)[0], 10'000, 10'000, 1e-11));
  EXPECT_TRUE(bounds_tightly(support(line, vec({-0.1, 1})), 10'000));
}

TEST(CarriedRounding, AnOverflowingRadiusOnlyWidens) {
  const Set huge(mat({{1e300, 0}, {0, 1}}), vec({0, 0}), MatrixXd(0, 2), VectorXd(),
                 vec({1e10, 1}));
  const Set x = mat({{0.3, 0}, {0, 1}}) * huge;
  for (const Set& set : {x, intersection(Set::unbounded(2), x), mat({{-1, 0}, {0, 1}}) * x}) {
    EXPECT_TRUE(has_hull(set, {-inf, -1}, {inf, 1}));
    EXPECT_TRUE(contains(set, vec({1e308, 1})));
    const LinearModel<double> model{.A = MatrixXd::Zero(2, 2),
                                    .C = mat({{1, 0}}),
                                    .process_noise = set,
                                    .measurement_noise = box({-1}, {1})};
    const auto result = smooth(model, set, mat({{5}, {7}}));
    EXPECT_TRUE(holds_range(result.hull(1)[0], 6, 8, 1e-9));
    EXPECT_TRUE(holds_range(result.hull(1)[1], -1, 1, 1e-9));
  }
}

TEST(CarriedRounding, DoesNotDependOnTheCallersRoundingMode) {
  const Set one(MatrixXd(1, 0), vec({1}));
  std::fesetround(FE_UPWARD);
  const Set moved = one + vec({0x1p-200});
  const int mode = std::fegetround();
  std::fesetround(FE_TONEAREST);
  EXPECT_EQ(mode, FE_UPWARD);
  EXPECT_EQ(moved.c(), vec({1}));
  EXPECT_GT(support(moved, vec({1})), 1);
}

TEST(CarriedRounding, AProxyThatOverflowsBoundsNothing) {
  const MatrixXd turn{{0.6, -0.8}, {0.8, 0.6}};
  const auto times = [&](double size) -> MatrixXd { return size * turn; };
  const VectorXd ones = VectorXd::Ones(2);
  Set set = times(1e200) * (times(1e-300) * (turn * Set::unbounded(2)));
  set = intersect_strips(set, MatrixXd::Identity(2, 2), -ones, ones);
  for (int k = 0; k < 3; ++k) set = turn * set;
  EXPECT_EQ(support(times(1e200) * (times(1e150) * set), ones),
            std::numeric_limits<double>::infinity());
}

}  // namespace
}  // namespace zonosmooth::set_checks
