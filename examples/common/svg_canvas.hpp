// SVG elements, placed in pixels from the top left.
#pragma once

#include <string>
#include <string_view>

namespace svg {

struct Point {
  double x = 0;
  double y = 0;

  friend bool operator==(const Point&, const Point&) = default;
};

/// `text` as the content of an element or of a quoted attribute.
std::string escape(std::string_view text);

/// About how many pixels `text` takes in the default font.
double text_width(std::string_view text);

/// Markup for an attribute, with a space before it. Numbers are rounded to a tenth.
std::string attribute(std::string_view name, std::string_view value);
std::string attribute(std::string_view name, double value);

/// The outline of a path element.
class Path {
 public:
  Path& move_to(Point point) { return add('M', point); }
  Path& line_to(Point point) { return add('L', point); }
  Path& rectangle(Point corner, Point opposite);
  Path& close();

  [[nodiscard]] const std::string& data() const { return data_; }

 private:
  Path& add(char command, Point point);

  std::string data_;
};

/// Collects elements. Each `attributes` is markup, as `attribute` makes it.
class Canvas {
 public:
  void fill(const Path& path, std::string_view color, std::string_view attributes = {});
  void stroke(const Path& path, std::string_view color, double width,
              std::string_view attributes = {});

  /// `anchor` is "start", "middle" or "end".
  void text(Point at, std::string_view content, std::string_view anchor,
            std::string_view attributes = {});

  /// Cuts off what is drawn outside the rectangle, until end_clip.
  void begin_clip(Point top_left, Point bottom_right);
  void end_clip();

  [[nodiscard]] std::string document(double width, double height) const;

 private:
  std::string body_;
  int clip_count_ = 0;
};

}  // namespace svg
