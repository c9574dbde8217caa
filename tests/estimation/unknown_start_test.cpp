// Unknown starts that a gap parts from their readings, and the proof of infinite bounds.
#include <gtest/gtest.h>

#include "estimation/random_log.hpp"

namespace estimation_tests {
namespace {

/// Three modes that the sensor adds up, with no process noise.
Model decaying_modes(double fastest) {
  return {.A = VectorXd{{0.875, 0.5, fastest}}.asDiagonal(),
          .C = MatrixXd{{1, 1, 1}},
          .process_noise = cube(3, 0),
          .measurement_noise = cube(1, 1)};
}

/// Zero at step 0 and at the last `late` steps.
MatrixXd readings_around_gap(Index steps, Index late) {
  MatrixXd y = MatrixXd::Constant(steps, 1, missing);
  y(0, 0) = 0;
  y.bottomRows(late).setZero();
  return y;
}

// The three readings are V x[0] for a square V, so |x[0]| reaches the row sums of |inverse(V)|. To
// within 2^-100 the fastest mode is gone at steps 100 and 101, which leaves two equations in
// a = x_0[100] and b = x_1[100]: |a + b| <= 1 and |7 a / 8 + b / 2| <= 1, so |a| <= 4 and |b| <= 5.
TEST(UnknownStart, IsBoundedExactlyAcrossAGap) {
  const MatrixXd y = readings_around_gap(102, 2);
  const auto smoothed = zs::smooth(decaying_modes(0.25), Set::unbounded(3), y);
  EXPECT_EQ(smoothed.status(), zs::Status::ok);
  for (const int k : {0, 50, 100}) {
    EXPECT_NEAR(smoothed.upper()(k, 0) / (4 * std::pow(0.875, k - 100)), 1, 1e-8);
    EXPECT_NEAR(smoothed.upper()(k, 1) / (5 * std::pow(0.5, k - 100)), 1, 1e-8);
  }
  EXPECT_NEAR(smoothed.upper()(0, 2) / std::ldexp(5, 100), 1, 1e-8);
  const auto filtered = zs::filter(decaying_modes(0.25), Set::unbounded(3), y);
  EXPECT_EQ(filtered.status(), zs::Status::ok);
  EXPECT_TRUE(filtered.upper().topRows(101).array().isInf().all());
  EXPECT_NEAR(filtered.upper()(101, 0), 3.5, 1e-8);
  EXPECT_NEAR(filtered.upper()(101, 1), 2.5, 1e-8);
}

zs::detail::Bounds<double> by_windows(const Model& model, const MatrixXd& y,
                                      zs::detail::Horizon horizon) {
  using namespace zs::detail;
  const auto problem = make_problem<double>(to_models(model), Set::unbounded(model.A.rows()), y,
                                            MatrixXd(y.rows(), 0));
  return bound_problem<double>(problem, horizon, {}, Method::simplex);
}

// Traced back over the gap, the slower modes fall below the rounding of the fastest. At the last
// step x_0 is the combination 0.875^2 (y[2] - 0.75 y[1] + 0.125 y[0]) / (0.375 * 0.625).
TEST(UnknownStart, KeepsTheScaleOfAModeThatAFasterOneDwarfs) {
  for (const Index steps : {50, 90}) {
    MatrixXd y = readings_around_gap(steps, 3);
    y(0, 0) = missing;
    for (const auto horizon : {zs::detail::Horizon::filter, zs::detail::Horizon::smoother}) {
      const auto bounds = by_windows(decaying_modes(0.25), y, horizon);
      EXPECT_LE(bounds.gap, 1e-9);
      EXPECT_NEAR(bounds.upper(steps - 1, 0), 6.125, 1e-8);
    }
  }
}

// The modes z decay by 7/8, 1/4, 1/8 and 1/64, and the first reading holds the last of them. At the
// first late step, the other three readings give z_0 = (y[2] - 3 y[1] / 8 + y[0] / 32) / (15 / 32)
// and z_1 = -(y[2] - y[1] + 7 y[0] / 64) / (5 / 64), so |z_0| <= 3 and |z_1| <= 27.
TEST(UnknownStart, IsExactWhereStatesDifferByScoresOfDigits) {
  const MatrixXd identity = MatrixXd::Identity(4, 4);
  const MatrixXd triangle{{1, 0, 0, 0}, {1, 1, 0, 0}, {-1, 2, 1, 0}, {2, 1, -16, 1}};
  const int late = 85;
  const MatrixXd y = readings_around_gap(late + 3, 3);
  for (const MatrixXd& to_states : {identity, triangle}) {
    const MatrixXd to_modes = to_states.triangularView<Eigen::UnitLower>().solve(identity);
    const Model model{
        .A = to_states * VectorXd{{0.875, 0.25, 0.125, 1.0 / 64}}.asDiagonal() * to_modes,
        .C = to_modes.colwise().sum(),
        .process_noise = cube(4, 0),
        .measurement_noise = cube(1, 1)};
    const auto smoothed = by_windows(model, y, zs::detail::Horizon::smoother);
    EXPECT_LE(smoothed.gap, 1e-9);
    for (const int k : {0, 20, 50}) {
      EXPECT_NEAR(smoothed.upper(k, 0) / (3 * std::pow(0.875, k - late)), 1, 1e-8);
      EXPECT_NEAR(smoothed.upper(k, 1) / (27 * std::pow(0.25, k - late)), 1, 1e-8);
    }
    const auto filtered = by_windows(model, y, zs::detail::Horizon::filter);
    EXPECT_LE(filtered.gap, 1e-9);
    EXPECT_NEAR(filtered.upper(late + 2, 0), 3 * 0.875 * 0.875, 1e-8);
  }
}

// A mode that flips at each step points the same way at every second one.
TEST(UnknownStart, TakesStepsThatPointTheSameWayTogether) {
  using namespace zs::detail;
  MatrixXd y = readings_around_gap(12, 3);
  y(0, 0) = missing;
  const auto problem = make_problem<double>(to_models(decaying_modes(-0.125)), Set::unbounded(3), y,
                                            MatrixXd(12, 0));
  const MultistageLp<double>& lp = problem.blocks[0];
  Array<int> steps;
  for (int k = 0; k < 6; ++k) steps.push_back(k);
  DiffuseStart<double>(lp, problem.log, 12, state_scales(lp)).arrange(steps, 2);
  EXPECT_EQ(std::vector(steps.begin(), steps.end()), (std::vector{0, 2, 4, 1, 3, 5}));
}

TEST(UnknownStart, IsProvedResolvedOnlyIfNoLineIsLeft) {
  using namespace zs::detail;
  const auto resolves = [](double fastest, Index late) {
    const auto problem = make_problem<double>(to_models(decaying_modes(fastest)), Set::unbounded(3),
                                              readings_around_gap(70, late), MatrixXd(70, 0));
    return resolves_start(problem.blocks[0], problem.log, 70);
  };
  EXPECT_TRUE(resolves(0.3, 2));
  EXPECT_FALSE(resolves(0.3, 1));
  EXPECT_FALSE(resolves(0.875, 9));  // Two equal modes are never told apart.
}

TEST(UnknownStart, RandomSystemsEndTightAndAsTheStreamDoes) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    SCOPED_TRACE(seed);
    const auto n = static_cast<Index>(3 + seed % 2);
    Model model = random_log(n, 1, 4 * seed * 3).models[0];
    model = {.A = model.A,
             .C = model.C,
             .process_noise = cube(n, 0.01),
             .measurement_noise = cube(1, 0.01)};
    model.A *= 0.9 / model.A.cwiseAbs().rowwise().sum().maxCoeff();
    MatrixXd y = simulation::simulate(model, 80, seed).y;
    y.middleRows(1, 68).setConstant(missing);
    EXPECT_EQ(zs::smooth(model, Set::unbounded(n), y).status(), zs::Status::ok);
    const auto filtered = zs::filter(model, Set::unbounded(n), y);
    EXPECT_EQ(filtered.status(), zs::Status::ok);
    zs::Stream<double> stream(model, Set::unbounded(n));
    for (Index k = 0; k < y.rows(); ++k)
      EXPECT_NE(stream.push(y.row(k).transpose()), zs::Status::inconsistent);
    const VectorXd ratio = stream.filtered()->hull.width().cwiseQuotient(filtered.hull(79).width());
    EXPECT_LT((ratio.array() - 1).abs().maxCoeff(), 1e-7);
  }
}

