// A range log with a wild reading: what is wrong, two remedies, and the same log as a live stream.
#include <cmath>
#include <iostream>
#include <zonosmooth/zonosmooth.hpp>

namespace zs = zonosmooth;
using Set = zs::ConstrainedZonotope<double>;
using Eigen::MatrixXd, Eigen::VectorXd;

int main() {
  const zs::LinearModel<double> model{
      .A = MatrixXd{{1, 0.1}, {0, 1}},
      .E = MatrixXd{{0.005}, {0.1}},
      .C = MatrixXd{{1, 0}},
      .process_noise = Set::box(VectorXd{{-1.0}}, VectorXd{{1.0}}),
      .measurement_noise = Set::box(VectorXd{{-0.05}}, VectorXd{{0.05}})};
  const Set initial = Set::unbounded(2);
  const MatrixXd y = VectorXd{{1.02, 1.09, 1.21, 1.33, 2.90, 1.48, 1.62, 1.69}};

  const zs::Estimate<double> raw = zs::smooth(model, initial, y);
  if (raw.status() == zs::Status::inconsistent) {
    std::cout << "inconsistent from step " << *raw.inconsistent_step() << "; suspects:";
    for (const zs::Reading& reading : raw.conflict()) std::cout << ' ' << reading.step;
  }

  const zs::Outliers<double> outliers = zs::find_outliers(model, initial, y);
  const zs::Estimate<double> cleaned = zs::smooth(model, initial, outliers.cleaned);
  for (const zs::Reading& reading : outliers.readings) {
    std::cout << "\ndropped step " << reading.step << ", which lies in "
              << cleaned.hull(reading.step)[0];
  }

  const zs::Calibration<double> fit = zs::calibrate(model, initial, y, zs::Noise::measurement);
  const auto wider = zs::scale_noise(model, zs::Noise::measurement, 1.5 * fit.factor);
  std::cout << "\nor the sensor's bound is at least " << fit.factor << " times too small\n";

  zs::Stream<double> stream(model, initial, 2);  // A lag of two steps.
  const VectorXd blank = VectorXd::Constant(1, std::nan(""));
  const auto print = [](const zs::StepBounds<double>& bounds) {
    std::cout << "position " << bounds.step << " lies in " << bounds.hull[0] << '\n';
  };
  for (const auto& row : y.rowwise()) {
    zs::Status status = stream.push(row);
    if (status == zs::Status::inconsistent) status = stream.push(blank);
    if (status == zs::Status::inconsistent) return 1;
    if (stream.smoothed()) print(*stream.smoothed());
  }
  for (const zs::StepBounds<double>& bounds : stream.flush()) print(bounds);

  const bool both_help = cleaned.status() == zs::Status::ok &&
                         zs::smooth(wider, initial, y).status() == zs::Status::ok;
  return raw.status() == zs::Status::inconsistent && both_help ? 0 : 1;
}
