// The bound on an error that goes through many maps, against the exact image of its box.
#include <gtest/gtest.h>

#include <cmath>

#include "sets/set_checks.hpp"
#include "zonosmooth/sets/operations.hpp"

namespace zonosmooth::set_checks {
namespace {

template <class Scalar>
class ErrorShape : public testing::Test {};
TYPED_TEST_SUITE(ErrorShape, Scalars);

TYPED_TEST(ErrorShape, HoldsTheExactImageWithoutWrapping) {
  using Scalar = TypeParam;
  using Real = detail::Working<Scalar>;
  Draws draws(31);
  // The sizes leave every remainder of rows and columns in the vector registers.
  for (const Index size : {2, 3, 4, 5, 7, 8, 10, 13, 21}) {
    SCOPED_TRACE(size);
    ConstrainedZonotope<Scalar> origin(Matrix<Scalar>(size, 0), Vector<Scalar>::Zero(size));
    Matrix<long double> generators(size, 0);  // Of the exact error.
    Real terms = 0;
    for (int k = 0; k < 24; ++k) {
      const Index n = origin.dimension();
      if (k % 5 == 0) {  // A new box, as large as a tenth of the error so far.
        Vector<Real>& radius = detail::carried(origin).error.radius;
        generators.conservativeResize(n, generators.cols() + n);
        generators.rightCols(n).setZero();
        for (Index i = 0; i < n; ++i) {
          const auto side = static_cast<Real>(k == 0 ? 1 : generators.row(i).norm() / 10);
          detail::widen(radius, n, i, side);
          generators(i, generators.cols() - n + i) = side;
        }
      }
      // Every other map is a block of a larger matrix, whose columns are not adjacent.
      const Matrix<Scalar> larger = draws.matrix(size + 1 - k % 2, n).cast<Scalar>();
      const Index rows = k % 3 == 0 ? size : larger.rows();
      origin = larger.topRows(rows) * origin;
      generators = larger.topRows(rows).template cast<long double>() * generators;
      terms += static_cast<Real>(n);
    }
    for (Index i = 0; i < origin.dimension(); ++i) {
      const long double radius = detail::carried(origin).error[i];
      EXPECT_GE(radius, generators.row(i).cwiseAbs().sum());
      EXPECT_LE(radius, 8 * std::sqrt(terms) * generators.row(i).norm());
    }
  }
}

TEST(ErrorShape, IsTheSameInEachWidthOfRegister) {
  Draws draws(32);
  const MatrixXd M = draws.matrix(7, 7);
  Set x = draws.set(7, 3, 0);
  for (int k = 0; k < 9; ++k) x = M * x;
  const detail::ErrorBound<double>& error = detail::carried(x).error;
  ASSERT_TRUE(error.has_shape());
  VectorXd box = VectorXd::Zero(8);
  box.head(7) = detail::spread<double>(M, error.radius);
  detail::ErrorBound<double> narrow;
  detail::ShapeMap<double, 2>::apply(M, error, box.data(), narrow);
  const MatrixXd usual = detail::carried(M * x).error.shape;
  EXPECT_TRUE(narrow.gram().isApprox(usual.leftCols(7), 1e-12));
  EXPECT_TRUE(narrow.scale().isApprox(usual.col(7), 1e-12));
}

}  // namespace
}  // namespace zonosmooth::set_checks
