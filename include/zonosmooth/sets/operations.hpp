// The operations that constrained zonotopes are closed under. Each rounds its parameters to
// nearest, and the result carries a bound on what that takes from it.
#pragma once

#include <utility>

#include "zonosmooth/detail/numeric/ieee_mode.hpp"
#include "zonosmooth/detail/sets/checks.hpp"
#include "zonosmooth/detail/sets/error_bound.hpp"
#include "zonosmooth/detail/sets/given_strips.hpp"
#include "zonosmooth/detail/sets/proxy.hpp"
#include "zonosmooth/detail/sets/rounded_image.hpp"
#include "zonosmooth/detail/sets/set_builder.hpp"

namespace zonosmooth {
namespace detail {

/// The translation by an offset that is known to within `error`.
template <class Scalar>
ConstrainedZonotope<Scalar> translate(const ConstrainedZonotope<Scalar>& set,
                                      const VectorRef<Scalar>& offset,
                                      const ErrorBound<Working<Scalar>>& error) {
  auto shift = [step = Vector<Scalar>(offset), error](const ConstrainedZonotope<Scalar>& x) {
    ErrorBound<Working<Scalar>> total = summed(carried(x).error, error);
    add_rounding_of_sum(total, x.c(), step);
    return with_points<Scalar>(x, x.G(), x.c() + step, std::move(total));
  };
  return with_proxies(std::move(shift), set);
}

}  // namespace detail

/// {M x : x in set} = Z(M G, M c, A, b).
template <class Scalar>
ConstrainedZonotope<Scalar> linear_map(const MatrixRef<Scalar>& M,
                                       const ConstrainedZonotope<Scalar>& set) {
  const detail::IeeeMode mode;
  detail::require_map_of(set, M);
  const auto finish = [](const ConstrainedZonotope<Scalar>& x,
                         detail::RoundedImage<Scalar>& image) {
    return detail::with_points(x, std::move(image.G), std::move(image.c), std::move(image.error));
  };
  return detail::through_image(M, set, detail::ImageUse::points, finish);
}

/// {x + offset : x in set} = Z(G, c + offset, A, b).
template <class Scalar>
ConstrainedZonotope<Scalar> translation(const ConstrainedZonotope<Scalar>& set,
                                        const VectorRef<Scalar>& offset) {
  const detail::IeeeMode mode;
  detail::require_vector_of(set, "offset", offset);
  return detail::translate(set, offset, {});
}

/// {M x + offset : x in set}.
template <class Scalar>
ConstrainedZonotope<Scalar> affine_map(const MatrixRef<Scalar>& M,
                                       const ConstrainedZonotope<Scalar>& set,
                                       const VectorRef<Scalar>& offset) {
  detail::require_right_side<Scalar>("offset", offset, M.rows());
  return translation(linear_map(M, set), offset);
}

/// {x + z : x in first, z in second} = Z([G1 G2], c1 + c2, diag(A1, A2), [b1; b2]).
template <class Scalar>
ConstrainedZonotope<Scalar> minkowski_sum(const ConstrainedZonotope<Scalar>& first,
                                          const ConstrainedZonotope<Scalar>& second) {
  const detail::IeeeMode mode;
  detail::require_same_dimension(first, second);
  const auto add = [](const ConstrainedZonotope<Scalar>& x, const ConstrainedZonotope<Scalar>& z) {
    detail::SetBuilder<Scalar> sum;
    sum.add_factors_of(x);
    sum.add_factors_of(z);
    Matrix<Scalar> G(x.dimension(), sum.factor_count());
    G.leftCols(x.generator_count()) = x.G();
    G.rightCols(z.generator_count()) = z.G();
    auto error = detail::summed(detail::carried(x).error, detail::carried(z).error);
    detail::add_rounding_of_sum(error, x.c(), z.c());
    return sum.build(std::move(G), x.c() + z.c(), std::move(error));
  };
  return detail::with_proxies(add, first, second);
}

/// The generalized intersection {x in first : M x in second}:
///
///     Z([G1 0], c1, [A1 0; 0 A2; M G1 -G2], [b1; b2; c2 - M c1])
template <class Scalar>
ConstrainedZonotope<Scalar> intersection(const ConstrainedZonotope<Scalar>& first,
                                         const ConstrainedZonotope<Scalar>& second,
                                         const MatrixRef<Scalar>& M) {
  const detail::IeeeMode mode;
  detail::require_count("M", M.cols(), "columns", first.dimension(), "one per dimension of first");
  detail::require_count("M", M.rows(), "rows", second.dimension(), "one per dimension of second");
  detail::require_finite("M", M);
  const auto finish = [](const ConstrainedZonotope<Scalar>& x,
                         const detail::RoundedImage<Scalar>& image,
                         const ConstrainedZonotope<Scalar>& z) {
    detail::SetBuilder<Scalar> both;
    const Index first_factors = both.add_factors_of(x);
    const Index second_factors = both.add_factors_of(z);
    const Index link = both.row_count();
    for (Index i = 0; i < image.c.size(); ++i) {
      const auto errors = detail::add_up(image.error[i], detail::carried(z).error[i]);
      both.add_row(z.c()(i) - image.c(i),
                   detail::add_up(errors, detail::rounding_of_sum(z.c()(i), -image.c(i))));
    }
    both.place_dense(link, first_factors, image.G);
    both.place_dense(link, second_factors, -z.G());
    return both.build(x.G(), x.c(), detail::carried(x).error);
  };
  ConstrainedZonotope<Scalar> cut =
      detail::through_image(M, first, detail::ImageUse::constraints, finish, second);
  detail::note_subset(cut, first);
  detail::note_box(cut, M, second);
  return cut;
}

/// {x : x in first and x in second}.
template <class Scalar>
ConstrainedZonotope<Scalar> intersection(const ConstrainedZonotope<Scalar>& first,
                                         const ConstrainedZonotope<Scalar>& second) {
  detail::require_same_dimension(first, second);
  const Index n = first.dimension();
  ConstrainedZonotope<Scalar> cut = intersection(first, second, Matrix<Scalar>::Identity(n, n));
  detail::inherit_strips(cut, second);
  return cut;
}

/// The linear map.
template <class Scalar>
ConstrainedZonotope<Scalar> operator*(const MatrixRef<Scalar>& M,
                                      const ConstrainedZonotope<Scalar>& set) {
  return linear_map(M, set);
}

/// The Minkowski sum.
template <class Scalar>
ConstrainedZonotope<Scalar> operator+(const ConstrainedZonotope<Scalar>& first,
                                      const ConstrainedZonotope<Scalar>& second) {
  return minkowski_sum(first, second);
}

/// The translation.
template <class Scalar>
ConstrainedZonotope<Scalar> operator+(const ConstrainedZonotope<Scalar>& set,
                                      const VectorRef<Scalar>& offset) {
  return translation(set, offset);
}

/// {-x : x in set}, without rounding.
template <class Scalar>
ConstrainedZonotope<Scalar> operator-(const ConstrainedZonotope<Scalar>& set) {
  const auto negate = [](const ConstrainedZonotope<Scalar>& x) {
    return detail::with_points<Scalar>(x, -x.G(), -x.c(), detail::carried(x).error);
  };
  return detail::with_proxies(negate, set);
}

}  // namespace zonosmooth
