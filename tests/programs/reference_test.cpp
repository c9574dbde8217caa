// smooth_log against the bounds of an independent solver: see cases/README.md.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <string>

#include "programs/command.hpp"
#include "programs/scratch.hpp"

namespace program_tests {
namespace {

class Reference : public testing::TestWithParam<std::string> {};

TEST_P(Reference, BoundsAgree) {
  const std::string folder = ZONOSMOOTH_SOURCE_DIR "/tests/programs/cases/" + GetParam();
  const std::string inputs = std::filesystem::exists(folder + "/log.csv")
                                 ? folder
                                 : ZONOSMOOTH_SOURCE_DIR "/examples/data/" + GetParam();
  const Result result = run_command({inputs + "/model.json", inputs + "/log.csv", "--filtered"});
  ASSERT_EQ(result.exit, 0) << result.messages;
  const auto table = columns_of(result.output);
  const auto expected = columns_of(read_file(folder + "/expected.csv"));

  for (std::size_t row = 0; row < expected.at("k").size(); ++row) {
    const auto cell = [&](const std::string& column) { return expected.at(column)[row]; };
    const double width = number_in(cell("upper")) - number_in(cell("lower"));
    const double scale = 1 + (std::isfinite(width) ? width : 0);
    for (const std::string side : {"lower", "upper"}) {
      const std::string column =
          cell("state") + (cell("kind") == "filtered" ? "_filtered_" : "_") + side;
      const double bound = number_in(table.at(column).at(std::stoul(cell("k"))));
      const double exact = number_in(cell(side));
      // The reference's own error sets these limits.
      const double excess = bound == exact ? 0 : (side == "upper" ? bound - exact : exact - bound);
      ASSERT_GE(excess, -1e-7 * scale) << column << " cuts into the set at k = " << cell("k");
      ASSERT_LE(excess, 1e-6 * scale) << column << " is loose at k = " << cell("k");
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Cases, Reference,
                         testing::Values("bias3", "earth-clock", "exact-sensor3", "far-away4",
                                         "gaps3", "gaps5", "jerk3", "lopsided2", "lopsided3",
                                         "nonnegative2", "nonnegative3", "quantised1", "rotation2",
                                         "singular2", "singular3", "unobservable3", "unobservable4",
                                         "unstable3"),
                         [](const testing::TestParamInfo<std::string>& test) {
                           std::string name = test.param;
                           std::replace(name.begin(), name.end(), '-', '_');
                           return name;
                         });

}  // namespace
}  // namespace program_tests
