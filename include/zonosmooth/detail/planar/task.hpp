// What the recursions of one request share: its equations, its start, and the reports of progress.
#pragma once

#include <algorithm>
#include <optional>

#include "zonosmooth/detail/planar/start.hpp"
#include "zonosmooth/detail/planar/steps.hpp"
#include "zonosmooth/detail/problem/request.hpp"

namespace zonosmooth::detail::planar {

template <class Real>
class Task {
 public:
  const MultistageLp<Real>& lp;
  const Log<Real>& log;
  const Request<Real>& request;
  StageReader<Real> reader;
  int dimension;
  Real step_error = cross_error<Real>;  ///< About the share of a set that a step's rounding adds.

  /// Proved so far. A recursion that succeeds takes them; one that fails leaves them to the next.
  Array<Interval<Real>> hulls;

  Task(const MultistageLp<Real>& problem, const Log<Real>& data, const Request<Real>& asked)
      : lp(problem), log(data), request(asked), reader(lp), dimension(lp.state_count()) {
    start_ = StartFinder<Real>(lp, reader, log)
                 .find(request.steps, is_smoother() ? request.steps : short_opening);
  }

  [[nodiscard]] bool is_smoother() const { return request.horizon == Horizon::smoother; }

  /// Filtered sets before this step rest on later readings, so their hulls are left open.
  [[nodiscard]] int first_filtered_step() const { return start_ ? start_->last_step : 0; }

  /// Of those, the ones from this step on are proved to be the whole line.
  [[nodiscard]] int doubtful_steps() const { return start_ ? start_->doubtful_steps : 0; }

  /// Takes the filtered set of step k - 1, if there is one, to the predicted set of step k.
  bool predict_step(StateSet<Real>& set, int k) {
    if (k == 0 && start_) {
      set.assign_box(start_->ranges);
      note_size_of_terms(set.frame);
      return true;
    }
    if (k == 0) set.assign_box({Interval<Real>{0, 0}, Interval<Real>{0, 0}});
    const Dynamics<Real>* dynamics = reader.arrival(k);
    return dynamics != nullptr && predict(set, *dynamics, log, k - 1) == Verdict::done;
  }

  void open_hulls() { hulls.resize_to(request.steps * dimension); }
  void narrow(int k, int i, const Interval<Real>& range) {
    hulls[k * dimension + i] = meet(hulls[k * dimension + i], range);
  }

  /// Enters that the set of step k is empty. Returns false if later readings may be to blame.
  bool note_conflict(int k, BlockBounds<Real>& result) const {
    result.conflict = Conflict{k};
    return k >= first_filtered_step();
  }

  /// Reports progress every millisecond or so. Returns false if the caller cancels.
  bool proceed(int k, bool is_backward, BlockBounds<Real>& result) {
    if (k % 1024 != 0 || !request.progress) return true;
    const double done = is_backward ? 2.0 * request.steps - 1 - k : k;
    share_ = std::max(share_, done / request.steps / (is_smoother() ? 2 : 1));
    result.is_cancelled = !request.progress(share_);
    return !result.is_cancelled;
  }

 private:
  /// Exact readings make the start box a point, which resolves only the last bits of the states:
  /// last_bits / 256 is 64 epsilons.
  void note_size_of_terms(Frame<Real>& frame) {
    const Dynamics<Real>* dynamics = request.steps > 1 ? reader.arrival(1) : nullptr;
    const Pair<Real> size = absolute(frame.centre);
    for (int i = 0; i < dimension; ++i) {
      const Real next = dynamics == nullptr ? 0 : dot(absolute(dynamics->equation(i).state), size);
      frame.former_scale.set(i, (size[i] + next) / 256);
    }
  }

  std::optional<StartBox<Real>> start_;
  double share_ = 0;  ///< It does not fall when a second method starts over.
};

}  // namespace zonosmooth::detail::planar
