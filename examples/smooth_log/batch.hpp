// Bounding a whole log at once, and writing what was asked for.
#pragma once

#include <zonosmooth/estimation/options.hpp>

#include "smooth_log/arguments.hpp"
#include "smooth_log/csv_writer.hpp"
#include "smooth_log/log_reader.hpp"
#include "smooth_log/model_reader.hpp"
#include "smooth_log/program.hpp"

namespace smooth_log {

/// What the command line asks for, checked against the model.
struct Job {
  Arguments arguments;
  ModelFile file;
  zonosmooth::Options options;
  TableLayout layout;
};

Exit run_batch(const Job& job, const Log& log, const Console& console);

}  // namespace smooth_log
