// The rounds of the widening loop: the pending bounds of each wave, cut into sweeps.
#pragma once

#include <algorithm>

#include "zonosmooth/detail/driver/sweep_runner.hpp"

namespace zonosmooth::detail {

template <class Real>
class SweepPlanner {
 public:
  SweepPlanner(const Trajectory<Real>& trajectory, const Request<Real>& request,
               BoundTable<Real>& table)
      : trajectory_(trajectory), request_(request), table_(table) {}

  [[nodiscard]] bool is_cancelled() const { return runner_.is_cancelled(); }

  [[nodiscard]] bool is_exhausted() const { return budget_.is_exhausted(); }

  /// Sweeps until no bound is pending, and counts which method settled them.
  void settle_all(bool is_careful, MethodCounts& settled_by) {
    // Marking reopens bounds, so it must stop for the loop to end. Few logs need 20 rounds. A
    // variable that is lost after that makes the bounds that lean on it infinite.
    constexpr int marking_rounds = 200;
    const Method for_states = is_careful ? Method::simplex : choice_.first();
    Array<Method> methods;
    Array<Schedule> schedules;
    for (int i = 0; i < trajectory_.components(); ++i) {
      methods.push_back(i < trajectory_.state_count() ? for_states : Method::simplex);
      schedules.push_back(choice_.first_schedule(methods[i]));
    }
    int round = 0;
    widen_until_closed(schedules, [&] {
      if (round++ < marking_rounds) table_.mark_unbounded();
      sweeps_.clear();
      for (int i = 0; i < methods.count(); ++i) plan(i, methods[i], schedules[i], is_careful);
      share_budget();
      runner_.run(sweeps_, choice_, table_);
      for (int i = 0; i < methods.count(); ++i) {
        int tried = 0;
        int settled = 0;
        bool has_given_up = false;
        for (const Sweep<Real>& sweep : sweeps_) {
          if (sweep.component != i) continue;
          budget_.take_back(sweep.budget);
          tried += sweep.pending;
          settled += sweep.settled;
          has_given_up = has_given_up || sweep.has_given_up;
        }
        settled_by[static_cast<std::size_t>(methods[i])] += settled;
        choice_.advance(methods[i], schedules[i], tried, settled, has_given_up);
      }
      return !is_cancelled();
    });
  }

 private:
  [[gnu::cold]] void plan(int component, Method method, const Schedule& schedule, bool is_careful) {
    Sweep<Real> sweep{.overlap = schedule.overlap(),
                      .component = component,
                      .is_careful = is_careful,
                      .method = method,
                      .resolved = trajectory_.diffuse_start().last_step()};
    sweep.is_wanted = component < trajectory_.state_count() && request_.is_wanted[component] != 0;
    sweep.tolerance = sweep.is_wanted ? request_.tolerance : 1;
    sweep.is_for_radii = request_.is_for_radii;
    if (method == Method::interior_point) return plan_interior_point(sweep);
    sweep.rival_cost = choice_.rival_cost(method, schedule, sweep.tolerance);
    sweep.sides = sweep.is_wanted || method == Method::condensed ? 1 : 2;
    for (Stretch chunk : schedule.chunks()) {
      if (method == Method::condensed) chunk.first = std::max(chunk.first, first_condensed_step());
      for (sweep.side = 0; sweep.side < 2; sweep.side += sweep.sides) add_if_pending(sweep, chunk);
    }
  }

  void share_budget() {
    double pending = 1;
    for (const Sweep<Real>& sweep : sweeps_) pending += sweep.pending;
    for (Sweep<Real>& sweep : sweeps_) sweep.budget = budget_.part((sweep.pending + 1) / pending);
  }

  /// The condensed simplex keeps the start within 4096 scales. Bounds that remember a far larger
  /// one are left to the sparse simplex.
  [[nodiscard]] int first_condensed_step() const {
    const DiffuseStart<Real>& start = trajectory_.diffuse_start();
    for (int i = 0; i < trajectory_.state_count(); ++i) {
      if (start.growth(0, i) > 16384) return start.last_step() + 63;
    }
    return table_.last_opening_step();
  }

  /// The method finds its own overlap along the central path, so one wave takes the whole log.
  void plan_interior_point(Sweep<Real> sweep) {
    constexpr int chunk = 64;  // Enough to reuse a window, and few enough to balance the threads.
    if (!choice_.can_start_interior_point([&] { return runner_.report_progress(); })) return;
    for (int first = 0; first < trajectory_.steps(); first += chunk) {
      sweep.chunk = {first, std::min(first + chunk, trajectory_.steps()) - 1};
      sweeps_.push_back(sweep);
    }
  }

  /// Cuts the chunk down to its pending bounds.
  void add_if_pending(Sweep<Real> sweep, Stretch chunk) {
    for (int k = chunk.first; k <= chunk.last; ++k) {
      for (int side = sweep.side; side < sweep.side + sweep.sides; ++side) {
        if (!table_.at({k, sweep.component}, side).is_pending) continue;
        sweep.chunk = {sweep.pending++ == 0 ? k : sweep.chunk.first, k};
      }
    }
    if (sweep.pending > 0) sweeps_.push_back(sweep);
  }

  const Trajectory<Real>& trajectory_;
  const Request<Real>& request_;
  BoundTable<Real>& table_;
  MethodChoice<Real> choice_{trajectory_, request_};
  SweepRunner<Real> runner_{request_, 2.0 * trajectory_.steps() * trajectory_.components()};
  Array<Sweep<Real>> sweeps_;
  Budget budget_{2.0 * trajectory_.steps() * trajectory_.components()};
};

}  // namespace zonosmooth::detail
