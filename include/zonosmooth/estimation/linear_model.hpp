// The model of the linear estimators.
#pragma once

#include <cmath>
#include <concepts>
#include <optional>
#include <string>
#include <string_view>

#include "zonosmooth/core/errors.hpp"
#include "zonosmooth/core/matrix.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"

namespace zonosmooth {

/// x[k+1] = A x[k] + B u[k] + E w[k],   w[k] in process_noise
/// y[k]   = C x[k] + D u[k] + F v[k],   v[k] in measurement_noise
///
/// B and D left empty mean no input; E and F left empty mean the identity. A model that changes
/// with k is a std::vector of these, one for each row of the log.
template <std::floating_point Scalar>
struct LinearModel {
  Matrix<Scalar> A{};
  Matrix<Scalar> B{};
  Matrix<Scalar> E{};
  Matrix<Scalar> C{};
  Matrix<Scalar> D{};
  Matrix<Scalar> F{};
  ConstrainedZonotope<Scalar> process_noise{};
  ConstrainedZonotope<Scalar> measurement_noise{};
  std::optional<ConstrainedZonotope<Scalar>> state_constraint{};  ///< Holds x[k], if given.
};

namespace detail {

/// Whether an optional matrix of a model was left at its default.
template <class Scalar>
bool is_omitted(const Matrix<Scalar>& matrix) {
  return matrix.rows() == 0 && matrix.cols() == 0;
}

template <class Scalar>
bool is_finite(const Matrix<Scalar>& matrix) {
  for (Index i = 0; i < matrix.size(); ++i) {
    if (!std::isfinite(matrix(i))) return false;
  }
  return true;
}

struct Dimensions {
  Index states = 0;
  Index inputs = 0;
  Index outputs = 0;
};

/// Throws unless the model is finite and has the given sizes. `step` is for the message.
template <class Scalar>
void validate(const LinearModel<Scalar>& model, const Dimensions& size,
              std::optional<Index> step = {}) {
  const auto named = [&](const char* name) { return step ? at_step(name, *step) : name; };
  const auto check = [&](const char* name, const Matrix<Scalar>& matrix, Index rows,
                         std::string_view row_rule, Index columns, std::string_view column_rule) {
    if (matrix.rows() == rows && matrix.cols() == columns && is_finite(matrix)) return;
    require_count(named(name), matrix.rows(), "rows", rows, row_rule);
    require_count(named(name), matrix.cols(), "columns", columns, column_rule);
    require_finite(named(name), matrix);
  };
  const auto check_set = [&](const char* name, const ConstrainedZonotope<Scalar>& set,
                             Index dimension, std::string_view rule) {
    if (set.dimension() == dimension) return;
    require_count(named(name), set.dimension(), "dimensions", dimension, rule);
  };
  constexpr std::string_view per_state = "one per dimension of initial";
  constexpr std::string_view per_input = "one per input in u";
  constexpr std::string_view per_output = "one per output in y";

  check("A", model.A, size.states, per_state, size.states, per_state);
  check("C", model.C, size.outputs, per_output, size.states, per_state);
  if (!is_omitted(model.B)) check("B", model.B, size.states, per_state, size.inputs, per_input);
  if (!is_omitted(model.D)) check("D", model.D, size.outputs, per_output, size.inputs, per_input);
  if (is_omitted(model.E)) {
    check_set("process_noise", model.process_noise, size.states, "one per state, as E is omitted");
  } else {
    check("E", model.E, size.states, per_state, model.process_noise.dimension(),
          "one per dimension of process_noise");
  }
  if (is_omitted(model.F)) {
    check_set("measurement_noise", model.measurement_noise, size.outputs,
              "one per output, as F is omitted");
  } else {
    check("F", model.F, size.outputs, per_output, model.measurement_noise.dimension(),
          "one per dimension of measurement_noise");
  }
  if (model.state_constraint) {
    check_set("state_constraint", *model.state_constraint, size.states, per_state);
  }
}

}  // namespace detail
}  // namespace zonosmooth
