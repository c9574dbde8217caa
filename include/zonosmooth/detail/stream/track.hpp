// The interface of the engines that carry a set through a stream's backlog.
#pragma once

#include "zonosmooth/detail/stream/backlog.hpp"

namespace zonosmooth::detail {

enum class Advance {
  done,
  empty,   ///< The step is proved to contradict the earlier ones.
  failed,  ///< The engine cannot take it, so linear programs must.
};

/// The filtered sets of the backlog's first steps() steps.
template <class Real>
class Track {
 public:
  virtual ~Track() = default;

  [[nodiscard]] virtual int steps() const = 0;

  /// Keeps no more than so many steps.
  virtual void truncate(int steps) = 0;

  /// Adds the set of the next step, if it returns `done`.
  virtual Advance advance(const Backlog<Real>& backlog) = 0;

  /// Narrows the hulls of step k by all steps. Returns whether they are as tight as asked. If not,
  /// linear programs take over until the track is replayed. The fast mode's tolerance is infinite.
  virtual bool bound(Backlog<Real>& backlog, int k, Real tolerance) = 0;

  /// After bound(), the share of a width at step k that the allowance for decimal data, or dropped
  /// edges, must answer for. The fast mode does not ask.
  virtual Real lost_width(const Backlog<Real>& /*backlog*/, int /*k*/) { return 0; }

  /// Drops the sets before step k, and returns the slabs that make up that of step k.
  virtual Array<Slab<Real>> forget_before(int k) = 0;
};

}  // namespace zonosmooth::detail
