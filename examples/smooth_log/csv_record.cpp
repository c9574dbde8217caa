#include "smooth_log/csv_record.hpp"

#include "smooth_log/text.hpp"

namespace smooth_log {

CsvRecord::State CsvRecord::read(std::string_view line) {
  text_.clear();
  ends_.clear();
  return split(line, false);
}

CsvRecord::State CsvRecord::read_more(std::string_view line) {
  ends_.pop_back();
  text_ += '\n';
  return split(line, true);
}

std::string_view CsvRecord::operator[](std::size_t column) const {
  const std::size_t start = column == 0 ? 0 : ends_[column - 1];
  return trimmed(std::string_view(text_).substr(start, ends_[column] - start));
}

bool CsvRecord::is_empty_from(std::size_t column) const {
  while (column < size() && (*this)[column].empty()) ++column;
  return column >= size();
}

CsvRecord::State CsvRecord::split(std::string_view rest, bool inside_quotes) {
  for (;; inside_quotes = false) {
    std::string_view cell = rest.substr(0, rest.find(separator_));
    if (!inside_quotes && !trimmed(cell).starts_with('"')) {
      text_ += cell;
      ends_.push_back(text_.size());
    } else {
      if (!inside_quotes) rest.remove_prefix(cell.find('"') + 1);
      const bool closed = take_quoted(rest);
      ends_.push_back(text_.size());
      if (!closed) return State::inside_quotes;
      cell = rest.substr(0, rest.find(separator_));
      if (!trimmed(cell).empty()) return State::text_after_quote;
    }
    if (cell.size() == rest.size()) return State::complete;
    rest.remove_prefix(cell.size() + 1);
  }
}

/// Moves `rest` past the closing quote, and the text before it to the cell. False if there is none.
bool CsvRecord::take_quoted(std::string_view& rest) {
  while (true) {
    const std::size_t quote = rest.find('"');
    text_ += rest.substr(0, quote);
    if (quote == std::string_view::npos) return false;
    rest.remove_prefix(quote + 1);
    if (!rest.starts_with('"')) return true;
    text_ += '"';
    rest.remove_prefix(1);
  }
}

}  // namespace smooth_log
