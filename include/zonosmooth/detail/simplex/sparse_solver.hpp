// The window solver that takes every model: the sparse simplex of lp/simplex.hpp on
//
//   maximise +-z[j]   subject to   M z = 0,   lower <= z <= upper,   z = 0 on the boundary,
//
// where z is a window's deviation from the reference. So z = 0 is a feasible start, and every
// optimum is a real trajectory. Each step starts from the last one's optimum, as in parametric
// programming (Chvatal, Linear Programming, 1983, chapters 8 and 10).
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "zonosmooth/detail/lp/ray.hpp"
#include "zonosmooth/detail/simplex/drift_watch.hpp"
#include "zonosmooth/detail/window/window_solver.hpp"

namespace zonosmooth::detail {

template <class Real>
class SparseSolver final : public WindowSolver<Real> {
  using Base = WindowSolver<Real>;
  using Base::entry, Base::is_filter_, Base::trajectory_, Base::verifier_, Base::window_;

 public:
  using Base::Base;

  int run(Sweep<Real>& sweep) override {
    verifier_.needs_opposite = sweep.sides == 2;
    int settled = sweep.pending;
    for (int side = sweep.side; side < sweep.side + sweep.sides; ++side) {
      run_side(sweep, side);
      for (int k = sweep.chunk.first; k <= sweep.chunk.last; ++k) {
        settled -= static_cast<int>(entry({k, sweep.component, side}).is_pending);
      }
    }
    return settled;
  }

 private:
  /// A filter goes backward, because dropping rows keeps the point feasible.
  void run_side(Sweep<Real>& sweep, int side) {
    constexpr int grace = 16;  // Extra bounds whose cost is allowed before giving up.
    const auto [first, last] = sweep.chunk;
    order_.clear();
    for (int k = first; k <= last; ++k) order_.push_back(is_filter_ ? first + last - k : k);
    if (!is_filter_ && sweep.is_wanted)
      trajectory_.diffuse_start().arrange(order_, sweep.component);
    has_failed_ray_ = false;
    const Stretch stretch = sweep.window(trajectory_.steps(), is_filter_);
    DriftWatch<Real> watch(simplex_, sweep, trajectory_, stretch);
    int stride = 1;  // It grows while the window proves too narrow.
    int tried = 0;
    double cost_of_first = 0;  // It starts cold, and is not counted.
    for (int next = 0; next < order_.count() && !sweep.has_given_up; next += stride) {
      const Goal goal = this->goal_at(order_[next], sweep.component, side);
      DualBound<Real>& dual = entry(goal);
      if (is_needless(sweep, goal)) dual.is_pending = false;
      if (!dual.is_pending) continue;
      if (tried == 0) load(stretch);
      const auto is_astray = [&] {
        return watch.is_astray(dual, window_.stretch().last - goal.step);
      };
      bool is_wide_enough = settle(sweep, goal);
      if (is_astray()) {
        cost_of_first -= simplex_.cost();
        load({stretch.first, std::min(goal.horizon, window_.stretch().last)});
        dual = {};
        is_wide_enough = settle(sweep, goal);
        is_astray();  // If it drifts again, the bound is left in doubt.
      }
      if ((sweep.is_wanted || sweep.is_for_radii) && dual.is_lost()) sweep.budget.lose();
      stride = is_wide_enough ? 1 : std::min(2 * stride, order_.count());
      if (tried++ == 0) cost_of_first = simplex_.cost();
      sweep.has_given_up = simplex_.cost() - cost_of_first > sweep.rival_cost * (tried + grace);
    }
    watch.look();
  }

  /// No other bound leans on a variable that is unbounded on one side.
  [[nodiscard]] bool is_needless(const Sweep<Real>& sweep, const Goal& goal) const {
    return this->table_.is_unbounded({goal.step, goal.state}) &&
           (!sweep.is_wanted || sweep.is_for_radii);
  }

  void load(Stretch stretch) {
    if (stretch == window_.stretch()) return simplex_.restart();
    window_.assign(trajectory_, stretch, !is_filter_ && stretch.last + 1 < trajectory_.steps());
    window_.load_into(simplex_);
  }

  /// Returns false if the window is too narrow.
  bool settle(Sweep<Real>& sweep, const Goal& goal) {
    this->limit_rows(goal);
    simplex_.relax_rows_from(this->rows_for(goal));
    const Entry<Real> objective = this->objective(goal);
    const Real scale = window_.program.scale[objective.index];
    DualBound<Real>& dual = entry(goal);
    if (!sweep.is_wanted && settle_from_any_basis(sweep, goal)) return true;
    const Real enough = sweep.is_careful ? 0 : sweep.tolerance / 4;
    Outcome outcome = simplex_.suits_dual() && !sweep.is_careful
                          ? simplex_.maximise_by_dual({&objective, 1}, enough)
                          : simplex_.maximise({&objective, 1}, enough);
    for (int retries = 2; outcome != Outcome::unbounded; --retries) {
      const std::optional<DualBound<Real>> found = propose(sweep, goal);
      if (!found) return false;
      dual = *found;
      const Real allowed =
          sweep.tolerance * dual.bound + 2 * dual.slack + Tolerances<Real>::feasibility * scale;
      if (retries == 0 || !(dual.bound - dual.attained > allowed)) return true;
      simplex_.refactorise();  // A small pivot has spoilt the reduced costs.
      outcome = simplex_.maximise({&objective, 1}, enough);
    }
    return !dual.is_pending || follow_ray(sweep, goal);
  }

