// The paper's recursions on constrained zonotopes, as they stand: its filter, Proposition 1 and
// Algorithm 1. The sets are those of filter and smooth, but each smoothed set holds all later
// posteriors, O(T^2) generators, and their parameters are rounded. They suit short logs.
#pragma once

#include <cmath>
#include <cstddef>
#include <type_traits>
#include <vector>

#include "zonosmooth/core/errors.hpp"
#include "zonosmooth/core/matrix.hpp"
#include "zonosmooth/estimation/linear_model.hpp"
#include "zonosmooth/estimation/passes.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"
#include "zonosmooth/sets/coordinates.hpp"
#include "zonosmooth/sets/operations.hpp"

namespace zonosmooth {
namespace detail::recursion {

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

/// B u[k] + E W, or D u[k] + F V.
template <class Scalar>
ConstrainedZonotope<Scalar> forcing(const Matrix<Scalar>& input_gain, const MatrixRef<Scalar>& u,
                                    Index k, const Matrix<Scalar>& noise_gain,
                                    const ConstrainedZonotope<Scalar>& noise) {
  ConstrainedZonotope<Scalar> disturbance = is_omitted(noise_gain) ? noise : noise_gain * noise;
  if (input_gain.size() == 0) return disturbance;
  return disturbance + input_gain * u.row(k).transpose();
}

/// {x in prior : C x in y - noise}, over the components of y that are present.
template <class Scalar>
ConstrainedZonotope<Scalar> measure(const ConstrainedZonotope<Scalar>& prior,
                                    const Matrix<Scalar>& C, const Vector<Scalar>& y,
                                    const ConstrainedZonotope<Scalar>& noise) {
  std::vector<Index> present;
  for (Index i = 0; i < y.size(); ++i) {
    if (!std::isnan(y(i))) present.push_back(i);
  }
  return intersection(prior, -projection(noise, present) + y(present),
                      C(present, Eigen::indexing::all));
}

}  // namespace detail::recursion

/// Proposition 1: {x in filtered : A x + w in next_smoothed for some w in disturbance}. With hats
/// for the filtered set, tildes for the next smoothed one, and (Gw, cw) for the paper's Gamma W,
///
///     G = [G^ 0 0],   c = c^,   new constraint [A G^, -G~, +Gw] xi = c~ - cw - A c^
///
/// The paper prints the other sign for Gw and cw, which is right only if W is symmetric about 0.
template <class Scalar>
ConstrainedZonotope<Scalar> smoothing_step(const ConstrainedZonotope<Scalar>& filtered,
                                           const ConstrainedZonotope<Scalar>& next_smoothed,
                                           const MatrixRef<Scalar>& A,
                                           const ConstrainedZonotope<Scalar>& disturbance) {
  const Index n = next_smoothed.dimension();
  detail::require_count("A", A.rows(), "rows", n, "one per dimension of next_smoothed");
  detail::require_count("A", A.cols(), "columns", filtered.dimension(),
                        "one per dimension of filtered");
  detail::require_finite("A", A);
  detail::require_count("disturbance", disturbance.dimension(), "dimensions", n,
                        "as many as next_smoothed");
  return intersection(filtered, next_smoothed + -disturbance, A);
}

/// Lemma 3: entry k is the range of x[k] given y[0..k]. The arguments are those of filter: `model`
/// is a LinearModel, or a std::vector with one for each row of y.
template <class Model, class Scalar>
std::vector<ConstrainedZonotope<Scalar>> recursive_filter(
    const Model& model, const ConstrainedZonotope<Scalar>& initial, const MatrixRef<Scalar>& y,
    const MatrixRef<Scalar>& u = Matrix<Scalar>()) {
  using Set = ConstrainedZonotope<Scalar>;
  detail::recursion::validate_log(model, initial, y, u);
  const auto predict = [&](Index k, const Set& posterior) {
    const LinearModel<Scalar>& now = detail::recursion::model_at(model, k);
    return now.A * posterior + detail::recursion::forcing(now.B, u, k, now.E, now.process_noise);
  };
  const auto update = [&](Index k, const Set& prior) {
    const LinearModel<Scalar>& now = detail::recursion::model_at(model, k);
    const Set noise = detail::recursion::forcing(now.D, u, k, now.F, now.measurement_noise);
    const Set posterior =
        detail::recursion::measure<Scalar>(prior, now.C, y.row(k).transpose(), noise);
    return now.state_constraint ? intersection(posterior, *now.state_constraint) : posterior;
  };
  return forward_pass(initial, y.rows(), predict, update);
}

/// Algorithm 1, after its filter: entry k is the range of x[k] given all of y.
template <class Model, class Scalar>
std::vector<ConstrainedZonotope<Scalar>> recursive_smooth(
    const Model& model, const ConstrainedZonotope<Scalar>& initial, const MatrixRef<Scalar>& y,
    const MatrixRef<Scalar>& u = Matrix<Scalar>()) {
  using Set = ConstrainedZonotope<Scalar>;
  const auto refine = [&](Index k, const Set& filtered, const Set& next_smoothed) {
    const LinearModel<Scalar>& now = detail::recursion::model_at(model, k);
    return smoothing_step(filtered, next_smoothed, now.A,
                          detail::recursion::forcing(now.B, u, k, now.E, now.process_noise));
  };
  return backward_pass(recursive_filter(model, initial, y, u), refine);
}

}  // namespace zonosmooth
