// Filtering and smoothing in exact rational arithmetic, sharing no code with the library.
#pragma once

#include <gmpxx.h>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

namespace rational {

using Number = mpq_class;

struct Range {
  Number lower;
  Number upper;
};

/// A union of closed ranges.
using Set = std::vector<Range>;

inline Range between(const Number& a, const Number& b) {
  return {std::min(a, b), std::max(a, b)};
}

inline std::optional<Range> overlap(const Range& a, const Range& b) {
  const Range common{std::max(a.lower, b.lower), std::min(a.upper, b.upper)};
  return common.lower <= common.upper ? std::optional(common) : std::nullopt;
}

inline Set joined(Set set) {
  std::sort(set.begin(), set.end(), [](auto& a, auto& b) { return a.lower < b.lower; });
  Set result;
  for (const Range& range : set) {
    if (result.empty() || result.back().upper < range.lower) result.push_back(range);
    if (result.back().upper < range.upper) result.back().upper = range.upper;
  }
  return result;
}

/// A monotone curve from (x0, y0) to (x1, y1). Scaled to the unit square, it is
/// t -> bend t / (1 + (bend - 1) t), whose inverse has the same form with 1 / bend.
struct Arc {
  Number x0, x1, y0, y1, bend;

  [[nodiscard]] Number at(const Number& x) const {
    const Number t = (x - x0) / (x1 - x0);
    return y0 + (y1 - y0) * bend * t / (1 + (bend - 1) * t);
  }

  [[nodiscard]] Arc inverse() const { return {y0, y1, x0, x1, 1 / bend}; }

  [[nodiscard]] std::optional<Range> image(const Range& range) const {
    const std::optional<Range> part = overlap(range, between(x0, x1));
    return part ? std::optional(between(at(part->lower), at(part->upper))) : std::nullopt;
  }
};

/// x -> f(x) + noise, where f is made of arcs that join from left to right.
struct Map {
  std::vector<Arc> arcs;
  Range noise;

  [[nodiscard]] Number at(const Number& x) const {
    return std::find_if(arcs.begin(), arcs.end() - 1, [&](auto& arc) { return x <= arc.x1; })
        ->at(x);
  }

  [[nodiscard]] Set image(const Set& states) const {
    Set result;
    for (const Range& range : states) {
      for (const Arc& arc : arcs) {
        const std::optional<Range> values = arc.image(range);
        if (values) result.push_back({values->lower + noise.lower, values->upper + noise.upper});
      }
    }
    return joined(result);
  }

  [[nodiscard]] Set preimage(const Set& states, const Set& outcomes) const {
    Set result;
    for (const Range& outcome : outcomes) {
      for (const Arc& arc : arcs) {
        const std::optional<Range> sources =
            arc.inverse().image({outcome.lower - noise.upper, outcome.upper - noise.lower});
        if (!sources) continue;
        for (const Range& range : states) {
          if (const auto common = overlap(range, *sources)) result.push_back(*common);
        }
      }
    }
    return joined(result);
  }
};

struct Problem {
  Map dynamics;
  Map measurement;
  Range initial;
  std::vector<std::optional<Number>> y;

  [[nodiscard]] std::vector<Set> solve(bool smooths) const {
    std::vector<Set> sets;
    for (const std::optional<Number>& reading : y) {
      const Set prior = sets.empty() ? Set{initial} : dynamics.image(sets.back());
      sets.push_back(reading ? measurement.preimage(prior, {{*reading, *reading}}) : prior);
    }
    for (std::size_t k = sets.size() - 1; smooths && k > 0; --k) {
      sets[k - 1] = dynamics.preimage(sets[k - 1], sets[k]);
    }
    return sets;
  }
};

/// Whether each range of `inner` lies in one range of `outer`, give or take `slack`.
inline bool lies_in(const Set& inner, Set outer, const Number& slack = 0) {
  for (Range& range : outer) range = {range.lower - slack, range.upper + slack};
  outer = joined(outer);
  return std::all_of(inner.begin(), inner.end(), [&](const Range& part) {
    return std::any_of(outer.begin(), outer.end(), [&](const Range& whole) {
      return whole.lower <= part.lower && part.upper <= whole.upper;
    });
  });
}

}  // namespace rational
