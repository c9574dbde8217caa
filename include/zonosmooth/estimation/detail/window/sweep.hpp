// The piece of work that a thread takes: the pending claims of one lane along a chunk of the log.
#pragma once

#include "zonosmooth/estimation/detail/linear/engine.hpp"
#include "zonosmooth/estimation/detail/window/window.hpp"

namespace zonosmooth::detail {

template <class Real>
struct Sweep {
  Stretch chunk{};
  int margin = 0;
  int lane = 0;
  int side = 0;
  Real tolerance = 0;
  bool is_wanted = true;
  bool is_careful = false;
  bool is_for_barrier = false;

  /// What the barrier method would spend on a claim. The simplex gives up if it needs more.
  double rival_cost = infinity<double>;

  int pending = 0;  ///< How many claims it is to settle,
  int settled = 0;  ///< and how many it did.
  bool has_given_up = false;
};

}  // namespace zonosmooth::detail
