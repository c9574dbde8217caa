// The bounded primal simplex. It only proposes multipliers: certificate.hpp makes them a proof.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

#include "zonosmooth/lp/first_basis.hpp"
#include "zonosmooth/lp/pricing.hpp"
#include "zonosmooth/lp/program.hpp"
#include "zonosmooth/lp/tableau.hpp"
#include "zonosmooth/lp/tolerances.hpp"

namespace zonosmooth::detail {

enum class Outcome { optimal, unbounded, stalled };

/// Maximises one objective after another over a program, each from the last one's optimum.
/// A nonbasic variable may rest anywhere, so any feasible point is a start.
template <class Real>
class Simplex {
 public:
  /// Takes a program, with the variables `pinned` held at zero, and starts from the point of the
  /// bounds that is nearest to zero.
  void load(const Program<Real>& program, std::span<const int> pinned = {}) {
    scaled().assign(program, pinned);
    choose_first_basis(tableau_, first_basis_);
    restart();
  }

  /// Goes back to the state just after load().
  void restart() {
    tableau_.set_basis(first_basis_);
    variables_.clear();
    for (const Interval<Real>& range : scaled().bounds) variables_.push_back({0, range});
    active_rows_ = scaled().row_count();
    random_ = 1;
    compute_basic_values();
    reset_pricing();
  }

  /// Drops the rows from `first` on.
  void relax_rows_from(int first) {
    for (; active_rows_ > first; --active_rows_) {
      for (const auto& entry : scaled().rows[active_rows_ - 1]) {
        if (scaled().columns[entry.index].front().index < first) continue;
        set_range(entry.index, {});
      }
    }
  }

  /// Brings the basic variables within their bounds, one at a time in the order of the columns.
  /// Where one cannot get there, `give_up()` is asked, with multipliers() a Farkas ray. If it says
  /// no, that bound is moved to the best point reached. Returns whether it went through to the end.
  template <class GiveUp>
  bool make_feasible(GiveUp give_up) {
    violated_.clear();
    for (int j = 0; j < variables_.count(); ++j) {
      Variable& v = variables_[j];
      if (violation(v) <= Limits::feasibility) continue;
      violated_.push_back({j, v.range});
      set_range(j, v.value > v.range.upper ? Interval<Real>{.lower = v.range.lower}
                                           : Interval<Real>{.upper = v.range.upper});
    }
    bool going = true;
    for (const auto& [j, range] : violated_) {
      Variable& v = variables_[j];
      const auto is_outside = [&v, &wanted = range] {
        return std::max(wanted.lower - v.value, v.value - wanted.upper) > Limits::feasibility;
      };
      if (going && is_outside()) {
        const bool above = v.value > range.upper;
        set_range(
            j, above ? Interval<Real>{.lower = range.upper} : Interval<Real>{.upper = range.lower});
        const Entry<Real> towards{j, above ? Real{-1} : Real{1}};
        cost_.fill(1, towards);
        cost_scale_ = 1;
        optimise(0);
        going = !is_outside() || !give_up();
        if (going && is_outside()) {
          set_range(j, {std::min(range.lower, v.value), std::max(range.upper, v.value)});
          continue;
        }
      }
      set_range(j, range);
    }
    return going;
  }

  /// Maximises objective . x until what can still be gained is under `tolerance` times its value.
  Outcome maximise(Entries<Real> objective, Real tolerance) {
    set_objective(objective);
    return optimise(tolerance);
  }

  void set_objective(Entries<Real> objective) {
    cost_.clear();
    Real largest = 0;
    for (const auto& [j, value] : objective) {
      cost_.push_back({j, value * scaled().column_scale[j]});
      largest = std::max(largest, std::abs(cost_.back().value));
    }
    cost_scale_ = power_of_two_near(largest);
    for (auto& entry : cost_) entry.value /= cost_scale_;
  }

  /// Appends the row multipliers of the objective at the present basis, in the program's units.
  void append_multipliers(SparseVector<Real>& multipliers) {
    tableau_.visit_multipliers(cost_, [&](int i, Real y) {
      const Entry<Real> multiplier{i, y * cost_scale_ * scaled().row_scale[i]};
      if (i < active_rows_) multipliers.push_back(multiplier);
    });
  }

