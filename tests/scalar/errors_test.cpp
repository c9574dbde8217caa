// Bad arguments, and callables that break their promises.
#include <cmath>
#include <string>
#include <vector>

#include "scalar/checks.hpp"
#include "support/error_of.hpp"

namespace zonosmooth::scalar_test {
namespace {

template <class Models>
std::string rejected(const Models& models, const Interval<double>& initial = {},
                     const Eigen::MatrixXd& y = VectorXd::Zero(3), const Options& options = {}) {
  return argument_rejected_by([&] { return smooth(models, initial, y, options); });
}

double twice(double x) {
  return 2 * x;
}

TEST(Errors, NameThePartOfTheModel) {
  EXPECT_EQ(rejected(Model{}), "no error");
  EXPECT_EQ(rejected(Model{.process_noise = {1, -1}}), "process_noise");
  EXPECT_EQ(rejected(Model{.measurement_noise = {missing, 1}}), "measurement_noise");
  EXPECT_EQ(rejected(Model{.state_constraint = {inf, inf}}), "state_constraint");
  EXPECT_EQ(rejected(Model{.ulps = -1}), "ulps");
  EXPECT_EQ(rejected(Model{.max_pieces = 0}), "max_pieces");
  EXPECT_EQ(rejected(Model{.dynamics = {.inverse = twice}}), "dynamics.value");
  EXPECT_EQ(rejected(Model{.dynamics = {.domain = {1, 0}}}), "dynamics.domain");
  EXPECT_EQ(rejected(Model{.dynamics = {.value = twice, .inverse = twice, .turning_points = {0}}}),
            "dynamics.inverse");
  EXPECT_EQ(rejected(Model{.measurement = {.value = twice, .turning_points = {1, 0}}}),
            "measurement.turning_points");
  EXPECT_EQ(rejected(Model{.measurement = {.value = twice, .absolute_error = -1}}),
            "measurement.absolute_error");
  EXPECT_EQ(rejected(Model{.measurement_noise = {0, 1},
                           .consistent_states = [](double) { return Interval<double>{}; }}),
            "consistent_states");
  EXPECT_EQ(rejected(std::vector<Model>{{}, {.process_noise = {1, -1}}, {}}),
            "process_noise at step 1");
}

TEST(Errors, NameTheOtherArguments) {
  EXPECT_EQ(rejected(std::vector<Model>(2)), "models");
  EXPECT_EQ(rejected(Model{}, {1, 0}), "initial");
  EXPECT_EQ(rejected(Model{}, {}, VectorXd()), "y");
  EXPECT_EQ(rejected(Model{}, {}, Eigen::MatrixXd::Zero(3, 2)), "y");
  EXPECT_EQ(rejected(Model{}, {}, VectorXd{{0, inf}}), "y at step 1");
  EXPECT_EQ(rejected(Model{}, {}, VectorXd::Zero(3), {.tolerance = -1}), "options.tolerance");
  const auto estimate = smooth(Model{}, {}, VectorXd::Zero(3));
  EXPECT_EQ(argument_rejected_by([&] { return estimate.hull(3); }), "k");
  EXPECT_EQ(argument_rejected_by([&] { return estimate.set(-1); }), "k");
  EXPECT_EQ(argument_rejected_by([&] { return contains(estimate.set(0), missing); }), "point");
}

TEST(Errors, NameTheStepOfANan) {
  const Model model{.dynamics = {.value = [](double x) { return std::log(x); }},
                    .process_noise = {0, 0}};
  const std::string message = error_of([&] { return filter(model, {2, 2}, VectorXd::Zero(9)); });
  EXPECT_TRUE(message.starts_with("dynamics at step 2: is NaN at x = -0.3665")) << message;

  const auto sensor = [](double y) { return Interval<double>{std::sqrt(y), inf}; };
  EXPECT_EQ(rejected(Model{.consistent_states = sensor}, {}, VectorXd{{1, -1}}),
            "consistent_states at step 1");
}

TEST(Errors, NameTheStepWhereAFunctionIsSeenToTurn) {
  const ScalarFunction<double> undeclared{.value = [](double x) { return x * x; }};
  const std::string message = error_of([&] {
    return filter(Model{.dynamics = undeclared}, {-1, 1}, VectorXd::Zero(2));
  });
  EXPECT_TRUE(message.starts_with("dynamics at step 0: is not monotone from x = -1")) << message;

  // Falling at one step and rising at a later one is as telling.
  EXPECT_EQ(rejected(Model{.dynamics = undeclared, .process_noise = {0, 0}}, {-2, -1}),
            "dynamics at step 1");
  // Both ends miss the reading, which must not pass for a proof that the data are inconsistent.
  EXPECT_EQ(rejected(Model{.measurement = undeclared, .measurement_noise = {-1, 1}}, {-3, 3}),
            "measurement at step 0");
}

}  // namespace
}  // namespace zonosmooth::scalar_test
