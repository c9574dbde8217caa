#include "smooth_log/plot.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace smooth_log {
namespace {

/// The midpoint of a band at step k, or else its finite end, or else zero.
double centre(const Series& series, std::size_t k) {
  const double lower = series.lower[k];
  const double upper = series.upper[k];
  if (std::isfinite(lower)) return std::isfinite(upper) ? lower / 2 + upper / 2 : lower;
  return std::isfinite(upper) ? upper : 0;
}

/// The shown steps that have a value, as x, and `values` less `origin`'s centre, as y.
svg::Line shown(const std::vector<double>& values, const Series* origin, StepRange steps) {
  const std::size_t end = std::min(values.size(), origin ? origin->steps() : values.size());
  svg::Line line;
  for (std::size_t k = steps.first; k <= steps.last && k < end; ++k) {
    line.x.push_back(static_cast<double>(k));
    line.y.push_back(values[k] - (origin ? centre(*origin, k) : 0));
  }
  return line;
}

svg::Band band(const Series& series, const Series* origin, StepRange steps) {
  svg::Line lower = shown(series.lower, origin, steps);
  return {std::move(lower.x), std::move(lower.y), shown(series.upper, origin, steps).y};
}

/// How far from the centre the picture reaches. A few huge bounds, as after a vague start, run out
/// of the frame and do not flatten the rest.
double reach(const StateBounds& state, const Series& origin, StepRange steps) {
  double result = 0;
  for (const Series* series : {&state.smoothed, &state.filtered}) {
    std::vector<double> distances;
    for (const std::vector<double>* end : {&series->lower, &series->upper}) {
      for (const double y : shown(*end, &origin, steps).y) {
        if (std::isfinite(y)) distances.push_back(std::abs(y));
      }
    }
    if (distances.empty()) continue;
    const auto typical = distances.begin() + std::ssize(distances) * 9 / 10;
    std::nth_element(distances.begin(), typical, distances.end());
    const double largest = *std::max_element(typical, distances.end());
    result = std::max(result, *typical > 0 ? std::min(largest, 4 * *typical) : largest);
  }
  return result;
}

/// The range of the finite bounds within `reach` of the centre, with a margin.
std::optional<svg::Range> value_range(const StateBounds& state, const Series& origin,
                                      StepRange steps, double reach) {
  std::optional<svg::Range> range;
  for (const Series* series : {&state.smoothed, &state.filtered}) {
    for (std::size_t k = steps.first; k <= steps.last && k < series->steps(); ++k) {
      for (const double end : {series->lower[k], series->upper[k]}) {
        if (!std::isfinite(end)) continue;
        const double y = std::clamp(end, centre(origin, k) - reach, centre(origin, k) + reach);
        range = range ? svg::Range{std::min(range->low, y), std::max(range->high, y)}
                      : svg::Range{y, y};
      }
    }
  }
  if (!range) return range;
  const double margin = range->high / 16 - range->low / 16;
  return svg::Range{range->low - margin, range->high + margin};
}

svg::Axis step_axis(const PlotSettings& settings) {
  const auto first = static_cast<double>(settings.steps.first);
  const auto last = static_cast<double>(settings.steps.last);
  const double margin = first == last ? 0.5 : (last - first) / 100;
  svg::Axis axis{settings.time.value_or("k"), svg::Range{first - margin, last + margin}, true};
  if (settings.time) {
    axis.tick_text = [times = settings.times](double k) {
      const bool in_log = k >= 0 && k < static_cast<double>(times.size());
      return in_log ? times[static_cast<std::size_t>(k)] : "";
    };
  }
  return axis;
}

svg::Marks marks(const PlotSettings& settings) {
  svg::Marks result;
  for (const std::size_t k : settings.marked_steps) {
    if (k >= settings.steps.first && k <= settings.steps.last) {
      result.x.push_back(static_cast<double>(k));
    }
  }
  std::sort(result.x.begin(), result.x.end());
  return result;
}

std::vector<svg::Layer> layers(const StateBounds& state, std::size_t index, const Series* origin,
                               const PlotSettings& settings) {
  std::vector<svg::Layer> result;
  const auto add = [&](const std::string& label, const char* color, auto shape) {
    if (!shape.x.empty()) result.push_back({label, color, std::move(shape)});
  };
  add("filtered: from past readings", svg::color::light_orange,
      band(state.filtered, origin, settings.steps));
  add(settings.smoothed_label, svg::color::sky_blue, band(state.smoothed, origin, settings.steps));
  if (!settings.truth.empty()) {
    add("true value", svg::color::black, shown(settings.truth[index], origin, settings.steps));
  }
  add(settings.marked_label, svg::color::red, marks(settings));
  return result;
}

}  // namespace

svg::Figure plot(const std::vector<StateBounds>& states, const PlotSettings& settings) {
  svg::Figure figure{.title = settings.title, .columns = 2, .panel_height = 220};
  for (std::size_t i = 0; i < states.size(); ++i) {
    const StateBounds& state = states[i];
    const bool is_smoothed = state.smoothed.steps() > 0;
    const Series& origin = is_smoothed ? state.smoothed : state.filtered;
    const double distance = reach(state, origin, settings.steps);
    figure.panels.push_back({state.name,
                             step_axis(settings),
                             {.range = value_range(state, origin, settings.steps, distance)},
                             layers(state, i, nullptr, settings)});
    figure.panels.push_back(
        {state.name + (is_smoothed ? " minus smoothed centre" : " minus filtered centre"),
         step_axis(settings),
         {.range = svg::Range{-1.1 * distance, 1.1 * distance}},
         layers(state, i, &origin, settings)});
  }
  return figure;
}

}  // namespace smooth_log
