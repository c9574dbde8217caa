// A copy of a set that is cheap to take. An ordinary one allocates up to nine arrays, which for a
// small set costs as much as a linear map.
#pragma once

#include <algorithm>
#include <utility>

#include "zonosmooth/detail/sets/carried.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"

namespace zonosmooth::detail {

/// Keeps all of a set but its proxy and strips.
template <class Scalar>
class PackedSet {
 public:
  explicit PackedSet(const ConstrainedZonotope<Scalar>& set)
      : n_(set.dimension()),
        factors_(set.generator_count()),
        rows_(set.constraint_count()),
        entries_(set.A().nonZeros()),
        numbers_((n_ + 2) * factors_ + n_ + rows_ + entries_),
        indices_(entries_ > 0 ? factors_ + 1 + entries_ : 0),
        carried_{carried(set).error, carried(set).slack, carried(set).reach,
                 carried(set).shared_reach} {
    Scalar* next = std::copy_n(set.G().data(), n_ * factors_, numbers_.data());
    next = std::copy_n(set.c().data(), n_, next);
    next = std::copy_n(set.b().data(), rows_, next);
    next = std::copy_n(set.factor_bounds().lower().data(), factors_, next);
    next = std::copy_n(set.factor_bounds().upper().data(), factors_, next);
    if (entries_ == 0) return;
    std::copy_n(set.A().valuePtr(), entries_, next);
    std::copy_n(set.A().innerIndexPtr(), entries_,
                std::copy_n(set.A().outerIndexPtr(), factors_ + 1, indices_.data()));
  }

  [[nodiscard]] ConstrainedZonotope<Scalar> unpacked() const {
    const Scalar* next = numbers_.data();
    const auto filled = [&](auto dense) {
      std::copy_n(next, dense.size(), dense.data());
      next += dense.size();
      return dense;
    };
    Matrix<Scalar> G = filled(Matrix<Scalar>(n_, factors_));
    Vector<Scalar> c = filled(Vector<Scalar>(n_));
    Vector<Scalar> b = filled(Vector<Scalar>(rows_));
    Vector<Scalar> lower = filled(Vector<Scalar>(factors_));
    Vector<Scalar> upper = filled(Vector<Scalar>(factors_));
    SparseMatrix<Scalar> A(rows_, factors_);
    if (entries_ > 0) {
      A.resizeNonZeros(entries_);
      std::copy_n(next, entries_, A.valuePtr());
      std::copy_n(indices_.data(), factors_ + 1, A.outerIndexPtr());
      std::copy_n(indices_.data() + factors_ + 1, entries_, A.innerIndexPtr());
    }
    ConstrainedZonotope<Scalar> set(std::move(G), std::move(c), std::move(A), std::move(b),
                                    Box<Scalar>(std::move(lower), std::move(upper)));
    carried(set) = carried_;
    return set;
  }

 private:
  Index n_;
  Index factors_;
  Index rows_;
  Index entries_;
  Vector<Scalar> numbers_;   // G, c, b, the lower and the upper bounds, and the entries of A.
  Eigen::VectorXi indices_;  // Where each column of A starts, and the row of each entry.
  Carried<Scalar> carried_;
};

}  // namespace zonosmooth::detail
