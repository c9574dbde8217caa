// The variables of a whole log, and one reference value for each.
#pragma once

#include <algorithm>

#include "zonosmooth/estimation/detail/linear/chain.hpp"
#include "zonosmooth/estimation/detail/window/scales.hpp"

namespace zonosmooth::detail {

/// Step k owns, in this order, the factors that lead to x[k], those that observe it, and x[k].
///
/// A variable with an infinite end is a *node*, numbered k * lanes() + lane. The states take the
/// first lanes. Certificates speak of the nodes' distances from the reference.
template <class Real>
class Trajectory {
 public:
  Trajectory(const Chain<Real>& chain, const Log<Real>& log)
      : chain_(&chain), log_(&log), state_scales_(state_scales(chain)), lanes_(state_count()) {
    starts_.push_back(0);
  }

  [[nodiscard]] const Chain<Real>& chain() const { return *chain_; }
  [[nodiscard]] const Log<Real>& log() const { return *log_; }
  [[nodiscard]] int state_count() const { return chain_->state_count(); }
  [[nodiscard]] int steps() const { return starts_.count() - 1; }
  [[nodiscard]] int lanes() const { return lanes_; }

  [[nodiscard]] int first_variable(int k) const { return starts_[k]; }
  [[nodiscard]] int first_state(int k) const { return starts_[k + 1] - state_count(); }
  [[nodiscard]] Real scale(int variable) const { return scales_[variable]; }
  [[nodiscard]] Real state_scale(int state) const { return state_scales_[state]; }
  [[nodiscard]] Real reference(int variable) const { return reference_[variable]; }
  void set_reference(int variable, Real value) { reference_[variable] = value; }

  /// Visits the variables of step k as (variable, range, lane). A bounded one has lane -1.
  template <class Visit>
  void visit_variables(int k, Visit visit) const {
    int variable = starts_[k];
    int lane = state_count();
    for (const Relation<Real>* relation : {&chain_->arrival(k), &chain_->observation(k)}) {
      for (const Interval<Real>& range : relation->factors) {
        visit(variable++, range, std::isinf(magnitude(range)) ? lane++ : -1);
      }
    }
    for (int i = 0; i < state_count(); ++i) visit(variable++, Interval<Real>{}, i);
  }

  /// Drops steps, or adds steps with central noise and the state of the step before.
  void resize(int steps) {
    while (this->steps() < steps) append_step();
    starts_.resize_to(steps + 1);
    reference_.resize_to(starts_.back());
    scales_.resize_to(starts_.back());
  }

 private:
  void append_step() {
    const int k = steps();
    if (k >= 2 && chain_->stages.count() == 1) {
      for (int j = starts_[k - 1]; j < starts_[k]; ++j) scales_.push_back(scales_[j]);
    } else {
      append_factor_scales(chain_->arrival(k), true, state_scales_, scales_);
      append_factor_scales(chain_->observation(k), false, state_scales_, scales_);
      scales_.append(state_scales_.begin(), state_scales_.end());
    }
    starts_.push_back(scales_.count());
    visit_variables(k, [&](int /*variable*/, const Interval<Real>& range, int lane) {
      const bool is_carried = k > 0 && 0 <= lane && lane < state_count();
      reference_.push_back(is_carried ? reference_[first_state(k - 1) + lane]
                                      : central_point(range));
      lanes_ = std::max(lanes_, lane + 1);
    });
  }

  const Chain<Real>* chain_;
  const Log<Real>* log_;
  Array<Real> state_scales_;
  int lanes_;
  Array<int> starts_;
  Array<Real> reference_;
  Array<Real> scales_;
};

}  // namespace zonosmooth::detail
