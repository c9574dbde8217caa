// The piece of work that a thread takes: the pending bounds of one component along a chunk of the
// log.
#pragma once

#include <algorithm>

#include "zonosmooth/detail/problem/request.hpp"
#include "zonosmooth/detail/window/budget.hpp"
#include "zonosmooth/detail/window/window.hpp"

namespace zonosmooth::detail {

/// What is maximised: one side of x_state[step], from the data up to `horizon`.
struct Goal {
  int step = 0;
  int state = 0;
  int side = 0;
  int horizon = 0;
};

template <class Real>
struct Sweep {
  Stretch chunk{};
  int overlap = 0;
  int component = 0;
  int side = 0;
  Real tolerance = 0;
  bool is_wanted = true;
  bool is_for_radii = false;  ///< As in the request.
  bool is_careful = false;
  Method method = Method::simplex;
  int sides = 1;     ///< From `side` on. A sweep that is content with any basis takes both.
  int resolved = 0;  ///< The step that resolves an unknown start.

  /// What the interior-point method would spend on a bound. The simplex gives up if it needs more.
  double rival_cost = infinity<double>;

  Budget budget{};

  int pending = 0;  ///< How many bounds it is to settle,
  int settled = 0;  ///< and how many it did.
  bool has_given_up = false;

  /// The share of a scale by which a simplex's bound may lean on the boundary of its window.
  /// Boundary states range over a few scales, and the bound table's radii must contract.
  [[nodiscard]] Real most_truncation() const { return std::min(tolerance / 16, Real{1} / 1024); }

  /// The chunk with its overlaps, in a log of so many steps. An unresolved state is too large to
  /// lean on, so the window goes back to the start if that no more than doubles it.
  [[nodiscard]] Stretch window(int steps, bool is_filter) const {
    const int first = chunk.first - overlap;
    const int last = std::min(chunk.last + (is_filter ? 0 : overlap), steps - 1);
    return {first <= std::min(resolved, last / 2) ? 0 : first, last};
  }
};

}  // namespace zonosmooth::detail
