// Encloses an unbounded set that was mapped and then cut, with no constraints beyond its own.
//
// Assume |xi_j| <= rho_j for the vast factors of the set that the chain starts from. Done again
// with that, the operations give radii, which hold for those xi. Rounding errors are affine in xi,
// so a true point whose largest |xi_j| / rho_j is s > 1 needs at most s times the radii. Then the
// factors xi / s meet the constraints within the radii, once each strip is stretched to zero. But
// one of them equals its rho_j in magnitude. So the assumption holds if the stretched strips keep
// every |xi_j| below rho_j.
#pragma once

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "zonosmooth/detail/numeric/function_ref.hpp"
#include "zonosmooth/detail/sets/factor_reach.hpp"
#include "zonosmooth/detail/sets/rough_reach.hpp"

namespace zonosmooth::detail {

template <class Scalar>
bool has_same_parameters(const ConstrainedZonotope<Scalar>& x,
                         const ConstrainedZonotope<Scalar>& z) {
  const auto same = [](const auto* a, const auto* b, Index n) { return std::equal(a, a + n, b); };
  const Index factors = x.generator_count();
  const Index entries = x.A().nonZeros();
  return factors == z.generator_count() && x.constraint_count() == z.constraint_count() &&
         entries == z.A().nonZeros() && same(x.G().data(), z.G().data(), x.G().size()) &&
         same(x.c().data(), z.c().data(), x.dimension()) &&
         same(x.b().data(), z.b().data(), x.constraint_count()) &&
         same(x.A().outerIndexPtr(), z.A().outerIndexPtr(), factors) &&
         same(x.A().innerIndexPtr(), z.A().innerIndexPtr(), entries) &&
         same(x.A().valuePtr(), z.A().valuePtr(), entries) &&
         same(x.factor_bounds().lower().data(), z.factor_bounds().lower().data(), factors) &&
         same(x.factor_bounds().upper().data(), z.factor_bounds().upper().data(), factors);
}

/// `set` with radii that hold its true set, or with a point only its true factors for that point.
/// replay(x) makes `set` in so many `steps` from `start`, whose factors begin at `offset` in it. It
/// must give up rather than map a vast generator, as whatever bounded that could lean on the
/// assumption.
template <class Scalar>
std::optional<ConstrainedZonotope<Scalar>> with_assumed_reach(
    const ConstrainedZonotope<Scalar>& set, ConstrainedZonotope<Scalar> start, Index offset,
    Index steps, const Vector<Scalar>* point,
    FunctionRef<bool(ConstrainedZonotope<Scalar>&)> replay) {
  using Real = Working<Scalar>;
  // The radii may add this share to the reach, and so about as much to a bound: 1e-10 in double,
  // and more after many steps, as they do for a bounded set.
  constexpr Real share = Real{1} / (1LL << (5 * std::numeric_limits<Scalar>::digits / 8));
  const Index stretches = 1 + steps / 64;
  const Real most_added = share * static_cast<Real>(stretches);
  const std::vector<Index> vast = vast_generators(start);
  const Index count = start.generator_count();
  if (vast.empty() || offset + count > set.generator_count()) return std::nullopt;
  std::vector<Index> unknown = vast;
  for (Index& j : unknown) j += offset;
  const ReachOver<Scalar> over{.point = point, .shrinks = true};
  const std::optional<Vector<Real>> guess = rough_reach(set, unknown, over);
  if (!guess) return std::nullopt;

  enter_reach<Scalar, Real>(carried(start).reach, count, vast, *guess * (1 + most_added));
  const Vector<Scalar> assumed = carried(start).reach;
  if (!replay(start) || !has_same_parameters(start, set)) return std::nullopt;
  // An operation that moved the factors, as a convex hull does, has dropped their reach.
  const Vector<Scalar>& reach = carried(start).reach;
  if (reach.size() == 0 || reach.segment(offset, count) != assumed) return std::nullopt;
  const std::optional<Vector<Real>> proved = rough_reach(start, unknown, over);
  if (!proved) return std::nullopt;
  for (Index k = 0; const Index j : unknown) {
    if (!((*proved)(k++) < reach(j))) return std::nullopt;
  }
  return start;
}

}  // namespace zonosmooth::detail
