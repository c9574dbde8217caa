// Unions of intervals, and models with turning points, against values worked by hand.
#include <cmath>
#include <numbers>
#include <vector>

#include "scalar/checks.hpp"

namespace zonosmooth::scalar_test {
namespace {

ScalarFunction<double> square() {
  return {.value = [](double x) { return x * x; }, .turning_points = {0}};
}

TEST(IntervalUnion, SortsAndJoinsItsPieces) {
  const IntervalUnion<double> set(Pieces{{5, 6}, {0, 2}, {9, 8}, {2, 3}, {1, 1.5}, {inf, inf}});
  EXPECT_EQ(set.pieces(), (Pieces{{0, 3}, {5, 6}}));
  EXPECT_EQ(interval_hull(set), (Interval<double>{0, 6}));
  EXPECT_TRUE(contains(set, 3));
  EXPECT_FALSE(contains(set, 4));
}

TEST(IntervalUnion, IntersectsDownToPoints) {
  const IntervalUnion<double> a(Pieces{{-inf, 1}, {2, 5}});
  const IntervalUnion<double> b(Pieces{{0, 2}, {3, 4}, {6, inf}});
  EXPECT_EQ(intersection(a, b).pieces(), (Pieces{{0, 1}, {2, 2}, {3, 4}}));
  EXPECT_EQ(intersection(a, a), a);
  EXPECT_TRUE(is_empty(intersection(a, Interval<double>{6, 7})));
}

TEST(Piecewise, SmootherSettlesASignThatTheFilterCannot) {
  const Model model{.measurement = square(), .process_noise = {2, 2}, .measurement_noise = {-4, 4}};
  const VectorXd y{{5, 20}};  // 1 <= |x[0]| <= 3, and 4 <= |x[0] + 2| <= sqrt(24)
  EXPECT_TRUE(has_pieces(filter(model, {}, y).set(0), {{-3, -1}, {1, 3}}));
  EXPECT_TRUE(has_pieces(smooth(model, {}, y).set(0), {{2, std::sqrt(24.0) - 2}}));
}

TEST(Piecewise, FindsThePeakAndBothPreimagesOfTheLogisticMap) {
  const Model model{
      .dynamics = {.value = [](double x) { return 4 * x * (1 - x); }, .turning_points = {0.5}},
      .process_noise = {0, 0},
      .measurement_noise = {0, 0.3125}};
  EXPECT_TRUE(
      has_pieces(filter(model, {0.25, 0.625}, VectorXd{{missing, missing}}).set(1), {{0.75, 1}}));
  EXPECT_TRUE(has_pieces(smooth(model, {0, 1}, VectorXd{{missing, 0.75}}).set(0),
                         {{0.125, 0.25}, {0.75, 0.875}}));
}

TEST(Piecewise, TakesRoundedTurningPoints) {
  constexpr double pi = std::numbers::pi;
  const Model model{.measurement = {.value = [](double x) { return std::sin(x); },
                                    .domain = {0, 10},
                                    .turning_points = {pi / 2, 3 * pi / 2, 5 * pi / 2}},
                    .measurement_noise = {-0.5, 0.5}};
  EXPECT_TRUE(has_pieces(filter(model, {}, VectorXd{{1.0}}).set(0),
                         {{pi / 6, 5 * pi / 6}, {13 * pi / 6, 17 * pi / 6}}));
  // Only the two peaks themselves can give 1.5.
  EXPECT_TRUE(has_pieces(filter(model, {}, VectorXd{{1.5}}).set(0),
                         {{pi / 2, pi / 2}, {5 * pi / 2, 5 * pi / 2}}, 1e-6));
}

TEST(Piecewise, MergesTheClosestPiecesAndSaysSo) {
  Model model{.process_noise = {0, 0}, .consistent_states = [](double) {
                return IntervalUnion<double>(Pieces{{0, 1}, {4, 5}, {6, 7}, {9, 10}});
              }};
  const VectorXd y{{missing, 0}};
  EXPECT_EQ(smooth(model, {}, y).status(), Status::ok);
  EXPECT_TRUE(smooth(model, {}, y).merged_steps().empty());
  model.max_pieces = 3;
  const auto smoothed = smooth(model, {}, y);
  EXPECT_TRUE(has_pieces(smoothed.set(0), {{0, 1}, {4, 7}, {9, 10}}));
  EXPECT_EQ(smoothed.status(), Status::loose);
  EXPECT_EQ(smoothed.merged_steps(), std::vector<Index>{1});
}

// Each step back doubles the pieces: there would be 2^199 at the first.
TEST(Piecewise, CapsThePiecesOfAChaoticMap) {
  const auto tent = [](double x) { return 1 - 2 * std::abs(x); };
  const Model model{.dynamics = {.value = tent, .turning_points = {0}},
                    .process_noise = {0, 0},
                    .measurement_noise = {-0.01, 0.01}};
  VectorXd y = VectorXd::Constant(200, missing);
  y(199) = 1.0 / 3;  // a fixed point
  const auto smoothed = smooth(model, {-1, 1}, y);
  EXPECT_EQ(smoothed.set(193).pieces().size(), 64U);
  EXPECT_EQ(smoothed.merged_steps().back(), 192);
  for (Index k = 0; k < y.size(); ++k) {
    EXPECT_LE(smoothed.set(k).pieces().size(), 64U);
    EXPECT_TRUE(contains(smoothed.set(k), 1.0 / 3));
  }
}

TEST(Piecewise, ReportsAReadingThatFallsBetweenThePieces) {
  const Model model{
      .measurement = square(), .process_noise = {-0.5, 0.5}, .measurement_noise = {-1, 1}};
  const auto filtered = filter(model, {}, VectorXd{{24, 25, 0}});
  EXPECT_EQ(filtered.inconsistent_step(), 2);
  EXPECT_EQ(filtered.conflict(), (std::vector<Reading>{{1, 0}, {2, 0}}));
}

}  // namespace
}  // namespace zonosmooth::scalar_test
