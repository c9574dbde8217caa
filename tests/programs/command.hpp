// Running smooth_log inside a test, and reading its table.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <map>
#include <sstream>
#include <string>
#include <vector>

#include "programs/scratch.hpp"
#include "smooth_log/program.hpp"

namespace program_tests {

/// A random walk with steps of at most 1, read to within 0.5.
inline const std::string walk_model = R"({"states": ["x"], "outputs": ["y"], "time": "t",
  "A": [[1]], "C": [[1]], "initial": {"lower": [null], "upper": [null]},
  "process_noise": {"lower": [-1], "upper": [1]},
  "measurement_noise": {"lower": [-0.5], "upper": [0.5]}})";
inline const std::string walk_log = "t,y\nMon,0\nTue,\nWed,2.5\n";

struct Result {
  int exit = 0;
  std::string output;
  std::string messages;
};

inline Result run_command(const std::vector<std::string>& words, const std::string& piped = "") {
  std::istringstream input(piped);
  std::ostringstream output;
  std::ostringstream messages;
  const smooth_log::Exit exit = smooth_log::run(words, {input, output, messages});
  return {static_cast<int>(exit), output.str(), messages.str()};
}

/// Runs on a model and a log with these contents.
inline Result run_on(const std::string& model, const std::string& log,
                     std::vector<std::string> flags = {}) {
  const Scratch scratch;
  flags.insert(flags.begin(), {scratch.write("model.json", model), scratch.write("log.csv", log)});
  return run_command(flags);
}

/// A CSV text without quotes, by column.
inline std::map<std::string, std::vector<std::string>> columns_of(const std::string& table) {
  std::map<std::string, std::vector<std::string>> columns;
  std::vector<std::string> names;
  std::istringstream lines(table);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream stream(line + ',');
    std::vector<std::string> cells;
    for (std::string cell; std::getline(stream, cell, ',');) cells.push_back(cell);
    for (std::size_t i = 0; i < names.size(); ++i) columns[names[i]].push_back(cells.at(i));
    if (names.empty()) names = cells;
  }
  return columns;
}

/// Unlike std::stod, this accepts subnormal numbers.
inline double number_in(const std::string& cell) {
  char* end = nullptr;
  const double value = std::strtod(cell.c_str(), &end);
  return cell.empty() || *end != '\0' ? std::nan("") : value;
}

struct Interval {
  double lower = 0;
  double upper = 0;
};

/// Whether `name`_lower and `name`_upper hold each exact interval, and exceed it by at most 1e-8.
inline testing::AssertionResult has_bounds(const std::string& table, const std::string& name,
                                           const std::vector<Interval>& exact) {
  auto columns = columns_of(table);
  const std::vector<std::string>& lower = columns[name + "_lower"];
  const std::vector<std::string>& upper = columns[name + "_upper"];
  const auto is_just_above = [](double a, double b) { return a == b || (a > b && a - b < 1e-8); };
  bool holds = lower.size() == exact.size();
  for (std::size_t k = 0; holds && k < exact.size(); ++k) {
    holds = is_just_above(exact[k].lower, number_in(lower[k])) &&
            is_just_above(number_in(upper[k]), exact[k].upper);
  }
  return testing::AssertionResult(holds) << "the table is:\n" << table;
}

}  // namespace program_tests
