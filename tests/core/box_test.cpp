// Boxes, and the messages of the checks that they use.
#include "zonosmooth/core/box.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "support/error_of.hpp"

namespace zonosmooth {
namespace {

template <class Scalar>
class Boxes : public testing::Test {};
using Scalars = testing::Types<float, double, long double>;
TYPED_TEST_SUITE(Boxes, Scalars);

TYPED_TEST(Boxes, HoldTheirBoundaryAndNothingBeyond) {
  using S = TypeParam;
  using V = Vector<S>;
  const Box<S> box(V{{-1, 2}}, V{{4, 2}});
  EXPECT_EQ(box.dimension(), 2);
  EXPECT_EQ(box[0], (Interval<S>{-1, 4}));
  EXPECT_EQ(box.width(), (V{{5, 0}}));
  EXPECT_EQ(box.center(), (V{{1.5, 2}}));
  EXPECT_FALSE(is_empty(box));
  EXPECT_TRUE(contains(box, V{{4, 2}}));
  EXPECT_FALSE(contains(box, V{{std::nextafter(S{4}, S{5}), 2}}));
  EXPECT_FALSE(contains(box, V{{0, std::nextafter(S{2}, S{0})}}));
}

TYPED_TEST(Boxes, MayBeEmptyUnboundedOrHuge) {
  using S = TypeParam;
  const Vector<S> far = Vector<S>::Constant(2, std::numeric_limits<S>::max());
  EXPECT_TRUE(is_empty(Box<S>::empty(2)));
  EXPECT_FALSE(contains(Box<S>::empty(2), far));
  EXPECT_TRUE(contains(Box<S>::unbounded(2), far));
  EXPECT_EQ(Box<S>(far, far).center(), far);
}

TEST(BoxErrors, NameTheArgumentAndTheRule) {
  using V = Eigen::VectorXd;
  const auto making = [](const V& lower, const V& upper) {
    return error_of([&] { return Box<double>(lower, upper); });
  };
  const V zero = V::Zero(1);
  EXPECT_EQ(making(zero, V::Zero(2)), "upper: has 2 entries, expected 1 (as many as lower)");
  EXPECT_EQ(making(V{{NAN}}, zero), "lower: entry 0 is NaN or +infinity");
  EXPECT_EQ(making(zero, V{{-INFINITY}}), "upper: entry 0 is NaN or -infinity");
  EXPECT_EQ(making(V::Ones(1), zero), "lower: entry 0 is above upper, expected lower <= upper");

  const Box<double> box(zero, zero);
  EXPECT_EQ(error_of([&] { return box[1]; }), "i: is 1, expected at least 0 and less than 1");
  EXPECT_EQ(error_of([&] { return contains(box, V{{NAN}}); }),
            "point: entry (0, 0) is NaN, expected a finite number");
  EXPECT_EQ(error_of([] { return Box<double>::empty(-1); }),
            "dimension: is negative, expected at least 0");
}

}  // namespace
}  // namespace zonosmooth
