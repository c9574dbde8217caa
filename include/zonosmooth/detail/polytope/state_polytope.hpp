// The set of possible states at one step, as facets in a frame that follows it.
#pragma once

#include <algorithm>

#include "zonosmooth/detail/polytope/facet_lp.hpp"
#include "zonosmooth/detail/polytope/frame.hpp"
#include "zonosmooth/detail/polytope/start_box.hpp"

namespace zonosmooth::detail::polytope {

enum class Outcome {
  done,
  empty,   ///< The data are proved to contradict the model.
  failed,  ///< The model or the numbers are out of range, or an exact set has too many facets.
};

template <class Real>
struct StatePolytope {
  Frame<Real> frame;
  Array<Facet<Real>> facets;  ///< They open with a box in z.
  bool is_carried = false;    ///< Whether the frame is the image of that of the step before.
  bool extends_last = false;  ///< Whether the list opens with the normals of that step.

  /// Becomes the start box, or a point if there is none. False if it is too wide.
  [[gnu::cold]] bool assign(const StartBox<Real>& box, int n) {
    *this = {};
    for (int w = 0; w < 2 * n; ++w) {
      facets.push_back({Quad<Real>::axis(w / 2, w % 2 == 0 ? 1 : -1), 1});
    }
    for (int i = 0; i < n && box.is_box; ++i) {
      const Real centre = frame.centre[i] = central_point(box.ranges[i]);
      const Real half = magnitude(minus(box.ranges[i], {centre, centre}));
      if (!(half < 1 / least_scale<Real>)) return false;
      frame.basis[i][i] = std::max(half, least_scale<Real>);
    }
    return true;
  }

  /// Takes the frame that the facets are now in, with the radius of their box.
  bool move_to(const Frame<Real>& next, int n) {
    frame = {next.centre, next.basis};
    for (int w = 0; w < 2 * n; ++w) {
      if (!(facets[w].offset < 0x1p100)) return false;
      frame.radius = std::max(frame.radius, facets[w].offset);
    }
    return true;
  }

  /// The range of state i, from facets along and against its row of the basis.
  [[nodiscard]] Interval<Real> hull(int i, const Facet<Real>& above,
                                    const Facet<Real>& below) const {
    return {add_down(frame.centre[i], -below.offset), add_up(frame.centre[i], above.offset)};
  }
};

/// The box of the image of a set, before its offsets are widened. The set's own box gives it, if
/// that keeps within `loosest`. Both boxes have exactly the axes for normals.
template <class Real>
[[gnu::noinline]] void bound_image(const StatePolytope<Real>& set, const StepMap<Real>& map, int n,
                                   Real loosest, FacetLp<Real>& lp, Facet<Real>* box) {
  bool is_close = true;
  for (int w = 0; w < 2 * n; ++w) {
    const auto sign = static_cast<Real>(1 - 2 * (w % 2));
    box[w] = bound_by_box(set.facets, sign * map.matrix[w / 2], n, set.frame.radius);
    is_close = is_close && box[w].offset + sign * map.shift[w / 2] < loosest;
  }
  if (!is_close) {
    lp.assign(set.facets, nullptr, set.frame.radius);
    lp.enclose(map.matrix, n, box);
  }
  for (int w = 0; w < 2 * n; ++w) box[w].normal = set.facets[w].normal;
}

/// Makes a facet of z one of `matrix` z, with `back` about the matrix's inverse. False if the
/// numbers are out of range.
template <class Real>
bool take_image(Facet<Real>& facet, const Square<Real>& back, const Square<Real>& matrix,
                Real radius) {
  const Quad<Real> normal = facet.normal * back;
  const Real scale = 1 / one_norm(normal);
  if (!(scale < 0x1p100 && scale > 0)) return false;
  Combination<Real> sum(radius);
  sum.add(scale, facet);
  facet = sum.along(scale * normal * matrix);
  facet.normal = scale * normal;
  return true;
}

}  // namespace zonosmooth::detail::polytope
