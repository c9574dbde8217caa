// The stream of one independent block of states.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "zonosmooth/detail/driver/window_engine.hpp"
#include "zonosmooth/detail/problem/unbounded_states.hpp"
#include "zonosmooth/detail/stream/arrival_axes.hpp"
#include "zonosmooth/detail/stream/halfspace_track.hpp"
#include "zonosmooth/detail/stream/polygon_track.hpp"
#include "zonosmooth/detail/stream/polytope_track.hpp"
#include "zonosmooth/detail/stream/program_track.hpp"

namespace zonosmooth::detail {

/// A stream holds up to so many steps while it waits for the readings that resolve an unknown
/// start.
inline constexpr int longest_start = 256;

/// What the options ask of a stream's bounds.
template <class Real>
struct Accuracy {
  Real tolerance = 0;
  bool fast = false;
};

/// Null if no engine carries the sets of so many states.
template <class Real>
std::unique_ptr<Track<Real>> make_track(const Backlog<Real>& backlog, Accuracy<Real> accuracy) {
  const bool fast = accuracy.fast;
  const int n = backlog.state_count();
  if (n <= 2) {
    const bool is_coarse = fast || accuracy.tolerance >= static_cast<Real>(1e-3);
    return std::make_unique<PolygonTrack<Real>>(
        n, is_coarse ? planar::coarse_edge_cap : planar::exact_edge_cap);
  }
  if (fast && n <= polytope::most_states) return std::make_unique<PolytopeTrack<Real>>(backlog);
  return fast ? std::make_unique<HalfspaceTrack<Real>>() : nullptr;
}

/// Uses carried sets while they cover the whole backlog, and linear programs when they do not.
/// A step is offered, and then either retracted or settled.
template <class Real>
class BlockStream {
 public:
  BlockStream(Backlog<Real> backlog, Accuracy<Real> accuracy)
      : backlog_(std::move(backlog)),
        track_(make_track(backlog_, accuracy)),
        tolerance_(accuracy.tolerance),
        is_fast_(accuracy.fast) {}

  BlockStream(const BlockStream&) = delete;
  BlockStream& operator=(const BlockStream&) = delete;

  [[nodiscard]] const Backlog<Real>& backlog() const { return backlog_; }

  /// Appends a step, and returns a conflict if it is proved to contradict the others. One that
  /// the track has found names no readings.
  std::optional<Conflict> offer(Stage<Real> stage, const Vector<Real>& y, const Vector<Real>& u) {
    const bool was_tracked = is_tracked();
    backlog_.append(std::move(stage), y, u);
    const Advance verdict = was_tracked ? track_->advance(backlog_) : Advance::failed;
    if (verdict == Advance::done) return {};
    // The scales of an unknown start depend on the readings that resolve it.
    if (newest() > 0 && open_ends(newest() - 1) > 0 && newest() < longest_start) programs_.reset();
    return verdict == Advance::empty ? Conflict{newest()} : programs().fit();
  }

  void retract() {
    backlog_.retract();
    if (track_) track_->truncate(backlog_.steps());
    if (programs_) programs_->truncate(backlog_.steps());
    if (backlog_.steps() == 0) programs_.reset();
  }

  /// Bounds the newest step. Returns whether its hulls are tight.
  bool settle() {
    const auto age = static_cast<unsigned>(++steps_since_forgetting_);
    if (track_ && !is_tracked() && (age <= 8 || std::has_single_bit(age))) replay_track();
    if (is_tracked()) return bound(newest());
    predict_hulls();
    if (has_just_resolved_start()) {
      bound_all_roughly();
      if (track_) replay_track();
      if (is_tracked()) return bound(newest());
    }
    const bool is_tight = bound(newest());
    // A state that has just become bounded may now be bounded at earlier steps too.
    if (newest() > 0 && open_ends(newest()) < open_ends(newest() - 1)) {
      for (int k = newest() - 1; k >= std::max(newest() - most_revisits, 0); --k) {
        if (open_ends(k) > open_ends(newest())) bound(k);
      }
    }
    return is_tight;
  }

  /// Narrows the hulls of step k by all steps. Returns whether they are tight.
  bool bound(int k) {
    if (is_tracked()) {
      if (track_->bound(backlog_, k, is_fast_ ? infinity<Real> : tolerance_)) {
        return is_fast_ || track_->lost_width(backlog_, k) <= tolerance_;
      }
      track_->truncate(0);
      programs().fit();
    }
    if (!programs().is_complete()) return false;
    const int n = backlog_.state_count();
    Array<char> is_unbounded;
    if (open_ends(k) > 0 && has_unbounded_source(backlog_.lp)) {
      const Horizon horizon = k == newest() ? Horizon::filter : Horizon::smoother;
      is_unbounded = unbounded_states(backlog_.lp, backlog_.log, backlog_.steps(), horizon);
    }
    bool is_tight = true;
    for (int i = 0; i < n; ++i) {
      if (!is_unbounded.empty() && is_unbounded[k * n + i] != 0) continue;
      SparseVector<Real> axis;
      axis.push_back({i, 1});
      const auto [deviation, is_exact] = programs_->range(k, axis, tolerance_);
      const Real reference = programs_->reference(k, i);
      backlog_.narrow(k, i, plus(deviation, {reference, reference}));
      is_tight = is_tight && is_exact;
    }
    return is_tight || is_fast_;
  }

