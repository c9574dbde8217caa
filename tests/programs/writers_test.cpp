// The table, the progress line, and files that are written whole or not at all.
#include <gtest/gtest.h>

#include <bit>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <random>
#include <sstream>
#include <string>
#include <vector>

#include "common/output_file.hpp"
#include "programs/scratch.hpp"
#include "smooth_log/csv_writer.hpp"
#include "smooth_log/progress_line.hpp"

namespace program_tests {
namespace {

std::string table_row(std::string_view time, const std::vector<double>& bounds) {
  std::ostringstream output;
  smooth_log::CsvWriter writer(output);
  smooth_log::write_row(writer, {.time = "t"}, 7, time, bounds);
  writer.flush();
  return output.str();
}

TEST(Table, SpellsSpecialNumbers) {
  EXPECT_EQ(table_row("a", {-INFINITY, INFINITY, -0.0, 0.1, NAN, NAN}), "7,a,-inf,inf,0,0.1,,\n");
}

TEST(Table, NumbersReadBackToTheSameDouble) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 10'000; ++i) {
    const auto value = std::bit_cast<double>(static_cast<std::uint64_t>(random()));
    if (std::isnan(value)) continue;
    ASSERT_EQ(std::strtod(table_row("", {value}).c_str() + 3, nullptr), value);
  }
}

TEST(Table, TextStaysTextInASpreadsheet) {
  EXPECT_EQ(table_row("=1+1", {}), "7,'=1+1\n");
  EXPECT_EQ(table_row("@A1", {}), "7,'@A1\n");
  EXPECT_EQ(table_row("-1+A1", {}), "7,'-1+A1\n");
  EXPECT_EQ(table_row("+SUM(1,2)", {}), "7,\"'+SUM(1,2)\"\n");
  EXPECT_EQ(table_row("-0.5", {}), "7,-0.5\n");
  EXPECT_EQ(table_row("a \"b\"\nc", {}), "7,\"a \"\"b\"\"\nc\"\n");
}

TEST(Table, AFailedWriteIsAnError) {
  std::ostream broken(nullptr);
  smooth_log::CsvWriter writer(broken);
  writer.number(1);
  EXPECT_THROW(writer.flush(), std::runtime_error);
}

TEST(ProgressLine, ShowsEachPercentOnceAndErasesItself) {
  std::ostringstream terminal;
  {
    smooth_log::ProgressLine line(terminal, "Go", {});
    for (const double share : {0.25, 0.251, 0.5}) line.update(share);
  }
  EXPECT_EQ(terminal.str(), "\rGo: 25%\rGo: 50%\r       \r");
}

TEST(ProgressLine, StaysHiddenInAShortRun) {
  std::ostringstream terminal;
  smooth_log::ProgressLine(terminal, "Go", std::chrono::hours(1)).update(0.5);
  EXPECT_EQ(terminal.str(), "");
}

TEST(OutputFile, ChangesTheTargetOnlyOnCommit) {
  const Scratch scratch;
  const std::string path = scratch.write("table", "old");
  files::OutputFile(path).stream() << "abandoned" << std::flush;
  EXPECT_EQ(read_file(path), "old");
  EXPECT_EQ(scratch.file_count(), 1);

  files::OutputFile file(path);
  file.stream() << "new" << std::flush;
  EXPECT_EQ(read_file(path), "old");
  file.commit();
  EXPECT_EQ(read_file(path), "new");
  EXPECT_EQ(scratch.file_count(), 1);
}

TEST(OutputFile, KeepsLinksAndPermissions) {
  namespace fs = std::filesystem;
  const Scratch scratch;
  const std::string path = scratch.write("table", "old");
  const fs::perms owner_only = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(path, owner_only);
  fs::create_symlink(path, scratch.path("link"));
  files::OutputFile file(scratch.path("link"));
  file.stream() << "new";
  file.commit();
  EXPECT_EQ(read_file(path), "new");
  EXPECT_EQ(fs::status(path).permissions(), owner_only);
}

}  // namespace
}  // namespace program_tests
