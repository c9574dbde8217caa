// Taking out the directions of an unknown start that no measurement ever sees.
#pragma once

#include <algorithm>

#include "zonosmooth/detail/driver/window_engine.hpp"
#include "zonosmooth/detail/lp/lineality.hpp"

namespace zonosmooth::detail {

/// If the trajectories contain a line, a state either moves along it and has no bound, or keeps its
/// bounds when an initial state that does move is held at zero. That holds for the filter too.
template <class Real>
struct Section {
  Array<int> held;    ///< Initial states, one for each line.
  Array<char> moves;  ///< For x_i[k], at k * state_count + i.
};

template <class Real>
[[gnu::cold]] Section<Real> find_section(const MultistageLp<Real>& lp, const Log<Real>& log,
                                         int steps) {
  const int n = lp.state_count();
  Trajectory<Real> trajectory(lp, log);
  trajectory.resize(steps);
  Window<Real> window;
  window.assign(trajectory, {0, steps - 1}, false);
  Lineality<Real> lineality;
  lineality.remove_from(window.program);
  Section<Real> section;
  section.moves.fill(steps * n);
  for (const auto& [own, direction] : lineality.lines()) {
    const int state = own - trajectory.first_state(0);
    if (state < 0 || state >= n || !starts_free(lp, state)) continue;
    section.held.push_back(state);
    for (const auto& [column, rate] : direction) {
      const auto [k, i] = window.free_variable(column);
      if (0 <= i && i < n && !rate.is_zero()) section.moves[k * n + i] = 1;
    }
  }
  return section;
}

/// The window engine, on a section if there are lines: its certificates cannot bound any state
/// that shares equations with one.
template <class Real>
[[gnu::cold]] BlockBounds<Real> bound_across_lines(const MultistageLp<Real>& lp,
                                                   const Log<Real>& log, Request<Real> request) {
  const int n = lp.state_count();
  bool has_free_start = false;
  for (int i = 0; i < n; ++i) has_free_start = has_free_start || starts_free(lp, i);
  Section<Real> section;  // Most lines end within a few steps, so those are tried first.
  if (has_free_start) section = find_section(lp, log, std::min(request.steps, 2 * n));
  // Across a gap the numbers of a section grow long, which residues do not.
  if (section.held.empty() || resolves_start(lp, log, request.steps)) {
    return bound_by_windows(lp, log, request);
  }
  section = find_section(lp, log, request.steps);
  if (section.held.empty()) return bound_by_windows(lp, log, request);

  MultistageLp<Real> cut = lp;
  for (const int state : section.held) {
    cut.initial.terms.end_line();
    cut.initial.inputs.end_line();
    cut.initial.rows.push_back({.target = state});
  }
  for (int i = 0; i < n; ++i) {
    int k = 0;
    while (k < request.steps && section.moves[k * n + i] != 0) ++k;
    if (k == request.steps) request.is_wanted[i] = 0;
  }
  BlockBounds<Real> result = bound_by_windows(cut, log, request);
  for (int index = 0; index < section.moves.count(); ++index) {
    if (section.moves[index] != 0) result.hulls[index] = {};
  }
  return result;
}

}  // namespace zonosmooth::detail
