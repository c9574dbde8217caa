// The boundary of a polyhedron, as faces, vertices and directed edges, under the two operations of
// the recursion: adding a segment and cutting with a half-space.
//
// No bound rests on the vertices or edges, but the gap does. Each vertex is made from earlier ones
// by a step of the model or as a convex combination, so it is a state that is attained. And
// whatever rounding does to the signs, the edges of each face stay closed loops, so the surface
// still encloses every point that lies inside all its faces.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "zonosmooth/detail/numeric/array.hpp"
#include "zonosmooth/detail/polytope/facet.hpp"

namespace zonosmooth::detail::polytope {

template <class Real>
struct Face {
  Facet<Real> facet;
  bool is_wall = false;  ///< A wall only keeps the surface bounded. Its offset means nothing.

  /// With a normal of unit 1-norm. One that says nothing within the radius becomes a wall.
  static Face from(const Facet<Real>& facet, bool is_wall, Real radius) {
    if (!is_wall) {
      const Facet<Real> unit = normalised(facet, radius);
      if (one_norm(unit.normal) > 0) return {unit};
    }
    return {{(1 / one_norm(facet.normal)) * facet.normal}, true};
  }
};

template <class Real>
class Surface {
 public:
  Array<Face<Real>> faces;
  Array<Quad<Real>> points;

  /// The cube |z|_inf <= half.
  [[gnu::cold]] void assign_cube(Real half, bool is_wall) {
    faces.clear();
    points.clear();
    edges_.clear();
    for (int w = 0; w < 6; ++w) {
      faces.push_back({{Quad<Real>::axis(w / 2, w % 2 == 0 ? 1 : -1), half}, is_wall});
    }
    for (int corner = 0; corner < 8; ++corner) {
      const auto side = [&](int i) { return (corner >> (i % 3)) & 1; };
      points.push_back({});
      for (int i = 0; i < 3; ++i) {
        points.back()[i] = side(i) == 0 ? half : -half;
        if (side(i) != 0) continue;
        Edge& edge = edges_.push_back({corner, corner | 1 << i, 2 * ((i + 1) % 3) + side(i + 1),
                                       2 * ((i + 2) % 3) + side(i + 2)});
        if (side(i + 1) != side(i + 2)) std::swap(edge.left, edge.right);
      }
    }
  }

  /// Adds the segment from -step to step to the points, and a face for each edge on the silhouette.
  /// The faces may be in another frame, of this radius, where the segment lies along `direction`.
  /// Their offsets stay those of the polyhedron without the segment.
  [[gnu::noinline]] void add_segment(const Quad<Real>& step, const Quad<Real>& direction,
                                     Real radius) {
    const Quad<Real> unit = (1 / one_norm(direction)) * direction;
    slopes_.resize_to(faces.count());
    sides_.resize_to(faces.count());
    for (int f = 0; f < faces.count(); ++f) {
      const Real slope = slopes_[f] = dot(faces[f].facet.normal, unit);
      sides_[f] = (slope > parallel ? 1 : 0) - (slope < -parallel ? 1 : 0);
    }
    // A vertex goes forwards with the faces that do not face backwards. On the silhouette, a copy
    // of it goes backwards.
    const int count = points.count();
    forward_edges_.fill(count);
    reserve_crossing();
    int crossed = 0;
    for (int e = 0; e < edges_.count(); ++e) {
      const auto [from, to, left, right] = edges_[e];
      const int is_forward = sides_[left] + sides_[right] >= 0 ? 1 : 0;
      crossing_[crossed] = e;
      crossed += (sides_[left] < 0) != (sides_[right] < 0) ? 1 : 0;
      forward_edges_[from] += is_forward;
      forward_edges_[to] += is_forward;
    }
    const std::span<const int> silhouette(crossing_.data(), crossing_.data() + crossed);
    copy_offsets_.fill(count);
    for (const int e : silhouette) copy_offsets_[edges_[e].from] = copy_offsets_[edges_[e].to] = 1;
    points.resize_to(count + 2 * crossed + 1);
    const Quad<Real> steps[2] = {Real{-1} * step, step};
    int next = count;
    for (int v = 0; v < count; ++v) {
      // With one forward edge, that edge is parallel to the segment and only stretches.
      const int is_forward = forward_edges_[v] >= 2 ? 1 : 0;
      const int is_copied = copy_offsets_[v] & is_forward;
      const Quad<Real> point = points[v];
      points[next] = point + steps[0];
      points[v] = point + steps[is_forward];
      copy_offsets_[v] = is_copied * (next - v);
      next += is_copied;
    }
    points.resize_to(next);
    split_silhouette(silhouette, count, radius);
  }