  /// Visits the variables that grow without limit along the ray of an unbounded objective.
  template <class Visit>
  void visit_ray(Visit visit) {
    visit(ray_.index, ray_.value > 0);
    if (!tableau_.is_fresh()) refactorise();
    tableau_.visit_solution(scaled().columns[ray_.index], [&](int j, Real rate) {
      if (std::abs(rate) > Real{1} / 65536) visit(j, rate * ray_.value < 0);
    });
  }

  /// Factorises afresh and recomputes the basic values, which removes any drift.
  void refresh() {
    refactorise();
    compute_basic_values();
  }

  /// The value of x[j]. Free basic variables are up to date only after refresh().
  [[nodiscard]] Real value(int j) const {
    return tableau_.program.origin[j] + tableau_.program.column_scale[j] * variables_[j].value;
  }

  /// How far, in scaled units, the point was outside its bounds when it was last computed afresh.
  [[nodiscard]] Real infeasibility() const { return infeasibility_; }
  [[nodiscard]] bool is_basic(int j) const { return tableau_.is_basic(j); }

 private:
  using Limits = Tolerances<Real>;

  struct Variable {
    Real value = 0;
    Interval<Real> range;
  };

  struct Violated {
    int index;
    Interval<Real> range;
  };

  struct Step {
    Real length = 0;
    Entry<Real> leaving{
        -1, 0};  // A position and its pivot; none if the entering variable stops itself.
  };

  ScaledProgram<Real>& scaled() { return tableau_.program; }

  static Real violation(const Variable& v) {
    return std::max(v.range.lower - v.value, v.value - v.range.upper);
  }

  /// How far the variable can move in the direction of `sign`.
  static Real room(const Variable& v, Real sign) {
    const Real distances[] = {v.value - v.range.lower, v.range.upper - v.value};  // NOLINT
    return distances[static_cast<int>(sign > 0)];
  }

  void update_freedom(int j) {
    const int seat = tableau_.seat_of(j);
    const auto is_free = [&](Real sign) {
      return !is_basic(j) && room(variables_[j], sign) > Limits::optimality;
    };
    if (seat >= 0) pricing_.allow(seat, is_free(1), is_free(-1));
  }

  void set_range(int j, const Interval<Real>& range) {
    variables_[j].range = range;
    update_freedom(j);
  }

  void reset_pricing() {
    pricing_.reset(tableau_.seats().count());
    for (const int j : tableau_.seats()) update_freedom(j);
  }

  /// The values stay as the pivots left them, within their bounds. Solving for them again would
  /// magnify their rounding by the condition of the basis.
  void refactorise() {
    tableau_.refactorise();
    if (tableau_.was_singular()) compute_basic_values();
    reset_pricing();
  }

  void compute_basic_values() {
    residual_.clear();
    for (int i = 0; i < scaled().row_count(); ++i) residual_.push_back({i, scaled().rhs[i]});
    for (int j = 0; j < variables_.count(); ++j) {
      Real& value = variables_[j].value;
      if (is_basic(j) || !std::isfinite(value)) value = 0;
      if (value == 0) continue;
      for (const auto& [i, a] : scaled().columns[j]) residual_[i].value -= a * value;
    }
    tableau_.visit_solution(residual_, [&](int j, Real value) { variables_[j].value = value; });
    infeasibility_ = 0;
    for (const Variable& v : variables_) infeasibility_ = std::max(infeasibility_, violation(v));
  }

  /// Computes the reduced costs afresh, and returns the objective's value but for a constant.
  Real price() {
    pricing_.start(tableau_.negated_prices(cost_));
    Band<Real>& costs = pricing_.reduced_costs;
    for (const auto& [j, value] : cost_) {
      if (tableau_.seat_of(j) >= 0) costs.add(tableau_.seat_of(j), value);
    }
    Real objective = 0;
    for (int seat = costs.extent.first; seat < costs.extent.end; ++seat) {
      objective += costs.values[seat] * variables_[tableau_.seats()[seat]].value;
    }
    return objective;
  }

  /// At most what the variable in a seat can add to the objective.
  [[nodiscard]] Real possible_gain(int seat) const {
    const Real slope = pricing_.slope(seat);
    const Variable& v = variables_[tableau_.seats()[seat]];
    return slope > Limits::optimality ? slope * room(v, pricing_.reduced_costs.values[seat]) : 0;
  }

