// One step of the filter and of the smoother, on polygons or on segments.
#pragma once

#include <algorithm>
#include <cmath>

#include "zonosmooth/estimation/detail/planar/dynamics.hpp"
#include "zonosmooth/estimation/detail/planar/state_set.hpp"
#include "zonosmooth/estimation/detail/planar/strips.hpp"

namespace zonosmooth::detail::planar {

/// The noise-free part of the step from k to k + 1, between the centres of the two.
template <int dimension, class Real>
inline AffineMap<Real> step_map(const Dynamics<Real>& dynamics, const Log<Real>& log, int k,
                                const Frame<Real>& from, Pair<Real> next_centre) {
  AffineMap<Real> map;
  map.determinant = dynamics.determinant();
  for (int i = 0; i < dimension; ++i) {
    const Equation<Real>& equation = dynamics.equation(i);
    const Residual<Real> shift =
        residual(equation, log, k, from.centre, from.reach, next_centre[i]);
    map.rows[i] = equation.state;
    map.shift[i] = shift.value;
    map.slack[i] = shift.slack;
    map.error[i] = shift.error;
  }
  return map;
}

/// Takes the filtered set of step k to the predicted set of step k + 1.
template <class Real, class Shape>
Verdict predict(StateSet<Real, Shape>& set, const Dynamics<Real>& dynamics, const Log<Real>& log,
                int k) {
  const Pair<Real> middle = set.frame.centre + set.extent.middle();
  Frame<Real> next;
  for (int i = 0; i < Shape::dimension; ++i) {
    const Equation<Real>& equation = dynamics.equation(i);
    next.centre[i] = dot(equation.state, middle) + equation.constant;
    for (const auto& [j, b] : equation.inputs) next.centre[i] += b * log.u(k, j);
    next.scale[i] = dot(absolute(equation.state), set.frame.reach) + equation.size;
    const Real former = std::max(set.frame.scale[i], set.frame.former_scale[i]);
    next.former_scale[i] = set.width(i) < 16 * last_bits<Real> * former ? former : 0;
  }
  const AffineMap<Real> map = step_map<Shape::dimension>(dynamics, log, k, set.frame, next.centre);
  if (!std::isfinite(map.error.x + map.error.y) || !set.shape.transform(map, set.frame.reach)) {
    return Verdict::failed;
  }
  for (const Pair<Real> generator : dynamics.generators()) set.shape.add_segment(generator);
  set.shape.prune();
  set.frame = next;
  return Verdict::done;
}

/// Cuts the set by the readings and constraints of step k.
template <class Real, class Shape>
Verdict cut_by_strips(StateSet<Real, Shape>& set, const Strips<Real>& strips, const Log<Real>& log,
                      int k) {
  for (const Equation<Real>& equation : strips.equations()) {
    const Real reading = equation.target < 0 ? 0 : log.y(k, equation.target);
    if (std::isnan(reading)) continue;
    const Residual<Real> at_centre =
        residual(equation, log, k, set.frame.centre, set.frame.scale, reading);
    if (!std::isfinite(at_centre.error)) return Verdict::failed;
    const auto cut = [&](Real sign, Real room) {
      if (std::isinf(room)) return true;
      const Offset<Real> offset = Offset<Real>{room, room}.moved(1, -sign * at_centre.value,
                                                                 at_centre.slack, at_centre.error);
      if (equation.state.is_zero()) return !(offset.outer < 0);
      return set.shape.cut(sign * equation.state, offset, true);
    };
    if (!cut(1, -equation.noise.lower) || !cut(-1, equation.noise.upper)) return Verdict::empty;
  }
  set.extent = set.shape.extent();
  set.frame.reach = set.extent.reach();
  return set.extent.is_usable() ? Verdict::done : Verdict::failed;
}

/// Takes the predicted set of step k to the filtered one.
template <class Real, class Shape>
Verdict correct(StateSet<Real, Shape>& set, const Strips<Real>& strips, const Log<Real>& log,
                int k) {
  const auto is_dwarfed = [&](const Equation<Real>& equation) {
    const Real width = equation.noise.upper - equation.noise.lower;
    return dot(absolute(equation.state), set.frame.scale) > zoom_factor<Real> * width && width > 0;
  };
  const auto cut = [&] { return cut_by_strips(set, strips, log, k); };
  return std::ranges::any_of(strips.equations(), is_dwarfed) ? cut_closely(set, {}, cut) : cut();
}

/// Cuts the set of step k down to the states whose noise-free successors lie in `later`.
template <class Real, class Shape>
Verdict cut_by_preimage(StateSet<Real, Shape>& set, const StateSet<Real, Shape>& later,
                        const Dynamics<Real>& dynamics, const Log<Real>& log, int k) {
  const AffineMap<Real> map =
      step_map<Shape::dimension>(dynamics, log, k, set.frame, later.frame.centre);
  const Pair<Real> first_column{map.rows[0].x, map.rows[1].x};
  const Pair<Real> second_column{map.rows[0].y, map.rows[1].y};
  for (const Edge<Real>& edge : later.shape.edges()) {
    if (!edge.is_news) continue;  // It came from this very set.
    Pair<Real> normal{cross(edge.normal, perpendicular(first_column)),
                      cross(edge.normal, perpendicular(second_column))};
    const Pair<Real> size = absolute(edge.normal);
    const Real error =
        dot(size, map.error) + cross_error<Real> * dot(absolute(normal), set.frame.reach);
    Offset<Real> offset =
        edge.offset.moved(1, -dot(edge.normal, map.shift), dot(size, map.slack), error);
    if (normalize(normal, offset, set.frame.reach) && !set.shape.cut(normal, offset, true))
      return Verdict::empty;
  }
  set.extent = set.shape.extent();
  return set.extent.is_usable() ? Verdict::done : Verdict::failed;
}

/// Takes the filtered set of step k to the smoothed one (Theorem 1), given the smoothed set of
/// step k + 1, which it spoils.
template <class Real, class Shape>
Verdict refine(StateSet<Real, Shape>& set, StateSet<Real, Shape>& later,
               const Dynamics<Real>& dynamics, const Log<Real>& log, int k) {
  for (const Pair<Real> generator : dynamics.generators()) later.shape.add_segment(generator);
  const auto is_dwarfed = [&](int i) {
    return dot(absolute(dynamics.equation(i).state), set.frame.reach) >
           zoom_factor<Real> * later.frame.scale[i];
  };
  const auto cut = [&] { return cut_by_preimage(set, later, dynamics, log, k); };
  return is_dwarfed(0) || is_dwarfed(1) ? cut_closely(set, later.frame.scale, cut) : cut();
}

}  // namespace zonosmooth::detail::planar
