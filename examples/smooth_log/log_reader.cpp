#include "smooth_log/log_reader.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "smooth_log/input_error.hpp"
#include "smooth_log/limits.hpp"
#include "smooth_log/text.hpp"

namespace smooth_log {
namespace {

/// A lone column is never split, so that a decimal comma stays in its number.
char row_separator(const LogHeader& header) {
  return header.cells.size() == 1 ? '\n' : header.cells.separator();
}

bool has_digit(std::string_view cell) {
  return std::any_of(cell.begin(), cell.end(),
                     [](char byte) { return byte >= '0' && byte <= '9'; });
}

/// Whether `cell` is what a spreadsheet writes before a row that sums up the others.
bool is_summary_label(std::string_view cell) {
  constexpr std::array<std::u32string_view, 7> labels = {
      U"total", U"totals", U"subtotal", U"grand total", U"sum", U"average", U"mean"};
  if (cell.ends_with(':')) cell.remove_suffix(1);
  return std::find(labels.begin(), labels.end(), lower_case(cell)) != labels.end();
}

}  // namespace

LogReader::LogReader(std::istream& input, std::string name, const ColumnNames& names,
                     const LogFormat& format)
    : lines_(input, std::move(name), limits::row_bytes, format.encoding),
      header_(read_header(lines_, names)),
      numbers_(header_.cells.separator(), header_.cells.size() == 1, format.decimal_mark),
      cells_(row_separator(header_)),
      has_only_outputs_(header_.outputs.size() == header_.cells.size()) {}

bool LogReader::next(LogRow& row) {
  if (!read_ahead_.empty()) {
    row = std::move(read_ahead_.front());
    read_ahead_.pop_front();
    return true;
  }
  if (!read_row(row)) return false;
  while (numbers_.in_doubt()) {
    if (read_ahead_.size() == limits::rows_in_doubt || !read_row(read_ahead_.emplace_back())) {
      throw InputError(doubtful_cell_,
                       "could be a fraction or thousands; if it is a fraction, name its mark with "
                       "--decimal point or --decimal comma");
    }
  }
  return true;
}

bool LogReader::read_row(LogRow& row) {
  if (!read_cells()) return false;
  check_shape();
  check_first_cell();
  row.line = line_;
  row.time = header_.time ? cells_[*header_.time] : "";
  row.outputs.clear();
  row.inputs.clear();
  for (const std::size_t column : header_.outputs) row.outputs.push_back(number(column));
  for (const std::size_t column : header_.inputs) {
    row.inputs.push_back(number(column));
    if (std::isnan(row.inputs.back())) {
      throw InputError(place(column), "the input is missing; only outputs may be");
    }
  }
  return true;
}

/// Splits the next row into cells_, or returns false if only empty lines are left.
bool LogReader::read_cells() {
  std::optional<std::size_t> empty_line;
  while (const std::optional<std::string_view> line = lines_.next()) {
    line_ = lines_.line_number();
    finish_quoted_cell(cells_.read(*line));
    // Where every column is an output, a full row of empty cells is a step without measurements.
    const bool is_step =
        !cells_.is_empty_from(0) || (has_only_outputs_ && cells_.size() >= header_.cells.size() &&
                                     (cells_.size() > 1 || !trimmed(*line).empty()));
    if (!is_step) {
      empty_line = empty_line.value_or(line_);
    } else if (empty_line) {
      throw InputError(at_line(lines_.name(), *empty_line),
                       "is empty, and could be a step or not; delete it, or write NA for each "
                       "missing output");
    } else {
      return true;
    }
  }
  return false;
}

void LogReader::finish_quoted_cell(CsvRecord::State state) {
  while (state == CsvRecord::State::inside_quotes) {
    const std::optional<std::string_view> line = lines_.next();
    if (!line || cells_.bytes() > limits::row_bytes) {
      throw InputError(place(cells_.size() - 1), "the quote is not closed");
    }
    state = cells_.read_more(*line);
  }
  if (state == CsvRecord::State::text_after_quote) {
    throw InputError(place(cells_.size() - 1), "text follows the closing quote");
  }
  if (lines_.line_number() == line_) return;

  // Two stray quotes would swallow the rows between them, and so shift time.
  for (std::size_t column = 0; column < cells_.size(); ++column) {
    const std::string_view cell = cells_[column];
    const auto separators = std::count(cell.begin(), cell.end(), cells_.separator());
    if (cell.find('\n') != std::string_view::npos &&
        static_cast<std::size_t>(separators) + 1 >= header_.cells.size() && has_digit(cell)) {
      throw InputError(place(column), "the quoted text runs on to line " +
                                          std::to_string(lines_.line_number()) +
                                          " and seems to hold rows; check the quotes");
    }
  }
}

void LogReader::check_shape() const {
  // Separators after the last named column are optional.
  const std::size_t expected = header_.cells.size();
  const bool too_few = !header_.cells.is_empty_from(cells_.size());
  if (too_few || !cells_.is_empty_from(expected)) {
    throw InputError(place(too_few ? cells_.size() : expected),
                     "the row has " + counted(cells_.size(), "cell") + ", expected " +
                         std::to_string(expected) + " as in the header");
  }
}

void LogReader::check_first_cell() {
  const bool follows_digits = std::exchange(first_cell_has_digit_, has_digit(cells_[0]));
  if (follows_digits && !first_cell_has_digit_ && is_summary_label(cells_[0])) {
    throw InputError(place(0), in_quotes(cells_[0]) + " seems to sum up the steps; delete the row");
  }
  if (cells_[0].starts_with("# ") ||
      (cells_[0].starts_with('#') && cells_[0].find_first_of("0123456789") == 1 &&
       !header_.cells[0].starts_with('#'))) {
    throw InputError(place(0),
                     "the row seems to be commented out, and could be a step or not; delete it, "
                     "or remove the # and write NA for each missing output");
  }
}

double LogReader::number(std::size_t column) {
  const NumberReader::Result result = numbers_.read(cells_[column]);
  if (result.problem != nullptr) {
    throw InputError(place(column), in_quotes(cells_[column]) + ' ' + result.problem);
  }
  if (numbers_.in_doubt() && doubtful_cell_.empty()) {
    doubtful_cell_ = place(column) + ", " + in_quotes(cells_[column]);
  }
  return result.value;
}

std::string LogReader::place(std::size_t column) const {
  std::string text = at_line(lines_.name(), line_) + ", column " + std::to_string(column + 1);
  if (column < header_.cells.size()) text += " (" + in_quotes(header_.cells[column]) + ')';
  return text;
}

LogRow Log::row(std::size_t k) const {
  const auto part = [&](const std::vector<double>& all) {
    const std::size_t width = all.size() / steps();
    return std::vector<double>(all.data() + k * width, all.data() + (k + 1) * width);
  };
  return {lines.at(k), times.empty() ? "" : times[k], part(outputs), part(inputs)};
}

Log read_log(LogReader& reader) {
  Log log;
  for (LogRow row; reader.next(row);) {
    if (log.steps() == limits::rows) {
      throw InputError(reader.lines().name(),
                       "passes the limit of " + counted(limits::rows, "row"));
    }
    log.lines.push_back(row.line);
    if (reader.has_time()) log.times.push_back(row.time);
    log.outputs.insert(log.outputs.end(), row.outputs.begin(), row.outputs.end());
    log.inputs.insert(log.inputs.end(), row.inputs.begin(), row.inputs.end());
  }
  if (log.steps() == 0) throw InputError(reader.lines().name(), "has no rows below its header");
  return log;
}

}  // namespace smooth_log
