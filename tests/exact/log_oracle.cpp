#include "log_oracle.hpp"

#include <cmath>

namespace exact {
namespace {

Forms advance(Polyhedron& polyhedron, const LogCase& log, std::size_t k, const Forms& x) {
  const StepData& model = log.model(k);
  Forms next;
  add_product(next, model.A, x);
  add_product(next, model.B, constants(log.u[k]));
  add_product(next, model.E, polyhedron.add_set(model.process_noise));
  return next;
}

void observe(Polyhedron& polyhedron, const LogCase& log, std::size_t k, const Forms& x) {
  const StepData& model = log.model(k);
  Forms y;
  add_product(y, model.C, x);
  add_product(y, model.D, constants(log.u[k]));
  add_product(y, model.F, polyhedron.add_set(model.measurement_noise));
  for (std::size_t i = 0; i < y.size(); ++i) {
    if (!std::isnan(log.y[k][i])) polyhedron.require_equal(y[i], {Rational(log.y[k][i])});
  }
  if (!model.state_constraint) return;
  const Forms allowed = polyhedron.add_set(*model.state_constraint);
  for (std::size_t i = 0; i < x.size(); ++i) polyhedron.require_equal(x[i], allowed[i]);
}

Forms add_point_of(Polyhedron& polyhedron, const Generators& set) {
  Forms x(set.points.at(0).size());
  for (Form& coordinate : x) coordinate = polyhedron.add_variable();
  polyhedron.require_inside(x, set);
  return x;
}

}  // namespace

Trajectories::Trajectories(const LogCase& log, std::size_t steps) {
  for (std::size_t k = 0; k < steps; ++k) {
    states.push_back(k == 0 ? polyhedron.add_set(log.initial)
                            : advance(polyhedron, log, k - 1, states.back()));
    observe(polyhedron, log, k, states.back());
  }
}

std::vector<Generators> filtered_sets(LogCase& log) {
  constexpr std::size_t most_vertices = 100;
  std::vector<Generators> sets;
  for (std::size_t k = 0; k < log.y.size(); ++k) {
    Polyhedron step;
    const Forms x = k == 0 ? step.add_set(log.initial)
                           : advance(step, log, k - 1, add_point_of(step, sets.back()));
    observe(step, log, k, x);
    const Generators set = step.image(x);
    if (set.points.empty()) break;
    sets.push_back(set);
    if (set.points.size() > most_vertices) log.cut_to(k + 1);
  }
  return sets;
}

std::vector<Generators> smoothed_sets(const LogCase& log, std::vector<Generators> sets) {
  for (std::size_t k = sets.size() - 1; k-- > 0;) {
    Polyhedron step;
    const Forms x = add_point_of(step, sets[k]);
    step.require_inside(advance(step, log, k, x), sets[k + 1]);
    sets[k] = step.image(x);
  }
  return sets;
}

}  // namespace exact
