// Measures outlier removal and streams on simulated logs, and prints Markdown tables.
//
//   real_logs_benchmark [outliers | loss | time]
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <limits>
#include <numeric>
#include <string>
#include <string_view>
#include <vector>

#include "tests/support/simulator.hpp"
#include "zonosmooth/estimation/outliers.hpp"
#include "zonosmooth/estimation/stream.hpp"

namespace {

namespace zs = zonosmooth;
using namespace simulation;

const std::vector<System>& systems() {
  static const std::vector<System> all{paper(), tracker(), biased_sensor(), oscillators()};
  return all;
}

struct Pattern {
  const char* name;
  Index burst;        ///< Steps in a row for which one output is off by the same amount.
  bool is_at_start;   ///< Otherwise anywhere.
  double least_size;  ///< In noise bounds. Sizes are log-uniform up to ten times that.
};

/// The errors to add to a log, on 1% of its readings.
MatrixXd gross_errors(const Model& model, Index steps, const Pattern& pattern, Simulator& random) {
  MatrixXd errors = MatrixXd::Zero(steps, model.C.rows());
  const auto below = [&](Index n) {
    return static_cast<Index>(random.uniform() * static_cast<double>(n));
  };
  for (bool is_first = true; 100 * (errors.array() != 0).count() < errors.size();
       is_first = false) {
    const Index start = pattern.is_at_start && is_first ? 0 : below(steps - pattern.burst);
    const Index output = below(errors.cols());
    const double bound = model.measurement_noise.factor_bounds().upper()(output);
    const double size = bound * pattern.least_size * std::pow(10.0, random.uniform());
    errors.col(output).segment(start, pattern.burst).setConstant(below(2) == 0 ? size : -size);
  }
  return errors;
}

struct Tally {
  Index bad = 0;
  Index found = 0;
  Index good_lost = 0;

