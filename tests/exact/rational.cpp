#include "rational.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <stdexcept>
#include <utility>

#define GMPRATIONAL
// clang-format off
#include <cddlib/setoper.h>
#include <cddlib/cdd.h>
// clang-format on

namespace exact {
namespace {

using CddMatrix = std::unique_ptr<dd_MatrixType, decltype(&dd_FreeMatrix)>;
using CddProgram = std::unique_ptr<dd_LPType, decltype(&dd_FreeLPData)>;

/// Rows of cddlib's two representations. Those in `two_way` are equations, or lines.
struct Description {
  Forms one_way;
  Forms two_way;
};

void check(dd_ErrorType error) {
  if (error != dd_NoError) throw std::runtime_error("cddlib failed");
}

CddMatrix to_cdd(const Description& rows, dd_RepresentationType representation) {
  [[maybe_unused]] static const bool is_ready = (dd_set_global_constants(), true);
  const auto count = static_cast<long>(rows.one_way.size() + rows.two_way.size());
  CddMatrix matrix(dd_CreateMatrix(count, static_cast<long>(rows.one_way.at(0).size())),
                   dd_FreeMatrix);
  matrix->representation = representation;
  matrix->numbtype = dd_Rational;
  long i = 0;
  for (const Forms* part : {&rows.one_way, &rows.two_way}) {
    for (const Form& row : *part) {
      for (std::size_t j = 0; j < row.size(); ++j)
        mpq_set(matrix->matrix[i][j], row[j].get_mpq_t());
      ++i;
      if (part == &rows.two_way) set_addelem(matrix->linset, i);
    }
  }
  return matrix;
}

/// From inequalities to generators, or back.
Description convert(const Description& rows, dd_RepresentationType from) {
  dd_ErrorType error = dd_NoError;
  const CddMatrix input = to_cdd(rows, from);
  const std::unique_ptr<dd_PolyhedraType, decltype(&dd_FreePolyhedra)> both(
      dd_DDMatrix2Poly(input.get(), &error), dd_FreePolyhedra);
  check(error);
  const CddMatrix output((from == dd_Generator ? dd_CopyInequalities : dd_CopyGenerators)(&*both),
                         dd_FreeMatrix);
  Description result;
  for (long i = 0; i < output->rowsize; ++i) {
    Form row;
    for (long j = 0; j < output->colsize; ++j) row.emplace_back(output->matrix[i][j]);
    (set_member(i + 1, output->linset) != 0 ? result.two_way : result.one_way).push_back(row);
  }
  return result;
}

CddProgram solve(const Forms& inequalities, const Form& objective) {
  dd_ErrorType error = dd_NoError;
  const CddMatrix matrix = to_cdd({inequalities, {}}, dd_Inequality);
  matrix->objective = dd_LPmax;
  for (std::size_t j = 0; j < objective.size(); ++j) {
    mpq_set(matrix->rowvec[j], objective[j].get_mpq_t());
  }
  CddProgram program(dd_Matrix2LP(matrix.get(), &error), dd_FreeLPData);
  check(error);
  dd_LPSolve0(program.get(), dd_DualSimplex, &error);  // With no floating-point first attempt.
  check(error);
  return program;
}

Form with_head(int head, Point point) {
  point.insert(point.begin(), head);
  return point;
}

}  // namespace

void add_multiple(Form& sum, const Rational& factor, const Form& term) {
  if (factor == 0) return;
  sum.resize(std::max(sum.size(), term.size()));
  for (std::size_t j = 0; j < term.size(); ++j) {
    if (term[j] != 0) sum[j] += factor * term[j];
  }
}

void add_product(Forms& sum, const Rows& M, const Forms& x) {
  sum.resize(std::max(sum.size(), M.size()));
  for (std::size_t i = 0; i < M.size(); ++i) {
    for (std::size_t j = 0; j < x.size(); ++j) add_multiple(sum[i], M[i][j], x[j]);
  }
}

Forms constants(const Row& values) {
  Forms forms;
  for (const double value : values) forms.push_back({Rational(value)});
  return forms;
}

Rational evaluate(const Form& form, const Point& t) {
  Rational sum;
  for (std::size_t j = 0; j < form.size(); ++j) sum += form[j] * t[j];
  return sum;
}

Maximum Generators::maximum(const Row& direction, int sign) const {
  const Form form(direction.begin(), direction.end());
  const auto level = [&](const Point& x) { return Rational(sign * evaluate(form, x)); };
  if (std::ranges::any_of(lines, [&](const Point& v) { return level(v) != 0; })) return {};
  if (std::ranges::any_of(rays, [&](const Point& v) { return level(v) > 0; })) return {};
  Rational best = level(points.at(0));
  for (const Point& x : points) best = std::max(best, level(x));
  return best;
}

Form Polyhedron::add_variable(double lower, double upper) {
  packed_.clear();
  Form variable(++size_);
  variable.back() = 1;
  for (const auto& [sign, end] : {std::pair{1, lower}, std::pair{-1, upper}}) {
    if (std::isinf(end)) continue;
    add_multiple(inequalities_.emplace_back(1, -sign * end), sign, variable);
  }
  return variable;
}

Forms Polyhedron::add_set(const SetData& set) {
  Forms factors;
  for (std::size_t j = 0; j < set.lower.size(); ++j) {
    factors.push_back(add_variable(set.lower[j], set.upper[j]));
  }
  Forms left;
  add_product(left, set.A, factors);
  for (std::size_t i = 0; i < left.size(); ++i) require_equal(left[i], {Rational(set.b[i])});
  Forms x = constants(set.c);
  add_product(x, set.G, factors);
  return x;
}

void Polyhedron::require_inside(const Forms& x, const Generators& set) {
  packed_.clear();
  Description generators;
  for (const Point& point : set.points) generators.one_way.push_back(with_head(1, point));
  for (const Point& ray : set.rays) generators.one_way.push_back(with_head(0, ray));
  for (const Point& line : set.lines) generators.two_way.push_back(with_head(0, line));
  const auto at_x = [&](const Form& face) {
    Form form{face[0]};
    for (std::size_t i = 0; i < x.size(); ++i) add_multiple(form, face[i + 1], x[i]);
    return form;
  };
  const Description faces = convert(generators, dd_Generator);
  for (const Form& face : faces.one_way) inequalities_.push_back(at_x(face));
  for (const Form& face : faces.two_way) require_equal(at_x(face), {});
}

void Polyhedron::require_equal(Form left, const Form& right) {
  packed_.clear();
  add_multiple(left, -1, right);
  left = substituted(std::move(left));
  std::size_t place = size_ - 1;
  while (place > 0 && left[place] == 0) --place;
  if (place == 0) {
    inequalities_.push_back({Rational(-abs(left[0]))});
  } else {
    add_multiple(solved_.emplace_back(Solved{place, {}}).equation, -1 / left[place], left);
  }
}

Form Polyhedron::substituted(Form form) const {
  form.resize(size_);
  for (const auto& [place, equation] : solved_) add_multiple(form, Rational(form[place]), equation);
  return form;
}

std::vector<std::size_t> Polyhedron::remaining() const {
  std::vector<std::size_t> places;
  for (std::size_t j = 0; j < size_; ++j) {
    if (std::ranges::find(solved_, j, &Solved::place) == solved_.end()) places.push_back(j);
  }
  return places;
}

/// The form over the remaining variables and one more, as cddlib cannot do with none.
Form Polyhedron::packed(const Form& form) const {
  const Form full = substituted(form);
  Form result;
  for (const std::size_t j : remaining()) result.push_back(full[j]);
  result.emplace_back();
  return result;
}

const Forms& Polyhedron::packed_inequalities() const {
  if (packed_.empty()) {
    packed_.push_back(packed({Rational(1)}));
    for (const Form& form : inequalities_) packed_.push_back(packed(form));
  }
  return packed_;
}

bool Polyhedron::is_empty() const {
  const CddProgram program = solve(packed_inequalities(), {});
  if (program->LPS == dd_Optimal) return false;
  if (program->LPS == dd_Inconsistent || program->LPS == dd_StrucInconsistent) return true;
  throw std::runtime_error("cddlib did not decide whether a set is empty");
}

Maximum Polyhedron::maximum(const Form& objective, Point* maximiser) const {
  const CddProgram program = solve(packed_inequalities(), packed(objective));
  if (program->LPS == dd_DualInconsistent || program->LPS == dd_StrucDualInconsistent) return {};
  if (program->LPS != dd_Optimal) throw std::runtime_error("cddlib found no maximum");
  Point t(size_);
  long column = 0;
  for (const std::size_t j : remaining()) t[j] = Rational(program->sol[column++]);
  t[0] = 1;
  for (std::size_t s = solved_.size(); s-- > 0;) {
    t[solved_[s].place] = evaluate(solved_[s].equation, t);
  }
  if (maximiser != nullptr) *maximiser = t;
  return evaluate(objective, t);
}

Generators Polyhedron::image(const Forms& x) const {
  Forms coordinates;
  for (const Form& form : x) coordinates.push_back(packed(form));
  Generators result;
  const auto add = [&](std::vector<Point>& list, const Form& generator) {
    Point point;
    for (const Form& coordinate : coordinates) point.push_back(evaluate(coordinate, generator));
    const bool is_void = generator[0] == 0 && point == Point(x.size());
    if (!is_void && std::ranges::find(list, point) == list.end()) list.push_back(point);
  };
  const Description generators = convert({packed_inequalities(), {}}, dd_Inequality);
  for (const Form& row : generators.one_way) add(row[0] == 0 ? result.rays : result.points, row);
  for (const Form& row : generators.two_way) add(result.lines, row);
  return result;
}

}  // namespace exact
