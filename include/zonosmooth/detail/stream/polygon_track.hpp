// The fast way through a backlog of one or two states: a polygon for each step.
#pragma once

#include <algorithm>
#include <cstddef>

#include "zonosmooth/detail/planar/allowance_loss.hpp"
#include "zonosmooth/detail/stream/polygon_chain.hpp"

namespace zonosmooth::detail {

template <class Real>
class PolygonTrack final : public Track<Real> {
  using Set = planar::StateSet<Real>;

 public:
  PolygonTrack(int state_count, std::size_t edge_cap)
      : chain_(state_count, edge_cap), doubled_(state_count, edge_cap) {}

  [[nodiscard]] int steps() const override { return chain_.steps(); }

  void truncate(int steps) override {
    chain_.truncate(steps);
    doubled_.truncate(steps);
  }

  Advance advance(const Backlog<Real>& backlog) override {
    return chain_.advance(backlog.lp, backlog.log);
  }

  /// What thinning loses is reported with the allowance, and not left to linear programs: they
  /// would take a thousand times as long.
  bool bound(Backlog<Real>& backlog, int k, Real tolerance) override {
    return chain_.is_blank() || narrow(backlog, k, tolerance) ||
           (chain_.replay_from_arrival_set(backlog.lp, backlog.log) &&
            narrow(backlog, k, tolerance));
  }

  Real lost_width(const Backlog<Real>& backlog, int k) override {
    if (chain_.is_blank()) return 0;
    const int n = backlog.state_count();
    for (int i = 0; i < n; ++i) {
      const Real floor = planar::noise_floor(backlog.hull(k, i), backlog.log);
      noise_floor_.set(i, std::max(noise_floor_[i], floor));
    }
    is_notable_ =
        is_notable_ || (k + 1 == steps() &&
                        watch_.is_notable(chain_.observation(), chain_.arrival(), backlog.log, k,
                                          planar::sizes_of(&backlog.hulls[k * n], n), n, gain_));
    if (!is_notable_) return thinned_gap_;
    doubled_log_ = backlog.log;
    doubled_log_.roundoff *= 2;
    const bool has_sets = doubled_.catch_up(backlog.lp, doubled_log_) && !doubled_.is_blank();
    const Set* wider = has_sets ? doubled_.smoothed(doubled_log_, k) : nullptr;
    if (wider == nullptr) return 1;
    Real share = thinned_gap_;
    for (int i = 0; i < n; ++i) {
      const Interval<Real> doubled = wider->hull()[static_cast<std::size_t>(i)];
      share = std::max(share, planar::lost_share(backlog.hull(k, i), doubled, noise_floor_[i]));
    }
    return share;
  }

  Array<Slab<Real>> forget_before(int k) override {
    chain_.forget_before(k);
    doubled_.forget_before(k);
    Array<Slab<Real>> slabs;
    if (chain_.is_blank()) return slabs;
    const Set& set = chain_.first();
    for (const planar::Edge<Real>& edge : set.shape.edges()) {
      const Pair<Real> size = absolute(edge.normal);
      const Real most = edge.offset.outer();
      const Real least = std::min(-2 * dot(size, absolute(set.extent.reach())), most);
      SparseVector<Real> direction;
      for (const int i : {0, 1}) {
        if (edge.normal[i] != 0) direction.push_back({i, edge.normal[i]});
      }
      const auto centre = [&](int i) { return set.frame.centre[i]; };
      slabs.push_back(slab_around<Real>(direction, centre, {least - underflow<Real>, most}));
    }
    return slabs;
  }

 private:
  bool narrow(Backlog<Real>& backlog, int k, Real tolerance) {
    const Set* set = chain_.smoothed(backlog.log, k);
    if (set == nullptr) return false;
    Real largest = 0;
    for (int i = 0; i < backlog.state_count(); ++i) {
      backlog.narrow(k, i, set->hull()[static_cast<std::size_t>(i)]);
      largest = std::max(largest, set->gap()[i]);
    }
    thinned_gap_ = largest > 0 && chain_.is_thinned() ? largest : 0;
    gain_ = std::max(gain_, (largest - thinned_gap_) / planar::cross_error<Real>);
    return thinned_gap_ > 0 || largest <= tolerance;
  }

  PolygonChain<Real> chain_;
  Real thinned_gap_ = 0;  ///< That of the last bound, if dropped edges may be its cause.

  // Once the allowance is notable, a second chain runs beside the first with twice as much.
  planar::AllowanceWatch<Real> watch_;
  bool is_notable_ = false;
  Real gain_ = 0;  ///< The most that rounding errors have been magnified.
  Pair<Real> noise_floor_;
  PolygonChain<Real> doubled_;
  Log<Real> doubled_log_;
};

}  // namespace zonosmooth::detail
