// Runs paper_figures at full size. The expected means were measured with separate code.
#include <cstddef>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <sstream>
#include <string>
#include <vector>

#include "scalar/checks.hpp"

namespace zonosmooth::scalar_test {
namespace {

bool paper_figures_succeeds(const std::string& arguments) {
  return std::system(("\"" PAPER_FIGURES_PROGRAM "\" " + arguments).c_str()) == 0;
}

/// Checks a table's header, and the means of its columns over k = 10..40.
void expect_table(const std::filesystem::path& path, const std::string& header,
                  const std::vector<double>& expected) {
  std::ifstream file(path);
  std::string line;
  std::getline(file, line);
  ASSERT_EQ(line, header);
  std::vector<double> means(expected.size());
  int rows = 0;
  for (; std::getline(file, line); ++rows) {
    std::istringstream cells(line);
    int k = -1;
    ASSERT_TRUE(cells >> k && k == rows) << line;
    for (double& mean : means) {
      double value = 0;
      ASSERT_TRUE(cells.get() == ',' && cells >> value) << line;
      if (k >= 10 && k <= 40) mean += value / 31;
    }
  }
  EXPECT_EQ(rows, 51);
  for (std::size_t i = 0; i < means.size(); ++i) {
    EXPECT_NEAR(means[i], expected[i], 0.015 * expected[i]) << path << ", column " << i + 1;
  }
}

TEST(PaperFigures, AgreeWithIndependentMeasurements) {
  const std::filesystem::path folder = "paper_figures_output";
  std::filesystem::remove_all(folder);
  ASSERT_TRUE(paper_figures_succeeds("--output " + folder.string()));
  expect_table(folder / "linear.csv",
               "k,filter_diameter,smoother_diameter,smoother_mse,rts_paper_mse,rts_true_mse",
               {2.638, 2.301, 0.233, 0.241, 0.225});
  expect_table(folder / "nonlinear.csv", "k,filter_diameter,smoother_diameter", {0.957, 0.916});
  for (const char* name : {"linear_hulls.svg", "linear_diameters.svg", "rts_tuning.svg",
                           "linear_errors.svg", "nonlinear_diameters.svg"}) {
    std::ifstream file(folder / name);
    const std::string picture(std::istreambuf_iterator<char>(file), {});
    EXPECT_NE(picture.find("</svg>"), std::string::npos) << name;
  }
}

TEST(PaperFigures, RefusesBadUsage) {
  EXPECT_TRUE(paper_figures_succeeds("--help"));
  EXPECT_FALSE(paper_figures_succeeds(""));
  EXPECT_FALSE(paper_figures_succeeds("--output"));
  std::ofstream("not_a_folder").put('x');
  EXPECT_FALSE(paper_figures_succeeds("--output not_a_folder"));
}

}  // namespace
}  // namespace zonosmooth::scalar_test
