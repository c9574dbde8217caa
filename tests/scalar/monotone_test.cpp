// Monotone models, against values worked by hand.
#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "scalar/checks.hpp"

namespace zonosmooth::scalar_test {
namespace {

template <class Scalar>
class EveryScalar : public testing::Test {};
using Scalars = testing::Types<float, double, long double>;
TYPED_TEST_SUITE(EveryScalar, Scalars);

// x[0] in [1, 3] gives x[1] in [0, 28], which the reading cuts to [9, 11]. So x[0]^3 is in [8, 12].
TYPED_TEST(EveryScalar, SmoothsACubeWithAndWithoutItsInverse) {
  using S = TypeParam;
  ScalarModel<S> model{.dynamics = {.value = [](S x) { return x * x * x; }},
                       .process_noise = {-1, 1},
                       .measurement_noise = {-1, 1}};
  const Vector<S> y{{2, 10}};
  const double slack = 1e-11 + 200 * static_cast<double>(std::numeric_limits<S>::epsilon());
  for (const bool has_inverse : {false, true}) {
    if (has_inverse) model.dynamics.inverse = [](S z) { return std::cbrt(z); };
    EXPECT_TRUE(has_pieces(filter(model, {}, y).set(0), {{1, 3}}, slack));
    const ScalarEstimate<S> smoothed = smooth(model, {}, y);
    EXPECT_EQ(smoothed.status(), Status::ok);
    EXPECT_TRUE(has_pieces(smoothed.set(0), {{2, 2.289428485106663}}, slack));
    EXPECT_TRUE(has_pieces(smoothed.set(1), {{9, 11}}, slack));
  }
}

TEST(Monotone, SubtractsOffCentreNoiseGoingBack) {
  const Model model{.process_noise = {1, 3}, .measurement_noise = {0, 1}};
  const auto smoothed = smooth(model, {-10, 10}, VectorXd{{missing, 5}});
  EXPECT_TRUE(has_pieces(smoothed.set(0), {{1, 4}}));
  EXPECT_EQ(smoothed.steps(), 2);
  EXPECT_EQ(smoothed.hull(1), (Interval<double>{smoothed.lower()(1), smoothed.upper()(1)}));
  EXPECT_EQ(smoothed.inconsistent_step(), std::nullopt);
  EXPECT_TRUE(smoothed.conflict().empty());
}

TEST(Monotone, TakesFallingFunctionsWithAPoleAtTheEndOfTheDomain) {
  const ScalarFunction<double> reciprocal{.value = [](double x) { return 1 / x; },
                                          .domain = {0, inf}};
  const Model model{reciprocal, reciprocal, {0, 0.25}, {-1, 1}};
  const VectorXd y{{missing, 1.5}};
  EXPECT_TRUE(has_pieces(smooth(model, {}, y).set(1), {{0.4, 2}}));
  EXPECT_TRUE(has_pieces(smooth(model, {}, y).set(0), {{0.5, 1 / 0.15}}, 1e-9));
}

TEST(Monotone, StaysInsideTheDomain) {
  const auto root = [](double x) {
    EXPECT_GE(x, 0);
    return std::sqrt(x);
  };
  const Model model{.dynamics = {.value = root, .domain = {0, inf}},
                    .process_noise = {-1, 1},
                    .measurement_noise = {-0.5, 0.5}};
  const VectorXd y{{missing, 0.5}};
  EXPECT_TRUE(has_pieces(filter(model, {-9, 9}, y).set(0), {{-9, 9}}));
  EXPECT_TRUE(has_pieces(smooth(model, {-9, 9}, y).set(0), {{0, 4}}));
  EXPECT_EQ(smooth(model, {-9, -1}, y).inconsistent_step(), 1);
}

TEST(Monotone, LeavesAStateUnboundedWhereTheRangeEnds) {
  Model model{.dynamics = {.value = [](double x) { return std::tanh(x); }},
              .process_noise = {-0.25, 0.25},
              .measurement_noise = {-0.25, 0.25}};
  for (const bool has_inverse : {false, true}) {
    if (has_inverse) model.dynamics.inverse = [](double z) { return std::atanh(z); };
    const auto smoothed = smooth(model, {}, VectorXd{{missing, 1}});
    EXPECT_EQ(smoothed.status(), Status::ok);
    EXPECT_TRUE(has_pieces(smoothed.set(0), {{std::log(3.0) / 2, inf}}));
    EXPECT_TRUE(has_pieces(smoothed.set(1), {{0.75, 1.25}}));
    EXPECT_EQ(smooth(model, {}, VectorXd{{missing, 1.6}}).status(), Status::inconsistent);
  }
}

TEST(Monotone, SurvivesOverflow) {
  const Model model{.dynamics = {.value = [](double x) { return std::exp(x); }},
                    .process_noise = {-1, 1}};
  const auto smoothed = smooth(model, {800, 900}, VectorXd::Constant(4, missing));
  EXPECT_TRUE(has_pieces(smoothed.set(0), {{800, 900}}));
  EXPECT_GT(smoothed.hull(3).lower, 1e308);
  EXPECT_LT(smoothed.hull(3).lower, inf);
  EXPECT_EQ(smoothed.hull(3).upper, inf);
}

TEST(Monotone, IsLooseWhenTheCallableHasNoLimitAtInfinity) {
  const Model model{.dynamics = {.value = [](double x) { return x / (1 + std::abs(x)); }},
                    .process_noise = {0, 0}};
  const auto filtered = filter(model, {}, VectorXd{{missing, missing}});
  EXPECT_EQ(filtered.status(), Status::loose);
  EXPECT_LE(filtered.hull(1).lower, -1);
  EXPECT_GE(filtered.hull(1).upper, 1);
}

TEST(Monotone, IsLooseWhenARootLiesBeyondTheSearch) {
  const Model model{
      .measurement = {.value = [](double x) { return std::log(x); }, .domain = {0, inf}},
      .measurement_noise = {-1, 1}};
  const auto filtered = filter(model, {}, VectorXd{{500.0}});
  EXPECT_EQ(filtered.status(), Status::loose);
  EXPECT_TRUE(contains(filtered.set(0), std::exp(499.0)));
  EXPECT_TRUE(contains(filtered.set(0), std::exp(501.0)));
}

TEST(Monotone, RestsNoBoundOnTheInverse) {
  for (const double wrong : {0.5, 0.999999, 1.000001, 3.0, -1.0, missing}) {
    const Model model{.dynamics = {.value = [](double x) { return 2 * x; },
                                   .inverse = [=](double z) { return wrong * z / 2; }},
                      .process_noise = {-1, 1},
                      .measurement_noise = {-1, 1}};
    EXPECT_TRUE(has_pieces(smooth(model, {0, 9}, VectorXd{{missing, 8}}).set(0), {{3, 5}}))
        << wrong;
  }
}

TEST(Monotone, PassesTheStepForKnownInputs) {
  const VectorXd u{{10, -20}};
  const Model model{.dynamics = {.value = [&](double x, Index k) { return u(k) * x + u(k); }},
                    .process_noise = {0, 0},
                    .measurement_noise = {-100, 100}};
  const auto smoothed = smooth(model, {}, VectorXd{{missing, missing, -520}});
  EXPECT_TRUE(has_pieces(smoothed.set(1), {{20, 30}}));
  EXPECT_TRUE(has_pieces(smoothed.set(0), {{1, 2}}));
}

TEST(Monotone, TakesOneModelPerStep) {
  const std::vector<Model> models{{.process_noise = {1, 2}},
                                  {.process_noise = {10, 10}, .state_constraint = {-inf, 5}},
                                  {.measurement_noise = {-2, 2}}};
  const auto smoothed = smooth(models, {}, VectorXd{{missing, missing, 16}});
  EXPECT_TRUE(has_pieces(smoothed.set(0), {{2, 4}}));
  EXPECT_TRUE(has_pieces(smoothed.set(2), {{14, 15}}));
}

TEST(Monotone, WidensByTheAbsoluteError) {
  const Model model{.measurement = {.value = [](double x) { return 2 * x; }, .absolute_error = 0.5},
                    .measurement_noise = {-1, 1}};
  EXPECT_TRUE(has_pieces(filter(model, {}, VectorXd{{4.0}}).set(0), {{1.25, 2.75}}));
}

TEST(Monotone, TakesASaturatingQuantiser) {
  const auto rounds_and_sticks_at_10 = [](double y) {
    return Interval<double>{y - 0.5, y < 10 ? y + 0.5 : inf};
  };
  const Model model{.process_noise = {-0.25, 0.25}, .consistent_states = rounds_and_sticks_at_10};
  const VectorXd y{{10, 10, 9}};
  EXPECT_TRUE(has_pieces(filter(model, {}, y).set(0), {{9.5, inf}}));
  EXPECT_TRUE(has_pieces(smooth(model, {}, y).set(0), {{9.5, 10}}));
}

TEST(Monotone, TakesASensorWithRelativeError) {
  const Model model{
      .process_noise = {0, 0}, .consistent_states = [](double y) {
        return Interval<double>{std::min(y / 1.25, y / 0.75), std::max(y / 1.25, y / 0.75)};
      }};
  EXPECT_TRUE(has_pieces(smooth(model, {}, VectorXd{{-15, -12}}).set(0), {{-16, -12}}));
}

TEST(Monotone, AcceptsDataThatAreConsistentAsDecimals) {
  const Model model{.process_noise = {0, 0}, .measurement_noise = {-0.05, 0.05}};
  for (int tenths = -300; tenths < 300; ++tenths) {
    const VectorXd y{{tenths / 10.0, (tenths + 1) / 10.0}};
    ASSERT_EQ(smooth(model, {}, y).status(), Status::ok) << tenths;
  }
}

TEST(Monotone, ReportsInconsistentData) {
  const Model model{.process_noise = {-1, 1}, .measurement_noise = {-1, 1}};
  const VectorXd y{{0, 0, 0, missing, 4.5, 4}};
  for (const bool smooths : {false, true}) {
    const auto estimate = smooths ? smooth(model, {}, y) : filter(model, {}, y);
    EXPECT_EQ(estimate.status(), Status::inconsistent);
    EXPECT_EQ(estimate.inconsistent_step(), 4);
    EXPECT_EQ(estimate.conflict(), (std::vector<Reading>{{2, 0}, {4, 0}}));
    for (Index k = 0; k < y.size(); ++k) {
      EXPECT_EQ(is_empty(estimate.set(k)), smooths || k >= 4);
      EXPECT_EQ(estimate.hull(k) == (Interval<double>{inf, -inf}), smooths || k >= 4);
    }
  }
}

TEST(Monotone, NamesAConflictEvenIfTheCallableFailsFarFromTheData) {
  const Model model{.dynamics = {.value = [](double x) { return std::sqrt(x); }},
                    .process_noise = {0, 0},
                    .measurement_noise = {-0.5, 0.5}};
  EXPECT_EQ(smooth(model, {1, 99}, VectorXd{{16, 4, 9}}).conflict(),
            (std::vector<Reading>{{0, 0}, {1, 0}, {2, 0}}));
}

TEST(Monotone, TradesTightnessForCallsButNotTheGuarantee) {
  int calls = 0;
  const auto cube = [&](double x) {
    ++calls;
    return x * x * x;
  };
  const Model model{.measurement = {.value = cube}, .measurement_noise = {-9.5, 9.5}};
  const VectorXd y{{17.5}};
  EXPECT_TRUE(has_pieces(filter(model, {0, 9}, y, {.tolerance = 0}).set(0), {{2, 3}}, 1e-13));
  const int calls_when_tight = std::exchange(calls, 0);
  EXPECT_TRUE(has_pieces(filter(model, {0, 9}, y, {.tolerance = 0.1}).set(0), {{2, 3}}, 0.1));
  EXPECT_LT(calls, calls_when_tight);
}

TEST(Monotone, ReportsProgressAndKeepsTheGuaranteeWhenCancelled) {
  const Model model{.process_noise = {-1, 1}, .measurement_noise = {-1, 1}};
  const VectorXd y = VectorXd::LinSpaced(5000, 0, 4000);
  const auto whole = smooth(model, {}, y);
  for (const double stop : {0.0, 0.2, 0.7, 2.0}) {
    std::vector<double> shares;
    const auto progress = [&](double share) {
      shares.push_back(share);
      return share < stop;
    };
    const auto part = smooth(model, {}, y, {.progress = progress});
    EXPECT_EQ(part.status(), stop > 1 ? Status::ok : Status::cancelled);
    EXPECT_TRUE(std::is_sorted(shares.begin(), shares.end()));
    EXPECT_EQ(shares.back() == 1, stop > 1);
    EXPECT_TRUE((part.lower().array() <= whole.lower().array()).all());
    EXPECT_TRUE((part.upper().array() >= whole.upper().array()).all());
  }
}

TEST(Monotone, ReadsARowOfAMatrix) {
  const Model model{.process_noise = {-9, 9}, .measurement_noise = {-1, 1}};
  const Eigen::MatrixXd table{{1, 2, 3}, {7, 7, 7}};
  EXPECT_TRUE(has_pieces(filter(model, {}, table.row(0).transpose()).set(1), {{1, 3}}));
}

}  // namespace
}  // namespace zonosmooth::scalar_test
