// The primal simplex method: it improves the objective and keeps the point feasible.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "zonosmooth/detail/lp/iterate.hpp"

namespace zonosmooth::detail {

enum class Outcome { optimal, unbounded, stalled };

template <class Real>
class PrimalMethod {
 public:
  /// Goes on until what can still be gained is under `tolerance` times the objective.
  Outcome run(Iterate<Real>& at, Real tolerance, bool is_priced = false) {
    if (!is_priced) at.price();
    Real objective = objective_value(at);
    int degenerate = 0;  // Pivots in a row that have not moved the point.
    // Each costs a factorisation, and many mean that rounding drives it round in a circle.
    int inaccurate_left = 32 + at.variables.count() / 8;
    random_ = 1;
    // A solve takes a small multiple of the number of variables. Far beyond that it has stalled.
    for (std::int64_t left = 1000 + std::int64_t{50} * at.variables.count(); left > 0; --left) {
      const int index = choose_entering(at, tolerance * objective, degenerate > most_degenerate);
      if (index < 0) return Outcome::optimal;
      const int entering = at.tableau.nonbasics()[index];
      const Real slope = at.pricing.slope(index);
      const Real sign = at.pricing.reduced_costs.values[index] > 0 ? 1 : -1;
      const Band<Real>& column = at.tableau.column(entering);
      const Step step = choose_step(at, column, sign, at.variables[entering].room(sign));
      if (std::isinf(step.length)) {
        ray_ = {entering, sign};
        if (slope > Limits::pivot) return Outcome::unbounded;
        at.pricing.reduced_costs.values[index] = 0;  // Too slight to tell from rounding.
        continue;
      }
      const auto [position, pivot] = step.leaving;
      Band<Real>* row = position < 0 ? nullptr : &at.tableau.negated_row(position);
      const bool is_accurate = row == nullptr || at.is_accurate(row->values[index], pivot);
      if (is_accurate) {
        at.move_basic(column, sign * step.length);
        at.move_nonbasic(entering, sign * step.length);
        if (row != nullptr) at.exchange(entering, position, *row, pivot);
        objective += slope * step.length;
        degenerate = step.length > Limits::feasibility ? 0 : degenerate + 1;
      }
      if (!is_accurate || at.tableau.needs_refactorising()) {
        at.refactorise();
        at.price();
      }
      if (!is_accurate && --inaccurate_left == 0) break;
    }
    return Outcome::stalled;
  }

  /// After an unbounded run: the variable that can move without limit, and which way.
  [[nodiscard]] Entry<Real> ray() const { return ray_; }

 private:
  using Limits = Tolerances<Real>;

  /// Shorter runs of degenerate pivots are common and end by themselves. A longer one may cycle.
  static constexpr int most_degenerate = 64;

  struct Step {
    Real length = 0;
    Entry<Real> leaving{-1, 0};  // A position and its pivot; none if the variable stops itself.
  };

  /// But for a constant, which is zero if the right-hand side is.
  static Real objective_value(Iterate<Real>& at) {
    const Band<Real>& costs = at.pricing.reduced_costs;
    Real sum = 0;
    for (int index = costs.extent.first; index < costs.extent.end; ++index) {
      sum += costs.values[index] * at.nonbasic(index).value;
    }
    return sum;
  }

  /// At most what a nonbasic variable can add to the objective.
  static Real possible_gain(Iterate<Real>& at, int index) {
    const Real slope = at.pricing.slope(index);
    if (!(slope > Limits::optimality)) return 0;
    return slope * at.nonbasic(index).room(at.pricing.reduced_costs.values[index]);
  }

  /// The variable with the steepest edge, or -1 if no more than `enough` can be gained. When
  /// `at_random`, any improving one: chance breaks a cycle.
  int choose_entering(Iterate<Real>& at, Real enough, bool at_random) {
    int best = at.pricing.steepest();
    if (best < 0 || (possible_gain(at, best) > enough && !at_random)) return best;
    const auto [first, end] = at.pricing.reduced_costs.extent;
    Real total = 0;
    std::uint32_t improving = 0;
    for (int index = first; index < end; ++index) {
      const Real gain = possible_gain(at, index);
      total += gain;
      if (!at_random || !(gain > 0)) continue;
      random_ = random_ * 1664525 + 1013904223;  // A full-period congruential generator.
      if ((random_ >> 8) % ++improving == 0) best = index;
    }
    return total > enough ? best : -1;
  }

  /// Harris's ratio test: the largest pivot among the bounds met within the feasibility tolerance.
  Step choose_step(Iterate<Real>& at, const Band<Real>& column, Real sign, Real own_room) {
    Real longest = own_room;
    blocking_.clear();
    for (int position = column.extent.first; position < column.extent.end; ++position) {
      const Real rate = column.values[position];
      const Real distance = at.in_position(position).room(-sign * rate);
      const Real speed = std::abs(rate);
      if (!(distance < longest * speed) || speed < Limits::pivot) continue;
      longest = std::min(longest, std::max(distance + Limits::feasibility, Limits::zero) / speed);
      blocking_.push_back(position);
    }
    Step step{own_room};
    if (longest >= own_room) return step;
    for (const int position : blocking_) {
      const Real rate = column.values[position];
      const Real length = at.in_position(position).room(-sign * rate) / std::abs(rate);
      if (length > longest || std::abs(rate) <= std::abs(step.leaving.value)) continue;
      step = {std::max(length, Real{0}), {position, rate}};
    }
    return step;
  }

  Array<int> blocking_;
  Entry<Real> ray_;
  std::uint32_t random_ = 1;
};

}  // namespace zonosmooth::detail
