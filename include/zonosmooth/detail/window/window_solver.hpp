// The interface of the solvers, and the way from their multipliers to dual bounds.
#pragma once

#include <algorithm>
#include <cmath>

#include "zonosmooth/detail/lp/verifier.hpp"
#include "zonosmooth/detail/window/bound_table.hpp"
#include "zonosmooth/detail/window/sweep.hpp"

namespace zonosmooth::detail {

enum class Ruling {
  settled,
  truncated,  ///< The multipliers are optimal, but lean too much on the boundary of the window.
  loose,
};

/// One thread's workspace for one method. A sweep writes only its own dual bounds, and does not
/// depend on earlier sweeps, so that threads change no bit.
template <class Real>
class WindowSolver {
 public:
  WindowSolver(const Trajectory<Real>& trajectory, BoundTable<Real>& table, Horizon horizon)
      : trajectory_(trajectory), table_(table), is_filter_(horizon == Horizon::filter) {}
  virtual ~WindowSolver() = default;

  /// Settles those pending bounds of the sweep for which the window is wide enough, and returns how
  /// many. It may give up on the rest.
  virtual int run(Sweep<Real>& sweep) = 0;

 protected:
  /// The goal's last step of data is its own for a filter, and the log's for a smoother.
  [[nodiscard]] Goal goal_at(int k, int component, int side) const {
    return {k, component, side, is_filter_ ? k : trajectory_.steps() - 1};
  }

  DualBound<Real>& entry(const Goal& goal) { return table_.at({goal.step, goal.state}, goal.side); }

  [[nodiscard]] Entry<Real> objective(const Goal& goal) const {
    return {window_.column(table_.variable({goal.step, goal.state})),
            goal.side == 0 ? Real{1} : Real{-1}};
  }

  /// What is known of a column's distance from the reference, as the verifier asks it.
  [[nodiscard]] Real radius(int column, const Goal& goal) const {
    const FreeVariable v = window_.free_variable(column);
    if (v.component < 0) return infinity<Real>;  // A bounded range that has overflowed.
    const int n = trajectory_.state_count();
    for (int o = table_.openings.count(); o-- > 0 && v.component < n;) {
      const auto& [hulls, step] = table_.openings[o];
      if (step > goal.horizon) continue;
      if (v.step * n >= hulls.count()) break;
      const Real known = trajectory_.radius(v, hulls[v.step * n + v.component]);
      if (known < infinity<Real>) return known;
    }
    return table_.is_unbounded(v) ? infinity<Real> : deferred<Real>;
  }

  /// The number of the window's rows that the goal may use.
  [[nodiscard]] int rows_for(const Goal& goal) const {
    return window_.rows_through(std::min(goal.horizon, window_.stretch().last));
  }

  /// To be called before the goal's certificates are made.
  void limit_rows(const Goal& goal) { verifier_.row_limit = rows_for(goal); }

  /// A window's rows hold for the whole log, so its certificate does too. The boundary states are
  /// open variables like any other.
  DualBound<Real> verify(const Goal& goal, const Certificate<Real>& certificate,
                         const typename Verifier<Real>::Help& help = {}) {
    DualBound<Real> dual{
        .attained = certificate.attained, .slack = certificate.slack, .is_pending = false};
    opposite_ = {};
    if (verifier_.row_limit > rows_for(goal)) return dual;
    // It is infinite if a variable counts at its one end, so that what closes the open terms below
    // holds for both sides.
    const Real difference = add_up(certificate.opposite, -certificate.bound);
    Region region;
    const auto radii = [&](int column) {
      const Real known = radius(column, goal);
      if (known == deferred<Real>) region.include(window_.free_variable(column));
      return known;
    };
    const Proof<Real> proof = verifier_.close(window_.program, certificate, radii, help);
    if (!(proof.bound < infinity<Real> && proof.weight < infinity<Real>)) return dual;
    dual.bound = std::max(proof.bound, Real{0});
    dual.weight = proof.weight;
    dual.region = region;
    opposite_ = dual;
    opposite_.bound = std::max(add_up(proof.bound, difference), Real{0});
    opposite_.attained = 0;
    return dual;
  }

  /// Enters the bound that verifier_.multipliers() prove, if it is within `allowance` of a
  /// deviation that some trajectory has `attained`, and its weight is at most `most_truncation`
  /// scales.
  Ruling submit(const Goal& goal, Real attained, Real allowance, Real most_truncation) {
    limit_rows(goal);
    const Entry<Real> unit = objective(goal);
    const Certificate<Real>& certificate = verifier_.certify(window_.program, {&unit, 1});
    DualBound<Real> dual = verify(goal, certificate);
    dual.attained += attained;
    const Real scale = window_.program.scale[unit.index];
    const Real within_window = std::max(certificate.bound, Real{0});
    // As in the engine's gap, bound - attained may be the allowance, the slack once in the bound
    // and once for a point that ignores it, and the solver's precision. The open terms get what is
    // spare.
    const Real spare = allowance + 2 * std::min(dual.slack, fair_slack(goal.step) * scale) +
                       Tolerances<Real>::feasibility * scale - (within_window - dual.attained);
    if (!(spare >= 0) || std::isinf(dual.bound)) return Ruling::loose;
    const Real open = dual.weight + (dual.bound - within_window);
    if (!(open <= spare && dual.weight <= most_truncation * scale)) return Ruling::truncated;
    entry(goal) = dual;
    return Ruling::settled;
  }

  const Trajectory<Real>& trajectory_;
  BoundTable<Real>& table_;
  bool is_filter_;
  Window<Real> window_;
  Verifier<Real> verifier_;
  DualBound<Real> opposite_;  ///< Of the goal's other side, from the last verify().

 private:
  /// The most slack, in scales, that is put down to the data's last bits: multipliers that sum to
  /// about a thousand. More comes from a set with hardly any interior, and the simplex does better.
  [[nodiscard]] Real fair_slack(int k) const {
    Real size = 0;
    for (int i = 0; i < trajectory_.state_count(); ++i) {
      const Real reference = trajectory_.reference(trajectory_.first_state(k) + i);
      size = std::max(size, 1 + std::abs(reference) / trajectory_.state_scale(i));
    }
    return 1024 * trajectory_.log().roundoff * size;
  }
};

}  // namespace zonosmooth::detail
