// The engine for multistage LPs of one and two states, whose sets are intervals and polygons.
#pragma once

#include <algorithm>
#include <optional>

#include "zonosmooth/detail/driver/excerpt.hpp"
#include "zonosmooth/detail/driver/window_engine.hpp"
#include "zonosmooth/detail/planar/allowance_loss.hpp"
#include "zonosmooth/detail/planar/lazy_recursion.hpp"
#include "zonosmooth/detail/planar/recursion.hpp"
#include "zonosmooth/detail/planar/unseen.hpp"
#include "zonosmooth/detail/problem/request.hpp"

namespace zonosmooth::detail {

template <class Real>
std::optional<BlockBounds<Real>> bound_by_polygons(const MultistageLp<Real>& lp,
                                                   const Log<Real>& log,
                                                   const Request<Real>& request);

namespace planar {

/// Lazy polygons cannot take a singular step. Then plain ones try again, if they had only too many
/// edges.
template <class Real>
[[gnu::cold]] std::optional<BlockBounds<Real>> run_lazily(Task<Real>& task, bool was_crowded) {
  std::optional<BlockBounds<Real>> result = LazyRecursion<Real>(task).run();
  if (!(result && (result->gap <= task.request.tolerance || task.request.fast)) &&
      (task.request.fast || was_crowded)) {
    auto last = Recursion<Real>(task, task.request.fast ? Crowding::thin : Crowding::endure).run();
    if (last) return last;
  }
  task.step_error = word_error<Real>;
  return result;
}

/// Plain polygons are the fastest while their edges are few and their digits suffice. Lazy ones
/// need neither.
template <class Real>
std::optional<BlockBounds<Real>> run_recursions(Task<Real>& task) {
  Recursion<Real> plain(task, Crowding::give_way);
  if (std::optional<BlockBounds<Real>> result = plain.run()) return result;
  return run_lazily(task, plain.has_given_way());
}

/// What the gap must add for the allowance for decimal data, by a second run with twice as much.
template <class Real>
[[gnu::cold]] Real allowance_gap(Task<Real>& task, BlockBounds<Real>& result) {
  if (task.request.fast) return infinity<Real>;
  const Log<Real> log{task.log.y, task.log.u, 2 * task.log.roundoff};
  Request<Real> request = task.request;
  request.fast = true;
  if (request.progress) request.progress = [&](double) { return task.request.progress(1); };
  Task<Real> again(task.lp, log, request);
  const std::optional<BlockBounds<Real>> doubled = run_recursions(again);
  result.is_cancelled = doubled && doubled->is_cancelled;
  if (!doubled || doubled->conflict || result.is_cancelled) return 1;
  return lost_share(task, result.hulls, doubled->hulls);
}

/// Spreads out the hulls of a smaller problem: hull j goes to first + stride * j, among `count`.
template <class Real>
void spread_hulls(BlockBounds<Real>& bounds, int count, int first, int stride) {
  Array<Interval<Real>> hulls;
  hulls.fill(count);
  for (int j = 0; j < bounds.hulls.count(); ++j) hulls[first + stride * j] = bounds.hulls[j];
  bounds.hulls.swap(hulls);
}

/// The bounds if one state of two is never seen, and so has none.
template <class Real>
std::optional<BlockBounds<Real>> bound_beside_unseen(const MultistageLp<Real>& lp,
                                                     const Log<Real>& log,
                                                     const Request<Real>& request) {
  for (const int i : {0, 1}) {
    if (unseen_steps(lp, log, request.steps, i) < request.steps) continue;
    Request<Real> single = request;
    single.is_wanted.fill(1, request.is_wanted[1 - i]);
    auto result = bound_by_polygons(without_state(lp, request.steps, i), log, single);
    if (result) spread_hulls(*result, 2 * request.steps, 1 - i, 2);
    return result;
  }
  return std::nullopt;
}

/// The filter of a log whose first steps say nothing.
template <class Real>
[[gnu::cold]] std::optional<BlockBounds<Real>> filter_after_blank(const MultistageLp<Real>& lp,
                                                                  const Log<Real>& log,
                                                                  Request<Real> request,
                                                                  int blank) {
  const int n = lp.state_count();
  Excerpt<Real> rest(lp, log);
  rest.assign(blank, request.steps -= blank);
  std::optional<BlockBounds<Real>> result = bound_by_polygons(rest.lp(), rest.log, request);
  if (result) spread_hulls(*result, (blank + request.steps) * n, blank * n, 1);
  if (result && result->conflict) result->conflict->step += blank;
  return result;
}

/// Adds the filtered hulls of the first steps, whose sets may be unbounded. False on a conflict.
template <class Real>
[[gnu::cold]] bool bound_opening(const Task<Real>& task, BlockBounds<Real>& result) {
  Request<Real> request = task.request;
  request.steps = task.doubtful_steps();
  request.progress = nullptr;
  std::optional<BlockBounds<Real>> first = bound_beside_unseen(task.lp, task.log, request);
  if (!first) first = bound_by_windows(task.lp, task.log, request);
  for (int j = 0; j < first->hulls.count(); ++j) result.hulls[j] = first->hulls[j];
  result.gap = std::max(result.gap, first->gap);
  return !first->conflict;
}

}  // namespace planar

/// The bounds of a multistage LP, or nothing if it has over two states, has noise that the
/// recursions cannot take, stays unbounded, or (unless it is fast) outgrows their digits. A
/// conflict names no readings.
template <class Real>
std::optional<BlockBounds<Real>> bound_by_polygons(const MultistageLp<Real>& lp,
                                                   const Log<Real>& log,
                                                   const Request<Real>& request) {
  if (lp.state_count() > 2) return std::nullopt;
  if (request.horizon == Horizon::filter) {
    const int blank = planar::blank_steps(lp, log, request.steps);
    // Otherwise filter and smoother start from one box, which nests their hulls to the last bit.
    if (blank > planar::short_opening) return planar::filter_after_blank(lp, log, request, blank);
  }
  if (auto result = planar::bound_beside_unseen(lp, log, request)) return result;
  planar::Task<Real> task(lp, log, request);
  std::optional<BlockBounds<Real>> result = planar::run_recursions(task);
  const bool is_any_wanted = request.is_wanted[0] != 0 || request.is_wanted.back() != 0;
  if (!result || result->is_cancelled || !is_any_wanted) return result;
  const bool may_owe = !result->conflict && planar::may_owe_much(task, *result);
  const Real lost = may_owe ? planar::allowance_gap(task, *result) : 0;
  // What double words leave so wide is a set too large for them, which the windows may do better.
  // Where the log itself magnifies errors, nothing would.
  constexpr Real hopeless_gap = Real{1} / 1024;
  if (!request.fast && lost == 0 && result->gap > std::max(request.tolerance, hopeless_gap))
    return std::nullopt;
  result->gap = std::max(result->gap, lost);
  if (!task.is_smoother() && task.doubtful_steps() > 0 && !planar::bound_opening(task, *result)) {
    result.reset();
  }
  return result;
}

}  // namespace zonosmooth::detail
