// The dual simplex method over a list of facets, for eight directions at once.
//
// One such program is a short chain of dependent steps, on which a processor mostly waits. So each
// direction takes one place in the vector registers, and all pivot together.
// No bound rests on it, since it only proposes bases and weights. The gap trusts `is_optimal`,
// which takes the facets to be finite.
#pragma once

#include <algorithm>
#include <type_traits>

#include "zonosmooth/detail/numeric/pack.hpp"
#include "zonosmooth/detail/polytope/facet.hpp"

namespace zonosmooth::detail::polytope {

/// Two lists read as one. The first opens with a box: facet 2 i bounds z[i], and facet 2 i + 1
/// bounds -z[i].
template <class Real>
struct FacetLists {
  const Facet<Real>* facets[2]{};
  int counts[2]{};

  [[nodiscard]] const Facet<Real>& operator[](int i) const {
    const int list = i < counts[0] ? 0 : 1;
    return facets[list][i - list * counts[0]];
  }
};

template <class Real>
class LockstepSimplex {
 public:
  explicit LockstepSimplex(int n) : n_(n) {}

  /// Program 2 i maximises along row i, and program 2 i + 1 against it, for i < count. A point may
  /// pass a facet by the tolerance. With `is_warm`, the last bases are tried first.
  [[gnu::noinline]] void solve(const FacetLists<Real>& lists, const Square<Real>& directions,
                               int count, Real tolerance, bool is_warm) {
    lists_ = lists;
    programs_ = 2 * count;
    tolerance_ = tolerance;
    Column hints[most_states];
    for (int i = 0; i < n_ && is_warm; ++i) std::copy_n(basis_[i], places, hints[i]);
    start(directions);
    for (int i = 0; i < n_ && is_warm; ++i) {
      const auto length = static_cast<Real>(lists.counts[0] + lists.counts[1]);
      for (int w = 0; w < places; ++w) entering_[w] = hints[i][w] < length ? hints[i][w] : 0;
      pivot(false);
    }
    for (int pivots = 0; pivots < most_pivots; ++pivots) {
      if (!pivot(true) && !refactor_stale()) return;
    }
    std::fill_n(excess_, places, infinity<Real>);
  }

  [[nodiscard]] bool is_optimal(int w) const { return excess_[w] <= tolerance_; }

  /// The facet that a program which is not optimal could not bring in.
  [[nodiscard]] const Facet<Real>& blocked(int w) const { return facet_at(entering_[w]); }

  [[nodiscard]] const Facet<Real>& basic(int w, int i) const { return facet_at(basis_[i][w]); }
  [[nodiscard]] Quad<Real> weights(int w) const { return entry(weights_, w); }

  /// Where the basis meets.
  [[nodiscard]] Quad<Real> point(int w) const { return entry(point_, w); }

  /// The columns of the inverse of the basis.
  [[nodiscard, gnu::noinline]] Square<Real> edges(int w) const {
    Square<Real> result;
    for (int i = 0; i < most_states; ++i) result[i] = entry(edges_[i], w);
    return result;
  }

 private:
  static constexpr int places = 2 * most_states;

  /// How many programs pivot together where there are no wide registers.
  static constexpr int narrow = std::is_same_v<Real, long double> ? 1 : 2;

  /// A solve takes about twice as many pivots as there are states. This only ends a cycle.
  static constexpr int most_pivots = 64;

  /// One number of each program. Places in the lists are numbers too, to share the registers.
  using Column = Real[places];

  static Quad<Real> entry(const Column* columns, int w) {
    return {{columns[0][w], columns[1][w], columns[2][w], columns[3][w]}};
  }
  [[nodiscard]] const Facet<Real>& facet_at(Real place) const {
    return lists_[static_cast<int>(place)];
  }

  /// At the corner of the box. Spare places repeat the first two programs.
  void start(const Square<Real>& directions) {
    for (int w = 0; w < places; ++w) {
      const Quad<Real>& row = directions[w < programs_ ? w / 2 : 0];
      for (int i = 0; i < most_states; ++i) {
        const int side = (row[i] < 0 ? 1 : 0) ^ (w & 1);
        const int place = i < n_ ? 2 * i + side : 0;
        const auto sign = static_cast<Real>(i < n_ ? 1 - 2 * side : 0);
        for (int j = 0; j < most_states; ++j) edges_[i][j][w] = i == j ? sign : 0;
        basis_[i][w] = static_cast<Real>(place);
        weights_[i][w] = std::abs(row[i]);
        point_[i][w] = sign * lists_.facets[0][place].offset;
      }
      staleness_[w] = 0;
      is_at_rest_[w] = false;
    }
  }

  /// Brings in the most violated facets, or else those of entering_. False if no program moves.
  bool pivot(bool is_searching) {
    if constexpr (narrow > 1) {
      if (has_vector_unit_) return pivot_wide(is_searching);
    }
    bool has_moved = false;
    for (int w = 0; w < programs_; w += narrow) {
      if (is_at_rest_[w]) continue;
      const bool moves = pivot_at<narrow>(w, is_searching);
      is_at_rest_[w] = is_searching && !moves;
      has_moved = has_moved || moves;
    }
    return has_moved;
  }

  ZONOSMOOTH_VECTORISED bool pivot_wide(bool is_searching) {
    return pivot_at<places>(0, is_searching);
  }

  template <int Size>
  ZONOSMOOTH_INLINE bool pivot_at(int first, bool is_searching) {
    if (is_searching) search<Size>(first);
    Column normal[most_states];
    bool is_violated = false;
    for (int w = first; w < first + Size; ++w) {
      const Facet<Real>& facet = facet_at(entering_[w]);
      for (int j = 0; j < most_states; ++j) normal[j][w] = facet.normal[j];
      if (!is_searching) excess_[w] = dot(facet.normal, point(w)) - facet.offset;
      is_violated |= excess_[w] > tolerance_;
    }
    return is_violated && exchange<Size>(first, normal);
  }

