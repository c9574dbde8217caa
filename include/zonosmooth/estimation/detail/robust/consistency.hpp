// Whether a log is consistent, without bounding anything.
#pragma once

#include <optional>

#include "zonosmooth/estimation/detail/linear/problem.hpp"
#include "zonosmooth/estimation/detail/planar/engine.hpp"
#include "zonosmooth/estimation/detail/window/path_finder.hpp"

namespace zonosmooth::detail {

struct Consistency {
  std::optional<Conflict> conflict{};
  bool is_doubtful = false;  ///< Neither a conflict nor a trajectory that fits was found.
};

/// Polygons are faster than linear programs, but name no readings.
enum class Evidence { verdict, readings };

template <class Real>
Consistency check_consistency(const Problem<Real>& problem, Evidence evidence) {
  Consistency result;
  for (int b = 0; b < problem.blocks.count() && !result.conflict; ++b) {
    const Chain<Real>& block = problem.blocks[b];
    if (evidence == Evidence::verdict) {
      Request<Real> request{Horizon::filter, problem.steps(), 1};
      request.is_wanted.fill(block.state_count());
      if (const auto bounds = bound_small_chain(block, problem.log, request)) {
        result.conflict = bounds->conflict;
        continue;
      }
    }
    Trajectory<Real> trajectory(block, problem.log);
    PathFinder<Real> finder;
    result.conflict = finder.extend(trajectory, problem.steps(), [] { return true; });
    result.is_doubtful |= finder.is_doubtful() || trajectory.steps() < problem.steps();
  }
  return result;
}

}  // namespace zonosmooth::detail
