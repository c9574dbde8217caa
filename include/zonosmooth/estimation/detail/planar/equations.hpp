// The equations of one step in the form that the polygon recursion takes.
#pragma once

#include <algorithm>
#include <cmath>

#include "zonosmooth/core/sums.hpp"
#include "zonosmooth/estimation/detail/linear/chain.hpp"
#include "zonosmooth/estimation/detail/planar/edge.hpp"

namespace zonosmooth::detail::planar {

/// state . x + inputs . u + constant + noise = target, to within slack.
template <class Real>
struct Equation {
  Pair<Real> state{};
  Entries<Real> inputs{};  ///< Points into the relation that it came from.
  int target = Relation<Real>::no_target;
  Real constant = 0;
  Interval<Real> noise{0, 0};
  Real slack = 0;
  Real error = 0;  ///< Bounds the rounding of the constant and of the noise.
  Real size = 0;   ///< Of the constant and the finite noise terms.
};

/// An equation's left side less its right, at a point and without noise.
template <class Real>
struct Residual {
  Real value = 0;
  Real slack = 0;  ///< What the model allows.
  Real error = 0;  ///< What rounding adds, here and in six further operations.
};

/// The equation at x = centre with the inputs of step k, in twice the precision.
template <class Real>
[[gnu::noinline]] PreciseSum<Real> precise_residual(const Equation<Real>& equation,
                                                    const Log<Real>& log, int k, Pair<Real> centre,
                                                    Real target) {
  PreciseSum<Real> sum;
  sum.add_product(centre.x, equation.state.x);
  sum.add_product(centre.y, equation.state.y);
  for (const auto& [j, b] : equation.inputs) sum.add_product(log.u(k, j), b);
  sum.add_product(equation.constant, 1);
  sum.add_product(target, -1);
  return sum;
}

/// Evaluates at x = centre with the inputs of step k. The slack holds for |x - centre| <= reach.
template <class Real>
[[gnu::always_inline]] inline Residual<Real> residual(const Equation<Real>& equation,
                                                      const Log<Real>& log, int k,
                                                      Pair<Real> centre, Pair<Real> reach,
                                                      Real target) {
  Real value = dot(equation.state, centre) + (equation.constant - target);
  Real size = dot(absolute(equation.state), absolute(centre)) +
              (std::abs(equation.constant) + std::abs(target));
  for (const auto& [j, b] : equation.inputs) {
    value += b * log.u(k, j);
    size += std::abs(b * log.u(k, j));
  }
  Real error = sum_error(size, equation.inputs.size() + 4);
  const Real spread = dot(absolute(equation.state), reach) + equation.size;
  if (size > 256 * spread) {  // Far from the origin.
    const PreciseSum<Real> precise = precise_residual(equation, log, k, centre, target);
    value = precise.value();
    error = precise.error();
  }
  constexpr auto least_slack = static_cast<Real>(0x1p-500);  // Keeps shrinking sets normal.
  const Real slack = equation.slack + least_slack + log.roundoff * (size + spread);
  return {value, slack,
          (1 + plain_error<Real>)*(error + equation.error) +
              plain_error<Real> * (std::abs(value) + slack)};
}

template <class Real>
bool is_in_range(Pair<Real> coefficients) {
  const auto fits = [](Real size) {
    return size == 0 || (size >= 1 / coefficient_range<Real> && size <= coefficient_range<Real>);
  };
  return fits(std::abs(coefficients.x)) && fits(std::abs(coefficients.y));
}

/// Equations whose noises are independent: each confines the state to a strip or a half-plane.
template <class Real>
class Strips {
 public:
  /// Returns false if two rows share a factor or a coefficient is out of range. The relation must
  /// outlive its use here.
  bool assign(const Relation<Real>& relation, int state_count) {
    equations_.clear();
    is_used_.fill(relation.factors.count());
    for (int r = 0; r < relation.rows.count(); ++r) {
      const auto [target, offset, slack] = relation.rows[r];
      Equation<Real> equation{
          .inputs = relation.inputs[r], .target = target, .constant = offset, .slack = slack};
      for (const auto& [index, value] : relation.terms[r]) {
        if (index < state_count) {
          equation.state[index] = value;
          continue;
        }
        if (is_used_[index - state_count]++ != 0) return false;
        const Interval<Real> range = relation.factors[index - state_count];
        if (range.lower > range.upper) return false;
        const Interval<Real> term = times(value, range);
        equation.noise = plus(equation.noise, term);
        equation.size += finite_size(term);
      }
      if (!is_in_range(equation.state) || !std::isfinite(equation.size + slack)) return false;
      equation.error = sum_error(4 * equation.size, relation.terms[r].size());
      equations_.push_back(equation);
    }
    return true;
  }

