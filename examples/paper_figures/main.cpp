// Reruns the experiments of "Optimal Set-Membership Smoothing", and writes pictures and tables.
#include <cstddef>
#include <exception>
#include <filesystem>
#include <iomanip>
#include <iostream>
#include <numeric>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "common/output_file.hpp"
#include "common/svg_chart.hpp"
#include "paper_figures/experiments.hpp"
#include "paper_figures/figures.hpp"

namespace paper {
namespace {

constexpr std::string_view usage =
    "Usage: paper_figures --output DIR\n"
    "Reruns the paper's experiments, and writes five SVG pictures and two CSV tables into DIR.\n";

struct Column {
  const char* name;
  Series values;
};

std::string to_csv(const std::vector<Column>& columns) {
  std::ostringstream text;
  text << 'k';
  for (const Column& column : columns) text << ',' << column.name;
  for (std::size_t k = 0; k < steps; ++k) {
    text << '\n' << k;
    for (const Column& column : columns) text << ',' << column.values[k];
  }
  return text.str() + '\n';
}

/// Away from both ends of the log, the means no longer depend on k.
void print_summary(std::string_view system, const std::vector<Column>& columns) {
  constexpr int first = 10;
  constexpr int last = 40;
  std::cout << system << ", mean over k = " << first << ".." << last << '\n';
  for (const auto& [name, values] : columns) {
    const double sum = std::accumulate(values.begin() + first, values.begin() + last + 1, 0.0);
    std::cout << "  " << std::left << std::setw(19) << name << std::fixed << std::setprecision(4)
              << sum / (last - first + 1) << '\n';
  }
}

void write_all(const std::filesystem::path& folder) {
  std::filesystem::create_directories(folder);
  files::require_writable(folder / "linear.csv");
  const LinearResults linear = run_linear_system();
  const std::vector<TuningResult> tunings = run_rts_tunings();
  const Diameters nonlinear = run_cube_root_system();

  const std::vector<Column> linear_table{{"filter_diameter", linear.diameters.filter},
                                         {"smoother_diameter", linear.diameters.smoother},
                                         {"smoother_mse", linear.errors.smoother},
                                         {"rts_paper_mse", linear.errors.rts_paper},
                                         {"rts_true_mse", linear.errors.rts_true}};
  const std::vector<Column> nonlinear_table{{"filter_diameter", nonlinear.filter},
                                            {"smoother_diameter", nonlinear.smoother}};
  const auto write = [&](const char* name, const std::string& text) {
    files::OutputFile file(folder / name);
    file.stream() << text;
    file.commit();
  };
  write("linear.csv", to_csv(linear_table));
  write("nonlinear.csv", to_csv(nonlinear_table));
  write("linear_hulls.svg", render(hull_figure(linear.first_run)));
  write("linear_diameters.svg", render(diameter_figure("Linear system", linear.diameters)));
  write("rts_tuning.svg", render(tuning_figure(tunings)));
  write("linear_errors.svg", render(error_figure(linear.errors)));
  write("nonlinear_diameters.svg", render(diameter_figure("Cube-root system", nonlinear)));
  print_summary("Linear system", linear_table);
  print_summary("Cube-root system", nonlinear_table);
}

/// The folder in `--output DIR` or `--output=DIR`; empty for any other arguments.
std::string_view output_folder(const std::vector<std::string_view>& arguments) {
  constexpr std::string_view joined = "--output=";
  if (arguments.size() == 2 && arguments[0] == "--output") return arguments[1];
  if (arguments.size() != 1 || !arguments[0].starts_with(joined)) return {};
  return arguments[0].substr(joined.size());
}

}  // namespace
}  // namespace paper

int main(int argc, char** argv) {
  const std::vector<std::string_view> arguments(argv + 1, argv + argc);
  if (arguments.size() == 1 && (arguments[0] == "--help" || arguments[0] == "-h")) {
    std::cout << paper::usage;
    return 0;
  }
  const std::string_view folder = paper::output_folder(arguments);
  if (folder.empty()) {
    std::cerr << paper::usage;
    return 2;
  }
  try {
    paper::write_all(folder);
  } catch (const std::exception& error) {
    std::cerr << "paper_figures: " << error.what() << '\n';
    return 2;
  }
  return 0;
}
