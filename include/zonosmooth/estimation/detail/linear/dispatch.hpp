// Giving each block of a problem to its fastest engine.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "zonosmooth/estimation/detail/linear/engine.hpp"
#include "zonosmooth/estimation/detail/linear/problem.hpp"
#include "zonosmooth/estimation/detail/planar/engine.hpp"
#include "zonosmooth/estimation/detail/window/section.hpp"
#include "zonosmooth/estimation/options.hpp"

namespace zonosmooth::detail {

template <class Real>
ChainBounds<Real> bound_chain(const Chain<Real>& chain, const Log<Real>& log,
                              const Request<Real>& request) {
  std::optional<ChainBounds<Real>> small = bound_small_chain(chain, log, request);
  if (!small) return bound_across_lines(chain, log, request);
  if (small->conflict) {  // The polygons give its step, and a Farkas ray gives its readings.
    Trajectory<Real> trajectory(chain, log);
    const int step = small->conflict->step;
    small->conflict = PathFinder<Real>().extend(trajectory, step + 1, [] { return true; });
    if (!small->conflict) return bound_across_lines(chain, log, request);
  }
  return std::move(*small);
}

#ifdef ZONOSMOOTH_EXTERN_ENGINES  // See engines.hpp.
extern template ChainBounds<double> bound_chain(const Chain<double>&, const Log<double>&,
                                                const Request<double>&);
#endif

/// The hulls of all states, one row per step.
template <class Scalar>
struct Bounds {
  Matrix<Scalar> lower;
  Matrix<Scalar> upper;
  double gap = 0;
  std::optional<Conflict> conflict{};
  bool is_cancelled = false;
};

template <class Real>
Request<Real> make_request(const Chain<Real>& block, Horizon horizon, int steps,
                           const Options& options) {
  Request<Real> request{horizon, steps, static_cast<Real>(options.tolerance), options.threads};
  for (const int state : block.states) {
    request.is_wanted.push_back(options.states.empty() ||
                                std::ranges::find(options.states, state) != options.states.end());
  }
  return request;
}

template <class Scalar>
Bounds<Scalar> bound_problem(const Problem<Working<Scalar>>& problem, Horizon horizon,
                             const Options& options, Method method = Method::either) {
  using Real = Working<Scalar>;
  int steps = problem.steps();  // After a conflict, only an earlier one matters.
  Bounds<Scalar> all{constant_matrix(steps, problem.state_count, -infinity<Scalar>),
                     constant_matrix(steps, problem.state_count, infinity<Scalar>)};
  for (int b = 0; b < problem.blocks.count() && steps > 0 && !all.is_cancelled; ++b) {
    const Chain<Real>& block = problem.blocks[b];
    Request<Real> request = make_request(block, horizon, steps, options);
    request.method = method;
    if (options.progress) {
      request.progress = [&](double share) {
        return options.progress((b + share) / problem.blocks.count());
      };
    }
    ChainBounds<Real> part = bound_chain(block, problem.log, request);
    const int n = block.state_count();
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < steps; ++k) {
        all.lower(k, block.states[i]) = cast_down<Scalar>(part.hulls[k * n + i].lower);
        all.upper(k, block.states[i]) = cast_up<Scalar>(part.hulls[k * n + i].upper);
      }
    }
    all.gap = std::max(all.gap, static_cast<double>(part.gap));
    all.is_cancelled = part.is_cancelled;
    if (part.conflict) {
      steps = part.conflict->step;
      all.conflict = std::move(part.conflict);
    }
  }
  if (all.is_cancelled) all.gap = infinity<double>;
  if (all.conflict) {
    for (int i = 0; i < problem.state_count; ++i) {
      for (int k = horizon == Horizon::filter ? steps : 0; k < problem.steps(); ++k) {
        all.lower(k, i) = infinity<Scalar>;
        all.upper(k, i) = -infinity<Scalar>;
      }
    }
  }
  return all;
}

}  // namespace zonosmooth::detail
