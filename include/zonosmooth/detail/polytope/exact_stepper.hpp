// The steps of the recursion for three states with no facet dropped.
//
// The facets prove that the set is no larger, and the vertices of its surface that it is no
// smaller. The message is kept only inside walls that stand clear of the smoothed set. That loses
// nothing: a convex set is decided by the facets that touch it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>

#include "zonosmooth/detail/lp/tolerances.hpp"
#include "zonosmooth/detail/polytope/enclosure_fit.hpp"
#include "zonosmooth/detail/polytope/hull_gap.hpp"
#include "zonosmooth/detail/polytope/snapping.hpp"
#include "zonosmooth/detail/polytope/stepper.hpp"
#include "zonosmooth/detail/polytope/surface.hpp"

namespace zonosmooth::detail::polytope {

template <class Real>
class ExactStepper final : public Stepper<Real> {
  static constexpr int n = 3;

 public:
  /// It fails once the sets have had more than `mean_faces` on average.
  ExactStepper(StageRows<Real>& rows, int mean_faces) : rows_(rows), mean_faces_(mean_faces) {}

  [[nodiscard]] std::unique_ptr<Stepper<Real>> clone() const override {
    return std::make_unique<ExactStepper>(*this);
  }

  [[gnu::cold]] Outcome start(const StartBox<Real>& box, StatePolytope<Real>& set) override {
    if (!box.is_box || !set.assign(box, n)) return Outcome::failed;
    surface_.assign_cube(1, false);
    std::fill_n(constants_, n, Interval<Real>{});
    spare_faces_ = tuning::grace_steps * mean_faces_;
    return correct(set, 0);
  }

  Outcome prepare(StatePolytope<Real>& /*set*/, int /*k*/) override { return Outcome::done; }

  Outcome advance(StatePolytope<Real>& set, int k) override {
    const Transition<Real>* transition = rows_.arrival(k + 1);
    if (transition == nullptr) return Outcome::failed;
    const Frame<Real>& frame = set.frame;
    if (transition->keeps(0) || transition->keeps(1) || transition->keeps(2)) {
      lp_.assign(set.facets, nullptr, frame.radius);
      fit_.measure(lp_, frame.basis);
    }
    for (int i = 0; i < n; ++i) {
      constants_[i] = transition->keeps(i) ? measure(set, i) : Interval<Real>{};
    }
    const Likeness<Real> likeness = find_likeness();
    // If nothing moves, the frame serves, with no new rounding, until the set has shrunk in it.
    set.is_carried =
        transition->keeps(0) && transition->keeps(1) && transition->keeps(2) &&
        64 * std::min({likeness.axes[0][0], likeness.axes[1][1], likeness.axes[2][2]}) > 1;
    if (set.is_carried) {
      set.facets.resize_to(2 * n);
      return correct(set, k + 1);
    }
    Frame<Real> next;
    next.centre =
        successor(*transition, rows_.log, k, frame.centre + frame.basis * likeness.centre, n);
    fit_basis(*transition, rows_.log, frame, likeness.axes, n, next);
    if (!assign_map(*transition, k, frame, next)) return Outcome::failed;
    for (Quad<Real>& point : surface_.points) point = map_.matrix * point + map_.shift;
    for (const Quad<Real>& generator : map_.generators) {
      surface_.add_segment(generator, back_ * generator, frame.radius);
      if (is_too_large()) return Outcome::failed;
    }
    const Real old_radius = frame.radius;
    Facet<Real> box[2 * n];
    bound_image<Real>(set, map_, n, tuning::loosest_exact_box, lp_, box);
    for (Facet<Real>& side : box) widen(side, 1);
    set.facets.assign(box, box + 2 * n);
    if (!set.move_to(next, n)) return Outcome::failed;
    // The readings cut the vertices first, so that only the faces that remain need to follow.
    const int faces = surface_.faces.count();
    const bool has_interior = cut_by_readings(set.frame, k + 1);
    const int old_faces = surface_.compact(faces);
    for (int f = 0; f < old_faces; ++f) {
      Face<Real>& face = surface_.faces[f];
      if (face.is_wall || !take_image(face.facet, back_, map_.matrix, old_radius))
        return Outcome::failed;
      widen(face.facet, 1);
    }
    snap_normals(*transition, set.frame, constants_, surface_.faces.data(), old_faces);
    return collect_faces(set, has_interior);
  }

  void turn(const StatePolytope<Real>& last) override {
    surface_.assign_cube(2 * last.frame.radius, true);
    message_.clear();
    std::fill_n(is_inherited_, n, false);
  }

