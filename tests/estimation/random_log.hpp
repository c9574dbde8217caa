// Seeded random systems with their logs, and a comparison of hulls.
#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "support/simulator.hpp"
#include "zonosmooth/zonosmooth.hpp"

namespace estimation_tests {

namespace zs = zonosmooth;
using Eigen::Index, Eigen::MatrixXd, Eigen::VectorXd;
using simulation::cube, simulation::Model, simulation::Set;

inline constexpr double inf = std::numeric_limits<double>::infinity();
inline constexpr double missing = std::numeric_limits<double>::quiet_NaN();

struct RandomLog {
  std::vector<Model> models;
  Set initial;
  MatrixXd x;
  MatrixXd y;
  MatrixXd u;
};

/// Time-varying, with an input, lopsided noise and a fifth of the readings missing.
inline RandomLog random_log(Index states, Index steps, std::uint64_t seed) {
  simulation::Simulator simulator(states, seed);
  const auto draw = [&](Index rows, Index columns) {
    MatrixXd drawn(rows, columns);
    for (double& entry : drawn.reshaped()) entry = 2 * simulator.uniform() - 1;
    return drawn;
  };
  const auto noises = static_cast<Index>(1 + seed % 4);
  const auto outputs = static_cast<Index>(1 + seed / 4 % 3);
  RandomLog log{
      {}, cube(states, 1), MatrixXd(steps, states), MatrixXd(steps, outputs), draw(steps, 1)};
  for (Index k = 0; k < steps; ++k) {
    log.models.push_back(
        {.A = draw(states, states) * 1.5 / std::sqrt(states),
         .B = draw(states, 1),
         .E = draw(states, noises),
         .C = draw(outputs, states),
         .D = draw(outputs, 1),
         .process_noise =
             Set::box(VectorXd::Constant(noises, 0.1), VectorXd::Constant(noises, 0.6)),
         .measurement_noise = Set(0.2 * draw(outputs, outputs + 1), draw(outputs, 1))});
    log.x.row(k) = simulator.state();
    log.y.row(k) = simulator.step(log.models.back(), log.u.row(k).transpose());
    for (double& reading : log.y.row(k)) reading = simulator.uniform() < 0.2 ? missing : reading;
  }
  return log;
}

inline void expect_same_hull(const zs::Box<double>& actual, const zs::Box<double>& expected) {
  for (Index i = 0; i < expected.dimension(); ++i) {
    const double allowed = 1e-8 * (1 + expected.width()(i));
    EXPECT_NEAR(actual[i].lower, expected[i].lower, allowed) << "state " << i;
    EXPECT_NEAR(actual[i].upper, expected[i].upper, allowed) << "state " << i;
  }
}

inline bool holds(const zs::Estimate<double>& estimate, const MatrixXd& x) {
  return (estimate.lower().array() <= x.array() && x.array() <= estimate.upper().array()).all();
}

}  // namespace estimation_tests
