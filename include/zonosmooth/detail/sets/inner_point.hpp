// Moves a point of the simplex, which rounding may have left just outside a set, into the set.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "zonosmooth/core/box.hpp"
#include "zonosmooth/core/matrix.hpp"
#include "zonosmooth/detail/sets/set_builder.hpp"
#include "zonosmooth/detail/sets/set_solver.hpp"
#include "zonosmooth/detail/sets/witness.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"
#include "zonosmooth/sets/queries.hpp"

namespace zonosmooth::detail {

/// A bounded part of the set around the given factors, less c. It is flat only if the set is.
template <class Scalar, class Real>
ConstrainedZonotope<Scalar> part_around(const ConstrainedZonotope<Scalar>& set,
                                        const Array<Real>& factors, const Array<Real>& scale) {
  Vector<Scalar> lower = set.factor_bounds().lower();
  Vector<Scalar> upper = set.factor_bounds().upper();
  for (int j = 0; j < lower.size(); ++j) {
    const Real value = std::clamp<Real>(factors[j], lower(j), upper(j));
    const Real reach = std::abs(value) + scale[j];
    if (std::isinf(lower(j))) lower(j) = cast_down<Scalar>(value - reach);
    if (std::isinf(upper(j))) upper(j) = cast_up<Scalar>(value + reach);
  }
  ConstrainedZonotope<Scalar> part(set.G(), Vector<Scalar>::Zero(set.dimension()), set.A(), set.b(),
                                   Box<Scalar>(lower, upper));
  carried(part).slack = carried(set).slack;
  return part;
}

/// Finds points of a bounded set, each as far as can be from the affine hull of those before. The
/// mean of n + 1 of them lies in the interior.
template <class Scalar>
class InscribedSimplex {
 public:
  /// The set must outlive this. Its coordinates are measured in `unit`.
  InscribedSimplex(const ConstrainedZonotope<Scalar>& set, Vector<Scalar> unit)
      : solver_(set), unit_(std::move(unit)) {}

  /// Nothing if the set is flat to within rounding.
  std::optional<Vector<Scalar>> centre() {
    const Index n = unit_.size();
    const std::optional<Vector<Scalar>> first = extreme(Vector<Scalar>::Ones(n));
    if (!first) return std::nullopt;
    Vector<Scalar> sum = *first;
    Matrix<Scalar> across = Matrix<Scalar>::Identity(n, n);  // Projects along the edges so far.
    for (Index k = 0; k < n; ++k) {
      Index axis = 0;
      across.diagonal().maxCoeff(&axis);
      const Vector<Scalar> direction = across.col(axis);
      const auto ahead = extreme(direction);
      const auto behind = extreme(-direction);
      if (!ahead || !behind) return std::nullopt;
      const bool goes_ahead = direction.dot(*ahead - *first) > direction.dot(*first - *behind);
      const Vector<Scalar>& vertex = goes_ahead ? *ahead : *behind;
      const Vector<Scalar> edge = across * (across * (vertex - *first));
      if (!(edge.norm() > 4 * epsilon<Scalar>)) return std::nullopt;
      across -= edge * (edge.transpose() / edge.squaredNorm());
      sum += vertex;
    }
    return sum.cwiseProduct(unit_) / static_cast<Scalar>(n + 1);
  }

 private:
  std::optional<Vector<Scalar>> extreme(const Vector<Scalar>& direction) {
    const Vector<Scalar> unscaled = direction.cwiseQuotient(unit_);
    if (!unscaled.allFinite()) return std::nullopt;
    const std::optional<Vector<Scalar>> point = solver_.maximiser(unscaled);
    if (!point) return std::nullopt;
    return point->cwiseQuotient(unit_);
  }