// The second mode was 2^2000 times as large at the start. Without the first reading, x_0 at the
// last step is the combination 0.875^2 (y[2] - 0.75 y[1] + 0.125 y[0]) / (0.375 * 0.625).
TEST(UnknownStart, IsLooseBeyondTheRangeOfDouble) {
  const auto result =
      zs::smooth(decaying_modes(0.25), Set::unbounded(3), readings_around_gap(2003, 3));
  EXPECT_EQ(result.status(), zs::Status::loose);
  EXPECT_EQ(result.upper()(0, 1), inf);
  EXPECT_NEAR(result.upper()(2002, 0), 6.125, 1e-8);
}

TEST(UnknownStart, WithOneFiniteEndIsNoWiderThanWithNone) {
  const Model model{.A = MatrixXd{{0.5, 0.25, 0}, {0.125, 0.5, -0.25}, {-0.25, 0.125, 0.25}},
                    .C = MatrixXd{{1, -1, 0.5}},
                    .process_noise = cube(3, 0.01),
                    .measurement_noise = cube(1, 0.01)};
  MatrixXd y = MatrixXd::Zero(80, 1);
  y.topRows(70).setConstant(missing);
  const Set above = Set::box(VectorXd::Constant(3, -10), VectorXd::Constant(3, inf));
  const auto half = zs::smooth(model, above, y);
  const auto free = zs::smooth(model, Set::unbounded(3), y);
  ASSERT_EQ(free.status(), zs::Status::ok);
  const MatrixXd allowed = 1e-8 * (free.upper() - free.lower());
  EXPECT_TRUE(((half.upper() - free.upper()).array() <= allowed.array()).all());
  EXPECT_TRUE(((free.lower() - half.lower()).array() <= allowed.array()).all());
  const auto boxed = zs::smooth(model, cube(3, 10), y);
  EXPECT_TRUE(((boxed.upper() - half.upper()).array() <= 1e-7).all());
  EXPECT_TRUE(((half.lower() - boxed.lower()).array() <= 1e-7).all());
}

