// Polyhedra in rational arithmetic, by cddlib and GMP. Doubles enter unrounded.
#pragma once

#include <gmpxx.h>

#include <cstddef>
#include <optional>
#include <vector>

#include "cases.hpp"

namespace exact {

using Rational = mpq_class;
using Point = std::vector<Rational>;

/// The maximum of a linear function over a nonempty set. None is infinity.
using Maximum = std::optional<Rational>;

/// f[0] + f[1] t[0] + f[2] t[1] + ..., where entries past the end are zero.
using Form = std::vector<Rational>;
using Forms = std::vector<Form>;

/// sum += factor * term.
void add_multiple(Form& sum, const Rational& factor, const Form& term);

/// sum += M x. `sum` grows to the rows of M.
void add_product(Forms& sum, const Rows& M, const Forms& x);

Forms constants(const Row& values);

/// The form at t, which is given with a leading 1.
Rational evaluate(const Form& form, const Point& t);

/// A set as the convex hull of points, plus rays, plus lines.
struct Generators {
  std::vector<Point> points;
  std::vector<Point> rays;
  std::vector<Point> lines;

  /// Of sign * direction . x.
  [[nodiscard]] Maximum maximum(const Row& direction, int sign) const;
};

/// The set of t that satisfy linear equations and inequalities.
class Polyhedron {
 public:
  Form add_variable(double lower = -inf, double upper = inf);

  /// Adds the factors and constraints of the set, and returns its coordinates.
  Forms add_set(const SetData& set);

  /// Requires x to lie in the nonempty set.
  void require_inside(const Forms& x, const Generators& set);

  void require_equal(Form left, const Form& right);

  /// By linear programming.
  [[nodiscard]] bool is_empty() const;

  /// By linear programming, for a nonempty set. Writes a maximiser, if there is one.
  Maximum maximum(const Form& objective, Point* maximiser = nullptr) const;

  /// The image of the set under x, by double description. It has no points if the set is empty.
  [[nodiscard]] Generators image(const Forms& x) const;

 private:
  /// The form in the variables that no equation has been solved for.
  [[nodiscard]] Form substituted(Form form) const;
  [[nodiscard]] std::vector<std::size_t> remaining() const;
  [[nodiscard]] Form packed(const Form& form) const;
  [[nodiscard]] const Forms& packed_inequalities() const;

  struct Solved {
    std::size_t place;
    Form equation;  ///< Zero, with -1 at `place`.
  };

  std::size_t size_ = 1;  // Of a form.
  std::vector<Solved> solved_;
  Forms inequalities_;    // Each is at least zero.
  mutable Forms packed_;  // Empty when out of date.
};

}  // namespace exact
