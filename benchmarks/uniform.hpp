// Random matrices that are the same with every standard library.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <random>

/// Entries uniform in [-1, 1].
inline Eigen::MatrixXd uniform(std::mt19937& engine, Eigen::Index rows, Eigen::Index columns) {
  Eigen::MatrixXd result(rows, columns);
  for (double& entry : result.reshaped()) {
    entry = std::ldexp(static_cast<double>(engine()), -31) - 1;
  }
  return result;
}
