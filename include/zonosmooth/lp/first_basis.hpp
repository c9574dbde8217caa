// A well-conditioned basis to start from.
#pragma once

#include <algorithm>
#include <cmath>

#include "zonosmooth/lp/tableau.hpp"

namespace zonosmooth::detail {

/// Starts from the triangular basis and exchanges variables, row by row, until none of the
/// tableau's rows is large and no fixed variable is basic without need. A triangular basis of
/// unstable dynamics is useless without that.
template <class Real>
void choose_first_basis(Tableau<Real>& tableau, Array<int>& basic) {
  const ScaledProgram<Real>& program = tableau.program;
  basic = program.triangular_basis;
  std::sort(basic.begin(), basic.end());
  tableau.set_basis(basic);
  basic = tableau.positions();
  for (const int leaving : basic) {
    const int position = tableau.position_of(leaving);
    if (position < 0) continue;
    Real best_merit = program.mobility(leaving) == 0 ? Real{1} / 65536 : 8;
    Entry<Real> best{-1, 0};
    const Band<Real>& row = tableau.negated_row(position);
    for (int seat = row.extent.first; seat < row.extent.end; ++seat) {
      const int j = tableau.seats()[seat];
      const Real size = std::abs(row.values[seat]);
      if (size * program.mobility(j) <= best_merit || tableau.is_basic(j) || !std::isfinite(size))
        continue;
      best = {j, size};
      best_merit = size * program.mobility(j);
    }
    if (best.index < 0 || !std::isnormal(tableau.column(best.index).values[position])) continue;
    tableau.exchange(best.index, position);
    if (tableau.is_worn() || best.value > 65536) tableau.refactorise();
  }
  tableau.list_basic(basic);
}

}  // namespace zonosmooth::detail
