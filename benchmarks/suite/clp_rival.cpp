#include "suite/clp_rival.hpp"

#include <stdexcept>

#ifdef ZONOSMOOTH_HAS_CLP
#include <ClpSimplex.hpp>
#include <CoinPackedMatrix.hpp>
#include <algorithm>
#include <cmath>
#include <ctime>
#include <limits>
#include <numbers>

#include "suite/trajectory_lp.hpp"

namespace suite {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

double cpu_seconds() {
  return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

/// The bounds of a log in one of the two orders, and a solver that keeps its basis between them.
class Sweep {
 public:
  Sweep(const Workload& workload, const TrajectoryLp& lp, bool sweeps_steps)
      : states_(workload.states()), steps_(workload.steps()), run_{.sweeps_steps = sweeps_steps} {
    const double start = cpu_seconds();
    CoinPackedMatrix matrix(true, lp.entry_rows.data(), lp.entry_columns.data(), lp.entries.data(),
                            static_cast<int>(lp.entries.size()));
    matrix.setDimensions(static_cast<int>(lp.row_lower.size()), static_cast<int>(lp.lower.size()));
    clp_.setLogLevel(0);
    clp_.loadProblem(matrix, lp.lower.data(), lp.upper.data(), nullptr, lp.row_lower.data(),
                     lp.row_upper.data());
    clp_.scaling(0);              // Scaling costs Clp up to twice the time here.
    clp_.setDualTolerance(1e-8);  // At its default, pedestrian4 is off by 3e-4 of a width.
    solve(0);
    start_seconds_ = cpu_seconds() - start;
  }

  [[nodiscard]] Index size() const { return 2 * states_ * steps_; }
  [[nodiscard]] double timed_seconds() const { return run_.seconds; }

  [[nodiscard]] double mean_seconds() const {
    return run_.seconds / static_cast<double>(std::max<Index>(std::ssize(run_.bounds), 1));
  }

  void time_all() { time_stretch(0, size()); }

  /// Times a stretch in each of 2n equal parts of the sweep, so every direction gets its share. The
  /// jump to a stretch is not timed, since a whole sweep makes none. Stops at `limit` timed
  /// seconds.
  void time_sample(double limit = unlimited) {
    const Index length = std::min<Index>(stretch_length, steps_ - 1);
    for (Index part = 0; part < 2 * states_ && run_.seconds < limit; ++part) {
      place_ = std::fmod(place_ + std::numbers::phi, 1);  // Even, however many are taken.
      const Index first =
          part * steps_ + static_cast<Index>(place_ * static_cast<double>(steps_ - length));
      solve(first);
      time_stretch(first + 1, length);
    }
  }

  /// The cold start, and the mean time of a bound for each bound.
  [[nodiscard]] ClpRun extrapolated() const {
    ClpRun whole = run_;
    whole.seconds = start_seconds_ + mean_seconds() * static_cast<double>(size());
    return whole;
  }

 private:
  static constexpr Index stretch_length = 8;
  /// Keep the work areas, reuse the factors, and skip what set-up can be skipped.
  static constexpr int keep_factorization = 1 | 2 | 4;

  void time_stretch(Index first, Index length) {
    const double start = cpu_seconds();
    for (Index place = first; place < first + length; ++place) run_.bounds.push_back(solve(place));
    run_.seconds += cpu_seconds() - start;
  }

  Bound solve(Index place) {
    const Index direction = run_.sweeps_steps ? place / steps_ : place % (2 * states_);
    Bound bound{.step = run_.sweeps_steps ? place % steps_ : place / (2 * states_),
                .state = direction % states_,
                .is_upper = direction >= states_};
    const double cost = bound.is_upper ? -1 : 1;
    clp_.setObjectiveCoefficient(column_, 0);
    column_ = static_cast<int>(bound.step * states_ + bound.state);
    clp_.setObjectiveCoefficient(column_, cost);
    clp_.primal(0, keep_factorization);
    if (clp_.isProvenOptimal()) {
      bound.value = clp_.primalColumnSolution()[column_];
    } else {
      bound.value = clp_.isProvenDualInfeasible() ? -cost * unlimited : std::nan("");
    }
    return bound;
  }

  Index states_;
  Index steps_;
  ClpRun run_;
  ClpSimplex clp_;
  int column_ = 0;    ///< The one with a cost.
  double place_ = 0;  ///< Of the last stretch within its part, from 0 to 1.
  double start_seconds_ = 0;
};

/// The time of sweeping the steps over that of sweeping the directions, on the start of the log.
double compare_orders(Workload workload) {
  constexpr Index trial_steps = 100;
  workload.y = workload.y.topRows(std::min(workload.steps(), trial_steps)).eval();
  const TrajectoryLp lp(workload);
  Sweep by_step(workload, lp, true);
  Sweep by_direction(workload, lp, false);
  constexpr double least_seconds = 0.1;
  do {
    by_step.time_sample();
    by_direction.time_sample(by_step.timed_seconds() + least_seconds);
  } while (std::max(by_step.timed_seconds(), by_direction.timed_seconds()) < least_seconds &&
           workload.steps() > 1);
  return by_step.mean_seconds() / by_direction.mean_seconds();
}

ClpRun run_in_order(const Workload& workload, bool sweeps_steps, double budget) {
  const TrajectoryLp lp(workload);
  Sweep sample(workload, lp, sweeps_steps);
  const double end = cpu_seconds() + budget;
  sample.time_sample();
  if (sample.extrapolated().seconds <= budget) {
    // A short sweep is repeated, and the best time counts.
    ClpRun best{.seconds = unlimited};
    for (int repeat = 0; repeat < 10 && (repeat == 0 || cpu_seconds() + best.seconds < end);
         ++repeat) {
      Sweep whole(workload, lp, sweeps_steps);
      whole.time_all();
      if (const ClpRun run = whole.extrapolated(); run.seconds < best.seconds) best = run;
    }
    return best;
  }
  while (cpu_seconds() < end) sample.time_sample();
  return sample.extrapolated();
}

}  // namespace

ClpRun run_clp(const Workload& workload, double budget) {
  constexpr double clear_lead = 1.5;
  const double ratio = compare_orders(workload);
  if (ratio > clear_lead || ratio < 1 / clear_lead)
    return run_in_order(workload, ratio < 1, budget);
  return std::ranges::min(run_in_order(workload, true, budget),
                          run_in_order(workload, false, budget), {}, &ClpRun::seconds);
}

}  // namespace suite

#else

suite::ClpRun suite::run_clp(const Workload&, double) {
  throw std::runtime_error("built without Clp");
}

#endif
