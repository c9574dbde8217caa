// The exact filtered and smoothed sets of a log, found in two ways.
#pragma once

#include <cstddef>
#include <vector>

#include "cases.hpp"
#include "rational.hpp"

namespace exact {

/// All trajectories that fit the first rows of a log. Its cost grows quickly with their number.
struct Trajectories {
  Trajectories(const LogCase& log, std::size_t steps);

  Polyhedron polyhedron;
  std::vector<Forms> states;
};

/// The filtered sets, up to the first that is empty. Cuts the log short where they become too
/// intricate to go on. For one or two states.
std::vector<Generators> filtered_sets(LogCase& log);

/// From the filtered sets of all steps.
std::vector<Generators> smoothed_sets(const LogCase& log, std::vector<Generators> sets);

}  // namespace exact
