// Checks of the arguments that go with a set.
#pragma once

#include <cmath>
#include <string_view>

#include "zonosmooth/detail/numeric/errors.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"

namespace zonosmooth::detail {

/// Throws unless M is finite and can be applied to the points of the set.
template <class Scalar>
void require_map_of(const ConstrainedZonotope<Scalar>& set, const MatrixRef<Scalar>& M) {
  require_count("M", M.cols(), "columns", set.dimension(), "one per dimension of the set");
  // A sum of adjacent entries is vectorised, and is finite only if they are.
  const Eigen::Map<const Vector<Scalar>> entries(M.data(), M.size());
  if (M.outerStride() != M.rows() || !std::isfinite(entries.sum())) require_finite("M", M);
}

/// Throws unless the vector is finite and lies in the space of the set.
template <class Scalar>
void require_vector_of(const ConstrainedZonotope<Scalar>& set, std::string_view argument,
                       const VectorRef<Scalar>& vector) {
  require_count(argument, vector.size(), "entries", set.dimension(),
                "one per dimension of the set");
  require_finite(argument, vector);
}

/// Throws unless the vector is finite and has one entry per row of M.
template <class Scalar>
void require_right_side(std::string_view argument, const VectorRef<Scalar>& vector, Index rows) {
  require_count(argument, vector.size(), "entries", rows, "one per row of M");
  require_finite(argument, vector);
}

template <class Scalar>
void require_same_dimension(const ConstrainedZonotope<Scalar>& first,
                            const ConstrainedZonotope<Scalar>& second) {
  require_count("second", second.dimension(), "dimensions", first.dimension(), "as many as first");
}

}  // namespace zonosmooth::detail