  /// Replaces all before step k by an outer set for x[k].
  void forget_before(int k) {
    Array<Slab<Real>> slabs;
    if (is_tracked()) {
      slabs = track_->forget_before(k);
      axes_.reset();
    } else {
      if (track_) track_->truncate(0);
      slabs = arrival_slabs(k);
    }
    programs_.reset();
    backlog_.forget_before(k, slabs);
    steps_since_forgetting_ = 0;
  }

 private:
  /// As many steps as a stream of short lag holds.
  static constexpr int most_revisits = 64;

  [[nodiscard]] int newest() const { return backlog_.steps() - 1; }
  [[nodiscard]] bool is_tracked() const { return track_ && track_->steps() == backlog_.steps(); }
  ProgramTrack<Real>& programs() { return programs_ ? *programs_ : programs_.emplace(backlog_); }

  void replay_track() {
    track_->truncate(0);
    while (!is_tracked() && track_->advance(backlog_) == Advance::done) continue;
    if (!is_tracked()) track_->truncate(0);
  }

  [[nodiscard]] int open_ends(int k) const {
    int count = 0;
    for (int i = 0; i < backlog_.state_count(); ++i) {
      const auto [lower, upper] = backlog_.hull(k, i);
      count += static_cast<int>(std::isinf(lower)) + static_cast<int>(std::isinf(upper));
    }
    return count;
  }

  [[nodiscard]] bool has_just_resolved_start() const {
    if (newest() == 0 || newest() >= longest_start || open_ends(0) == 0 ||
        open_ends(newest() - 1) == 0)
      return false;
    const int n = backlog_.state_count();
    const Array<char> found =
        unbounded_states(backlog_.lp, backlog_.log, backlog_.steps(), Horizon::filter);
    const auto has_any = [&](int k) { return std::count(&found[k * n], &found[k * n] + n, 1) > 0; };
    return has_any(newest() - 1) && !has_any(newest());
  }

  /// The certificates lean on the hulls of all steps, which only the batch engine finds together.
  void bound_all_roughly() {
    const int n = backlog_.state_count();
    Request<Real> request{.steps = backlog_.steps(), .tolerance = 1, .method = Method::simplex};
    request.is_wanted.fill(n, 0);
    const BlockBounds<Real> all = bound_by_windows(backlog_.lp, backlog_.log, request);
    for (int j = 0; j < all.hulls.count(); ++j) backlog_.narrow(j / n, j % n, all.hulls[j]);
  }

  /// A first box for the newest state by interval arithmetic, for the certificates to lean on.
  void predict_hulls() {
    const int k = newest();
    const int n = backlog_.state_count();
    const ConstraintBlock<Real>& arrival = backlog_.lp.arrival(k);
    for (int r = 0; r < arrival.rows.count(); ++r) {
      const auto [target, offset, slack] = arrival.rows[r];
      if (target < 0) continue;
      Interval<Real> sum{-slack, slack};
      const auto add = [&](Real gain, const Interval<Real>& range) {
        const Real share = 4 * backlog_.log.roundoff;  // For both sides of the equation.
        const auto [lower, upper] = times(gain, range);
        sum = plus(sum, {lower - share * std::abs(lower), upper + share * std::abs(upper)});
      };
      add(offset, {1, 1});
      for (const auto& [j, a] : arrival.terms[r]) {
        add(a, j < n ? backlog_.hull(k - 1, j) : arrival.factors[j - n]);
      }
      for (const auto& [j, b] : arrival.inputs[r]) add(backlog_.log.u(k - 1, j), {b, b});
      backlog_.narrow(k, target, sum);
    }
  }

  /// Certified slabs for x[k], given all steps. Its hulls are narrowed too.
  Array<Slab<Real>> arrival_slabs(int k) {
    Array<Slab<Real>> slabs;
    const Matrix<Real> directions = axes_.advance(backlog_, k);
    bound(k);
    if (!programs_->is_complete() || backlog_.state_count() == 1) return slabs;
    const auto add_slab = [&](const Vector<Real>& dense) {
      SparseVector<Real> direction;
      for (int i = 0; i < backlog_.state_count(); ++i) {
        if (dense(i) != 0) direction.push_back({i, dense(i)});
      }
      const auto reference = [&](int i) { return programs_->reference(k, i); };
      const Interval<Real> range = programs_->range(k, direction, tolerance_).deviation;
      slabs.push_back(slab_around(std::move(direction), reference, range));
    };
    for (const auto& row : directions.rowwise()) add_slab(row);
    const auto per_width = [&](int i) -> Vector<Real> {
      return directions.row(i) / (slabs[i].range.upper - slabs[i].range.lower);
    };
    for (const int i : axes_.slow()) {
      for (const int j : axes_.slow()) {
        if (i == j || !(per_width(i).norm() > 0 && per_width(j).norm() > 0)) continue;
        const Vector<Real> diagonal = per_width(i) + (i < j ? Real{1} : Real{-1}) * per_width(j);
        if (diagonal.allFinite()) add_slab(diagonal);
      }
    }
    return slabs;
  }

  Backlog<Real> backlog_;
  std::unique_ptr<Track<Real>> track_;
  std::optional<ProgramTrack<Real>> programs_;
  ArrivalAxes<Real> axes_;
  Real tolerance_;
  bool is_fast_;
  int steps_since_forgetting_ = 0;
};

}  // namespace zonosmooth::detail
