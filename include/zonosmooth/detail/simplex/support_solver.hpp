// The support of one step's set in any direction, by the sparse simplex on a window around it.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>

#include "zonosmooth/detail/lp/ray.hpp"
#include "zonosmooth/detail/lp/solver.hpp"
#include "zonosmooth/detail/window/widening.hpp"

namespace zonosmooth::detail {

template <class Real>
struct SupportQuery {
  int step = 0;
  int last_step = 0;          ///< Of the data that count. The trajectory must reach it.
  Entries<Real> direction{};  ///< Over the block's states.
  Real tolerance = 0;
  int overlap = 32;  ///< The first to try.
  bool is_careful =
      false;  ///< Solves again from a fresh factorisation, and refines the multipliers.
};

/// A bound on direction . (x[step] - reference).
template <class Real>
struct Support {
  Real bound = infinity<Real>;
  Real excess = 0;  ///< Over what a trajectory attains, not counting the equations' slack.
  Real slack = 0;   ///< The part of the bound that is owed to that.
};

/// There is no bound table here: hulls that are already proved close the open terms.
template <class Real>
class SupportSolver {
 public:
  /// hull(k, i) holds state i at step k.
  SupportSolver(const Trajectory<Real>& trajectory, std::function<Interval<Real>(int, int)> hull)
      : trajectory_(trajectory), hull_(std::move(hull)) {}

  /// To be called when the trajectory or its log has changed.
  void forget_window() { loaded_ = {}; }

  Support<Real> maximise(const SupportQuery<Real>& query) {
    std::optional<Support<Real>> found;
    widen_until_closed(trajectory_.steps(), query.overlap, [&](int overlap) {
      // Taking in a near end spares the truncation, and lets neighbouring steps share the window.
      const int k = query.step;
      load({k < 2 * overlap ? 0 : k - overlap,
            query.last_step - k < 2 * overlap ? query.last_step : k + overlap},
           query.last_step);
      found = solve(query);
      return found.has_value();
    });
    return found.value_or(Support<Real>{.excess = infinity<Real>});
  }

 private:
  void load(Stretch stretch, int last_step) {
    if (stretch == loaded_ && last_step == last_step_) return simplex_.restart();
    loaded_ = stretch;
    last_step_ = last_step;
    solver_.reset();
    window_.assign(trajectory_, stretch, stretch.last < last_step);
    window_.load_into(simplex_);
  }

  /// Nothing if the window is too narrow.
  std::optional<Support<Real>> solve(const SupportQuery<Real>& query) {
    const Program<Real>& program = window_.program;
    objective_.clear();
    for (const auto& [i, d] : query.direction) {
      objective_.push_back({window_.column(trajectory_.first_state(query.step) + i), d});
    }
    if (simplex_.maximise(objective_, query.tolerance / 4) == Outcome::unbounded) {
      const int rows = program.row_count();
      if (!verified_ray<Real>(program, rows, window_.boundary, simplex_, objective_).empty())
        return Support<Real>{};
      return window_.boundary.empty() ? std::optional(Support<Real>{.excess = infinity<Real>})
                                      : std::nullopt;
    }
    if (query.is_careful) {
      simplex_.refresh();
      simplex_.maximise(objective_, 0);
    }
    const Certificate<Real>& certificate = verifier_.certify(program, simplex_, objective_);
    if (query.is_careful) {
      verifier_.recheck(program, simplex_, objective_);
      verifier_.refine(program, simplex_, objective_);
    }
    const auto radii = [&](int column) {
      const FreeVariable v = window_.free_variable(column);
      const bool is_state = 0 <= v.component && v.component < trajectory_.state_count();
      return is_state ? trajectory_.radius(v, hull_(v.step, v.component)) : infinity<Real>;
    };
    const Real share = std::max(query.tolerance / 4, Tolerances<Real>::feasibility);
    Real bound = infinity<Real>;
    const auto closes = [&] {
      bound = verifier_.close_fully(program, certificate, radii);
      return bound - certificate.bound <= share * std::abs(certificate.bound);
    };
    if (!closes()) {
      const auto is_boundary = [&](const Entry<Real>& term) {
        return window_.is_boundary(term.index);
      };
      if (std::ranges::any_of(certificate.open, is_boundary)) return std::nullopt;
      verifier_.recheck(program, simplex_, objective_);
      if (!closes()) {  // The general solver is slower, but needs no hulls.
        if (!solver_) solver_.emplace(program);
        bound = std::min(bound, solver_->maximum(objective_));
      }
    }
    if (!std::isfinite(bound)) return Support<Real>{.excess = infinity<Real>};
    bound = std::max(bound, Real{0});
    return Support<Real>{bound, bound - certificate.attained - 2 * certificate.slack,
                         certificate.slack};
  }

  const Trajectory<Real>& trajectory_;
  std::function<Interval<Real>(int, int)> hull_;
  Stretch loaded_;
  int last_step_ = 0;
  Window<Real> window_;
  Simplex<Real> simplex_;
  Verifier<Real> verifier_;
  std::optional<Solver<Real>> solver_;
  SparseVector<Real> objective_;
};

}  // namespace zonosmooth::detail
