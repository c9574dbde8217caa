// The dual simplex method with bound flipping, as a shortcut for the primal one.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "zonosmooth/lp/iterate.hpp"

namespace zonosmooth::detail {

/// Sends every variable to the bound that the objective favours, then pivots the point back to
/// feasibility. One pivot may flip many variables, which pays where noises far outnumber the
/// measurements that bind.
template <class Real>
class DualMethod {
 public:
  /// Ends at a feasible point with its reduced costs: usually the optimum. If it returns false, it
  /// has given up and gone back to the start.
  bool run(Iterate<Real>& at) {
    at.price();
    start_ = at.variables;
    const Real infeasibility = at.infeasibility;
    suspects_ = {};
    weights_.fill(at.tableau.positions().count(), 1);
    const Band<Real>& costs = at.pricing.reduced_costs;
    for (int seat = costs.extent.first; seat < costs.extent.end; ++seat) {
      if (!(at.pricing.slope(seat) > Limits::optimality)) continue;
      const Real sign = costs.values[seat] > 0 ? 1 : -1;
      if (at.in_seat(seat).room(sign) < distant) flip(at, seat, sign);
    }
    apply_flips(at);
    for (int left = 32 + 2 * weights_.count(); left > 0; --left) {
      const int position = most_violated(at);
      if (position < 0) return true;
      if (!pivot(at, position)) break;
    }
    at.variables = start_;
    at.infeasibility = std::max(infeasibility, at.infeasibility);
    at.reset_pricing();
    at.price();
    return false;
  }

 private:
  using Limits = Tolerances<Real>;
  static constexpr Real distant = 4096;  // Longer moves would cost the point its accuracy.

  void flip(Iterate<Real>& at, int seat, Real sign) {
    const int j = at.tableau.seats()[seat];
    const Real amount = sign * at.variables[j].room(sign);
    at.move_nonbasic(j, amount);
    at.tableau.add_to_column(j, amount);
    has_flips_ = true;
  }

  void apply_flips(Iterate<Real>& at) {
    if (!std::exchange(has_flips_, false)) return;
    const Band<Real>& column = at.tableau.summed_column();
    at.move_basic(column, 1);
    suspects_.include(column.extent);
  }

  /// Weighs each violation by the reduced costs near it. In a trajectory's program they fade with
  /// the distance from the objective, and work on the far parts is undone by work on the near ones.
  int most_violated(Iterate<Real>& at) const {
    constexpr int reach = 20;
    int worst = -1;
    Real worst_score = 0;
    for (int position = suspects_.first; position < suspects_.end; ++position) {
      const Real excess = at.in_position(position).violation() - Limits::feasibility;
      if (excess <= 0) continue;
      const int seat = at.tableau.seat_of(at.tableau.positions()[position]);
      const Extent nearby{std::max(seat - reach, 0),
                          std::min(seat + reach, at.tableau.seats().count())};
      const Real stake = Limits::zero + slice(at.pricing.reduced_costs.values, nearby).abs().sum();
      if (excess * stake <= worst_score * weights_[position]) continue;
      worst = position;
      worst_score = excess * stake / weights_[position];
    }
    return worst;
  }

  /// Makes the variable in a position leave at the bound that it violates, if that can be done.
  bool pivot(Iterate<Real>& at, int position) {
    Variable<Real>& leaving = at.in_position(position);
    if (!(leaving.violation() < distant * distant)) return false;
    const bool is_above = leaving.value > leaving.range.upper;
    Band<Real>& row = at.tableau.negated_row(position);
    const int seat = flip_until_blocked(at, row, is_above ? -1 : 1, leaving.violation());
    apply_flips(at);
    if (seat < 0) return false;
    const int entering = at.tableau.seats()[seat];
    Band<Real>& column = at.tableau.column(entering);
    const Real pivot = column.values[position];
    if (!(std::abs(pivot) > Limits::pivot) && at.tableau.is_fresh()) return false;
    const bool is_accurate = at.is_accurate(row.values[seat], pivot);
    if (is_accurate) {
      const Real bound = is_above ? leaving.range.upper : leaving.range.lower;
      const Real amount = (leaving.value - bound) / pivot;
      if (!(std::abs(amount) < distant * distant)) return false;
      at.move_basic(column, amount);
      at.move_nonbasic(entering, amount);
      leaving.value = bound;
      suspects_.include(column.extent);
      update_weights(column, position);
      at.exchange(entering, position, row, pivot);
    }
    if (!is_accurate || at.tableau.is_worn()) {
      at.refactorise();
      at.price();
      suspects_ = {0, at.tableau.positions().count()};
      weights_.fill(suspects_.end, 1);
    }
    return true;
  }

  /// Flips variables, the cheapest first, to move the row's own by `needed` in the direction of
  /// `sign`. Returns the seat of the first that would overshoot, or -1 if all do not suffice.
  int flip_until_blocked(Iterate<Real>& at, const Band<Real>& row, Real sign, Real needed) {
    prices_.clear();
    Real ceiling = std::numeric_limits<Real>::max();  // The least price of one that blocks alone.
    for (int seat = row.extent.first; seat < row.extent.end; ++seat) {
      const Real rate = sign * row.values[seat];
      const Real speed = at.pricing.usable_rate(seat, rate);
      const Real loss = std::abs(at.pricing.reduced_costs.values[seat]) + Limits::optimality;
      if (!(loss <= ceiling * speed)) [[likely]]
        continue;
      if (!(speed > Limits::pivot)) continue;
      const bool is_eager = rate * at.pricing.reduced_costs.values[seat] > 0;
      const Real price = (is_eager ? Limits::optimality : loss) / speed;
      prices_.push_back({seat, price});
      if (speed * at.in_seat(seat).room(rate) >= needed) ceiling = price;
    }
    Entry<Real>* const first = prices_.begin();
    Entry<Real>* end = prices_.end();
    const auto is_dearer = [](const auto& a, const auto& b) { return a.value > b.value; };
    std::make_heap(first, end, is_dearer);
    for (; end != first; --end) {
      const int seat = first->index;
      const Real rate = sign * row.values[seat];
      const Real room = at.in_seat(seat).room(rate);
      needed -= std::abs(rate) * room;
      if (needed <= Limits::feasibility || room >= distant) return seat;
      flip(at, seat, rate > 0 ? 1 : -1);
      std::pop_heap(first, end, is_dearer);
    }
    return -1;
  }

  /// Devex's estimates of the lengths of the rows.
  void update_weights(Band<Real>& column, int position) {
    const Real weight = std::min(weights_[position] / std::abs(column.values[position]), Real{1e6});
    auto weights = slice(weights_, column.extent);
    weights = weights.max(weight * slice(column.values, column.extent).abs());
    weights_[position] = std::max(weight, Real{1});
  }

  Array<Variable<Real>> start_;
  Extent suspects_;  // The positions that may be infeasible.
  Array<Real> weights_;
  SparseVector<Real> prices_;
  bool has_flips_ = false;
};

}  // namespace zonosmooth::detail
