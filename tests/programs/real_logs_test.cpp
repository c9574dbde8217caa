// smooth_log's --outliers, --calibrate and --lag. Bounds and factors are worked by hand.
#include <gtest/gtest.h>

#include <algorithm>
#include <sstream>
#include <streambuf>
#include <string>
#include <vector>

#include "programs/command.hpp"
#include "programs/scratch.hpp"

namespace program_tests {
namespace {

const std::string log_with_wild_start = "t,y\nMon,40\nTue,0\nWed,0\nThu,2\n";
const std::string log_with_spike = "t,y\nMon,0\nTue,9\nWed,2.5\n";

TEST(OutliersFlag, ListsWhatItDropsAndSmoothsTheRest) {
  const Result result = run_on(walk_model, log_with_wild_start, {"--outliers", "drop"});
  EXPECT_EQ(result.exit, 0);
  EXPECT_EQ(result.messages,
            "smooth_log: dropped 1 reading (at least 1 must go); the bounds hold if the others are "
            "true:\n  k = 0, line 2, t \"Mon\", column \"y\": 40\n");
  EXPECT_TRUE(has_bounds(result.output, "x", {{-1.5, 1.5}, {-0.5, 0.5}, {0.5, 0.5}, {1.5, 1.5}}));
}

TEST(OutliersFlag, ChangesNothingInAConsistentLog) {
  const Result result = run_on(walk_model, walk_log, {"--outliers", "drop"});
  EXPECT_EQ(result.messages, "");
  EXPECT_EQ(result.output, run_on(walk_model, walk_log).output);
}

TEST(OutliersFlag, MarksDroppedReadingsInThePicture) {
  const Scratch scratch;
  const auto picture = [&](const std::string& log, std::vector<std::string> flags) {
    flags.insert(flags.end(), {"--outliers", "drop", "--plot", scratch.path("bounds.svg")});
    EXPECT_EQ(run_on(walk_model, log, flags).exit, 0);
    return read_file(scratch.path("bounds.svg"));
  };
  EXPECT_TRUE(has(picture(log_with_spike, {}), "dropped reading"));
  EXPECT_TRUE(has(picture(log_with_spike, {"--lag", "1"}), "dropped reading"));
  EXPECT_FALSE(has(picture(walk_log, {}), "dropped reading"));
}

TEST(LagFlag, NamesTheLagInThePicture) {
  const Scratch scratch;
  EXPECT_EQ(run_on(walk_model, walk_log, {"--lag", "1", "--plot", scratch.path("x.svg")}).exit, 0);
  EXPECT_TRUE(has(read_file(scratch.path("x.svg")), "smoothed: with a lag of 1"));
}

TEST(CalibrateFlag, PrintsTheLeastFactors) {
  // A jump of 9 in one step needs 2 |v| + |w| >= 9.
  const Result result = run_on(walk_model, log_with_spike, {"--calibrate"});
  EXPECT_EQ(result.exit, 0);
  auto columns = columns_of(result.output);
  ASSERT_EQ(columns["noise"], (std::vector<std::string>{"measurement", "process", "both"}));
  EXPECT_NEAR(number_in(columns["factor"][0]), 8, 1e-5);
  EXPECT_NEAR(number_in(columns["factor"][1]), 8, 1e-5);
  EXPECT_NEAR(number_in(columns["factor"][2]), 4.5, 1e-5);
  EXPECT_TRUE(has(result.messages, "k = 1, line 3, t \"Tue\", column \"y\": 9"));
  EXPECT_TRUE(has(result.messages, "lower limit"));
}

TEST(CalibrateFlag, TakesOneNoiseAndSaysWhenNoFactorHelps) {
  const std::string model =
      replaced(walk_model, R"([null], "upper": [null])", R"([5], "upper": [6])");
  const Result sensor = run_on(model, "t,y\nMon,0\n", {"--calibrate", "measurement"});
  EXPECT_NEAR(number_in(columns_of(sensor.output)["factor"].at(0)), 10, 1e-4);
  const Result process = run_on(model, "t,y\nMon,0\n", {"--calibrate", "process"});
  EXPECT_EQ(process.exit, 1);
  EXPECT_EQ(process.output, "noise,factor\nprocess,inf\n");
}

TEST(LagFlag, GoesFromTheFilterToTheSmoother) {
  const std::vector<Interval> filtered{{-0.5, 0.5}, {-1.5, 1.5}, {2, 2.5}};
  const auto table = [](const char* lag) {
    return run_on(walk_model, walk_log, {"--lag", lag, "--filtered"}).output;
  };
  EXPECT_TRUE(has_bounds(table("0"), "x", filtered));
  EXPECT_TRUE(has_bounds(table("1"), "x", {{-0.5, 0.5}, {1, 1.5}, {2, 2.5}}));
  EXPECT_TRUE(has_bounds(table("1000"), "x", {{0, 0.5}, {1, 1.5}, {2, 2.5}}));
  EXPECT_TRUE(has_bounds(table("1"), "x_filtered", filtered));
  EXPECT_EQ(columns_of(table("1"))["t"], (std::vector<std::string>{"Mon", "Tue", "Wed"}));
}

/// Hands out one line at a time, and notes how many lines of the table were out before each.
class WatchedPipe : public std::streambuf {
 public:
  WatchedPipe(const std::string& text, const std::ostringstream& table)
      : text_(text), table_(table) {}

