// What has been proved of each node, and the bounds that follow from all of it together.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#include "zonosmooth/estimation/detail/window/trajectory.hpp"
#include "zonosmooth/lp/certificate.hpp"

namespace zonosmooth::detail {

/// A set of nodes: some lanes over a range of steps. Lanes 64 apart share a bit.
struct Region {
  int first = std::numeric_limits<int>::max();
  int last = -1;
  std::uint64_t lanes = 0;

  void include(int k, int lane) {
    first = std::min(first, k);
    last = std::max(last, k);
    lanes |= std::uint64_t{1} << (lane % 64);
  }
  [[nodiscard]] bool has_lane(int lane) const { return ((lanes >> (lane % 64)) & 1) != 0; }
};

/// The largest of a value per node over any region, by a segment tree over the steps.
template <class Real>
class RegionMaximum {
 public:
  template <class Value>
  RegionMaximum(int steps, int lanes, Value value_of_node) : steps_(steps), lanes_(lanes) {
    tree_.fill(2L * steps * lanes);
    for (int node = 0; node < steps * lanes; ++node) tree_[at(steps) + node] = value_of_node(node);
    for (int cell = steps - 1; cell > 0; --cell) {
      for (int lane = 0; lane < lanes; ++lane) {
        tree_[at(cell) + lane] =
            std::max(tree_[at(2 * cell) + lane], tree_[at(2 * cell + 1) + lane]);
      }
    }
  }

  Real operator()(const Region& region) const {
    Real largest = 0;
    if (region.lanes == 0) return largest;
    const auto take = [&](int cell) {
      for (int lane = 0; lane < lanes_; ++lane) {
        if (region.has_lane(lane)) largest = std::max(largest, tree_[at(cell) + lane]);
      }
    };
    for (int a = region.first + steps_, b = region.last + 1 + steps_; a < b; a /= 2, b /= 2) {
      if (a % 2 == 1) take(a++);
      if (b % 2 == 1) take(--b);
    }
    return largest;
  }

 private:
  [[nodiscard]] long at(int cell) const { return long{cell} * lanes_; }

  int steps_;
  int lanes_;
  Array<Real> tree_;
};

/// For every trajectory, a node lies no further to one side of its reference than
///
///   bound + weight * (the largest distance, in scales, of a node of the region that is not wild).
template <class Real>
struct Claim {
  Real bound = infinity<Real>;
  Real weight = 0;
  Region region{};
  Real attained = 0;  ///< A deviation that some trajectory reaches; infinite along a ray.
  Real slack = 0;     ///< The part of the bound that is owed to the equations' slack.
  bool is_pending = true;
};

/// Two claims for each node: side 0 is above the reference and side 1 below it.
///
/// A *wild* node is one known to have no finite bound. Claims made since do not lean on it.
template <class Real>
class Ledger {
 public:
  explicit Ledger(const Trajectory<Real>& trajectory)
      : steps_(trajectory.steps()), lanes_(trajectory.lanes()) {
    const int nodes = steps_ * lanes_;
    claims_.fill(2L * nodes, {.bound = 0, .is_pending = false});
    variables_.fill(nodes, -1);
    scales_.fill(nodes, 1);
    is_wild_.fill(nodes);
    for (int k = 0; k < steps_; ++k) {
      trajectory.visit_variables(k, [&](int variable, const Interval<Real>& range, int lane) {
        if (lane < 0) return;
        const int node = k * lanes_ + lane;
        const Real reference = trajectory.reference(variable);
        variables_[node] = variable;
        scales_[node] = trajectory.scale(variable);
        claim(node, 0) = known(add_up(range.upper, -reference));
        claim(node, 1) = known(add_up(reference, -range.lower));
      });
    }
  }

  [[nodiscard]] int steps() const { return steps_; }
  [[nodiscard]] int lanes() const { return lanes_; }
  [[nodiscard]] int variable(int node) const { return variables_[node]; }
  [[nodiscard]] bool is_wild(int node) const { return is_wild_[node] != 0; }
  Claim<Real>& claim(int node, int side) { return claims_[2L * node + side]; }
  [[nodiscard]] const Claim<Real>& claim(int node, int side) const {
    return claims_[2L * node + side];
  }

  /// Makes wild the nodes found to have no bound, and reopens the claims that may lean on them.
  void update_wild_nodes() {
    const auto is_new = [&](int node) {
      const auto is_lost = [](const Claim<Real>& c) {
        return !c.is_pending && std::isinf(c.bound);
      };
      return !is_wild(node) && (is_lost(claim(node, 0)) || is_lost(claim(node, 1)));
    };
    Array<int> found;
    for (int node = 0; node < is_wild_.count(); ++node) {
      if (is_new(node)) found.push_back(node);
    }
    if (found.empty()) return;
    const RegionMaximum<Real> has_new(steps_, lanes_,
                                      [&](int node) { return static_cast<Real>(is_new(node)); });
    for (Claim<Real>& c : claims_) {
      if (has_new(c.region) > 0) c = {.attained = c.attained};
    }
    for (const int node : found) is_wild_[node] = 1;
  }

  /// The deviations that the claims prove together, at 2 * node + side.
  [[nodiscard]] Array<Real> settle() const {
    Array<Real> deviations;
    deviations.fill(claims_.count());
    Array<Real> radii;
    for (int node = 0; node < is_wild_.count(); ++node) {
      const Real larger = std::max(claim(node, 0).bound, claim(node, 1).bound);
      radii.push_back(larger + larger / 64 + scales_[node] / 1024);
    }
    settle_radii(radii, [&](const Array<Real>& radius, Array<Real>& image) {
      const RegionMaximum<Real> largest(steps_, lanes_, [&](int node) {
        return is_wild(node) ? 0 : divide_up(radius[node], scales_[node]);
      });
      for (int i = 0; i < claims_.count(); ++i) {
        const Claim<Real>& c = claims_[i];
        deviations[i] = add_up(c.bound, multiply_up(c.weight, largest(c.region)));
      }
      for (int node = 0; node < image.count(); ++node) {
        image[node] = std::max(deviations[2L * node], deviations[2L * node + 1]);
      }
    });
    return deviations;
  }

 private:
  static Claim<Real> known(Real bound) { return {.bound = bound, .is_pending = std::isinf(bound)}; }

  int steps_;
  int lanes_;
  Array<Claim<Real>> claims_;
  Array<int> variables_;
  Array<Real> scales_;
  Array<char> is_wild_;
};

}  // namespace zonosmooth::detail
