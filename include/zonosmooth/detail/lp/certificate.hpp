// Weak duality with rounding accounted for (Neumaier and Shcherbina, 2004).
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <type_traits>
#include <utility>

#include "zonosmooth/detail/lp/simplex.hpp"
#include "zonosmooth/detail/numeric/sums.hpp"

namespace zonosmooth::detail {

/// For every x of a program,  objective . x <= bound + sum over `open` of weight |x[j]|.
///
/// With any multipliers y,  objective . x = y . (A x) + d . x,  where d = objective - y A. The
/// first term is known from the rows and the second is bounded by the variables' bounds. A variable
/// with no bound on the side that d needs stays *open*.
template <class Real>
struct Certificate {
  Real bound = 0;
  Real opposite = 0;  ///< The bound on -objective . x from -y, with the same open terms.
  SparseVector<Real> open;
  /// Variables with one finite end, at which the bound counts them, and the least |d| for each.
  SparseVector<Real> one_sided;
  Real slack = 0;     ///< The part of the bound that is owed to the rows' slack.
  Real attained = 0;  ///< The objective at the simplex's point, less y . (its residuals).
};

/// Evaluates weak duality for any multipliers. verifier.hpp bounds what stays open.
template <class Real>
class Certifier {
 public:
  /// Multipliers of the rows from this one on count as zero.
  int row_limit = std::numeric_limits<int>::max();

  /// Without this, Certificate::opposite is infinite.
  bool needs_opposite = false;

  /// From the multipliers of the simplex's present objective, which is usually `objective`.
  const Certificate<Real>& certify(const Program<Real>& program, Simplex<Real>& simplex,
                                   Entries<Real> objective) {
    multipliers_.clear();
    simplex.append_multipliers(multipliers_);
    return evaluate(program, &simplex, objective, plain_);
  }

  /// From whatever the caller has put in multipliers(). The point is taken to be zero.
  const Certificate<Real>& certify(const Program<Real>& program, Entries<Real> objective) {
    return evaluate(program, nullptr, objective, plain_);
  }

  /// The last multipliers again, in twice the precision, where an exact zero is seen to be one.
  /// That is no use if the coefficients are inexact.
  const Certificate<Real>& recheck(const Program<Real>& program, Simplex<Real>& simplex,
                                   Entries<Real> objective) {
    if (program.coefficient_error > 0) return evaluate(program, &simplex, objective, plain_);
    return evaluate(program, &simplex, objective, precise_);
  }

  /// After recheck(), corrects the multipliers for what rounding left of d on the basic variables.
  /// That shrinks the open weights from about epsilon to about its square.
  const Certificate<Real>& refine(const Program<Real>& program, Simplex<Real>& simplex,
                                  Entries<Real> objective) {
    simplex.set_objective(residual_);
    simplex.append_multipliers(multipliers_);
    return recheck(program, simplex, objective);
  }

  /// The multipliers of the last certificate. A row may be listed twice.
  SparseVector<Real>& multipliers() { return multipliers_; }

 private:
  template <class Sum>
  const Certificate<Real>& evaluate(const Program<Real>& program, const Simplex<Real>* simplex,
                                    Entries<Real> objective, Array<Sum>& reduced) {
    reduced.resize_to(std::max(reduced.count(), program.column_count()));
    touched_.resize_to(std::max(touched_.count(), program.column_count() + 1));
    int touched = 0;
    const auto add_row = [&](Entries<Real> row, Real factor) {
      for (const auto& [j, value] : row) {
        touched_[touched] = j;
        touched += static_cast<int>(reduced[j].is_unused());
        reduced[j].add_product(factor, value);
      }
    };
    Sum total;
    PlainSum<Real> slack;
    PlainSum<Real> errors;
    add_row(objective, 1);
    for (const auto& [i, y] : multipliers_) {
      if (i >= row_limit) continue;
      add_row(program.rows[i], -y);
      total.add_product(y, program.rhs[i]);
      if (program.slack[i] != 0) slack.add_product(std::abs(y), program.slack[i]);
    }
    result_.attained = total.value();
    const bool is_two_sided = needs_opposite;
    PlainSum<Real> opposite;
    opposite.add_product(add_up(-total.value(), total.error()), 1);
    result_.open.clear();
    result_.one_sided.clear();
    residual_.clear();
    for (int t = 0; t < touched; ++t) {
      const int j = touched_[t];
      const Sum sum = std::exchange(reduced[j], Sum{});
      const Real d = sum.value();
      Real error = sum.error();
      if constexpr (std::is_same_v<Sum, PreciseSum<Real>>) {  // A plain error is never zero.
        if (d == 0 && error == 0) continue;
        if (simplex->is_basic(j)) residual_.push_back({j, d});
      } else if (program.coefficient_error > 0) {
        // The second epsilon pays for the rounding of the magnitude.
        error =
            add_up(error, multiply_up(program.coefficient_error + epsilon<Real>, sum.magnitude()));
      }
      const Interval<Real> range = program.bounds[j];
      const std::array<Real, 2> ends{range.lower, range.upper};
      const Real end = ends[static_cast<std::size_t>(d > 0)];  // A branch would be a coin toss.
      Real size = magnitude(range);
      if (std::isinf(size)) {
        size = std::abs(end);
        if (std::isinf(end) || !(std::abs(d) > error)) {
          result_.open.push_back({j, next_up(std::abs(d) + error)});
          continue;
        }
        result_.one_sided.push_back({j, add_down(std::abs(d), -error)});
      }
      total.add_product(d, end);
      if (is_two_sided) opposite.add_product(-d, ends[static_cast<std::size_t>(!(d > 0))]);
      if (error != 0) errors.add_product(error, size);
      if (simplex != nullptr) result_.attained += d * simplex->value(j);
    }
    result_.slack = slack.upper();
    const Real margin = add_up(result_.slack, errors.upper());
    result_.bound = add_up(total.upper(), margin);
    result_.opposite = is_two_sided ? add_up(opposite.upper(), margin) : infinity<Real>;
    return result_;
  }

  SparseVector<Real> multipliers_;
  Array<PlainSum<Real>> plain_;
  Array<PreciseSum<Real>> precise_;
  Array<int> touched_;
  SparseVector<Real> residual_;
  Certificate<Real> result_;
};

}  // namespace zonosmooth::detail
