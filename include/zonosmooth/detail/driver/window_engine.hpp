// The window engine: every bound from a window of the log, widened until the rest cannot matter.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "zonosmooth/detail/driver/sweep_planner.hpp"
#include "zonosmooth/detail/problem/request.hpp"
#include "zonosmooth/detail/problem/unbounded_states.hpp"
#include "zonosmooth/detail/window/phase_one.hpp"

namespace zonosmooth::detail {

template <class Real>
[[gnu::cold]] BlockBounds<Real> bound_by_windows(const MultistageLp<Real>& lp, const Log<Real>& log,
                                                 const Request<Real>& request);

/// Bounds the states of the steps that a reference trajectory covers.
template <class Real>
class WindowEngine {
 public:
  WindowEngine(const Trajectory<Real>& trajectory, const Request<Real>& request,
               BlockBounds<Real>& result)
      : trajectory_(trajectory), request_(request), result_(result), table_(trajectory) {}

  void run() {
    close_gaps();
    visit_goals(true, [&](int k, int i, int side) {
      if (side == 0) result_.gap = std::max(result_.gap, lost_to_allowance(k, i));
    });
  }

 private:
  /// Bounds that miss the tolerance are swept once more, with refined multipliers.
  [[gnu::cold]] void close_gaps() {
    if (may_be_unbounded_) settle_unbounded_states();
    if (may_be_unbounded_ && request_.horizon == Horizon::filter) bound_openings();
    SweepPlanner<Real> planner(trajectory_, request_, table_);
    for (const bool is_careful : {false, true}) {
      planner.settle_all(is_careful, result_.settled_by);
      const Array<Real> deviations = table_.solve();
      visit_goals(false, [&](int k, int i, int side) {
        tighten(k, i, side, deviations[2 * table_.index({k, i}) + side]);
      });
      result_.is_cancelled = planner.is_cancelled();
      measure_gap();
      if (result_.is_cancelled) return;
      if (!reopen_misses(planner.is_exhausted())) break;
    }
    if (!std::isinf(result_.gap)) return;
    // Failures in a row, or tries if the budget is spent. Each may take tens of milliseconds.
    const int tries = planner.is_exhausted() ? 2 : 16;
    int patience = tries;
    visit_goals(true, [&](int k, int i, int side) {
      if (patience == 0 || !std::isinf(gap(k, i, side)) || is_needless(k, i, side)) return;
      patience = bound_by_solver(k, i, side) && !planner.is_exhausted() ? tries : patience - 1;
    });
    measure_gap();
  }

  /// Those that miss the tolerance, and those of any state that may spoil the others by its weight.
  /// Returns whether there are any.
  bool reopen_misses(bool is_exhausted) {
    bool has_miss = false;
    visit_goals(false, [&](int k, int i, int side) {
      DualBound<Real>& dual = table_.at({k, i}, side);
      const Interval<Real> hull = result_.hulls[k * n_ + i];
      const bool spoils = std::isinf(side == 0 ? hull.upper : hull.lower) &&
                          !dual.contracts(trajectory_.scale(k, trajectory_.first_state(k) + i));
      dual.is_pending = spoils || (request_.is_wanted[i] != 0 && !is_needless(k, i, side) &&
                                   gap(k, i, side) > request_.tolerance);
      if (is_exhausted && std::isinf(dual.bound)) dual.is_pending = false;
      has_miss = has_miss || dual.is_pending;
    });
    return has_miss;
  }

  /// Whether only finite hulls are of use, and this one has no other end.
  [[nodiscard]] bool is_needless(int k, int i, int side) {
    return request_.is_for_radii && std::isinf(table_.at({k, i}, 1 - side).attained);
  }

  void visit_goals(bool only_wanted, FunctionRef<void(int, int, int)> visit) const {
    for (int k = 0; k < steps_; ++k) {
      for (int i = 0; i < 2 * n_; ++i) {
        if (!only_wanted || request_.is_wanted[i / 2] != 0) visit(k, i / 2, i % 2);
      }
    }
  }

  Real measure_gap() {
    result_.gap = 0;
    visit_goals(true, [&](int k, int i, int side) {
      result_.gap = std::max(result_.gap, gap(k, i, side));
    });
    return result_.gap;
  }

  /// A start that is unbounded on one side is resolved no later than one that is free.
  [[nodiscard, gnu::cold]] int resolving_step() const {
    if (!has_long_factor(trajectory_.lp().initial)) return trajectory_.diffuse_start().last_step();
    const MultistageLp<Real> free = with_half_lines_freed(trajectory_.lp());
    return DiffuseStart<Real>(free, trajectory_.log(), steps_, state_scales(free)).last_step();
  }

  /// Rough hulls for a filter's first steps. The reading that resolves the start gives the
  /// earliest, which may be very wide. A few more steps mend most of that, and a usual window the
  /// rest.
  [[gnu::cold]] void bound_openings() {
    const int resolved = resolving_step();
    for (const int later : {0, 8, 63}) {
      const int step = resolved + later;
      // Each is a smoother of all steps so far, which after a long gap is dearer than it is worth.
      if (step >= steps_ || (later < 63 && resolved == 0) || (later == 8 && resolved > 32))
        continue;
      Request<Real> prefix{
          .steps = step + 1, .tolerance = 1, .method = Method::simplex, .is_for_radii = true};
      prefix.is_wanted.fill(n_, resolved > 32 ? 0 : 1);
      Opening<Real>& opening = table_.openings.push_back(
          {bound_by_windows(trajectory_.lp(), trajectory_.log(), prefix).hulls, step});
      opening.hulls.resize_to((resolved + later / 2 + 1) * n_);
    }
  }

