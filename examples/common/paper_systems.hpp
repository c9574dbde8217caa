// The two systems of the paper's experiments. It gives no initial set, so both start in [-1, 1]^n.
// All noises, and the true x[0], are uniform over their ranges.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <random>

#include "common/rts_smoother.hpp"
#include "zonosmooth/estimation/linear_model.hpp"
#include "zonosmooth/estimation/scalar_model.hpp"

namespace examples {

/// A simulated log. Both matrices have one row per step.
struct Run {
  Eigen::MatrixXd x;
  Eigen::MatrixXd y;
};

/// Uniform on [-1, 1), and the same with every standard library.
inline double unit_noise(std::mt19937_64& random) {
  return static_cast<double>(random() >> 11) * 0x1p-52 - 1;
}

/// A rotation of the plane, driven by one noise and seen through two sensors.
namespace rotation {

inline const Eigen::Matrix2d A{{std::sin(1.0), std::cos(1.0)}, {-std::cos(1.0), std::sin(1.0)}};
inline const Eigen::Vector2d E{0.5, 1.0};
inline const Eigen::Matrix2d C{{0.5, 0.5}, {1.0, 0.3}};

inline zonosmooth::ConstrainedZonotope<double> unit_box(Eigen::Index dimension) {
  const Eigen::VectorXd ones = Eigen::VectorXd::Ones(dimension);
  return zonosmooth::ConstrainedZonotope<double>::box(-ones, ones);
}

inline zonosmooth::ConstrainedZonotope<double> initial() {
  return unit_box(2);
}

inline zonosmooth::LinearModel<double> model() {
  return {.A = A, .E = E, .C = C, .process_noise = unit_box(1), .measurement_noise = unit_box(2)};
}

/// The model of an RTS smoother that takes q and r for the variances of w and of each entry of v.
/// It is told the true mean and covariance of x[0].
inline GaussianModel<2, 2> gaussian_model(double q, double r) {
  const Eigen::Matrix2d identity = Eigen::Matrix2d::Identity();
  return {A, C, q * E * E.transpose(), r * identity, Eigen::Vector2d::Zero(), identity / 3};
}

inline Run simulate(Eigen::Index steps, std::mt19937_64& random) {
  Run run{Eigen::MatrixXd(steps, 2), Eigen::MatrixXd(steps, 2)};
  Eigen::Vector2d x{unit_noise(random), unit_noise(random)};
  for (Eigen::Index k = 0; k < steps; ++k) {
    const Eigen::Vector2d v{unit_noise(random), unit_noise(random)};
    run.x.row(k) = x;
    run.y.row(k) = C * x + v;
    x = A * x + E * unit_noise(random);
  }
  return run;
}

}  // namespace rotation

/// x[k+1] = cbrt(x[k]) + x[k] + w[k] and y[k] = 2 x[k] + v[k], with w in [-1, 1] and v in [1, 3].
namespace cube_root {

inline constexpr zonosmooth::Interval<double> initial{-1, 1};

inline double dynamics(double x) {
  return std::cbrt(x) + x;
}

/// Cardano's formula solves t^3 + t = z for t = cbrt(x).
inline double inverse_dynamics(double z) {
  const double u = std::cbrt(std::abs(z) / 2 + std::sqrt(z * z / 4 + 1.0 / 27));
  return z - std::copysign(u - 1 / (3 * u), z);
}

inline zonosmooth::ScalarModel<double> model() {
  return {.dynamics = {.value = [](double x) { return dynamics(x); },
                       .inverse = [](double z) { return inverse_dynamics(z); }},
          .measurement = {.value = [](double x) { return 2 * x; },
                          .inverse = [](double y) { return y / 2; }},
          .process_noise = {-1, 1},
          .measurement_noise = {1, 3}};
}

inline Run simulate(Eigen::Index steps, std::mt19937_64& random) {
  Run run{Eigen::MatrixXd(steps, 1), Eigen::MatrixXd(steps, 1)};
  double x = unit_noise(random);
  for (Eigen::Index k = 0; k < steps; ++k) {
    run.x(k) = x;
    run.y(k) = 2 * x + 2 + unit_noise(random);
    x = dynamics(x) + unit_noise(random);
  }
  return run;
}

}  // namespace cube_root
}  // namespace examples