  /// The others lean on an unwanted bound by about epsilon, so any basis will do whose bound is not
  /// very wide and whose weight leaves the table's radii contracting.
  bool settle_from_any_basis(Sweep<Real>& sweep, const Goal& goal) {
    const Entry<Real> objective = this->objective(goal);
    const Real scale = window_.program.scale[objective.index];
    simplex_.set_objective({&objective, 1});
    const std::optional<DualBound<Real>> found = propose(sweep, goal, false);
    const auto take_if_fair = [&](DualBound<Real>& pending, const DualBound<Real>& offer) {
      if (pending.is_pending && offer.bound <= 64 * scale && offer.contracts(scale))
        pending = offer;
    };
    if (found) take_if_fair(entry(goal), *found);
    if (found && goal.side == 0 && sweep.sides == 2)
      take_if_fair(entry({goal.step, goal.state, 1}), this->opposite_);
    return !entry(goal).is_pending;
  }

  /// The bound from the present basis, or nothing if its truncation error is too large. A basis
  /// that is not optimal must also lean little on unbounded variables, as enclosing those is dear.
  std::optional<DualBound<Real>> propose(Sweep<Real>& sweep, const Goal& goal,
                                         bool is_optimal = true) {
    const Program<Real>& program = window_.program;
    const Entry<Real> objective = this->objective(goal);
    const Certificate<Real>& certificate = verifier_.certify(program, simplex_, {&objective, 1});
    const auto is_unknown = [&](const Entry<Real>& term) {
      return std::isinf(this->radius(term.index, goal));
    };
    // In twice the precision, a weight on an unbounded variable may be seen to be exactly zero.
    if (sweep.is_careful ||
        (this->table_.has_unbounded() && std::ranges::any_of(certificate.open, is_unknown))) {
      verifier_.recheck(program, simplex_, {&objective, 1});
    }
    if (sweep.is_careful) verifier_.refine(program, simplex_, {&objective, 1});
    const Real scale = program.scale[objective.index];
    const bool may_be_hopeless = !is_optimal && this->table_.has_unbounded();
    Real truncation = 0;
    for (const Entry<Real>& term : certificate.open) {
      if (may_be_hopeless && term.value * program.scale[term.index] > scale / 256 &&
          is_unknown(term))
        return {};
      if (!window_.is_boundary(term.index)) continue;
      truncation += is_unknown(term) ? infinity<Real> : term.value * program.scale[term.index];
    }
    // A second try allows for boundary states whose range is 2^16 times their scale.
    const Real share = sweep.most_truncation() / (sweep.is_careful ? 65536 : 1);
    if (truncation > std::max(share, 64 * epsilon<Real>) * scale) return {};
    const double cost_before = simplex_.cost();
    const DualBound<Real> dual =
        this->verify(goal, certificate, {&simplex_, true, sweep.budget.most_enclosures()});
    sweep.budget.spend((simplex_.cost() - cost_before) / (program.rows.nonzeros() + 1));
    return dual;
  }

  /// Settles the goal as unbounded, with the other steps of the sweep that the same ray reaches. A
  /// ray that is not verified may need a wider window, and else leaves the bounds unproved.
  [[gnu::cold]] bool follow_ray(const Sweep<Real>& sweep, const Goal& goal) {
    const Entry<Real> objective = this->objective(goal);
    const int rows = this->rows_for(goal);
    Array<int> signs;
    if (!has_failed_ray_) {
      signs =
          verified_ray<Real>(window_.program, rows, window_.boundary, simplex_, {&objective, 1});
    }
    if (signs.empty() && !window_.boundary.empty()) return false;
    has_failed_ray_ = signs.empty();
    const auto reach = [&](int column, bool rises) {
      if (column >= window_.program.column_count() || rises != (goal.side == 0)) return;
      const auto [step, component] = window_.free_variable(column);
      const bool is_own = component == goal.state && sweep.chunk.first <= step &&
                          step <= std::min(goal.horizon, sweep.chunk.last);
      if (!is_own || !entry({step, component, goal.side}).is_pending) return;
      entry({step, component, goal.side}) = {.attained = has_failed_ray_ ? 0 : infinity<Real>,
                                             .is_pending = false};
    };
    reach(objective.index, goal.side == 0);
    if (has_failed_ray_) simplex_.visit_ray(reach);
    for (int j = 0; j < signs.count(); ++j) {
      if (signs[j] != 0) reach(j, signs[j] > 0);
    }
    return true;
  }

  Array<int> order_;             ///< The steps of the sweep.
  bool has_failed_ray_ = false;  ///< The result is then loose, so the sweep tries no more proofs.
  Simplex<Real> simplex_;
};

}  // namespace zonosmooth::detail
