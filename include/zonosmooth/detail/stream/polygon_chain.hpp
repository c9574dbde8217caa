// The filtered polygons of a backlog of one or two states, and the smoothed one of any step.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include "zonosmooth/detail/planar/start.hpp"
#include "zonosmooth/detail/planar/steps.hpp"
#include "zonosmooth/detail/planar/thinning.hpp"
#include "zonosmooth/detail/planar/unseen.hpp"
#include "zonosmooth/detail/stream/track.hpp"

namespace zonosmooth::detail {

template <class Real>
class PolygonChain {
  using Set = planar::StateSet<Real>;
  using Verdict = planar::Verdict;

 public:
  /// The cap on the edges keeps the time of a step bounded.
  PolygonChain(int state_count, std::size_t edge_cap)
      : state_count_(state_count), edge_cap_(edge_cap) {}

  [[nodiscard]] int steps() const { return steps_; }
  void truncate(int steps) { steps_ = std::min(steps_, steps); }

  /// Whether nothing is known yet. There are then no sets.
  [[nodiscard]] bool is_blank() const { return is_blank_; }
  [[nodiscard]] const Set& first() const { return records_[0].set; }

  /// Whether the gap of a step that is held may stem from dropped edges.
  [[nodiscard]] bool is_thinned() const { return is_thinned_through(steps_ - 1); }

  /// The equations of the step that was last added.
  [[nodiscard]] const planar::Strips<Real>& observation() const { return strips_; }
  [[nodiscard]] const planar::Dynamics<Real>* arrival() const {
    return steps_ > 1 ? &records_[steps_ - 1].arrival : nullptr;
  }

  Advance advance(const MultistageLp<Real>& lp, const Log<Real>& log) {
    const int k = steps_;
    if (records_.count() == k) records_.push_back({Set(state_count_)});
    auto& [set, arrival, whole_steps] = records_[k];
    if (!strips_.assign(lp.observation(k), state_count_)) return Advance::failed;
    const bool has_box = k == 0 && start_from_readings(lp, log, set);
    if (k == 0) is_blank_ = !has_box && lp.initial.rows.empty();
    if (is_blank_) {
      const bool stays_blank = planar::is_unread(strips_, log, k, -1) &&
                               (k == 0 || (arrival.assign(lp.arrival(k), state_count_) &&
                                           planar::is_regular(arrival, state_count_)));
      steps_ += stays_blank ? 1 : 0;
      return stays_blank ? Advance::done : Advance::failed;
    }
    if (!has_box) {
      if (k > 0) copy(records_[k - 1].set, set);
      const bool has_moved = arrival.assign(lp.arrival(k), state_count_) &&
                             planar::predict(set, arrival, log, k - 1) == Verdict::done;
      if (!has_moved) return Advance::failed;
    }
    const Verdict verdict = planar::correct(set, strips_, log, k);
    if (verdict != Verdict::done)
      return verdict == Verdict::empty ? Advance::empty : Advance::failed;
    whole_steps = k == 0 ? 1 : std::min(records_[k - 1].whole_steps, k) + 1;
    if (planar::thin_out(set, edge_cap_)) whole_steps = 0;
    ++steps_;
    return Advance::done;
  }

  /// Adds the steps that are lacking. Returns whether it could.
  bool catch_up(const MultistageLp<Real>& lp, const Log<Real>& log) {
    while (steps_ < lp.stages.count() && advance(lp, log) == Advance::done) continue;
    return steps_ == lp.stages.count();
  }

  /// The set of step k given all steps, which lasts until the next call. Null if it fails.
  const Set* smoothed(const Log<Real>& log, int k) {
    copy(records_[steps_ - 1].set, set_);
    for (int step = steps_ - 2; step >= k; --step) {
      later_.shape.take(set_.shape);
      later_.frame = set_.frame;
      copy(records_[step].set, set_);
      const auto& arrival = records_[step + 1].arrival;
      if (planar::refine(set_, later_, arrival, log, step) != Verdict::done) return nullptr;
    }
    return &set_;
  }

  void forget_before(int k) {
    arrives_thinned_ =
        !is_blank_ && k < steps_ && is_thinned_through(k) && planar::shows_loss(records_[k].set);
    for (int kept = k; kept < steps_; ++kept) std::swap(records_[kept - k], records_[kept]);
    steps_ = std::max(steps_ - k, 0);
    has_arrival_set_ = true;
  }

  /// A system that never forgets piles up rounding errors. Those from before the backlog are part
  /// of the arrival set, where linear programs could not undo them either: count them no more.
  bool replay_from_arrival_set(const MultistageLp<Real>& lp, const Log<Real>& log) {
    if (!has_arrival_set_) return false;
    Set& set = records_[0].set;
    Array<planar::Edge<Real>> edges;
    edges.assign(set.shape.edges().begin(), set.shape.edges().end());
    for (auto& edge : edges) edge.offset = planar::Offset<Real>::exactly(edge.offset.outer());
    set.shape.assign(edges);
    set.extent = set.shape.extent();
    steps_ = 1;
    return catch_up(lp, log);
  }

 private:
  struct Record {
    Set set;
    planar::Dynamics<Real> arrival{};  ///< Points into its stage's arrays, which moves leave alone.
    int whole_steps = 0;               ///< How many in a row, up to this one, have dropped no edge.
  };

  [[nodiscard]] bool is_thinned_through(int k) const {
    return arrives_thinned_ || records_[k].whole_steps <= k;
  }

  static void copy(const Set& from, Set& to) {
    to.shape.assign(from.shape.edges());
    to.frame = from.frame;
    to.extent = from.extent;
  }

  /// Starts from a box that the readings give, or else from the origin, and says which.
  bool start_from_readings(const MultistageLp<Real>& lp, const Log<Real>& log, Set& set) {
    has_arrival_set_ = arrives_thinned_ = false;
    planar::StageReader<Real> reader(lp);
    const auto box =
        planar::StartFinder<Real>(lp, reader, log).find(lp.stages.count(), planar::short_opening);
    set.assign_box(box ? box->ranges : decltype(box->ranges){{{0, 0}, {0, 0}}});
    return box.has_value();
  }

  int state_count_;
  std::size_t edge_cap_;
  int steps_ = 0;
  Array<Record> records_;  ///< Those past steps_ are kept for their memory.
  planar::Strips<Real> strips_;
  bool is_blank_ = false;
  bool has_arrival_set_ = false;  ///< Whether the first record stands for forgotten steps.
  bool arrives_thinned_ = false;  ///< Whether it still lacks edges that those have dropped.
  Set set_{state_count_};
  Set later_{state_count_};
};

}  // namespace zonosmooth::detail
