// The table of bounds.
#pragma once

#include <cstddef>
#include <optional>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "smooth_log/bounds.hpp"

namespace smooth_log {

/// Writes cells through a buffer. Call flush at the end.
class CsvWriter {
 public:
  explicit CsvWriter(std::ostream& output) : output_(output) {}

  /// Text that a spreadsheet would take for a formula gets an apostrophe before it.
  void text(std::string_view cell);

  /// The shortest decimal that reads back to `value`, or an empty cell for NaN.
  void number(double value);
  void index(std::size_t value);

  void end_row();

  /// Throws std::runtime_error if anything could not be written.
  void flush();

 private:
  std::ostream& output_;
  std::string buffer_;  ///< Each cell is followed by a comma, until its row ends.
};

/// Which columns the table has, after k.
struct TableLayout {
  std::optional<std::string> time{};
  std::vector<std::string> states{};
  bool with_filtered = false;
};

void write_header(CsvWriter& writer, const TableLayout& layout);

/// `bounds` are in the order of the header, and NaN where there is none.
void write_row(CsvWriter& writer, const TableLayout& layout, std::size_t k, std::string_view time,
               std::span<const double> bounds);

/// A row for each step that has bounds. `states` matches layout.states, and `times` has a label for
/// each step if there is a time column. Smoothed bounds that end early leave empty cells.
void write_rows(CsvWriter& writer, const TableLayout& layout, const std::vector<std::string>& times,
                const std::vector<StateBounds>& states);

}  // namespace smooth_log
