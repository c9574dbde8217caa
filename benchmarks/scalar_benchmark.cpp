// The scalar smoother against a plain loop that has no outward rounding and checks nothing.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <random>
#include <vector>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "common/paper_systems.hpp"
#include "zonosmooth/estimation/scalar.hpp"

namespace {

namespace zs = zonosmooth;
using Interval = zs::Interval<double>;

// Each system has the paper's noises and sensor, and a rising f with an inverse.

struct CubeRoot {
  static double f(double x) { return examples::cube_root::dynamics(x); }
  static double inverse(double z) { return examples::cube_root::inverse_dynamics(z); }
};

struct Arcsinh {
  static double f(double x) { return std::asinh(x); }
  static double inverse(double z) { return std::sinh(z); }
};

/// The worst case: f costs next to nothing, so all that is timed is overhead.
struct Linear {
  static double f(double x) { return 0.9 * x; }
  static double inverse(double z) { return z / 0.9; }
};

/// Many different logs, lest the branch predictor learn one by heart.
template <class System>
std::vector<Eigen::VectorXd> simulate(zs::Index steps) {
  std::mt19937_64 random(1);
  std::vector<Eigen::VectorXd> logs(static_cast<std::size_t>(1 + 100'000 / steps));
  for (Eigen::VectorXd& y : logs) {
    y.resize(steps);
    double x = examples::unit_noise(random);
    for (double& reading : y) {
      reading = 2 * x + 2 + examples::unit_noise(random);
      x = System::f(x) + examples::unit_noise(random);
    }
  }
  return logs;
}

template <class System, class Smoother>
void time_smoother(benchmark::State& state, Smoother smoother) {
  const std::vector<Eigen::VectorXd> logs = simulate<System>(state.range(0));
  std::size_t next = 0;
  for ([[maybe_unused]] auto iteration : state) {
    auto result = smoother(logs[next++ % logs.size()]);
    benchmark::DoNotOptimize(result);
  }
  state.counters["per_step"] = benchmark::Counter(
      static_cast<double>(state.range(0)),
      benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert);
}

template <class System>
void scalar_plain_loop(benchmark::State& state) {
  time_smoother<System>(state, [](const Eigen::VectorXd& y) {
    std::vector<Interval> sets;
    sets.reserve(static_cast<std::size_t>(y.size()));
    Interval x = examples::cube_root::initial;
    for (const double reading : y) {
      if (!sets.empty()) x = {System::f(x.lower) - 1, System::f(x.upper) + 1};
      x = {std::max(x.lower, (reading - 3) / 2), std::min(x.upper, (reading - 1) / 2)};
      sets.push_back(x);
    }
    for (std::size_t k = sets.size() - 1; k-- > 0;) {
      sets[k].lower = std::max(sets[k].lower, System::inverse(sets[k + 1].lower - 1));
      sets[k].upper = std::min(sets[k].upper, System::inverse(sets[k + 1].upper + 1));
    }
    return sets;
  });
}

template <class System, bool HasInverse>
void time_library(benchmark::State& state) {
  zs::ScalarModel<double> model = examples::cube_root::model();
  model.dynamics = {.value = [](double x) { return System::f(x); }};
  if (HasInverse) model.dynamics.inverse = [](double z) { return System::inverse(z); };
  time_smoother<System>(state, [&](const Eigen::VectorXd& y) {
    auto estimate = zs::smooth(model, examples::cube_root::initial, y);
    if (estimate.status() != zs::Status::ok) state.SkipWithError("the status is not ok");
    return estimate;
  });
}

template <class System>
void scalar_smooth(benchmark::State& state) {
  time_library<System, true>(state);
}

template <class System>
void scalar_smooth_without_inverse(benchmark::State& state) {
  time_library<System, false>(state);
}

#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 33
/// The most heap in use, sampled at each report of progress and once the result exists.
void scalar_smooth_memory(benchmark::State& state) {
  const auto heap = [] { return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd); };
  const zs::ScalarModel<double> model = examples::cube_root::model();
  const Eigen::VectorXd y = simulate<CubeRoot>(state.range(0)).front();
  const double before = heap();
  double peak = before;
  const auto sample = [&](double) {
    peak = std::max(peak, heap());
    return true;
  };
  for ([[maybe_unused]] auto iteration : state) {
    auto estimate = zs::smooth(model, examples::cube_root::initial, y, {.progress = sample});
    sample(1);
    benchmark::DoNotOptimize(estimate);
  }
  state.counters["bytes_per_step"] = (peak - before) / static_cast<double>(y.size());
}

BENCHMARK(scalar_smooth_memory)->Arg(10'000)->Arg(100'000)->Arg(1'000'000)->Iterations(1);
#endif

BENCHMARK(scalar_plain_loop<CubeRoot>)->Arg(51)->Arg(100'000)->Arg(1'000'000);
BENCHMARK(scalar_smooth<CubeRoot>)->Arg(51)->Arg(100'000)->Arg(1'000'000);
BENCHMARK(scalar_smooth_without_inverse<CubeRoot>)->Arg(100'000);
BENCHMARK(scalar_plain_loop<Arcsinh>)->Arg(100'000);
BENCHMARK(scalar_smooth<Arcsinh>)->Arg(100'000);
BENCHMARK(scalar_plain_loop<Linear>)->Arg(100'000);
BENCHMARK(scalar_smooth<Linear>)->Arg(100'000);

}  // namespace
