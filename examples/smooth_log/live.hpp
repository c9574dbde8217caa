// --lag: bounding a log row by row, as it arrives.
#pragma once

#include "smooth_log/batch.hpp"
#include "smooth_log/log_reader.hpp"

namespace smooth_log {

/// Memory does not grow with the log, unless it is to be drawn.
Exit run_live(const Job& job, LogReader& reader, const Console& console);

}  // namespace smooth_log
