// Bounding a whole log at once, and writing what was asked for.
#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>
#include <zonosmooth/estimation/options.hpp>

#include "smooth_log/arguments.hpp"
#include "smooth_log/csv_writer.hpp"
#include "smooth_log/log_reader.hpp"
#include "smooth_log/model_reader.hpp"
#include "smooth_log/program.hpp"
#include "smooth_log/progress_line.hpp"

namespace smooth_log {

/// What the command line asks for, checked against the model.
struct Job {
  Arguments arguments;
  ModelFile file;
  zonosmooth::Options options;
  TableLayout layout;
};

/// Calls `work` with the job's options, set to show a progress line if there is a terminal.
template <class Work>
auto with_progress(std::string task, const Job& job, const Console& console, Work work) {
  ProgressLine progress(console.messages, std::move(task));
  zonosmooth::Options options = job.options;
  if (console.shows_progress) {
    options.progress = [&](double share) {
      progress.update(share);
      return true;
    };
  }
  return work(options);
}

/// Throws InputError if --plot-steps lies beyond the log.
PlotSettings plot_settings(const Job& job, const Log& log);

/// The picture marks `dropped_steps`.
Exit run_batch(const Job& job, const Log& log, const Console& console,
               const std::vector<std::size_t>& dropped_steps = {});

}  // namespace smooth_log
