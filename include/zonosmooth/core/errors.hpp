// Checks of arguments. Bad input throws std::invalid_argument, naming the argument and the rule.
#pragma once

#include <cmath>
#include <stdexcept>
#include <string>
#include <string_view>

#include "zonosmooth/core/matrix.hpp"

namespace zonosmooth::detail {

[[noreturn]] inline void reject(std::string_view argument, std::string_view problem) {
  throw std::invalid_argument(std::string(argument) + ": " + std::string(problem));
}

/// The name of an argument that changes with the step, such as "A at step 7".
inline std::string at_step(std::string_view argument, Index step) {
  return std::string(argument) + " at step " + std::to_string(step);
}

/// Throws, for example, "C: has 3 columns, expected 2 (one per state)".
inline void require_count(std::string_view argument, Index actual, std::string_view unit,
                          Index expected, std::string_view reason) {
  if (actual == expected) return;
  reject(argument, "has " + std::to_string(actual) + " " + std::string(unit) + ", expected " +
                       std::to_string(expected) + " (" + std::string(reason) + ")");
}

/// Throws unless 0 <= index < size.
inline void require_index(std::string_view argument, Index index, Index size) {
  if (index >= 0 && index < size) return;
  reject(argument, "is " + std::to_string(index) + ", expected at least 0 and less than " +
                       std::to_string(size));
}

[[noreturn]] inline void reject_entry(std::string_view argument, Index row, Index column,
                                      bool is_nan) {
  reject(argument, "entry (" + std::to_string(row) + ", " + std::to_string(column) + ") is " +
                       (is_nan ? "NaN" : "infinite") + ", expected a finite number");
}

template <class Derived>
void require_finite(std::string_view argument, const Eigen::DenseBase<Derived>& values) {
  for (Index column = 0; column < values.cols(); ++column) {
    for (Index row = 0; row < values.rows(); ++row) {
      const auto value = values(row, column);
      if (!std::isfinite(value)) reject_entry(argument, row, column, std::isnan(value));
    }
  }
}

}  // namespace zonosmooth::detail
