// The bounded primal simplex. It only proposes multipliers: certificate.hpp makes them a proof.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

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
    scaled().assign(program);
    for (const int j : pinned) scaled().bounds[j] = {0, 0};
    first_bounds_ = scaled().bounds;
    scaled().choose_triangular_basis(first_basis_);
    tableau_.set_basis(first_basis_);
    tableau_.condition();
    tableau_.list_basic(first_basis_);
    restart();
  }

  /// Goes back to the state just after load().
  void restart() {
    scaled().bounds = first_bounds_;
    tableau_.set_basis(first_basis_);
    variables_.fill(first_bounds_.count());
    for (int j = 0; j < variables_.count(); ++j) variables_[j].range = first_bounds_[j];
    candidates_.clear();
    priced_.clear();
    active_rows_ = scaled().row_count();
    random_ = 1;
    compute_basic_values();
  }

  /// Drops the rows from `first` on.
  void relax_rows_from(int first) {
    for (; active_rows_ > first; --active_rows_) {
      for (const auto& entry : scaled().rows[active_rows_ - 1]) {
        if (scaled().columns[entry.index].front().index < first) continue;
        variables_[entry.index].range = {};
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
      v.range = v.value > v.range.upper ? Interval<Real>{.lower = v.range.lower}
                                        : Interval<Real>{.upper = v.range.upper};
    }
    bool going = true;
    for (const auto& [j, range] : violated_) {
      Variable& v = variables_[j];
      const auto is_outside = [&v, &wanted = range] {
        return std::max(wanted.lower - v.value, v.value - wanted.upper) > Limits::feasibility;
      };
      if (going && is_outside()) {
        const bool above = v.value > range.upper;
        v.range =
            above ? Interval<Real>{.lower = range.upper} : Interval<Real>{.upper = range.lower};
        const Entry<Real> towards{j, above ? Real{-1} : Real{1}};
        cost_.fill(1, towards);
        cost_scale_ = 1;
        optimise(0);
        going = !is_outside() || !give_up();
        if (going && is_outside()) {
          v.range = {std::min(range.lower, v.value), std::max(range.upper, v.value)};
          continue;
        }
      }
      v.range = range;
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
    for (const auto& [i, y] : tableau_.basis().solve_transposed(cost_)) {
      if (i < active_rows_) multipliers.push_back({i, y * cost_scale_ * scaled().row_scale[i]});
    }
  }

  /// Visits the variables that grow without limit along the ray of an unbounded objective.
  template <class Visit>
  void visit_ray(Visit visit) {
    visit(ray_.index, ray_.value > 0);
    for (const auto& [j, rate] : tableau_.column(ray_.index)) {
      if (std::abs(rate) > Real{1} / 65536) visit(j, rate * ray_.value < 0);
    }
  }

  /// Factorises afresh and recomputes the basic values, which removes any drift.
  void refresh() {
    tableau_.refactorise();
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
    Real reduced_cost = 0;
    Real weight = 1;  // Devex's estimate of the squared length of the variable's edge.
    bool is_candidate = false;
    bool is_priced = false;
  };

  struct Violated {
    int index;
    Interval<Real> range;
  };

  struct Step {
    Real length = 0;
    Entry<Real> leaving{-1, 0};  // With its pivot; none if the entering variable stops itself.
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

  static bool is_attractive(const Variable& v) {
    return static_cast<bool>(static_cast<int>(std::abs(v.reduced_cost) > Limits::optimality) &
                             static_cast<int>(room(v, v.reduced_cost) > Limits::optimality));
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
    for (const auto& [j, value] : tableau_.basis().solve(residual_)) variables_[j].value = value;
    infeasibility_ = 0;
    for (const Variable& v : variables_) infeasibility_ = std::max(infeasibility_, violation(v));
  }

  void add_to_reduced_cost(int j, Real change) {
    Variable& v = variables_[j];
    v.reduced_cost += change;
    if (!v.is_priced) priced_.push_back(j);
    v.is_priced = true;
    if (v.is_candidate || !is_attractive(v)) return;
    v.is_candidate = true;
    candidates_.push_back(j);
  }

  /// Computes the reduced costs afresh, and returns the objective's value but for a constant.
  Real price() {
    for (const int j : priced_) variables_[j] = {variables_[j].value, variables_[j].range};
    priced_.clear();
    candidates_.clear();
    for (const auto& [j, value] : tableau_.combine_rows(tableau_.basis().solve_transposed(cost_))) {
      if (!is_basic(j)) add_to_reduced_cost(j, -value);
    }
    for (const auto& [j, value] : cost_) {
      if (!is_basic(j)) add_to_reduced_cost(j, value);
    }
    Real objective = 0;
    for (const int j : priced_) objective += variables_[j].reduced_cost * variables_[j].value;
    return objective;
  }

  /// The variable with the steepest edge, or -1 if no more than `enough` can be gained. When
  /// `at_random`, any improving variable: chance breaks a cycle.
  int choose_entering(Real enough, bool at_random) {
    int best = -1;
    Real best_slope = 0;
    Real possible_gain = 0;
    int kept = 0;
    for (const int j : candidates_) {
      Variable& v = variables_[j];
      v.is_candidate = is_attractive(v) && !is_basic(j);
      if (!v.is_candidate) continue;
      candidates_[kept++] = j;
      possible_gain += std::abs(v.reduced_cost) * room(v, v.reduced_cost);
      const Real slope = v.reduced_cost * v.reduced_cost / v.weight;
      best = slope > best_slope ? j : best;
      best_slope = std::max(best_slope, slope);
    }
    candidates_.resize_to(kept);
    if (!(possible_gain > enough)) return -1;
    if (!at_random) return best;
    random_ = random_ * 1664525 + 1013904223;
    return candidates_[static_cast<int>(random_ >> 8) % kept];
  }

  /// Harris's ratio test: the largest pivot among the bounds met within the feasibility tolerance.
  Step choose_step(Entries<Real> column, Real sign, Real own_room) {
    Real longest = own_room;
    blocking_.clear();
    for (const auto& entry : column) {
      const Real distance = room(variables_[entry.index], -sign * entry.value);
      const Real speed = std::abs(entry.value);
      if (!(distance < longest * speed) || speed < Limits::pivot) continue;
      longest = std::min(longest, std::max(distance + Limits::feasibility, Limits::zero) / speed);
      blocking_.push_back(entry);
    }
    Step step{own_room};
    if (longest >= own_room) return step;
    for (const auto& entry : blocking_) {
      const Real speed = std::abs(entry.value);
      const Real length = room(variables_[entry.index], -sign * entry.value) / speed;
      if (length > longest || speed <= std::abs(step.leaving.value)) continue;
      step = {std::max(length, Real{0}), entry};
    }
    return step;
  }

  /// Changes the basis. Returns false if the factorisation has become too inaccurate for that.
  bool exchange(int entering, int leaving, Real pivot) {
    const Entries<Real> row = tableau_.row(leaving);
    const auto same = std::find_if(row.begin(), row.end(),
                                   [&](const Entry<Real>& e) { return e.index == entering; });
    const bool agrees = same != row.end() && std::abs(same->value / pivot - 1) < Limits::pivot;
    if (!agrees && !tableau_.basis().is_fresh()) return false;
    const Real rate = variables_[entering].reduced_cost / pivot;
    const Real weight = std::min(variables_[entering].weight / (pivot * pivot), Real{1e12});
    for (const auto& [j, value] : row) {
      add_to_reduced_cost(j, -rate * value);
      variables_[j].weight = std::max(variables_[j].weight, weight * value * value);
    }
    variables_[entering].reduced_cost = 0;
    variables_[leaving].weight = std::max(weight, Real{1});
    tableau_.basis().exchange(entering, leaving, pivot);
    return true;
  }

  Outcome optimise(Real tolerance) {
    Real objective = price();
    int idle = 0;
    for (long left = 1000 + 50L * variables_.count(); left > 0; --left) {
      const int entering = choose_entering(tolerance * objective, idle > 64);
      if (entering < 0) return Outcome::optimal;
      Variable& v = variables_[entering];
      const Real gain = std::abs(v.reduced_cost);
      const Real sign = v.reduced_cost > 0 ? 1 : -1;
      const Entries<Real> column = tableau_.column(entering);
      const Step step = choose_step(column, sign, room(v, sign));
      if (std::isinf(step.length)) {
        ray_ = {entering, sign};
        if (gain > Limits::pivot) return Outcome::unbounded;
        v.reduced_cost = 0;  // Too slight to tell from rounding.
        continue;
      }
      const Real move = sign * step.length;
      for (const auto& [j, rate] : column) variables_[j].value -= move * rate;
      v.value += move;
      objective += gain * step.length;
      idle = step.length > Limits::feasibility ? 0 : idle + 1;
      const auto [leaving, pivot] = step.leaving;
      if (leaving >= 0 && (!exchange(entering, leaving, pivot) || tableau_.basis().is_worn())) {
        refresh();
        objective = price();
      }
    }
    return Outcome::stalled;
  }

  Tableau<Real> tableau_;
  Array<Variable> variables_;
  Array<Interval<Real>> first_bounds_;
  Array<int> first_basis_;
  SparseVector<Real> cost_;
  Real cost_scale_ = 1;
  Array<int> priced_;      // The variables whose reduced cost or weight is set,
  Array<int> candidates_;  // and those that may improve the objective.
  Array<Violated> violated_;
  SparseVector<Real> blocking_;
  SparseVector<Real> residual_;
  Entry<Real> ray_;
  Real infeasibility_ = 0;
  int active_rows_ = 0;
  std::uint32_t random_ = 1;
};

}  // namespace zonosmooth::detail
