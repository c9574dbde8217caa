// The paper's experiments. Each is seeded, and throws std::runtime_error if a bound misses the
// simulated state.
#pragma once

#include <array>
#include <vector>

namespace paper {

inline constexpr int steps = 51;  ///< k = 0..T, with T = 50.
inline constexpr int runs = 5000;
inline constexpr int runs_per_tuning = 100;

/// The variances that an RTS smoother assumes for w and for each entry of v.
struct Tuning {
  double q = 0;
  double r = 0;
};

inline constexpr Tuning paper_tuning{0.076, 0.036};
inline constexpr Tuning true_tuning{1.0 / 3, 1.0 / 3};

using Point = std::array<double, 2>;

struct Rectangle {
  Point lower{};
  Point upper{};
};

/// One step of one run of the linear system.
struct Snapshot {
  Point state{};
  Rectangle filtered{};
  Rectangle smoothed{};
};

/// The mean over all runs, for each k.
using Series = std::vector<double>;

/// In the infinity norm.
struct Diameters {
  Series filter = Series(steps);
  Series smoother = Series(steps);
};

/// Summed over both states.
struct SquaredErrors {
  Series smoother = Series(steps);  ///< Of the centre of the hull.
  Series rts_paper = Series(steps);
  Series rts_true = Series(steps);
};

struct LinearResults {
  std::vector<Snapshot> first_run{};
  Diameters diameters{};
  SquaredErrors errors{};
};

struct TuningResult {
  Tuning tuning{};
  double squared_error = 0;  ///< The mean over all steps and runs.
};

inline constexpr int tunings_per_decade = 10;

LinearResults run_linear_system();

/// Over q and r from 0.01 to 1, evenly spaced on a log scale. All pairs see the same logs.
std::vector<TuningResult> run_rts_tunings();

Diameters run_cube_root_system();

}  // namespace paper
