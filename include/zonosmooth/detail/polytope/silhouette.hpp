// The facets that a polytope gains when segments are added to it.
//
// A segment along g adds one for each ridge whose two facets face opposite ways along g: their
// combination that is orthogonal to g (Fourier-Motzkin elimination, of neighbours only). Two
// segments add one for each face of three facets that combine to be orthogonal to both.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "zonosmooth/detail/polytope/frame.hpp"
#include "zonosmooth/detail/polytope/pruner.hpp"

namespace zonosmooth::detail::polytope {

template <class Real>
class Silhouette {
 public:
  explicit Silhouette(int n) : n_(n) {}

  /// Chooses the segments of a step that are worth a silhouette, largest first. `back` takes them
  /// into the polytope's frame, and `whitening` takes the polytope to about a unit ball.
  [[gnu::noinline]] void choose(const StepMap<Real>& map, const Square<Real>& back,
                                const Square<Real>& whitening) {
    segments_.clear();
    for (int j = 0; j < map.generators.count() + n_; ++j) {
      const Quad<Real> direction = back * map.segment(j);
      const Real size = two_norm(whitening * direction);
      if (!(size > tuning::least_segment)) continue;
      int place = segments_.count();
      segments_.push_back({direction, size, j});
      for (; place > 0 && segments_[place - 1].size < size; --place) {
        std::swap(segments_[place], segments_[place - 1]);
      }
    }
    while (!segments_.empty() &&
           (segments_.count() > tuning::most_segments ||
            segments_.back().size <
                tuning::least_share_of_largest * std::min(segments_[0].size, Real{1}))) {
      segments_.pop_back();
    }
    chosen_.clear();
    for (const Segment& segment : segments_) chosen_.push_back(segment.index);
  }

  /// Their numbers in the step.
  [[nodiscard]] const Array<int>& chosen() const { return chosen_; }

  /// Appends the new facets, as inequalities of the polytope before anything is added to it.
  [[gnu::noinline]] void append(const Pruner<Real>& pruner, Real radius,
                                Array<Facet<Real>>& facets) {
    if (segments_.empty()) return;
    const int paired = std::min<int>(segments_.count(), tuning::paired_segments);
    const Array<Facet<Real>>& kept = pruner.kept();
    if (n_ == 3) {
      list_faces<3>(pruner);
    } else {
      list_faces<4>(pruner);
    }
    slopes_.resize_to(segments_.count() * kept.count());
    for (int g = 0; g < segments_.count(); ++g) {
      Real* const s = slopes_.data() + g * kept.count();
      const Quad<Real> direction = (1 / one_norm(segments_[g].direction)) * segments_[g].direction;
      for (int i = 0; i < kept.count(); ++i) {
        s[i] = dot(kept[i].normal, direction);
        if (std::abs(s[i]) < 16 * epsilon<Real>) s[i] = 0;
      }
      int crossed = 0;
      for (const Face& ridge : ridges_) {
        crossed_[crossed] = ridge;
        crossed += s[ridge.a] * s[ridge.b] < 0 ? 1 : 0;
      }
      for (const auto& [a, b, c] : std::span(crossed_.data(), crossed_.data() + crossed)) {
        Combination<Real> sum(radius);
        sum.add(std::abs(s[b]), kept[a]);
        sum.add(std::abs(s[a]), kept[b]);
        facets.push_back(normalised(sum.along(sum.normal()), radius));
      }
      for (int other = 0; other < g && g < paired; ++other) {
        append_for_pair(kept, s, slopes_.data() + other * kept.count(), radius, facets);
      }
    }
  }

 private:
  struct Segment {
    Quad<Real> direction;
    Real size = 0;
    int index = 0;
  };

  /// Places in the list of kept facets.
  struct Face {
    int a = 0;
    int b = 0;
    int c = 0;
  };

  void append_for_pair(const Array<Facet<Real>>& kept, const Real* s, const Real* t, Real radius,
                       Array<Facet<Real>>& facets) {
    const auto weight = [&](int i, int j) { return s[i] * t[j] - s[j] * t[i]; };
    int crossed = 0;
    for (const Face& corner : corners_) {
      const auto& [a, b, c] = crossed_[crossed] = corner;
      crossed += std::min(weight(b, c) * weight(c, a), weight(b, c) * weight(a, b)) > 0 ? 1 : 0;
    }
    for (const auto& [a, b, c] : std::span(crossed_.data(), crossed_.data() + crossed)) {
      Combination<Real> sum(radius);
      sum.add(std::abs(weight(b, c)), kept[a]);
      sum.add(std::abs(weight(c, a)), kept[b]);
      sum.add(std::abs(weight(a, b)), kept[c]);
      facets.push_back(normalised(sum.along(sum.normal()), radius));
    }
  }

  /// Each face is written, and then counted or not: a branch would be mispredicted.
  template <int N>
  void list_faces(const Pruner<Real>& pruner) {
    const Skeleton& skeleton = pruner.skeleton();
    const int pairs = Skeleton::pair_index(0, pruner.kept().count());
    // An edge is a ridge in three dimensions, and a corner in four.
    Array<Face>& edges = N == 3 ? ridges_ : corners_;
    Array<Face>& others = N == 3 ? corners_ : ridges_;
    edges.resize_to(N * skeleton.vertex_count() / 2);
    others.resize_to(N == 3 ? skeleton.vertex_count() : pairs + 1);
    if (N == 4) is_new_.fill(pairs + 1, 1);
    int edge_count = 0;
    int other_count = 0;
    for (int v = 0; v < skeleton.vertex_count(); ++v) {
      if (!skeleton.vertex(v).is_alive) continue;
      int at[most_states] = {};  // Ascending, so any that were not kept come first.
      ZONOSMOOTH_UNROLLED for (int i = 0; i < N; ++i) {
        at[i] = pruner.place(skeleton.vertex(v).facet(i));
      }
      if (N == 3) {
        others[other_count] = {at[0], at[1], at[2]};
        other_count += at[0] >= 0 ? 1 : 0;
      }
      ZONOSMOOTH_UNROLLED for (int i = 0; i < N; ++i) {
        const Face edge{at[i < 1 ? 1 : 0], at[i < 2 ? 2 : 1], at[i < 3 ? 3 : 2]};
        edges[edge_count] = edge;
        edge_count += (skeleton.neighbour(v, i) > v ? 1 : 0) & (edge.a >= 0 ? 1 : 0);
        for (int j = 0; j < i && N == 4; ++j) {
          const int is_kept = at[j] >= 0 ? 1 : 0;
          int& is_new = is_new_[is_kept * (1 + Skeleton::pair_index(at[j], at[i]))];
          others[other_count] = {at[j], at[i]};
          other_count += is_kept & std::exchange(is_new, 0);
        }
      }
    }
    edges.resize_to(edge_count);
    others.resize_to(other_count);
    crossed_.resize_to(std::max(edge_count, other_count));
  }

  int n_;
  Array<Segment> segments_;
  Array<int> chosen_;
  Array<Face> ridges_;   ///< Where two facets meet.
  Array<Face> corners_;  ///< Where three do.
  Array<Face> crossed_;  ///< Those of either that lie on a silhouette.
  Array<int> is_new_;    ///< For each pair of facets, after one entry for those that were not kept.
  Array<Real> slopes_;   ///< Of each facet along each direction.
};

}  // namespace zonosmooth::detail::polytope
