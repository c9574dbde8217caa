// The forward and the backward pass over a whole log, on polygons whose edges all move at each
// step.
//
//   filtered    F[k] = (A F[k-1] + W) cut by the readings of step k
//   smoothed    S[k] = F[k] cut by the preimage under A of S[k+1] - W
//
// This is Theorem 1 of Li, Cong, Zhou and Dong, "Optimal Set-Membership Smoothing".
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

#include "zonosmooth/detail/planar/history.hpp"
#include "zonosmooth/detail/planar/task.hpp"
#include "zonosmooth/detail/planar/thinning.hpp"

namespace zonosmooth::detail::planar {

/// What a recursion does when its polygons grow large.
enum class Crowding {
  give_way,  ///< It stops once the lazy polygons would have been faster.
  endure,    ///< It stops once the windows would be faster.
  thin,      ///< It drops edges, and never stops for its gap.
};

template <class Real>
class Recursion {
  using Set = StateSet<Real>;

 public:
  Recursion(Task<Real>& task, Crowding crowding) : task_(task), crowding_(crowding) {}

  /// Nothing if the multistage LP needs another method.
  std::optional<BlockBounds<Real>> run() {
    task_.open_hulls();
    if (task_.is_smoother()) {
      const auto steps = static_cast<std::size_t>(steps_);
      recent_.reserve(std::min(steps, stored_edges / 2 + 2),  // A set has two edges, or about ten.
                      std::min(10 * steps, stored_edges + 64));
    }
    if (!forward()) return std::nullopt;
    if (task_.is_smoother() && !result_.conflict && !result_.is_cancelled && !backward()) {
      return std::nullopt;
    }
    result_.hulls.swap(task_.hulls);
    return std::move(result_);
  }

  /// Whether it stopped where it might have endured.
  [[nodiscard]] bool has_given_way() const { return has_given_way_; }

 private:
  /// The backward pass computes the filtered sets again, this many edges at a time. They fit in the
  /// cache, which makes that faster than touching fresh memory for all of them.
  static constexpr std::size_t stored_edges = 32768;

  /// A step of the lazy polygons costs as much as this many edges here.
  static constexpr std::int64_t fair_edges = 96;

  bool forward() {
    for (int k = 0; k < steps_ && task_.proceed(k, false, result_); ++k) {
      const Verdict verdict = advance(set_, k);
      if (verdict == Verdict::empty) return task_.note_conflict(k, result_);
      if (verdict == Verdict::failed || !can_afford_edges()) return false;
      if (k >= task_.first_filtered_step()) {
        tighten_hulls(k);
        if (!task_.is_smoother() && !is_tight()) return false;
        // The filter would give way here, and the smoothed hulls must stay inside its own.
        has_given_way_ = task_.is_smoother() && crowding_ == Crowding::give_way &&
                         gap() > task_.request.tolerance;
        if (has_given_way_) return false;
      }
      if (!task_.is_smoother()) continue;
      // Large polygons get longer stretches, so that checkpoints cost at most 8 edges a step.
      const std::size_t edges = set_.shape.edges().size();
      if (recent_.edge_count() > std::max(stored_edges, edges * edges / 8)) {
        recent_.clear();
        checkpoints_.push(k, set_);
      }
      recent_.push(k, set_);
    }
    return true;
  }

  bool backward() {
    Set later(dimension_);
    recent_.pop(set_);
    edges_seen_ = steps_seen_ = 0;
    bool is_good = is_tight();
    for (int k = steps_ - 2; is_good && k >= 0 && task_.proceed(k, true, result_); --k) {
      later.shape.take(set_.shape);
      later.frame = set_.frame;
      if (recent_.is_empty() && !replay_through(k)) return false;
      recent_.pop(set_);
      const Dynamics<Real>* dynamics = task_.reader.arrival(k + 1);
      if (refine(set_, later, *dynamics, task_.log, k) != Verdict::done) return false;
      tighten_hulls(k);
      is_good = is_tight() && can_afford_edges();
      thin_if_asked(set_);
    }
    return is_good;
  }

  /// Computes again the filtered sets from the last checkpoint at or before step k.
  [[gnu::noinline]] bool replay_through(int k) {
    int first = k + 1;
    while (first > k) first = checkpoints_.is_empty() ? 0 : checkpoints_.pop(set_);
    set_.extent = set_.shape.extent();
    for (int step = first; step <= k; ++step) {
      if ((step == 0 || step > first) && advance(set_, step) != Verdict::done) return false;
      recent_.push(step, set_);
    }
    return true;
  }

  /// Takes the filtered set of step k - 1, if there is one, to that of step k.
  [[gnu::noinline]] Verdict advance(Set& set, int k) {
    if (!task_.predict_step(set, k)) return Verdict::failed;
    const Strips<Real>* strips = task_.reader.observation(k);
    const Verdict verdict =
        strips == nullptr ? Verdict::failed : correct(set, *strips, task_.log, k);
    if (verdict == Verdict::done) thin_if_asked(set);
    return verdict;
  }

  void thin_if_asked(Set& set) {
    if (crowding_ == Crowding::thin && thin_out(set, coarse_edge_cap)) result_.gap = infinity<Real>;
  }

  bool can_afford_edges() {
    const std::size_t edges = set_.shape.edges().size();
    edges_seen_ += static_cast<std::int64_t>(edges);
    // A head start of an eighth of the log rides out short gaps, and bounds the work thrown away.
    const std::int64_t budget = fair_edges * (++steps_seen_ + steps_ / 8);
    has_given_way_ = crowding_ == Crowding::give_way && edges_seen_ > budget;
    return !has_given_way_ && edges <= exact_edge_cap;
  }

  void tighten_hulls(int k) {
    const std::array<Interval<Real>, 2> found = set_.hull();
    for (int i = 0; i < dimension_; ++i) task_.narrow(k, i, found[static_cast<std::size_t>(i)]);
  }

  [[nodiscard]] Real gap() const {
    const Pair<Real> gaps = set_.gap();
    Real largest = 0;
    for (int i = 0; i < dimension_; ++i) {
      if (task_.request.is_wanted[i] != 0) largest = std::max(largest, gaps[i]);
    }
    return largest;
  }

  bool is_tight() {
    result_.gap = std::max(result_.gap, gap());
    return result_.gap <= task_.request.tolerance || crowding_ == Crowding::thin;
  }

  Task<Real>& task_;
  Crowding crowding_;
  int steps_ = task_.request.steps;
  int dimension_ = task_.dimension;
  Set set_{dimension_};
  History<Real> recent_;
  History<Real> checkpoints_;
  BlockBounds<Real> result_;
  std::int64_t edges_seen_ = 0;  ///< In this pass.
  std::int64_t steps_seen_ = 0;
  bool has_given_way_ = false;
};

}  // namespace zonosmooth::detail::planar
