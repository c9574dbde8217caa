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

/// Like that, but with noise that lies to one side of zero, and perhaps no readings at first. With
/// `is_violent`, a state may grow 40-fold in a step.
zs::detail::Problem<double> lopsided_problem(unsigned seed, bool is_violent = false) {
  std::mt19937 random(seed);
  const auto below = [&](unsigned limit) { return static_cast<double>(random() % limit); };
  const auto pick = [&](std::initializer_list<double> values) {
    return values.begin()[random() % values.size()];
  };
  const auto steps = static_cast<Index>(40 + below(60));
  Model model{.A = MatrixXd(2, 2),
              .B = MatrixXd::Identity(2, 2),
              .E = MatrixXd(2, static_cast<Index>(1 + below(2))),
              .C = MatrixXd(1, 2),
              .process_noise = cube(1, 1),
              .measurement_noise = cube(1, 1)};
  for (Index e = 0; e < 4; ++e) {
    model.A(e / 2, e % 2) = e % 3 == 0 ? pick({1, 1.25, -1.5, 3, 0.5, is_violent ? 40.0 : 2.0})
                                       : pick({0, 0, 0.25, -0.25, 0.5, -1});
  }
  model.A(0, 1) = pick({0.25, 1});
  for (double& entry : model.E.reshaped()) entry = pick({0, 1, -1, 0.5, 2});
  for (double& entry : model.C.reshaped()) entry = pick({0, 1, -1, 2});
  model.E(1, 0) = model.C(0, 0) = 1;
  const double unit = is_violent ? pick({1, 1024, 1048576}) : 1;
  MatrixXd w(model.E.cols(), 2);  // The lower ends, and the widths.
  for (Index i = 0; i < w.rows(); ++i) {
    w(i, 0) = unit * pick({-1, 0, 0.25});
    w(i, 1) = unit * pick({0.125, 1, 4});
  }
  const MatrixXd v{{pick({-1, 0, -4}), pick({0.25, 1, 4})}};
  const MatrixXd start{{-1, 4}, {-1, 4}};
  const auto box = [](const MatrixXd& a) { return Set::box(a.col(0), a.col(0) + a.col(1)); };
  model.process_noise = box(w);
  model.measurement_noise = box(v);
  const double at_end = pick({0, 50, 100});
  const double lost = pick({0, 10, 30});
  const auto silent = static_cast<Index>(pick({0, 0, 5, 30}));
  const auto within = [&](const MatrixXd& a) {
    VectorXd point = a.col(0);
    for (Index i = 0; i < a.rows(); ++i) {
      point(i) += a(i, 1) * (below(100) < at_end ? below(2) : (1 + below(15)) / 16);
    }
    return point;
  };
  MatrixXd y(steps, 1);
  MatrixXd u(steps, 2);
  VectorXd x = within(start);
  for (Index k = 0; k < steps; ++k) {
    y.row(k) = model.C * x + within(v);
    if (k < silent || below(100) < lost) y(k, 0) = missing;
    u.row(k) = -(model.A * x).transpose();
    x = model.E * within(w);
  }
  return zs::detail::make_problem<double>(zs::detail::to_models(model), box(start), y, u);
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

TEST(HonestGap, SeesADriftInTheFirstSweep) {
  for (const unsigned seed : {0U, 82U, 200U, 361U, 567U}) {
    for (const Horizon horizon : {Horizon::filter, Horizon::smoother}) {
      const auto [gap, excess] = windows_against_polygons(lopsided_problem(seed), horizon);
      EXPECT_LE(excess, gap + 1e-8) << "seed " << seed;
    }
  }
}

TEST(HonestGap, DoesNotTrustAReferenceThatWasClampedOffItsEquations) {
  const auto [gap, excess] = windows_against_polygons(lopsided_problem(534), Horizon::smoother);
  EXPECT_LE(excess, gap + 1e-8);
}

// The filtered set is 1e48 wide before the first reading. The ends are from rational polygons.
TEST(HonestGap, PolygonsDoNotForgiveTheLastBitsOfAnEnormousFilteredSet) {
  const auto found =
      zs::detail::bound_problem<double>(lopsided_problem(85, true), Horizon::smoother, {});
  EXPECT_NEAR(found.lower(17, 1), 0.031332769830715285, 1e-9);
  EXPECT_NEAR(found.upper(17, 1), 0.09398286105298234, 1e-9);
}

}  // namespace
}  // namespace estimation_tests
