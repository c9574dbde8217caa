// The revised simplex method for bounded variables:
//
//   maximise c'x  subject to  A x = b,  l <= x <= u.
//
// A basis B splits x so that x_B = B^-1 (b - N x_N). Its multipliers are y' = c_B' B^-1 and its
// reduced costs d = c - A'y. It is optimal once no nonbasic x_j can move the way of d_j's sign. The
// method only proposes y: certificate.hpp makes any y a proof.
//
// It follows I. Maros, Computational Techniques of the Simplex Method (Kluwer, 2003): a sparse LU
// with product-form updates (tableau.hpp), and the primal and dual methods (primal.hpp, dual.hpp).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

#include "zonosmooth/detail/lp/dual.hpp"
#include "zonosmooth/detail/lp/first_basis.hpp"
#include "zonosmooth/detail/lp/primal.hpp"
#include "zonosmooth/detail/lp/program.hpp"
#include "zonosmooth/detail/numeric/function_ref.hpp"

namespace zonosmooth::detail {

/// Maximises one objective after another over a program, each from the last one's optimum.
/// A nonbasic variable may rest anywhere, so any feasible point is a start.
template <class Real>
class Simplex {
 public:
  /// Takes a program, with the variables `fixed` held at zero, and starts from the point of the
  /// bounds that is nearest to zero.
  [[gnu::noinline]] void load(const Program<Real>& program, std::span<const int> fixed = {}) {
    scaled().assign(program, fixed);
    choose_first_basis(at_.tableau, first_basis_);
    restart();
  }

  /// Goes back to the state just after load().
  [[gnu::noinline]] void restart() {
    at_.start(first_basis_);
    dual_failures_ = 0;
    slots_at_start_ = at_.tableau.slots_solved();
    active_rows_ = scaled().row_count();
  }

  /// Drops the rows from `first` on, by freeing their variables of the triangular basis. Once those
  /// are basic too, the dropped rows disturb the others only by their rounding.
  void relax_rows_from(int first) {
    for (; active_rows_ > first; --active_rows_) {
      const int j = scaled().triangular_basis[active_rows_ - 1];
      at_.set_range(j, {});
      if (!is_basic(j)) make_basic(j);
    }
  }

  /// The largest value, in scaled units, of a dropped row's variable that once had bounds. The
  /// factors mix all rows, so its rounding reaches the rows that still count.
  [[nodiscard]] Real largest_relaxed() const {
    const Array<int>& variables = at_.tableau.program.triangular_basis;
    Real largest = 0;
    for (int i = active_rows_; i < variables.count(); ++i) {
      largest = std::max(largest, std::abs(at_.variables[variables[i]].value));
    }
    return largest;
  }

  /// Brings the basic variables within their bounds, one at a time in the order of the columns.
  /// Where one cannot get there, `give_up()` is asked, with multipliers() a Farkas ray. If it says
  /// no, that bound is moved to the best point reached. Returns whether it went through to the end.
  bool make_feasible(FunctionRef<bool()> give_up) {
    violated_.clear();
    for (int j = 0; j < at_.variables.count(); ++j) {
      Variable<Real>& v = at_.variables[j];
      if (v.violation() <= Limits::feasibility) continue;
      violated_.push_back({j, v.range});
      at_.set_range(j, v.value > v.range.upper ? Interval<Real>{.lower = v.range.lower}
                                               : Interval<Real>{.upper = v.range.upper});
    }
    bool going = true;
    for (const auto& [j, range] : violated_) {
      Variable<Real>& v = at_.variables[j];
      const auto is_outside = [&v, &wanted = range] {
        return std::max(wanted.lower - v.value, v.value - wanted.upper) > Limits::feasibility;
      };
      if (going && is_outside()) {
        const bool above = v.value > range.upper;
        at_.set_range(
            j, above ? Interval<Real>{.lower = range.upper} : Interval<Real>{.upper = range.lower});
        const Entry<Real> towards{j, above ? Real{-1} : Real{1}};
        at_.cost.fill(1, towards);
        cost_scale_ = 1;
        primal_.run(at_, 0);
        going = !is_outside() || !give_up();
        if (going && is_outside()) {
          at_.set_range(j, {std::min(range.lower, v.value), std::max(range.upper, v.value)});
          continue;
        }
      }
      at_.set_range(j, range);
    }
    return going;
  }

  /// Maximises objective . x until what can still be gained is under `tolerance` times its value.
  Outcome maximise(Entries<Real> objective, Real tolerance) {
    set_objective(objective);
    return primal_.run(at_, tolerance);
  }

