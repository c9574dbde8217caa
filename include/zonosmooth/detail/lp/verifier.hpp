// The verifier: from any multipliers to a bound that is proved. Solvers only propose.
//
// certificate.hpp gives  objective . x <= bound + sum of weight |x[j]|  over the variables that
// have no bound of their own. This file bounds that sum.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "zonosmooth/detail/lp/certificate.hpp"
#include "zonosmooth/detail/numeric/function_ref.hpp"

namespace zonosmooth::detail {

/// Solves |x| <= F(|x|) for `radius`, where F is monotone and F(s r) <= s F(r) for s >= 1, and
/// apply(radius, image) sets image >= F(radius). If F(r) < r in every finite entry, then |x| <= r:
/// otherwise the largest ratio s = |x_j| / r_j > 1 would give |x_j| <= s F(r)_j < s r_j.
/// Entries for which no such r is found become infinite.
template <class Real>
void solve_radii(Array<Real>& radius, FunctionRef<void(const Array<Real>&, Array<Real>&)> apply) {
  constexpr int patience = 24;  // Rounds. Where F contracts at all, two or three are usual.
  Array<Real> image = radius;
  for (int round = 0;; ++round) {
    apply(radius, image);
    bool holds = true;
    for (int j = 0; j < radius.count(); ++j) {
      holds = holds && (image[j] < radius[j] || std::isinf(radius[j]));
    }
    if (holds) return;
    for (int j = 0; j < radius.count(); ++j) {
      if (image[j] < radius[j]) continue;
      radius[j] = round < patience ? next_up(image[j] * Real{1.25}) : infinity<Real>;
    }
    if (round > 2 * patience) radius.fill(radius.count(), infinity<Real>);
  }
}

/// In place of a radius: the caller will bound this variable later.
template <class Real>
inline constexpr Real deferred = -1;

/// Stands for  bound + weight R,  where R is the largest |x[j]| / scale[j] of a deferred variable.
template <class Real>
struct Proof {
  Real bound = infinity<Real>;
  Real weight = 0;
};

template <class Real>
class Verifier : public Certifier<Real> {
 public:
  /// For variable j: a proved bound on |x[j]|, or `deferred`, or infinity if nothing is known.
  using Radii = FunctionRef<Real(int)>;

  /// Where to get multipliers for the variables of which nothing is known.
  struct Help {
    Simplex<Real>* simplex = nullptr;  ///< Its objective is lost, and its basis if it may pivot.
    bool may_pivot = true;
    int most_variables = std::numeric_limits<int>::max();
    Array<Real>* learnt = nullptr;  ///< Receives their radii. Nothing may be deferred then.
  };

  /// At least the certificate's objective, at every point of the program.
  Proof<Real> close(const Program<Real>& program, const Certificate<Real>& certificate, Radii radii,
                    const Help& help = {}) {
    Inequality main{-1, {certificate.bound}};
    add_terms(main, program, certificate.open, radii);
    if (main.unknown.empty()) return main.known;
    if (help.simplex == nullptr) return {};
    return eliminate(main, program, Certificate<Real>(certificate), radii, help);
  }

  /// The same as a number, for callers that defer nothing.
  Real close_fully(const Program<Real>& program, const Certificate<Real>& certificate, Radii radii,
                   const Help& help = {}) {
    const Proof<Real> proof = close(program, certificate, radii, help);
    return proof.weight == 0 ? proof.bound : infinity<Real>;
  }

 private:
  /// |x[column]|, or the objective, is at most  known + sum over `unknown` of weight |x[j]|.
  struct Inequality {
    int column = 0;
    Proof<Real> known{0};
    SparseVector<Real> unknown{};
  };

  static void add_terms(Inequality& sum, const Program<Real>& program, Entries<Real> terms,
                        Radii radii) {
    PlainSum<Real> bound;
    PlainSum<Real> weight;
    for (const Entry<Real>& term : terms) {
      const Real radius = radii(term.index);
      if (radius == deferred<Real>) {
        weight.add_product(term.value, program.scale[term.index]);
      } else if (radius < infinity<Real>) {
        bound.add_product(term.value, radius);
      } else {
        sum.unknown.push_back(term);
      }
    }
    sum.known = {add_up(sum.known.bound, bound.upper()), add_up(sum.known.weight, weight.upper())};
  }

