// Reading UTF-8 one character at a time.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace utf8 {

inline constexpr std::string_view replacement_character = "\xEF\xBF\xBD";

/// Removes the first character of nonempty `text`. If that is malformed, removes one byte and
/// returns nothing.
std::optional<char32_t> take_character(std::string_view& text);

bool is_valid(std::string_view text);

/// `text` fit for one line: control characters become spaces, malformed bytes become U+FFFD, and
/// what follows the first `limit` characters becomes "...".
std::string printable(std::string_view text, std::size_t limit = std::string::npos);

}  // namespace utf8