  /// The most that direction . z reaches.
  [[gnu::noinline]] Real support(const Quad<Real>& direction) {
    values_.resize_to(points.count());
    Real most = -infinity<Real>;
    for (int v = 0; v < points.count(); ++v) {
      most = std::max(most, values_[v] = dot(points[v], direction));
    }
    return most;
  }

  /// Cuts at `level` along the direction of the last support. Vertices within the fuzz of the plane
  /// count as on it. False if none is inside, and then nothing changes.
  [[gnu::noinline]] bool cut(const Face<Real>& face, Real level, Real fuzz) {
    const int count = points.count();
    int inside = 0;
    while (inside < count && !(values_[inside] < level - fuzz)) ++inside;
    if (inside == count) return false;
    start_links(faces.count());
    faces.push_back(face);
    const Real beyond = level + fuzz;
    is_out_.resize_to(count);
    for (int v = 0; v < count; ++v) is_out_[v] = values_[v] > beyond ? 1 : 0;
    int kept = 0;
    reserve_crossing();
    int crossed = 0;
    for (const Edge edge : edges_) {
      const int ends_out = is_out_[edge.from] + is_out_[edge.to];
      edges_[crossing_[crossed] = kept] = edge;
      crossed += ends_out & 1;
      kept += 1 - (ends_out >> 1);
    }
    edges_.resize_to(kept);
    bool has_stub = false;
    for (int c = 0; c < crossed; ++c) {
      Edge& edge = edges_[crossing_[c]];
      edge = edge.reversed_if(is_out_[edge.from]);
      const Real low = values_[edge.from];
      if (low < level - fuzz) {
        const Real share = (level - low) / (values_[edge.to] - low);
        points.push_back(points[edge.from] + share * (points[edge.to] - points[edge.from]));
        edge.to = points.count() - 1;
      } else {
        edge.to = edge.from;
        has_stub = true;
      }
      add_link(edge.left, edge.to, edge.right, edge.to);
    }
    if (has_stub) edges_.erase_if([](const Edge& edge) { return edge.from == edge.to; });
    for (const Link& link : links_)
      close_face(link.end_key, link.end, take_start(link.end_key), count);
    // Until `compact` drops them, the vertices outside repeat one inside.
    for (int v = 0; v < count; ++v) points[v] = points[v + is_out_[v] * (inside - v)];
    return true;
  }

  /// Drops the faces and vertices that have no edge left. Returns how many of the first so many
  /// faces remain.
  [[gnu::noinline]] int compact(int first_faces = 0) {
    vertex_numbers_.fill(points.count());
    face_numbers_.fill(faces.count());
    for (const Edge& edge : edges_) {
      vertex_numbers_[edge.from] = vertex_numbers_[edge.to] = face_numbers_[edge.left] =
          face_numbers_[edge.right] = 1;
    }
    renumber(points, vertex_numbers_);
    renumber(faces, face_numbers_);
    for (Edge& edge : edges_) {
      edge = {vertex_numbers_[edge.from], vertex_numbers_[edge.to], face_numbers_[edge.left],
              face_numbers_[edge.right]};
    }
    return first_faces < face_numbers_.count() ? face_numbers_[first_faces] : faces.count();
  }

  /// All by which a face lies beyond any of its vertices is counted as its rounding, unless it is
  /// owed to the allowance. Returns how far that may move the sharpest edge.
  [[gnu::noinline]] Real measure_faces() {
    lowest_.fill(faces.count(), infinity<Real>);
    Real tip = 0;
    for (const auto& [from, to, left, right] : edges_) {
      const Facet<Real>& a = faces[left].facet;
      const Facet<Real>& b = faces[right].facet;
      lowest_[left] = std::min(dot(a.normal, points[from]), lowest_[left]);
      lowest_[right] = std::min(dot(b.normal, points[to]), lowest_[right]);
      const Real angle = one_norm(a.normal + b.normal);
      if (angle < sharp) tip = std::max(tip, (a.rounding + b.rounding) / angle);
    }
    for (int f = 0; f < faces.count(); ++f) {
      Facet<Real>& facet = faces[f].facet;
      const Real beyond = facet.offset - facet.allowed - lowest_[f];
      facet.rounding =
          beyond < Facet<Real>::unknown ? std::max(facet.rounding, beyond) : Facet<Real>::unknown;
    }
    return tip;
  }

  /// Appends the faces that are no walls.
  void append_facets(Array<Facet<Real>>& facets) const {
    for (const Face<Real>& face : faces) {
      if (!face.is_wall) facets.push_back(face.facet);
    }
  }

 private:
  /// A slope this small is the rounding of a face that the same segment has made.
  static constexpr Real parallel = 256 * epsilon<Real>;

