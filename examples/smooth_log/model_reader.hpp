// Reading MODEL.json.
#pragma once

#include <istream>
#include <string>
#include <vector>
#include <zonosmooth/estimation/linear_model.hpp>
#include <zonosmooth/sets/constrained_zonotope.hpp>

#include "smooth_log/log_header.hpp"

namespace smooth_log {

struct ModelFile {
  std::vector<std::string> states;
  ColumnNames columns;
  zonosmooth::LinearModel<double> model;
  zonosmooth::ConstrainedZonotope<double> initial;
};

/// Throws InputError, naming the key, unless all sizes fit. `name` is for messages.
ModelFile read_model(std::istream& input, const std::string& name);

}  // namespace smooth_log
