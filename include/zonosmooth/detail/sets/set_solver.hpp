// Certified queries on one constrained zonotope, each warm-started from the last.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "zonosmooth/detail/lp/scaling.hpp"
#include "zonosmooth/detail/lp/solver.hpp"
#include "zonosmooth/detail/numeric/interval_arithmetic.hpp"
#include "zonosmooth/detail/numeric/sums.hpp"
#include "zonosmooth/detail/sets/carried.hpp"
#include "zonosmooth/detail/sets/given_strips.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"

namespace zonosmooth::detail {

template <class Scalar>
class SetSolver {
  using Real = Working<Scalar>;

 public:
  /// For the set, or for its intersection with {*point}. The set must outlive the solver.
  explicit SetSolver(const ConstrainedZonotope<Scalar>& set, const Vector<Scalar>* point = nullptr);
  explicit SetSolver(ConstrainedZonotope<Scalar>&&) = delete;

  /// For the rounded parameters of a set with a proxy, which prove nothing about the true set.
  static SetSolver of_parameters(const ConstrainedZonotope<Scalar>& set,
                                 const Vector<Scalar>* point = nullptr) {
    return {set, set, to_program(set, point)};
  }

  [[nodiscard]] bool proved_empty() const { return solver_.proved_infeasible(); }
  [[nodiscard]] bool is_undecided() const { return solver_.is_undecided(); }

  /// At least the maximum of direction . x; -infinity if the set is proved empty.
  Scalar support(const VectorRef<Scalar>& direction);

  /// A maximiser of the last direction, or before the first any point, to within rounding.
  std::optional<Vector<Scalar>> point();

  /// support(direction), for its maximiser alone.
  std::optional<Vector<Scalar>> maximiser(const VectorRef<Scalar>& direction) {
    return std::isinf(support(direction)) ? std::nullopt : point();
  }

  /// How much each factor of the enclosing set typically varies.
  [[nodiscard]] const Array<Real>& scales() const { return scales_; }

  /// The factors of the last point in the enclosing set, or null.
  [[nodiscard]] const Array<Real>* factors() const { return solver_.point(); }

 private:
  SetSolver(const ConstrainedZonotope<Scalar>& given, const ConstrainedZonotope<Scalar>& set,
            Program<Real>&& program)
      : given_(&given), set_(&set), scales_(program.scale), solver_(std::move(program)) {}

  static Program<Real> to_program(const ConstrainedZonotope<Scalar>& set,
                                  const Vector<Scalar>* point);

  static void add_slack(Program<Real>& program, SparseLines<Real>& columns,
                        const ConstrainedZonotope<Scalar>& set);
  static void close_ranges(Program<Real>& program, const Vector<Scalar>& reach);

  /// 1, or for a direction near overflow or underflow a power of two that divides it exactly.
  static Real unit_of(const VectorRef<Scalar>& direction) {
    Real largest = 0;
    for (const Real x : direction) largest = std::max(largest, std::abs(x));
    const Real unit = power_of_two_near(std::max(largest, underflow<Real>));
    const bool is_extreme = 4 * std::abs(std::ilogb(unit)) > -std::ilogb(underflow<Real>);
    const auto divides = [&](Real x) { return x == 0 || std::isnormal(x / unit); };
    return is_extreme && std::all_of(direction.begin(), direction.end(), divides) ? unit : 1;
  }

  const ConstrainedZonotope<Scalar>* given_;
  const ConstrainedZonotope<Scalar>* set_;  // The given set, or its proxy.
  Array<Real> scales_;
  Solver<Real> solver_;
};

template <class Scalar>
SetSolver<Scalar>::SetSolver(const ConstrainedZonotope<Scalar>& set, const Vector<Scalar>* point)
    : SetSolver(set, enclosing(set), to_program(enclosing(set), point)) {}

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
  for (const Scalar b : set.b()) program.rhs.push_back(b);
  for (int i = 0; i < coordinates; ++i) {
    // G xi = point - c. What the right-hand side cannot hold goes into a fixed variable.
    const Real x = (*point)(i);
    const Real minus_c = -set.c()(i);
    const Real error = addition_error(x, minus_c, x + minus_c);
    const bool is_split = std::isfinite(error) && !near_underflow(x) && !near_underflow(minus_c);
    const Real rest = is_split ? error : minus_c;
    program.rhs.push_back(is_split ? x + minus_c : x);
    if (rest == 0) continue;
    program.add_column({rest, rest}, 1);
    columns.add(constraints + i, -1);
    columns.end_line();
  }
  program.rows.assign_transpose(columns, constraints + coordinates);
  guess_scales(program);
  add_slack(program, columns, set);
  if (carried(set).reach.size() > 0) close_ranges(program, carried(set).reach);
  return program;
}

