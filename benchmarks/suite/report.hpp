// The Markdown tables. A row that the filter leaves out runs nothing.
#pragma once

#include <optional>
#include <regex>
#include <string>
#include <utility>

#include "suite/runner.hpp"

namespace suite {

struct Target {
  bool is_least = true;
  double value = 0;
};

inline Target at_least(double value) {
  return {true, value};
}

inline Target at_most(double value) {
  return {false, value};
}

class Report {
 public:
  using Goal = std::optional<Target>;

  /// `filter` is searched for in "section: row".
  Report(Runner& runner, std::regex filter) : runner_(runner), filter_(std::move(filter)) {}

  void section(const std::string& title);

  /// A row for the time of `top` over that of `bottom`. Returns the ratio, if there is one.
  std::optional<double> time_ratio(const std::string& row, const Job& top, const Job& bottom,
                                   Goal goal = {});

  /// The same for a rival and this library, whose bounds must agree. `timed` is what counts as
  /// this library's time, if that is not `ours`.
  std::optional<double> speedup(const std::string& row, const Job& rival, const Job& ours,
                                Goal goal = {}, const std::optional<Job>& timed = {});

  void memory_ratio(const std::string& row, const Job& top, const Job& bottom, Goal goal = {});
  void bytes_per_step(const std::string& row, const Job& job, Index steps, Goal goal = {});
  void time(const std::string& row, const Job& job, Goal goal = {});

  /// A row for a figure that comes from other rows, whatever the filter.
  void derived(const std::string& row, double figure, Goal goal, const std::string& note);

  /// A row for what could not be run.
  void absent(const std::string& row, Goal goal, const std::string& reason);

  [[nodiscard]] const std::string& text() const { return text_; }

  /// Whether a benchmark failed, or a rival's bounds differ. A missed target is no failure.
  [[nodiscard]] bool has_failure() const { return has_failure_; }

 private:
  struct Line {
    std::string measured{};
    std::optional<double> figure{};
    std::string unit{};
    std::string note{};
  };

  [[nodiscard]] bool wants(const std::string& row) const;
  const Measurement* measure(const Job& job, Line& line);
  Line divide_times(const Job& top, const Job& bottom);
  void add(const std::string& row, const Line& line, Goal goal);

  Runner& runner_;
  std::regex filter_;
  std::string section_;
  bool has_heading_ = false;
  std::string text_;
  bool has_failure_ = false;
};

}  // namespace suite
