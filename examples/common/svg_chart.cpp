#include "common/svg_chart.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "common/svg_axis.hpp"
#include "common/svg_canvas.hpp"
#include "common/svg_shapes.hpp"
#include "common/utf8.hpp"

namespace svg {
namespace {

// Lengths in pixels.
constexpr double page_margin = 14;
constexpr double line_height = 20;
constexpr double right_margin = 36;
constexpr double vertical_tick_spacing = 26;

/// `text`, cut to about `width` pixels.
std::string fitted(const std::string& text, double width) {
  return utf8::printable(text, static_cast<std::size_t>(std::max(width, 0.0) / 6.5));
}

std::string bold() {
  return attribute("font-weight", "bold");
}

/// The axis's own range, or else the data's with a margin of this share of it.
Range shown_range(const Axis& axis, Range data, double margin) {
  if (axis.range) return *axis.range;
  if (data.low > data.high) return {-1, 1};
  const double pad = margin * data.high - margin * data.low;
  return {data.low - pad, data.high + pad};
}

/// A panel's vertical axis, which sets how much room it needs on the left.
struct VerticalAxis {
  Scale scale;
  std::vector<Tick> ticks;
  double width = 0;
};

VerticalAxis vertical_axis(const Panel& panel, double top, double height) {
  const double bottom = top + height - (panel.x.label.empty() ? 1.5 : 2.3) * line_height;
  const Scale scale(shown_range(panel.y, extent(panel).y, 0.05), bottom, top + 1.3 * line_height);
  VerticalAxis axis{scale, ticks(panel.y, scale, vertical_tick_spacing), line_height};
  for (const Tick& tick : axis.ticks) axis.width = std::max(axis.width, text_width(tick.text));
  axis.width += page_margin + 6 + (panel.y.label.empty() ? 0 : line_height);
  return axis;
}

void draw_axes(Canvas& canvas, const Panel& panel, const Frame& frame,
               const std::vector<Tick>& y_ticks, double panel_left) {
  const auto [left, top] = frame.top_left();
  const auto [right, bottom] = frame.bottom_right();
  Path grid;
  for (const Tick& tick : horizontal_ticks(panel.x, frame.x)) {
    const double x = frame.x(tick.value);
    grid.move_to({x, top}).line_to({x, bottom + 4});
    // A text that would stick out of the panel is left out.
    const double reach = text_width(tick.text) / 2;
    if (x - reach < panel_left || x + reach > right + right_margin) continue;
    canvas.text({x, bottom + 17}, tick.text, "middle");
  }
  for (const Tick& tick : y_ticks) {
    const double y = frame.y(tick.value);
    grid.move_to({left - 4, y}).line_to({right, y});
    canvas.text({left - 6, y + 4}, tick.text, "end");
  }
  canvas.stroke(grid, "#e2e2e2", 1);
  canvas.stroke(Path().rectangle({left, top}, {right, bottom}), color::grey, 1);

  canvas.text({left, top - 8}, fitted(panel.title, right - left), "start", bold());
  canvas.text({(left + right) / 2, bottom + 35}, fitted(panel.x.label, right - left), "middle");
  canvas.text({-(top + bottom) / 2, panel_left + page_margin + 8},
              fitted(panel.y.label, bottom - top + 2 * line_height), "middle",
              attribute("transform", "rotate(-90)"));
}

void draw_panel(Canvas& canvas, const Panel& panel, const VerticalAxis& y, double left,
                double width) {
  const Scale x(shown_range(panel.x, extent(panel).x, 0.02), left + y.width,
                left + width - right_margin);
  const Frame frame{x, y.scale};
  draw_axes(canvas, panel, frame, y.ticks, left);
  canvas.begin_clip(frame.top_left(), frame.bottom_right());
  for (const Layer& layer : panel.layers) draw(canvas, layer, frame);
  canvas.end_clip();
}

/// Draws the legend from `top` down, and returns where it ends.
double draw_legend(Canvas& canvas, const Figure& figure, double top, double width) {
  Point next{page_margin, top - line_height / 2};
  std::set<std::string> listed;
  const auto add_entry = [&](const std::string& label) {
    const double length = 40 + text_width(label);
    if (listed.size() == 1 || next.x + length > width) next = {page_margin, next.y + line_height};
    const Point sample = next;
    canvas.text({next.x + 26, next.y + 4}, label, "start");
    next.x += length;
    return sample;
  };
  bool any_unbounded = false;
  for (const Panel& panel : figure.panels) {
    for (const Layer& layer : panel.layers) {
      any_unbounded = any_unbounded || is_unbounded(layer);
      if (layer.label.empty() || !listed.insert(layer.label).second) continue;
      draw_sample(canvas, layer, add_entry(fitted(layer.label, width - 60)));
    }
  }
  if (any_unbounded && listed.insert("unbounded").second) {
    const Point sample = add_entry("unbounded");
    draw_arrowhead(canvas, {sample.x + 12, sample.y - 4}, true);
  }
  return next.y + line_height / 2;
}

}  // namespace

std::string render(const Figure& figure) {
  const std::size_t columns = std::max<std::size_t>(figure.columns, 1);
  const double width = static_cast<double>(columns) * figure.panel_width;
  Canvas canvas;
  canvas.text({page_margin, 24}, fitted(figure.title, 0.75 * width), "start",
              bold() + attribute("font-size", 15));
  double top = draw_legend(canvas, figure, figure.title.empty() ? 8 : 34, width);

  // The frames in a column line up.
  std::vector<VerticalAxis> axes;
  std::vector<double> axis_widths(columns);
  for (std::size_t i = 0; i < figure.panels.size(); ++i) {
    if (i > 0 && i % columns == 0) top += figure.panel_height;
    axes.push_back(vertical_axis(figure.panels[i], top, figure.panel_height));
    axis_widths[i % columns] = std::max(axis_widths[i % columns], axes[i].width);
  }
  for (std::size_t i = 0; i < figure.panels.size(); ++i) {
    axes[i].width = axis_widths[i % columns];
    draw_panel(canvas, figure.panels[i], axes[i],
               static_cast<double>(i % columns) * figure.panel_width, figure.panel_width);
  }
  return canvas.document(width, top + figure.panel_height);
}

}  // namespace svg
