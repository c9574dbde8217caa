// Linear systems with box noise, and seeded runs of them whose true states are known.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <random>
#include <string>
#include <utility>

#include "zonosmooth/estimation/linear_model.hpp"

namespace simulation {

using Eigen::Index, Eigen::MatrixXd, Eigen::VectorXd;
using Set = zonosmooth::ConstrainedZonotope<double>;
using Model = zonosmooth::LinearModel<double>;

/// [-radius, radius] in each dimension.
inline Set cube(Index dimension, double radius) {
  const VectorXd corner = VectorXd::Constant(dimension, radius);
  return Set::box(-corner, corner);
}

struct System {
  std::string name;
  Model model;
  Set initial;  ///< Holds [-1, 1]^n, from which the true x[0] is drawn.
};

inline MatrixXd rotation(double angle) {
  return MatrixXd{{std::cos(angle), std::sin(angle)}, {-std::sin(angle), std::cos(angle)}};
}

inline System paper() {
  const Model model{.A = rotation(std::acos(0.0) - 1),
                    .E = MatrixXd{{0.5}, {1}},
                    .C = MatrixXd{{0.5, 0.5}, {1, 0.3}},
                    .process_noise = cube(1, 1),
                    .measurement_noise = cube(2, 1)};
  return {"paper's system", model, cube(2, 1)};
}

/// Position and speed from positions, with an unknown start.
inline System tracker() {
  const Model model{.A = MatrixXd{{1, 0.1}, {0, 1}},
                    .E = MatrixXd{{0.005}, {0.1}},
                    .C = MatrixXd{{1, 0}},
                    .process_noise = cube(1, 1),
                    .measurement_noise = cube(1, 0.05)};
  return {"tracker", model, Set::unbounded(2)};
}

/// The tracker with a speed sensor that has a constant bias, the third state.
inline System biased_sensor() {
  const Model model{.A = MatrixXd{{1, 0.1, 0}, {0, 1, 0}, {0, 0, 1}},
                    .E = MatrixXd{{0.005}, {0.1}, {0}},
                    .C = MatrixXd{{1, 0, 0}, {0, 1, 1}},
                    .process_noise = cube(1, 1),
                    .measurement_noise = cube(2, 0.05)};
  return {"biased sensor", model, cube(3, 1)};
}

/// Two coupled, lightly damped oscillators, with an unknown start.
inline System oscillators() {
  MatrixXd A = MatrixXd::Zero(4, 4);
  A.topLeftCorner(2, 2) = 0.98 * rotation(0.4);
  A.bottomRightCorner(2, 2) = 0.95 * rotation(1.1);
  A(0, 2) = 0.2;
  const Model model{.A = A,
                    .E = MatrixXd{{0.1, 0}, {0.05, 0.02}, {0, 0.1}, {0.03, -0.05}},
                    .C = MatrixXd{{1, 0, 0.5, 0}, {0, 0.3, 0, 1}},
                    .process_noise = cube(2, 1),
                    .measurement_noise = cube(2, 0.2)};
  return {"two oscillators", model, Set::unbounded(4)};
}

/// Draws x[0] and all noise uniformly, the same with every standard library.
class Simulator {
 public:
  Simulator(Index states, std::uint64_t seed) : random_(seed), x_(draw(cube(states, 1))) {}

  [[nodiscard]] const VectorXd& state() const { return x_; }

  /// Uniform on [0, 1).
  double uniform() { return static_cast<double>(random_() >> 11) * 0x1p-53; }

  /// Measures the state, and then moves it on.
  VectorXd step(const Model& model, const VectorXd& u = {}) {
    VectorXd y = model.C * x_ + mixed(model.F, draw(model.measurement_noise));
    VectorXd next = model.A * x_ + mixed(model.E, draw(model.process_noise));
    if (model.D.size() > 0) y += model.D * u;
    if (model.B.size() > 0) next += model.B * u;
    x_ = std::move(next);
    return y;
  }

 private:
  static VectorXd mixed(const MatrixXd& mix, const VectorXd& noise) {
    return mix.size() > 0 ? VectorXd(mix * noise) : noise;
  }

  VectorXd draw(const Set& zonotope) {
    VectorXd factors(zonotope.generator_count());
    for (Index j = 0; j < factors.size(); ++j) {
      const auto [lower, upper] = zonotope.factor_bounds()[j];
      factors(j) = std::lerp(lower, upper, uniform());
    }
    return zonotope.c() + zonotope.G() * factors;
  }

  std::mt19937_64 random_;
  VectorXd x_;
};

/// One row for each step.
struct Record {
  MatrixXd x;
  MatrixXd y;
};

inline Record simulate(const Model& model, Index steps, std::uint64_t seed) {
  Simulator simulator(model.A.rows(), seed);
  Record record{MatrixXd(steps, model.A.rows()), MatrixXd(steps, model.C.rows())};
  for (Index k = 0; k < steps; ++k) {
    record.x.row(k) = simulator.state();
    record.y.row(k) = simulator.step(model);
  }
  return record;
}

}  // namespace simulation
