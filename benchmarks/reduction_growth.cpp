// Measures how much reduce enlarges a set, as the ratio of areas, and prints a Markdown table.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <random>
#include <vector>

#include "uniform.hpp"
#include "zonosmooth/estimation/recursions.hpp"
#include "zonosmooth/sets/outline.hpp"
#include "zonosmooth/sets/reduction.hpp"

namespace {

namespace zs = zonosmooth;
using Set = zs::ConstrainedZonotope<double>;
using Eigen::MatrixXd, Eigen::VectorXd;

constexpr int set_count = 100;

Set random_set(std::mt19937& engine, zs::Index constraints) {
  const MatrixXd G = uniform(engine, 2, 30);
  const MatrixXd A = uniform(engine, constraints, 30);
  return {G, VectorXd::Zero(2), A, A * uniform(engine, 30, 1)};
}

/// The filtered set after 20 steps of the paper's linear system.
Set filtered_set(std::mt19937& engine) {
  const Set square(MatrixXd::Identity(2, 2), VectorXd::Zero(2));
  const zs::LinearModel<double> model{
      .A = MatrixXd{{std::sin(1.0), std::cos(1.0)}, {-std::cos(1.0), std::sin(1.0)}},
      .E = MatrixXd{{0.5}, {1}},
      .C = MatrixXd{{0.5, 0.5}, {1, 0.3}},
      .process_noise = Set(MatrixXd::Ones(1, 1), VectorXd::Zero(1)),
      .measurement_noise = square};
  MatrixXd y(20, 2);
  VectorXd x = uniform(engine, 2, 1);
  for (auto reading : y.rowwise()) {
    reading = (model.C * x + uniform(engine, 2, 1)).transpose();
    x = model.A * x + model.E * uniform(engine, 1, 1);
  }
  return zs::recursive_filter(model, square, y).back();
}

/// Prints the median ratio and the largest.
template <class Enclose>
void print_growth(const std::vector<Set>& sets, const Enclose& enclose) {
  std::vector<double> ratios;
  for (const Set& set : sets) ratios.push_back(zs::area(enclose(set)) / zs::area(set));
  std::ranges::sort(ratios);
  std::printf(" %.2f (%.2f) |", ratios[ratios.size() / 2], ratios.back());
}

template <class Draw>
void print_row(const char* name, const std::vector<zs::SizeLimits>& all_limits, const Draw& draw) {
  std::mt19937 engine(1);
  std::vector<Set> sets(set_count);
  for (Set& set : sets) set = draw(engine);
  std::printf("| %s (%td, %td) |", name, sets[0].generator_count(), sets[0].constraint_count());
  for (const zs::SizeLimits& limits : all_limits) {
    print_growth(sets, [&](const Set& set) { return zs::reduce(set, limits); });
  }
  print_growth(sets, [](const Set& set) { return Set::box(zs::interval_hull(set)); });
  std::printf("\n");
}

}  // namespace

int main() {
  const std::vector<zs::SizeLimits> limits{{20, 10}, {12, 5}, {6, 2}, {6, 0}, {2, 0}};
  std::printf("| Set (generators, constraints) |");
  for (const auto& limit : limits)
    std::printf(" to (%td, %td) |", limit.generators, limit.constraints);
  std::printf(" interval hull |\n|---|---|---|---|---|---|---|\n");
  print_row("random zonotope", limits, [](std::mt19937& engine) { return random_set(engine, 0); });
  print_row("random", limits, [](std::mt19937& engine) { return random_set(engine, 10); });
  print_row("filtered", limits, filtered_set);
}