  /// It must follow `bound` of the later step.
  Outcome retreat(const StatePolytope<Real>& later, const Frame<Real>& frame, int k) override {
    const Transition<Real>* transition = rows_.arrival(k + 1);
    const Real radius = later.frame.radius;
    if (transition == nullptr || !cut_by_walls(radius) || !cut_by_readings(later.frame, k + 1)) {
      return Outcome::failed;
    }
    for (int i = 0; i < n; ++i) {
      is_inherited_[i] = transition->keeps(i);
      if (!is_inherited_[i]) constants_[i] = {};
    }
    surface_.compact();
    if (later.is_carried) {
      if (!frame.has_coordinates_of(later.frame)) return Outcome::failed;
      surface_.measure_faces();
    } else if (!pull_back(*transition, k, frame, later.frame)) {
      return Outcome::failed;
    }
    message_.clear();
    surface_.append_facets(message_);
    return Outcome::done;
  }

  Outcome bound(const StatePolytope<Real>& set, bool is_smoothed, Interval<Real>* hulls) override {
    lp_.assign(set.facets, is_smoothed ? &message_ : nullptr, set.frame.radius);
    fit_.measure(lp_, set.frame.basis);
    const Quad<Real> later_gaps = gaps_;
    for (int i = 0; i < n; ++i) {
      hulls[i] = constants_[i] = measure(set, i);
      if (lp_.is_empty() || hulls[i].lower > hulls[i].upper) return Outcome::empty;
    }
    count_inner_faces(set, is_smoothed ? &message_ : nullptr, hulls, gaps_);
    for (int i = 0; i < n && is_smoothed; ++i) {
      // Going back, a constant has the hull of the later step, and so no more than its gap.
      if (is_inherited_[i]) gaps_[i] = std::min(gaps_[i], later_gaps[i]);
    }
    return Outcome::done;
  }

  [[nodiscard]] Real gap(int i) const override { return gaps_[i]; }

 private:
  static Real fuzz(Real radius) { return 64 * epsilon<Real> * radius; }

  [[nodiscard]] bool is_too_large() const {
    return std::max(surface_.faces.count(), surface_.points.count() / 2) >
           tuning::peak_over_mean * mean_faces_;
  }

  bool assign_map(const Transition<Real>& transition, int k, const Frame<Real>& from,
                  const Frame<Real>& to) {
    if (!map_.assign(transition, rows_.log, k, from, to, n, false)) return false;
    back_ = near_inverse(map_.matrix, n, least_scale<Real> * least_scale<Real>);
    const Quad<Real> terms =
        absolute(transition.matrix) * absolute(from.centre) + absolute(to.centre);
    last_place_ = absolute(to.inverse_basis(n)) * (epsilon<Real> * terms);
    // A known start stretches by 1 / least_scale. Only a pivot of zero goes far beyond that.
    return one_norm(row_norms(back_)) * least_scale<Real> < 0x1p200;
  }

  bool pull_back(const Transition<Real>& transition, int k, const Frame<Real>& frame,
                 const Frame<Real>& later) {
    if (!assign_map(transition, k, frame, later)) return false;
    for (const Quad<Real>& generator : map_.generators) {
      surface_.add_segment(generator, generator, later.radius);
      if (is_too_large()) return false;
    }
    surface_.measure_faces();
    for (Quad<Real>& point : surface_.points) point = back_ * (point - map_.shift);
    for (Face<Real>& face : surface_.faces) {
      if (!face.is_wall) widen(face.facet, -1);
      face.facet.normal = face.facet.normal * map_.matrix;
      face = Face<Real>::from(face.facet, face.is_wall, frame.radius);
    }
    snap_normals(transition, frame, constants_, surface_.faces.data(), surface_.faces.count());
    if (one_norm(row_norms(back_)) < tuning::most_stretch) return true;
    // The vertices are now too far out to be of use, so the faces make them again.
    message_.clear();
    surface_.append_facets(message_);
    surface_.assign_cube(2 * frame.radius, true);
    const bool has_interior = cut_by(message_, frame.radius);
    surface_.compact();
    return has_interior;
  }

  /// Rounding within the last place of an equation's terms counts with the allowance, as it does in
  /// the windows. Otherwise it would add up in the gap of a system that never forgets.
  void widen(Facet<Real>& facet, Real sign) const {
    const Real before = facet.rounding;
    map_.widen(facet, facet.normal, sign);
    const Real excused =
        std::min(facet.rounding - before, dot(absolute(facet.normal), last_place_));
    facet.rounding -= excused;
    facet.allowed += excused;
  }

  /// The hull of state i between the walls, within what is known of it as a constant. Sets its gap.
  Interval<Real> measure(const StatePolytope<Real>& set, int i) {
    const Facet<Real>& above = fit_.wall(2 * i);
    const Facet<Real>& below = fit_.wall(2 * i + 1);
    const Interval<Real> own = set.hull(i, above, below);
    const Interval<Real> hull = meet(own, constants_[i]);
    gaps_[i] = gap_of(hull, own, above, below, set.frame.reach()[i]);
    return hull;
  }