  /// The seat with the steepest edge, or -1 if no more than `enough` can be gained. When
  /// `at_random`, any improving seat: chance breaks a cycle.
  int choose_entering(Real enough, bool at_random) {
    int best = pricing_.steepest();
    if (best < 0 || (possible_gain(best) > enough && !at_random)) return best;
    const auto [first, end] = pricing_.reduced_costs.extent;
    Real total = 0;
    std::uint32_t improving = 0;
    for (int seat = first; seat < end; ++seat) {
      const Real gain = possible_gain(seat);
      total += gain;
      if (!at_random || !(gain > 0)) continue;
      random_ = random_ * 1664525 + 1013904223;
      if ((random_ >> 8) % ++improving == 0) best = seat;
    }
    return total > enough ? best : -1;
  }

  /// Harris's ratio test: the largest pivot among the bounds met within the feasibility tolerance.
  Step choose_step(const Band<Real>& column, Real sign, Real own_room) {
    Real longest = own_room;
    blocking_.clear();
    for (int position = column.extent.first; position < column.extent.end; ++position) {
      const Entry<Real> entry{position, column.values[position]};
      const Real distance = room(basic(position), -sign * entry.value);
      const Real speed = std::abs(entry.value);
      if (!(distance < longest * speed) || speed < Limits::pivot) [[likely]]
        continue;
      longest = std::min(longest, std::max(distance + Limits::feasibility, Limits::zero) / speed);
      blocking_.push_back(entry);
    }
    Step step{own_room};
    if (longest >= own_room) return step;
    for (const auto& entry : blocking_) {
      const Real speed = std::abs(entry.value);
      const Real length = room(basic(entry.index), -sign * entry.value) / speed;
      if (length > longest || speed <= std::abs(step.leaving.value)) continue;
      step = {std::max(length, Real{0}), entry};
    }
    return step;
  }

  Variable& basic(int position) { return variables_[tableau_.positions()[position]]; }

  void move(int entering, const Band<Real>& column, Real amount) {
    for (int position = column.extent.first; position < column.extent.end; ++position) {
      basic(position).value -= amount * column.values[position];
    }
    variables_[entering].value += amount;
    update_freedom(entering);
  }

  void exchange(int entering, int position, Band<Real>& negated_row, Real pivot) {
    const int leaving = tableau_.positions()[position];
    pricing_.exchange(tableau_.seat_of(entering), tableau_.seat_of(leaving), negated_row, pivot);
    tableau_.exchange(entering, position);
    update_freedom(entering);
    update_freedom(leaving);
  }

  Outcome optimise(Real tolerance) {
    Real objective = price();
    int idle = 0;
    for (long left = 1000 + 50L * variables_.count(); left > 0; --left) {
      const int seat = choose_entering(tolerance * objective, idle > 64);
      if (seat < 0) return Outcome::optimal;
      const int entering = tableau_.seats()[seat];
      const Real slope = pricing_.slope(seat);
      const Real sign = pricing_.reduced_costs.values[seat] > 0 ? 1 : -1;
      const Band<Real>& column = tableau_.column(entering);
      const Step step = choose_step(column, sign, room(variables_[entering], sign));
      if (std::isinf(step.length)) {
        ray_ = {entering, sign};
        if (slope > Limits::pivot) return Outcome::unbounded;
        pricing_.reduced_costs.values[seat] = 0;  // Too slight to tell from rounding.
        continue;
      }
      const auto [position, pivot] = step.leaving;
      Band<Real>* row = position < 0 ? nullptr : &tableau_.negated_row(position);
      // The row and the column each give the pivot. If they differ, the exchanges have decayed.
      const bool is_accurate = row == nullptr || tableau_.is_fresh() ||
                               std::abs(row->values[seat] / pivot + 1) < Limits::pivot;
      if (is_accurate) {
        move(entering, column, sign * step.length);
        if (row != nullptr) exchange(entering, position, *row, pivot);
        objective += slope * step.length;
        idle = step.length > Limits::feasibility ? 0 : idle + 1;
      }
      if (!is_accurate || tableau_.is_worn()) {
        refactorise();
        objective = price();
      }
    }
    return Outcome::stalled;
  }

  Tableau<Real> tableau_;
  Array<Variable> variables_;
  Pricing<Real> pricing_;
  Array<int> first_basis_;
  SparseVector<Real> cost_;
  Real cost_scale_ = 1;
  Array<Violated> violated_;
  SparseVector<Real> blocking_;
  SparseVector<Real> residual_;
  Entry<Real> ray_;
  Real infeasibility_ = 0;
  int active_rows_ = 0;
  std::uint32_t random_ = 1;
};

}  // namespace zonosmooth::detail
