// The error for bad files and flags, and the pieces of its messages.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>

#include "common/utf8.hpp"

namespace smooth_log {

class InputError : public std::runtime_error {
 public:
  /// The message is "place: problem".
  InputError(std::string_view place, std::string_view problem)
      : std::runtime_error(std::string(place).append(": ").append(problem)) {}
};

/// The user's text in quotes, short and safe for a terminal.
inline std::string in_quotes(std::string_view text) {
  return '"' + utf8::printable(text, 60) + '"';
}

/// For example "log.csv, line 7".
inline std::string at_line(std::string_view file, std::size_t line) {
  return std::string(file) + ", line " + std::to_string(line);
}

/// For example "1 row" or "3 rows".
inline std::string counted(std::size_t count, std::string_view noun) {
  return std::to_string(count).append(" ").append(noun).append(count == 1 ? "" : "s");
}

}  // namespace smooth_log
