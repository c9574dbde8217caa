// The numbers in a log's cells.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace smooth_log {

/// Reads numbers with a decimal point or a decimal comma, but not both in one file.
///
/// "1,234" could also be a thousand and more. It is read as a fraction, and is in doubt unless that
/// is the custom of such files or until another number, such as "0,5", proves the mark.
class NumberReader {
 public:
  struct Result {
    double value = 0;               ///< NaN for a missing value.
    const char* problem = nullptr;  ///< What is wrong with the cell, if anything.
  };

  /// `decimal_mark` is '.' or ',' if the user gave it.
  NumberReader(char separator, bool is_only_column, std::optional<char> decimal_mark);

  Result read(std::string_view cell);

  [[nodiscard]] bool in_doubt() const { return in_doubt_; }

 private:
  const char* accept_mark(std::string_view number, std::size_t position);

  char customary_mark_;
  bool is_only_column_;
  std::optional<char> mark_;
  bool in_doubt_ = false;
  std::string respelt_;
};

}  // namespace smooth_log
