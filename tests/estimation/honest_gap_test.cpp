// The window engine's status, where the dynamics or the readings magnify its rounding errors.
#include <gtest/gtest.h>

#include <initializer_list>
#include <random>

#include "estimation/random_log.hpp"

namespace estimation_tests {
namespace {

using zs::detail::Horizon;

/// Two unstable states that the input holds near zero. Every number is exact in binary. Noise at
/// the ends of its range makes reading after reading only just touch the set.
zs::detail::Problem<double> unstable_problem(unsigned seed, bool always_touches = false) {
  std::mt19937 random(seed);
  const auto pick = [&](std::initializer_list<double> values) {
    return values.begin()[random() % values.size()];
  };
  const auto happens = [&](double percent) {
    return static_cast<double>(random() % 100) < percent;
  };
  const auto steps = static_cast<Index>(40 + random() % 30);
  const Model model{.A = MatrixXd{{pick({1, 1.25, -1.5, 3}), pick({0.25, 1})},
                                  {pick({0, 0, 0.5, -1}), pick({1, 1.25, -1.5, 3})}},
                    .B = MatrixXd::Identity(2, 2),
                    .E = MatrixXd{{pick({-1, 0, 1, 2})}, {1}},
                    .C = MatrixXd{{1, pick({-1, 0, 1, 2})}},
                    .process_noise = cube(1, 1),
                    .measurement_noise = cube(1, pick({0.25, 1, 2}))};
  const double accuracy = zs::interval_hull(model.measurement_noise).upper()(0);
  const double at_end = std::max(pick({0, 50, 100}), always_touches ? 100.0 : 0.0);
  const double lost = pick({0, 10, 30});
  const auto noise = [&] {
    return happens(at_end) ? pick({-1, 1}) : (static_cast<double>(random() % 15) - 7) / 8;
  };
  MatrixXd y(steps, 1);
  MatrixXd u(steps, 2);
  VectorXd x{{noise(), noise()}};
  for (Index k = 0; k < steps; ++k) {
    y(k, 0) = model.C.row(0).dot(x) + accuracy * noise();
    if (happens(lost)) y(k, 0) = missing;
    u.row(k) = -(model.A * x).transpose();
    x = model.E * noise();
  }
  return zs::detail::make_problem<double>(zs::detail::to_models(model), cube(2, 2), y, u);
}

struct Comparison {
  double gap = 0;     ///< As the windows report it.
  double excess = 0;  ///< Of their hulls over those of the polygons, as a share of the width.
};

Comparison windows_against_polygons(const zs::detail::Problem<double>& problem, Horizon horizon) {
  const auto exact = zs::detail::bound_problem<double>(problem, horizon, {});
  EXPECT_LE(exact.gap, 1e-9);
  const auto found =
      zs::detail::bound_problem<double>(problem, horizon, {}, zs::detail::Method::simplex);
  const MatrixXd excess = (found.upper - exact.upper).cwiseMax(exact.lower - found.lower);
  return {found.gap, ((excess.array() - 1e-9) / (found.upper - found.lower).array()).maxCoeff()};
}

TEST(HonestGap, FilterIsTightThoughItsDroppedRowsRunAway) {
  for (const unsigned seed : {603U, 718U, 831U, 1203U, 1402U, 1462U}) {
    const auto [gap, excess] = windows_against_polygons(unstable_problem(seed), Horizon::filter);
    EXPECT_LE(gap, 1e-9) << "seed " << seed;
    EXPECT_LE(excess, 1e-9) << "seed " << seed;
  }
}

// The set of one step is a point, and the reference trajectory passes it at a distance of 1e-6.
TEST(HonestGap, DoesNotTakeTheReferenceAsAttained) {
  const auto [gap, excess] = windows_against_polygons(unstable_problem(709), Horizon::smoother);
  EXPECT_LE(excess, gap + 1e-9);
}

TEST(HonestGap, DoesNotTakeAPointThatHasDriftedAsAttained) {
  const auto [gap, excess] =
      windows_against_polygons(unstable_problem(2446, true), Horizon::filter);
  EXPECT_LE(excess, gap + 1e-9);
}

}  // namespace
}  // namespace estimation_tests
