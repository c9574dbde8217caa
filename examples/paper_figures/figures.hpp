// A picture for each experiment.
#pragma once

#include <string>
#include <vector>

#include "common/svg_chart.hpp"
#include "paper_figures/experiments.hpp"

namespace paper {

svg::Figure hull_figure(const std::vector<Snapshot>& run);
svg::Figure diameter_figure(const std::string& system, const Diameters& diameters);
svg::Figure tuning_figure(const std::vector<TuningResult>& results);
svg::Figure error_figure(const SquaredErrors& errors);

}  // namespace paper
