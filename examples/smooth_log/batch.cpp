#include "smooth_log/batch.hpp"

#include <algorithm>
#include <filesystem>
#include <optional>
#include <utility>

#include "common/output_file.hpp"
#include "smooth_log/estimation.hpp"
#include "smooth_log/input_error.hpp"
#include "smooth_log/messages.hpp"
#include "smooth_log/plot.hpp"

namespace smooth_log {
namespace {

using zonosmooth::Status;

Outcome estimate(decltype(smooth) estimator, const char* task, const Job& job, const Log& log,
                 const Console& console) {
  return with_progress(task, job, console, [&](const zonosmooth::Options& options) {
    return estimator(job.file, log, options);
  });
}

void report_conflict(const Outcome& outcome, const ColumnNames& columns, const Log& log,
                     std::ostream& messages) {
  const auto step = static_cast<std::size_t>(outcome.inconsistent_step.value());
  messages << "smooth_log: the data contradict the model at "
           << describe_step(columns, step, log.row(step)) << '\n';
  if (outcome.conflict.empty()) {
    messages << "No reading is to blame: check the model's sets and the inputs.\n";
  } else {
    messages << (outcome.conflict.size() == 1 ? "This reading cannot be true:\n"
                                              : "These readings cannot all be true:\n");
  }
  for (const zonosmooth::Reading& reading : outcome.conflict) {
    const auto k = static_cast<std::size_t>(reading.step);
    messages << "  "
             << describe_reading(columns, k, log.row(k), static_cast<std::size_t>(reading.output))
             << '\n';
  }
}

/// No file takes its target's place until all are written.
void write_results(const Job& job, const Log& log, const std::vector<StateBounds>& states,
                   const PlotSettings& picture, bool with_table, std::ostream& standard_output) {
  std::optional<files::OutputFile> plot_file;
  if (job.arguments.plot_path) {
    plot_file.emplace(*job.arguments.plot_path);
    plot_file->stream() << svg::render(plot(states, picture));
  }
  std::optional<files::OutputFile> table_file;
  if (with_table) {
    if (job.arguments.output_path) table_file.emplace(*job.arguments.output_path);
    CsvWriter writer(table_file ? table_file->stream() : standard_output);
    write_header(writer, job.layout);
    write_rows(writer, job.layout, log.times, states);
    writer.flush();
  }
  if (plot_file) plot_file->commit();
  if (table_file) table_file->commit();
}

}  // namespace

PlotSettings plot_settings(const Job& job, const Log& log) {
  StepRange steps = job.arguments.plot_steps;
  if (steps.first >= log.steps()) {
    throw InputError("--plot-steps",
                     "starts after the last step, " + std::to_string(log.steps() - 1));
  }
  steps.last = std::min(steps.last, log.steps() - 1);
  const std::string log_name = std::filesystem::path(job.arguments.log_path).filename().string();
  return {.title = log_name == "-" ? "Guaranteed bounds" : "Guaranteed bounds for " + log_name,
          .steps = steps,
          .time = job.file.columns.time,
          .times = log.times};
}

Exit run_batch(const Job& job, const Log& log, const Console& console,
               const std::vector<std::size_t>& dropped_steps) {
  PlotSettings picture = plot_settings(job, log);
  picture.marked_steps = dropped_steps;
  Outcome smoothed = estimate(smooth, "Smoothing", job, log, console);
  Outcome filtered{.bounds = std::vector<Series>(smoothed.bounds.size())};
  if (job.arguments.filtered || job.arguments.plot_path) {
    filtered = estimate(filter, "Filtering", job, log, console);
  }

  // Either pass may be the one that finds the proof.
  const Outcome& witness = filtered.status == Status::inconsistent ? filtered : smoothed;
  const bool consistent = witness.status != Status::inconsistent;
  if (!consistent) {
    report_conflict(witness, job.file.columns, log, console.messages);
    picture.marked_label = "conflicting reading";
    picture.marked_steps.clear();
    for (const zonosmooth::Reading& reading : witness.conflict) {
      picture.marked_steps.push_back(static_cast<std::size_t>(reading.step));
    }
  }

  std::vector<StateBounds> states;
  for (std::size_t i = 0; i < job.layout.states.size(); ++i) {
    states.push_back({job.layout.states[i], consistent ? std::move(smoothed.bounds[i]) : Series(),
                      std::move(filtered.bounds[i])});
  }
  write_results(job, log, states, picture, consistent || job.arguments.filtered, console.output);

  if (!consistent) return Exit::inconsistent;
  if (smoothed.status == Status::ok && filtered.status == Status::ok) return Exit::done;
  console.messages << "smooth_log: the bounds are guaranteed, but may be wider than asked: the "
                   << "proved gap is " << std::max(smoothed.gap, filtered.gap)
                   << " of the width, the tolerance " << job.options.tolerance << '\n';
  return Exit::loose;
}

}  // namespace smooth_log
