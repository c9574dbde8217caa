// Answers about a set with a proxy that its rounded parameters can give.
//
// "Unbounded", "not empty" and "contains" need no proof, so nothing here can break the guarantee.
// They are given from the rounded parameters if those hold lines by a margin far above rounding.
// That spares computing the proxy of an unbounded set, which grows with every map.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "zonosmooth/detail/sets/generator_noise.hpp"
#include "zonosmooth/detail/sets/selection.hpp"
#include "zonosmooth/detail/sets/set_solver.hpp"

namespace zonosmooth::detail {

/// The lines of the rounded parameters: the moves of free factors that keep the constraints.
template <class Scalar>
class EvidentLines {
  using Set = ConstrainedZonotope<Scalar>;

 public:
  /// The set must outlive this.
  explicit EvidentLines(const Set& set) : set_(&set) {
    if (!has_proxy(set) || carried(set).proxy->noise.size() == 0) return;
    free_ = indices_where(set.generator_count(),
                          [&](Index j) { return set.factor_bounds()[j] == Interval<Scalar>{}; });
    exist_ = gather_rows() && orthonormalise_rows() &&
             (rows_.cols() == set.constraint_count() ||
              !SetSolver<Scalar>::of_parameters(set).proved_empty());
  }

  /// Whether there are any, and so the set is not empty.
  [[nodiscard]] bool exist() const { return exist_; }

  /// Whether direction . x is unbounded along them.
  [[nodiscard]] bool cross(const VectorRef<Scalar>& direction) const {
    if (!exist_) return false;
    Vector<Scalar> slope = constant_vector(rows_.rows(), Scalar{0});
    Vector<Scalar> terms = slope;
    for (Index k = 0; const Index j : free_) {
      for (Index i = 0; i < direction.size(); ++i) {
        slope(k) += direction(i) * set_->G()(i, j);
        terms(k) += std::abs(direction(i) * set_->G()(i, j));
      }
      ++k;
    }
    for (Index r = 0; r < rows_.cols(); ++r) slope -= slope.dot(rows_.col(r)) * rows_.col(r);
    const Scalar noise = direction.cwiseAbs().dot(carried(*set_).proxy->noise.cwiseAbs());
    return slope.norm() > evident_share<Scalar> * terms.norm() + 64 * noise;
  }

  /// Whether factors give the point whose noise is slight beside it. Parallel generators that
  /// rounding has parted reach any point, but only with vast factors.
  [[nodiscard]] bool reach(const Vector<Scalar>& point) const {
    constexpr Scalar slight = evident_share<Scalar> * evident_share<Scalar>;
    if (!exist_) return false;
    const SetSolver<Scalar> solver = SetSolver<Scalar>::of_parameters(*set_, &point);
    if (solver.factors() == nullptr || solver.is_undecided()) return false;
    Working<Scalar> largest = 0;
    for (int j = 0; j < set_->generator_count(); ++j) {
      if (!is_vast(*set_, j) || set_->G().col(j).isZero(0)) continue;
      largest = std::max(largest, std::abs((*solver.factors())[j]));
    }
    for (Index i = 0; i < point.size(); ++i) {
      const Scalar size = std::abs(point(i)) + std::abs(set_->c()(i));
      if (!(largest * std::abs(carried(*set_).proxy->noise(i)) <= slight * size)) return false;
    }
    return true;
  }

 private:
  /// Lists the constraints on the free factors, if they are fewer than those.
  bool gather_rows() {
    constexpr Index most_work = 1 << 20;
    using Column = typename SparseMatrix<Scalar>::InnerIterator;
    const Index count = std::ssize(free_);
    Array<int> place;
    place.fill(set_->constraint_count(), -1);
    int rows = 0;
    for (const Index j : free_) {
      for (Column entry(set_->A(), j); entry; ++entry) {
        if (place[entry.index()] < 0) place[entry.index()] = rows++;
      }
    }
    if (rows >= count || count * rows * rows > most_work) return false;
    rows_ = constant_matrix(count, rows, Scalar{0});
    for (Index k = 0; const Index j : free_) {
      for (Column entry(set_->A(), j); entry; ++entry)
        rows_(k, place[entry.index()]) = entry.value();
      ++k;
    }
    return true;
  }

  /// Gram-Schmidt. Returns whether the rows are evidently independent, and so can always be met.
  bool orthonormalise_rows() {
    for (Index r = 0; r < rows_.cols(); ++r) {
      const Scalar before = rows_.col(r).norm();
      for (Index l = 0; l < r; ++l) rows_.col(r) -= rows_.col(r).dot(rows_.col(l)) * rows_.col(l);
      const Scalar after = rows_.col(r).norm();
      if (!(after > evident_share<Scalar> * before) || after * after < underflow<Scalar>)
        return false;
      rows_.col(r) /= after;
    }
    return true;
  }

  const Set* set_;
  std::vector<Index> free_;
  Matrix<Scalar> rows_;  // As columns.
  bool exist_ = false;
};

/// SetSolver's bounds, with the solver made only once the lines cannot answer.
template <class Scalar>
class Supports {
 public:
  /// The set must outlive this.
  explicit Supports(const ConstrainedZonotope<Scalar>& set) : set_(&set), lines_(set) {}

  bool proved_empty() { return (solver_ || !lines_.exist()) && solver().proved_empty(); }

  Scalar operator()(const VectorRef<Scalar>& direction) {
    return lines_.cross(direction) ? given_support(*set_, direction) : solver().support(direction);
  }

 private:
  SetSolver<Scalar>& solver() { return solver_ ? *solver_ : solver_.emplace(*set_); }

  const ConstrainedZonotope<Scalar>* set_;
  EvidentLines<Scalar> lines_;
  std::optional<SetSolver<Scalar>> solver_;
};

}  // namespace zonosmooth::detail
