#include "common/svg_canvas.hpp"

#include <array>
#include <charconv>
#include <cmath>

#include "common/utf8.hpp"

namespace svg {
namespace {

std::string tenths(double value) {
  std::array<char, 32> buffer{};
  char* const start = buffer.data();
  return {start, std::to_chars(start, start + buffer.size(), std::round(value * 10) / 10).ptr};
}

}  // namespace

std::string escape(std::string_view text) {
  std::string result;
  for (const char character : utf8::printable(text)) {
    if (character == '&') {
      result += "&amp;";
    } else if (character == '<') {
      result += "&lt;";
    } else if (character == '>') {
      result += "&gt;";
    } else if (character == '"') {
      result += "&quot;";
    } else {
      result += character;
    }
  }
  return result;
}

double text_width(std::string_view text) {
  constexpr char32_t first_wide_character = 0x2E80;
  double width = 0;
  while (!text.empty()) width += utf8::take_character(text) < first_wide_character ? 7 : 12;
  return width;
}

std::string attribute(std::string_view name, std::string_view value) {
  return ' ' + std::string(name) + "=\"" + escape(value) + '"';
}

std::string attribute(std::string_view name, double value) {
  return attribute(name, tenths(value));
}

Path& Path::rectangle(Point corner, Point opposite) {
  move_to(corner).line_to({opposite.x, corner.y});
  return line_to(opposite).line_to({corner.x, opposite.y}).close();
}

Path& Path::close() {
  data_ += 'Z';
  return *this;
}

Path& Path::add(char command, Point point) {
  data_ += command + tenths(point.x) + ' ' + tenths(point.y);
  return *this;
}

void Canvas::fill(const Path& path, std::string_view color, std::string_view attributes) {
  if (path.data().empty()) return;
  body_ += "<path d=\"" + path.data() + '"' + attribute("fill", color);
  body_.append(attributes).append("/>\n");
}

void Canvas::stroke(const Path& path, std::string_view color, double width,
                    std::string_view attributes) {
  fill(path, "none",
       attribute("stroke", color) + attribute("stroke-width", width).append(attributes));
}

void Canvas::text(Point at, std::string_view content, std::string_view anchor,
                  std::string_view attributes) {
  if (content.empty()) return;
  body_ += "<text" + attribute("x", at.x) + attribute("y", at.y) + attribute("text-anchor", anchor);
  body_.append(attributes).append('>' + escape(content) + "</text>\n");
}

void Canvas::begin_clip(Point top_left, Point bottom_right) {
  const std::string id = "clip" + std::to_string(clip_count_++);
  body_ += "<clipPath" + attribute("id", id) + '>';
  fill(Path().rectangle(top_left, bottom_right), "black");
  body_ += "</clipPath><g" + attribute("clip-path", "url(#" + id + ')') + ">\n";
}

void Canvas::end_clip() {
  body_ += "</g>\n";
}

std::string Canvas::document(double width, double height) const {
  const std::string size = attribute("width", width) + attribute("height", height);
  return R"(<svg xmlns="http://www.w3.org/2000/svg")" + size +
         attribute("viewBox", "0 0 " + tenths(width) + ' ' + tenths(height)) +
         R"( font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#1a1a1a")" +
         " stroke-linejoin=\"round\">\n<rect" + size + " fill=\"white\"/>\n" + body_ + "</svg>\n";
}

}  // namespace svg