  /// Gives each unknown variable an inequality of its own, which may bring in more of them:
  ///
  ///   |x| <= bound + weight R + M |x|,   with M >= 0.
  ///
  /// If a > bound + M a and b > weight + M b, then a + b R passes the test of solve_radii.
  [[gnu::cold]] Proof<Real> eliminate(const Inequality& main, const Program<Real>& program,
                                      const Certificate<Real>& certificate, Radii radii,
                                      const Help& help) {
    Array<Inequality> system;
    Array<int> position;
    position.fill(program.column_count(), -1);
    const auto require = [&](const Inequality& user) {
      for (const auto& term : user.unknown) {
        if (position[term.index] >= 0) continue;
        position[term.index] = system.count();
        system.push_back({term.index});
      }
    };
    require(main);
    Array<Real> cost;  // The least |reduced cost| of each variable with one finite end.
    cost.fill(program.column_count());
    for (const auto& [j, least] : certificate.one_sided) cost[j] = least;
    bool holds_everywhere = true;
    for (int e = 0; e < system.count(); ++e) {
      if (system.count() > help.most_variables) return {};
      const int j = system[e].column;
      holds_everywhere = holds_everywhere && !(cost[j] > 0);
      Inequality found = cost[j] > 0 ? enclose_above_bound(j, cost[j], program, certificate, radii)
                                     : enclose(j, program, cost, radii, help);
      if (std::isinf(found.known.bound)) return {};
      require(found);
      system[e] = std::move(found);
    }
    Array<Real> radius;
    const auto solve = [&](Real Proof<Real>::*part) {
      const auto total = [&](const Inequality& row) {
        PlainSum<Real> sum;
        for (const auto& [j, w] : row.unknown) sum.add_product(w, radius[position[j]]);
        return add_up(row.known.*part, sum.upper());
      };
      radius.fill(system.count());
      solve_radii<Real>(radius, [&](const Array<Real>& /*radius*/, Array<Real>& image) {
        for (int e = 0; e < image.count(); ++e) image[e] = total(system[e]);
      });
      return total(main);
    };
    const Real weight = help.learnt == nullptr ? solve(&Proof<Real>::weight) : 0;
    if (std::isinf(weight)) return {};
    const Real bound = solve(&Proof<Real>::bound);
    for (int e = 0; help.learnt != nullptr && holds_everywhere && e < radius.count(); ++e) {
      (*help.learnt)[system[e].column] = radius[e];
    }
    return {bound, weight};
  }

  /// Only points with objective . x >= bound can break the bound. For those, the certificate says
  /// cost |x[j] - end| <= the open terms, where `end` is the finite end of x[j]'s range.
  static Inequality enclose_above_bound(int j, Real cost, const Program<Real>& program,
                                        const Certificate<Real>& certificate, Radii radii) {
    const auto [lower, upper] = program.bounds[j];
    Inequality result{j, {std::abs(std::isinf(lower) ? upper : lower)}};
    SparseVector<Real> terms = certificate.open;
    for (auto& term : terms) term.value = divide_up(term.value, cost);
    add_terms(result, program, terms, radii);
    return result;
  }

  /// From certificates for +x[j] and -x[j]. The present basis serves if its certificate leans on
  /// unknown variables by under a quarter of a scale a side, so that M contracts. Else x[j] is
  /// maximised. Variables with a `cost` do not count, as the main certificate pins them.
  Inequality enclose(int j, const Program<Real>& program, const Array<Real>& cost, Radii radii,
                     const Help& help) {
    Simplex<Real>& simplex = *help.simplex;
    Inequality result{j};
    Real other_side = infinity<Real>;  // From the negated multipliers, with the same open terms.
    for (const Real sign : {Real{1}, Real{-1}}) {
      const Entry<Real> unit{j, sign};
      const auto from_basis = [&] {
        const bool needed_opposite = std::exchange(this->needs_opposite, true);
        const Certificate<Real>& row = this->certify(program, simplex, {&unit, 1});
        // Radii that are kept are worth twice the precision, which sees exact zeros.
        if (help.learnt != nullptr && !row.open.empty())
          this->recheck(program, simplex, {&unit, 1});
        this->needs_opposite = needed_opposite;
        other_side = row.opposite;
        Inequality side{j, {std::isinf(other_side) ? row.bound : std::max(row.bound, other_side)}};
        add_terms(side, program, row.open, radii);
        return side;
      };
      Inequality side{j, {sign > 0 ? program.bounds[j].upper : -program.bounds[j].lower}};
      if (std::isinf(side.known.bound)) {
        simplex.set_objective({&unit, 1});
        side = from_basis();
      }
      Real leaning = 0;
      for (const auto& [i, weight] : side.unknown) {
        leaning += cost[i] > 0 ? 0 : weight * program.scale[i];
      }
      if (help.may_pivot && !(leaning <= program.scale[j] / 4)) {
        if (simplex.maximise({&unit, 1}, 0) != Outcome::optimal) return {j, {}};
        side = from_basis();
      }
      result.known = {std::max(result.known.bound, side.known.bound),
                      std::max(result.known.weight, side.known.weight)};
      result.unknown.append(side.unknown.begin(), side.unknown.end());
      if (other_side < infinity<Real>) break;
    }
    return result;
  }
};

}  // namespace zonosmooth::detail
