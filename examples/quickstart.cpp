// Bounds the position and speed of a cart from a few noisy position readings.
#include <cmath>
#include <iostream>
#include <zonosmooth/zonosmooth.hpp>

int main() {
  namespace zs = zonosmooth;
  using Set = zs::ConstrainedZonotope<double>;
  using Eigen::MatrixXd, Eigen::VectorXd;

  // Steps of 0.1 s. The acceleration is within 1 m/s^2, and a reading within 5 cm.
  const zs::LinearModel<double> cart{
      .A = MatrixXd{{1, 0.1}, {0, 1}},
      .E = MatrixXd{{0.005}, {0.1}},
      .C = MatrixXd{{1, 0}},
      .process_noise = Set::box(VectorXd{{-1.0}}, VectorXd{{1.0}}),
      .measurement_noise = Set::box(VectorXd{{-0.05}}, VectorXd{{0.05}})};
  const VectorXd y{{0.03, 0.06, 0.24, NAN, 0.37, 0.54, 0.58}};  // NaN: no reading

  const auto result = zs::smooth(cart, Set::unbounded(2), y);  // the start is unknown
  for (zs::Index k = 0; k < result.steps(); ++k) {
    const zs::Box<double> x = result.hull(k);
    std::cout << "k = " << k << ": position " << x[0].lower << " to " << x[0].upper << ", speed "
              << x[1].lower << " to " << x[1].upper << '\n';
  }
  return result.status() == zs::Status::ok ? 0 : 1;
}
