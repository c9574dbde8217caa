// A libFuzzer target. Any bytes must give well-formed rows or an InputError, and the same whether
// they arrive at once or one by one.
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <sstream>
#include <streambuf>
#include <string>
#include <utility>

#include "common/utf8.hpp"
#include "smooth_log/input_error.hpp"
#include "smooth_log/log_reader.hpp"

namespace {

void insist(bool holds, const char* rule) {
  if (holds) return;
  std::fprintf(stderr, "Broken rule: %s\n", rule);
  std::abort();
}

class ByteByByte : public std::streambuf {
 public:
  explicit ByteByByte(std::string bytes) : bytes_(std::move(bytes)) {}

 private:
  int_type underflow() override {
    if (next_ == bytes_.size()) return traits_type::eof();
    char* const byte = &bytes_[next_++];
    setg(byte, byte, byte + 1);
    return traits_type::to_int_type(*byte);
  }

  std::string bytes_;
  std::size_t next_ = 0;
};

/// All that the reader returns and throws, as text.
std::string transcript(std::streambuf& bytes, const smooth_log::ColumnNames& names) {
  std::istream input(&bytes);
  std::ostringstream text;
  text << std::hexfloat;
  try {
    smooth_log::LogReader reader(input, "log", names);
    std::size_t last_line = 1;
    for (smooth_log::LogRow row; reader.next(row); last_line = row.line) {
      insist(row.line > last_line, "rows come in order, below the header");
      insist(row.outputs.size() == names.outputs.size(), "each output has a value");
      insist(row.inputs.size() == names.inputs.size(), "each input has a value");
      insist(utf8::is_valid(row.time), "times are UTF-8");
      text << row.line << ' ' << row.time;
      for (const double value : row.outputs) {
        insist(!std::isinf(value), "outputs are finite or missing");
        text << ' ' << value;
      }
      for (const double value : row.inputs) {
        insist(std::isfinite(value), "inputs are finite");
        text << ' ' << value;
      }
    }
  } catch (const smooth_log::InputError& error) {
    insist(utf8::printable(error.what()) == error.what(), "a message is one printable line");
    text << error.what();
  }
  return text.str();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(data, data + size);
  for (const smooth_log::ColumnNames& names :
       {smooth_log::ColumnNames{{"y"}}, smooth_log::ColumnNames{{"y", "z"}, {"u"}, "t"}}) {
    std::stringbuf at_once(bytes);
    ByteByByte one_by_one(bytes);
    insist(transcript(at_once, names) == transcript(one_by_one, names),
           "the result does not depend on how the bytes arrive");
  }
  return 0;
}
