// Bounds as the table and the picture take them.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace smooth_log {

/// One state's bounds from step 0 on. They end early where the data are inconsistent.
struct Series {
  std::vector<double> lower{};
  std::vector<double> upper{};

  [[nodiscard]] std::size_t steps() const { return lower.size(); }
};

struct StateBounds {
  std::string name{};
  Series smoothed{};
  Series filtered{};
};

}  // namespace smooth_log
