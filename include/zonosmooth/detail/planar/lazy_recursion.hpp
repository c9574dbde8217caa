// The two passes for polygons of many edges, or thinner than a double can follow.
//
// In the coordinates of an epoch, with Z[k] the noise of step k and Y[k] its readings,
//
//   filtered    F[k] = (F[k-1] + Z[k]) and Y[k]
//   backward    B[k] = (B[k+1] and Y[k+1]) + Z[k+1]
//   smoothed    S[k] = F[k] and B[k]                     (the two-filter form of Theorem 1)
//
// Adding noise costs O(log n) for n edges, and a cut as much for each edge that it removes. S[k] is
// never formed: only its supports along the states are sought. A new epoch costs O(n log n), and
// lasts for n steps if it can. All numbers are double words.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "zonosmooth/detail/planar/epoch.hpp"
#include "zonosmooth/detail/planar/joint_support.hpp"
#include "zonosmooth/detail/planar/task.hpp"
#include "zonosmooth/detail/problem/scales.hpp"

namespace zonosmooth::detail::planar {

template <class Real>
class LazyRecursion {
  using Word = DoubleWord<Real>;
  using Hull = typename Epoch<Real>::Hull;
  using Cut = typename Epoch<Real>::Cut;
  using Step = typename Epoch<Real>::Step;

 public:
  explicit LazyRecursion(Task<Real>& task) : task_(task) {}

  /// The bounds, whatever their gap. Nothing if a step is singular or has other equations.
  std::optional<BlockBounds<Real>> run() {
    task_.open_hulls();
    if (!start() || !forward()) return std::nullopt;
    if (task_.is_smoother() && !result_.conflict && !result_.is_cancelled && !backward()) {
      return std::nullopt;
    }
    result_.hulls.swap(task_.hulls);
    return std::move(result_);
  }

 private:
  /// The first epoch is short, since a vague start shrinks at once. Each may double the last.
  static constexpr int first_length = 4;

  /// Long enough to make a new epoch cheap for few edges, and short enough to stay in the cache.
  static constexpr int fair_length = 256;

  /// An epoch ends when its bound on a state is this many times the set's width. The margins and
  /// the allowance for decimal data go with that bound.
  static constexpr Real most_shrinkage = 1024;

  /// Where an epoch starts: the hull, and the edges from `first_edge` to those of the next.
  struct Checkpoint {
    Hull hull;
    int step = 0;
    int first_edge = 0;
  };

  bool start() {
    StateSet<Real> set(task_.dimension);
    if (!task_.predict_step(set, 0)) return false;
    set.extent = set.shape.extent();
    if (!set.extent.is_usable()) return false;
    hull_ = set.hull();
    if (task_.dimension == 1) hull_[1] = {-1, 1};
    const WordPair<Real> centre{{set.frame.centre.x()}, {set.frame.centre.y()}};
    for (const Edge<Real>& edge : set.shape.edges()) {
      const WordPair<Real> normal{{edge.normal.x()}, {edge.normal.y()}};
      const Real terms = dot(absolute(edge.normal), absolute(set.frame.centre));
      const Level<Real> level{normal.dot(centre) + Word{edge.offset.outer()}};
      edges_.push_back({normal, level.raised(word_error<Real> * (terms + edge.offset.size()))});
    }
    checkpoints_.push_back({hull_});
    return true;
  }

  bool forward() {
    const int last = task_.request.steps - 1;
    for (int length = first_length;;) {
      const int first = checkpoints_.back().step;
      if (!open_epoch(std::min(first + length, last), false)) return false;
      int j = 0;
      for (bool has_shrunk = false; j < epoch_.steps.count() && (j < 2 || !has_shrunk); ++j) {
        if (!task_.proceed(first + j, false, result_)) return true;
        if (!advance(j)) return task_.note_conflict(first + j, result_);
        if (!bound(first + j, j, false)) return false;
        const Pair<Real> width{hull_[0].upper - hull_[0].lower, hull_[1].upper - hull_[1].lower};
        has_shrunk = is_either_less(most_shrinkage * width, epoch_.steps[j].spread);
      }
      if (first + j > last) return true;
      if (!task_.is_smoother()) {
        edges_.clear();
        checkpoints_.clear();
      }
      checkpoints_.push_back({hull_, first + j - 1, edges_.count()});
      write_edges(filtered_, j - 1, edges_);
      length =
          std::min(2 * j, std::max(fair_length, edges_.count() - checkpoints_.back().first_edge));
    }
  }

