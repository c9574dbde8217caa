// Whether the simplex's point is still a trajectory. It affects the gap, never validity.
//
// Pivots update the point, and ignore rates that are too small to trust. Unstable dynamics magnify
// what that leaves, until the point attains nothing and a wide bound would pass as tight.
#pragma once

#include <algorithm>
#include <cmath>

#include "zonosmooth/detail/window/bound_table.hpp"
#include "zonosmooth/detail/window/sweep.hpp"

namespace zonosmooth::detail {

template <class Real>
class DriftWatch {
 public:
  /// A look costs a factorisation. Where the dynamics are unstable a drift can come and go from one
  /// bound to the next, and elsewhere it stays. Unwanted bounds need attain nothing.
  DriftWatch(Simplex<Real>& simplex, const Sweep<Real>& sweep, const Trajectory<Real>& trajectory,
             Stretch window)
      : simplex_(simplex), is_on_(sweep.is_wanted) {
    if (is_on_ && !sweep.is_careful && !is_unstable(trajectory, window)) period_ = 16;
  }

  /// Takes note of a bound that was just solved for, with so many steps of the window dropped.
  /// Returns whether the simplex had better start afresh.
  bool is_astray(DualBound<Real>& dual, int dropped_steps) {
    const bool runs_away = has_run_away(dropped_steps);
    if (is_on_) unchecked_.push_back(&dual);
    const bool is_due = unchecked_.count() >= period_ || runs_away || is_outside();
    return (is_due && look()) || runs_away;
  }

  /// Solves for the point afresh. If it is out of its bounds, those noted since the last look
  /// attain no more than the reference, and the answer is true.
  [[gnu::cold]] bool look() {
    if (unchecked_.empty()) return false;
    simplex_.refresh();
    for (DualBound<Real>* dual : unchecked_) {
      if (is_outside() && std::isfinite(dual->attained))
        dual->attained = std::min(dual->attained, Real{0});
    }
    unchecked_.clear();
    return is_outside();
  }

 private:
  [[nodiscard]] bool is_outside() const {
    return simplex_.infeasibility() > Tolerances<Real>::pivot;
  }

  /// In the rows that a filter has dropped nothing holds the states, and their rounding reaches the
  /// other rows.
  bool has_run_away(int dropped_steps) {
    constexpr Real harmless = 1 << 18;  // Its last bit is 16 times the feasibility tolerance.
    const Real largest = simplex_.largest_relaxed();
    // What two steps reach is the size of the noise, which starting afresh would not lessen.
    if (dropped_steps <= 2) noise_reach_ = std::max(noise_reach_, largest);
    return largest > std::max(harmless, 1024 * noise_reach_);
  }

  /// Whether the dynamics magnify a start a millionfold within the window. Its entries are
  /// irrational, so that it is no eigenvector of a matrix of round numbers.
  [[gnu::cold]] static bool is_unstable(const Trajectory<Real>& trajectory, Stretch window) {
    const int n = trajectory.state_count();
    Array<Real> x;
    Array<Real> next;
    for (int i = 0; i < n; ++i)
      x.push_back(trajectory.state_scale(i) / (static_cast<Real>(i) + std::sqrt(Real{2})));
    for (int k = window.first + 1; k <= window.last; ++k) {
      const ConstraintBlock<Real>& arrival = trajectory.lp().arrival(k);
      next.fill(n);
      for (int r = 0; r < arrival.rows.count(); ++r) {
        const int i = arrival.rows[r].target;
        if (i < 0) continue;
        for (const auto& [j, a] : arrival.terms[r]) next[i] += j < n ? a * x[j] : 0;
        if (std::abs(next[i]) > 0x1p20 * trajectory.state_scale(i)) return true;
      }
      x.swap(next);
    }
    return false;
  }

  Simplex<Real>& simplex_;
  bool is_on_;
  int period_ = 1;  ///< Bounds from one look to the next.
  Real noise_reach_ = 0;
  Array<DualBound<Real>*> unchecked_;
};

}  // namespace zonosmooth::detail
