// Operations that would round the generator of an unbounded factor.
//
// The result keeps its rounded parameters for those who read them, and queries go to a *proxy*. The
// operation only notes how to compute that, as do all that follow it, and the first query does so.
//
// If the constraints bound the factor, as in a polytope (factor_reach.hpp) or after later cuts
// (assumed_reach.hpp), the proxy is the set with a radius. Otherwise no radius holds a line whose
// slope is rounded, and the proxy never forms that product: new factors z = G_u xi_u take the place
// of the unbounded xi_u, and M times their generators is M.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <memory>
#include <optional>
#include <stdexcept>
#include <type_traits>
#include <utility>
#include <vector>

#include "zonosmooth/core/matrix.hpp"
#include "zonosmooth/detail/sets/assumed_reach.hpp"
#include "zonosmooth/detail/sets/carried.hpp"
#include "zonosmooth/detail/sets/deferred_set.hpp"
#include "zonosmooth/detail/sets/evident_lines.hpp"
#include "zonosmooth/detail/sets/factor_reach.hpp"
#include "zonosmooth/detail/sets/generator_noise.hpp"
#include "zonosmooth/detail/sets/rounded_image.hpp"
#include "zonosmooth/detail/sets/selection.hpp"
#include "zonosmooth/detail/sets/set_builder.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"

