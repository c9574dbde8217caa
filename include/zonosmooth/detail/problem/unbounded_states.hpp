// States that are proved to have no bound, because they move along a line of trajectories.
#pragma once

#include <algorithm>
#include <cmath>

#include "zonosmooth/detail/numeric/residue.hpp"
#include "zonosmooth/detail/problem/request.hpp"

namespace zonosmooth::detail {

/// Whether some factor has an infinite end.
template <class Real>
bool has_long_factor(const ConstraintBlock<Real>& constraints) {
  return std::ranges::any_of(constraints.factors, [](const Interval<Real>& range) {
    return std::isinf(magnitude(range));
  });
}

/// The same problem less the initial rows that such a factor is in. Their states then start free.
template <class Real>
[[gnu::cold]] MultistageLp<Real> with_half_lines_freed(MultistageLp<Real> lp) {
  const int n = lp.state_count();
  const auto is_long = [&](const Entry<Real>& term) {
    return std::isinf(magnitude(lp.initial.factors[term.index - n]));
  };
  lp.initial = select_rows(
      lp.initial, n, [&](int r) { return std::ranges::none_of(lp.initial.terms[r], is_long); },
      [](int i) { return i; }, n);
  return lp;
}

/// Whether some state or factor has no bound before the data are used.
template <class Real>
bool has_unbounded_source(const MultistageLp<Real>& lp) {
  const auto is_source = [&](const ConstraintBlock<Real>& arrival) {
    const auto has_target = [](const auto& row) { return row.target >= 0; };
    return has_long_factor(arrival) ||
           std::ranges::count_if(arrival.rows, has_target) < lp.state_count();
  };
  return is_source(lp.initial) || std::ranges::any_of(lp.stages, [&](const auto& stage) {
           return is_source(stage.transition);
         });
}

/// For x_i[k], at k * state_count + i: whether it never reaches a measurement or a constraint.
template <class Real>
[[gnu::cold]] Array<char> unseen_states(const MultistageLp<Real>& lp, const Log<Real>& log,
                                        int steps) {
  const int n = lp.state_count();
  Array<char> is_unseen;
  is_unseen.fill(steps * n, 1);
  const auto see = [&](int k, Entries<Real> terms) {
    for (const auto& term : terms) {
      if (term.index < n) is_unseen[k * n + term.index] = 0;
    }
  };
  for (int k = steps - 1; k >= 0; --k) {
    const ConstraintBlock<Real>& observation = lp.observation(k);
    for (int r = 0; r < observation.rows.count(); ++r) {
      const int output = observation.rows[r].target;
      if (output < 0 || !std::isnan(log.y(k, output))) see(k, observation.terms[r]);
    }
    const ConstraintBlock<Real>& arrival = lp.arrival(k);
    for (int r = 0; k > 0 && r < arrival.rows.count(); ++r) {
      const int i = arrival.rows[r].target;
      if (i < 0 || is_unseen[k * n + i] == 0) see(k - 1, arrival.terms[r]);
    }
  }
  return is_unseen;
}

/// Directions (x, xi) at the present step, each the end of a solution of the equations with zero
/// right-hand side that moves no bounded factor. Leaving one out only proves less.
template <class Real>
class Lines {
  using Number = Residue<Real>;
  using Line = Array<Number>;

 public:
  explicit Lines(int state_count) : n_(state_count) {}

  [[nodiscard]] bool moves(int state) const {
    return std::ranges::any_of(lines_,
                               [&](const Line& line) { return line[state].is_proved_nonzero(); });
  }

  [[nodiscard]] bool is_empty() const { return lines_.empty(); }

  /// Whether a line was left out that no row is proved to cross.
  [[nodiscard]] bool has_lost_one() const { return has_lost_one_; }

  /// Goes through the equations of step k. Lines start along every free state and factor, or only
  /// along the free states that `may_start` marks.
  [[gnu::cold]] void take_step(const MultistageLp<Real>& lp, const Log<Real>& log, int k,
                               const char* may_start = nullptr) {
    const ConstraintBlock<Real>& arrival = lp.arrival(k);
    open(arrival, may_start == nullptr);
    is_free_.fill(n_, 1);
    for (int r = 0; r < arrival.rows.count(); ++r) {
      if (arrival.rows[r].target < 0) restrict_to(arrival.terms[r]);
      if (arrival.rows[r].target >= 0) is_free_[arrival.rows[r].target] = 0;
    }
    advance(arrival);
    for (int i = 0; i < n_; ++i) {
      if (is_free_[i] != 0 && (may_start == nullptr || may_start[i] != 0)) add(i, n_);
    }
    const ConstraintBlock<Real>& observation = lp.observation(k);
    open(observation, may_start == nullptr);
    for (int r = 0; r < observation.rows.count(); ++r) {
      const int output = observation.rows[r].target;
      if (output < 0 || !std::isnan(log.y(k, output))) restrict_to(observation.terms[r]);
    }
  }