  /// The same, by way of the dual method.
  Outcome maximise_by_dual(Entries<Real> objective, Real tolerance) {
    set_objective(objective);
    if (!dual_.run(at_)) ++dual_failures_;
    return primal_.run(at_, tolerance, true);
  }

  [[gnu::noinline]] void set_objective(Entries<Real> objective) {
    at_.cost.clear();
    Real largest = 0;
    for (const auto& [j, value] : objective) {
      at_.cost.push_back({j, value * scaled().column_scale[j]});
      largest = std::max(largest, std::abs(at_.cost.back().value));
    }
    cost_scale_ = power_of_two_near(largest);
    for (auto& entry : at_.cost) entry.value /= cost_scale_;
  }

  /// Appends the row multipliers of the objective at the present basis, in the program's units.
  void append_multipliers(SparseVector<Real>& multipliers) {
    at_.tableau.visit_multipliers(at_.cost, [&](int i, Real y) {
      const Entry<Real> multiplier{i, y * cost_scale_ * scaled().row_scale[i]};
      if (i < active_rows_) multipliers.push_back(multiplier);
    });
  }

  /// Visits the variables that grow without limit along the ray of an unbounded objective. A rate
  /// under 2^-16 of the entering variable's may be rounding, and is left out.
  template <class Visit>
  void visit_ray(Visit visit) {
    visit(primal_.ray().index, primal_.ray().value > 0);
    if (!at_.tableau.is_fresh()) at_.refactorise();
    at_.tableau.visit_solution(scaled().columns[primal_.ray().index], [&](int j, Real rate) {
      if (std::abs(rate) > Real{1} / 65536) visit(j, rate * primal_.ray().value < 0);
    });
  }

  /// Factorises afresh, and leaves the point where it is.
  void refactorise() { at_.refactorise(); }

  /// Factorises afresh and recomputes the basic values, which removes any drift.
  void refresh() {
    at_.refactorise();
    at_.compute_basic_values();
  }

  /// The value of x[j]. Free basic variables are up to date only after refresh().
  [[nodiscard]] Real value(int j) const {
    return at_.tableau.program.origin[j] +
           at_.tableau.program.column_scale[j] * at_.variables[j].value;
  }

  /// How far, in scaled units, the point was outside its bounds when it was last computed afresh.
  [[nodiscard]] Real infeasibility() const { return at_.infeasibility; }

  /// Whether so many variables may enter, for each that may leave, that the dual method is faster.
  /// It needs more in a large program, where it also follows every faint coupling. The ratios are
  /// empirical. A failure wastes a whole solve, so two are enough.
  [[nodiscard]] bool suits_dual() const {
    const int count = at_.tableau.nonbasics().count();
    const double least_ratio = count < 4096 ? 2.25 : 3;
    return dual_failures_ < 2 && count >= least_ratio * at_.tableau.positions().count();
  }

  /// The work since the last start, in about nanoseconds. It is counted, so that it is repeatable:
  /// each slot solved is charged a fixed part and its row of A.
  [[nodiscard]] double cost() const {
    const SparseLines<Real>& rows = at_.tableau.program.rows;
    const double row_length = static_cast<double>(rows.nonzeros()) / std::max(rows.count(), 1);
    return static_cast<double>(at_.tableau.slots_solved() - slots_at_start_) * (6 + 2 * row_length);
  }

  [[nodiscard]] bool is_basic(int j) const { return at_.tableau.is_basic(j); }

 private:
  using Limits = Tolerances<Real>;

  struct Violated {
    int index;
    Interval<Real> range;
  };

  ScaledProgram<Real>& scaled() { return at_.tableau.program; }

  /// Exchanges j for the bounded variable with the largest pivot, without moving the point.
  void make_basic(int j) {
    const Band<Real>& column = at_.tableau.column(j);
    Entry<Real> best{-1, Limits::pivot};
    for (int position = column.extent.first; position < column.extent.end; ++position) {
      const Real size = std::abs(column.values[position]);
      if (size > best.value && at_.in_position(position).range != Interval<Real>{})
        best = {position, size};
    }
    if (best.index < 0) return;
    const int leaving = at_.tableau.positions()[best.index];
    at_.tableau.exchange(j, best.index);
    at_.update_freedom(j);
    at_.update_freedom(leaving);
    if (at_.tableau.needs_refactorising()) at_.refactorise();
  }

  Iterate<Real> at_;
  PrimalMethod<Real> primal_;
  DualMethod<Real> dual_;
  Array<int> first_basis_;
  Real cost_scale_ = 1;
  Array<Violated> violated_;
  int active_rows_ = 0;
  int dual_failures_ = 0;
  std::int64_t slots_at_start_ = 0;
};

}  // namespace zonosmooth::detail
