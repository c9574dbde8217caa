#include "smooth_log/live.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <filesystem>
#include <limits>
#include <optional>
#include <utility>
#include <zonosmooth/estimation/stream.hpp>

#include "common/output_file.hpp"
#include "smooth_log/messages.hpp"

namespace smooth_log {
namespace {

class LiveRun {
  using Bounds = zonosmooth::StepBounds<double>;
  using Reading = zonosmooth::Reading;
  using Status = zonosmooth::Status;

 public:
  LiveRun(const Job& job, std::ostream& table, std::ostream& messages)
      : job_(job),
        stream_(job.file.model, job.file.initial, job.arguments.lag.value(), job.options),
        writer_(table),
        messages_(messages),
        is_awaited_(job.arguments.log_path == "-" ||
                    !std::filesystem::is_regular_file(job.arguments.log_path)) {
    for (const std::string& name : job.layout.states) {
      states_.push_back(std::ranges::find(job.file.states, name) - job.file.states.begin());
      drawn_.push_back({name});
    }
  }

  /// Returns false, after saying why, if the row contradicts the model.
  bool take(const LogRow& row) {
    if (recent_.empty()) write_header(writer_, job_.layout);
    if (std::ssize(recent_) > *job_.arguments.lag + rows_for_messages) {
      recent_.pop_front();
      ++first_recent_;
    }
    recent_.push_back({row});
    if (job_.arguments.plot_path) {
      drawn_log_.lines.push_back(row.line);
      if (job_.layout.time) drawn_log_.times.push_back(row.time);
    }
    if (!push(row.outputs) && !(job_.arguments.drops_outliers && push_without_offenders())) {
      report_refusal();
      writer_.flush();
      return false;
    }
    recent_.back().filtered = *stream_.filtered();
    if (stream_.smoothed()) write(*stream_.smoothed());
    if (is_awaited_) writer_.flush();
    return true;
  }

  void finish() {
    for (const Bounds& bounds : stream_.flush()) write(bounds);
    writer_.flush();
  }

  void draw() {
    PlotSettings picture = plot_settings(job_, drawn_log_);
    picture.marked_steps = marked_steps_;
    if (is_refused_) picture.marked_label = "conflicting reading";
    files::OutputFile file(job_.arguments.plot_path.value());
    file.stream() << svg::render(plot(drawn_, picture));
    file.commit();
  }

  [[nodiscard]] std::size_t loose_rows() const { return loose_rows_; }

 private:
  /// A conflict can reach this far beyond the lag.
  static constexpr std::ptrdiff_t rows_for_messages = zonosmooth::Stream<double>::most_memory;

  struct Step {
    LogRow row;
    Bounds filtered{};
  };

  [[nodiscard]] const Step& at(zonosmooth::Index k) const {
    return recent_.at(static_cast<std::size_t>(k - first_recent_));
  }

  [[nodiscard]] std::string describe(Reading reading) const {
    return describe_reading(job_.file.columns, static_cast<std::size_t>(reading.step),
                            at(reading.step).row, static_cast<std::size_t>(reading.output));
  }

  bool push(const std::vector<double>& outputs) {
    const std::vector<double>& inputs = recent_.back().row.inputs;
    using View = Eigen::Map<const Eigen::VectorXd>;
    return stream_.push(View(outputs.data(), std::ssize(outputs)),
                        View(inputs.data(), std::ssize(inputs))) != Status::inconsistent;
  }

