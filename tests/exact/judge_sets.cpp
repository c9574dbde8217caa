#include "judge_sets.hpp"

#include <cmath>

#include "rational.hpp"
#include "subject.hpp"

namespace exact {
namespace {

Form along(const Row& direction, const Forms& x) {
  Forms sum;
  add_product(sum, {direction}, x);
  sum[0].resize(std::max<std::size_t>(sum[0].size(), 1));
  return sum[0];
}

/// The size of the terms of direction . x, with each factor at its largest finite end or 1.
Rational size_along(const Row& direction, const SetData& set) {
  Rational size;
  for (std::size_t i = 0; i < direction.size(); ++i) {
    for (std::size_t j = 0; j < set.lower.size(); ++j) {
      const double end = std::max(std::abs(set.lower[j]), std::abs(set.upper[j]));
      size += abs(Rational(direction[i]) * set.G[i][j]) * (std::isinf(end) ? 1 : end);
    }
  }
  return size;
}

bool holds(Polyhedron set, const Forms& x, const Row& point) {
  for (std::size_t i = 0; i < x.size(); ++i) set.require_equal(x[i], {Rational(point[i])});
  return !set.is_empty();
}

bool is_at_most(const Rational& value, double bound) {
  return std::isinf(bound) ? bound > 0 : value <= bound;
}

/// These need no oracle, and are asked of empty sets too.
void check_agreement(const SetCase& problem, const SetAnswer& answer, Tally& tally) {
  tally.require(answer.is_empty == (answer.lower[0] > answer.upper[0]),
                "is_empty and interval_hull disagree");
  for (std::size_t d = 0; d < answer.supports.size(); ++d) {
    tally.require(answer.is_empty ==
                      (answer.supports[d] < -answer.supports[d ^ 1] || answer.supports[d] == -inf),
                  "is_empty and support disagree");
  }
  for (std::size_t p = 0; p < problem.points.size(); ++p) {
    if (!answer.contains[p]) continue;
    const Row& point = problem.points[p];
    for (std::size_t i = 0; i < point.size(); ++i) {
      tally.require(answer.lower[i] <= point[i] && point[i] <= answer.upper[i],
                    "contains and interval_hull disagree");
    }
    for (std::size_t d = 0; d < answer.supports.size(); ++d) {
      const Rational level = along(problem.directions[d], constants(point))[0];
      tally.require(is_at_most(level, answer.supports[d]), "contains and support disagree");
    }
  }
}

}  // namespace

void judge(SetCase problem, Precision precision, Draw& draw, Tally& tally) {
  Polyhedron set;
  const Forms x = set.add_set(problem.set);
  const bool is_empty = set.is_empty();
  std::vector<Maximum> maxima;
  problem.points = {problem.set.c};
  for (std::size_t d = 0; d < problem.directions.size() && !is_empty; ++d) {
    Point t;
    maxima.push_back(set.maximum(along(problem.directions[d], x), &t));
    if (!maxima.back() || !draw.chance(0.4)) continue;
    Row point;
    const double change = draw.chance(0.5) ? 0 : draw.slight();
    for (const Form& coordinate : x) {
      const Rational value = std::clamp<Rational>(evaluate(coordinate, t), -1e308, 1e308);
      point.push_back(draw.narrow(value.get_d() * (1 + change)));
    }
    problem.points.push_back(point);
  }

  const SetAnswer answer = ask(problem, precision);
  check_agreement(problem, answer, tally);
  if (is_empty) {
    tally.count_refutation(answer.is_empty);
    return;
  }
  tally.require(!answer.is_empty, "a set is wrongly called empty");
  for (std::size_t d = 0; d < maxima.size(); ++d) {
    const Rational size = size_along(problem.directions[d], problem.set);
    tally.check_bound(answer.supports[d], maxima[d], maxima[d ^ 1], size);
    if (d >= 2 * x.size()) continue;
    const double end = d % 2 == 0 ? answer.upper[d / 2] : -answer.lower[d / 2];
    tally.check_bound(end, maxima[d], maxima[d ^ 1], size);
    tally.require(maxima[d] || !answer.is_bounded, "a set is wrongly called bounded");
  }
  for (std::size_t p = 0; p < problem.points.size(); ++p) {
    if (holds(set, x, problem.points[p])) {
      tally.require(answer.contains[p], "a point is wrongly called outside");
    } else {
      tally.count_refutation(!answer.contains[p]);
    }
  }
}

}  // namespace exact
