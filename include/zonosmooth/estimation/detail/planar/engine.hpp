// The engine for chains of one and two states, whose sets are intervals and polygons.
#pragma once

#include <algorithm>
#include <optional>

#include "zonosmooth/estimation/detail/linear/engine.hpp"
#include "zonosmooth/estimation/detail/planar/recursion.hpp"
#include "zonosmooth/estimation/detail/window/engine.hpp"

namespace zonosmooth::detail {

/// The bounds of a chain, or nothing if it has over two states, has noise that the recursion cannot
/// take, stays unbounded, or cannot be bounded to the tolerance. A conflict names no readings.
template <class Real>
std::optional<ChainBounds<Real>> bound_small_chain(const Chain<Real>& chain, const Log<Real>& log,
                                                   const Request<Real>& request) {
  if (chain.state_count() > 2) return std::nullopt;
  planar::Recursion<Real> recursion(chain, log, request);
  std::optional<ChainBounds<Real>> result = recursion.run();
  const int open_steps = recursion.first_filtered_step();
  if (!result || result->is_cancelled || request.horizon == Horizon::smoother || open_steps == 0) {
    return result;
  }
  // The first filtered sets may be unbounded, which only the general engine can express.
  const ChainBounds<Real> first = bound_by_windows(
      chain, log,
      {Horizon::filter, open_steps, request.tolerance, request.threads, request.is_wanted});
  if (first.conflict) return std::nullopt;
  for (int i = 0; i < first.hulls.count(); ++i) result->hulls[i] = first.hulls[i];
  result->gap = std::max(result->gap, first.gap);
  return result;
}

}  // namespace zonosmooth::detail
