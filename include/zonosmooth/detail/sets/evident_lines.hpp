// Answers about a set with a proxy that its rounded parameters can give.
//
// "Unbounded", "not empty" and "contains" need no proof, so nothing here can break the guarantee.
// They are given from the rounded parameters if those hold lines by a margin far above rounding.
// That spares computing the proxy of an unbounded set, which grows with every map.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "zonosmooth/detail/sets/selection.hpp"
#include "zonosmooth/detail/sets/set_solver.hpp"

namespace zonosmooth::detail {

/// A sum that keeps this share of its terms is no rounding error, even after a division by another.
template <class Scalar>
inline constexpr Scalar evident_share = Scalar{1} /
                                        (1LL << (std::numeric_limits<Scalar>::digits / 3));

/// What an operation did to the rounded generators of vast factors.
struct Loss {
  bool cancels = false;  ///< An entry is so much less than its terms that it may be only rounding.
  bool shrinks = false;  ///< A generator may have kept only its small entries.

  [[nodiscard]] Noise after(Noise before) const {
    const Noise noise = cancels ? std::max(before, Noise::small_entries) : before;
    return shrinks && noise != Noise::none ? Noise::anything : noise;
  }
};

/// The loss in `product` = M G, over the factors without finite bounds.
template <class Scalar>
Loss loss_in(const MatrixRef<Scalar>& M, const ConstrainedZonotope<Scalar>& set,
             const Matrix<Scalar>& product) {
  constexpr Scalar share = evident_share<Scalar> * evident_share<Scalar>;
  Loss loss;
  const auto largest = [](const Scalar* entries, Index count) {
    Scalar most = 0;
    for (Index i = 0; i < count; ++i) most = std::max(most, std::abs(entries[i]));
    return most;
  };
  const Index n = M.cols();
  Scalar gain = 0;
  for (Index l = 0; l < n; ++l)
    gain = std::max(gain, largest(M.data() + l * M.outerStride(), M.rows()));
  for (Index j = 0; j < product.cols(); ++j) {
    if (std::isfinite(set.factor_bounds().upper()(j) - set.factor_bounds().lower()(j))) continue;
    const Scalar* const generator = set.G().data() + j * n;
    const Scalar least = share * gain * largest(generator, n);
    for (Index i = 0; i < product.rows(); ++i) {
      const Scalar entry = std::abs(product(i, j));
      if (entry >= least || entry == 0) continue;
      Scalar terms = 0;
      for (Index l = 0; l < n; ++l) terms += std::abs(M(i, l) * generator[l]);
      loss.cancels = loss.cancels || entry < share * terms;
      loss.shrinks = loss.shrinks || largest(&product(0, j), product.rows()) < least;
    }
  }
  return loss;
}

/// The lines of the rounded parameters: the moves of free factors that keep the constraints.
template <class Scalar>
class EvidentLines {
  using Set = ConstrainedZonotope<Scalar>;

 public:
  /// The set must outlive this.
  explicit EvidentLines(const Set& set) : set_(&set) {
    if (!has_proxy(set) || carried(set).proxy->noise == Noise::anything) return;
    has_noise_ = carried(set).proxy->noise == Noise::small_entries;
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
    const Scalar length = has_noise_ ? direction.norm() : 0;
    for (Index k = 0; const Index j : free_) {
      for (Index i = 0; i < direction.size(); ++i) {
        slope(k) += direction(i) * set_->G()(i, j);
        terms(k) += std::max(std::abs(direction(i)), length) * std::abs(set_->G()(i, j));
      }
      ++k;
    }
    for (Index r = 0; r < rows_.cols(); ++r) slope -= slope.dot(rows_.col(r)) * rows_.col(r);
    return slope.norm() > evident_share<Scalar> * terms.norm();
  }

  /// Whether factors give the point without cancelling each other. Parallel generators that
  /// rounding has parted reach any point, but only in that way.
  [[nodiscard]] bool reach(const Vector<Scalar>& point) const {
    constexpr Scalar most_cancelled = 256;
    if (!exist_) return false;
    const SetSolver<Scalar> solver = SetSolver<Scalar>::of_parameters(*set_, &point);
    if (solver.factors() == nullptr || solver.is_undecided()) return false;
    for (Index i = 0; i < point.size(); ++i) {
      Working<Scalar> terms = 0;
      for (int j = 0; j < set_->generator_count(); ++j) {
        terms += std::abs(set_->G()(i, j) * (*solver.factors())[j]);
      }
      if (!(terms <= most_cancelled * (std::abs(point(i)) + std::abs(set_->c()(i))))) return false;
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
    const Scalar size = has_noise_ ? rows_.norm() : 0;
    for (Index r = 0; r < rows_.cols(); ++r) {
      const Scalar before = std::max(rows_.col(r).norm(), size);
      for (Index l = 0; l < r; ++l) rows_.col(r) -= rows_.col(r).dot(rows_.col(l)) * rows_.col(l);
      const Scalar after = rows_.col(r).norm();
      if (!(after > evident_share<Scalar> * before)) return false;
      rows_.col(r) /= after;
    }
    return true;
  }

  const Set* set_;
  std::vector<Index> free_;
  Matrix<Scalar> rows_;     // As columns.
  bool has_noise_ = false;  // Then each entry is judged beside the largest.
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