  /// From the scatter of the vertices, which reach about two standard deviations.
  [[nodiscard]] Likeness<Real> find_likeness() const {
    const auto count = static_cast<Real>(surface_.points.count());
    Likeness<Real> likeness;
    for (const Quad<Real>& point : surface_.points) likeness.centre += point;
    likeness.centre = (1 / count) * likeness.centre;
    Square<Real> scatter;
    for (const Quad<Real>& point : surface_.points) {
      const Quad<Real> offset = point - likeness.centre;
      for (int i = 0; i < n; ++i) scatter[i] += offset[i] * offset;
    }
    Quad<Real> least;
    for (int i = 0; i < n; ++i) {
      scatter[i] = (4 / count) * scatter[i];
      least[i] = 256 * epsilon<Real> * (scatter[i][i] + epsilon<Real>);
    }
    factor_scatter(scatter, least, n, likeness.axes);
    return likeness;
  }

  /// False if no interior is left.
  bool cut_by(const Array<Facet<Real>>& facets, Real radius) {
    for (const Facet<Real>& facet : facets) {
      const Real level = facet.offset - facet.rounding - facet.allowed;
      if (surface_.support(facet.normal) > level + fuzz(radius) &&
          !surface_.cut({facet}, level, fuzz(radius))) {
        return false;
      }
    }
    return true;
  }

  bool cut_by_readings(const Frame<Real>& frame, int k) {
    const Observation<Real>* observation = rows_.observation(k);
    readings_.clear();
    if (observation == nullptr) return false;
    append_readings(*observation, rows_.log, k, frame, readings_);
    return cut_by(readings_, frame.radius);
  }

  /// Puts up a wall near each end of the last hull where the message reaches well past it.
  bool cut_by_walls(Real radius) {
    for (int w = 0; w < 2 * n; ++w) {
      const Facet<Real>& end = fit_.wall(w);
      const Real scale = 1 / one_norm(end.normal);
      const Real width = scale * (end.offset + fit_.wall(w ^ 1).offset) + 1024 * fuzz(radius);
      const Face<Real> wall{{scale * end.normal}, true};
      if (surface_.support(wall.facet.normal) >
              scale * end.offset + tuning::farthest_wall * width &&
          !surface_.cut(wall, scale * end.offset + tuning::nearest_wall * width, fuzz(radius))) {
        return false;
      }
    }
    return true;
  }

  Outcome correct(StatePolytope<Real>& set, int k) {
    const bool has_interior = cut_by_readings(set.frame, k);
    surface_.compact();
    return collect_faces(set, has_interior);
  }

  /// Puts the faces after the set's box.
  Outcome collect_faces(StatePolytope<Real>& set, bool has_interior) {
    const Real tip = surface_.measure_faces();
    // The box is no part of the surface, so a bound that rests on it must answer to the vertices.
    Quad<Real> highest = surface_.points[0];
    Quad<Real> lowest = highest;
    for (const Quad<Real>& point : surface_.points) {
      for (int i = 0; i < n; ++i) {
        highest[i] = std::max(highest[i], point[i]);
        lowest[i] = std::min(lowest[i], point[i]);
      }
    }
    for (int w = 0; w < 2 * n; ++w) {
      Facet<Real>& side = set.facets[w];
      const Real reached = w % 2 == 0 ? highest[w / 2] : -lowest[w / 2];
      side.rounding = std::max(side.rounding, side.offset - side.allowed - reached);
    }
    surface_.append_facets(set.facets);
    if (!has_interior) {
      lp_.assign(set.facets, &readings_, set.frame.radius);
      fit_.measure(lp_, Square<Real>::identity(n));
      return lp_.is_empty() ? Outcome::empty : Outcome::failed;
    }
    spare_faces_ += mean_faces_ - surface_.faces.count();
    // A set that the dynamics have flattened has sharp edges, which its margins push far out.
    const bool is_faithful = tip < 64 * Tolerances<Real>::feasibility * set.frame.radius;
    return spare_faces_ >= 0 && is_faithful ? Outcome::done : Outcome::failed;
  }

  StageRows<Real>& rows_;
  int mean_faces_;
  std::int64_t spare_faces_ = 0;
  Surface<Real> surface_;  ///< Of the filtered set, and after the turn of the message.
  FacetLp<Real> lp_{n};
  EnclosureFit<Real> fit_{n};
  StepMap<Real> map_;
  Square<Real> back_;  ///< About the inverse of its matrix.
  Quad<Real> last_place_;
  Array<Facet<Real>> readings_;
  Array<Facet<Real>> message_;
  /// A state that never changes keeps its hull, with no new rounding.
  Interval<Real> constants_[n];
  bool is_inherited_[n]{};
  Quad<Real> gaps_;
};

}  // namespace zonosmooth::detail::polytope
