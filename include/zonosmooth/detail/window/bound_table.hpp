// The dual bound of each free variable, and the bounds that follow from all of them together.
#pragma once

#include <algorithm>
#include <cstdint>

#include "zonosmooth/detail/lp/verifier.hpp"
#include "zonosmooth/detail/window/region.hpp"
#include "zonosmooth/detail/window/trajectory.hpp"

namespace zonosmooth::detail {

/// For every trajectory, a free variable lies no further to one side of its reference than
///
///   bound + weight * (the largest distance, in scales, of a bounded variable of the region).
template <class Real>
struct DualBound {
  Real bound = infinity<Real>;
  Real weight = 0;
  Region region{};
  Real attained = 0;  ///< A deviation that some trajectory reaches; infinite along a proved ray.
  Real slack = 0;     ///< The part of the bound that is owed to the equations' slack.
  bool is_pending = true;

  /// Whether it was left infinite without a ray that proves it so.
  [[nodiscard]] bool is_lost() const {
    return !is_pending && std::isinf(bound) && !std::isinf(attained);
  }

  /// Whether the weight leaves the table's radii contracting, with room to spare.
  [[nodiscard]] bool contracts(Real scale) const { return weight <= scale / 256; }
};

/// A filter's first states may have no bound at their own step, yet every multiplier that reaches
/// them leaves a term open. These are their hulls from the data up to `step`.
template <class Real>
struct Opening {
  Array<Interval<Real>> hulls{};
  int step = 0;
};

/// Two dual bounds for each free variable: side 0 is above the reference and side 1 below it.
template <class Real>
class BoundTable {
 public:
  Array<Opening<Real>> openings;  ///< From more and more data.

  /// The solvers that cannot enclose unbounded variables start here.
  [[nodiscard]] int last_opening_step() const {
    return openings.empty() ? 0 : openings.back().step;
  }

  [[gnu::cold]] explicit BoundTable(const Trajectory<Real>& trajectory)
      : steps_(trajectory.steps()), components_(trajectory.components()) {
    const int count = steps_ * components_;
    bounds_.fill(std::int64_t{2} * count, {.bound = 0, .is_pending = false});
    variables_.fill(count, -1);
    scales_.fill(count, 1);
    is_unbounded_.fill(count);
    for (int k = 0; k < steps_; ++k) {
      trajectory.visit_variables(k, [&](int variable, const Interval<Real>& range, int component) {
        if (component < 0) return;
        const FreeVariable v{k, component};
        const Real reference = trajectory.reference(variable);
        variables_[index(v)] = variable;
        scales_[index(v)] = trajectory.scale(k, variable);
        at(v, 0) = known(add_up(range.upper, -reference));
        at(v, 1) = known(add_up(reference, -range.lower));
      });
    }
  }

  [[nodiscard]] int index(FreeVariable v) const { return v.step * components_ + v.component; }
  [[nodiscard]] int variable(FreeVariable v) const { return variables_[index(v)]; }
  DualBound<Real>& at(FreeVariable v, int side) { return bounds_[2 * index(v) + side]; }

  /// Whether no finite bound was found for it. No dual bound may lean on such a variable.
  [[nodiscard]] bool is_unbounded(FreeVariable v) const { return is_unbounded_[index(v)] != 0; }

  [[nodiscard]] bool has_unbounded() const { return has_unbounded_; }

  /// Marks the variables that have lost their bound, and reopens the bounds that may lean on them.
  [[gnu::cold]] void mark_unbounded() {
    const auto is_lost = [&](int i) {
      return !bounds_[i].is_pending && std::isinf(bounds_[i].bound);
    };
    Array<Real> is_new;
    for (int v = 0; v < is_unbounded_.count(); ++v) {
      is_new.push_back(is_unbounded_[v] == 0 && (is_lost(2 * v) || is_lost(2 * v + 1)) ? 1 : 0);
      if (is_new.back() > 0) is_unbounded_[v] = 1;
    }
    if (std::find(is_new.begin(), is_new.end(), 1) == is_new.end()) return;
    has_unbounded_ = true;
    const RegionMaximum<Real> has_new(is_new, components_);
    for (DualBound<Real>& dual : bounds_) {
      if (has_new(dual.region) > 0) dual = {.attained = dual.attained};
    }
  }

  /// The deviations that the dual bounds prove together, at 2 * index + side.
  [[nodiscard]] Array<Real> solve() const {
    Array<Real> deviations;
    deviations.fill(bounds_.count());
    // A first guess with room for weights of 1/256 on neighbours four times as wide, even where the
    // bound itself is zero. One round usually proves it.
    Array<Real> radii;
    for (int v = 0; v < scales_.count(); ++v) {
      const Real larger = std::max(bounds_[2 * v].bound, bounds_[2 * v + 1].bound);
      radii.push_back(larger + larger / 64 + scales_[v] / 1024);
    }
    solve_radii<Real>(radii, [&](const Array<Real>& radius, Array<Real>& image) {
      for (int v = 0; v < image.count(); ++v) {
        image[v] = is_unbounded_[v] != 0 ? 0 : divide_up(radius[v], scales_[v]);
      }
      const RegionMaximum<Real> largest(image, components_);
      for (int i = 0; i < bounds_.count(); ++i) {
        const DualBound<Real>& dual = bounds_[i];
        deviations[i] = add_up(dual.bound, multiply_up(dual.weight, largest(dual.region)));
      }
      for (int v = 0; v < image.count(); ++v) {
        image[v] = std::max(deviations[2 * v], deviations[2 * v + 1]);
      }
    });
    return deviations;
  }

 private:
  static DualBound<Real> known(Real bound) {
    return {.bound = bound, .is_pending = std::isinf(bound)};
  }

  int steps_;
  int components_;
  Array<DualBound<Real>> bounds_;
  Array<int> variables_;
  Array<Real> scales_;
  Array<char> is_unbounded_;
  bool has_unbounded_ = false;
};

}  // namespace zonosmooth::detail
