// Assembles the factors and the sparse constraints of a new set.
#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "zonosmooth/detail/numeric/array.hpp"
#include "zonosmooth/detail/numeric/interval_arithmetic.hpp"
#include "zonosmooth/detail/sets/carried.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"

namespace zonosmooth::detail {

/// Calls visit(row, column, value) for each stored entry.
template <class Scalar, class Visitor>
void for_each_entry(const SparseMatrix<Scalar>& matrix, const Visitor& visit) {
  for (Index column = 0; column < matrix.cols(); ++column) {
    for (typename SparseMatrix<Scalar>::InnerIterator entry(matrix, column); entry; ++entry) {
      visit(entry.row(), column, entry.value());
    }
  }
}

/// c + G xi over the factors and constraints of `set`, to within `error`.
template <class Scalar>
ConstrainedZonotope<Scalar> with_points(const ConstrainedZonotope<Scalar>& set, Matrix<Scalar> G,
                                        Vector<Scalar> c, ErrorBound<Working<Scalar>> error) {
  return SetAccess::construct<ConstrainedZonotope<Scalar>>(set, std::move(G), std::move(c),
                                                           std::move(error));
}

/// The set with other bounds on its factors.
template <class Scalar>
ConstrainedZonotope<Scalar> with_bounds(const ConstrainedZonotope<Scalar>& set,
                                        Box<Scalar> bounds) {
  ConstrainedZonotope<Scalar> result(set.G(), set.c(), set.A(), set.b(), std::move(bounds));
  carried(result).error = carried(set).error;
  carried(result).slack = carried(set).slack;
  return result;
}

/// Each add_ function returns the index of the first factor or row that it added.
template <class Scalar>
class SetBuilder {
  using Real = Working<Scalar>;

 public:
  Index add_factor(const Interval<Scalar>& bounds) {
    lower_.push_back(bounds.lower);
    upper_.push_back(bounds.upper);
    return factor_count() - 1;
  }

  /// Adds the factors of a set together with its constraints.
  Index add_factors_of(const ConstrainedZonotope<Scalar>& set) {
    const Index first = factor_count();
    append(lower_, set.factor_bounds().lower());
    append(upper_, set.factor_bounds().upper());
    if (carried(set).reach.size() > 0) {
      reach_.resize(static_cast<std::size_t>(first), infinity<Scalar>);
      append(reach_, carried(set).reach);
    }
    place(add_rows(set.b(), carried(set).slack), first, set.A());
    return first;
  }

  /// The row need hold only to within `slack`.
  Index add_row(Scalar right_side, Real slack = 0) {
    b_.push_back(right_side);
    if (slack != 0) {
      slack_.resize(b_.size());
      slack_.back() = slack;
    }
    return row_count() - 1;
  }

  Index add_rows(const Vector<Scalar>& right_side, const Vector<Real>& slack = {}) {
    const Index first = row_count();
    append(b_, right_side);
    if ((slack.array() != 0).any()) {
      slack_.resize(static_cast<std::size_t>(first));
      append(slack_, slack);
    }
    return first;
  }

  /// Writes an entry of A, or a block with its top left corner at (row, column). Each column must
  /// be written from the top down.
  void place(Index row, Index column, Scalar value) {
    if (value == 0) return;
    entries_.push_back({static_cast<int>(row), value});
    runs_.push_back({static_cast<int>(column), entries_.count()});
  }

  void place(Index row, Index column, const SparseMatrix<Scalar>& block) {
    make_room(block.nonZeros(), block.cols());
    for (Index j = 0; j < block.cols(); ++j) {
      for (typename SparseMatrix<Scalar>::InnerIterator entry(block, j); entry; ++entry) {
        if (entry.value() != 0)
          entries_.push_back({static_cast<int>(row + entry.row()), entry.value()});
      }
      runs_.push_back({static_cast<int>(column + j), entries_.count()});
    }
  }

  void place_dense(Index row, Index column, const Matrix<Scalar>& block) {
    make_room(block.size(), block.cols());
    for (Index j = 0; j < block.cols(); ++j) {
      for (Index i = 0; i < block.rows(); ++i) {
        if (block(i, j) != 0) entries_.push_back({static_cast<int>(row + i), block(i, j)});
      }
      runs_.push_back({static_cast<int>(column + j), entries_.count()});
    }
  }

  [[nodiscard]] Index factor_count() const { return static_cast<Index>(lower_.size()); }
  [[nodiscard]] Index row_count() const { return static_cast<Index>(b_.size()); }

  /// The set c + [G 0] xi: factors beyond the columns of G act through the constraints only.
  [[nodiscard]] ConstrainedZonotope<Scalar> build(Matrix<Scalar> G, Vector<Scalar> c,
                                                  ErrorBound<Real> error = {}) const {
    const Index padding = factor_count() - G.cols();
    G.conservativeResize(Eigen::NoChange, factor_count());
    G.rightCols(padding).setZero();
    ConstrainedZonotope<Scalar> set(std::move(G), std::move(c), constraints(), to_vector(b_),
                                    Box<Scalar>(to_vector(lower_), to_vector(upper_)));
    carried(set).error = std::move(error);
    if (!slack_.empty()) carried(set).slack.setZero(row_count());
    std::ranges::copy(slack_, carried(set).slack.data());
    if (!reach_.empty()) carried(set).reach.setConstant(factor_count(), infinity<Scalar>);
    std::ranges::copy(reach_, carried(set).reach.data());
    return set;
  }

 private:
  struct Placed {
    int row;
    Scalar value;
  };

  /// The entries from the end of the run before to `end` lie in one column.
  struct Run {
    int column;
    int end;
  };

  void make_room(Index entries, Index runs) {
    entries_.reserve(entries_.count() + entries + runs);
    runs_.reserve(runs_.count() + 2 * runs);
  }

  /// A counting sort by column, which keeps the order within each.
  [[nodiscard]] SparseMatrix<Scalar> constraints() const {
    SparseMatrix<Scalar> A(row_count(), factor_count());
    A.resizeNonZeros(entries_.count());
    auto* const ends = A.outerIndexPtr();
    for (int first = 0; const Run& run : runs_)
      ends[run.column] += run.end - std::exchange(first, run.end);
    std::partial_sum(ends, ends + factor_count() + 1, ends);
    for (int r = runs_.count(), e = entries_.count(); r-- > 0;) {
      int place = ends[runs_[r].column];
      for (const int first = r > 0 ? runs_[r - 1].end : 0; e > first;) {
        A.innerIndexPtr()[--place] = entries_[--e].row;
        A.valuePtr()[place] = entries_[e].value;
      }
      ends[runs_[r].column] = place;
    }
    return A;
  }

  template <class Number>
  static void append(std::vector<Number>& list, const Vector<Number>& values) {
    constexpr Index spare = 16;  // For the few factors and rows that most operations add.
    if (list.empty() && values.size() > 0)
      list.reserve(static_cast<std::size_t>(values.size() + spare));
    list.insert(list.end(), values.data(), values.data() + values.size());
  }

  static Vector<Scalar> to_vector(const std::vector<Scalar>& values) {
    return Eigen::Map<const Vector<Scalar>>(values.data(), static_cast<Index>(values.size()));
  }

  Array<Placed> entries_;
  Array<Run> runs_;
  std::vector<Scalar> b_;
  std::vector<Real> slack_;  // The rows beyond its end have none.
  std::vector<Scalar> lower_;
  std::vector<Scalar> upper_;
  std::vector<Scalar> reach_;  // Up to the last factor that has one.
};

}  // namespace zonosmooth::detail
