// Bounding one state along a chunk of the log by the barrier method, a batch of bounds at a time.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "zonosmooth/estimation/detail/window/barrier/follower.hpp"
#include "zonosmooth/estimation/detail/window/barrier/start.hpp"
#include "zonosmooth/estimation/detail/window/ledger.hpp"
#include "zonosmooth/estimation/detail/window/sweep.hpp"

namespace zonosmooth::detail {

/// One thread's workspace. Like the simplex, the method only proposes multipliers. A claim that
/// they do not settle within the tolerance stays pending.
template <class Real>
class BarrierSweeper {
 public:
  BarrierSweeper(const Trajectory<Real>& trajectory, const BarrierStart<Real>& start,
                 Ledger<Real>& ledger, Horizon horizon)
      : trajectory_(trajectory),
        start_(start),
        ledger_(ledger),
        is_filter_(horizon == Horizon::filter),
        follower_(trajectory, start.fronts, start.centre) {}

  /// Takes both sides. Returns how many claims it settled, and gives up where that is not most.
  int run(const Sweep<Real>& sweep) {
    Array<Goal>& goals = follower_.point().goals;
    int margin = sweep.margin;
    int tried = 0;
    int settled = 0;
    for (int k = std::max(sweep.chunk.first, start_.opening_step);
         k <= sweep.chunk.last && tried <= 2 * settled + goals_per_batch;) {
      goals.clear();
      for (; k <= sweep.chunk.last && goals.count() + 2 <= goals_per_batch; ++k) {
        for (int side = 0; side < 2; ++side) {
          const Goal goal{k, sweep.lane, side, is_filter_ ? k : trajectory_.steps() - 1};
          if (claim_of(goal).is_pending) goals.push_back(goal);
        }
      }
      if (goals.empty()) continue;
      margin = follower_.run(sweep.tolerance, margin);
      cover(follower_.point().stages());
      tried += goals.count();
      for (int g = 0; g < goals.count(); ++g) {
        settled += static_cast<int>(settle(g, sweep.tolerance));
      }
    }
    return settled;
  }

 private:
  Claim<Real>& claim_of(const Goal& goal) {
    return ledger_.claim(goal.step * ledger_.lanes() + goal.state, goal.side);
  }

  /// Makes window_ hold the rows of the stages, and of the next few batches.
  void cover(Stretch stages) {
    const int last_step = trajectory_.steps() - 1;
    const Stretch steps{std::max(stages.first - 1, 0), std::min(stages.last, last_step)};
    if (window_.stretch().first <= steps.first && steps.last <= window_.stretch().last) return;
    const int length = steps.last - steps.first;
    window_.assign(
        trajectory_,
        {std::max(steps.first - length / 4, 0), std::min(steps.last + length, last_step)}, false);
  }

  /// Only rows up to the goal's horizon are taken, whatever the method made of the others.
  void collect_multipliers(int g, int horizon) {
    SparseVector<Real>& multipliers = certifier_.multipliers();
    multipliers.clear();
    const auto [first, last] = follower_.point().stages();
    for (int stage = first; stage <= std::min(last, horizon + 1); ++stage) {
      const auto& slice = follower_.point().at(stage);
      const auto add = [&](int row, int r) {
        const Real y = slice.y[r][g];
        if (y != 0) multipliers.push_back({row, y});
      };
      const int boundary = window_.rows_through(stage - 1);
      for (int r = slice.front->outputs.count(), row = boundary; r-- > 0;) {
        const int output = slice.front->outputs[r];
        if (output < 0 || !std::isnan(trajectory_.log().y(stage - 1, output))) add(--row, r);
      }
      for (int a = 0; stage <= horizon && a < slice.front->arrival_rows.count(); ++a) {
        add(boundary + a, slice.front->arrival_rows[a]);
      }
    }
  }

  bool settle(int g, Real tolerance) {
    const Goal& goal = follower_.point().goals[g];
    const int variable = trajectory_.first_state(goal.step) + goal.state;
    const Entry<Real> objective{window_.column(variable), goal.side == 0 ? Real{1} : Real{-1}};
    collect_multipliers(g, goal.horizon);
    const Certificate<Real>& certificate = certifier_.certify(window_.program, {&objective, 1});
    std::optional<Claim<Real>> claim = to_claim(certificate);
    if (!claim) return false;
    const Real from_centre = follower_.attained(g);
    claim->attained =
        certificate.attained + objective.value * start_.centre[variable] + from_centre;
    const Real scale = trajectory_.scale(variable);
    const Real allowed = tolerance * from_centre +
                         2 * std::min(claim->slack, fair_slack(goal.step) * scale) +
                         Tolerances<Real>::feasibility * scale;
    const bool is_tight = claim->bound + claim->weight - claim->attained <= allowed;
    if (!is_tight || claim->weight > scale / 256) return false;
    claim_of(goal) = *claim;
    return true;
  }

  /// The most slack, in scales, that is put down to the data's last bits. More comes from the huge
  /// multipliers of a set with hardly any interior, and the simplex finds smaller ones.
  [[nodiscard]] Real fair_slack(int k) const {
    Real size = 0;
    for (int i = 0; i < trajectory_.state_count(); ++i) {
      const Real reference = trajectory_.reference(trajectory_.first_state(k) + i);
      size = std::max(size, 1 + std::abs(reference) / trajectory_.state_scale(i));
    }
    return 1024 * trajectory_.log().roundoff * size;
  }

  /// Nothing, if it leans on a node that has no bound.
  [[nodiscard]] std::optional<Claim<Real>> to_claim(const Certificate<Real>& certificate) const {
    Claim<Real> claim{.bound = std::max(certificate.bound, Real{0}),
                      .slack = certificate.slack,
                      .is_pending = false};
    const int n = trajectory_.state_count();
    PlainSum<Real> weights;
    for (const auto& [j, weight] : certificate.open) {
      const int node = window_.node(j);
      if (node < 0) return {};
      const int k = node / ledger_.lanes();
      const int i = node % ledger_.lanes();
      if (i < n && k * n + i < start_.opening_hulls.count()) {
        const Real reference = trajectory_.reference(ledger_.variable(node));
        const Real radius =
            magnitude(minus(start_.opening_hulls[k * n + i], {reference, reference}));
        claim.bound = add_up(claim.bound, multiply_up(weight, radius));
        continue;
      }
      if (ledger_.is_wild(node)) return {};
      weights.add_product(weight, window_.program.scale[j]);
      claim.region.include(k, i);
    }
    claim.weight = weights.upper();
    return claim;
  }

  const Trajectory<Real>& trajectory_;
  const BarrierStart<Real>& start_;
  Ledger<Real>& ledger_;
  bool is_filter_;
  Follower<Real> follower_;
  Window<Real> window_;
  Certifier<Real> certifier_;
};

}  // namespace zonosmooth::detail
