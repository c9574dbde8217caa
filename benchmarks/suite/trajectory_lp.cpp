#include "suite/trajectory_lp.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

namespace suite {

TrajectoryLp::TrajectoryLp(const Workload& workload) {
  const zs::LinearModel<double>& model = workload.model;
  const Index n = workload.states();
  const auto state_columns = static_cast<std::size_t>(n * workload.steps());
  lower.assign(state_columns, -std::numeric_limits<double>::infinity());
  upper.assign(state_columns, std::numeric_limits<double>::infinity());

  const Set disturbance = noise_term(model.E, model.process_noise);
  const Set error = noise_term(model.F, model.measurement_noise);
  const MatrixXd identity = MatrixXd::Identity(n, n);
  MatrixXd transition(n, 2 * n);
  transition << -model.A, identity;
  const auto input = [&](const MatrixXd& map, Index k, Index rows) -> VectorXd {
    if (map.size() == 0) return VectorXd::Zero(rows);
    return map * workload.u.row(k).transpose();
  };

  require_in(workload.initial, identity, 0, VectorXd::Zero(n));
  for (Index k = 0; k < workload.steps(); ++k) {
    require_in(error, -model.C, k * n,
               workload.y.row(k).transpose() - input(model.D, k, model.C.rows()));
    if (model.state_constraint) {
      require_in(*model.state_constraint, identity, k * n, VectorXd::Zero(n));
    }
    if (k + 1 < workload.steps()) require_in(disturbance, transition, k * n, -input(model.B, k, n));
  }
}

/// Adds: map z[first_column...] + offset lies in the set. Rows with a NaN offset are left out.
void TrajectoryLp::require_in(const Set& set, const MatrixXd& map, Index first_column,
                              const VectorXd& offset) {
  // The rows are  map z - G xi = c - offset  and  A xi = b.
  const Index count = set.dimension() + set.constraint_count();
  MatrixXd factors(count, set.generator_count());
  factors << -set.G(), MatrixXd(set.A());
  VectorXd right_side(count);
  right_side << set.c() - offset, set.b();

  std::vector<Index> kept;
  const Index first_row = std::ssize(row_lower);
  for (Index i = 0; i < count; ++i) {
    if (std::isnan(right_side(i))) continue;
    for (Index j = 0; i < map.rows() && j < map.cols(); ++j) {
      add_entry(std::ssize(row_lower), first_column + j, map(i, j));
    }
    kept.push_back(i);
    row_lower.push_back(right_side(i));
    row_upper.push_back(right_side(i));
  }

  for (Index j = 0; j < factors.cols(); ++j) {
    const VectorXd column = factors(kept, j);
    const zs::Interval<double> range = set.factor_bounds()[j];
    const Index nonzeros = (column.array() != 0).count();
    if (nonzeros == 1) {
      Index i = 0;
      column.cwiseAbs().maxCoeff(&i);
      const auto row = static_cast<std::size_t>(first_row + i);
      row_lower[row] -= std::max(column(i) * range.lower, column(i) * range.upper);
      row_upper[row] -= std::min(column(i) * range.lower, column(i) * range.upper);
    } else if (nonzeros > 1) {
      for (Index i = 0; i < column.size(); ++i) {
        add_entry(first_row + i, std::ssize(lower), column(i));
      }
      lower.push_back(range.lower);
      upper.push_back(range.upper);
    }
  }
}

void TrajectoryLp::add_entry(Index row, Index column, double value) {
  if (value == 0) return;
  entry_rows.push_back(static_cast<int>(row));
  entry_columns.push_back(static_cast<int>(column));
  entries.push_back(value);
}

}  // namespace suite