 private:
  /// Starts a line along a state or a factor.
  void add(int index, int size) {
    Line& line = lines_.push_back({});
    line.fill(size);
    line[index] = one_;
  }

  /// Takes on the factors of the next constraint block, with a line for each free one if asked.
  void open(const ConstraintBlock<Real>& constraints, bool adds_lines) {
    for (Line& line : lines_) {
      line.resize_to(n_);
      line.resize_to(n_ + constraints.factors.count());
    }
    for (int j = 0; adds_lines && j < constraints.factors.count(); ++j) {
      if (constraints.factors[j] == Interval<Real>{}) add(n_ + j, n_ + constraints.factors.count());
    }
  }

  /// Keeps the combinations along which terms . (x, xi) is zero, by Gaussian elimination.
  void restrict_to(Entries<Real> terms) {
    Line spent;
    Number pivot;
    for (int l = lines_.count(); l-- > 0;) {
      const Number rate = slope(terms, lines_[l]);
      if (rate.is_proved_zero()) continue;
      if (spent.empty()) {  // A rate that is not proved either way loses its line.
        if (rate.is_proved_nonzero()) spent.swap(lines_[l]);
        has_lost_one_ = has_lost_one_ || spent.empty();
        pivot = Number::combination(rate, Number(-1), {}, {});
        lines_.erase(lines_.begin() + l);
        continue;
      }
      for (int j = 0; j < spent.count(); ++j) {
        lines_[l][j] = Number::combination(pivot, lines_[l][j], rate, spent[j]);
      }
      if (const int j = only_mover(terms, spent, lines_[l]); j >= 0) lines_[l][j] = {};
    }
  }

  /// Takes the lines through the rows that have a target. A state with no row stays at zero.
  void advance(const ConstraintBlock<Real>& arrival) {
    for (Line& line : lines_) {
      next_.fill(n_);
      for (int r = 0; r < arrival.rows.count(); ++r) {
        if (arrival.rows[r].target >= 0)
          next_[arrival.rows[r].target] = slope(arrival.terms[r], line);
      }
      line.swap(next_);
    }
    // The oldest go first, so that the cost of a step is bounded where every step adds some.
    if (lines_.count() <= 4 * n_) return;
    lines_.erase(lines_.begin(), lines_.end() - 4 * n_);
    has_lost_one_ = true;
  }

  [[nodiscard]] Number slope(Entries<Real> terms, const Line& line) const {
    Number sum;
    for (const auto& [j, a] : terms) {
      if (!line[j].is_proved_zero()) sum = Number::combination(sum, one_, Number(a), line[j]);
    }
    return sum;
  }

  /// The one variable of the row that may move, if there is just one. The row then holds it at
  /// zero.
  static int only_mover(Entries<Real> terms, const Line& a, const Line& b) {
    int found = -1;
    for (const auto& term : terms) {
      if (a[term.index].is_proved_zero() && b[term.index].is_proved_zero()) continue;
      if (found >= 0) return -1;
      found = term.index;
    }
    return found;
  }

  int n_;
  Number one_{1};
  Array<Line> lines_;
  Line next_;
  Array<char> is_free_;
  bool has_lost_one_ = false;
};

/// For x_i[k], at k * state_count + i: whether it is proved to have no bound on either side. A line
/// for the filter ends at step k. One for the smoother must go on, so it starts in an unseen state.
/// Floating-point solvers lose such a line once its mode has decayed.
template <class Real>
[[gnu::cold]] Array<char> unbounded_states(const MultistageLp<Real>& lp, const Log<Real>& log,
                                           int steps, Horizon horizon) {
  const int n = lp.state_count();
  const bool is_filter = horizon == Horizon::filter;
  Array<char> is_unbounded = unseen_states(lp, log, steps);
  Lines<Real> lines(n);
  for (int k = 0; k < steps; ++k) {
    lines.take_step(lp, log, k, is_filter ? nullptr : &is_unbounded[k * n]);
    for (int i = 0; i < n; ++i) is_unbounded[k * n + i] = lines.moves(i) ? 1 : 0;
  }
  return is_unbounded;
}

/// Whether the readings are proved to leave no line of trajectories through the start.
template <class Real>
[[gnu::cold]] bool resolves_start(const MultistageLp<Real>& lp, const Log<Real>& log, int steps) {
  Lines<Real> lines(lp.state_count());
  for (int k = 0; k < steps && (k == 0 || !lines.is_empty()); ++k) lines.take_step(lp, log, k);
  return lines.is_empty() && !lines.has_lost_one();
}

}  // namespace zonosmooth::detail