namespace zonosmooth::detail {

/// From now on `proxy` answers for `set`.
template <class Scalar>
void adopt(ConstrainedZonotope<Scalar>& set, std::shared_ptr<Proxy<Scalar>> proxy) {
  Carried<Scalar>& own = carried(set);
  own.error = {};
  own.slack = {};
  own.reach = {};
  own.proxy = std::move(proxy);
}

/// From now on the enclosing set of `other` answers for `set`.
template <class Scalar>
void give_proxy(ConstrainedZonotope<Scalar>& set, const ConstrainedZonotope<Scalar>& other) {
  using Set = ConstrainedZonotope<Scalar>;
  auto same = [](const Set& x, const Set&) { return x; };
  adopt<Scalar>(set,
                std::make_shared<DeferredResult<Scalar, decltype(same)>>(std::move(same), other));
  carried(set).shared_reach = nullptr;
}

/// What an operation that waits tells of itself.
template <class Scalar>
struct Note {
  Vector<Scalar> noise;  ///< Of its result.
  Index weight = 0;      ///< It counts as so many more operations.
  bool maps = false;     ///< Whether it can add constraints to the proxy.
};

/// From now on recipe(enclosing(operands)...) answers for `set`.
template <class Scalar, class Recipe, class... Sets>
void defer_proxy(ConstrainedZonotope<Scalar>& set, Recipe recipe, Note<Scalar> note,
                 const Sets&... operands) {
  constexpr int most_waiting = 4096;  // So that a loop which asks nothing has bounded memory.
  using Set = ConstrainedZonotope<Scalar>;
  auto total = [later = std::move(recipe), n = set.dimension()](const Set& x, const Set& z) {
    try {
      return later(x, z);
    } catch (const std::invalid_argument&) {  // The proxy overflows, although `set` does not.
      return Set::unbounded(n);
    }
  };
  auto proxy =
      std::make_shared<DeferredResult<Scalar, decltype(total)>>(std::move(total), operands...);
  proxy->weigh(note.weight);
  proxy->noise = std::move(note.noise);
  DeferredSet<Scalar>& waiting = *proxy;
  adopt<Scalar>(set, std::move(proxy));
  // If maps take part, one of them meets the limit first.
  if (waiting.depth() <= most_waiting + (note.maps ? 0 : 64)) return;
  if (note.maps && EvidentLines<Scalar>(set).exist()) {
    waiting.forget_depth();  // The proxy would grow as fast as the notes do.
  } else if (has_same_parameters(set, waiting.set(set))) {
    set = Set(waiting.set());
  } else {
    give_proxy(set, waiting.set());
  }
}

/// operate(set), and later the same of its proxy. `operate` reads no proxy, and must own what it
/// captures. It keeps the generators up to their sign, or only their rows `coordinates`.
template <class Scalar, class Operate>
ConstrainedZonotope<Scalar> with_proxies(Operate operate, const ConstrainedZonotope<Scalar>& set,
                                         const std::vector<Index>* coordinates = nullptr) {
  using Set = ConstrainedZonotope<Scalar>;
  Set result = operate(set);
  if (!has_proxy(set)) return result;
  Note<Scalar> note{noise_of(set)};
  if (coordinates != nullptr && note.noise.size() > 0)
    note.noise = select_rows(note.noise, *coordinates);
  auto recipe = [later = std::move(operate)](const Set& x, const Set&) { return later(x); };
  defer_proxy(result, std::move(recipe), std::move(note), set);
  return result;
}

/// Whether a vast factor has a generator, other than in a polytope that shares its reach.
template <class Scalar>
bool has_unknown_reach(const ConstrainedZonotope<Scalar>& set) {
  return !carried(set).shared_reach && !vast_generators(set).empty();
}

/// The same for two sets. The result would not share the reach of a polytope, so it takes it along,
/// although later cuts may leave a far smaller one. A float has no digits to spare for that, and
/// beside other vast factors nothing is gained.
template <class Scalar, class Operate>
ConstrainedZonotope<Scalar> with_proxies(Operate operate, const ConstrainedZonotope<Scalar>& first,
                                         const ConstrainedZonotope<Scalar>& second) {
  using Set = ConstrainedZonotope<Scalar>;
  Set result = operate(first, second);
  if (!has_proxy(first) && !has_proxy(second)) return result;
  const auto recipe = [operate](const Set& x, const Set& z) {
    const bool is_shared = carried(x).shared_reach || carried(z).shared_reach;
    if (!is_shared || std::is_same_v<Scalar, float> || has_unknown_reach(x) ||
        has_unknown_reach(z)) {
      return operate(x, z);
    }
    const std::optional<Set> bounded_x = with_shared_reach(x);
    const std::optional<Set> bounded_z = with_shared_reach(z);
    return operate(bounded_x ? *bounded_x : x, bounded_z ? *bounded_z : z);
  };
  defer_proxy(result, recipe, {joined_noise(first, second, result.dimension())}, first, second);
  return result;
}

/// with_proxies at once, for an operation that solves linear programs anyway.
template <class Scalar, class Operate>
auto with_proxies_now(const Operate& operate, const ConstrainedZonotope<Scalar>& set) {
  auto enclosure = operate(enclosing(set));
  if (!has_proxy(set) || has_same_parameters(set, enclosing(set))) return enclosure;
  auto result = operate(set);
  give_proxy(result, enclosure);
  return result;
}

/// The same set, in which the generator of each vast factor is zero or an axis.
template <class Scalar>
ConstrainedZonotope<Scalar> isolate_vast_factors(const ConstrainedZonotope<Scalar>& set) {
  const Index n = set.dimension();
  const std::vector<Index> vast =
      indices_where(set.generator_count(), [&](Index j) { return is_vast(set, j); });
  SetBuilder<Scalar> isolated;
  isolated.add_factors_of(set);
  Matrix<Scalar> G = Matrix<Scalar>::Zero(n, set.generator_count() + n);
  G.leftCols(set.generator_count()) = set.G();
  for (Index i = 0; i < n; ++i) {
    if (std::ranges::all_of(vast, [&](Index j) { return G(i, j) == 0; })) continue;
    const Index row = isolated.add_row(0);
    for (const Index j : vast) isolated.place(row, j, std::exchange(G(i, j), Scalar{0}));
    const Index z = isolated.add_factor({});
    isolated.place(row, z, Scalar{-1});
    G(i, z) = 1;
  }
  G.conservativeResize(n, isolated.factor_count());
  return isolated.build(G, set.c(), carried(set).error);
}

/// The same set, with its vast factors bounded or else isolated. It stands for a set with
/// `own_rows` constraints. Each map would add more for ever, unless later cuts bound the new
/// factors. That is asked each time the added constraints have doubled.
template <class Scalar>
ConstrainedZonotope<Scalar> ready_to_map(const ConstrainedZonotope<Scalar>& set, Index own_rows) {
  constexpr Index cheap_nonzeros = 256;  // Most later attempts fail, so they must be cheap.
  const auto doublings = [&](Index rows) {
    return std::bit_width(
        static_cast<std::size_t>(std::max(rows - own_rows, Index{0}) / set.dimension()));
  };
  const Index rows = set.constraint_count();
  // Without constraints of its own, the set is as unbounded as ever.
  if (own_rows > 0 && (rows < own_rows || doublings(rows + set.dimension()) > doublings(rows))) {
    std::optional<ConstrainedZonotope<Scalar>> bounded = with_shared_reach(set);
    if (!bounded) bounded = set;
    const Index most_nonzeros = rows <= own_rows ? most_reach_nonzeros : cheap_nonzeros;
    if (find_reach(*bounded, most_nonzeros)) return std::move(*bounded);
  }
  return isolate_vast_factors(set);
}

/// For an operation that forms `product` = M G, and may constrain it by another set.
template <class Scalar, class... Sets>
Note<Scalar> note_of_image(const MatrixRef<Scalar>& M, const ConstrainedZonotope<Scalar>& set,
                           const Matrix<Scalar>& product, ImageUse use, const Sets&... other) {
  const Index weight = M.size() / 512;  // Large matrices may fill 16 MiB in double.
  // Maps that wait are done twice. Once a polytope's reach is known they need not, so only 16 do.
  if (carried(set).shared_reach) return {{}, weight + 255, true};
  Note<Scalar> note{mapped_noise(M, set), weight, true};
  if (use == ImageUse::points) return note;
  const bool is_evident = (has_evident_rows(product, set.factor_bounds(), note.noise) && ... &&
                           has_evident_rows(other.G(), other.factor_bounds(), noise_of(other)));
  note.noise = is_evident ? noise_of(set) : Vector<Scalar>();
  return note;
}

/// The proxy's own finish(x, its image under M, z...), for a set with `own_rows` constraints.
template <class Scalar, class Finish, class... Sets>
ConstrainedZonotope<Scalar> map_proxy(const Matrix<Scalar>& M, const ConstrainedZonotope<Scalar>& x,
                                      Index own_rows, ImageUse use, const Finish& finish,
                                      const Sets&... z) {
  RoundedImage<Scalar> image = rounded_image<Scalar>(M, x, use);
  if (!image.rounds_vast_factor) return finish(x, image, z...);
  const ConstrainedZonotope<Scalar> ready = ready_to_map(x, own_rows);
  image = rounded_image<Scalar>(M, ready, use);
  return finish(ready, image, z...);
}

/// finish(set, its image under M, the other operand if any), with a proxy if one is needed.
/// `finish` reads no proxy, and must own what it captures.
template <class Scalar, class Finish, class... Sets>
ConstrainedZonotope<Scalar> through_image(const MatrixRef<Scalar>& M,
                                          const ConstrainedZonotope<Scalar>& set, ImageUse use,
                                          Finish finish, const Sets&... other) {
  using Set = ConstrainedZonotope<Scalar>;
  RoundedImage<Scalar> image = rounded_image(M, set, use);
  const bool defers = image.rounds_vast_factor || (has_proxy(set) || ... || has_proxy(other));
  Note<Scalar> note = defers ? note_of_image(M, set, image.G, use, other...) : Note<Scalar>{};
  Set result = finish(set, image, other...);
  if (!defers) return result;

  Matrix<Scalar> kept(M.rows(), M.cols());
  for (Index j = 0; j < M.cols(); ++j)
    std::copy_n(M.data() + j * M.outerStride(), M.rows(), kept.data() + j * M.rows());
  auto recipe = [map = std::move(kept), use, later = std::move(finish),
                 own_rows = set.constraint_count()](const Set& x, [[maybe_unused]] const Set& z) {
    return map_proxy(map, x, own_rows, use, later, static_cast<const Sets&>(z)...);
  };
  defer_proxy(result, std::move(recipe), std::move(note), set, other...);
  return result;
}

}  // namespace zonosmooth::detail
