#include "hard_sets.hpp"

#include <array>
#include <cmath>
#include <utility>

namespace exact {
namespace {

using std::size_t;

/// Sets b so that the set holds a random point, or a corner, to within rounding.
void pass_through_point(SetData& set, Draw& draw, double at_end = 0.2) {
  Row xi;
  for (size_t j = 0; j < set.lower.size(); ++j) {
    const double end = draw.chance(0.5) ? set.lower[j] : set.upper[j];
    const double inside = std::clamp(draw.entry() / 2, set.lower[j], set.upper[j]);
    xi.push_back(draw.chance(at_end) && std::isfinite(end) ? end : inside);
  }
  set.b = affine(set.A, xi);
}

SetData random_set(Draw& draw, size_t n, size_t factors, size_t constraints) {
  SetData set{draw.matrix(n, factors), draw.row(n),    draw.matrix(constraints, factors), {},
              Row(factors, -1),        Row(factors, 1)};
  pass_through_point(set, draw);
  return set;
}

SetData random_set(Draw& draw, size_t least_constraints = 0) {
  const size_t n = draw.count(1, 3);
  const size_t constraints = draw.count(least_constraints, 4);
  return random_set(draw, n, constraints + draw.count(1, 5), constraints);
}

void copy_column(SetData& set, size_t from, size_t to, double factor) {
  for (Rows* matrix : {&set.G, &set.A}) {
    for (Row& row : *matrix) row[to] = factor * row[from];
  }
}

/// Changes the units of the states, the constraints and the factors.
template <class Unit>
void rescale(SetData& set, Unit unit) {
  for (const auto& [matrix, vector] : {std::pair{&set.G, &set.c}, std::pair{&set.A, &set.b}}) {
    for (size_t i = 0; i < vector->size(); ++i) {
      const double factor = unit();
      scale_row(*matrix, i, factor);
      (*vector)[i] *= factor;
    }
  }
  for (size_t j = 0; j < set.lower.size(); ++j) {
    const double factor = unit();
    copy_column(set, j, j, 1 / factor);
    set.lower[j] *= factor;
    set.upper[j] *= factor;
  }
}

SetCase ordinary(Draw& draw) {
  SetData set = random_set(draw);
  if (draw.chance(0.2)) set.b = draw.row(set.b.size());
  return {set};
}

/// Points, segments, and zero, fixed and repeated generators.
SetCase flat(Draw& draw) {
  const size_t n = draw.count(1, 4);
  const size_t factors = draw.count(0, 5);
  SetData set = random_set(draw, n, factors, draw.count(0, factors + 1));
  for (size_t j = 0; j < factors; ++j) {
    if (draw.chance(0.3)) scale_column(set.G, j, 0);
    if (draw.chance(0.2)) set.lower[j] = set.upper[j] = draw.entry();
    const size_t from = draw.count(0, j);
    if (draw.chance(0.3)) copy_column(set, from, j, draw.pick({1.0, -1.0, 2.0, 0.0}));
  }
  pass_through_point(set, draw);
  SetCase result{set};
  if (!set.A.empty() && draw.chance(0.5)) result.set.G[0] = set.A[0];
  return result;
}

SetCase parallel(Draw& draw) {
  SetData set = random_set(draw, 2);
  for (size_t i = 1; i < set.A.size(); ++i) {
    if (i > 1 && draw.chance(0.5)) continue;
    set.A[i] = set.A[draw.count(0, i - 1)];
    scale_row(set.A, i, draw.pick({1.0, -2.0, 3.0}));
    const double angle = draw.chance(0.3) ? 0 : draw.slight();
    for (double& x : set.A[i]) x += angle * draw.entry();
  }
  draw.narrow(set);
  pass_through_point(set, draw);
  return {set};
}

/// A constraint that touches a corner of the factors' box, or just cuts or misses it.
SetCase barely_empty(Draw& draw) {
  SetData set = random_set(draw, 1);
  Row corner;
  for (const double x : set.A[0]) corner.push_back(x > 0 ? 1 : -1);
  set.b = affine(set.A, corner);
  if (draw.chance(0.8)) set.b[0] *= 1 + draw.slight();
  for (size_t i = 1; i < set.A.size() && draw.chance(0.7); ++i) {  // Hides it among the others.
    for (size_t j = 0; j < corner.size(); ++j) set.A[0][j] += set.A[i][j];
    set.b[0] += set.b[i];
  }
  return {set};
}

SetCase degenerate(Draw& draw) {
  draw.grain = Draw::Grain::integers;
  const size_t constraints = draw.count(3, 8);
  SetData set = random_set(draw, 2, constraints + draw.count(1, 6), constraints);
  pass_through_point(set, draw, 1);
  return {set};
}

void open_factors(SetData& set, Draw& draw, double share) {
  for (size_t j = 0; j < set.lower.size(); ++j) {
    if (!draw.chance(share)) continue;
    const size_t ends = draw.count(0, 3);
    if (ends != 0) set.lower[j] = -inf;
    if (ends != 1) set.upper[j] = inf;
  }
}

SetCase scaled(Draw& draw) {
  SetData set = random_set(draw);
  open_factors(set, draw, 0.15);
  rescale(set, [&] { return draw.pick({1e-6, 1.0, 1e6}); });
  if (draw.chance(0.3)) {  // Not a change of units.
    const size_t j = draw.count(0, set.lower.size() - 1);
    copy_column(set, j, j, draw.pick({1e-12, 1e12}));
  }
  return {set};
}

SetCase far_away(Draw& draw) {
  SetData set = random_set(draw);
  const double distance = std::exp2(draw.between(0.3, 0.8) * draw.format.digits);
  for (double& x : set.c) x += distance * draw.entry();
  if (draw.chance(0.3)) return {set};
  Row shift = draw.row(set.lower.size());
  for (size_t j = 0; j < shift.size(); ++j) {
    shift[j] *= distance;
    set.lower[j] += shift[j];
    set.upper[j] += shift[j];
  }
  set.b = affine(set.A, shift, set.b);
  open_factors(set, draw, 0.15);
  return {set};
}

SetCase near_overflow(Draw& draw) {
  SetData set = random_set(draw);
  open_factors(set, draw, 0.1);
  const int range = draw.format.max_exponent;
  rescale(set, [&] {
    const int exponent = draw.pick({range - 2, range / 2, -range / 2, 2 - range, -4 - range});
    return draw.chance(0.7) ? 1 : std::ldexp(1.0, exponent);
  });
  return {set};
}

/// Free and one-sided factors, some of which cancel in every constraint and some coordinates.
SetCase unbounded(Draw& draw) {
  SetData set = random_set(draw);
  open_factors(set, draw, 0.4);
  const size_t last = set.lower.size() - 1;
  if (last > 0 && draw.chance(0.6)) {
    set.lower[0] = set.lower[last] = -inf;
    set.upper[0] = inf;
    if (draw.chance(0.6)) set.upper[last] = inf;
    copy_column(set, 0, last, draw.pick({1.0, -1.0, 0.5}));
    set.G.back()[last] = draw.entry();
  }
  pass_through_point(set, draw);
  return {set};
}

/// {x : M x <= d}, often a strip or a cone, asked about along its own normals.
template <size_t least, size_t most>
SetCase halfspaces(Draw& draw) {
  const size_t n = draw.count(1, 4);
  const size_t m = draw.count(least, most);
  const Row inside = draw.row(n);
  SetCase result{{identity(n), Row(n), draw.matrix(m, n), Row(m), Row(n + m, -inf), Row(n, inf)}};
  SetData& set = result.set;
  for (size_t i = 1; i < m; ++i) {
    if (draw.chance(0.6)) continue;
    const double angle = draw.chance(0.7) ? 0 : draw.slight();
    for (size_t j = 0; j < n; ++j) set.A[i][j] = angle * draw.entry() - set.A[i - 1][j];
  }
  if (draw.chance(0.3)) {  // A line that is no axis.
    for (Row& row : set.A) row.back() = row.front();
  } else if (draw.chance(0.3)) {  // A ray.
    for (Row& row : set.A) row.back() = std::abs(row.back());
  }
  result.directions = {set.A.front(), set.A.back()};
  for (const double level : affine(set.A, inside)) {
    const bool is_close = draw.count(0, m) < 2;
    set.upper.push_back(level + (is_close ? draw.pick({0.0, 0.0, -0.1}) : 0.5 + draw.entry() / 8));
  }
  for (Rows* matrix : {&set.G, &set.A}) {
    for (Row& row : *matrix) row.resize(n + m);
  }
  for (size_t i = 0; i < m; ++i) set.A[i][n + i] = -1;
  return result;
}

/// The last state of x' = M x + e w, seen through |c x - y| <= 1, with every state a free factor.
template <size_t least, size_t most>
SetCase trajectory(Draw& draw) {
  const size_t n = draw.count(2, 3);
  const size_t steps = draw.count(least, most);
  if (steps > 8) draw.grain = Draw::Grain::integers;  // Spares the oracle long numbers.
  const size_t stride = n + 2;                        // x, then w, then the measurement's noise.
  Rows M = draw.matrix(n, n + 1);
  Row c = draw.row(n);
  if (draw.chance(0.5)) {  // The last state is never seen.
    for (size_t i = 0; i + 1 < n; ++i) M[i][n - 1] = 0;
    c.back() = 0;
  } else if (draw.chance(0.3)) {  // Nor is its difference from the first.
    for (Row& row : M) row[n - 1] = row[0];
    c.back() = c.front();
    M[0][n - 1] = M[n - 1][0] = 0;
    M[0][0] = M[n - 1][n - 1] = 1;
  }
  for (size_t i = 0; i < n && steps > 8; ++i) scale_row(M, i, 0.5);
  SetData set{.G = Rows(n, Row(steps * stride)), .c = Row(n)};
  Row x = draw.row(n);
  for (size_t k = 0; k < steps; ++k) {
    const size_t first = k * stride;
    for (size_t j = 0; j < stride; ++j) {
      set.upper.push_back(j < n ? inf : 1);
      set.lower.push_back(-set.upper.back());
    }
    Row& seen = set.A.emplace_back(steps * stride);
    for (size_t j = 0; j < n; ++j) seen[first + j] = c[j];
    seen[first + n + 1] = 1;
    set.b.push_back(affine({c}, x)[0] + draw.entry() / 2);
    for (size_t i = 0; i < n && k + 1 < steps; ++i) {
      Row& moved = set.A.emplace_back(steps * stride);
      for (size_t j = 0; j <= n; ++j) moved[first + j] = M[i][j];
      moved[first + stride + i] = -1;
      set.b.push_back(0);
    }
    x.push_back(draw.entry() / 2);
    x = affine(M, x);
  }
  for (size_t i = 0; i < n; ++i) set.G[i][(steps - 1) * stride + i] = 1;
  return {set};
}

}  // namespace

std::span<const SetKind> set_kinds() {
  static constexpr std::array<SetKind, 13> kinds{{{"ordinary", ordinary},
                                                  {"flat", flat},
                                                  {"parallel", parallel},
                                                  {"barely-empty", barely_empty},
                                                  {"degenerate", degenerate},
                                                  {"scaled", scaled},
                                                  {"far-away", far_away},
                                                  {"near-overflow", near_overflow},
                                                  {"unbounded", unbounded},
                                                  {"halfspaces", halfspaces<1, 8>},
                                                  {"many-halfspaces", halfspaces<45, 50>, 3},
                                                  {"trajectory", trajectory<2, 6>},
                                                  {"long-trajectory", trajectory<11, 14>, 5}}};
  return kinds;
}

SetCase draw_set(const SetKind& kind, Draw& draw) {
  SetCase result = kind.make(draw);
  draw.narrow(result.set);
  const size_t n = result.set.c.size();
  Rows directions = identity(n);
  directions.insert(directions.end(), result.directions.begin(), result.directions.end());
  directions.push_back(draw.row(n));
  const double extreme = draw.chance(0.5) ? draw.format.smallest() : draw.format.largest() / 4;
  scale_row(directions, directions.size() - 1, draw.pick({1.0, 1.0, 1e-7, 1e7, extreme}));
  draw.narrow(directions);
  result.directions.clear();
  for (const Row& direction : directions) {
    result.directions.insert(result.directions.end(), 2, direction);
    scale_row(result.directions, result.directions.size() - 1, -1);
  }
  return result;
}

}  // namespace exact