  std::vector<long> lines_out;

 protected:
  int_type underflow() override {
    lines_out.push_back(std::ranges::count(table_.str(), '\n'));
    if (!std::getline(text_, line_)) return traits_type::eof();
    line_ += '\n';
    setg(line_.data(), line_.data(), line_.data() + line_.size());
    return traits_type::to_int_type(line_[0]);
  }

 private:
  std::istringstream text_;
  const std::ostringstream& table_;
  std::string line_;
};

TEST(LagFlag, PrintsEachRowBeforeItReadsTheNext) {
  const Scratch scratch;
  std::ostringstream table;
  std::ostringstream messages;
  WatchedPipe pipe("t,y\na,0\nb,0\nc,0\nd,0\n", table);
  std::istream input(&pipe);
  const std::vector<std::string> words{scratch.write("model.json", walk_model), "-", "--lag", "1"};
  EXPECT_EQ(smooth_log::run(words, {input, table, messages}), smooth_log::Exit::done);
  pipe.lines_out.resize(6);
  EXPECT_EQ(pipe.lines_out, (std::vector<long>{0, 0, 1, 2, 3, 4}));
}

TEST(LagFlag, StopsAtAConflictOrDropsTheOffender) {
  std::string log = "t,y\n";
  for (int k = 0; k < 200; ++k) log += k == 150 ? "x,9\n" : "x,0\n";
  const Scratch scratch;
  const std::string target = scratch.write("table.csv", "old");
  const Result stopped = run_on(walk_model, log, {"--lag", "2", "--output", target});
  EXPECT_EQ(stopped.exit, 1);
  EXPECT_TRUE(has(stopped.messages, "contradict the model at k = 150, line 152"));
  EXPECT_TRUE(has(stopped.messages, "  k = 149, line 151"));
  EXPECT_EQ(read_file(target), "old");
  const Result dropped = run_on(walk_model, log, {"--lag", "2", "--outliers", "drop"});
  EXPECT_EQ(dropped.exit, 0);
  EXPECT_EQ(dropped.messages, "smooth_log: dropped k = 150, line 152, t \"x\", column \"y\": 9\n");
  EXPECT_NEAR(number_in(columns_of(dropped.output)["x_upper"].at(150)), 1.5, 1e-9);
}

TEST(LagFlag, DoesNotLetAWildFirstReadingLockOutTheRest) {
  const Result result =
      run_on(walk_model, log_with_wild_start, {"--lag", "3", "--outliers", "drop"});
  EXPECT_EQ(result.exit, 0);
  EXPECT_EQ(result.messages,
            "smooth_log: dropped k = 1, line 3, t \"Tue\", column \"y\": 0\n"
            "smooth_log: dropped k = 0, line 2, t \"Mon\", column \"y\": 40\n"
            "smooth_log: restored k = 1, line 3, t \"Tue\", column \"y\": 0\n");
  EXPECT_TRUE(has_bounds(result.output, "x", {{-1.5, 1.5}, {-0.5, 0.5}, {0.5, 0.5}, {1.5, 1.5}}));
}

TEST(LagFlag, TakesBackAnAcceptedReadingAndNamesTheRowsThatReliedOnIt) {
  // After a gap of 20 steps, a reading of 15 is possible.
  std::string log = "t,y\n";
  for (int k = 0; k < 300; ++k) log += k == 150 ? "x,15\n" : k >= 130 && k < 150 ? "x,\n" : "x,0\n";
  const Scratch scratch;
  const Result result = run_on(
      walk_model, log, {"--lag", "2", "--outliers", "drop", "--plot", scratch.path("x.svg")});
  EXPECT_EQ(result.exit, 0);
  EXPECT_TRUE(has(
      result.messages,
      "k = 150, line 152, t \"x\", column \"y\": 15; the rows from k = 148 to 149 relied on it\n"));
  EXPECT_EQ(std::ranges::count(result.messages, '\n'), 3);
  auto columns = columns_of(result.output);
  ASSERT_EQ(columns["k"].size(), 300U);
  for (std::size_t k = 150; k < 300; ++k) {
    EXPECT_EQ(columns["k"][k], std::to_string(k));
    EXPECT_NEAR(number_in(columns["x_upper"][k]), k == 150 ? 1.5 : 0.5, 1e-9);
  }
}

TEST(RealLogFlags, RefuseBadUsage) {
  for (const std::vector<std::string>& flags : {std::vector<std::string>{"--lag", "-1"},
                                                {"--lag", "1.5"},
                                                {"--lag", "10000001"},
                                                {"--outliers", "keep"},
                                                {"--calibrate", "sensor"},
                                                {"--calibrate", "--lag", "1"}}) {
    const Result result = run_on(walk_model, walk_log, flags);
    EXPECT_EQ(result.exit, 2);
    EXPECT_TRUE(has(result.messages, flags[0]));
  }
  EXPECT_EQ(run_on(walk_model, "t,y\n", {"--lag", "1"}).exit, 2);
}

}  // namespace
}  // namespace program_tests
