// Proved bounds on d . z over a list of facets. Every basis of the dual simplex method is dual
// feasible, so wherever that stops, its multipliers prove a bound.
#pragma once

#include <algorithm>
#include <cmath>

#include "zonosmooth/detail/lp/tolerances.hpp"
#include "zonosmooth/detail/numeric/array.hpp"
#include "zonosmooth/detail/polytope/lockstep_simplex.hpp"

namespace zonosmooth::detail::polytope {

/// What the box that opens a list proves along a direction.
template <class Real>
Facet<Real> bound_by_box(const Array<Facet<Real>>& facets, const Quad<Real>& direction, int n,
                         Real radius) {
  Combination<Real> sum(radius);
  for (int i = 0; i < n; ++i) {
    sum.add(std::abs(direction[i]), facets[2 * i + (direction[i] < 0 ? 1 : 0)]);
  }
  return sum.along(direction);
}

template <class Real>
class FacetLp {
 public:
  explicit FacetLp(int n) : n_(n), simplex_(n) {}

  /// Takes the facets of both lists, which must outlive their use here. The first opens with a box.
  void assign(const Array<Facet<Real>>& first, const Array<Facet<Real>>* second, Real radius) {
    first_ = &first;
    second_ = second;
    radius_ = radius;
    is_empty_ = false;
  }

  /// Proves bounds along and against each of the first `count` rows, as walls 2 i and 2 i + 1. With
  /// `is_warm`, the facets that held them last time are tried first. Unless a basis is optimal, the
  /// rounding of its bound is unknown.
  [[gnu::noinline]] void enclose(const Square<Real>& directions, int count, Facet<Real>* walls,
                                 bool is_warm = false) {
    FacetLists<Real> lists{{first_->data()}, {first_->count()}};
    if (second_ != nullptr) {
      lists.facets[1] = second_->data();
      lists.counts[1] = second_->count();
    }
    simplex_.solve(lists, directions, count, Tolerances<Real>::optimality * radius_, is_warm);
    for (int w = 0; w < 2 * count; ++w) {
      const Quad<Real> direction = static_cast<Real>(1 - 2 * (w % 2)) * directions[w / 2];
      walls[w] = combine(w, direction, simplex_.weights(w)).along(direction);
      if (simplex_.is_optimal(w)) continue;
      walls[w].rounding = Facet<Real>::unknown * one_norm(direction);
      try_farkas(w);
    }
  }

  /// Where a wall of the last call touches the set.
  [[nodiscard]] Quad<Real> point(int w) const { return simplex_.point(w); }

  /// Whether the facets have been proved to contradict each other.
  [[nodiscard]] bool is_empty() const { return is_empty_; }

 private:
  /// The basis of program w with these weights, or with better ones if they miss the direction.
  [[nodiscard, gnu::noinline]] Combination<Real> combine(int w, const Quad<Real>& direction,
                                                         Quad<Real> weights) const {
    Combination<Real> best(radius_);
    Real least = infinity<Real>;
    for (int round = 0; round < 3 && least > 4 * epsilon<Real> * one_norm(direction); ++round) {
      if (round > 0) weights += simplex_.edges(w) * (direction - best.normal());
      Combination<Real> sum(radius_);
      for (int i = 0; i < n_; ++i) {
        weights[i] = std::max(Real{0}, weights[i]);
        sum.add(weights[i], simplex_.basic(w, i));
      }
      const Real miss = one_norm(direction - sum.normal());
      if (!(miss < least)) break;
      least = miss;
      best = sum;
    }
    return best;
  }

  [[gnu::cold]] void try_farkas(int w) {
    const Facet<Real>& blocked = simplex_.blocked(w);
    const Quad<Real> against = Real{-1} * blocked.normal;
    Combination<Real> sum = combine(w, against, simplex_.edges(w) * against);
    sum.add(1, blocked);
    is_empty_ = is_empty_ || sum.along({}).offset < 0;
  }

  int n_;
  const Array<Facet<Real>>* first_ = nullptr;
  const Array<Facet<Real>>* second_ = nullptr;
  Real radius_ = 1;
  LockstepSimplex<Real> simplex_;
  bool is_empty_ = false;
};

}  // namespace zonosmooth::detail::polytope
