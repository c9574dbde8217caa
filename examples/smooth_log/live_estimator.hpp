// A stream over the rows of a log, which can drop outliers as it goes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <deque>
#include <limits>
#include <optional>
#include <utility>
#include <vector>
#include <zonosmooth/estimation/outliers.hpp>
#include <zonosmooth/estimation/stream.hpp>

#include "smooth_log/batch.hpp"

namespace smooth_log {

/// With --outliers, a reading that contradicts the earlier ones is dropped. But it may be an
/// earlier one that is bad, and that would lock out all good ones. So the recent rows are searched
/// as well, and if fewer drops would do there, the stream starts again with that choice.
class LiveEstimator {
  using Index = zonosmooth::Index;
  using Bounds = zonosmooth::StepBounds<double>;
  using Reading = zonosmooth::Reading;

 public:
  struct Step {
    LogRow row;
    std::vector<double> kept;  ///< The row's outputs, with NaN for those that are dropped.
    Bounds filtered{};
  };

  struct Change {
    Reading reading;
    bool is_dropped = false;  ///< Otherwise it is restored.
  };

  explicit LiveEstimator(const Job& job) : job_(job), stream_(start_at(0)) {}

  /// Returns false if the row contradicts the model. No further row may then be given.
  bool take(const LogRow& row) {
    changes_.clear();
    for (; first_recent_ < oldest_step(); ++first_recent_) recent_.pop_front();
    Step& step = recent_.emplace_back(Step{row, row.outputs});
    if (push(stream_, step)) return true;
    if (!job_.arguments.drops_outliers || !push_without_offenders(step)) return false;
    const std::optional<Choice> better = better_choice();
    if (!better || !start_again(*better)) note_changes(steps() - 1, row.outputs);
    return true;
  }

  /// What the last row changed, in order.
  [[nodiscard]] const std::vector<Change>& changes() const { return changes_; }

  /// A step that the functions below or changes() name, or the one that was refused.
  [[nodiscard]] const Step& at(Index k) const {
    return recent_.at(static_cast<std::size_t>(k - first_recent_));
  }

  // As those of the stream, with steps counted from the start of the log.

  [[nodiscard]] Index steps() const { return origin_ + stream_.steps(); }
  [[nodiscard]] Index oldest_step() const { return origin_ + stream_.oldest_step(); }

  [[nodiscard]] std::optional<Bounds> smoothed() const {
    std::optional<Bounds> bounds = stream_.smoothed();
    if (bounds) bounds->step += origin_;
    return bounds;
  }

  [[nodiscard]] std::vector<Bounds> flush() const { return in_log(stream_.flush()); }
  [[nodiscard]] std::vector<Reading> conflict() const { return in_log(stream_.conflict()); }

 private:
  static constexpr double blank = std::numeric_limits<double>::quiet_NaN();
  static constexpr Index most_searched_rows = 64;

  /// The readings to keep, one row for each step from `first` to the newest.
  struct Choice {
    Index first = 0;
    Eigen::MatrixXd kept;
  };

  static Eigen::Map<const Eigen::VectorXd> as_vector(const std::vector<double>& values) {
    return {values.data(), std::ssize(values)};
  }

  template <class Item>
  [[nodiscard]] std::vector<Item> in_log(std::vector<Item> items) const {
    for (Item& item : items) item.step += origin_;
    return items;
  }

  /// Holds x[k] whatever becomes of the readings after step k, or for k = 0, of any reading.
  [[nodiscard]] zonosmooth::ConstrainedZonotope<double> prior(Index k) const {
    return k == 0 ? job_.file.initial
                  : zonosmooth::ConstrainedZonotope<double>::box(at(k).filtered.hull);
  }

  [[nodiscard]] zonosmooth::Stream<double> start_at(Index k) const {
    return {job_.file.model, prior(k), job_.arguments.lag.value(), job_.options};
  }

  static bool push(zonosmooth::Stream<double>& stream, Step& step) {
    const zonosmooth::Status status = stream.push(as_vector(step.kept), as_vector(step.row.inputs));
    if (status == zonosmooth::Status::inconsistent) return false;
    step.filtered = *stream.filtered();
    return true;
  }

