// A sensor reads the square of a position, so a reading cannot tell left from right. Only when the
// object is pushed does its side show, and only the smoother carries that back to earlier steps.
#include <iomanip>
#include <iostream>
#include <sstream>
#include <string>
#include <zonosmooth/estimation/scalar.hpp>

namespace zs = zonosmooth;

static std::string to_text(const zs::IntervalUnion<double>& set) {
  std::ostringstream text;
  text << std::fixed << std::setprecision(2);
  for (const zs::Interval<double>& piece : set.pieces()) {
    text << '[' << piece.lower << ", " << piece.upper << "] ";
  }
  return text.str();
}

int main() {
  const Eigen::VectorXd push{{0, 0, 0, 1, 0}};
  const zs::ScalarModel<double> model{
      .dynamics = {.value = [&](double x, zs::Index k) { return x + push(k); }},
      .measurement = {.value = [](double x) { return x * x; }, .turning_points = {0}},
      .process_noise = {-0.1, 0.1},
      .measurement_noise = {-0.5, 0.5}};
  const Eigen::VectorXd y{{4.2, 3.7, 4.4, 3.9, 1.1}};

  const auto filtered = zs::filter(model, {}, y);  // {}: the start is unknown
  const auto smoothed = zs::smooth(model, {}, y);

  std::cout << "k  filtered                      smoothed\n" << std::left;
  for (zs::Index k = 0; k < y.size(); ++k) {
    std::cout << k << "  " << std::setw(30) << to_text(filtered.set(k)) << to_text(smoothed.set(k))
              << '\n';
  }
  const bool settled = filtered.set(0).pieces().size() == 2 && smoothed.upper().maxCoeff() < 0;
  return settled && smoothed.status() == zs::Status::ok ? 0 : 1;
}
