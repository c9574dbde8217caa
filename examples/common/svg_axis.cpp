#include "common/svg_axis.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>

#include "common/svg_canvas.hpp"
#include "common/utf8.hpp"

namespace svg {
namespace {

constexpr double largest_value = 1e300;  // Leaves room to subtract and to round up.
constexpr std::size_t longest_tick_text = 26;

double round_step_above(double least) {
  const double power = std::pow(10.0, std::floor(std::log10(least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= least) return factor * power;
  }
  return 10 * power;
}

/// `value` with just the digits that tell it from its neighbours `step` away.
std::string number_text(double value, double step) {
  if (value == 0) return "0";
  const auto exponent = [](double x) { return static_cast<int>(std::floor(std::log10(x) + 1e-9)); };
  const int last_digit = exponent(step);
  std::array<char, 48> text{};
  if (std::abs(last_digit) <= 6) {
    std::snprintf(text.data(), text.size(), "%.*f", std::max(0, -last_digit), value);
  } else {
    const int decimals = std::clamp(exponent(std::abs(value)) - last_digit, 0, 17);
    std::snprintf(text.data(), text.size(), "%.*e", decimals, value);
  }
  return text.data();
}

}  // namespace

Scale::Scale(Range range, double from, double to)
    : range_{std::clamp(range.low, -largest_value, largest_value),
             std::clamp(range.high, -largest_value, largest_value)},
      from_(from),
      to_(to) {
  const double size = std::max(std::abs(range_.low), std::abs(range_.high));
  if (range_.high - range_.low > size * 1e-13 + 1 / largest_value) return;
  const double margin = size > 1 / largest_value ? size / 100 : 1;
  range_ = {range_.low - margin, range_.low + margin};
}

double Scale::operator()(double value) const {
  const double share = (value - range_.low) / (range_.high - range_.low);
  return from_ + (to_ - from_) * std::clamp(share, -20.0, 20.0);
}

std::vector<Tick> ticks(const Axis& axis, const Scale& scale, double spacing) {
  const Range range = scale.range();
  const double most_steps = std::max(1.0, std::abs(scale.to() - scale.from()) / spacing);
  double step = round_step_above((range.high - range.low) / most_steps);
  if (axis.whole_numbers) step = std::max(step, 1.0);

  std::vector<Tick> result;
  const auto first = static_cast<long long>(std::ceil(range.low / step - 1e-9));
  const auto last = static_cast<long long>(std::floor(range.high / step + 1e-9));
  for (long long multiple = first; multiple <= last; ++multiple) {
    const double value = static_cast<double>(multiple) * step;
    const std::string text = axis.tick_text ? axis.tick_text(value) : number_text(value, step);
    result.push_back({value, utf8::printable(text, longest_tick_text)});
  }
  return result;
}

std::vector<Tick> horizontal_ticks(const Axis& axis, const Scale& scale) {
  double spacing = 44;
  for (const Tick& tick : ticks(axis, scale, spacing)) {
    spacing = std::max(spacing, text_width(tick.text) + 8);
  }
  return ticks(axis, scale, spacing);
}

}  // namespace svg
