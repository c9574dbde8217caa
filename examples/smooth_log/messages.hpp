// Pointing the user to places in the log.
#pragma once

#include <cstddef>
#include <string>

#include "smooth_log/log_header.hpp"
#include "smooth_log/log_reader.hpp"

namespace smooth_log {

/// For example: k = 7, line 9, date "1995-01-08"
std::string describe_step(const ColumnNames& columns, std::size_t k, const LogRow& row);

/// For example: k = 7, line 9, date "1995-01-08", column "range": 1.5
std::string describe_reading(const ColumnNames& columns, std::size_t k, const LogRow& row,
                             std::size_t output);

}  // namespace smooth_log
