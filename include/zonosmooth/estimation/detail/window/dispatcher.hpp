// Sharing out the pending claims, to the method that settles them faster and to the threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>

#include "zonosmooth/core/parallel.hpp"
#include "zonosmooth/estimation/detail/window/barrier/centre.hpp"
#include "zonosmooth/estimation/detail/window/barrier/sweeper.hpp"
#include "zonosmooth/estimation/detail/window/condensed/sweeper.hpp"
#include "zonosmooth/estimation/detail/window/schedule.hpp"
#include "zonosmooth/estimation/detail/window/sweeper.hpp"
#include "zonosmooth/estimation/detail/window/unbounded_states.hpp"

namespace zonosmooth::detail {

/// The part of the progress that finding the reference stands for.
inline constexpr double reference_share = 0.1;

template <class Real>
ChainBounds<Real> bound_by_windows(const Chain<Real>& chain, const Log<Real>& log,
                                   const Request<Real>& request);

/// The simplex starts on every lane: on the condensed program if it can, and then on the sparse
/// one. Each gives way where it needs more work than the barrier method would, which comes last.
/// The sparse program gets whatever is left.
template <class Real>
class Dispatcher {
 public:
  Dispatcher(const Trajectory<Real>& trajectory, const Request<Real>& request, Ledger<Real>& ledger)
      : trajectory_(trajectory), request_(request), ledger_(ledger) {}

  [[nodiscard]] bool is_cancelled() const { return stop_; }

  void sweep_until_settled(bool is_careful) {
    constexpr int most_updates = 200;  // Past that, a lost bound takes those that lean on it along.
    const Method for_states = is_careful ? Method::simplex : first_method();
    Array<Lane> lanes;
    for (int lane = 0; lane < ledger_.lanes(); ++lane) {
      const Method method = lane < n_ ? for_states : Method::simplex;
      lanes.push_back(
          {method == Method::condensed ? Schedule(steps_, 64) : Schedule(steps_), method});
    }
    for (int round = 0; !stop_; ++round) {
      if (round < most_updates) ledger_.update_wild_nodes();
      Array<Sweep<Real>> sweeps;
      bool goes_on = false;
      for (int lane = 0; lane < lanes.count(); ++lane) {
        plan(lane, lanes[lane], is_careful, sweeps);
        goes_on = goes_on || lanes[lane].schedule.is_first_pass() ||
                  lanes[lane].method == Method::barrier || lanes[lane].method == Method::condensed;
      }
      if (sweeps.empty() && !goes_on) return;
      run(sweeps);
      for (int lane = 0; lane < lanes.count(); ++lane) advance(lane, lanes[lane], sweeps);
    }
  }

 private:
  struct Lane {
    Schedule schedule;
    Method method;
  };

  [[nodiscard]] Method first_method() const {
    if (!has_vector_unit()) return Method::simplex;
    if (request_.method == Method::simplex || request_.method == Method::barrier) {
      return request_.method;
    }
    // Eliminating the states costs a few digits, and pays only where much is remembered.
    const bool can_condense = request_.tolerance >= 16 * Tolerances<Real>::feasibility &&
                              steps_ >= 2 && is_plant(trajectory_.chain());
    if (!can_condense) return Method::either;
    const bool pays = request_.method == Method::condensed ||
                      (steps_ >= 32 && Plant<Real>(trajectory_).forgets_slowly());
    return pays ? Method::condensed : Method::either;
  }

  void plan(int index, const Lane& lane, bool is_careful, Array<Sweep<Real>>& sweeps) {
    constexpr int barrier_chunk = 64;
    Sweep<Real> sweep{.margin = lane.schedule.margin(), .lane = index, .is_careful = is_careful};
    sweep.method = lane.method;
    sweep.is_wanted = index < n_ && request_.is_wanted[index] != 0;
    sweep.tolerance = sweep.is_wanted ? request_.tolerance : 1;
    if (lane.method == Method::barrier) {
      for (int first = 0; first < steps_ && can_start_barrier(); first += barrier_chunk) {
        sweep.chunk = {first, std::min(first + barrier_chunk, steps_) - 1};
        sweeps.push_back(sweep);
      }
      return;
    }
    if (lane.method != Method::simplex && request_.method == Method::either) {
      const int span = lane.schedule.span() / (request_.horizon == Horizon::filter ? 2 : 1);
      sweep.rival_cost =
          barrier_cost(trajectory_.chain().stage(steps_ / 2), n_, span, sweep.tolerance);
    }
    if (lane.method == Method::condensed) bound_opening();
    for (Stretch chunk : lane.schedule.chunks()) {
      if (lane.method == Method::condensed) chunk.first = std::max(chunk.first, opening_.step);
      for (sweep.side = 0; sweep.side < 2; ++sweep.side) add_if_pending(sweep, chunk, sweeps);
    }
  }

