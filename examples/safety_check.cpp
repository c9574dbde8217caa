// Audits a logged drive: was the car always at least two seconds from hitting the one ahead?
//
// The radar reads only the gap. Each step is proved safe, proved unsafe, or left open, and the
// exact smoothed sets leave the fewest open.
#include <algorithm>
#include <cmath>
#include <iostream>
#include <random>
#include <string>
#include <zonosmooth/zonosmooth.hpp>

namespace {

namespace zs = zonosmooth;
using Set = zs::ConstrainedZonotope<double>;
using Eigen::MatrixXd, Eigen::VectorXd;

constexpr zs::Index steps = 60;
constexpr double dt = 0.2;            // s
constexpr double radar_error = 0.5;   // m
constexpr double acceleration = 2.0;  // m/s^2, the most by which the closing speed changes

/// The states are the gap in m and the closing speed in m/s.
zs::LinearModel<double> following_model() {
  return {.A = MatrixXd{{1, -dt}, {0, 1}},
          .E = MatrixXd{{-dt * dt / 2}, {dt}},
          .C = MatrixXd{{1, 0}},
          .process_noise = Set::box(VectorXd{{-acceleration}}, VectorXd{{acceleration}}),
          .measurement_noise = Set::box(VectorXd{{-radar_error}}, VectorXd{{radar_error}})};
}

/// The true states, one row per step. The car closes in fast, brakes late and drops back.
MatrixXd drive(const zs::LinearModel<double>& model) {
  MatrixXd states(steps, 2);
  VectorXd x{{42, 3}};
  for (zs::Index k = 0; k < steps; ++k) {
    states.row(k) = x;
    x = model.A * x + model.E * (k < 18 ? 1.5 : k < 45 ? -1.8 : 0.5);
  }
  return states;
}

/// '.' if every state in the set is safe, 'X' if none is, and '?' if neither is proved.
char verdict(const Set& possible) {
  const MatrixXd rule{{-1, 2}};  // 2 s * closing speed - gap <= 0
  const VectorXd limit{{0}};
  if (zs::is_inside(possible, rule, limit)) return '.';
  if (zs::are_disjoint(possible, Set::from_halfspaces(rule, limit))) return 'X';
  return '?';
}

}  // namespace

int main() {
  const zs::LinearModel<double> model = following_model();
  const MatrixXd truth = drive(model);
  std::mt19937 random(1);
  MatrixXd y = truth.col(0);
  for (double& reading : y.reshaped()) {
    reading += radar_error * (std::ldexp(static_cast<double>(random()), -31) - 1);
  }
  const auto filtered = zs::filter(model, Set::unbounded(2), y);
  const auto smoothed = zs::smooth(model, Set::unbounded(2), y);
  // An empty set would be "proved safe".
  if (smoothed.inconsistent_step()) return 1;

  const auto actual = [&](zs::Index k) { return 2 * truth(k, 1) <= truth(k, 0) ? '.' : 'X'; };
  bool all_true = true;
  const auto audit = [&](const char* name, const auto& set_at) {
    std::string line;
    for (zs::Index k = 0; k < steps; ++k) {
      line += verdict(set_at(k));
      all_true = all_true && (line.back() == '?' || line.back() == actual(k));
    }
    std::cout << name << line << "  " << std::ranges::count(line, '?') << " open\n";
  };
  std::cout << ". proved safe, X proved unsafe, ? open\n";
  audit("true state      ",
        [&](zs::Index k) { return Set::from_vertices(truth.row(k).transpose()); });
  audit("filtered sets   ", [&](zs::Index k) { return filtered.set(k); });
  audit("smoothed boxes  ", [&](zs::Index k) { return Set::box(smoothed.hull(k)); });
  audit("smoothed sets   ", [&](zs::Index k) { return smoothed.set(k); });

  // An exact set grows with the log. To store or send one, reduce it: it loses no state.
  const Set exact = smoothed.set(25);
  const Set small = zs::reduce(exact, {.generators = 8, .constraints = 3});
  const MatrixXd corners = zs::outline(small);
  std::cout << "\nStep 25 has " << exact.generator_count() << " generators and area "
            << zs::area(exact) << ". With " << small.generator_count() << " it has area "
            << zs::area(small) << " and the corners\n"
            << corners << '\n';
  return all_true ? 0 : 1;
}
