// How much of its width a result owes to the allowance for decimal data. It is measured by a second
// run with twice the allowance, where that is large enough to be worth it.
#pragma once

#include <algorithm>
#include <cmath>

#include "zonosmooth/detail/planar/task.hpp"

namespace zonosmooth::detail::planar {

/// The magnitudes and the widths of a step's hulls.
template <class Real>
struct HullSizes {
  Pair<Real> size;
  Pair<Real> width;
};

template <class Real>
HullSizes<Real> sizes_of(const Interval<Real>* hulls, int n) {
  HullSizes<Real> sizes;
  for (int i = 0; i < n; ++i) {
    sizes.size.set(i, magnitude(hulls[i]));
    sizes.width.set(i, hulls[i].upper - hulls[i].lower);
  }
  return sizes;
}

/// A gap shows no smaller gain.
template <class Real>
inline constexpr Real least_gain = 256;

/// Tells whether the allowance is large beside the hulls: that of one reading, or that of all
/// transitions together.
template <class Real>
class AllowanceWatch {
 public:
  /// Takes the n hulls of step k, whose arrival is null at step 0. `gain` is the gap over the error
  /// of one step: a log whose readings each just touch the set magnifies the allowance as it does
  /// the rounding errors.
  [[gnu::noinline]] bool is_notable(const Strips<Real>& observation, const Dynamics<Real>* arrival,
                                    const Log<Real>& log, int k, const HullSizes<Real>& hulls,
                                    int n, Real gain) {
    const Real notable = 1 / (10 * std::max(gain, least_gain<Real>));
    const auto& [size, width] = hulls;
    for (const Equation<Real>& equation : observation.equations()) {
      const Real reading = equation.target < 0 ? 0 : log.y(k, equation.target);
      if (std::isnan(reading) || equation.state.is_zero()) continue;
      const Real seen = dot(absolute(equation.state), width);
      if (slack_at(equation, log, k, size, reading) > notable * seen) return true;
    }
    for (int i = 0; i < n && arrival != nullptr; ++i) {
      piled_up_ += slack_at(arrival->equation(i), log, k - 1, size, size[i]) / width[i];
    }
    return piled_up_ > notable;
  }

 private:
  Real piled_up_ = 0;
};

/// A width that is mere rounding beside this hull. Eight last bits of the data's precision: two for
/// each of four ends.
template <class Real>
Real noise_floor(const Interval<Real>& hull, const Log<Real>& log) {
  const Real bit = std::max(log.roundoff, epsilon<Real>);
  return std::max(next_to_nothing<Real>,
                  last_bits<Real> * (hull.upper - hull.lower) + 8 * bit * magnitude(hull));
}

/// The share of its width that a hull must report as lost, given the one with the allowance
/// doubled. A width is concave in the allowance, and near to linear.
template <class Real>
Real lost_share(const Interval<Real>& hull, const Interval<Real>& doubled, Real floor) {
  const Real width = hull.upper - hull.lower;
  const Real owed = (doubled.upper - doubled.lower) - width;
  // A state that is known exactly has no width but the allowance's, and so none to lose.
  if (width - owed <= floor + width / 256) return 0;
  return reported_loss(owed, width, floor) / width;
}

/// Two equal rows of each column's largest magnitude, with missing readings left out.
template <class Real>
[[gnu::noinline]] Matrix<Real> largest_rows(const Matrix<Real>& data, int steps) {
  Matrix<Real> rows(2, data.cols());
  for (Index j = 0; j < data.cols(); ++j) {
    Real most = 0;
    for (Index k = 0; k < std::min<Index>(steps, data.rows()); ++k) {
      most = std::max(most, std::abs(data(k, j)));
    }
    rows(0, j) = rows(1, j) = most;
  }
  return rows;
}

/// For a model that does not vary. The allowance grows with the states and the data, so no step
/// has more than one with the largest of each and the least widths. Their rounded sum is under
/// twice `steps` times that.
template <class Real>
bool is_never_notable(Task<Real>& task, const Array<Interval<Real>>& hulls, Real gain) {
  const int n = task.dimension;
  const int steps = task.request.steps;
  HullSizes<Real> worst;
  for (int i = 0; i < n; ++i) {
    Real size = 0;
    Real width = infinity<Real>;
    for (int j = task.first_filtered_step() * n + i; j < steps * n; j += n) {
      size = std::max(size, magnitude(hulls[j]));
      width = std::min(width, hulls[j].upper - hulls[j].lower);
    }
    if (!(std::isfinite(size + width) && width > 0)) return false;
    worst.size.set(i, size);
    worst.width.set(i, width);
  }
  const Log<Real> largest{largest_rows(task.log.y, steps), largest_rows(task.log.u, steps),
                          task.log.roundoff};
  const Real piled_gain = 2 * static_cast<Real>(steps) * std::max(gain, least_gain<Real>);
  return !AllowanceWatch<Real>().is_notable(*task.reader.observation(1), task.reader.arrival(1),
                                            largest, 1, worst, n, piled_gain);
}

template <class Real>
bool may_owe_much(Task<Real>& task, const BlockBounds<Real>& result) {
  const int n = task.dimension;
  const Real gain = result.gap / task.step_error;
  if (task.lp.stages.count() == 1 && task.request.steps > 1 &&
      is_never_notable(task, result.hulls, gain)) {
    return false;
  }
  AllowanceWatch<Real> watch;
  for (int k = task.first_filtered_step(); k < task.request.steps; ++k) {
    const Dynamics<Real>* arrival = k > 0 ? task.reader.arrival(k) : nullptr;
    if (watch.is_notable(*task.reader.observation(k), arrival, task.log, k,
                         sizes_of(&result.hulls[k * n], n), n, gain)) {
      return true;
    }
  }
  return false;
}

/// The largest share that a wanted hull has lost.
template <class Real>
Real lost_share(const Task<Real>& task, const Array<Interval<Real>>& hulls,
                const Array<Interval<Real>>& doubled) {
  Real share = 0;
  for (int i = 0; i < task.dimension; ++i) {
    if (task.request.is_wanted[i] == 0) continue;
    const int first = task.first_filtered_step() * task.dimension + i;
    Real floor = 0;
    for (int j = first; j < hulls.count(); j += task.dimension) {
      floor = std::max(floor, noise_floor(hulls[j], task.log));
    }
    for (int j = first; j < hulls.count(); j += task.dimension) {
      share = std::max(share, lost_share(hulls[j], doubled[j], floor));
    }
  }
  return share;
}

}  // namespace zonosmooth::detail::planar
