#include "paper_figures/figures.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <iomanip>
#include <limits>
#include <numeric>
#include <sstream>
#include <utility>

namespace paper {
namespace {

svg::Figure single_panel(std::string title, svg::Panel panel, double height = 320) {
  return {.title = std::move(title),
          .panels = {std::move(panel)},
          .panel_width = 720,
          .panel_height = height};
}

svg::Line over_steps(const Series& series) {
  std::vector<double> k(series.size());
  std::iota(k.begin(), k.end(), 0.0);
  return {k, series};
}

svg::Axis step_axis() {
  return {.label = "step k", .whole_numbers = true};
}

std::string mean_of_runs() {
  return ", mean of " + std::to_string(runs) + " runs";
}

svg::Band filled(const Rectangle& box) {
  return {{box.lower[0], box.upper[0]}, {box.lower[1], box.lower[1]}, {box.upper[1], box.upper[1]}};
}

/// An axis on which a variance stands at its logarithm.
svg::Axis variance_axis(std::string label, double half_cell) {
  const auto tick_text = [](double exponent) {
    std::ostringstream text;
    text << std::setprecision(2) << std::pow(10, exponent);
    return text.str();
  };
  return {.label = std::move(label),
          .range = svg::Range{-2 - half_cell, half_cell},
          .tick_text = tick_text};
}

svg::Dots dot_at(const Tuning& tuning) {
  return {{std::log10(tuning.q)}, {std::log10(tuning.r)}};
}

}  // namespace

svg::Figure hull_figure(const std::vector<Snapshot>& run) {
  constexpr std::size_t shown = 11;
  svg::Line path{.dashed = true};
  Rectangle extent = run.front().filtered;
  for (std::size_t k = 0; k < shown; ++k) {
    path.x.push_back(run[k].state[0]);
    path.y.push_back(run[k].state[1]);
    for (std::size_t i = 0; i < 2; ++i) {
      extent.lower[i] = std::min(extent.lower[i], run[k].filtered.lower[i] - 0.2);
      extent.upper[i] = std::max(extent.upper[i], run[k].filtered.upper[i] + 0.2);
    }
  }

  // The rectangles overlap, so each step has a panel, and a last one shows them together.
  const svg::Panel blank{.x = {"x1", svg::Range{extent.lower[0], extent.upper[0]}},
                         .y = {"x2", svg::Range{extent.lower[1], extent.upper[1]}}};
  const auto panel_of = [&](std::string title, std::size_t first, std::size_t end) {
    svg::Panel panel = blank;
    panel.title = std::move(title);
    svg::Dots states;
    for (std::size_t k = first; k < end; ++k) {
      panel.layers.push_back({"filter", svg::color::light_orange, filled(run[k].filtered)});
      states.x.push_back(path.x[k]);
      states.y.push_back(path.y[k]);
    }
    for (std::size_t k = first; k < end; ++k) {
      panel.layers.push_back({"smoother", svg::color::light_blue, filled(run[k].smoothed)});
    }
    panel.layers.push_back({"true trajectory", svg::color::grey, path});
    panel.layers.push_back({"true state", svg::color::black, states});
    return panel;
  };
  svg::Figure figure{.title = "Linear system: interval hulls in one run",
                     .columns = 4,
                     .panel_width = 230,
                     .panel_height = 220};
  for (std::size_t k = 0; k < shown; ++k) {
    figure.panels.push_back(panel_of("k = " + std::to_string(k), k, k + 1));
  }
  figure.panels.push_back(panel_of("k = 0 to " + std::to_string(shown - 1), 0, shown));
  return figure;
}

svg::Figure diameter_figure(const std::string& system, const Diameters& diameters) {
  return single_panel(system + ": diameters" + mean_of_runs(),
                      {.x = step_axis(),
                       .y = {.label = "diameter (infinity norm)"},
                       .layers = {{"filter", svg::color::orange, over_steps(diameters.filter)},
                                  {"smoother", svg::color::blue, over_steps(diameters.smoother)}}});
}

svg::Figure tuning_figure(const std::vector<TuningResult>& results) {
  struct Shade {
    double below;
    const char* label;
    const char* color;
  };
  constexpr std::array<Shade, 6> shades{
      {{0.23, "below 0.23", "#ffffd9"},
       {0.25, "0.23 to 0.25", "#d6efb3"},
       {0.3, "0.25 to 0.3", "#8fd3ba"},
       {0.4, "0.3 to 0.4", "#41b6c4"},
       {0.6, "0.4 to 0.6", "#1d80b8"},
       {std::numeric_limits<double>::infinity(), "0.6 and above", "#253494"}}};
  constexpr double half_cell = 0.5 / tunings_per_decade;

  svg::Panel panel{.x = variance_axis("assumed process variance q", half_cell),
                   .y = variance_axis("assumed measurement variance r", half_cell)};
  double from = 0;
  for (const Shade& shade : shades) {
    for (const auto& [tuning, error] : results) {
      if (error < from || error >= shade.below) continue;
      const double x = std::log10(tuning.q);
      const double y = std::log10(tuning.r);
      const Rectangle cell{{x - half_cell, y - half_cell}, {x + half_cell, y + half_cell}};
      panel.layers.push_back({shade.label, shade.color, filled(cell)});
    }
    from = shade.below;
  }
  panel.layers.push_back({"the paper's tuning", svg::color::red, dot_at(paper_tuning)});
  panel.layers.push_back({"the true variances", svg::color::black, dot_at(true_tuning)});
  return single_panel(
      "RTS smoother: squared error by tuning, mean of " + std::to_string(runs_per_tuning) + " runs",
      std::move(panel), 480);
}

svg::Figure error_figure(const SquaredErrors& errors) {
  return single_panel(
      "Linear system: squared errors" + mean_of_runs(),
      {.x = step_axis(),
       .y = {.label = "squared error, summed over both states"},
       .layers = {{"centre of the smoothed hull", svg::color::blue, over_steps(errors.smoother)},
                  {"RTS, the paper's tuning", svg::color::red, over_steps(errors.rts_paper)},
                  {"RTS, the true variances", svg::color::black, over_steps(errors.rts_true)}}});
}

}  // namespace paper
