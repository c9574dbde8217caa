#include <cstddef>
#include <zonosmooth/sets/operations.hpp>
#include <zonosmooth/sets/queries.hpp>
#include <zonosmooth/sets/reduction.hpp>

#include "suite/jobs.hpp"

namespace suite {
namespace {

struct Operands {
  Set first;
  Set second;
  MatrixXd map;
  VectorXd point;  ///< Lies in the first set.
};

Operands random_operands(Index dimension, Index generators, Index constraints, unsigned seed) {
  const MatrixXd G = random_matrix(dimension, generators, seed);
  const MatrixXd A = random_matrix(constraints, generators, seed + 1);
  const VectorXd factors = random_matrix(generators, 1, seed + 2);
  const VectorXd origin = VectorXd::Zero(dimension);
  return {Set(G, origin, A, A * factors),
          Set(random_matrix(dimension, generators, seed + 3), origin, A, A * factors),
          random_matrix(dimension, dimension, seed + 4), G * factors};
}

}  // namespace

std::vector<Job> set_operations(Index dimension, Index generators, Index constraints) {
  const std::string size = "(" + std::to_string(dimension) + ", " + std::to_string(generators) +
                           ", " + std::to_string(constraints) + ")";
  const auto job = [&](const std::string& name, auto operation) {
    return Job{name + "/" + size, [=](benchmark::State& state, Findings&) {
                 std::vector<Operands> all;
                 for (unsigned i = 0; i < 32; ++i) {
                   all.push_back(random_operands(dimension, generators, constraints, 5 * i));
                 }
                 std::size_t next = 0;
                 for ([[maybe_unused]] auto iteration : state) {
                   auto result = operation(all[next++ % all.size()]);
                   benchmark::DoNotOptimize(result);
                 }
               }};
  };
  const zs::SizeLimits half{generators / 2, constraints / 2};
  return {
      job("linear_map", [](const Operands& x) { return zs::linear_map(x.map, x.first); }),
      job("minkowski_sum", [](const Operands& x) { return x.first + x.second; }),
      job("intersection", [](const Operands& x) { return zs::intersection(x.first, x.second); }),
      job("support", [](const Operands& x) { return zs::support(x.first, x.point); }),
      job("interval_hull", [](const Operands& x) { return zs::interval_hull(x.first); }),
      job("is_empty", [](const Operands& x) { return zs::is_empty(x.first); }),
      job("contains", [](const Operands& x) { return zs::contains(x.first, x.point); }),
      job("reduce by half", [=](const Operands& x) { return zs::reduce(x.first, half); })};
}

}  // namespace suite