// x_1 and x_2 can grow together only until 2^-50 of that, in the second row, is more than 2.
TEST(InfiniteBound, IsNotCalledExactOnAFalseRay) {
  const Model model{.A = MatrixXd::Identity(3, 3),
                    .C = MatrixXd{{0, 1, -1}, {0, 1, -1 - 0x1p-50}, {1, 1, -1}},
                    .process_noise = cube(3, 0),
                    .measurement_noise = cube(3, 1)};
  const auto result = zs::smooth(model, Set::unbounded(3), MatrixXd::Zero(1, 3));
  EXPECT_GE(result.upper()(0, 2), 0x1p51);
  EXPECT_TRUE(result.upper()(0, 2) < 0x1p52 || result.status() == zs::Status::loose);
}

TEST(InfiniteBound, IsExactAlongAOneSidedRay) {
  const Model model{.A = MatrixXd{{0.5, 0.125, 0}, {0, 0.5, 0.125}, {0, 0, 0.5}},
                    .C = MatrixXd{{0, 0, 1}},
                    .process_noise = Set::box(VectorXd{{0, 0, -1}}, VectorXd{{1, inf, 1}}),
                    .measurement_noise = cube(1, 1)};
  const auto result = zs::smooth(model, cube(3, 0), MatrixXd::Zero(40, 1));
  EXPECT_EQ(result.status(), zs::Status::ok);
  EXPECT_EQ(result.upper()(35, 1), inf);
  EXPECT_NEAR(result.lower()(35, 1), -0.25, 1e-9);  // -(1 + 1/2 + 1/4 + ...) / 8
}

TEST(InfiniteBound, BudgetShrinksOnceTheResultIsLoose) {
  zs::detail::Budget budget(10);
  zs::detail::Budget half = budget.part(0.5);
  half.spend(1000);
  EXPECT_FALSE(half.is_exhausted());
  for (int lost = 0; lost < 8; ++lost) half.lose();
  EXPECT_TRUE(half.is_exhausted());
  EXPECT_FALSE(budget.is_exhausted());
  budget.take_back(half);
  EXPECT_TRUE(budget.is_exhausted());
  EXPECT_TRUE(budget.part(1).is_exhausted());
}

// Zero readings fit the zero trajectory, and the noise has no lower end.
TEST(InfiniteBound, ThatTheBudgetLeavesDoesNotDependOnThreads) {
  const Model model{.A = MatrixXd{{-0.5, 1, 0.25, 0},
                                  {-0.25, -0.5, -1, 0.5},
                                  {-1, 0, 0.875, 0.25},
                                  {0, 0.25, 0.5, 0.25}},
                    .E = MatrixXd{{2}, {1}, {1}, {1}},
                    .C = MatrixXd{{1, 2, 1, 0}},
                    .process_noise = Set::box(VectorXd{{-inf}}, VectorXd{{1}}),
                    .measurement_noise = cube(1, 1)};
  MatrixXd y = MatrixXd::Zero(40, 1);
  for (Index k = 0; k < y.rows(); k += 3) y(k, 0) = missing;
  const auto alone = zs::smooth(model, cube(4, 1), y, {.threads = 1});
  const auto shared = zs::smooth(model, cube(4, 1), y, {.threads = 3});
  EXPECT_EQ(alone.status(), zs::Status::loose);
  EXPECT_LE(alone.lower().maxCoeff(), 0);
  EXPECT_GE(alone.upper().minCoeff(), 0);
  EXPECT_EQ(alone.lower(), shared.lower());
  EXPECT_EQ(alone.upper(), shared.upper());
}

TEST(Residue, ProvesZeroAndNonzeroOnly) {
  using Number = zs::detail::Residue<double>;
  const Number one(1);
  const Number third = Number::combination(Number(0.1), Number(0.3), {}, {});
  const Number none = Number::combination(third, one, Number(-0.3), Number(0.1));
  EXPECT_FALSE(none.is_proved_nonzero() || none.is_proved_zero());
  EXPECT_TRUE(Number::combination(third, one, Number(-(0.1 * 0.3)), one).is_proved_nonzero());
  EXPECT_TRUE(Number::combination(Number(0x1p-70), Number(3), Number(-1.5), Number(0x1p-69))
                  .is_proved_zero());
  EXPECT_FALSE(Number::combination(Number(0x1p-70), Number(3), Number(-1.5), Number(0x1p-69))
                   .is_proved_nonzero());
}

}  // namespace
}  // namespace estimation_tests