/// The simplex takes slack as zero. Where it could tell the difference, it would pivot on the
/// rounding of dependent rows, and its huge multipliers would spoil the bound. So such slack
/// becomes a variable. It has no say in the scales, or a free variable in its row could take its
/// own.
template <class Scalar>
void SetSolver<Scalar>::add_slack(Program<Real>& program, SparseLines<Real>& columns,
                                  const ConstrainedZonotope<Scalar>& set) {
  const int given = program.column_count();
  const int rows = program.rhs.count();
  for (int i = 0; i < rows; ++i) {
    const Index coordinate = i - set.constraint_count();
    const Real slack =
        coordinate < 0 ? entry_or_zero(carried(set).slack, i) : carried(set).error[coordinate];
    Real size = 0;
    for (const auto& [j, value] : program.rows[i]) {
      size = std::max(size, std::abs(value) * program.scale[j]);
    }
    const bool is_seen = std::isinf(slack) || slack > Tolerances<Real>::optimality * size;
    program.slack.push_back(is_seen ? 0 : slack);
    if (!is_seen) continue;
    const Real widest = size > 0 ? widest_scale_ratio<Real> * size : infinity<Real>;
    program.add_column({-slack, slack}, power_of_two_near(std::min(2 * slack, widest)));
    columns.add(i, 1);
    columns.end_line();
  }
  if (program.column_count() > given) program.rows.assign_transpose(columns, rows);
}

/// Replaces infinite ends by ones that the constraints imply: from the reach, and from each row
/// that has only one variable of unknown size. The verifier then need not bound those variables,
/// which can take a linear program each.
template <class Scalar>
void SetSolver<Scalar>::close_ranges(Program<Real>& program, const Vector<Scalar>& reach) {
  Array<Real> size;
  for (const Interval<Real>& range : program.bounds) size.push_back(magnitude(range));
  for (int j = 0; j < reach.size(); ++j) size[j] = std::min<Real>(size[j], reach(j));
  for (int i = 0; i < program.row_count(); ++i) {
    PlainSum<Real> others;
    others.add_product(add_up(std::abs(program.rhs[i]), program.slack[i]), 1);
    Entry<Real> unknown;
    int unknowns = 0;
    for (const Entry<Real>& term : program.rows[i]) {
      if (std::isinf(size[term.index])) {
        unknown = term;
        ++unknowns;
      } else {
        others.add_product(std::abs(term.value), size[term.index]);
      }
    }
    if (unknowns == 1) size[unknown.index] = divide_up(others.upper(), std::abs(unknown.value));
  }
  for (int j = 0; j < size.count(); ++j) {
    // Never attained, so that it adds no degenerate vertex. A far end would magnify dual errors.
    const Real end = 2 * size[j] + program.scale[j];
    auto& [lower, upper] = program.bounds[j];
    if (!(end <= widest_scale_ratio<Real> * program.scale[j])) continue;
    if (std::isinf(lower) && -end < upper) lower = -end;
    if (std::isinf(upper) && end > lower) upper = end;
  }
}

template <class Scalar>
Scalar SetSolver<Scalar>::support(const VectorRef<Scalar>& direction) {
  if (proved_empty()) return -infinity<Scalar>;
  // The objective G' direction is listed product by product, each split into its rounded value and
  // its rounding error, so the certificate sees it exactly.
  const Real unit = unit_of(direction);
  SparseVector<Real> objective;
  PreciseSum<Real> total;
  Real error = 0;
  for (Index i = 0; i < direction.size(); ++i) {
    const Real weight = direction(i) / unit;
    if (weight == 0) continue;
    total.add_product(weight, set_->c()(i));
    error = add_up(error, multiply_up(std::abs(weight), carried(*set_).error[i]));
    for (int j = 0; j < set_->generator_count(); ++j) {
      const Real entry = set_->G()(i, j);
      if (entry == 0) continue;
      const Real product = weight * entry;
      if (std::isinf(product)) return given_support(*given_, direction);
      objective.push_back({j, product});
      if (std::abs(weight) == 1 || std::abs(entry) == 1) continue;
      objective.push_back({j, std::fma(weight, entry, -product)});
      if (product == 0 || near_underflow(product)) {
        total.add_product(2 * underflow<Real>, magnitude(set_->factor_bounds()[j]));
      }
    }
  }
  total.add_product(solver_.maximum(objective), 1);
  total.add_product(error, 1);
  const Scalar bound = cast_up<Scalar>(multiply_up(unit, total.upper()));
  return std::min(bound, given_support(*given_, direction));
}

template <class Scalar>
std::optional<Vector<Scalar>> SetSolver<Scalar>::point() {
  const Array<Real>* xi = factors();
  if (xi == nullptr) return std::nullopt;
  Vector<Scalar> x(set_->dimension());
  for (Index i = 0; i < x.size(); ++i) {
    Real sum = set_->c()(i);
    for (int j = 0; j < set_->generator_count(); ++j) sum += set_->G()(i, j) * (*xi)[j];
    x(i) = static_cast<Scalar>(sum);
  }
  return x;
}

}  // namespace zonosmooth::detail
