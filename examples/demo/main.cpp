// Bounds the Earth's rotation on each day of 28 years from weekly readings, and holds the bounds
// against the daily record.
#include <chrono>
#include <cmath>
#include <cstdio>
#include <exception>
#include <fstream>
#include <string>
#include <vector>

#include "common/output_file.hpp"
#include "smooth_log/estimation.hpp"
#include "smooth_log/plot.hpp"

namespace {

using namespace smooth_log;

constexpr StepRange second_half_of_2000{2008, 2191};

Log load(const std::string& path, const ColumnNames& columns) {
  std::ifstream file = open_input(path);
  LogReader reader(file, path, columns);
  return read_log(reader);
}

/// The daily values of each state.
std::vector<std::vector<double>> load_truth(const std::string& path, const ModelFile& file) {
  std::vector<std::vector<double>> truth;
  for (const std::string& state : file.states) truth.push_back(load(path, {{state}}).outputs);
  return truth;
}

/// Prints a row of the table, and returns whether both bands hold the truth at every step.
bool report(const StateBounds& state, const std::vector<double>& truth) {
  double filtered_sum = 0;
  double smoothed_sum = 0;
  double finite_steps = 0;
  std::size_t inside = 0;
  for (std::size_t k = 0; k < truth.size(); ++k) {
    const auto width = [&](const Series& band) { return band.upper.at(k) - band.lower.at(k); };
    const auto holds = [&](const Series& band) {
      return band.lower.at(k) <= truth[k] && truth[k] <= band.upper.at(k);
    };
    if (holds(state.smoothed) && holds(state.filtered)) ++inside;
    if (std::isinf(width(state.filtered))) continue;
    filtered_sum += width(state.filtered);
    smoothed_sum += width(state.smoothed);
    ++finite_steps;
  }
  std::printf("%-14s %14.3f %15.3f %13zu of %zu\n", state.name.c_str(), filtered_sum / finite_steps,
              smoothed_sum / finite_steps, inside, truth.size());
  return inside == truth.size();
}

bool run_demo(const std::string& folder, const std::string& picture_path) {
  std::ifstream model_stream = open_input(folder + "/model.json");
  const ModelFile file = read_model(model_stream, "model.json");
  const Log log = load(folder + "/log.csv", file.columns);
  const std::vector<std::vector<double>> truth = load_truth(folder + "/truth.csv", file);

  const auto start = std::chrono::steady_clock::now();
  const Outcome smoothed = smooth(file, log);
  const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
  const Outcome filtered = filter(file, log);

  std::printf("The Earth as a clock, read once a week from %s to %s (IERS data)\n\n",
              log.times.front().c_str(), log.times.back().c_str());
  std::printf("%-14s %14s %15s %22s\n", "state", "filtered width", "smoothed width",
              "true values inside");
  std::vector<StateBounds> states;
  bool holds_truth = true;
  for (std::size_t i = 0; i < file.states.size(); ++i) {
    states.push_back({file.states[i], smoothed.bounds[i], filtered.bounds[i]});
    holds_truth = report(states[i], truth[i]) && holds_truth;
  }
  std::printf("\nWidths are means over the days on which the filtered bounds are finite.\n");
  std::printf("Smoothing %zu days took %.1f ms; status: %s.\n", log.steps(), time.count(),
              std::string(to_string(smoothed.status)).c_str());

  files::OutputFile picture(picture_path);
  picture.stream() << svg::render(
      plot(states, {.title = "The Earth as a clock: daily bounds from weekly readings",
                    .steps = second_half_of_2000,
                    .time = file.columns.time,
                    .times = log.times,
                    .truth = truth}));
  picture.commit();
  std::printf("Half a year of it is drawn in %s\n", picture_path.c_str());
  return holds_truth && smoothed.status == zonosmooth::Status::ok;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    std::fputs("usage: demo EARTH_CLOCK_FOLDER PICTURE.svg\n", stderr);
    return 2;
  }
  try {
    return run_demo(argv[1], argv[2]) ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "demo: %s\n", error.what());
    return 2;
  }
}