  /// Runs each epoch forward again, and then takes the filtered polygon back step by step.
  bool backward() {
    Array<int> marks;
    for (int last = task_.request.steps - 1; !checkpoints_.empty(); checkpoints_.pop_back()) {
      const int first = checkpoints_.back().step;
      if (!open_epoch(last, true) || epoch_.steps.count() <= last - first) return false;
      marks.clear();
      for (int j = 0; j <= last - first; ++j) {
        marks.push_back(filtered_.mark());
        if (!advance(j)) return false;
      }
      backward_.reset(Pair<Real>(epoch_.radius()), epoch_.radius());
      if (!apply(backward_, later_cuts_, 0, later_cuts_.count())) return false;
      for (auto& sides : supports_) sides[0] = sides[1] = {};
      for (int j = last - first;; --j) {
        if (!task_.proceed(first + j, true, result_)) return true;
        if (!bound(first + j, j, true)) return false;
        if (j == 0) break;
        if (!apply_readings(backward_, j)) return false;
        filtered_.undo_to(marks[j]);
        cross_step(backward_, j, -1);
      }
      later_edges_.clear();
      write_edges(backward_, 0, later_edges_);
      edges_.resize_to(checkpoints_.back().first_edge);
      last = first;
    }
    return true;
  }

  /// Starts an epoch at the last checkpoint.
  bool open_epoch(int last, bool is_backward) {
    const Checkpoint& from = checkpoints_.back();
    if (!epoch_.assign(from.hull, from.step, last)) return false;
    first_cuts_.clear();
    later_cuts_.clear();
    for (int e = from.first_edge; e < edges_.count(); ++e) {
      first_cuts_.push_back(epoch_.to_cut(edges_[e], epoch_.steps[0]));
    }
    for (int e = 0; is_backward && e < later_edges_.count(); ++e) {
      later_cuts_.push_back(epoch_.to_cut(later_edges_[e], epoch_.steps.back()));
    }
    epoch_.directions.sort();
    Real total = 0;
    for (const auto& generator : epoch_.generators) total += generator.vector.size();
    noise_.reset(epoch_.generators.count(), total);
    noise_.set_margin(0);
    margins_.fill(1, 0);
    for (int j = 1; j < epoch_.steps.count(); ++j) {
      const Step& step = epoch_.steps[j];
      const auto count =
          static_cast<Real>(step.generators_end - epoch_.steps[j - 1].generators_end);
      margins_.push_back(add_up(margins_.back(), step.error + count * noise_.split_error()));
    }
    filtered_.reset(epoch_.steps[0].reach, epoch_.radius());
    return true;
  }

  /// Takes the filtered polygon to step j of the epoch. Returns false if that leaves nothing.
  bool advance(int j) {
    if (j == 0 && !apply(filtered_, first_cuts_, 0, first_cuts_.count())) return false;
    if (j > 0) cross_step(filtered_, j, 1);
    return apply_readings(filtered_, j);
  }

  /// Widens a polygon by the noise between steps j - 1 and j, in the given sense of time.
  void cross_step(LazyPolygon<Real>& polygon, int j, Real sense) {
    const int first = epoch_.steps[j - 1].generators_end;
    const int end = epoch_.steps[j].generators_end;
    const auto rank = [&](int g) { return epoch_.directions[epoch_.generators[g].ticket].rank; };
    for (int g = first; g < end; ++g) polygon.touch(rank(g), epoch_.generators[g].least_turn);
    for (int g = first; g < end; ++g) noise_.change(epoch_.generators[g].vector, rank(g), sense);
    noise_.set_margin(margins_[sense > 0 ? j : j - 1]);
  }

  bool apply_readings(LazyPolygon<Real>& polygon, int j) {
    return apply(polygon, epoch_.cuts, j == 0 ? 0 : epoch_.steps[j - 1].cuts_end,
                 epoch_.steps[j].cuts_end);
  }

