#include "smooth_log/estimation.hpp"

#include <zonosmooth/estimation/linear.hpp>

namespace smooth_log {
namespace {

namespace zs = zonosmooth;

Outcome to_outcome(const zs::Estimate<double>& estimate, const zs::Options& options,
                   zs::Index bounded_steps) {
  Outcome outcome{estimate.status(), estimate.gap(), estimate.inconsistent_step(),
                  estimate.conflict()};
  const auto add = [&](zs::Index state) {
    const auto lower = estimate.lower().col(state).head(bounded_steps);
    const auto upper = estimate.upper().col(state).head(bounded_steps);
    outcome.bounds.push_back({{lower.begin(), lower.end()}, {upper.begin(), upper.end()}});
  };
  for (const zs::Index state : options.states) add(state);
  for (zs::Index state = 0; options.states.empty() && state < estimate.dimension(); ++state) {
    add(state);
  }
  return outcome;
}

}  // namespace

Eigen::MatrixXd to_matrix(const std::vector<double>& rows, const Log& log) {
  using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const zs::Index steps = std::ssize(log.lines);
  return Eigen::Map<const RowMajor>(rows.data(), steps, std::ssize(rows) / steps);
}

Outcome smooth(const ModelFile& file, const Log& log, const zs::Options& options) {
  const zs::Estimate<double> estimate = zs::smooth(
      file.model, file.initial, to_matrix(log.outputs, log), to_matrix(log.inputs, log), options);
  return to_outcome(estimate, options, estimate.inconsistent_step() ? 0 : estimate.steps());
}

Outcome filter(const ModelFile& file, const Log& log, const zs::Options& options) {
  const zs::Estimate<double> estimate = zs::filter(
      file.model, file.initial, to_matrix(log.outputs, log), to_matrix(log.inputs, log), options);
  return to_outcome(estimate, options, estimate.inconsistent_step().value_or(estimate.steps()));
}

}  // namespace smooth_log
