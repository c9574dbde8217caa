// Phase I: finding one trajectory that fits the data, or a proof that there is none.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "zonosmooth/detail/lp/certificate.hpp"
#include "zonosmooth/detail/lp/solver.hpp"
#include "zonosmooth/detail/problem/request.hpp"
#include "zonosmooth/detail/window/widening.hpp"

namespace zonosmooth::detail {

/// Extends a reference trajectory block by block, repairing ever more of its past when it must.
template <class Real>
class PhaseOne {
 public:
  /// Extends the trajectory to `steps`, or up to the earliest conflict, which it then returns. It
  /// stops short on overflow and when keep_going() is false.
  std::optional<Conflict> extend(
      Trajectory<Real>& trajectory, int steps,
      FunctionRef<bool()> keep_going = [] { return true; }) {
    constexpr int block = 32;  // With half as many to repair, each program stays small.
    std::optional<Conflict> earliest;
    if (trajectory.steps() == 0) trajectory.foresee(steps);
    while (trajectory.steps() < steps && keep_going()) {
      const int done = trajectory.steps();
      trajectory.resize(std::min(done + block, steps));
      has_overflowed_ = false;
      if (std::optional<Conflict> conflict = fit_from(trajectory, done)) {
        steps = conflict->step;  // An earlier step may hold a conflict of its own.
        earliest = std::move(conflict);
        trajectory.resize(std::min(done, steps));
      } else if (has_overflowed_) {
        trajectory.resize(done);
        break;
      }
    }
    return earliest;
  }

  /// Whether a misfit was too large for rounding, and yet could not be proved.
  [[nodiscard]] bool is_doubtful() const { return is_doubtful_; }

 private:
  /// Each is the largest over the variables, in units of scale.
  struct Move {
    Real length = 0;
    Real clamped = 0;  ///< How far the simplex's point was outside the range.
    Real size = 1;     ///< Of the new value.
  };

  std::optional<Conflict> fit_from(Trajectory<Real>& trajectory, int first_new) {
    std::optional<Conflict> conflict;
    widen_until_closed(trajectory.steps(), 16, [&](int overlap) {
      const Stretch stretch{std::max(first_new - overlap, 0), trajectory.steps() - 1};
      if (repair(trajectory, stretch, false)) return true;
      conflict = find_conflict(trajectory);
      if (conflict || stretch.first > 0) return conflict.has_value();
      is_doubtful_ = true;
      return repair(trajectory, stretch, true);
    });
    return conflict;
  }

  /// Moves the stretch onto its equations, leaving what precedes it alone. A misfit that the slack
  /// explains is accepted, and any misfit if `must_succeed`.
  bool repair(Trajectory<Real>& trajectory, Stretch stretch, bool must_succeed) {
    constexpr Real distant = 1024;  // A move of more scales than this costs accuracy: solve again.
    Move move{.length = infinity<Real>};
    for (int attempt = 0; attempt < 4 && move.length > distant; ++attempt) {
      window_.assign(trajectory, stretch, false);
      simplex_.load(window_.program, window_.boundary);
      const bool fits = simplex_.make_feasible([&] {
        return !must_succeed && certifier_.certify(window_.program, simplex_, {}).bound < 0;
      });
      if (!fits) return false;
      simplex_.refresh();
      move = move_reference(trajectory, stretch);
    }
    // Unstable dynamics can magnify the slack until it excuses any misfit, which no gap would show.
    return must_succeed ||
           !(move.clamped > Real{1} / 65536 + 1024 * trajectory.log().roundoff * move.size);
  }

  /// Takes the simplex's point, as far as the ranges allow.
  Move move_reference(Trajectory<Real>& trajectory, Stretch stretch) {
    Move move;
    for (int k = stretch.first; k <= stretch.last; ++k) {
      const auto take = [&](int variable, const Interval<Real>& range, int /*component*/) {
        const Real change = simplex_.value(window_.column(variable));
        const Real value = trajectory.reference(variable) + change;
        has_overflowed_ = has_overflowed_ || !std::isfinite(value);
        if (!std::isfinite(value)) return;
        const Real scale = trajectory.scale(k, variable);
        const Real within = std::clamp(value, range.lower, range.upper);
        trajectory.set_reference(variable, within);
        move.length = std::max(move.length, std::abs(change) / scale);
        move.clamped = std::max(move.clamped, std::abs(value - within) / scale);
        move.size = std::max(move.size, std::abs(value) / scale);
      };
      trajectory.visit_variables(k, take);
    }
    return move;
  }

  /// Tries to prove that the last window has no solution even with its left end free.
  [[nodiscard, gnu::cold]] std::optional<Conflict> find_conflict(
      const Trajectory<Real>& trajectory) const {
    const Solver<Real> solver(window_.program);
    if (!solver.proved_infeasible()) return {};
    Array<int> rows = solver.farkas_rows();
    const auto [first, last] = window_.stretch();
    Conflict conflict{rows.empty() ? last : window_.step_of(rows.back())};
    if (conflict.step < last && !is_infeasible(trajectory, {first, conflict.step})) {
      conflict.step = last;  // The proof has used later rows to enclose a state.
      rows.resize_to(window_.program.row_count());
      std::iota(rows.begin(), rows.end(), 0);
    }
    for (const int row : rows) window_.append_reading(row, conflict.readings);
    return conflict;
  }

  static bool is_infeasible(const Trajectory<Real>& trajectory, Stretch stretch) {
    Window<Real> window;
    window.assign(trajectory, stretch, false);
    return Solver<Real>(std::move(window.program)).proved_infeasible();
  }

  Window<Real> window_;
  Simplex<Real> simplex_;
  Certifier<Real> certifier_;
  bool is_doubtful_ = false;
  bool has_overflowed_ = false;
};

}  // namespace zonosmooth::detail