  [[gnu::noinline]] bool apply(LazyPolygon<Real>& polygon, const Array<Cut>& cuts, int first,
                               int end) {
    for (int c = first; c < end; ++c) {
      const Cut& cut = cuts[c];
      const Level<Real> level = cut.level.raised(word_error<Real> * cut.terms * epoch_.radius());
      if (cut.ticket < 0) {
        if (level.value.high < 0) return false;
        continue;
      }
      const auto& [length, deviation, rank] = epoch_.directions[cut.ticket];
      const Level<Real> unit{level.value / length, level.error / length.high};
      const Real margin = deviation * epoch_.radius() + word_error<Real> * unit.value.size();
      if (!std::isfinite(margin)) continue;
      const int side = cut.is_opposite ? epoch_.directions.opposite(rank) : rank;
      if (!polygon.cut(side, unit.raised(margin))) return false;
    }
    return true;
  }

  [[gnu::noinline]] void write_edges(const LazyPolygon<Real>& polygon, int j,
                                     Array<HalfPlane<Real>>& edges) const {
    const int first = polygon.ranks().after(0);
    int rank = first;
    do {
      edges.push_back(epoch_.to_half_plane(rank, polygon.edge(rank), epoch_.steps[j]));
      rank = polygon.ranks().after(rank);
    } while (rank != first);
  }

  /// Finds the filtered or the smoothed hull of step k, which is step j of the epoch, and enters
  /// it. Returns false if it is out of range.
  bool bound(int k, int j, bool is_smoothed) {
    const Step& step = epoch_.steps[j];
    for (int i = 0; i < task_.dimension; ++i) {
      const auto& [length, deviation, rank] = epoch_.directions[step.axes[i]];
      const Word unit = length.scaled(epoch_.scale()[i]);
      const Word centre = i == 0 ? step.centre.x : step.centre.y;
      Real ends[2];
      Real error = 0;
      for (const int side : {0, 1}) {
        const int d = side == 0 ? rank : epoch_.directions.opposite(rank);
        Level<Real> level = is_smoothed
                                ? supports_[i][side](epoch_.directions, filtered_, backward_, d)
                                : filtered_.support(d);
        level = level.raised(deviation * epoch_.radius() +
                             word_error<Real> * (level.value.size() + centre.size() / unit.high));
        ends[side] = (unit * level.value + centre.scaled(side == 0 ? 1 : -1)).upper();
        error = std::max(error, 2 * level.error * unit.high);  // As much again may have been lost.
      }
      const Real width = ends[0] + ends[1];
      if (!(width >= 0 && width < 0x1p400)) return false;
      hull_[static_cast<std::size_t>(i)] = {-ends[1], ends[0]};
      if (!is_smoothed && k < task_.first_filtered_step()) continue;
      task_.narrow(k, i, {-ends[1], ends[0]});
      if (is_smoothed != task_.is_smoother() || task_.request.is_wanted[i] == 0) continue;
      // The last bits of the bound do not count, nor a 64th of one of the epoch's largest number.
      // But a gap in the readings can let that grow out of all proportion to the later sets.
      const Real fair = std::min(unit.high * epoch_.radius(), 0x1p24 * (scales_[i] + width));
      const Real excess =
          error - next_to_nothing<Real> - epsilon<Real> * (std::abs(ends[0]) + fair / 64);
      if (excess > 0) result_.gap = std::max(result_.gap, std::min(excess / width, Real{1}));
    }
    return true;
  }

  Task<Real>& task_;
  Array<Real> scales_ = state_scales(task_.lp);
  Epoch<Real> epoch_{task_.reader, task_.log, task_.dimension};
  NoiseSum<Real> noise_{epoch_.directions};
  LazyPolygon<Real> filtered_{epoch_.directions, noise_, 1};
  LazyPolygon<Real> backward_{epoch_.directions, noise_, -1};
  JointSupport<Real> supports_[2][2];
  Array<Real> margins_;  ///< NoiseSum's, at each step of the epoch.
  Array<Cut> first_cuts_;
  Array<Cut> later_cuts_;
  Array<Checkpoint> checkpoints_;
  Array<HalfPlane<Real>> edges_;        ///< Of the checkpoints.
  Array<HalfPlane<Real>> later_edges_;  ///< Of B at the end of the epoch.
  Hull hull_;                           ///< The last found.
  BlockBounds<Real> result_;
};

}  // namespace zonosmooth::detail::planar
