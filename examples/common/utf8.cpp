#include "common/utf8.hpp"

#include <array>
#include <bit>

namespace utf8 {

std::optional<char32_t> take_character(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text.front());
  text.remove_prefix(1);
  if (lead < 0x80) return lead;

  const auto following = static_cast<std::size_t>(std::countl_one(lead) - 1);
  if (following < 1 || following > 3 || following > text.size()) return std::nullopt;
  char32_t code = lead & (0x3FU >> following);
  for (const char byte : text.substr(0, following)) {
    if ((byte & 0xC0) != 0x80) return std::nullopt;
    code = code << 6 | static_cast<char32_t>(byte & 0x3F);
  }
  constexpr std::array<char32_t, 4> least_code = {0, 0x80, 0x800, 0x10000};
  const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
  if (code < least_code[following] || code > 0x10FFFF || is_surrogate) return std::nullopt;
  text.remove_prefix(following);
  return code;
}

bool is_valid(std::string_view text) {
  while (!text.empty()) {
    if (!take_character(text)) return false;
  }
  return true;
}

std::string printable(std::string_view text, std::size_t limit) {
  std::string result;
  for (std::size_t count = 0; !text.empty(); ++count) {
    if (count == limit) return result + "...";
    const char* const start = text.data();
    const std::optional<char32_t> code = take_character(text);
    if (!code || *code == 0xFFFE || *code == 0xFFFF) {
      result += replacement_character;
    } else if (*code < 0x20 || (*code >= 0x7F && *code < 0xA0)) {
      result += ' ';
    } else {
      result.append(start, text.data());
    }
  }
  return result;
}

}  // namespace utf8
