// Bounds on factors that have none of their own, such as the coordinates of a polytope.
#pragma once

#include <algorithm>
#include <mutex>
#include <numeric>
#include <optional>
#include <vector>

#include "zonosmooth/detail/sets/factor_ranges.hpp"
#include "zonosmooth/detail/sets/rough_reach.hpp"
#include "zonosmooth/detail/sets/rounded_image.hpp"
#include "zonosmooth/detail/sets/selection.hpp"
#include "zonosmooth/detail/sets/set_builder.hpp"

namespace zonosmooth::detail {

/// The most entries of constraints to solve for a reach: 1,000 facets in 20 dimensions.
inline constexpr Index most_reach_nonzeros = 20'000;

/// Enters a rough reach of the `unknown` factors in `reach`, and returns whether there is one.
template <class Scalar>
bool find_rough_reach(const ConstrainedZonotope<Scalar>& set, const std::vector<Index>& unknown,
                      Vector<Scalar>& reach) {
  const auto found = rough_reach(set, unknown);
  if (found) enter_reach(reach, set.generator_count(), unknown, *found);
  return found.has_value();
}

/// If the set is a polytope or an image of one, a copy that knows its reach.
template <class Scalar>
std::optional<ConstrainedZonotope<Scalar>> with_shared_reach(
    const ConstrainedZonotope<Scalar>& set) {
  SharedReach<Scalar>* const shared = carried(set).shared_reach.get();
  if (shared == nullptr || set.A().nonZeros() > most_reach_nonzeros) return std::nullopt;
  const std::lock_guard lock(shared->mutex);
  const std::vector<Index> coordinates = indices_where(shared->count, [](Index) { return true; });
  if (shared->reach.size() == 0 && !find_rough_reach(set, coordinates, shared->reach)) {
    const auto ranges = narrow_factors(set, set.factor_bounds(), coordinates);
    shared->reach = constant_vector(set.generator_count(), infinity<Scalar>);
    for (Index j = 0; ranges && j < shared->count; ++j) shared->reach(j) = magnitude((*ranges)[j]);
  }
  std::optional<ConstrainedZonotope<Scalar>> bounded = set;
  carried(*bounded).reach = shared->reach;
  carried(*bounded).shared_reach = nullptr;
  return bounded;
}

/// The vast factors whose generator is not zero.
template <class Scalar>
std::vector<Index> vast_generators(const ConstrainedZonotope<Scalar>& set) {
  return indices_where(set.generator_count(),
                       [&](Index j) { return is_vast(set, j) && !set.G().col(j).isZero(0); });
}

/// For each constraint, whether a path of shared factors leads from it to one of `factors`.
template <class Scalar>
Array<char> linked_rows(const SparseMatrix<Scalar>& A, const std::vector<Index>& factors) {
  Array<int> parent;  // A union-find forest over the rows.
  parent.resize_to(A.rows());
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](int row) {
    while (parent[row] != row) row = parent[row] = parent[parent[row]];
    return row;
  };
  const auto* const starts = A.outerIndexPtr();
  for (Index j = 0; j < A.cols(); ++j) {
    for (auto e = starts[j] + 1; e < starts[j + 1]; ++e) {
      const int joined = root(A.innerIndexPtr()[e - 1]);
      parent[root(A.innerIndexPtr()[e])] = joined;
    }
  }
  Array<char> is_linked;
  is_linked.fill(A.rows());
  for (const Index j : factors) {
    if (starts[j] < starts[j + 1]) is_linked[root(A.innerIndexPtr()[starts[j]])] = 1;
  }
  for (int i = 0; i < parent.count(); ++i) is_linked[i] = is_linked[root(i)];
  return is_linked;
}

/// Bounds the vast factors that have a generator, if need be by linear programs over the
/// constraints that bear on them, if those have at most `most_nonzeros` entries. Returns whether
/// none is left vast.
template <class Scalar>
bool find_reach(ConstrainedZonotope<Scalar>& set, Index most_nonzeros) {
  const SparseMatrix<Scalar>& A = set.A();
  const std::vector<Index> vast = vast_generators(set);
  if (vast.empty()) return true;
  if (std::ranges::any_of(vast, [&](Index j) { return A.col(j).nonZeros() == 0; })) return false;

  const Array<char> is_linked = linked_rows(A, vast);
  const std::vector<Index> unknown = indices_where(A.cols(), [&](Index j) {
    const typename SparseMatrix<Scalar>::InnerIterator entry(A, j);
    return entry && is_linked[entry.index()] != 0 && is_vast(set, j) &&
           (A.col(j).nonZeros() > 1 || std::ranges::binary_search(vast, j));
  });
  // Strips miss what a constraint says that bears on the vast factors only by way of others.
  Array<char> is_missed = is_linked;
  for (const Index j : unknown) {
    for (typename SparseMatrix<Scalar>::InnerIterator entry(A, j); entry; ++entry)
      is_missed[entry.index()] = 0;
  }
  const bool needs_programs = std::ranges::count(is_missed, 1) > 0 && A.nonZeros() <= most_nonzeros;
  if (!needs_programs && find_rough_reach(set, unknown, carried(set).reach)) return true;

  SetBuilder<Scalar> part;
  Array<Index> new_row;
  for (int i = 0; i < is_linked.count(); ++i) {
    const auto slack = entry_or_zero(carried(set).slack, i);
    new_row.push_back(is_linked[i] != 0 ? part.add_row(set.b()(i), slack) : -1);
  }
  std::vector<Index> asked;
  Index free_factors = 0;
  for (Index j = 0; j < A.cols(); ++j) {
    typename SparseMatrix<Scalar>::InnerIterator entry(A, j);
    if (!entry || is_linked[entry.index()] == 0) continue;
    most_nonzeros -= A.col(j).nonZeros();
    if (most_nonzeros < 0) return false;
    if (set.factor_bounds()[j] == Interval<Scalar>{}) ++free_factors;
    const Index column = part.add_factor(set.factor_bounds()[j]);
    for (; entry; ++entry) part.place(new_row[entry.index()], column, entry.value());
    if (std::ranges::binary_search(vast, j)) asked.push_back(column);
  }
  if (free_factors > part.row_count()) return false;  // They can move along a line.
  const ConstrainedZonotope<Scalar> probe = part.build({}, {});
  const auto ranges = narrow_factors(probe, probe.factor_bounds(), asked);
  if (!ranges) return false;

  Vector<Scalar>& reach = carried(set).reach;
  if (reach.size() == 0) reach.setConstant(set.generator_count(), infinity<Scalar>);
  for (std::size_t k = 0; k < vast.size(); ++k) reach(vast[k]) = magnitude((*ranges)[asked[k]]);
  return std::ranges::none_of(vast, [&](Index j) { return is_vast(set, j); });
}

}  // namespace zonosmooth::detail
