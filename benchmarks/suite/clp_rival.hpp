// The rival: Clp's primal simplex on the trajectory LP, warm-started from bound to bound.
#pragma once

#include <vector>

#include "suite/workload.hpp"

namespace suite {

#ifdef ZONOSMOOTH_HAS_CLP
inline constexpr bool has_clp = true;
#else
inline constexpr bool has_clp = false;
#endif

/// One end of one state's range at one step.
struct Bound {
  Index step = 0;
  Index state = 0;
  bool is_upper = false;
  double value = 0;  ///< NaN if the solver gave up.
};

struct ClpRun {
  double seconds = 0;           ///< The CPU time for all bounds, extrapolated if it was sampled.
  bool sweeps_steps = true;     ///< Whether the step changes fastest, or else the direction.
  std::vector<Bound> bounds{};  ///< Those that were timed.
};

/// Tries both sweep orders and times the faster. If all bounds would take more than `budget`
/// seconds, it spends about that long on short stretches spread evenly over the sweep.
/// Throws std::runtime_error in a build without Clp.
ClpRun run_clp(const Workload& workload, double budget);

}  // namespace suite
