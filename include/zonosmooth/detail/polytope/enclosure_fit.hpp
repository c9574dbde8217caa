// A parallelotope that holds a set closely, and an ellipsoid that resembles it.
#pragma once

#include <algorithm>

#include "zonosmooth/detail/polytope/facet_lp.hpp"
#include "zonosmooth/detail/polytope/tuning.hpp"

namespace zonosmooth::detail::polytope {

/// An ellipsoid that resembles a set: centre + sum t[i] axes[i] with |t|_2 <= 1.
template <class Real>
struct Likeness {
  Quad<Real> centre;
  Square<Real> axes;
};

/// Pairs of opposite walls that touch a set, and where they touch it.
template <class Real>
class EnclosureFit {
 public:
  explicit EnclosureFit(int n) : n_(n) {}

  /// Finds walls 2 i and 2 i + 1, along and against row i. With `is_warm`, the facets that held
  /// them last time are tried first.
  void measure(FacetLp<Real>& lp, const Square<Real>& directions, bool is_warm = false) {
    lp.enclose(directions, n_, walls_, is_warm);
    for (int w = 0; w < 2 * n_; ++w) points_[w] = lp.point(w);
  }

  /// Once the walls are measured, finds the likeness. If the set lies too obliquely between them,
  /// they are measured again, each pair parallel to the chords between the earlier ones (Betke and
  /// Henk's method). That fits any set to within a factor that depends on n alone.
  [[gnu::noinline]] void fit(FacetLp<Real>& lp, Real radius) {
    fuzz_ = 64 * epsilon<Real> * radius;
    if (find_likeness(radius) > tuning::least_fill) return;
    Square<Real> free = Square<Real>::identity(n_);  // Projects out the chords found so far.
    for (int i = 0; i < n_; ++i) {
      int longest = 0;
      for (int j = 1; j < n_; ++j) longest = free[j][j] > free[longest][longest] ? j : longest;
      if (i > 0) {
        lp.enclose({{(1 / one_norm(free[longest])) * free[longest]}}, 1, walls_ + 2 * i);
        for (int side = 0; side < 2; ++side) points_[2 * i + side] = lp.point(side);
      }
      const Quad<Real>& direction = walls_[2 * i].normal;
      Quad<Real> chord = points_[2 * i] - points_[2 * i + 1];
      if (!(dot(chord, direction) > least_room())) chord = direction;
      chord = free * (free * chord);
      chord = (1 / two_norm(chord)) * chord;
      for (int j = 0; j < n_; ++j) free[j] -= chord[j] * chord;
    }
    find_likeness(radius);
  }

  [[nodiscard]] const Facet<Real>& wall(int w) const { return walls_[w]; }
  [[nodiscard]] const Likeness<Real>& likeness() const { return likeness_; }

  /// The parallelotope, about the likeness's centre: sum t[i] edges()[i], |t - middle()|_inf <= 1.
  [[nodiscard]] const Quad<Real>& middle() const { return middle_; }
  [[nodiscard]] const Square<Real>& edges() const { return edges_; }

  /// What rounding may do to a vertex.
  [[nodiscard]] Real fuzz() const { return fuzz_; }

  /// How far a facet is drawn from the likeness's centre. A flat set is drawn with an interior.
  [[nodiscard]] Real room(const Facet<Real>& facet) const {
    return std::max(least_room(), facet.offset - dot(facet.normal, likeness_.centre));
  }

 private:
  [[nodiscard]] Real least_room() const { return 64 * fuzz_; }

  /// Takes it from the scatter of the touching points. Returns its volume as a share of that of the
  /// ellipsoid that the walls touch.
  Real find_likeness(Real radius) {
    Quad<Real> sum;
    for (int w = 0; w < 2 * n_; ++w) {
      sum += points_[w];
      walls_[w] = normalised(walls_[w], radius);
    }
    likeness_.centre = (1 / static_cast<Real>(2 * n_)) * sum;
    Square<Real> normals;
    Quad<Real> half;
    Quad<Real> least;
    for (int i = 0; i < n_; ++i) {
      normals[i] = walls_[2 * i].normal;
      half[i] = (room(walls_[2 * i]) + room(walls_[2 * i + 1])) / 2;
      middle_[i] = room(walls_[2 * i]) / half[i] - 1;
      least[i] = half[i] > 2 * least_room() ? Real{1} / 1024 : 1;
    }
    edges_ = transposed(near_inverse(normals, n_, epsilon<Real>));
    for (int i = 0; i < n_; ++i) {
      edges_[i] = half[i] * edges_[i];
      normals[i] = (1 / half[i]) * normals[i];
    }
    Square<Real> scatter;
    for (int w = 0; w < 2 * n_; ++w) {
      const Quad<Real> t = normals * (points_[w] - likeness_.centre);
      for (int i = 0; i < n_; ++i) scatter[i] += (t[i] / 2) * t;
    }
    Square<Real> factor;
    factor_scatter(scatter, least, n_, factor);
    likeness_.axes = factor * edges_;
    Real volume = 1;
    for (int i = 0; i < n_; ++i) volume *= factor[i][i];
    return volume;
  }

  int n_;
  Facet<Real> walls_[2 * most_states];
  Quad<Real> points_[2 * most_states];
  Real fuzz_ = 0;
  Likeness<Real> likeness_;
  Quad<Real> middle_;
  Square<Real> edges_;
};

}  // namespace zonosmooth::detail::polytope
