// The calls to the library, on what the readers return.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>
#include <zonosmooth/estimation/options.hpp>
#include <zonosmooth/estimation/status.hpp>

#include "smooth_log/bounds.hpp"
#include "smooth_log/log_reader.hpp"
#include "smooth_log/model_reader.hpp"

namespace smooth_log {

struct Outcome {
  zonosmooth::Status status = zonosmooth::Status::ok;
  double gap = 0;
  std::optional<zonosmooth::Index> inconsistent_step{};
  std::vector<zonosmooth::Reading> conflict{};
  std::vector<Series> bounds{};  ///< For each of options.states, or for all states.
};

/// The log's outputs or inputs, with one row for each step.
Eigen::MatrixXd to_matrix(const std::vector<double>& rows, const Log& log);

Outcome smooth(const ModelFile& file, const Log& log, const zonosmooth::Options& options = {});
Outcome filter(const ModelFile& file, const Log& log, const zonosmooth::Options& options = {});

}  // namespace smooth_log
