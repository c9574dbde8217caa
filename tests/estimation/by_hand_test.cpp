// Small logs whose answers are worked by hand.
#include <gtest/gtest.h>

#include "estimation/random_log.hpp"

namespace estimation_tests {
namespace {

template <class Scalar>
class ByHand : public testing::Test {};
using Scalars = testing::Types<float, double, long double>;
TYPED_TEST_SUITE(ByHand, Scalars, );

// A delay line: x0 takes the noise, x1 and x2 repeat it, and only x2 is read. So y[k + 2] tells
// x0[k], which the filter cannot know.
TYPED_TEST(ByHand, LaterReadingsTightenADelayLine) {
  using Matrix = zs::Matrix<TypeParam>;
  using Vector = zs::Vector<TypeParam>;
  using Zonotope = zs::ConstrainedZonotope<TypeParam>;
  const zs::LinearModel<TypeParam> model{
      .A = Matrix{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}},
      .E = Matrix{{1}, {0}, {0}},
      .C = Matrix{{0, 0, 1}},
      .process_noise = Zonotope::box(Vector::Constant(1, 1), Vector::Constant(1, 5)),
      .measurement_noise = Zonotope::box(Vector::Constant(1, -1), Vector::Constant(1, 0))};
  const Vector y{{7, 8, 9, 0.5, 3}};
  const auto expect = [](zs::Interval<TypeParam> actual, TypeParam lower, TypeParam upper) {
    const TypeParam rounding = 256 * std::numeric_limits<TypeParam>::epsilon();
    EXPECT_TRUE(lower - rounding <= actual.lower && actual.lower <= lower) << actual.lower;
    EXPECT_TRUE(upper <= actual.upper && actual.upper <= upper + rounding) << actual.upper;
  };
  const auto smoothed = zs::smooth(model, Zonotope::unbounded(3), y);
  const auto filtered = zs::filter(model, Zonotope::unbounded(3), y);
  EXPECT_EQ(smoothed.status(), zs::Status::ok);
  EXPECT_EQ(filtered.status(), zs::Status::ok);
  expect(smoothed.hull(0)[0], 9, 10);
  expect(smoothed.hull(1)[0], 1, 1.5);
  expect(smoothed.hull(3)[0], 1, 5);
  expect(filtered.hull(1)[0], 1, 5);
  EXPECT_EQ(filtered.hull(0)[0], zs::Interval<TypeParam>{});
}

/// x0 and x1 are constant and add up in x2, which is read to within 1.
Model summing_model() {
  return {.A = MatrixXd{{1, 0, 0}, {0, 1, 0}, {1, 1, 0}},
          .C = MatrixXd{{0, 0, 1}},
          .process_noise = cube(3, 0),
          .measurement_noise = cube(1, 1)};
}

TEST(Linear, SupportAndSetKnowMoreThanTheHull) {
  const auto result = zs::smooth(summing_model(), cube(3, 4), VectorXd{{0, 6, 7}});
  EXPECT_NEAR(result.hull(1)[0].lower, 2, 1e-12);
  EXPECT_NEAR(result.hull(1)[0].upper, 4, 1e-12);
  EXPECT_NEAR(result.support(1, VectorXd{{1, 1, 0}}), 7, 1e-12);
  EXPECT_TRUE(zs::contains(result.set(1), VectorXd{{3, 3.5, 6.5}}));
  EXPECT_FALSE(zs::contains(result.set(1), VectorXd{{2.5, 2.5, 6.5}}));
}

TEST(Linear, OneStepIsALog) {
  const auto result = zs::smooth(summing_model(), cube(3, 4), VectorXd::Constant(1, 3.5));
  expect_same_hull(result.hull(0), {VectorXd{{-4, -4, 2.5}}, VectorXd{{4, 4, 4}}});
}

TEST(Linear, StateConstraintHoldsAtEveryStep) {
  Model model = summing_model();
  model.state_constraint = Set::from_halfspaces(MatrixXd{{1, -1, 0}}, VectorXd::Zero(1));
  const auto result = zs::smooth(model, cube(3, 4), VectorXd{{0, 6, 7}});
  EXPECT_EQ(result.status(), zs::Status::ok);
  expect_same_hull(result.hull(2), {VectorXd{{2, 3, 6}}, VectorXd{{3.5, 4, 7}}});
}

TEST(Linear, ContradictionNamesItsStepAndReadings) {
  VectorXd y = VectorXd::Constant(200, 6);
  y(3) = 6.9;
  y(150) = 4.5;
  y(180) = 100;
  const auto filtered = zs::filter(summing_model(), cube(3, 10), y);
  EXPECT_EQ(filtered.status(), zs::Status::inconsistent);
  EXPECT_EQ(filtered.inconsistent_step(), 150);
  EXPECT_EQ(filtered.conflict(), (std::vector<zs::Reading>{{3, 0}, {150, 0}}));
  EXPECT_NEAR(filtered.hull(149)[2].lower, 5.9, 1e-10);
  EXPECT_NEAR(filtered.support(149, VectorXd{{1, 1, 0}}), 7, 1e-10);
  EXPECT_TRUE(zs::is_empty(filtered.hull(150)));
  const auto smoothed = zs::smooth(summing_model(), cube(3, 10), y);
  EXPECT_EQ(smoothed.inconsistent_step(), 150);
  EXPECT_TRUE(zs::is_empty(smoothed.set(0)));
  EXPECT_EQ(smoothed.support(0, VectorXd::Ones(3)), -inf);
}

TEST(Linear, EarliestContradictionOfAllBlocksCounts) {
  const Model model{.A = MatrixXd::Identity(2, 2),
                    .C = MatrixXd::Identity(2, 2),
                    .process_noise = cube(2, 0),
                    .measurement_noise = cube(2, 1)};
  const auto result = zs::filter(model, cube(2, 9), MatrixXd{{0, 0}, {0, 3}, {3, 0}});
  EXPECT_EQ(result.conflict(), (std::vector<zs::Reading>{{0, 1}, {1, 1}}));
  EXPECT_TRUE(zs::is_empty(result.hull(1)));
}

TEST(Linear, UnseenStateStaysUnboundedAfterItsModeHasDecayed) {
  const Model model{.A = MatrixXd{{0.9, 0.1, 0}, {0, 0.8, 0}, {1, 0, 0.5}},
                    .C = MatrixXd{{1, 0, 0}, {0, 1, 0}},
                    .process_noise = cube(3, 10),
                    .measurement_noise = cube(2, 1)};
  const auto result = zs::smooth(model, Set::unbounded(3), MatrixXd::Zero(300, 2));
  EXPECT_EQ(result.status(), zs::Status::ok);
  EXPECT_EQ(result.hull(299)[2], zs::Interval<double>{});
  EXPECT_NEAR(result.hull(200)[0].upper, 1, 1e-9);
}

// As doubles the first two sensors are not quite parallel, so step 0 alone allows states near 1e16.
TEST(Linear, ContradictionIsNotDatedBeforeItsProof) {
  const Model model{.A = MatrixXd::Identity(2, 2),
                    .C = MatrixXd{{0.1, 0.3}, {0.3, 0.9}, {1, 0}},
                    .process_noise = cube(2, 0.1),
                    .measurement_noise = cube(3, 0.1)};
  const MatrixXd y{{0, 1, missing}, {missing, missing, 0}};
  const auto result = zs::smooth(model, Set::unbounded(2), y);
  EXPECT_EQ(result.inconsistent_step(), 1);
  EXPECT_EQ(result.conflict(), (std::vector<zs::Reading>{{0, 0}, {0, 1}, {1, 2}}));
}

// x' = x / 2 + w, read only at the end, so going back a step takes the bound b to 2 (b + 1).
TEST(Linear, UnknownStartFadesOverAGapAndIsStillBounded) {
  constexpr Index last = 45;
  const Model model{.A = MatrixXd{{0.5, 0, 0}, {1, 0, 0}, {0, 1, 0}},
                    .E = MatrixXd{{1}, {0}, {0}},
                    .C = MatrixXd{{1, 0, 0}},
                    .process_noise = cube(1, 1),
                    .measurement_noise = cube(1, 1)};
  VectorXd y = VectorXd::Constant(last + 1, missing);
  y(last) = 0;
  const Set initial = Set::box(VectorXd{{-inf, 0, 0}}, VectorXd{{inf, 0, 0}});
  const auto result = zs::smooth(model, initial, y);
  EXPECT_EQ(result.status(), zs::Status::ok);
  double bound = 1;
  for (Index k = last; k >= 0; --k, bound = 2 * (bound + 1)) {
    EXPECT_GE(result.hull(k)[0].upper, bound) << "step " << k;
    EXPECT_LE(result.hull(k)[0].upper, bound * (1 + 1e-8)) << "step " << k;
  }
}

}  // namespace
}  // namespace estimation_tests
