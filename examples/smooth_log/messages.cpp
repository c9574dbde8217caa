#include "smooth_log/messages.hpp"

#include <array>
#include <charconv>

#include "smooth_log/input_error.hpp"

namespace smooth_log {

std::string describe_step(const ColumnNames& columns, std::size_t k, const LogRow& row) {
  std::string text = "k = " + std::to_string(k) + ", line " + std::to_string(row.line);
  if (columns.time) text += ", " + utf8::printable(*columns.time) + ' ' + in_quotes(row.time);
  return text;
}

std::string describe_reading(const ColumnNames& columns, std::size_t k, const LogRow& row,
                             std::size_t output) {
  std::array<char, 32> value{};
  std::to_chars(value.data(), value.data() + value.size() - 1, row.outputs[output]);
  return describe_step(columns, k, row) + ", column " + in_quotes(columns.outputs[output]) + ": " +
         value.data();
}

}  // namespace smooth_log
