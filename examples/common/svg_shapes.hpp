// How each shape of a chart is drawn. The output grows with the pixels, not with the data.
#pragma once

#include "common/svg_axis.hpp"
#include "common/svg_canvas.hpp"
#include "common/svg_chart.hpp"

namespace svg {

/// The rectangle that holds the data of a panel.
struct Frame {
  Scale x;
  Scale y;

  [[nodiscard]] Point top_left() const { return {x.from(), y.to()}; }
  [[nodiscard]] Point bottom_right() const { return {x.to(), y.from()}; }
};

/// The ranges of a panel's finite data. One without data has low > high.
struct Extent {
  Range x;
  Range y;
};

Extent extent(const Panel& panel);

bool is_unbounded(const Layer& layer);

void draw(Canvas& canvas, const Layer& layer, const Frame& frame);

/// Draws a sample of the layer, 20 pixels wide, to the right of `at`.
void draw_sample(Canvas& canvas, const Layer& layer, Point at);

/// Draws the sign of an infinite end, with its tip at `tip`.
void draw_arrowhead(Canvas& canvas, Point tip, bool upward);

}  // namespace svg