  /// At a wider angle, an edge moves by little more than its faces do.
  static constexpr Real sharp = Real{1} / 1024;

  /// The loop of `left` runs along it, and that of `right` against it.
  struct Edge {
    int from = 0;
    int to = 0;
    int left = 0;
    int right = 0;

    [[nodiscard]] Edge reversed_if(int flag) const {
      const int along = flag * (to - from);
      const int across = flag * (right - left);
      return {from + along, to - along, left + across, right - across};
    }
  };

  /// Where one chain ends and another starts. Under each key, as many start as end.
  struct Link {
    int end_key = 0;
    int end = 0;
    int start = 0;
    int next = 0;  ///< Another link that starts under the same key.
  };

  /// Every edge is written there, and then counted or not: a branch would be mispredicted.
  void reserve_crossing() {
    if (crossing_.count() <= edges_.count()) crossing_.resize_to(edges_.count() + 1);
  }

  void start_links(int keys) {
    links_.clear();
    first_link_.resize_to(keys);
  }
  void add_link(int end_key, int end, int start_key, int start) {
    links_.push_back({end_key, end, start, first_link_[start_key]});
    first_link_[start_key] = links_.count() - 1;
  }
  int take_start(int key) {
    const Link& link = links_[first_link_[key]];
    first_link_[key] = link.next;
    return link.start;
  }

  /// Moves the backward edges to the copies of their vertices, and spans the gap that opens.
  void split_silhouette(std::span<const int> silhouette, int old_points, Real radius) {
    start_links(old_points);
    added_.clear();
    for (const int e : silhouette) {
      Edge& edge = edges_[e];
      edge = edge.reversed_if(sides_[edge.left] < 0 ? 1 : 0);
      int middle = edge.left;  // A face that is parallel to the segment stretches.
      if (sides_[edge.left] > 0) {
        Combination<Real> sum(radius);
        sum.add(-slopes_[edge.right], faces[edge.left].facet);
        sum.add(slopes_[edge.left], faces[edge.right].facet);
        const bool is_wall = faces[edge.left].is_wall || faces[edge.right].is_wall;
        middle = faces.count();
        faces.push_back(Face<Real>::from(sum.along(sum.normal()), is_wall, radius));
        added_.push_back({edge.from, edge.to, edge.left, middle});
      }
      edge.left = middle;
      add_link(edge.to, middle, edge.from, middle);
    }
    for (Edge& edge : edges_) {
      const int is_backward = sides_[edge.right] < 0 ? 1 : 0;
      edge.from += is_backward * copy_offsets_[edge.from];
      edge.to += is_backward * copy_offsets_[edge.to];
    }
    edges_.append(added_.begin(), added_.end());
    for (const Link& link : links_) {
      const int v = link.end_key;
      const int other = take_start(v);
      if (copy_offsets_[v] != 0 && other != link.end)
        edges_.push_back({v + copy_offsets_[v], v, link.end, other});
    }
  }

  /// Closes a face that the newest one has cut. If that leaves it no area, the newest replaces it.
  void close_face(int face, int end, int start, int old_points) {
    if (end == start) return;
    const int newest = faces.count() - 1;
    for (int e = 0; std::max(end, start) < old_points && e < edges_.count(); ++e) {
      const Edge edge = edges_[e].reversed_if(edges_[e].right == face ? 1 : 0);
      if (edge.left != face || edge.from != start || edge.to != end) continue;
      edges_[e] = {start, end, newest, edge.right};
      return;
    }
    edges_.push_back({end, start, face, newest});
  }

  /// Keeps the items whose number is 1, and gives each its new place.
  template <class Item>
  static void renumber(Array<Item>& items, Array<int>& numbers) {
    int kept = 0;
    for (int i = 0; i < items.count(); ++i) {
      items[kept] = items[i];
      const int is_kept = std::exchange(numbers[i], kept);
      kept += is_kept;
    }
    items.resize_to(kept);
  }

  Array<Edge> edges_;
  Array<Real> values_;       ///< Of the vertices along the direction of the last support.
  Array<Real> slopes_;       ///< Of the normals along a segment.
  Array<int> sides_;         ///< The signs of the slopes.
  Array<int> copy_offsets_;  ///< How far on the copy of each vertex is, or zero.
  Array<Real> lowest_;       ///< For each face, the least of its vertices along its normal.
  Array<int> is_out_;
  Array<int> vertex_numbers_;
  Array<int> face_numbers_;
  Array<int> forward_edges_;
  Array<int> crossing_;
  Array<Edge> added_;
  Array<Link> links_;
  Array<int> first_link_;
};

}  // namespace zonosmooth::detail::polytope
