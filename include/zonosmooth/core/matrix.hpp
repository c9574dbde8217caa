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

}  // namespace zonosmooth