  /// Blanks one of the step's readings in the conflict if that is enough, or else all of them.
  bool push_without_offenders(Step& step) {
    std::vector<double>& kept = step.kept;
    while (!as_vector(kept).array().isNaN().all()) {
      std::vector<std::size_t> suspects;
      for (const auto& [k, output] : stream_.conflict()) {
        if (k == stream_.steps()) suspects.push_back(static_cast<std::size_t>(output));
      }
      for (std::size_t s = 0; suspects.size() > 1 && s < suspects.size(); ++s) {
        const double value = std::exchange(kept[suspects[s]], blank);
        if (push(stream_, step)) return true;
        kept[suspects[s]] = value;
      }
      if (suspects.empty()) std::ranges::fill(kept, blank);
      for (const std::size_t j : suspects) kept[j] = blank;
      if (push(stream_, step)) return true;
    }
    return false;
  }

  /// One that gives up some kept reading of the recent rows, and keeps more in all.
  [[nodiscard]] std::optional<Choice> better_choice() const {
    const Index first = std::max(first_recent_, steps() - most_searched_rows);
    Eigen::MatrixXd given(steps() - first, std::ssize(at(first).kept));
    Eigen::MatrixXd kept(given.rows(), given.cols());
    Eigen::MatrixXd inputs(given.rows(), std::ssize(at(first).row.inputs));
    for (Index i = 0; i < given.rows(); ++i) {
      given.row(i) = as_vector(at(first + i).row.outputs);
      kept.row(i) = as_vector(at(first + i).kept);
      inputs.row(i) = as_vector(at(first + i).row.inputs);
    }
    const Index settled = first == 0 ? 0 : 1;  // The prior rests on the first row.
    given.topRows(settled).setConstant(blank);
    const Index dropped = (kept.array().isNaN() && !given.array().isNaN()).count();
    if (dropped < 2) return std::nullopt;
    const zonosmooth::Outliers<double> found =
        zonosmooth::find_outliers(job_.file.model, prior(first), given, inputs);
    const auto is_kept = [&](Reading r) { return !std::isnan(kept(r.step, r.output)); };
    if (std::ssize(found.readings) >= dropped || std::ranges::none_of(found.readings, is_kept)) {
      return std::nullopt;
    }
    return Choice{first + settled, found.cleaned.bottomRows(given.rows() - settled)};
  }

  /// Returns false, and changes nothing, if the choice contradicts the rows before it.
  bool start_again(const Choice& choice) {
    zonosmooth::Stream<double> stream = start_at(first_recent_);
    std::deque<Step> replayed = recent_;
    for (Index k = first_recent_; Step & step : replayed) {
      if (k >= choice.first) {
        const auto kept = choice.kept.row(k - choice.first);
        step.kept.assign(kept.begin(), kept.end());
      }
      if (!push(stream, step)) return false;
      ++k;
    }
    stream_ = std::move(stream);
    origin_ = first_recent_;
    const std::deque<Step> former = std::exchange(recent_, std::move(replayed));
    for (Index k = choice.first; k + 1 < steps(); ++k) {
      note_changes(k, former[static_cast<std::size_t>(k - first_recent_)].kept);
    }
    note_changes(steps() - 1, recent_.back().row.outputs);
    return true;
  }

  void note_changes(Index k, const std::vector<double>& before) {
    for (std::size_t j = 0; j < before.size(); ++j) {
      const bool is_dropped = std::isnan(at(k).kept[j]);
      if (is_dropped != std::isnan(before[j]))
        changes_.push_back({{k, static_cast<Index>(j)}, is_dropped});
    }
  }

  const Job& job_;
  std::deque<Step> recent_;
  Index first_recent_ = 0;
  Index origin_ = 0;  ///< The step of the log at which the stream started.
  zonosmooth::Stream<double> stream_;
  std::vector<Change> changes_;
};

}  // namespace smooth_log
