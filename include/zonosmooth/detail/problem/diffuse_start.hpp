// How large the states may be while an unknown start is not yet resolved. It affects accuracy,
// never validity.
//
// Readings after a gap bound the states before it, but a mode that has decayed by 1e-15 meanwhile
// was then 1e15 times as large. Only in units of that size is the LP well conditioned. The
// directions that no reading has seen yet are carried as an orthonormal basis, as in Godunov's
// method for stiff boundary-value problems, and each is traced back from the reading that sees it.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "zonosmooth/detail/problem/multistage_lp.hpp"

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
      open.push_back({}).fill(2 * n_);
      open.back()[i] = 1;
    }
    Array<Array<Direction>> bases;
    for (int k = 0; k < steps && !open.empty(); ++k) {
      if (k > 0) advance(lp.arrival(k), scales, open);
      bases.push_back(open);
      const ConstraintBlock<Real>& observation = lp.observation(k);
      for (int r = 0; r < observation.rows.count(); ++r) {
        const int output = observation.rows[r].target;
        if (output >= 0 && std::isnan(log.y(k, output))) continue;
        if (!turn_last_towards(observation, r, scales, open)) continue;
        trace_back(open.back(), open.count() - 1, bases);
        open.pop_back();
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
      const Direction& last = bearings_[steps[placed] * n_ + i];
      int nearest = placed - 1;
      Real best = -infinity<Real>;
      for (int other = placed - 1; other >= std::max(placed - most_candidates, 0); --other) {
        const Direction& bearing = bearings_[steps[other] * n_ + i];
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

  /// A state, and then the state one step before that leads to it.
  using Direction = Array<Real>;

  /// Of a direction's length, what is left below this is taken for rounding.
  static constexpr Real negligible = 4096 * epsilon<Real>;

  [[nodiscard]] Real dot(const Direction& a, const Direction& b) const {
    Real sum = 0;
    for (int i = 0; i < n_; ++i) sum += a[i] * b[i];
    return sum;
  }

  /// a becomes s a + t b.
  [[gnu::noinline]] static void combine(Real s, Direction& a, Real t, const Direction& b) {
    for (int i = 0; i < a.count(); ++i) a[i] = s * a[i] + t * b[i];
  }

  /// Gram and Schmidt's method, twice over. A direction that the dynamics annihilate is dropped.
  void advance(const ConstraintBlock<Real>& arrival, const Array<Real>& scales,
               Array<Direction>& open) const {
    for (int l = 0; l < open.count(); ++l) {
      Direction& q = open[l];
      for (int i = 0; i < n_; ++i) q[n_ + i] = std::exchange(q[i], 0);
      Real size = 0;
      for (int r = 0; r < arrival.rows.count(); ++r) {
        const int i = arrival.rows[r].target;
        for (const auto& [j, a] : arrival.terms[r]) {
          if (i < 0 || j >= n_) continue;
          const Real term = a * scales[j] / scales[i] * q[n_ + j];
          q[i] += term;
          size = std::max(size, std::abs(term));
        }
      }
      for (int m = 0; m < 2 * l; ++m) combine(1, q, -dot(q, open[m % l]), open[m % l]);
      const Real length = std::sqrt(dot(q, q));
      if (length > negligible * size && std::isfinite(length)) {
        combine(1 / length, q, 0, q);
      } else {
        open.erase(open.begin() + l--);
      }
    }
  }

  /// Givens rotations, after which row r sees only the last direction. False if it sees none.
  bool turn_last_towards(const ConstraintBlock<Real>& observation, int r, const Array<Real>& scales,
                         Array<Direction>& open) const {
    Real size = 0;
    for (const auto& [j, a] : observation.terms[r]) {
      if (j >= n_ && std::isinf(magnitude(observation.factors[j - n_]))) return false;
      if (j < n_) size = std::max(size, std::abs(a) * scales[j]);
    }
    Real seen = 0;
    for (int l = open.count(); l-- > 0;) {
      Real rate = 0;
      for (const auto& [j, a] : observation.terms[r])
        rate += j < n_ ? a * scales[j] * open[l][j] : 0;
      if (l + 1 == open.count()) seen = rate;
      if (l + 1 == open.count() || rate == 0) continue;
      const Real both = std::hypot(seen, rate);
      const Direction other = open[l];
      combine(seen / both, open[l], -rate / both, open.back());
      combine(seen / both, open.back(), rate / both, other);
      seen = both;
    }
    return std::abs(seen) > negligible * size;
  }

  /// Takes a direction of the last step back to the first, and records its size on the way. Each
  /// direction has a `number` of its own, below that of the states.
  void trace_back(Direction x, int number, const Array<Array<Direction>>& bases) {
    constexpr Real harmless = 32;  // Ordinary starts stay within this, and keep their scales.
    while (growth_.count() < bases.count() * n_) growth_.push_back(1);
    while (bearings_.count() < growth_.count()) bearings_.push_back({}).fill(n_);
    Direction before;
    // An entry that fades beside the others keeps its last size, or its row would look singular.
    Array<Real> known;
    known.fill(n_);
    for (int k = bases.count() - 1; k >= 0; --k) {
      Real size = 0;
      for (int i = 0; i < n_; ++i) size = std::max(size, std::abs(x[i]));
      if (size > 2 * largest) combine(2 * largest / size, x, 0, x);
      size = std::min(size, 2 * largest);
      for (int i = 0; i < n_ && size > harmless; ++i) {
        if (std::abs(x[i]) > negligible * size) {
          known[i] = std::min(std::abs(x[i]), largest);
        } else if (known[i] > 1024 * negligible * size) {
          known[i] = 0;  // It has vanished, not faded.
        }
        const Real growth = power_of_two_near(known[i]);
        Real& held = growth_[k * n_ + i];
        Direction& bearing = bearings_[k * n_ + i];
        if (growth > held) combine(held / growth, bearing, 0, bearing);
        held = std::max(held, growth);
        bearing[number] = std::clamp(x[i], -known[i], known[i]) / held;
      }
      before.fill(2 * n_);
      for (const Direction& q : bases[k]) combine(1, before, dot(x, q), q);
      for (int i = 0; i < n_; ++i) x[i] = before[n_ + i];
    }
  }

  int n_ = 1;
  Array<Real> growth_;
  Array<Direction> bearings_;  ///< How much each direction moves the state, over its growth.
};

}  // namespace zonosmooth::detail
