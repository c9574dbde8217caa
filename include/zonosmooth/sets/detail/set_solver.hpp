// Certified queries on one constrained zonotope, each warm-started from the last.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "zonosmooth/core/sums.hpp"
#include "zonosmooth/lp/scaling.hpp"
#include "zonosmooth/lp/solver.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"

namespace zonosmooth::detail {

template <class Scalar>
class SetSolver {
  using Real = Working<Scalar>;

 public:
  /// For the set, or for its intersection with {*point}. The set must outlive the solver.
  explicit SetSolver(const ConstrainedZonotope<Scalar>& set, const Vector<Scalar>* point = nullptr);
  explicit SetSolver(ConstrainedZonotope<Scalar>&&) = delete;

  [[nodiscard]] bool proved_empty() const { return solver_.proved_infeasible(); }

  /// At least the maximum of direction . x; -infinity if the set is proved empty.
  Scalar support(const VectorRef<Scalar>& direction);

  /// A maximiser of the last direction, or before the first any point, to within rounding.
  std::optional<Vector<Scalar>> point();

 private:
  static Program<Real> to_program(const ConstrainedZonotope<Scalar>& set,
                                  const Vector<Scalar>* point);

  const ConstrainedZonotope<Scalar>* set_;
  Solver<Real> solver_;
};

template <class Scalar>
SetSolver<Scalar>::SetSolver(const ConstrainedZonotope<Scalar>& set, const Vector<Scalar>* point)
    : set_(&set), solver_(to_program(set, point)) {}

template <class Scalar>
auto SetSolver<Scalar>::to_program(const ConstrainedZonotope<Scalar>& set,
                                   const Vector<Scalar>* point) -> Program<Real> {
  Program<Real> program;
  SparseLines<Real> columns;
  const auto constraints = static_cast<int>(set.constraint_count());
  const int coordinates = point == nullptr ? 0 : static_cast<int>(set.dimension());
  for (Index j = 0; j < set.generator_count(); ++j) {
    program.add_column({set.factor_bounds().lower()(j), set.factor_bounds().upper()(j)}, 1);
    for (typename SparseMatrix<Scalar>::InnerIterator entry(set.A(), j); entry; ++entry) {
      if (entry.value() != 0) columns.add(static_cast<int>(entry.row()), entry.value());
    }
    for (int i = 0; i < coordinates; ++i) {
      if (set.G()(i, j) != 0) columns.add(constraints + i, set.G()(i, j));
    }
    columns.end_line();
  }
  program.rows.assign_transpose(columns, constraints + coordinates);
  for (const Scalar b : set.b()) program.rhs.push_back(b);
  program.slack.fill(constraints);
  for (int i = 0; i < coordinates; ++i) {  // G xi = point - c
    PreciseSum<Real> offset;
    offset.add_product((*point)(i), 1);
    offset.add_product(set.c()(i), -1);
    program.rhs.push_back(offset.value());
    program.slack.push_back(offset.error());
  }
  guess_scales(program);
  return program;
}

template <class Scalar>
Scalar SetSolver<Scalar>::support(const VectorRef<Scalar>& direction) {
  if (proved_empty()) return -infinity<Scalar>;
  // The objective G' direction is listed product by product, each split into its rounded value and
  // its rounding error, so the certificate sees it exactly.
  SparseVector<Real> objective;
  PreciseSum<Real> total;
  for (Index i = 0; i < direction.size(); ++i) {
    const Real weight = direction(i);
    if (weight == 0) continue;
    total.add_product(weight, set_->c()(i));
    for (int j = 0; j < set_->generator_count(); ++j) {
      const Real entry = set_->G()(i, j);
      if (entry == 0) continue;
      const Real product = weight * entry;
      if (std::isinf(product)) return infinity<Scalar>;
      objective.push_back({j, product});
      if (std::abs(weight) == 1 || std::abs(entry) == 1) continue;
      objective.push_back({j, std::fma(weight, entry, -product)});
      if (product == 0 || near_underflow(product)) {
        total.add_product(2 * underflow<Real>, magnitude(set_->factor_bounds()[j]));
      }
    }
  }
  total.add_product(solver_.maximum(objective), 1);
  return cast_up<Scalar>(total.upper());
}

template <class Scalar>
std::optional<Vector<Scalar>> SetSolver<Scalar>::point() {
  const Array<Real>* factors = solver_.point();
  if (factors == nullptr) return std::nullopt;
  Vector<Scalar> x(set_->dimension());
  for (Index i = 0; i < x.size(); ++i) {
    Real sum = set_->c()(i);
    for (int j = 0; j < factors->count(); ++j) sum += set_->G()(i, j) * (*factors)[j];
    x(i) = static_cast<Scalar>(sum);
  }
  return x;
}

}  // namespace zonosmooth::detail
