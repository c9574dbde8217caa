// Logs whose bounds can be found by hand, and the engine's own promises.
#include <gtest/gtest.h>

#include <vector>

#include "drawn_log.hpp"
#include "zonosmooth/estimation/stream.hpp"

namespace polytope_tests {
namespace {

namespace polytope = zs::detail::polytope;
constexpr std::array modes{Mode::fast, Mode::exact};

/// A delay line with sums: x[i] gains x[i + 1], the last gains |w| <= push, and x[0] is read.
Model integrators(int n, double push, double error) {
  MatrixXd A = MatrixXd::Identity(n, n);
  A.diagonal(1).setOnes();
  return {.A = A,
          .E = VectorXd::Unit(n, n - 1),
          .C = VectorXd::Unit(n, 0).transpose(),
          .process_noise = ball(1, push),
          .measurement_noise = ball(1, error)};
}

/// Uniform noise, and no input.
DrawnLog simulate(const Model& model, VectorXd x, int steps) {
  std::mt19937_64 random(7);
  const auto draw = [&](const Set& box) {
    VectorXd factors(box.generator_count());
    for (int j = 0; j < factors.size(); ++j) {
      const double share = static_cast<double>(random() >> 11) * 0x1p-52 - 1;
      factors(j) = 0.999 * share * box.factor_bounds().upper()(j);
    }
    return VectorXd(box.G() * factors);
  };
  DrawnLog log{
      {model}, ball(x.size(), 5), MatrixXd(steps, model.C.rows()), {}, MatrixXd(steps, x.size())};
  for (int k = 0; k < steps; ++k) {
    log.truth.row(k) = x;
    log.y.row(k) = model.C * x + draw(model.measurement_noise);
    x = model.A * x + model.E * draw(model.process_noise);
  }
  return log;
}

/// A position, and a speed that is read with a constant bias.
DrawnLog biased_speed(int steps) {
  const Model model{.A = MatrixXd{{1, 0.1, 0}, {0, 0.9, 0}, {0, 0, 1}},
                    .E = MatrixXd{{0.05}, {1}, {0}},
                    .C = MatrixXd{{1, 0, 0}, {0, 1, 1}},
                    .process_noise = ball(1, 0.2),
                    .measurement_noise = ball(2, 0.1)};
  return simulate(model, VectorXd{{1, 0, 0}}, steps);
}

void expect_step(const std::optional<Bounds>& bounds, int k,
                 const std::vector<zs::Interval<double>>& exact) {
  ASSERT_TRUE(bounds && !bounds->conflict);
  for (int j = k * static_cast<int>(exact.size()); const zs::Interval<double>& range : exact) {
    const zs::Interval<double> hull = bounds->hulls[j++];
    EXPECT_TRUE(hull.lower <= range.lower && hull.lower >= range.lower - 1e-6)
        << j << ": " << hull.lower;
    EXPECT_TRUE(hull.upper >= range.upper && hull.upper <= range.upper + 1e-6)
        << j << ": " << hull.upper;
  }
}

// The start is y0, y1 - y0 and y2 - 2 y1 + y0, each reading being off by up to a half.
TEST(PolytopesByHand, ResolveAnUnknownStartByDifferences) {
  const DrawnLog log{{integrators(3, 1, 0.5)}, Set::unbounded(3), MatrixXd{{0}, {1}, {4}}};
  for (const Mode mode : modes) {
    expect_step(log.by_polytopes(Horizon::smoother, mode), 0, {{-0.5, 0.5}, {0, 2}, {0, 4}});
    const std::optional<Bounds> filtered = log.by_polytopes(Horizon::filter, mode);
    expect_step(filtered, 1, {{0.5, 1.5}, {-inf, inf}, {-inf, inf}});
    expect_step(filtered, 2, {{3.5, 4.5}, {1, 9}, {-2, 6}});
  }
}

TEST(PolytopesByHand, GrowFromAKnownStartThroughFlatSets) {
  const DrawnLog log{{integrators(3, 1, 0.5)}, ball(3, 0), MatrixXd{{0}, {0}, {0}, {1}}};
  expect_step(log.by_polytopes(Horizon::filter, Mode::fast), 2, {{0, 0}, {-1, 1}, {-2, 2}});
  expect_step(log.by_polytopes(Horizon::smoother, Mode::fast), 2, {{0, 0}, {0.5, 1}, {-0.5, 2}});
}

TEST(PolytopesByHand, LeaveOpenOnlyTheStateThatIsNeverSeen) {
  DrawnLog log{{integrators(3, 1, 0.5)}, Set::unbounded(3), MatrixXd{{0}, {2}}};
  log.models[0].C = MatrixXd{{0, 1, 0}};
  expect_step(log.by_polytopes(Horizon::smoother, Mode::fast), 1,
              {{-inf, inf}, {1.5, 2.5}, {0, 4}});
}

TEST(PolytopesByHand, ShrinkToAPointUnderAnExactSensor) {
  const DrawnLog log{{integrators(4, 1, 0)}, ball(4, 8), MatrixXd{{0}, {1}, {4}, {10}}};
  expect_step(log.by_polytopes(Horizon::smoother, Mode::fast), 0, {{0, 0}, {1, 1}, {2, 2}, {1, 1}});
}

TEST(PolytopesByHand, PassThroughASingularMatrix) {
  DrawnLog log{{integrators(3, 0, 0.5)}, ball(3, 1), MatrixXd{{missing}, {3}}};
  log.models[0].A = MatrixXd{{1, 1, 1}, {2, 2, 2}, {0, 0, 1}};
  const std::optional<Bounds> bounds = log.by_polytopes(Horizon::smoother, Mode::fast);
  expect_step(bounds, 0, {{0.5, 1}, {0.5, 1}, {0.5, 1}});
  expect_step(bounds, 1, {{2.5, 3}, {5, 6}, {0.5, 1}});
}

TEST(PolytopeEngine, GivesTheStepOfAConflict) {
  DrawnLog log = biased_speed(60);
  log.y(40, 0) += 2;
  for (const Horizon horizon : horizons) {
    for (const Mode mode : modes) {
      const std::optional<Bounds> bounds = log.by_polytopes(horizon, mode);
      ASSERT_TRUE(bounds && bounds->conflict);
      EXPECT_EQ(bounds->conflict->step, 40);
      EXPECT_EQ(bounds->hulls[3 * 40].upper, inf);
    }
  }
  log = simulate(integrators(4, 0.01, 0.1), VectorXd::Zero(4), 30);
  log.y(20, 0) += 100;
  const std::optional<Bounds> bounds = log.by_polytopes(Horizon::smoother, Mode::fast);
  ASSERT_TRUE(bounds && bounds->conflict);
  EXPECT_EQ(bounds->conflict->step, 20);
}

TEST(PolytopeEngine, AcceptsDecimalsAtTheSensorsLimit) {
  // Only the parabola 0.1 k^2 fits, with every error at its bound.
  const DrawnLog log{
      {integrators(3, 0, 0.1)}, ball(3, 5), MatrixXd{{0.1}, {0}, {0.5}, {0.8}, {1.7}}};
  const std::optional<Bounds> bounds = log.by_polytopes(Horizon::smoother, Mode::fast);
  ASSERT_TRUE(bounds && !bounds->conflict);
  EXPECT_NEAR(bounds->hulls[2].lower, 0.2, 1e-9);
  EXPECT_NEAR(bounds->hulls[2].upper, 0.2, 1e-9);
}

TEST(PolytopeEngine, StandsBackFromWhatItCannotBound) {
  DrawnLog log = biased_speed(10);
  log.models[0].F = MatrixXd{{1, 1}, {0, 1}};
  EXPECT_FALSE(log.by_polytopes(Horizon::filter, Mode::fast));
  log = biased_speed(10);
  log.initial = Set::unbounded(3);
  log.y.bottomRows(9).setConstant(missing);
  EXPECT_FALSE(log.by_polytopes(Horizon::filter, Mode::fast));
}

// Rounding once tilted the faces along the bias until they split into hundreds, and the margins
// that they gathered passed the tolerance.
TEST(PolytopeEngine, KeepsTheGapOfAConstantBiasOnALongLog) {
  const DrawnLog log = biased_speed(12'000);
  const std::optional<Bounds> bounds = log.by_polytopes(Horizon::smoother, Mode::fast);
  ASSERT_TRUE(bounds);
  EXPECT_LE(bounds->gap, 1e-10);
  EXPECT_EQ(log.misses(*bounds), 0);
}

TEST(PolytopeEngine, GivesUpEarlyWhereFacetsMultiply) {
  DrawnLog log = simulate(integrators(3, 1e-9, 1), VectorXd::Zero(3), 2000);
  log.models[0].E = MatrixXd::Identity(3, 3);
  log.models[0].process_noise = ball(3, 1e-4);
  auto request = log.asking(Horizon::smoother, Mode::exact);
  double reached = 0;
  request.progress = [&](double share) {
    reached = share;
    return true;
  };
  EXPECT_FALSE(zs::detail::bound_by_exact_polytopes(log.block(), log.data(), request));
  EXPECT_LT(reached, 0.05);
}

// Three noises make so many deep facets that they alone could fill the cap.
TEST(PolytopeEngine, KeepsTheNewestReadingsUnderTheCap) {
  const Model model{.A = MatrixXd{{-0.39, -0.65, -0.12, 0.21},
                                  {0.56, 0.05, -0.27, -0.38},
                                  {0.37, 0.8, 0.13, -0.6},
                                  {-0.47, 0.78, 0.1, -0.85}},
                    .E = MatrixXd{{0.41, 0.83, -1.64},
                                  {-0.26, -0.98, -0.17},
                                  {-1.29, 0.02, -0.04},
                                  {-0.3, -1.05, -0.4}},
                    .C = MatrixXd{{-0.08, -1.16, -0.63, -0.49}, {-0.71, 0.55, -0.06, -0.59}},
                    .process_noise = ball(3, 1),
                    .measurement_noise = ball(2, 1)};
  const DrawnLog log = simulate(model, VectorXd::Zero(4), 100);
  const std::optional<Bounds> bounds = log.by_polytopes(Horizon::smoother, Mode::fast);
  ASSERT_TRUE(bounds && !bounds->conflict);
  const Comparison found = compare(log, *bounds, log.by_windows(Horizon::smoother), 0);
  EXPECT_LT(found.inside, 1e-7);
  EXPECT_LT(found.width, 1.05);
}

TEST(PolytopeEngine, StopsWhenAsked) {
  const DrawnLog log = biased_speed(600);
  auto request = log.asking(Horizon::smoother, Mode::exact);
  request.progress = [](double share) { return share < 0.6; };
  const auto bounds = zs::detail::bound_by_exact_polytopes(log.block(), log.data(), request);
  ASSERT_TRUE(bounds && bounds->is_cancelled);
  EXPECT_EQ(log.misses(*bounds), 0);
  EXPECT_EQ(bounds->hulls[0].upper, inf);
}

TEST(PolytopeEngine, GivesTheSameBoundsFromCheckpoints) {
  const DrawnLog log = biased_speed(1000);
  const auto lp = log.block();
  const auto data = log.data();
  const auto request = log.asking(Horizon::smoother, Mode::fast);
  polytope::StageRows<double> rows(lp, data);
  polytope::ExactStepper<double> exact(rows, 100);
  polytope::CappedStepper<double> capped(rows);
  for (polytope::Stepper<double>* stepper :
       std::array<polytope::Stepper<double>*, 2>{&exact, &capped}) {
    const auto held = polytope::TwoPasses<double>(rows, request, *stepper, stepper == &exact).run();
    const auto replayed =
        polytope::TwoPasses<double>(rows, request, *stepper, stepper == &exact, 1).run();
    ASSERT_TRUE(held && replayed);
    EXPECT_TRUE(std::ranges::equal(held->hulls, replayed->hulls));
  }
}

/// The first case above, in another type and scaled by a tenth.
template <class Scalar>
void expect_differences(double room) {
  using Matrix = zs::Matrix<Scalar>;
  using Zonotope = zs::ConstrainedZonotope<Scalar>;
  const zs::Vector<Scalar> error = zs::Vector<Scalar>::Constant(1, static_cast<Scalar>(0.05L));
  const std::vector<zs::LinearModel<Scalar>> models{
      {.A = Matrix{{1, 1, 0}, {0, 1, 1}, {0, 0, 1}},
       .E = Matrix{{0}, {0}, {1}},
       .C = Matrix{{1, 0, 0}},
       .process_noise = Zonotope::box(-error, error),
       .measurement_noise = Zonotope::box(-error, error)}};
  const Matrix y{{0}, {static_cast<Scalar>(0.1L)}, {static_cast<Scalar>(0.4L)}};
  const auto problem =
      zs::detail::make_problem<Scalar>({models}, Zonotope::unbounded(3), y, Matrix());
  using Real = zs::detail::Working<Scalar>;
  zs::detail::Request<Real> request{.steps = 3, .tolerance = static_cast<Real>(room)};
  request.is_wanted.fill(3, 1);
  polytope::StageRows<Real> rows(problem.blocks[0], problem.log);
  polytope::ExactStepper<Real> exact(rows, 100);
  polytope::CappedStepper<Real> capped(rows);
  for (polytope::Stepper<Real>* stepper :
       std::array<polytope::Stepper<Real>*, 2>{&exact, &capped}) {
    const auto bounds = polytope::TwoPasses<Real>(rows, request, *stepper, stepper == &exact).run();
    ASSERT_TRUE(bounds);
    const zs::Interval<Real> hull = bounds->hulls[2];
    EXPECT_TRUE(hull.lower <= 0 && hull.lower > -room) << hull.lower;
    EXPECT_TRUE(hull.upper >= 0.4L && hull.upper < 0.4L + room) << hull.upper - 0.4L;
  }
}

TEST(PolytopeEngine, WorksToThePrecisionOfEachType) {
  expect_differences<float>(1e-6);
  expect_differences<double>(1e-12);
  expect_differences<long double>(4096 * static_cast<double>(zs::detail::epsilon<long double>));
}

TEST(PolytopeStream, HoldsTheExactBoundsAndSurvivesARefusal) {
  constexpr int steps = 130;
  constexpr int lag = 5;
  for (const Family family : {Family::plain, Family::slow, Family::unknown_start}) {
    const int n = family == Family::slow ? 4 : 3;
    DrawnLog log = LogDrawer(family, n, 3).draw(steps);
    zs::Stream<double> stream(log.models[0], log.initial, lag, {.fast = true});
    for (int k = 0; k < steps; ++k) {
      const VectorXd u = log.u.row(k);
      if (k % 50 == 49) {
        ASSERT_EQ(stream.push(VectorXd::Constant(log.y.cols(), 1e3), u), zs::Status::inconsistent);
      }
      ASSERT_EQ(stream.push(log.y.row(k).transpose(), u), zs::Status::ok);
    }
    ASSERT_GT(stream.oldest_step(), 0);
    const std::vector<zs::StepBounds<double>> rest = stream.flush();
    const Bounds exact = log.by_windows(Horizon::smoother);
    for (const zs::StepBounds<double>& found : {*stream.smoothed(), *stream.filtered(), rest[1]}) {
      for (int i = 0; i < n; ++i) {
        const auto [lower, upper] = exact.hulls[static_cast<int>(found.step) * n + i];
        const double width = upper - lower;
        EXPECT_LE(found.hull.lower()(i), lower + 1e-8 * width);
        EXPECT_GE(found.hull.upper()(i), upper - 1e-8 * width);
        EXPECT_LT(found.hull.upper()(i) - found.hull.lower()(i), 1.2 * width);
      }
    }
  }
}

}  // namespace
}  // namespace polytope_tests
