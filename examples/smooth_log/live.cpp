#include "smooth_log/live.hpp"

#include <algorithm>
#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "common/output_file.hpp"
#include "smooth_log/live_estimator.hpp"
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
        estimator_(job),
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
    if (estimator_.steps() == 0) write_header(writer_, job_.layout);
    if (job_.arguments.plot_path) {
      drawn_log_.lines.push_back(row.line);
      if (job_.layout.time) drawn_log_.times.push_back(row.time);
    }
    if (!estimator_.take(row)) {
      report_refusal();
      writer_.flush();
      return false;
    }
    for (const LiveEstimator::Change& change : estimator_.changes()) report(change);
    if (const std::optional<Bounds> smoothed = estimator_.smoothed()) write(*smoothed);
    if (is_awaited_) writer_.flush();
    return true;
  }

  void finish() {
    for (const Bounds& bounds : estimator_.flush()) write(bounds);
    writer_.flush();
  }

  void draw() {
    PlotSettings picture = plot_settings(job_, drawn_log_);
    picture.smoothed_label = "smoothed: with a lag of " + std::to_string(*job_.arguments.lag);
    picture.marked_steps.assign(marked_steps_.begin(), marked_steps_.end());
    if (is_refused_) picture.marked_label = "conflicting reading";
    files::OutputFile file(job_.arguments.plot_path.value());
    file.stream() << svg::render(plot(drawn_, picture));
    file.commit();
  }

  [[nodiscard]] std::size_t loose_rows() const { return loose_rows_; }

 private:
  [[nodiscard]] std::string describe(Reading reading) const {
    return describe_reading(job_.file.columns, static_cast<std::size_t>(reading.step),
                            estimator_.at(reading.step).row,
                            static_cast<std::size_t>(reading.output));
  }

  void report(const LiveEstimator::Change& change) {
    const zonosmooth::Index k = change.reading.step;
    messages_ << (change.is_dropped ? "smooth_log: dropped " : "smooth_log: restored ")
              << describe(change.reading);
    if (change.is_dropped && k + 1 < estimator_.steps() && written_rows_ > 0) {
      messages_ << "; the rows from k = " << std::max<zonosmooth::Index>(k - *job_.arguments.lag, 0)
                << " to " << written_rows_ - 1 << " relied on it";
    }
    messages_ << '\n';
    if (!job_.arguments.plot_path) return;
    if (change.is_dropped) {
      marked_steps_.insert(static_cast<std::size_t>(k));
    } else {
      marked_steps_.erase(marked_steps_.find(static_cast<std::size_t>(k)));
    }
  }

  void report_refusal() {
    const std::vector<Reading> conflict = estimator_.conflict();
    const zonosmooth::Index k = estimator_.steps();
    messages_ << "smooth_log: the data contradict the model at "
              << describe_step(job_.file.columns, static_cast<std::size_t>(k), estimator_.at(k).row)
              << '\n';
    if (!conflict.empty()) {
      messages_ << "These readings cannot all be true"
                << (estimator_.oldest_step() > 0 ? " if the others so far are:\n" : ":\n");
    }
    is_refused_ = true;
    marked_steps_.clear();
    for (const Reading& reading : conflict) {
      messages_ << "  " << describe(reading) << '\n';
      marked_steps_.insert(static_cast<std::size_t>(reading.step));
    }
  }

  void write(const Bounds& smoothed) {
    const LiveEstimator::Step& step = estimator_.at(smoothed.step);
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
    const bool is_filtered_loose =
        add(step.filtered, &StateBounds::filtered, job_.layout.with_filtered);
    if (is_smoothed_loose || is_filtered_loose) ++loose_rows_;
    write_row(writer_, job_.layout, static_cast<std::size_t>(smoothed.step), step.row.time, cells_);
    ++written_rows_;
  }

  const Job& job_;
  LiveEstimator estimator_;
  CsvWriter writer_;
  std::ostream& messages_;
  bool is_awaited_;  ///< The log comes from a pipe, so someone may be waiting for each row.
  std::vector<zonosmooth::Index> states_;
  std::vector<double> cells_;
  zonosmooth::Index written_rows_ = 0;
  std::size_t loose_rows_ = 0;

  // Only for --plot.
  Log drawn_log_;
  std::vector<StateBounds> drawn_;
  std::multiset<std::size_t> marked_steps_;  ///< Once for each marked reading.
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
