// The matrix vocabulary of the library.
#pragma once

#include <Eigen/Core>
#include <concepts>
#include <type_traits>

namespace zonosmooth {

using Index = Eigen::Index;

template <std::floating_point Scalar>
using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;

template <std::floating_point Scalar>
using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

/// A vector argument: any Eigen vector or expression. Scalar is deduced from other arguments.
template <std::floating_point Scalar>
using VectorRef = std::type_identity_t<Eigen::Ref<const Vector<Scalar>>>;

/// A matrix argument: any dense Eigen matrix or expression, of fixed size or row-major too.
template <std::floating_point Scalar>
using MatrixRef = std::type_identity_t<Eigen::Ref<const Matrix<Scalar>>>;

namespace detail {

// Each of Eigen's expressions takes a while to compile, so the code that every program needs does
// without them.

template <class Scalar>
[[gnu::noinline]] Vector<Scalar> constant_vector(Index size, Scalar value) {
  Vector<Scalar> vector(size);
  for (Index i = 0; i < size; ++i) vector(i) = value;
  return vector;
}

template <class Scalar>
[[gnu::noinline]] Matrix<Scalar> constant_matrix(Index rows, Index columns, Scalar value) {
  Matrix<Scalar> matrix(rows, columns);
  for (Index i = 0; i < matrix.size(); ++i) matrix(i) = value;
  return matrix;
}

/// value times the identity.
template <class Scalar>
Matrix<Scalar> diagonal_matrix(Index size, Scalar value) {
  Matrix<Scalar> matrix = constant_matrix(size, size, Scalar{0});
  for (Index i = 0; i < size; ++i) matrix(i, i) = value;
  return matrix;
}

}  // namespace detail
}  // namespace zonosmooth
