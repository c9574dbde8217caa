// What an engine is asked, and what it answers.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "zonosmooth/core/status.hpp"
#include "zonosmooth/detail/problem/multistage_lp.hpp"

namespace zonosmooth::detail {

/// Which data bound x[k]: those up to step k, or all.
enum class Horizon { filter, smoother };

/// Who proposes the multipliers in a window. The sparse simplex gets what the others leave.
enum class Method {
  automatic,  ///< In a sweep: the sparse simplex, for as long as it is the fastest.
  simplex,
  interior_point,
  condensed
};
inline constexpr std::size_t method_count = 4;
using MethodCounts = std::array<std::int64_t, method_count>;

template <class Real>
struct Request {
  Horizon horizon = Horizon::smoother;
  int steps = 0;  ///< How many rows of the log count.
  Real tolerance = 0;
  int threads = 1;
  Array<char>
      is_wanted{};  ///< For each state of the multistage LP, whether its bounds must be tight.
  std::function<bool(double)> progress{};  ///< May be empty. False asks the engine to stop.
  Method method = Method::automatic;       ///< Any other also bypasses the carried sets.
  bool needs_readings = true;              ///< Else a conflict may name only its step.
  bool fast = false;                       ///< No gap need be proved.
  bool is_for_radii = false;               ///< Every finite hull is of use, and no other.
};

/// A proof that the data up to `step` contradict the model, and the readings that it uses.
struct Conflict {
  int step = 0;
  std::vector<Reading> readings{};
};

template <class Real>
struct BlockBounds {
  /// State i at step k is at k * state_count + i. Where the engine has proved nothing, or from a
  /// conflict on, the interval is the whole line.
  Array<Interval<Real>> hulls;

  /// The most that a wanted bound may lie outside the exact one, as a share of the hull's width,
  /// not counting what is owed to the equations' slack and to the last bits of the bound.
  Real gap = 0;

  std::optional<Conflict> conflict;  ///< The earliest, if any.
  bool is_cancelled = false;
  bool has_trouble = false;   ///< The method did not run its course, which even `fast` reports.
  MethodCounts settled_by{};  ///< How many bounds each window solver has settled.
};

/// Carries a block's sets along the log, or gives nothing if it cannot.
template <class Real>
using Carrier = std::optional<BlockBounds<Real>> (*)(const MultistageLp<Real>&, const Log<Real>&,
                                                     const Request<Real>&);

}  // namespace zonosmooth::detail
