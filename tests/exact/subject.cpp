#include "subject.hpp"

#include "zonosmooth/sets/predicates.hpp"
#include "zonosmooth/sets/queries.hpp"

namespace exact {
namespace {

namespace zs = zonosmooth;

template <class Scalar>
zs::Vector<Scalar> to_vector(const Row& row) {
  zs::Vector<Scalar> vector(row.size());
  for (zs::Index i = 0; const double x : row) vector(i++) = static_cast<Scalar>(x);
  return vector;
}

template <class Scalar>
zs::Matrix<Scalar> to_matrix(const Rows& rows) {
  zs::Matrix<Scalar> matrix(rows.size(), rows.empty() ? 0 : rows[0].size());
  for (zs::Index i = 0; const Row& row : rows) matrix.row(i++) = to_vector<Scalar>(row);
  return matrix;
}

template <class Scalar>
Row to_row(const zs::Vector<Scalar>& vector) {
  return Row(vector.data(), vector.data() + vector.size());
}

template <class Scalar>
zs::ConstrainedZonotope<Scalar> to_set(const SetData& set) {
  return {to_matrix<Scalar>(set.G), to_vector<Scalar>(set.c), to_matrix<Scalar>(set.A).sparseView(),
          to_vector<Scalar>(set.b),
          zs::Box<Scalar>(to_vector<Scalar>(set.lower), to_vector<Scalar>(set.upper))};
}

template <class Scalar>
SetAnswer ask_in(const SetCase& problem) {
  const auto set = to_set<Scalar>(problem.set);
  const auto hull = zs::interval_hull(set);
  SetAnswer answer{
      zs::is_empty(set), zs::is_bounded(set), to_row(hull.lower()), to_row(hull.upper()), {}, {}};
  for (const Row& direction : problem.directions) {
    answer.supports.push_back(zs::support(set, to_vector<Scalar>(direction)));
  }
  for (const Row& point : problem.points) {
    answer.contains.push_back(zs::contains(set, to_vector<Scalar>(point)));
  }
  return answer;
}

}  // namespace

SetAnswer ask(const SetCase& problem, Precision precision) {
  return precision == Precision::single ? ask_in<float>(problem) : ask_in<double>(problem);
}

}  // namespace exact
