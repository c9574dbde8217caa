#include "paper_figures/experiments.hpp"

#include <cmath>
#include <random>
#include <stdexcept>

#include "common/paper_systems.hpp"
#include "common/rts_smoother.hpp"
#include "zonosmooth/estimation/linear.hpp"
#include "zonosmooth/estimation/scalar.hpp"

namespace paper {
namespace {

namespace zs = zonosmooth;
namespace rotation = examples::rotation;
namespace cube_root = examples::cube_root;
using Eigen::MatrixXd, Eigen::VectorXd;

void add_to_mean(Series& mean, const VectorXd& one_run) {
  Eigen::Map<VectorXd>(mean.data(), steps) += one_run / runs;
}

template <class Estimate>
VectorXd checked_diameters(const Estimate& estimate, const MatrixXd& x) {
  if ((x - estimate.lower()).minCoeff() < 0 || (estimate.upper() - x).minCoeff() < 0) {
    throw std::runtime_error("a bound misses the simulated state");
  }
  return (estimate.upper() - estimate.lower()).rowwise().maxCoeff();
}

VectorXd squared_errors(const MatrixXd& estimates, const examples::Run& run) {
  return (estimates - run.x).rowwise().squaredNorm();
}

VectorXd rts_squared_errors(const Tuning& tuning, const examples::Run& run) {
  const auto model = rotation::gaussian_model(tuning.q, tuning.r);
  return squared_errors(examples::rts_smooth(model, run.y), run);
}

Point point_at(const MatrixXd& table, int k) {
  return {table(k, 0), table(k, 1)};
}

Rectangle hull_at(const zs::Estimate<double>& estimate, int k) {
  return {point_at(estimate.lower(), k), point_at(estimate.upper(), k)};
}

}  // namespace

LinearResults run_linear_system() {
  const zs::LinearModel<double> model = rotation::model();
  const zs::ConstrainedZonotope<double> initial = rotation::initial();
  std::mt19937_64 random(1);
  LinearResults results;
  for (int i = 0; i < runs; ++i) {
    const examples::Run run = rotation::simulate(steps, random);
    const auto filtered = zs::filter(model, initial, run.y);
    const auto smoothed = zs::smooth(model, initial, run.y);
    add_to_mean(results.diameters.filter, checked_diameters(filtered, run.x));
    add_to_mean(results.diameters.smoother, checked_diameters(smoothed, run.x));
    const MatrixXd centres = (smoothed.lower() + smoothed.upper()) / 2;
    add_to_mean(results.errors.smoother, squared_errors(centres, run));
    add_to_mean(results.errors.rts_paper, rts_squared_errors(paper_tuning, run));
    add_to_mean(results.errors.rts_true, rts_squared_errors(true_tuning, run));
    for (int k = 0; i == 0 && k < steps; ++k) {
      results.first_run.push_back({point_at(run.x, k), hull_at(filtered, k), hull_at(smoothed, k)});
    }
  }
  return results;
}

std::vector<TuningResult> run_rts_tunings() {
  const auto variance = [](int i) { return 0.01 * std::pow(10, 1.0 * i / tunings_per_decade); };
  std::vector<TuningResult> results;
  for (int i = 0; i <= 2 * tunings_per_decade; ++i) {
    for (int j = 0; j <= 2 * tunings_per_decade; ++j)
      results.push_back({{variance(i), variance(j)}});
  }
  std::mt19937_64 random(2);
  for (int i = 0; i < runs_per_tuning; ++i) {
    const examples::Run run = rotation::simulate(steps, random);
    for (TuningResult& result : results) {
      result.squared_error += rts_squared_errors(result.tuning, run).mean() / runs_per_tuning;
    }
  }
  return results;
}

Diameters run_cube_root_system() {
  const zs::ScalarModel<double> model = cube_root::model();
  std::mt19937_64 random(3);
  Diameters diameters;
  for (int i = 0; i < runs; ++i) {
    const examples::Run run = cube_root::simulate(steps, random);
    const auto filtered = zs::filter(model, cube_root::initial, run.y);
    const auto smoothed = zs::smooth(model, cube_root::initial, run.y);
    add_to_mean(diameters.filter, checked_diameters(filtered, run.x));
    add_to_mean(diameters.smoother, checked_diameters(smoothed, run.x));
  }
  return diameters;
}

}  // namespace paper
