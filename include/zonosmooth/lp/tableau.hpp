// Rows and columns of the simplex tableau, computed on demand.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "zonosmooth/lp/basis.hpp"
#include "zonosmooth/lp/scaled_program.hpp"

namespace zonosmooth::detail {

/// The tableau B^-1 A of a scaled program.
template <class Real>
class Tableau {
 public:
  ScaledProgram<Real> program;

  /// Factorises the basis `basic`, given in rising order. Dependent columns are dropped from it.
  void set_basis(const Array<int>& basic) {
    basis_.factorise(program.columns, basic, program.row_count());
    // Free variables never leave the basis, so rows need not be computed for them.
    priced_.clear();
    for (int i = 0; i < program.row_count(); ++i) {
      for (const auto& [j, value] : program.rows[i]) {
        if (!is_basic(j) || program.bounds[j] != Interval<Real>{}) priced_.add(j, value);
      }
      priced_.end_line();
    }
    sums_.fill(program.columns.count());
    row_.resize_to(program.columns.count() + 1);
  }

  void list_basic(Array<int>& basic) const {
    basic.clear();
    for (int j = 0; j < program.columns.count(); ++j) {
      if (is_basic(j)) basic.push_back(j);
    }
  }

  void refactorise() {
    list_basic(basic_);
    set_basis(basic_);
  }

  [[nodiscard]] bool is_basic(int j) const { return basis_.is_basic(j); }
  Basis<Real>& basis() { return basis_; }

  Entries<Real> column(int j) { return basis_.solve(program.columns[j]); }

  /// The row of the basic variable j. It may have entries for other basic variables, near zero.
  Entries<Real> row(int j) {
    const Entry<Real> unit{j, 1};
    return combine_rows(basis_.solve_transposed({&unit, 1}));
  }

  /// y A. Valid until the next call.
  Entries<Real> combine_rows(Entries<Real> y) {
    Real* sums = sums_.data();
    Entry<Real>* out = row_.data();
    for (const auto& [i, factor] : y) {
      for (const auto& [j, value] : priced_[i]) {
        const Real before = sums[j];
        out->index = j;
        out += static_cast<int>(before == 0);
        const Real after = before + factor * value;
        sums[j] = after == 0 ? underflow<Real> : after;  // Nonzero, so j is listed only once.
      }
    }
    for (auto* entry = row_.data(); entry != out; ++entry) {
      entry->value = std::exchange(sums[entry->index], Real{0});
    }
    return {row_.data(), out};
  }

  /// Exchanges variables, row by row, until none of the tableau's rows is large and no fixed
  /// variable is basic without need. A triangular basis of unstable dynamics is useless without.
  void condition() {
    list_basic(order_);
    std::erase_if(order_, [&](int j) { return program.bounds[j] == Interval<Real>{}; });
    std::stable_sort(order_.begin(), order_.end(), [&](int a, int b) {
      return program.columns[a].front().index < program.columns[b].front().index;
    });
    for (const int leaving : order_) {
      if (!is_basic(leaving)) continue;
      Real best_merit = program.mobility(leaving) == 0 ? Real{1} / 65536 : 8;
      Entry<Real> best{-1, 0};
      for (const auto& [j, value] : row(leaving)) {
        const Real merit = std::abs(value) * program.mobility(j);
        if (merit <= best_merit || is_basic(j) || !std::isfinite(value)) continue;
        best = {j, value};
        best_merit = merit;
      }
      if (best.index < 0) continue;
      basis_.prepare(program.columns[best.index]);
      basis_.exchange(best.index, leaving, best.value);
      if (basis_.is_worn() || std::abs(best.value) > 65536) refactorise();
    }
  }

 private:
  Basis<Real> basis_;
  SparseLines<Real> priced_;
  Array<Real> sums_;
  SparseVector<Real> row_;
  Array<int> basic_;
  Array<int> order_;
};

}  // namespace zonosmooth::detail