  void settle_unbounded_states() {
    const Array<char> found =
        unbounded_states(trajectory_.lp(), trajectory_.log(), steps_, request_.horizon);
    for (int index = 0; index < found.count(); ++index) {
      for (int side = 0; side < 2 && found[index] != 0; ++side) {
        table_.at({index / n_, index % n_}, side) = {.attained = infinity<Real>,
                                                     .is_pending = false};
      }
    }
  }

  void tighten(int k, int i, int side, Real deviation) {
    const Real reference = trajectory_.reference(trajectory_.first_state(k) + i);
    Interval<Real>& hull = result_.hulls[k * n_ + i];
    if (side == 0) hull.upper = std::min(hull.upper, add_up(reference, deviation));
    if (side == 1) hull.lower = std::max(hull.lower, add_down(reference, -deviation));
  }

  /// The share of the hull's width by which one of its ends may exceed what is attained.
  [[nodiscard]] Real gap(int k, int i, int side) {
    const DualBound<Real>& dual = table_.at({k, i}, side);
    if (std::isinf(dual.attained)) return 0;
    const int variable = trajectory_.first_state(k) + i;
    const Real reference = trajectory_.reference(variable);
    const Real scale = trajectory_.scale(k, variable);
    const auto [lower, upper] = result_.hulls[k * n_ + i];
    const Real deviation = side == 0 ? upper - reference : reference - lower;
    if (!std::isfinite(deviation - dual.attained)) return infinity<Real>;
    const Real width = std::isinf(upper - lower) ? scale + deviation : upper - lower;
    const Real floor = 2 * dual.slack + 4 * epsilon<Real> * std::abs(reference) +
                       Tolerances<Real>::feasibility * (scale + width);
    // Not even the reference is taken as attained. Readings that only just touch the set magnify
    // its residuals, and `attained` is charged with them by the multipliers.
    const Real excess = deviation - dual.attained - floor;
    return excess > 0 ? excess / width : 0;
  }

  /// The share of the hull's width that is owed to the allowance for decimal data, if it counts.
  [[nodiscard]] Real lost_to_allowance(int k, int i) {
    const Interval<Real> hull = result_.hulls[k * n_ + i];
    const Real width = hull.upper - hull.lower;
    if (!(width > 0 && width < infinity<Real>)) return 0;
    const Real scale = trajectory_.scale(k, trajectory_.first_state(k) + i);
    const Real last_bits =
        Tolerances<Real>::feasibility * scale + 8 * trajectory_.log().roundoff * magnitude(hull);
    return reported_loss(table_.at({k, i}, 0).slack + table_.at({k, i}, 1).slack, width,
                         last_bits) /
           width;
  }

  /// The last resort for a bound beside unbounded ones: a short window with free ends. Returns
  /// whether it found one.
  [[gnu::cold]] bool bound_by_solver(int k, int i, int side) {
    constexpr int overlap = 16;  // Short enough to be finished without rounding.
    const int last = request_.horizon == Horizon::filter ? k : std::min(k + overlap, steps_ - 1);
    Window<Real> window;
    window.assign(trajectory_, {std::max(k - overlap, 0), last}, false);
    const Entry<Real> objective{window.column(trajectory_.first_state(k) + i),
                                side == 0 ? Real{1} : Real{-1}};
    Solver<Real> solver(std::move(window.program));
    const Real deviation = std::max(solver.maximum({&objective, 1}), Real{0});
    tighten(k, i, side, deviation);
    return std::isfinite(deviation);
  }

  const Trajectory<Real>& trajectory_;
  const Request<Real>& request_;
  BlockBounds<Real>& result_;
  BoundTable<Real> table_;
  int n_ = trajectory_.state_count();
  int steps_ = trajectory_.steps();
  bool may_be_unbounded_ = has_unbounded_source(trajectory_.lp());
};

template <class Real>
[[gnu::cold]] BlockBounds<Real> bound_by_windows(const MultistageLp<Real>& lp, const Log<Real>& log,
                                                 const Request<Real>& request) {
  BlockBounds<Real> result;
  result.hulls.fill(request.steps * lp.state_count());
  Trajectory<Real> trajectory(lp, log);
  PhaseOne<Real> phase_one;
  result.conflict = phase_one.extend(trajectory, request.steps, [&] {
    result.is_cancelled =
        request.progress && !request.progress(phase_one_share * trajectory.steps() / request.steps);
    return !result.is_cancelled;
  });
  if (result.is_cancelled || (result.conflict && request.horizon == Horizon::smoother)) {
    return result;
  }
  if (trajectory.steps() > 0) WindowEngine<Real>(trajectory, request, result).run();
  const int consistent_steps = result.conflict ? result.conflict->step : request.steps;
  if (phase_one.is_doubtful() || trajectory.steps() < consistent_steps) result.gap = infinity<Real>;
  return result;
}

#ifdef ZONOSMOOTH_EXTERN_ENGINES  // See engines.hpp.
extern template BlockBounds<double> bound_by_windows(const MultistageLp<double>&,
                                                     const Log<double>&, const Request<double>&);
#endif

}  // namespace zonosmooth::detail
