// Operations that change the space of a set. None of them rounds.
#pragma once

#include <utility>
#include <vector>

#include "zonosmooth/detail/numeric/errors.hpp"
#include "zonosmooth/detail/numeric/ieee_mode.hpp"
#include "zonosmooth/detail/sets/error_bound.hpp"
#include "zonosmooth/detail/sets/proxy.hpp"
#include "zonosmooth/detail/sets/selection.hpp"
#include "zonosmooth/detail/sets/set_builder.hpp"
#include "zonosmooth/sets/operations.hpp"

namespace zonosmooth {

/// {(x[i], x[j], ...) : x in set} for the coordinates {i, j, ...}, in the order given.
template <class Scalar>
ConstrainedZonotope<Scalar> projection(const ConstrainedZonotope<Scalar>& set,
                                       const std::vector<Index>& coordinates) {
  for (const Index i : coordinates) {
    detail::require_index("an entry of coordinates", i, set.dimension());
  }
  auto project = [coordinates](const ConstrainedZonotope<Scalar>& x) {
    return detail::with_points(x, detail::select_rows(x.G(), coordinates),
                               detail::select_rows(x.c(), coordinates),
                               detail::projected(detail::carried(x).error, coordinates));
  };
  return detail::with_proxies(std::move(project), set, &coordinates);
}

/// {(x, z) : x in first, z in second} = Z(diag(G1, G2), [c1; c2], diag(A1, A2), [b1; b2]).
template <class Scalar>
ConstrainedZonotope<Scalar> cartesian_product(const ConstrainedZonotope<Scalar>& first,
                                              const ConstrainedZonotope<Scalar>& second) {
  const detail::IeeeMode mode;
  const auto stack = [](const ConstrainedZonotope<Scalar>& x,
                        const ConstrainedZonotope<Scalar>& z) {
    detail::SetBuilder<Scalar> product;
    product.add_factors_of(x);
    product.add_factors_of(z);
    Vector<Scalar> c(x.dimension() + z.dimension());
    c.head(x.dimension()) = x.c();
    c.tail(z.dimension()) = z.c();
    Matrix<Scalar> G = Matrix<Scalar>::Zero(c.size(), product.factor_count());
    G.topLeftCorner(x.dimension(), x.generator_count()) = x.G();
    G.bottomRightCorner(z.dimension(), z.generator_count()) = z.G();
    return product.build(std::move(G), std::move(c),
                         detail::stacked(detail::carried(x).error, x.dimension(),
                                         detail::carried(z).error, z.dimension()));
  };
  return detail::with_proxies(stack, first, second);
}

/// {x : M x in set}, for M of any shape and rank. It is unbounded along the kernel of M.
template <class Scalar>
ConstrainedZonotope<Scalar> preimage(const MatrixRef<Scalar>& M,
                                     const ConstrainedZonotope<Scalar>& set) {
  detail::require_count("M", M.rows(), "rows", set.dimension(), "one per dimension of the set");
  return intersection(ConstrainedZonotope<Scalar>::unbounded(M.cols()), set, M);
}

}  // namespace zonosmooth
