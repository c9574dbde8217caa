// The engines against Algorithm 1, the true state, and one program over the whole log.
#include <gtest/gtest.h>

#include "estimation/random_log.hpp"

namespace estimation_tests {
namespace {

TEST(Agreement, RandomSystemsGiveTheSetsOfAlgorithmOne) {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    const auto n = static_cast<Index>(1 + seed % 5);
    const RandomLog log = random_log(n, 7, seed);
    const auto filtered = zs::filter(log.models, log.initial, log.y, log.u);
    const auto smoothed = zs::smooth(log.models, log.initial, log.y, log.u);
    const auto filter_sets = zs::recursive_filter(log.models, log.initial, log.y, log.u);
    const auto smoother_sets = zs::recursive_smooth(log.models, log.initial, log.y, log.u);
    ASSERT_EQ(filtered.status(), zs::Status::ok);
    ASSERT_EQ(smoothed.status(), zs::Status::ok);
    EXPECT_TRUE(holds(smoothed, log.x));
    const VectorXd direction = VectorXd::LinSpaced(n, -1, 2);
    for (Index k = 0; k < 7; ++k) {
      for (const auto& [estimate, sets] :
           {std::pair(&filtered, &filter_sets), std::pair(&smoothed, &smoother_sets)}) {
        const Set& expected = sets->at(static_cast<std::size_t>(k));
        expect_same_hull(estimate->hull(k), zs::interval_hull(expected));
        const double support = zs::support(expected, direction);
        EXPECT_NEAR(estimate->support(k, direction), support, 1e-7);
        EXPECT_NEAR(zs::support(estimate->set(k), direction), support, 1e-7);
      }
    }
  }
}

TEST(Agreement, LongLogsNestTruthInSmoothedInFiltered) {
  for (std::uint64_t seed = 100; seed < 106; ++seed) {
    SCOPED_TRACE(seed);
    const RandomLog log = random_log(3, 300, seed);
    const auto filtered = zs::filter(log.models, log.initial, log.y, log.u);
    const auto smoothed = zs::smooth(log.models, log.initial, log.y, log.u);
    ASSERT_EQ(filtered.status(), zs::Status::ok);
    ASSERT_EQ(smoothed.status(), zs::Status::ok);
    EXPECT_TRUE(holds(smoothed, log.x));
    EXPECT_LE((filtered.lower() - smoothed.lower()).maxCoeff(), 1e-8);
    EXPECT_LE((smoothed.upper() - filtered.upper()).maxCoeff(), 1e-8);
    expect_same_hull(smoothed.hull(299), filtered.hull(299));
    for (const Index k : {0, 47, 48, 170}) {
      expect_same_hull(smoothed.hull(k), zs::interval_hull(smoothed.set(k)));
      expect_same_hull(filtered.hull(k), zs::interval_hull(filtered.set(k)));
    }
  }
}

TEST(Agreement, WindowsWidenToRememberABias) {
  const auto [name, model, initial] = simulation::biased_sensor();
  const auto [x, y] = simulation::simulate(model, 200, 1);
  const auto smoothed = zs::smooth(model, initial, y);
  ASSERT_EQ(smoothed.status(), zs::Status::ok);
  EXPECT_TRUE(holds(smoothed, x));
  const zs::Interval<double> bias = zs::filter(model, initial, y).hull(199)[2];
  EXPECT_LE((smoothed.lower().col(2).array() - bias.lower).abs().maxCoeff(), 1e-9);
  EXPECT_LE((smoothed.upper().col(2).array() - bias.upper).abs().maxCoeff(), 1e-9);
}

// A fine sensor beside coarse noise makes the rows after k ill-conditioned once they are relaxed.
TEST(Agreement, EachFilteredHullIsTheLastSmoothedHullOfItsPrefix) {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    Model model = random_log(3, 1, 5 + 12 * seed).models[0];
    model.A *= 0.6;
    model.B = model.D = {};
    model.process_noise = cube(2, 1);
    model.measurement_noise = Set::box(VectorXd{{-0.1, -0.001}}, VectorXd{{0.1, 0.001}});
    const MatrixXd y = simulation::simulate(model, 60, seed).y;
    const auto filtered = zs::filter(model, Set::unbounded(3), y);
    for (Index k = 2; k < 60; k += 6) {
      expect_same_hull(filtered.hull(k),
                       zs::smooth(model, Set::unbounded(3), y.topRows(k + 1)).hull(k));
    }
  }
}

}  // namespace
}  // namespace estimation_tests