  void add(const MatrixXd& errors, const std::vector<zs::Reading>& dropped) {
    bad += (errors.array() != 0).count();
    for (const auto& [k, j] : dropped) ++(errors(k, j) != 0 ? found : good_lost);
  }
};

/// The plain rule to compare with: refuse each reading that contradicts those before it.
std::vector<zs::Reading> drop_newest(const System& system, const MatrixXd& y) {
  std::vector<zs::Reading> dropped;
  zs::Stream<double> stream(system.model, system.initial);
  for (Index k = 0; k < y.rows(); ++k) {
    // Bit j of the mask blanks output j. With one or two outputs, fewer blanks come first.
    for (unsigned mask = 0; stream.steps() == k; ++mask) {
      VectorXd row = y.row(k);
      for (Index j = 0; j < row.size(); ++j) row(j) = (mask >> j & 1U) != 0 ? std::nan("") : row(j);
      if (stream.push(row) == zs::Status::inconsistent) continue;
      for (Index j = 0; j < row.size(); ++j) {
        if (std::isnan(row(j))) dropped.push_back({k, j});
      }
    }
  }
  return dropped;
}

void measure_outliers() {
  constexpr int logs = 20;
  constexpr Index steps = 1000;
  std::puts(
      "| System | Outliers | Planted | Found | Good lost | Newest dropped: found, good lost |");
  std::puts("|---|---|--:|--:|--:|--:|");
  for (const System& system : systems()) {
    for (const Pattern& pattern : {Pattern{"single", 1, false, 10},
                                   {"bursts of 10", 10, false, 10},
                                   {"single, one at step 0", 1, true, 10},
                                   {"bursts of 5, one at step 0", 5, true, 10},
                                   {"single, slight", 1, false, 2}}) {
      Tally ours;
      Tally plain;
      Simulator random(1, 0);
      for (unsigned seed = 1; seed <= logs; ++seed) {
        const MatrixXd errors = gross_errors(system.model, steps, pattern, random);
        const MatrixXd y = simulate(system.model, steps, seed).y + errors;
        ours.add(errors, zs::find_outliers(system.model, system.initial, y).readings);
        if (system.initial.dimension() == 2) plain.add(errors, drop_newest(system, y));
      }
      std::printf("| %s | %s | %td | %td | %td |", system.name.c_str(), pattern.name, ours.bad,
                  ours.found, ours.good_lost);
      if (plain.bad > 0) std::printf(" %td, %td", plain.found, plain.good_lost);
      std::puts(" |");
    }
  }
}

/// The hard case for a summary: nothing is ever forgotten.
System free_oscillators() {
  System system = oscillators();
  system.name = "undamped, no process noise";
  system.model.A.topLeftCorner(2, 2) = rotation(0.4);
  system.model.A.bottomRightCorner(2, 2) = rotation(1.1);
  system.model.process_noise = cube(2, 0);
  return system;
}

double mean(const std::vector<double>& values) {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

/// A stream's widths over those of the batch smoother, less one.
void measure_loss() {
  constexpr Index steps = 1000;
  constexpr Index stride = 200;
  std::puts(
      "| System | Lag | Same readings, mean | Same readings, largest | Whole log, mean |\n"
      "|---|--:|--:|--:|--:|");
  std::vector<System> all = systems();
  all.push_back(free_oscillators());
  for (const System& system : all) {
    const MatrixXd y = simulate(system.model, steps, 1).y;
    std::vector<zs::Estimate<double>> batches;
    for (Index seen = stride; seen <= steps; seen += stride) {
      batches.push_back(zs::smooth(system.model, system.initial, y.topRows(seen)));
      if (batches.back().status() != zs::Status::ok) std::puts("A batch answer below is loose.");
    }
    for (const Index lag : {0, 10}) {
      zs::Stream<double> stream(system.model, system.initial, lag);
      std::vector<double> same;
      std::vector<double> whole;
      const auto compare = [&](const zs::Estimate<double>& batch, std::vector<double>& excess) {
        const zs::StepBounds<double>& bounds = *stream.smoothed();
        const VectorXd ratios = bounds.hull.width().cwiseQuotient(batch.hull(bounds.step).width());
        for (const double ratio : ratios) excess.push_back(ratio - 1);
      };
      auto batch = batches.begin();
      for (Index k = 0; k < steps && stream.push(y.row(k)) != zs::Status::inconsistent; ++k) {
        if (k >= stride) compare(batches.back(), whole);
        if (stream.steps() == batch->steps()) compare(*batch++, same);
      }
      std::printf("| %s | %td | %.1e | %.1e | %.1e |\n", system.name.c_str(), lag, mean(same),
                  std::ranges::max(same), mean(whole));
    }
  }
}

/// In kB, or 0 where there is no /proc.
long resident_memory() {
  std::ifstream status("/proc/self/status");
  long size = 0;
  for (std::string word; status >> word && word != "VmRSS:";) continue;
  status >> size;
  return size;
}

double median(std::vector<float> times) {
  const auto middle = times.begin() + std::ssize(times) / 2;
  std::ranges::nth_element(times, middle);
  return *middle;
}

/// Keeps each step's least time over some runs, which takes out the scheduler's interruptions.
void time_stream(const System& system, Index lag, Index steps) {
  using Clock = std::chrono::steady_clock;
  std::vector<float> times(static_cast<std::size_t>(steps), std::numeric_limits<float>::max());
  long early_memory = 0;
  long growth = 0;
  Index misses = 0;
  for (int run = 0; run < 3; ++run) {
    zs::Stream<double> stream(system.model, system.initial, lag);
    Simulator simulator(system.initial.dimension(), 1);
    for (float& time : times) {
      const VectorXd x = simulator.state();
      const VectorXd y = simulator.step(system.model);
      const Clock::time_point start = Clock::now();
      const zs::Status status = stream.push(y);
      time = std::min(time, std::chrono::duration<float, std::micro>(Clock::now() - start).count());
      misses +=
          static_cast<Index>(status != zs::Status::ok || !contains(stream.filtered()->hull, x));
      if (stream.steps() == steps / 10) early_memory = resident_memory();
    }
    growth = std::max(growth, resident_memory() - early_memory);
  }
  const auto tenth = steps / 10;
  std::printf("| %s | %td | %td | %.1f | %.1f, %.1f | %.0f | %ld | %td |\n", system.name.c_str(),
              lag, steps, median(times), median({times.begin(), times.begin() + tenth}),
              median({times.end() - tenth, times.end()}), std::ranges::max(times), growth, misses);
}

void measure_time() {
  std::puts(
      "| System | Lag | Steps | Median, us | First and last tenth | Worst, us |"
      " Memory growth, kB | Not ok, or truth missed |\n|---|--:|--:|--:|--:|--:|--:|--:|");
  for (const Index lag : {0, 10}) time_stream(paper(), lag, 1'000'000);
  time_stream(tracker(), 10, 1'000'000);
  time_stream(biased_sensor(), 10, 3'000);
  time_stream(oscillators(), 10, 3'000);
}

}  // namespace

int main(int count, char** words) {
  const std::string_view part = count > 1 ? words[1] : "";
  if (!part.empty() && part != "outliers" && part != "loss" && part != "time") {
    std::fputs("usage: real_logs_benchmark [outliers | loss | time]\n", stderr);
    return 2;
  }
  std::setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);
  if (part.empty() || part == "outliers") measure_outliers();
  if (part.empty() || part == "loss") measure_loss();
  if (part.empty() || part == "time") measure_time();
}
