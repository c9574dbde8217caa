// The paper's recursions, against values worked by hand and against one program over trajectories.
#include "zonosmooth/estimation/recursions.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <cstddef>
#include <vector>

#include "sets/set_checks.hpp"

namespace zonosmooth::set_checks {
namespace {

template <class Scalar>
class Recursions : public testing::Test {};
TYPED_TEST_SUITE(Recursions, Scalars);

/// x' = x + w with w in [1, 3], and y = x + v with v in [0, 1].
template <class Scalar = double>
LinearModel<Scalar> lopsided_walk() {
  return {.A = mat<Scalar>({{1}}),
          .C = mat<Scalar>({{1}}),
          .process_noise = box<Scalar>({1}, {3}),
          .measurement_noise = box<Scalar>({0}, {1})};
}

TYPED_TEST(Recursions, LopsidedNoiseIsSubtracted) {
  using S = TypeParam;
  const auto sets = recursive_smooth(lopsided_walk<S>(), box<S>({-10}, {10}), mat<S>({{NAN}, {5}}));
  ASSERT_EQ(sets.size(), 2U);
  EXPECT_TRUE(has_hull(sets[1], {4}, {5}));
  EXPECT_TRUE(has_hull(sets[0], {1}, {4}));  // The printed sign gives [5, 8].
}

TYPED_TEST(Recursions, PropositionOneHasTheParametersOfItsFormula) {
  using S = TypeParam;
  using Z = ConstrainedZonotope<S>;
  const Z filtered(mat<S>({{2}}), vec<S>({3}));
  const Z next(mat<S>({{5}}), vec<S>({100}));
  const Z disturbance(mat<S>({{7}}), vec<S>({11}));
  const Z smoothed = smoothing_step(filtered, next, mat<S>({{10}}), disturbance);
  EXPECT_EQ(smoothed.G(), mat<S>({{2, 0, 0}}));
  EXPECT_EQ(smoothed.c(), vec<S>({3}));
  EXPECT_EQ(smoothed.A().toDense(), mat<S>({{20, -5, 7}}));
  EXPECT_EQ(smoothed.b(), vec<S>({100 - 11 - 30}));
}

TYPED_TEST(Recursions, TakeInputsConstraintsAndAnUnknownStart) {
  using S = TypeParam;
  using Z = ConstrainedZonotope<S>;
  LinearModel<S> model = lopsided_walk<S>();
  model.B = mat<S>({{10}});
  model.D = mat<S>({{100}});
  model.state_constraint = box<S>({-inf}, {14.5});
  const Matrix<S> y = mat<S>({{NAN}, {215}});
  const Matrix<S> u = mat<S>({{1}, {2}});
  const auto filtered = recursive_filter(model, Z::unbounded(1), y, u);
  EXPECT_TRUE(has_hull(filtered[0], {-inf}, {14.5}));
  EXPECT_TRUE(has_hull(filtered[1], {14}, {14.5}));
  EXPECT_TRUE(has_hull(recursive_smooth(model, Z::unbounded(1), y, u)[0], {1}, {3.5}));
}

TYPED_TEST(Recursions, ASingularMatrixTellsNothingOfThePastButCanContradictIt) {
  using S = TypeParam;
  LinearModel<S> model = lopsided_walk<S>();
  model.A = mat<S>({{0}});
  EXPECT_TRUE(has_hull(recursive_smooth(model, box<S>({0}, {9}), mat<S>({{5}, {2}}))[0], {4}, {5}));
  EXPECT_TRUE(is_empty(recursive_smooth(model, box<S>({0}, {9}), mat<S>({{5}, {7}}))[0]));
  EXPECT_FALSE(is_empty(recursive_filter(model, box<S>({0}, {9}), mat<S>({{5}, {7}}))[0]));
}

TEST(AlgorithmOne, MatchesTheHalfspacesOfTheWholeTrajectory) {
  constexpr Index steps = 6;
  constexpr Index unknowns = 2 + steps;  // x[0] in [-1, 1]^2, and each w[k] in [0, 1]
  Draws draws(9);
  for (int trial = 0; trial < 10; ++trial) {
    const VectorXd truth = draws.vector(unknowns).cwiseAbs();
    const MatrixXd u = draws.matrix(steps, 1);
    MatrixXd y(steps, 2);
    std::vector<LinearModel<double>> models;
    // x[k] = gains[k] * unknowns + drifts[k], and the unknowns obey M * unknowns <= d.
    std::vector<MatrixXd> gains{MatrixXd::Identity(2, unknowns)};
    std::vector<VectorXd> drifts{VectorXd::Zero(2)};
    MatrixXd M = MatrixXd::Zero(2 * unknowns + 4 * steps, unknowns);
    VectorXd d = VectorXd::Zero(M.rows());
    M.topRows(2 * unknowns) << MatrixXd::Identity(unknowns, unknowns),
        -MatrixXd::Identity(unknowns, unknowns);
    d.head(unknowns + 2).setOnes();
    for (Index k = 0; k < steps; ++k) {
      const LinearModel<double>& model = models.emplace_back(
          LinearModel<double>{.A = draws.matrix(2, 2),
                              .B = draws.matrix(2, 1),
                              .E = draws.matrix(2, 1),
                              .C = draws.matrix(2, 2),
                              .D = draws.matrix(2, 1),
                              .F = mat({{0.5, 0}, {0, 0.5}}),
                              .process_noise = box({0}, {1}),
                              .measurement_noise = box({-0.2, -0.2}, {0.6, 0.6})});
      for (Index i = 0; i < 2; ++i) {
        const Eigen::RowVectorXd row = model.C.row(i) * gains.back();
        const double seen = row.dot(truth) + 0.1 * draws.vector(1)(0);
        y(k, i) = seen + model.C.row(i).dot(drifts.back()) + model.D(i, 0) * u(k, 0);
        const Index first = 2 * unknowns + 4 * k + 2 * i;
        if ((k + i + trial) % 3 == 0) {
          y(k, i) = NAN;
        } else {
          M.middleRows(first, 2) << row, -row;
          d.segment(first, 2) << seen + 0.1, 0.3 - seen;
        }
      }
      gains.emplace_back(model.A * gains.back()).col(2 + k) = model.E;
      drifts.emplace_back(model.A * drifts.back() + model.B * u(k, 0));
    }

    const Set trajectories = Set::from_halfspaces(M, d);
    const auto smoothed = recursive_smooth(models, box({-1, -1}, {1, 1}), y, u);
    for (std::size_t k = 0; k < smoothed.size(); ++k) {
      const VectorXd direction = draws.vector(2);
      EXPECT_NEAR(
          support(smoothed[k], direction),
          support(trajectories, gains[k].transpose() * direction) + direction.dot(drifts[k]),
          1e-10);
      EXPECT_TRUE(contains(smoothed[k], gains[k] * truth + drifts[k]));
    }
  }
}

TEST(AlgorithmOne, RejectsBadInput) {
  const LinearModel<double> model = lopsided_walk();
  const Set initial = box({0}, {1});
  const MatrixXd y = mat({{1}, {2}});
  EXPECT_EQ(argument_rejected_by([&] { return recursive_smooth(model, initial, mat({{inf}})); }),
            "y at step 0");
  EXPECT_EQ(argument_rejected_by([&] { return recursive_smooth(model, initial, y, mat({{1}})); }),
            "u");
  std::vector<LinearModel<double>> models{model};
  EXPECT_EQ(argument_rejected_by([&] { return recursive_filter(models, initial, y); }), "models");
  models.emplace_back(model).C = mat({{1, 2}});
  EXPECT_EQ(argument_rejected_by([&] { return recursive_filter(models, initial, y); }),
            "C at step 1");
}

TEST(AlgorithmOne, RefusesALogThatWouldFillTheMemory) {
  const MatrixXd y = MatrixXd::Zero(100'000, 1);
  const Set initial = box({0}, {1});
  EXPECT_EQ(argument_rejected_by([&] { return recursive_filter(lopsided_walk(), initial, y); }),
            "y");
  EXPECT_EQ(argument_rejected_by(
                [&] { return recursive_smooth(lopsided_walk(), initial, y.topRows(300)); }),
            "y");
}

TEST(Passes, RunOnAnyRepresentationOfSets) {
  // Sets of cells as bit masks. The state stays or moves up by one, and y[k] allows some cells.
  const std::vector<unsigned> allowed{0b00111U, 0b11111U, 0b10000U};
  const auto predict = [](Index, unsigned cells) { return cells | cells << 1; };
  const auto update = [&](Index k, unsigned cells) {
    return cells & allowed[static_cast<std::size_t>(k)];
  };
  const auto refine = [](Index, unsigned cells, unsigned next) {
    return cells & (next | next >> 1);
  };
  const std::vector<unsigned> filtered = forward_pass(0b11110U, 3, predict, update);
  EXPECT_EQ(filtered, (std::vector{0b00110U, 0b01110U, 0b10000U}));
  EXPECT_EQ(backward_pass(filtered, refine), (std::vector{0b00100U, 0b01000U, 0b10000U}));
  EXPECT_TRUE(backward_pass(forward_pass(1U, 0, predict, update), refine).empty());
  EXPECT_EQ(argument_rejected_by([&] { return forward_pass(1U, -1, predict, update); }), "steps");
}

}  // namespace
}  // namespace zonosmooth::set_checks
