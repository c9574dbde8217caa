#include "smooth_log/misfit.hpp"

#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <zonosmooth/estimation/calibration.hpp>
#include <zonosmooth/estimation/outliers.hpp>

#include "common/output_file.hpp"
#include "smooth_log/estimation.hpp"
#include "smooth_log/messages.hpp"

namespace smooth_log {
namespace {

void list_readings(const std::vector<zonosmooth::Reading>& readings, const Job& job, const Log& log,
                   std::ostream& messages) {
  for (const auto& [step, output] : readings) {
    const auto k = static_cast<std::size_t>(step);
    messages << "  " +
                    describe_reading(job.file.columns, k, log.row(k),
                                     static_cast<std::size_t>(output)) +
                    '\n';
  }
}

}  // namespace

std::vector<std::size_t> drop_outliers(const Job& job, Log& log, const Console& console) {
  const zonosmooth::Outliers<double> found =
      with_progress("Finding outliers", job, console, [&](const zonosmooth::Options& options) {
        return zonosmooth::find_outliers(job.file.model, job.file.initial,
                                         to_matrix(log.outputs, log), to_matrix(log.inputs, log),
                                         options);
      });
  if (found.readings.empty()) return {};
  console.messages << "smooth_log: dropped " << found.readings.size()
                   << (found.readings.size() == 1 ? " reading" : " readings") << " (at least "
                   << found.at_least << " must go); the bounds hold if the others are true:\n";
  list_readings(found.readings, job, log, console.messages);
  std::vector<std::size_t> steps;
  for (const auto& [k, output] : found.readings) {
    log.outputs[static_cast<std::size_t>(k * found.cleaned.cols() + output)] =
        std::numeric_limits<double>::quiet_NaN();
    steps.push_back(static_cast<std::size_t>(k));
  }
  return steps;
}

Exit run_calibration(const Job& job, const Log& log, const Console& console) {
  using zonosmooth::Noise, zonosmooth::Status;
  std::optional<files::OutputFile> file;
  if (job.arguments.output_path) file.emplace(*job.arguments.output_path);
  CsvWriter writer(file ? file->stream() : console.output);
  writer.text("noise");
  writer.text("factor");
  writer.end_row();
  bool any_helps = false;
  bool is_doubtful = false;
  for (const auto& [name, noise] : {std::pair{"measurement", Noise::measurement},
                                    {"process", Noise::process},
                                    {"both", Noise::both}}) {
    if (*job.arguments.calibrate != name && *job.arguments.calibrate != "each") continue;
    const auto calibrate = [&, noise = noise](zonosmooth::Options options) {
      options.tolerance = job.arguments.tolerance.value_or(1e-6);
      return zonosmooth::calibrate(job.file.model, job.file.initial, to_matrix(log.outputs, log),
                                   to_matrix(log.inputs, log), noise, options);
    };
    const auto found = with_progress(std::string("Calibrating ") + name, job, console, calibrate);
    writer.text(name);
    writer.number(found.factor);
    writer.end_row();
    any_helps = any_helps || found.status != Status::inconsistent;
    is_doubtful = is_doubtful || found.status == Status::loose;
    if (found.conflict.empty()) continue;
    console.messages << "smooth_log: the factor for \"" << name << "\" is set by:\n";
    list_readings(found.conflict, job, log, console.messages);
  }
  writer.flush();
  if (file) file->commit();
  if (!any_helps) {
    console.messages << "smooth_log: no factor makes the log consistent\n";
    return Exit::inconsistent;
  }
  console.messages
      << "smooth_log: a factor is a lower limit for the true bounds, so add a margin\n";
  if (!is_doubtful) return Exit::done;
  console.messages << "smooth_log: rounding leaves it in doubt whether a factor is quite enough\n";
  return Exit::loose;
}

}  // namespace smooth_log
