// A program as the simplex sees it: shifted, scaled, and with a first basis.
#pragma once

#include <algorithm>
#include <cmath>

#include "zonosmooth/lp/program.hpp"

namespace zonosmooth::detail {

/// The program in the variables t, where x[j] = origin[j] + column_scale[j] t[j], with the largest
/// entry of each row scaled to one. After the program's columns comes the identity: one *logical*
/// variable for each row, fixed at zero.
template <class Real>
struct ScaledProgram {
  SparseLines<Real> rows;
  SparseLines<Real> columns;
  Array<Real> rhs;
  Array<Interval<Real>> bounds;
  Array<Real> origin;
  Array<Real> column_scale;
  Array<Real> row_scale;

  [[nodiscard]] int row_count() const { return rows.count(); }
  [[nodiscard]] int logical(int row) const { return origin.count() + row; }

  void assign(const Program<Real>& program) {
    column_scale = program.scale;
    origin.clear();
    bounds.clear();
    for (int j = 0; j < program.column_count(); ++j) {
      const auto [lower, upper] = program.bounds[j];
      origin.push_back(std::clamp(Real{0}, lower, upper));
      bounds.push_back(
          {(lower - origin[j]) / column_scale[j], (upper - origin[j]) / column_scale[j]});
    }
    rows.clear();
    rhs.clear();
    row_scale.clear();
    for (int i = 0; i < program.row_count(); ++i) add_row(program.rows[i], program.rhs[i]);
    columns.assign_transpose(rows, bounds.count());
  }

  /// A triangular basis: for each row in turn, the best of the variables that first appear in it.
  /// In a trajectory's program these are the states and the measurement noises.
  void choose_triangular_basis(Array<int>& basic) const {
    basic.clear();
    for (int i = 0; i < row_count(); ++i) {
      Entry<Real> best{logical(i), Real{1} / 1024};
      for (const auto& [j, value] : rows[i]) {
        const Real merit = std::abs(value) * mobility(j);
        if (columns[j].front().index == i && merit > best.value) best = {j, merit};
      }
      basic.push_back(best.index);
    }
    std::sort(basic.begin(), basic.end());
  }

  /// How well a variable absorbs changes when it is basic: free ones best, fixed ones not at all.
  [[nodiscard]] Real mobility(int j) const {
    if (bounds[j].lower == bounds[j].upper) return 0;
    return bounds[j] == Interval<Real>{} ? Real{1 << 20} : 1;
  }

 private:
  void add_row(Entries<Real> row, Real right_side) {
    Real largest = 0;
    for (const auto& [j, value] : row) {
      largest = std::max(largest, std::abs(value) * column_scale[j]);
      right_side -= value * origin[j];
    }
    if (largest == 0) largest = std::abs(right_side);
    const Real scale = 1 / power_of_two_near(largest);
    for (const auto& [j, value] : row) rows.add(j, value * column_scale[j] * scale);
    rows.add(logical(row_count()), 1);
    rows.end_line();
    rhs.push_back(right_side * scale);
    row_scale.push_back(scale);
    bounds.push_back({0, 0});
  }
};

}  // namespace zonosmooth::detail
