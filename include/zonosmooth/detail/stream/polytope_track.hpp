// The fast way through a backlog of three or four states: a capped polytope for each step.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "zonosmooth/detail/polytope/capped_stepper.hpp"
#include "zonosmooth/detail/stream/track.hpp"

namespace zonosmooth::detail {

/// It proves no gap, so it serves only the fast mode.
template <class Real>
class PolytopeTrack final : public Track<Real> {
  using Outcome = polytope::Outcome;
  using Quad = polytope::Quad<Real>;

 public:
  /// Every call must be given this backlog, which must outlive the track.
  explicit PolytopeTrack(const Backlog<Real>& backlog)
      : n_(backlog.state_count()), rows_(backlog.lp, backlog.log) {}

  [[nodiscard]] int steps() const override { return steps_; }

  void truncate(int steps) override {
    if (steps >= steps_) return;
    stepper_.resume();
    steps_ = steps > start_step_ ? steps : 0;
  }

  Advance advance(const Backlog<Real>& backlog) override {
    rows_.forget();
    bounded_step_ = -1;
    const int k = steps_;
    if (sets_.count() == k) sets_.push_back({});
    if (arrivals_.count() == k) arrivals_.push_back({});
    Outcome outcome = Outcome::failed;
    if (k == 0) {
      const auto box = polytope::StartSearch<Real>(rows_).find(backlog.steps(), nullptr);
      start_step_ = box.last_step;
      outcome = stepper_.start(box, sets_[0]);
    } else if (stepper_.prepare(sets_[k - 1], k - 1) == Outcome::done) {
      sets_[k] = sets_[k - 1];
      outcome = stepper_.advance(sets_[k], k - 1);
    }
    arrivals_[k] = stepper_.last_step();
    if (outcome == Outcome::done) outcome = stepper_.bound(sets_[k], false, newest_);
    if (outcome != Outcome::done) {
      stepper_.resume();
      return outcome == Outcome::empty ? Advance::empty : Advance::failed;
    }
    bounded_step_ = steps_++;
    return Advance::done;
  }

  bool bound(Backlog<Real>& backlog, int k, Real tolerance) override {
    Interval<Real> hulls[polytope::most_states];
    if (k == steps_ - 1 && k == bounded_step_) {
      std::copy_n(newest_, n_, hulls);
    } else {
      stepper_.turn(sets_[steps_ - 1]);
      Outcome outcome = Outcome::done;
      for (int step = steps_ - 2; step >= k && outcome == Outcome::done; --step) {
        outcome = stepper_.retreat_by(arrivals_[step + 1], sets_[step + 1], sets_[step].frame);
      }
      if (outcome != Outcome::done || stepper_.bound(sets_[k], true, hulls) != Outcome::done) {
        return false;
      }
    }
    for (int i = 0; i < n_; ++i) backlog.narrow(k, i, hulls[i]);
    return std::isinf(tolerance);
  }

  Array<Slab<Real>> forget_before(int k) override {
    for (int kept = k; kept < steps_; ++kept) {
      std::swap(sets_[kept - k], sets_[kept]);
      std::swap(arrivals_[kept - k], arrivals_[kept]);
    }
    steps_ -= k;
    bounded_step_ -= k;
    start_step_ = std::max(start_step_ - k, 0);
    const polytope::Frame<Real>& frame = sets_[0].frame;
    const polytope::Square<Real> inverse = frame.inverse_basis(n_);
    Array<Slab<Real>> slabs;
    for (const polytope::Facet<Real>& facet : sets_[0].facets) {
      const Quad normal = facet.normal * inverse;
      polytope::Combination<Real> sum(frame.radius);
      sum.add(1, facet);
      const Real spread = dot(absolute(normal), frame.reach());
      const Real most = add_up(sum.along(normal * frame.basis).offset, sum_error(spread, 4));
      if (!(spread > 0 && std::isfinite(most + spread))) continue;
      SparseVector<Real> direction;
      for (int i = 0; i < n_; ++i) {
        if (normal[i] != 0) direction.push_back({i, normal[i]});
      }
      const auto centre = [&](int i) { return frame.centre[i]; };
      slabs.push_back(slab_around<Real>(direction, centre, {std::min(-2 * spread, most), most}));
    }
    return slabs;
  }

 private:
  int n_;
  polytope::StageRows<Real> rows_;
  polytope::CappedStepper<Real> stepper_{rows_};
  int steps_ = 0;
  Array<polytope::StatePolytope<Real>> sets_;     ///< Those past steps_ are kept for their memory.
  Array<polytope::FramedStep<Real>> arrivals_;    ///< The step that led to each.
  Interval<Real> newest_[polytope::most_states];  ///< The filtered hulls of bounded_step_.
  int bounded_step_ = -1;
  int start_step_ = 0;  ///< The first set rests on the readings up to this step.
};

}  // namespace zonosmooth::detail
