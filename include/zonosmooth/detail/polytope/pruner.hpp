// Chooses the facets of a list that are worth keeping. Dropping a facet is always safe.
//
// A parallelotope around the set is cut by the deepest facets first. Depth is a share of the set's
// own width, so neither the units nor a thin, oblique shape matter. It counts for more where the
// noise is weak beside the width, since the system remembers a loss in that direction for longer.
#pragma once

#include <algorithm>
#include <cmath>

#include "zonosmooth/detail/polytope/enclosure_fit.hpp"
#include "zonosmooth/detail/polytope/skeleton.hpp"

namespace zonosmooth::detail::polytope {

template <class Real>
class Pruner {
 public:
  explicit Pruner(int n) : n_(n), skeleton_(n) {}

  /// Keeps at most `cap` facets, of the list and, if `keeps_walls`, of the enclosure.
  [[gnu::noinline]] void prune(const Array<Facet<Real>>& facets, const EnclosureFit<Real>& fit,
                               const Array<Quad<Real>>& noise, int cap, bool keeps_walls) {
    skeleton_.reset(rounded(fit.middle()), tuning::wall_padding);
    sources_.clear();
    float depth = tuning::depth_ratio * list_candidates(facets, fit, noise);
    while (sweep(std::max(depth, tuning::least_depth), cap)) depth *= tuning::depth_ratio;
    kept_.clear();
    places_.fill(skeleton_.facets_added(), -1);
    for (int id = keeps_walls ? 0 : 2 * n_; id < places_.count(); ++id) {
      if (!skeleton_.is_live(id)) continue;
      places_[id] = kept_.count();
      kept_.push_back(id < 2 * n_ ? fit.wall(id) : facets[sources_[id - 2 * n_]]);
    }
  }

  [[nodiscard]] const Array<Facet<Real>>& kept() const { return kept_; }
  [[nodiscard]] const Skeleton& skeleton() const { return skeleton_; }

  /// Where a facet of the skeleton is in kept(), or -1.
  [[nodiscard]] int place(int id) const { return places_[id]; }

 private:
  /// In the coordinates of the parallelotope, where the set is round whatever its frame.
  struct Candidate {
    Point normal;
    float level = 0;
    float unit = 0;   ///< Of its depth.
    float least = 0;  ///< The depth that is worth a cut.
    float depth = 0;  ///< When last measured. It can only have fallen since.
    int source = 0;
  };

  static float rounded(Real value) { return static_cast<float>(value); }
  static Point rounded(const Quad<Real>& a) {
    const float entries[] = {rounded(a[0]), rounded(a[1]), rounded(a[2]), rounded(a[3])};
    return Point::load(entries);
  }

  /// Returns the largest ratio of a width to its unit.
  float list_candidates(const Array<Facet<Real>>& facets, const EnclosureFit<Real>& fit,
                        const Array<Quad<Real>>& noise) {
    candidates_.resize_to(facets.count());
    const Square<Real> edges = transposed(fit.edges());
    const Square<Real> axes = transposed(fit.likeness().axes);
    float least = 1;
    int count = 0;
    // The newest first, so that no reading waits until the cap is reached.
    for (int i = facets.count() - 1; i >= 0; --i) {
      const Quad<Real>& normal = facets[i].normal;
      const Quad<Real> slopes = normal * edges;
      const Real scale = 1 / one_norm(slopes);
      if (!(scale > 0 && scale < infinity<Real>)) continue;
      const Quad<Real> spread = scale * (normal * axes);
      const float width = std::sqrt(rounded(dot(spread, spread)));
      Real growth = 0;
      for (const Quad<Real>& generator : noise) growth += std::abs(dot(generator, normal));
      // A loss lasts about width / growth steps. Of the powers 0, 1/2, 3/4 and 1 of that, 3/4 gave
      // the narrowest bounds on systems with both fast and slow modes.
      const float root =
          std::sqrt(std::min(width, rounded(scale * growth) + tuning::least_noise * width) / width);
      const float share = root * std::sqrt(root);
      least = std::min(least, share);
      Candidate& candidate = candidates_[count++];
      candidate.normal = rounded(scale * slopes);
      candidate.level = rounded(scale * fit.room(facets[i]));
      candidate.unit = share * width;
      candidate.least =
          tuning::least_depth * candidate.unit + 2 * (rounded(scale * fit.fuzz()) + Skeleton::fuzz);
      candidate.depth =
          rounded(scale * dot(slopes, fit.middle())) + tuning::wall_padding - candidate.level;
      candidate.source = i;
    }
    candidates_.resize_to(count);
    return 1 / least;
  }

  /// Cuts by every candidate that is deeper than `depth`. False if none is left, or no room.
  bool sweep(float depth, int cap) {
    int waiting = 0;
    for (Candidate candidate : candidates_) {
      const float enough = std::max(depth * candidate.unit, candidate.least);
      if (candidate.depth > enough) {
        candidate.depth = skeleton_.support(candidate.normal) - candidate.level;
        if (candidate.depth > enough) {
          if (skeleton_.live_facets() >= cap || skeleton_.facets_added() >= 4 * cap) return false;
          skeleton_.cut(candidate.level);
          sources_.push_back(candidate.source);
          continue;
        }
      }
      candidates_[waiting] = candidate;
      waiting += candidate.depth > candidate.least ? 1 : 0;
    }
    candidates_.resize_to(waiting);
    return waiting > 0 && depth > tuning::least_depth;
  }

  int n_;
  Skeleton skeleton_;
  Array<Candidate> candidates_;
  Array<int> sources_;  ///< For each cut, its facet's place in the list.
  Array<int> places_;
  Array<Facet<Real>> kept_;
};

}  // namespace zonosmooth::detail::polytope
