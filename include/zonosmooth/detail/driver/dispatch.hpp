// Giving each block of a problem to its fastest engine.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "zonosmooth/core/options.hpp"
#include "zonosmooth/detail/driver/conflict_finder.hpp"
#include "zonosmooth/detail/driver/halfspace_engine.hpp"
#include "zonosmooth/detail/driver/overflow_split.hpp"
#include "zonosmooth/detail/driver/planar_engine.hpp"
#include "zonosmooth/detail/driver/polytope_engine.hpp"
#include "zonosmooth/detail/numeric/ieee_mode.hpp"
#include "zonosmooth/detail/problem/problem.hpp"
#include "zonosmooth/detail/problem/request.hpp"

namespace zonosmooth::detail {

/// The bounds from the first exact engine that can carry the block's sets along the log, if there
/// is one. A conflict names no readings.
template <class Real>
std::optional<BlockBounds<Real>> bound_by_exact_sets(const MultistageLp<Real>& lp,
                                                     const Log<Real>& log,
                                                     const Request<Real>& request) {
  if (lp.state_count() <= 2) return bound_by_polygons(lp, log, request);
  return bound_by_exact_polytopes(lp, log, request);
}

/// The same, and then from the fast engines if the request allows them.
template <class Real>
std::optional<BlockBounds<Real>> bound_by_carrying(const MultistageLp<Real>& lp,
                                                   const Log<Real>& log,
                                                   const Request<Real>& request) {
  std::optional<BlockBounds<Real>> result = bound_by_exact_sets(lp, log, request);
  if (!result && request.fast) result = bound_by_capped_polytopes(lp, log, request);
  if (!result && request.fast) result = bound_by_halfspaces(lp, log, request);
  return result;
}

/// Bounds that are lost to a start with one finite end are often found without that end.
template <class Real>
[[gnu::cold]] void tighten_by_free_start(const MultistageLp<Real>& lp, const Log<Real>& log,
                                         Request<Real> request, BlockBounds<Real>& result) {
  if (!has_long_factor(lp.initial) || result.conflict || result.is_cancelled) return;
  request.progress = nullptr;
  const BlockBounds<Real> wider = bound_in_range(with_half_lines_freed(lp), log, request);
  for (int i = 0; i < result.hulls.count() && !wider.conflict; ++i) {
    result.hulls[i] = {std::max(result.hulls[i].lower, wider.hulls[i].lower),
                       std::min(result.hulls[i].upper, wider.hulls[i].upper)};
  }
}

/// `carry` is an argument so that a caller who cannot ask for the fast engines does not compile
/// them.
template <class Real>
BlockBounds<Real> bound_block(const MultistageLp<Real>& lp, const Log<Real>& log,
                              const Request<Real>& request,
                              Carrier<Real> carry = bound_by_carrying<Real>) {
  std::optional<BlockBounds<Real>> carried;
  if (request.method == Method::automatic) carried = carry(lp, log, request);
  if (carried && carried->conflict && request.needs_readings) {
    carried->conflict =
        ConflictFinder<Real>(lp, log, carry, request.fast).name_readings(carried->conflict->step);
    if (!carried->conflict) carried.reset();
  }
  if (carried) return std::move(*carried);
  BlockBounds<Real> result = bound_in_range(lp, log, request);
  result.has_trouble = std::isinf(result.gap);
  if (result.has_trouble) tighten_by_free_start(lp, log, request, result);
  return result;
}

#ifdef ZONOSMOOTH_EXTERN_ENGINES  // See engines.hpp.
extern template std::optional<BlockBounds<double>> bound_by_exact_sets(const MultistageLp<double>&,
                                                                       const Log<double>&,
                                                                       const Request<double>&);
extern template std::optional<BlockBounds<double>> bound_by_carrying(const MultistageLp<double>&,
                                                                     const Log<double>&,
                                                                     const Request<double>&);
extern template BlockBounds<double> bound_block(const MultistageLp<double>&, const Log<double>&,
                                                const Request<double>&, Carrier<double>);
#endif

/// The hulls of all states, one row per step.
template <class Scalar>
struct Bounds {
  Matrix<Scalar> lower;
  Matrix<Scalar> upper;
  double gap = 0;
  std::optional<Conflict> conflict{};
  bool is_cancelled = false;
  bool has_trouble = false;
  MethodCounts settled_by{};
};

template <class Real>
Request<Real> make_request(const MultistageLp<Real>& block, Horizon horizon, int steps,
                           const Options& options) {
  Request<Real> request{horizon, steps, static_cast<Real>(options.tolerance), options.threads};
  request.fast = options.fast;
  for (const int state : block.states) {
    request.is_wanted.push_back(options.states.empty() ||
                                std::ranges::find(options.states, state) != options.states.end());
  }
  return request;
}

template <class Scalar>
Bounds<Scalar> bound_problem(const Problem<Working<Scalar>>& problem, Horizon horizon,
                             const Options& options, Method method = Method::automatic,
                             Carrier<Working<Scalar>> carry = bound_by_carrying<Working<Scalar>>) {
  using Real = Working<Scalar>;
  int steps = problem.steps();  // After a conflict, only an earlier one matters.
  Bounds<Scalar> all{constant_matrix(steps, problem.state_count, -infinity<Scalar>),
                     constant_matrix(steps, problem.state_count, infinity<Scalar>)};
  for (int b = 0; b < problem.blocks.count() && steps > 0 && !all.is_cancelled; ++b) {
    const MultistageLp<Real>& block = problem.blocks[b];
    Request<Real> request = make_request(block, horizon, steps, options);
    request.method = method;
    if (options.progress) {
      request.progress = [&](double share) {
        return call_progress(options.progress, (b + share) / problem.blocks.count());
      };
    }
    BlockBounds<Real> part = bound_block(block, problem.log, request, carry);
    const int n = block.state_count();
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < steps; ++k) {
        all.lower(k, block.states[i]) = cast_down<Scalar>(part.hulls[k * n + i].lower);
        all.upper(k, block.states[i]) = cast_up<Scalar>(part.hulls[k * n + i].upper);
      }
    }
    all.gap = std::max(all.gap, static_cast<double>(part.gap));
    for (std::size_t m = 0; m < method_count; ++m) all.settled_by[m] += part.settled_by[m];
    all.has_trouble = all.has_trouble || part.has_trouble;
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
