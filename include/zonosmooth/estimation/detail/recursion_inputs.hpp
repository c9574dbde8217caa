// The arguments of the paper's recursions: their checks, and the sets that they stand for.
#pragma once

#include <cstddef>
#include <string>
#include <type_traits>
#include <vector>

#include "zonosmooth/core/errors.hpp"
#include "zonosmooth/core/matrix.hpp"
#include "zonosmooth/estimation/linear_model.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"
#include "zonosmooth/sets/operations.hpp"

namespace zonosmooth::detail::recursion {

template <class Scalar>
const LinearModel<Scalar>& model_at(const LinearModel<Scalar>& model, Index /*k*/) {
  return model;
}

template <class Scalar>
const LinearModel<Scalar>& model_at(const std::vector<LinearModel<Scalar>>& models, Index k) {
  return models[static_cast<std::size_t>(k)];
}

template <class Model, class Scalar>
void validate_log(const Model& model, const ConstrainedZonotope<Scalar>& initial,
                  const MatrixRef<Scalar>& y, const MatrixRef<Scalar>& u) {
  if (y.rows() == 0) reject("y", "has no rows, expected one per step");
  require_finite("y", y.array().isNaN().select(0, y));
  if (u.cols() > 0) require_count("u", u.rows(), "rows", y.rows(), "one per row of y");
  require_finite("u", u);
  const Dimensions size{initial.dimension(), u.cols(), y.cols()};
  if constexpr (std::is_same_v<Model, LinearModel<Scalar>>) {
    validate(model, size);
  } else {
    require_count("model", std::ssize(model), "entries", y.rows(), "one per row of y");
    for (Index k = 0; k < y.rows(); ++k) validate(model_at(model, k), size, k);
  }
}

enum class Pass { forward, backward };

/// Throws before the sets of a pass could exhaust the memory. It counts the entries of [G; A] in
/// each filtered set as if dense, and going backward that of step k is part of k + 1 sets.
template <class Model, class Scalar>
void require_short_log(const Model& model, const ConstrainedZonotope<Scalar>& initial,
                       const MatrixRef<Scalar>& y, Pass pass) {
  constexpr double most_entries = 250e6;
  Index rows = initial.dimension();
  Index columns = 0;
  const auto append = [&](const ConstrainedZonotope<Scalar>& set, Index links) {
    rows += set.constraint_count() + links;
    columns += set.generator_count();
  };
  append(initial, 0);
  double entries = 0;
  for (Index k = 0; k < y.rows(); ++k) {
    const LinearModel<Scalar>& now = model_at(model, k);
    append(now.measurement_noise, y.cols());
    if (now.state_constraint) append(*now.state_constraint, initial.dimension());
    const Index copies = pass == Pass::backward ? k + 1 : 1;
    entries += static_cast<double>(copies) * static_cast<double>(rows * (columns + 1));
    if (entries > most_entries) {
      reject("y", "has " + std::to_string(y.rows()) + " rows, expected at most " +
                      std::to_string(k) + " for this model (filter and smooth take any number)");
    }
    append(now.process_noise, 0);
  }
}

/// B u[k] + E W, or D u[k] + F V.
template <class Scalar>
ConstrainedZonotope<Scalar> forcing(const Matrix<Scalar>& input_gain, const MatrixRef<Scalar>& u,
                                    Index k, const Matrix<Scalar>& noise_gain,
                                    const ConstrainedZonotope<Scalar>& noise) {
  ConstrainedZonotope<Scalar> disturbance = is_omitted(noise_gain) ? noise : noise_gain * noise;
  if (input_gain.size() == 0) return disturbance;
  return disturbance + input_gain * Vector<Scalar>(u.row(k).transpose());
}

}  // namespace zonosmooth::detail::recursion