  [[nodiscard]] const Array<Equation<Real>>& equations() const { return equations_; }

 private:
  static Real finite_size(const Interval<Real>& range) {
    const auto size = [](Real end) { return std::isinf(end) ? 0 : std::abs(end); };
    return std::max(size(range.lower), size(range.upper));
  }

  Array<Equation<Real>> equations_;
  Array<char> is_used_;
};

/// One equation for each entry of the next state, with noise from a zonotope centred on zero.
template <class Real>
class Dynamics {
 public:
  /// Returns false if the noise is unbounded or constrained, or a coefficient is out of range. The
  /// relation must outlive its use here.
  bool assign(const Relation<Real>& relation, int state_count) {
    if (relation.rows.count() != state_count) return false;
    generators_.fill(relation.factors.count());
    for (int r = 0; r < state_count; ++r) {
      if (!assign_row(relation, r, state_count)) return false;
    }
    const Pair<Real> first = equations_[0].state;
    const Pair<Real> second = equations_[1].state;
    determinant_ = difference_of_products(first.x, second.y, first.y, second.x);
    std::erase_if(generators_, [](Pair<Real> generator) { return generator.is_zero(); });
    return std::ranges::all_of(generators_, is_in_range<Real>);
  }

  [[nodiscard]] const Equation<Real>& equation(int i) const { return equations_[i]; }
  [[nodiscard]] const Array<Pair<Real>>& generators() const { return generators_; }
  [[nodiscard]] Real determinant() const { return determinant_; }

 private:
  bool assign_row(const Relation<Real>& relation, int r, int state_count) {
    const auto [target, offset, slack] = relation.rows[r];
    if (target == Relation<Real>::no_target) return false;
    Equation<Real>& equation = equations_[target];
    equation = {.inputs = relation.inputs[r], .target = target, .slack = slack};
    PreciseSum<Real> constant;
    constant.add_product(offset, 1);
    for (const auto& [index, value] : relation.terms[r]) {
      if (index < state_count) {
        equation.state[index] = value;
        continue;
      }
      const auto [lower, upper] = relation.factors[index - state_count];
      if (!(lower <= upper && std::isfinite(upper - lower))) return false;
      const Real middle = lower / 2 + upper / 2;
      const Real generator = value * std::max(upper - middle, middle - lower);
      constant.add_product(middle, value);
      generators_[index - state_count][target] = generator;
      equation.size += std::abs(generator);
    }
    equation.constant = constant.value();
    equation.noise = {-equation.size, equation.size};
    equation.error = constant.error() + sum_error(2 * equation.size, relation.terms[r].size());
    return is_in_range(equation.state) && std::isfinite(equation.error + slack);
  }

  Equation<Real> equations_[2];
  Real determinant_ = 0;
  Array<Pair<Real>> generators_;
};

/// The equations of a chain, converted for one step at a time.
template <class Real>
class ChainReader {
 public:
  explicit ChainReader(const Chain<Real>& chain) : chain_(chain) {}

  /// Null if the recursion cannot take them. Valid until the next call.
  const Strips<Real>* observation(int k) { return read(chain_.observation(k), strips_, observed_); }
  const Dynamics<Real>* arrival(int k) { return read(chain_.arrival(k), dynamics_, arrived_); }

 private:
  template <class Form>
  const Form* read(const Relation<Real>& relation, Form& form, const Relation<Real>*& held) {
    if (held != &relation) held = form.assign(relation, chain_.state_count()) ? &relation : nullptr;
    return held != nullptr ? &form : nullptr;
  }

  const Chain<Real>& chain_;
  Strips<Real> strips_;
  Dynamics<Real> dynamics_;
  const Relation<Real>* observed_ = nullptr;
  const Relation<Real>* arrived_ = nullptr;
};

}  // namespace zonosmooth::detail::planar
