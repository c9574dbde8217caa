// The scalar estimators against a fine grid of trajectories, and against the linear estimators.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>
#include <random>
#include <vector>

#include "scalar/checks.hpp"
#include "zonosmooth/estimation/linear.hpp"

namespace zonosmooth::scalar_test {
namespace {

struct GridSystem {
  const char* name;
  std::function<double(double)> dynamics;
  std::vector<double> dynamics_turns;
  std::function<double(double)> measurement;
  std::vector<double> measurement_turns;
};

constexpr Interval<double> grid_range{-2, 2};
constexpr Interval<double> grid_process_noise{-0.05, 0.1};
constexpr Interval<double> grid_measurement_noise{-0.3, 0.2};
constexpr int grid_points = 2001;
constexpr double grid_spacing = 4.0 / (grid_points - 1);

double grid_point(int i) {
  return grid_range.lower + i * grid_spacing;
}

/// Entry (i, k) says whether a trajectory of grid points passes through point i at step k, when
/// the noises may exceed their bounds by `excess`.
Eigen::ArrayXX<bool> visited_points(const GridSystem& system, const VectorXd& y, double excess) {
  const auto allows = [&](const Interval<double>& range, double noise) {
    return range.lower - excess <= noise && noise <= range.upper + excess;
  };
  VectorXd images(grid_points);
  for (int i = 0; i < grid_points; ++i) images(i) = system.dynamics(grid_point(i));
  Eigen::ArrayXX<bool> alive(grid_points, y.size());
  const auto keep_linked = [&](Index k, Index other) {
    for (int i = 0; i < grid_points; ++i) {
      bool linked = false;
      for (int j = 0; j < grid_points && alive(i, k) && !linked; ++j) {
        const double w = other > k ? grid_point(j) - images(i) : grid_point(i) - images(j);
        linked = allows(grid_process_noise, w) && alive(j, other);
      }
      alive(i, k) = linked;
    }
  };
  for (Index k = 0; k < y.size(); ++k) {
    for (int i = 0; i < grid_points; ++i) {
      alive(i, k) = std::isnan(y(k)) ||
                    allows(grid_measurement_noise, y(k) - system.measurement(grid_point(i)));
    }
    if (k > 0) keep_linked(k, k - 1);
  }
  for (Index k = y.size() - 2; k >= 0; --k) keep_linked(k, k + 1);
  return alive;
}

TEST(Independent, LiesBetweenTwoGridsOfTrajectories) {
  constexpr double pi = std::numbers::pi;
  const auto same = [](double x) { return x; };
  const std::vector<GridSystem> systems{
      {"rising", [](double x) { return 1.5 * std::tanh(x); }, {}, same, {}},
      {"falling",
       [](double x) { return -std::atan(2 * x); },
       {},
       [](double x) { return std::exp(-x / 2); },
       {}},
      {"quadratic", [](double x) { return 1 - 0.7 * x * x; }, {0}, same, {}},
      {"both turn",
       [](double x) { return std::sin(3 * x); },
       {-pi / 2, -pi / 6, pi / 6, pi / 2},
       [](double x) { return std::abs(x); },
       {0}}};
  std::mt19937_64 random(1);
  for (std::size_t run = 0; run < 5 * systems.size(); ++run) {
    const GridSystem& system = systems[run % systems.size()];
    SCOPED_TRACE(system.name);
    VectorXd y(7);
    double x = uniform(random, -1, 1);
    for (double& reading : y) {
      reading = random() % 4 == 0 ? missing : system.measurement(x) + uniform(random, -0.28, 0.18);
      x = system.dynamics(x) + uniform(random, -0.04, 0.09);
    }
    const Model model{
        .dynamics = {.value = system.dynamics, .turning_points = system.dynamics_turns},
        .measurement = {.value = system.measurement, .turning_points = system.measurement_turns},
        .process_noise = grid_process_noise,
        .measurement_noise = grid_measurement_noise,
        .state_constraint = grid_range};
    const auto smoothed = smooth(model, {}, y);
    ASSERT_EQ(smoothed.status(), Status::ok);

    // Slopes are at most 3, so rounding a trajectory to the grid moves its noises by 2 spacings.
    const auto inner = visited_points(system, y, 0);
    const auto outer = visited_points(system, y, 2 * grid_spacing);
    ASSERT_TRUE(inner.any());
    for (Index k = 0; k < y.size(); ++k) {
      const IntervalUnion<double> set = smoothed.set(k);
      for (int i = 0; i < grid_points; ++i) {
        ASSERT_TRUE(contains(set, grid_point(i)) ? outer(i, k) : !inner(i, k))
            << "x[" << k << "] = " << grid_point(i);
      }
    }
  }
}

TEST(Independent, AgreesWithTheLinearEstimators) {
  const auto as_set = [](const Interval<double>& range) {
    return ConstrainedZonotope<double>::box(VectorXd{{range.lower}}, VectorXd{{range.upper}});
  };
  std::mt19937_64 random(2);
  int inconsistent = 0;
  for (int run = 0; run < 100; ++run) {
    SCOPED_TRACE(run);
    const double a = uniform(random, -1.3, 1.3);
    const double c = uniform(random, 0.5, 2) * (run % 2 == 0 ? 1 : -1);
    const Model scalar{.dynamics = {.value = [=](double x) { return a * x; }},
                       .measurement = {.value = [=](double x) { return c * x; }},
                       .process_noise = {-0.25, 0.75},
                       .measurement_noise = {1, 3}};
    const LinearModel<double> linear{.A = Eigen::MatrixXd{{a}},
                                     .C = Eigen::MatrixXd{{c}},
                                     .process_noise = as_set(scalar.process_noise),
                                     .measurement_noise = as_set(scalar.measurement_noise)};
    const Interval<double> initial = run % 3 == 0 ? Interval<double>{} : Interval<double>{-1, 1};
    VectorXd y(20);
    double x = uniform(random, -1, 1);
    for (double& reading : y) {
      reading = random() % 4 == 0 ? missing : c * x + uniform(random, 1, 3);
      x = a * x + uniform(random, -0.25, 0.75);
    }
    if (run % 5 == 0) y(12) += 5;

    const auto compare = [&](const ScalarEstimate<double>& ours, const Estimate<double>& theirs) {
      ASSERT_EQ(ours.status(), theirs.status());
      ASSERT_EQ(ours.inconsistent_step(), theirs.inconsistent_step());
      inconsistent += ours.status() == Status::inconsistent ? 1 : 0;
      const auto is_close = [](double p, double q) {
        return p == q || std::abs(p - q) <= 1e-8 * (1 + std::min(std::abs(p), std::abs(q)));
      };
      for (Index k = 0; k < y.size(); ++k) {
        ASSERT_PRED2(is_close, ours.lower()(k), theirs.lower()(k, 0));
        ASSERT_PRED2(is_close, ours.upper()(k), theirs.upper()(k, 0));
      }
    };
    compare(filter(scalar, initial, y), filter(linear, as_set(initial), y));
    compare(smooth(scalar, initial, y), smooth(linear, as_set(initial), y));
  }
  EXPECT_GT(inconsistent, 10);
}

}  // namespace
}  // namespace zonosmooth::scalar_test
