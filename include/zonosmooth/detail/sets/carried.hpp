// What a set carries beside its parameters, so that rounding loses none of its points.
//
// The *true set* is what a chain of operations would give in exact arithmetic. It lies in
//
//   {c + G xi + e : |A xi - b| <= slack, xi in bounds, |e| <= error.radius}
//
// unless the set has a proxy, and then the same holds of the proxy's numbers.
#pragma once

#include <concepts>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "zonosmooth/core/matrix.hpp"
#include "zonosmooth/detail/numeric/rounding.hpp"

namespace zonosmooth {

template <std::floating_point Scalar>
class ConstrainedZonotope;

namespace detail {

/// Entry i of a vector that is left empty while it is zero.
template <class Real>
Real entry_or_zero(const Vector<Real>& vector, Index i) {
  return vector.size() == 0 ? 0 : vector(i);
}

/// Bounds the rounding error e in a set's points. error_bound.hpp has its arithmetic.
template <class Real>
struct ErrorBound {
  Vector<Real> radius{};  ///< At least |e|, and perhaps infinite. Empty if nothing was rounded.
  Matrix<Real> shape{};   ///< [gram, scale]: where e lies in that box. Empty if that is not known.
  Real terms = 0;         ///< How many vectors the gram matrix sums over.

  [[nodiscard]] bool is_zero() const { return radius.size() == 0; }
  [[nodiscard]] bool has_shape() const { return shape.size() > 0; }
  [[nodiscard]] auto gram() const { return shape.leftCols(shape.rows()); }
  [[nodiscard]] auto scale() const { return shape.col(shape.rows()); }
  Real operator[](Index i) const { return entry_or_zero(radius, i); }
};

/// lower <= normals x <= upper, as the caller gave them.
template <class Scalar>
struct GivenStrips {
  Matrix<Scalar> normals;
  Vector<Scalar> lower;
  Vector<Scalar> upper;
};

/// The reach of the first `count` factors, found at most once for all sets with the same factors
/// and constraints.
template <class Scalar>
struct SharedReach {
  Index count = 0;
  std::mutex mutex;
  Vector<Scalar> reach;  ///< Empty until it is found.
};

/// Stands in for a set where no radius can: see proxy.hpp. Every proxy is a DeferredSet, and this
/// face spares compiling that where sets are only read.
template <class Scalar>
struct Proxy {
  virtual ~Proxy() = default;

  /// The enclosing set of `given`, whose proxy this is. It has no proxy of its own.
  virtual const ConstrainedZonotope<Scalar>& set(const ConstrainedZonotope<Scalar>& given) = 0;

  /// A cheaper one that holds the point if the true set does, or null.
  virtual std::unique_ptr<ConstrainedZonotope<Scalar>> for_point(
      const ConstrainedZonotope<Scalar>& given, const Vector<Scalar>& point) = 0;

  Vector<Scalar> noise;  ///< See generator_noise.hpp.
};

template <class Scalar>
struct Carried {
  ErrorBound<Working<Scalar>> error{};
  Vector<Working<Scalar>> slack{};  ///< Of each constraint, perhaps infinite. Empty if all are 0.
  Vector<Scalar> reach{};  ///< At least |xi|, as the constraints imply. Empty if never needed.
  std::shared_ptr<SharedReach<Scalar>> shared_reach{};  ///< Of a polytope and its images.
  std::shared_ptr<Proxy<Scalar>> proxy{};

  /// Strips that the set was cut from, which hold the true set exactly.
  std::vector<std::shared_ptr<const GivenStrips<Scalar>>> strips{};
};

struct SetAccess {
  template <class Set>
  static auto& carried(Set& set) {
    return set.carried_;
  }

  template <class Set, class... Arguments>
  static Set construct(Arguments&&... arguments) {
    return Set(std::forward<Arguments>(arguments)...);
  }
};

template <class Scalar>
const Carried<Scalar>& carried(const ConstrainedZonotope<Scalar>& set) {
  return SetAccess::carried(set);
}

template <class Scalar>
Carried<Scalar>& carried(ConstrainedZonotope<Scalar>& set) {
  return SetAccess::carried(set);
}

template <class Scalar>
bool has_proxy(const ConstrainedZonotope<Scalar>& set) {
  return carried(set).proxy != nullptr;
}

/// The set whose parameters, error and slack enclose the true set: the proxy, or else `set` itself.
template <class Scalar>
const ConstrainedZonotope<Scalar>& enclosing(const ConstrainedZonotope<Scalar>& set) {
  return has_proxy(set) ? carried(set).proxy->set(set) : set;
}

template <class Scalar>
void note_strips(ConstrainedZonotope<Scalar>& set, GivenStrips<Scalar> strips) {
  carried(set).strips.push_back(std::make_shared<const GivenStrips<Scalar>>(std::move(strips)));
}

}  // namespace detail
}  // namespace zonosmooth
