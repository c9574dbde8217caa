// What is timed. A job makes its data only when it runs, outside the timed loop.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>
#include <zonosmooth/estimation/options.hpp>

#include "suite/runner.hpp"
#include "suite/workload.hpp"

namespace suite {

struct Case {
  std::string name;
  std::function<Workload()> make;
};

/// All smoothed bounds. `variant` names the options, if they are not the default.
Job smoothing(const Case& source, const std::string& variant = {}, const zs::Options& options = {});

/// The same by the wall clock.
Job smoothing_on_threads(const Case& source, int threads);

/// The same over many logs of one model in turn, so that no branch is predicted from memory.
Job smoothing_fresh_logs(const Case& source);

Job filtering(const Case& source);

/// All smoothed bounds by Clp. See run_clp for the budget.
Job clp_sweep(const Case& source, double budget);

/// The fixed-size RTS smoother. The case must have the paper's linear model.
Job rts_smoothing(const Case& source);

/// The paper's Algorithm 1, and the interval hull of each of its sets.
Job algorithm_1(const Case& source);

/// The smooth_log program from start to exit, by the wall clock.
Job whole_process(const std::filesystem::path& folder);

Job compiling_quickstart(bool has_extern_engines);

/// Queries of a finished estimate, at steps all over the log.
std::vector<Job> estimate_queries(const Case& source);

/// Operations and queries on random sets of the given size.
std::vector<Job> set_operations(Index dimension, Index generators, Index constraints);

}  // namespace suite
