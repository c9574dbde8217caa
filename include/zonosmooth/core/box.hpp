// Axis-aligned boxes.
#pragma once

#include <cmath>
#include <concepts>
#include <string>
#include <utility>

#include "zonosmooth/core/errors.hpp"
#include "zonosmooth/core/interval.hpp"
#include "zonosmooth/core/matrix.hpp"
#include "zonosmooth/core/rounding.hpp"

namespace zonosmooth {

/// {x : lower <= x <= upper}. Ends may be infinite.
template <std::floating_point Scalar>
class Box {
 public:
  /// The box of dimension zero.
  Box() = default;

  /// Throws std::invalid_argument unless every [lower(i), upper(i)] holds a real number.
  Box(Vector<Scalar> lower, Vector<Scalar> upper)
      : lower_(std::move(lower)), upper_(std::move(upper)) {
    detail::require_count("upper", upper_.size(), "entries", lower_.size(), "as many as lower");
    for (Index i = 0; i < lower_.size(); ++i) {
      if (!(lower_(i) < detail::infinity<Scalar>)) reject_end("lower", i, "is NaN or +infinity");
      if (!(upper_(i) > -detail::infinity<Scalar>)) reject_end("upper", i, "is NaN or -infinity");
      if (lower_(i) > upper_(i)) reject_end("lower", i, "is above upper, expected lower <= upper");
    }
  }

  /// The hull of an empty set: lower is +infinity and upper is -infinity.
  static Box empty(Index dimension) {
    Box box = unbounded(dimension);
    box.lower_.swap(box.upper_);
    return box;
  }

  static Box unbounded(Index dimension) {
    if (dimension < 0) detail::reject("dimension", "is negative, expected at least 0");
    return Box(detail::constant_vector(dimension, -detail::infinity<Scalar>),
               detail::constant_vector(dimension, detail::infinity<Scalar>));
  }

  [[nodiscard]] Index dimension() const { return lower_.size(); }
  [[nodiscard]] const Vector<Scalar>& lower() const { return lower_; }
  [[nodiscard]] const Vector<Scalar>& upper() const { return upper_; }

  /// The range of coordinate i.
  [[nodiscard]] Interval<Scalar> operator[](Index i) const {
    detail::require_index("i", i, dimension());
    return {lower_(i), upper_(i)};
  }

  /// upper - lower, rounded to nearest.
  [[nodiscard]] Vector<Scalar> width() const { return upper_ - lower_; }

  /// The midpoint, rounded to nearest. It is not finite where the box is unbounded or empty.
  [[nodiscard]] Vector<Scalar> center() const { return lower_ / 2 + upper_ / 2; }

 private:
  [[noreturn]] static void reject_end(const char* end, Index i, const char* problem) {
    detail::reject(end, {"entry ", i, " ", problem});
  }

  Vector<Scalar> lower_;
  Vector<Scalar> upper_;
};

template <class Scalar>
bool is_empty(const Box<Scalar>& box) {
  for (Index i = 0; i < box.dimension(); ++i) {
    if (box.lower()(i) > box.upper()(i)) return true;
  }
  return false;
}

template <class Scalar>
bool contains(const Box<Scalar>& box, const VectorRef<Scalar>& point) {
  detail::require_count("point", point.size(), "entries", box.dimension(), "the box's dimension");
  detail::require_finite("point", point);
  return (box.lower().array() <= point.array() && point.array() <= box.upper().array()).all();
}

}  // namespace zonosmooth
