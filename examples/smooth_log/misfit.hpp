// --outliers and --calibrate: the two remedies for a log that does not fit its model.
#pragma once

#include <cstddef>
#include <vector>

#include "smooth_log/batch.hpp"

namespace smooth_log {

/// Lists a small set of readings whose removal makes the log consistent, blanks them, and returns
/// their steps.
std::vector<std::size_t> drop_outliers(const Job& job, Log& log, const Console& console);

/// Writes a table of the least factors on the noise bounds that make the log consistent.
Exit run_calibration(const Job& job, const Log& log, const Console& console);

}  // namespace smooth_log
