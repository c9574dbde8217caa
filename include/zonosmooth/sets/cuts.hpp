// Intersections with linear conditions. Each adds one constraint for each row of M, which carries
// the rounding of M G and M c.
#pragma once

#include <utility>

#include "zonosmooth/detail/numeric/ieee_mode.hpp"
#include "zonosmooth/detail/sets/checks.hpp"
#include "zonosmooth/detail/sets/given_strips.hpp"
#include "zonosmooth/detail/sets/proxy.hpp"
#include "zonosmooth/detail/sets/set_builder.hpp"
#include "zonosmooth/sets/operations.hpp"

namespace zonosmooth {

/// {x in set : lower <= M x <= upper}, as M G xi - s = -M c with new factors s between the two
/// ends, which may be infinite. A row whose ends are equal needs no factor.
template <class Scalar>
ConstrainedZonotope<Scalar> intersect_strips(const ConstrainedZonotope<Scalar>& set,
                                             const MatrixRef<Scalar>& M,
                                             const VectorRef<Scalar>& lower,
                                             const VectorRef<Scalar>& upper) {
  const detail::IeeeMode mode;
  detail::require_map_of(set, M);
  detail::require_count("lower", lower.size(), "entries", M.rows(), "one per row of M");
  auto finish = [strips = Box<Scalar>(lower, upper)](const ConstrainedZonotope<Scalar>& x,
                                                     const detail::RoundedImage<Scalar>& image) {
    detail::SetBuilder<Scalar> cut;
    cut.add_factors_of(x);
    cut.place_dense(cut.row_count(), 0, image.G);
    for (Index i = 0; i < image.c.size(); ++i) {
      if (const Scalar level = strips[i].lower; level == strips[i].upper) {
        cut.add_row(level - image.c(i),
                    detail::add_up(image.error[i], detail::rounding_of_sum(level, -image.c(i))));
      } else {
        cut.place(cut.add_row(-image.c(i), image.error[i]), cut.add_factor(strips[i]), Scalar{-1});
      }
    }
    return cut.build(x.G(), x.c(), detail::carried(x).error);
  };
  ConstrainedZonotope<Scalar> cut =
      detail::through_image(M, set, detail::ImageUse::constraints, std::move(finish));
  detail::note_subset(cut, set);
  detail::note_strips(cut, {M, lower, upper});
  return cut;
}

/// {x in set : M x <= d}.
template <class Scalar>
ConstrainedZonotope<Scalar> intersect_halfspaces(const ConstrainedZonotope<Scalar>& set,
                                                 const MatrixRef<Scalar>& M,
                                                 const VectorRef<Scalar>& d) {
  detail::require_right_side<Scalar>("d", d, M.rows());
  return intersect_strips(set, M, Box<Scalar>::unbounded(d.size()).lower(), d);
}

/// {x in set : M x = d}.
template <class Scalar>
ConstrainedZonotope<Scalar> intersect_affine(const ConstrainedZonotope<Scalar>& set,
                                             const MatrixRef<Scalar>& M,
                                             const VectorRef<Scalar>& d) {
  detail::require_right_side<Scalar>("d", d, M.rows());
  return intersect_strips(set, M, d, d);
}

}  // namespace zonosmooth
