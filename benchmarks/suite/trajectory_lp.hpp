// The feasible trajectories of a log as one sparse linear program, for a general solver.
#pragma once

#include <vector>

#include "suite/workload.hpp"

namespace suite {

/// row_lower <= M z <= row_upper and lower <= z <= upper. State i of step k is z[k n + i]. A noise
/// that enters only one row is not a variable but that row's range, which makes the program
/// smaller.
struct TrajectoryLp {
  explicit TrajectoryLp(const Workload& workload);

  std::vector<int> entry_rows;
  std::vector<int> entry_columns;
  std::vector<double> entries;
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<double> row_lower;
  std::vector<double> row_upper;

 private:
  void require_in(const Set& set, const MatrixXd& map, Index first_column, const VectorXd& offset);
  void add_entry(Index row, Index column, double value);
};

}  // namespace suite