  /// Cuts the chunk down to its pending claims.
  void add_if_pending(Sweep<Real> sweep, Stretch chunk, Array<Sweep<Real>>& sweeps) const {
    for (int k = chunk.first; k <= chunk.last; ++k) {
      if (!ledger_.claim(k * ledger_.lanes() + sweep.lane, sweep.side).is_pending) continue;
      sweep.chunk = {sweep.pending++ == 0 ? k : sweep.chunk.first, k};
    }
    if (sweep.pending > 0) sweeps.push_back(sweep);
  }

  void advance(int index, Lane& lane, const Array<Sweep<Real>>& sweeps) const {
    long tried = 0;
    long settled = 0;
    bool has_given_up = false;
    for (const Sweep<Real>& sweep : sweeps) {
      if (sweep.lane != index) continue;
      tried += sweep.pending;
      settled += sweep.settled;
      has_given_up = has_given_up || sweep.has_given_up;
    }
    const bool is_exhausted =
        lane.schedule.margin() >= steps_ || (!lane.schedule.is_first_pass() && tried == 0);
    if (lane.method == Method::barrier) {
      lane.method = Method::simplex;
    } else if (lane.method == Method::condensed && (has_given_up || is_exhausted)) {
      lane = {Schedule(steps_), has_given_up ? Method::either : Method::simplex};
    } else if (has_given_up) {
      lane.method = Method::barrier;
    } else {
      lane.schedule.advance(tried, settled);
    }
  }

  bool can_start_barrier() {
    if (start_) return !start_->centre.empty();
    start_ = BarrierStart<Real>{Fronts<Real>(trajectory_.chain(), steps_)};
    const Fronts<Real>& fronts = start_->fronts;
    // An initial polytope of thousands of facets would make a huge dense front.
    if (long{fronts.most_rows()} * fronts.most_columns() > 1L << 16) return false;
    start_->centre = find_centre(trajectory_, fronts, [&] { return report_progress(); });
    if (start_->centre.empty()) return false;
    bound_opening();
    return true;
  }

  void bound_opening() {
    constexpr int opening = 32;
    if (request_.horizon != Horizon::filter || opening_.step > 0) return;
    if (steps_ <= 2 * opening || !has_unbounded_source(trajectory_.chain())) return;
    Request<Real> prefix{.steps = 2 * opening, .tolerance = 1, .method = Method::simplex};
    prefix.is_wanted.fill(n_, 1);
    opening_.hulls = bound_by_windows(trajectory_.chain(), trajectory_.log(), prefix).hulls;
    opening_.hulls.resize_to(opening * n_);
    opening_.step = prefix.steps - 1;
  }

  void run(Array<Sweep<Real>>& sweeps) {
    std::atomic<int> next = 0;
    run_on_threads(std::min(request_.threads, sweeps.count()), stop_, [&](bool is_caller) {
      Sweeper<Real> simplex(trajectory_, ledger_, request_.horizon);
      std::optional<BarrierSweeper<Real>> barrier;
      std::optional<CondensedSweeper<Real>> condensed;
      for (int s = next++; s < sweeps.count() && !stop_; s = next++) {
        Sweep<Real>& sweep = sweeps[s];
        if (sweep.method == Method::barrier) {
          if (!barrier) barrier.emplace(trajectory_, *start_, opening_, ledger_, request_.horizon);
          sweep.settled = barrier->run(sweep);
        } else if (sweep.method == Method::condensed) {
          if (!condensed) condensed.emplace(trajectory_, opening_, ledger_, request_.horizon);
          sweep.settled = condensed->run(sweep);
        } else {
          sweep.settled = simplex.run(sweep);
        }
        settled_ += sweep.settled;
        if (is_caller) report_progress();
      }
    });
  }

  /// Returns false once the caller has cancelled.
  bool report_progress() {
    if (stop_ || !request_.progress) return !stop_;
    const double share = static_cast<double>(settled_) / (2.0 * steps_ * ledger_.lanes());
    if (!request_.progress(std::lerp(reference_share, 1.0, std::min(share, 1.0)))) stop_ = true;
    return !stop_;
  }

  const Trajectory<Real>& trajectory_;
  const Request<Real>& request_;
  Ledger<Real>& ledger_;
  int n_ = trajectory_.state_count();
  int steps_ = trajectory_.steps();
  std::optional<BarrierStart<Real>> start_;
  Opening<Real> opening_;
  std::atomic<bool> stop_ = false;
  std::atomic<long> settled_ = 0;
};

}  // namespace zonosmooth::detail