  template <int Size>
  ZONOSMOOTH_INLINE void search(int first) {
    using Value = Pack<Real, Size>;
    const Value x = Value::load(point_[0] + first);
    const Value y = Value::load(point_[1] + first);
    const Value z = Value::load(point_[2] + first);
    const Value t = Value::load(point_[3] + first);
    Value worst = Real{0};
    Value found = Real{0};
    Value place = Real{0};
    for (int list = 0; list < 2; ++list) {
      for (int i = 0; i < lists_.counts[list]; ++i) {
        const Facet<Real>& facet = lists_.facets[list][i];
        const Quad<Real>& a = facet.normal;
        const Value excess = x * a[0] - facet.offset + y * a[1] + z * a[2] + t * a[3];
        found = if_less(worst, excess, place, found);
        worst = larger(excess, worst);  // In this order it is one instruction.
        place += Real{1};
      }
    }
    worst.store(excess_ + first);
    found.store(entering_ + first);
  }

  /// The ratio test and the update. A program stays as it is if no facet needs to or can leave.
  template <int Size>
  ZONOSMOOTH_INLINE bool exchange(int first, const Column* normal) {
    using Value = Pack<Real, Size>;
    const int n = n_;
    const Value zero = Real{0};
    const Value excess = Value::load(excess_ + first);
    Value rates[most_states];
    Value rate_sum = zero;
    Value weight_sum = zero;
    for (int i = 0; i < n; ++i) {
      Value rate = zero;
      for (int j = 0; j < n; ++j) {
        rate += Value::load(edges_[i][j] + first) * Value::load(normal[j] + first);
      }
      rates[i] = if_less(Value(tolerance_), excess, rate, zero);
      rate_sum += absolute(rates[i]);
      weight_sum += Value::load(weights_[i] + first);
    }
    Value least = infinity<Real>;
    Value pivot = infinity<Real>;
    Value leaving = Real{-1};
    Value step = zero;
    Value edge[most_states] = {zero, zero, zero, zero};
    for (int i = 0; i < n; ++i) {
      // Of weights that are as good as zero, the one with the largest rate leaves.
      const Value weight = Value::load(weights_[i] + first);
      const Value ratio = if_less(1024 * epsilon<Real> * rate_sum, rates[i],
                                  (weight + 64 * epsilon<Real> * weight_sum) / rates[i], least);
      pivot = if_less(ratio, least, rates[i], pivot);
      leaving = if_less(ratio, least, Value(static_cast<Real>(i)), leaving);
      step = if_less(ratio, least, weight, step);
      for (int j = 0; j < n; ++j) {
        edge[j] = if_less(ratio, least, Value::load(edges_[i][j] + first), edge[j]);
      }
      least = smaller(least, ratio);
    }
    const Value scale = Real{1} / pivot;
    step = scale * step;
    for (int j = 0; j < n; ++j) {
      edge[j] = scale * edge[j];
      (Value::load(point_[j] + first) - excess * edge[j]).store(point_[j] + first);
    }
    for (int i = 0; i < n; ++i) {
      const Value stays = absolute(leaving - static_cast<Real>(i));
      const Value weight = larger(zero, Value::load(weights_[i] + first) - step * rates[i]);
      if_less(zero, stays, weight, step).store(weights_[i] + first);
      if_less(zero, stays, Value::load(basis_[i] + first), Value::load(entering_ + first))
          .store(basis_[i] + first);
      for (int j = 0; j < n; ++j) {
        if_less(zero, stays, Value::load(edges_[i][j] + first) - rates[i] * edge[j], edge[j])
            .store(edges_[i][j] + first);
      }
    }
    larger(Value::load(staleness_ + first), rate_sum * scale).store(staleness_ + first);
    Real last = -1;
    for (int w = 0; w < Size; ++w) last = std::max(last, leaving[w]);
    return last >= 0;
  }

  /// Inverts afresh the bases that have lost digits to a small pivot. False if there is none.
  [[gnu::noinline]] bool refactor_stale() {
    bool is_any_stale = false;
    for (int w = 0; w < programs_; ++w) {
      if (!(staleness_[w] > 256)) continue;
      Square<Real> normals;
      Quad<Real> offsets;
      for (int i = 0; i < n_; ++i) {
        normals[i] = basic(w, i).normal;
        offsets[i] = basic(w, i).offset;
      }
      const Square<Real> inverse = near_inverse(normals, n_, epsilon<Real>);
      const Quad<Real> residual = offsets - normals * point(w);
      const Real share = one_norm(residual) > tolerance_ / 4 ? 1 : 0;
      for (int j = 0; j < n_; ++j) {
        point_[j][w] += share * dot(inverse[j], residual);
        for (int i = 0; i < n_; ++i) edges_[i][j][w] = inverse[j][i];
      }
      staleness_[w] = 0;
      is_at_rest_[w - w % narrow] = false;
      is_any_stale = true;
    }
    return is_any_stale;
  }

  alignas(32) Column edges_[most_states][most_states]{};
  Column weights_[most_states]{};
  Column point_[most_states]{};
  Column basis_[most_states]{};
  Column entering_{};
  Column excess_{};     ///< By how much the point passes that facet.
  Column staleness_{};  ///< The largest ratio of a column to its pivot since the last inversion.
  bool is_at_rest_[places]{};  ///< Of a narrow group: whether its last search moved nothing.
  FacetLists<Real> lists_;
  Real tolerance_ = 0;
  int n_;
  int programs_ = 0;
  bool has_vector_unit_ = has_vector_unit();
};

}  // namespace zonosmooth::detail::polytope