  SetSolver<Scalar> solver_;
  Vector<Scalar> unit_;
};

/// The point of the factors `best`, or one a little towards the solver's minimiser of `direction`
/// and the factors `other`, if a witness proves it inside. That spares `contains` a tie, which it
/// would settle in exact arithmetic.
template <class Scalar, class Real>
std::optional<Vector<Scalar>> witnessed_point(const ConstrainedZonotope<Scalar>& set,
                                              SetSolver<Scalar>& solver,
                                              const VectorRef<Scalar>& direction,
                                              const Array<Real>& best, const Array<Real>& other) {
  constexpr Index most_rows = 500;  // The proof takes cubic time.
  const ConstrainedZonotope<Scalar>& whole = enclosing(set);
  const auto is_allowed = [&](const Vector<Scalar>& x) {
    return x.allFinite() && !breaks_given_strip(set, x);
  };
  Witness<Scalar> witness(whole);
  if (const Vector<Scalar>& x = witness.place(best); witness.holds() && is_allowed(x)) return x;
  if (whole.dimension() + whole.constraint_count() > most_rows) return std::nullopt;

  const Array<Real>& opposite = solver.maximiser(-direction) ? *solver.factors() : other;
  Array<Real> moved = best;
  // The last share covers the simplex's own residuals in a large program.
  constexpr Real last_bit = epsilon<Scalar>;
  for (const Real share : {16 * last_bit, 256 * last_bit, 4096 * epsilon<Real>}) {
    for (int j = 0; j < moved.count(); ++j) {
      moved[j] = best[j] + share * ((opposite[j] + other[j]) / 2 - best[j]);
    }
    const Vector<Scalar>& x = witness.place(moved);
    if (witness.holds_within(4 * share, solver.scales()) && is_allowed(x)) return x;
  }
  return std::nullopt;
}

/// A maximiser of `direction`, moved towards the interior of the set until `contains` accepts it.
/// If the set has no interior, or none that holds a Scalar, it stays where it is.
template <class Scalar>
std::optional<Vector<Scalar>> accepted_point(const ConstrainedZonotope<Scalar>& set,
                                             const VectorRef<Scalar>& direction) {
  if (EvidentLines<Scalar>(set).cross(direction)) return std::nullopt;
  SetSolver<Scalar> solver(set);
  const std::optional<Vector<Scalar>> other = solver.point();
  if (!other) return std::nullopt;
  const Array<Working<Scalar>> first = *solver.factors();
  std::optional<Vector<Scalar>> point = solver.maximiser(direction);
  if (!point || !point->allFinite()) return point;
  const Array<Working<Scalar>> best = *solver.factors();
  if (auto proved = witnessed_point(set, solver, direction, best, first)) return proved;
  if (contains(set, *point)) return point;
  // Most chords run through the interior, which spares the search for a centre.
  const Vector<Scalar> nudged = *point + 256 * epsilon<Scalar> * (*other - *point);
  if (nudged != *point && nudged.allFinite() && contains(set, nudged)) return nudged;

  const ConstrainedZonotope<Scalar>& whole = enclosing(set);
  const ConstrainedZonotope<Scalar> part = part_around(whole, best, solver.scales());
  Vector<Scalar> unit = Vector<Scalar>::Zero(set.dimension());
  for (int j = 0; j < part.generator_count(); ++j) {
    const auto size = static_cast<Scalar>(std::abs(best[j]) + solver.scales()[j]);
    unit += std::min(size, magnitude(part.factor_bounds()[j])) * part.G().col(j).cwiseAbs();
  }
  const std::optional<Vector<Scalar>> centre = InscribedSimplex<Scalar>(part, unit).centre();
  if (!centre) return point;
  const Vector<Scalar> inward = (whole.c() - *point) + *centre;
  // Each trial is a linear program. Steps of 8 need few, and overshoot by less than a digit.
  Vector<Scalar> last = *point;
  for (Scalar share = 8 * epsilon<Scalar>; share < 8; share *= 8) {
    const Vector<Scalar> trial = *point + std::min(share, Scalar{1}) * inward;
    if (trial != last && trial.allFinite() && contains(set, trial)) return trial;
    last = trial;
  }
  return point;
}

}  // namespace zonosmooth::detail
