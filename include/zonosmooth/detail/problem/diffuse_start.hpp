// How large the states may be while an unknown start is not yet resolved. It affects accuracy,
// never validity.
//
// Readings after a gap bound the states before it, but a mode that has decayed by 1e-15 meanwhile
// was then 1e15 times as large. Only in units of that size is the LP well conditioned. The
// directions that no reading has seen yet are carried along the log, as in Godunov's method for
// stiff boundary-value problems, and each is traced back from the reading that sees it.
//
// Their basis is kept in echelon form, not orthonormal. Modes that A does not couple then stay
// apart, so a state keeps its own digits beside another that is 1e100 times as large.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "zonosmooth/detail/problem/scales.hpp"

namespace zonosmooth::detail {

template <class Real>
class DiffuseStart {
 public:
  DiffuseStart() = default;

  /// Directions are in units of the states' `scales`.
  [[gnu::cold]] DiffuseStart(const MultistageLp<Real>& lp, const Log<Real>& log, int steps,
                             const Array<Real>& scales)
      : n_(lp.state_count()) {
    Array<Direction> open;
    for (int i = 0; i < n_; ++i) {
      if (!starts_free(lp, i)) continue;
      open.push_back({.pivot = i}).path.fill(2 * n_);
      open.back().path[i] = 1;
    }
    if (!open.empty() && steps > 1) count_ancestors(lp.arrival(1));
    Array<Array<Direction>> bases;
    for (int k = 0; k < steps && !open.empty(); ++k) {
      if (k > 0) advance(lp.arrival(k), scales, open);
      bases.push_back(open);
      const ConstraintBlock<Real>& observation = lp.observation(k);
      for (int r = 0; r < observation.rows.count(); ++r) {
        const int output = observation.rows[r].target;
        if (output >= 0 && std::isnan(log.y(k, output))) continue;
        const int seen = hide_all_but_one(observation, r, scales, open);
        if (seen < 0) continue;
        trace_back(open[seen].path, open.count() - 1, bases);
        open.erase(open.begin() + seen);
      }
    }
  }

  /// The step of the last reading that sees a new direction, or 0.
  [[nodiscard]] int last_step() const { return std::max(growth_.count() / n_ - 1, 0); }

  /// If some growth is out of range, a later step from which on all of it is mild. Else 0.
  [[nodiscard]] int restart_step() const {
    const auto last_above = [&](Real limit) {
      int index = growth_.count();
      while (index > 0 && growth_[index - 1] < limit) --index;
      return (index + n_ - 1) / n_;
    };
    return last_above(largest) == 0 ? 0 : last_above(1 / epsilon<Real>);
  }

  /// A power of two, by which state i at step k is larger than its usual scale.
  [[nodiscard]] Real growth(int k, int i) const {
    return k * n_ < growth_.count() ? growth_[k * n_ + i] : 1;
  }

  /// Reorders rising steps, so that a grown state i depends on the resolving readings in much the
  /// same way as at the step before it in the list. In the order of time, a mode that turns or
  /// flips would spoil every warm start.
  [[gnu::cold]] void arrange(Array<int>& steps, int i) const {
    int count = steps.count();
    while (count > 0 && growth(steps[count - 1], i) == 1) --count;
    for (int placed = count - 1; placed > 1; --placed) {
      const Array<Real>& last = bearings_[steps[placed] * n_ + i];
      int nearest = placed - 1;
      Real best = -infinity<Real>;
      for (int other = placed - 1; other >= std::max(placed - most_candidates, 0); --other) {
        const Array<Real>& bearing = bearings_[steps[other] * n_ + i];
        const Real closeness = dot(last, bearing) / std::sqrt(dot(bearing, bearing));
        // Among equals the latest wins, whatever the rounding.
        if (!(closeness - negligible * std::abs(closeness) > best)) continue;
        best = closeness;
        nearest = other;
      }
      for (; nearest + 1 < placed; ++nearest) std::swap(steps[nearest], steps[nearest + 1]);
    }
  }

 private:
  static constexpr auto largest =
      static_cast<Real>(0x1p800);  ///< Leaves room for the scale and the sums.

  /// Looking so far for a neighbour costs less than one certificate.
  static constexpr int most_candidates = 256;

  struct Direction {
    Array<Real> path{};  ///< A state, and then the state one step before that leads to it.
    int pivot = 0;       ///< The state that is one here, and zero in the other directions.
  };

  /// Of the terms of a sum, what is left below this is taken for rounding.
  static constexpr Real negligible = 4096 * epsilon<Real>;

  [[nodiscard]] Real dot(const Array<Real>& a, const Array<Real>& b) const {
    Real sum = 0;
    for (int i = 0; i < n_; ++i) sum += a[i] * b[i];
    return sum;
  }

  /// Adds a term, with exactly zero where the two cancel.
  static void add(Real& sum, Real term) {
    sum += term;
    if (std::abs(sum) < negligible * std::abs(term)) sum = 0;
  }

  [[gnu::noinline]] static void add(Array<Real>& sum, Real factor, const Array<Real>& terms) {
    for (int i = 0; i < sum.count(); ++i) add(sum[i], factor * terms[i]);
  }

  static void multiply(Array<Real>& values, Real factor) {
    for (Real& value : values) value *= factor;
  }