  /// Blanks one of the newest readings in the conflict if that is enough, or else all of them.
  bool push_without_offenders() {
    constexpr double blank = std::numeric_limits<double>::quiet_NaN();
    const zonosmooth::Index k = stream_.steps();
    const std::vector<double>& given = recent_.back().row.outputs;
    std::vector<double> kept = given;
    for (bool is_taken = false; !is_taken;) {
      if (std::ranges::all_of(kept, [](double y) { return std::isnan(y); })) return false;
      std::vector<std::size_t> suspects;
      for (const auto& [step, output] : stream_.conflict()) {
        if (step == k) suspects.push_back(static_cast<std::size_t>(output));
      }
      for (std::size_t s = 0; suspects.size() > 1 && s < suspects.size() && !is_taken; ++s) {
        const double value = std::exchange(kept[suspects[s]], blank);
        is_taken = push(kept);
        if (!is_taken) kept[suspects[s]] = value;
      }
      if (is_taken) break;
      if (suspects.empty()) std::ranges::fill(kept, blank);
      for (const std::size_t j : suspects) kept[j] = blank;
      is_taken = push(kept);
    }
    for (std::size_t j = 0; j < kept.size(); ++j) {
      if (!std::isnan(kept[j]) || std::isnan(given[j])) continue;
      messages_ << "smooth_log: dropped " << describe({k, static_cast<zonosmooth::Index>(j)})
                << '\n';
    }
    if (job_.arguments.plot_path) marked_steps_.push_back(static_cast<std::size_t>(k));
    return true;
  }

  void report_refusal() {
    const std::vector<Reading> conflict = stream_.conflict();
    messages_ << "smooth_log: the data contradict the model at "
              << describe_step(job_.file.columns, static_cast<std::size_t>(stream_.steps()),
                               recent_.back().row)
              << '\n';
    if (!conflict.empty()) {
      messages_ << "These readings cannot all be true"
                << (first_recent_ > 0 ? " if those before them are:\n" : ":\n");
    }
    is_refused_ = true;
    marked_steps_.clear();
    for (const Reading& reading : conflict) {
      messages_ << "  " << describe(reading) << '\n';
      marked_steps_.push_back(static_cast<std::size_t>(reading.step));
    }
  }

  void write(const Bounds& smoothed) {
    const auto& [row, filtered] = at(smoothed.step);
    cells_.clear();
    const auto add = [&](const Bounds& bounds, Series StateBounds::*band, bool is_printed) {
      for (std::size_t s = 0; s < states_.size(); ++s) {
        const auto [lower, upper] = bounds.hull[states_[s]];
        if (is_printed) cells_.insert(cells_.end(), {lower, upper});
        if (!job_.arguments.plot_path) continue;
        (drawn_[s].*band).lower.push_back(lower);
        (drawn_[s].*band).upper.push_back(upper);
      }
      return is_printed && bounds.status == Status::loose;
    };
    const bool is_smoothed_loose = add(smoothed, &StateBounds::smoothed, true);
    const bool is_filtered_loose = add(filtered, &StateBounds::filtered, job_.layout.with_filtered);
    if (is_smoothed_loose || is_filtered_loose) ++loose_rows_;
    write_row(writer_, job_.layout, static_cast<std::size_t>(smoothed.step), row.time, cells_);
  }

  const Job& job_;
  zonosmooth::Stream<double> stream_;
  CsvWriter writer_;
  std::ostream& messages_;
  bool is_awaited_;  ///< The log comes from a pipe, so someone may be waiting for each row.
  std::vector<zonosmooth::Index> states_;
  std::deque<Step> recent_;
  zonosmooth::Index first_recent_ = 0;
  std::vector<double> cells_;
  std::size_t loose_rows_ = 0;

  // Only for --plot.
  Log drawn_log_;
  std::vector<StateBounds> drawn_;
  std::vector<std::size_t> marked_steps_;
  bool is_refused_ = false;
};

}  // namespace

Exit run_live(const Job& job, LogReader& reader, const Console& console) {
  std::optional<files::OutputFile> table;
  if (job.arguments.output_path) table.emplace(*job.arguments.output_path);
  LiveRun live(job, table ? table->stream() : console.output, console.messages);
  LogRow row;
  if (!reader.next(row)) read_log(reader);  // Throws the usual error for a log without rows.
  bool is_consistent = live.take(row);
  while (is_consistent && reader.next(row)) is_consistent = live.take(row);
  if (is_consistent) live.finish();
  if (job.arguments.plot_path) live.draw();
  if (!is_consistent) return Exit::inconsistent;
  if (table) table->commit();
  if (live.loose_rows() == 0) return Exit::done;
  console.messages << "smooth_log: the bounds are guaranteed, but may be wider than asked in "
                   << live.loose_rows() << " of the rows\n";
  return Exit::loose;
}

}  // namespace smooth_log