  void count_ancestors(const ConstraintBlock<Real>& transition) {
    Array<Array<int>> parents;
    parents.fill(n_);
    visit_couplings(transition, n_, [&](int i, int j, Real /*gain*/) { parents[i].push_back(j); });
    Array<char> is_found;
    Array<int> found;
    for (int i = 0; i < n_; ++i) {
      is_found.fill(n_);
      is_found[i] = 1;
      found.fill(1, i);
      for (int next = 0; next < found.count(); ++next) {
        for (const int j : parents[found[next]]) {
          if (std::exchange(is_found[j], 1) == 0) found.push_back(j);
        }
      }
      ancestors_.push_back(found.count());
    }
  }

  void advance(const ConstraintBlock<Real>& arrival, const Array<Real>& scales,
               Array<Direction>& open) const {
    for (Direction& direction : open) {
      Array<Real>& q = direction.path;
      for (int i = 0; i < n_; ++i) q[n_ + i] = std::exchange(q[i], 0);
      for (int r = 0; r < arrival.rows.count(); ++r) {
        const int i = arrival.rows[r].target;
        for (const auto& [j, a] : arrival.terms[r]) {
          if (i >= 0 && j < n_) add(q[i], a * scales[j] / scales[i] * q[n_ + j]);
        }
      }
    }
    reduce_to_echelon(open);
  }

  /// Of the entries that are not slight, one of a state that the fewest others drive. A driving
  /// state may be tiny beside those it drives, and would be lost as a combination of them.
  [[nodiscard]] int choose_pivot(const Array<Real>& q) const {
    int best = 0;
    for (int i = 0; i < n_; ++i) best = std::abs(q[i]) > std::abs(q[best]) ? i : best;
    const Real slight = std::abs(q[best]) / 4096;
    for (int i = 0; i < n_; ++i) {
      const bool is_better = ancestors_[i] == ancestors_[best] ? std::abs(q[i]) > std::abs(q[best])
                                                               : ancestors_[i] < ancestors_[best];
      if (is_better && std::abs(q[i]) > slight) best = i;
    }
    return best;
  }

  /// Gauss and Jordan's method. A direction that the dynamics have annihilated is dropped.
  void reduce_to_echelon(Array<Direction>& open) const {
    for (int l = 0; l < open.count(); ++l) {
      auto& [q, pivot] = open[l];
      pivot = choose_pivot(q);
      if (!std::isnormal(q[pivot])) {
        open.erase(open.begin() + l--);
        continue;
      }
      multiply(q, 1 / q[pivot]);
      for (int m = 0; m < open.count(); ++m) {
        if (m != l) add(open[m].path, -open[m].path[pivot], q);
      }
    }
  }

  /// Returns the direction that row r sees best, or -1 if it sees none. The others are combined
  /// with it, so that the row no longer sees them.
  int hide_all_but_one(const ConstraintBlock<Real>& observation, int r, const Array<Real>& scales,
                       Array<Direction>& open) const {
    Real size = 0;
    Array<Real> rates;
    rates.fill(open.count());
    for (const auto& [j, a] : observation.terms[r]) {
      if (j >= n_ && std::isinf(magnitude(observation.factors[j - n_]))) return -1;
      if (j >= n_) continue;
      size = std::max(size, std::abs(a) * scales[j]);
      for (int l = 0; l < open.count(); ++l) add(rates[l], a * scales[j] * open[l].path[j]);
    }
    int seen = -1;
    Real best = negligible * size;
    for (int l = 0; l < open.count(); ++l) {
      if (!(std::abs(rates[l]) > best)) continue;
      best = std::abs(rates[l]);
      seen = l;
    }
    for (int l = 0; l < open.count() && seen >= 0; ++l) {
      if (l != seen) add(open[l].path, -rates[l] / rates[seen], open[seen].path);
    }
    return seen;
  }

  /// Takes a direction of the last step back to the first, and records its size on the way. Each
  /// direction has a `number` of its own, below that of the states.
  void trace_back(Array<Real> x, int number, const Array<Array<Direction>>& bases) {
    constexpr Real harmless = 32;  // Ordinary starts stay within this, and keep their scales.
    while (growth_.count() < bases.count() * n_) growth_.push_back(1);
    while (bearings_.count() < growth_.count()) bearings_.push_back({}).fill(n_);
    Array<Real> before;
    // An entry that is lost to cancellation keeps its last size, or its row would look singular.
    Array<Real> known;
    known.fill(n_);
    for (int k = bases.count() - 1; k >= 0; --k) {
      Real size = 0;
      for (int i = 0; i < n_; ++i) size = std::max(size, std::abs(x[i]));
      if (size > 2 * largest) multiply(x, 2 * largest / size);
      size = std::min(size, 2 * largest);
      for (int i = 0; i < n_ && size > harmless; ++i) {
        if (std::abs(x[i]) > 0) {
          known[i] = std::min(std::abs(x[i]), largest);
        } else if (known[i] > 1024 * negligible * size) {
          known[i] = 0;  // It has vanished, not faded.
        }
        const Real growth = power_of_two_near(known[i]);
        Real& held = growth_[k * n_ + i];
        Array<Real>& bearing = bearings_[k * n_ + i];
        if (growth > held) multiply(bearing, held / growth);
        held = std::max(held, growth);
        bearing[number] = std::clamp(x[i], -known[i], known[i]) / held;
      }
      before.fill(2 * n_);
      for (const Direction& q : bases[k]) add(before, x[q.pivot], q.path);
      for (int i = 0; i < n_; ++i) x[i] = before[n_ + i];
    }
  }

  int n_ = 1;
  Array<int> ancestors_;  ///< How many states drive each, itself included.
  Array<Real> growth_;
  Array<Array<Real>> bearings_;  ///< How much each direction moves the state, over its growth.
};

}  // namespace zonosmooth::detail
