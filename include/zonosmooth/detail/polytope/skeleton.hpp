// The vertices and edges of a polytope, cut by one half-space after another: the double description
// method. Each vertex lies on exactly n facets, so where more meet, several vertices coincide.
//
// No bound rests on it, so single precision serves. Whatever rounding does to the signs, each face
// of two dimensions is crossed an even number of times, so the graph stays that of a closed
// surface. Which side a vertex is on cannot be predicted, so the loops count in place of branching.
#pragma once

#include <algorithm>
#include <cstdint>

#include "zonosmooth/detail/numeric/rounding.hpp"
#include "zonosmooth/detail/polytope/scan_table.hpp"

namespace zonosmooth::detail::polytope {

class Skeleton {
 public:
  /// What rounding may do to a vertex along a normal of unit 1-norm.
  static constexpr float fuzz = 32 * epsilon<float>;

  struct Vertex {
    Point point;
    std::uint64_t facets = 0;  ///< Of 16 bits each, ascending. They are numbered as they arrive.
    bool is_alive = false;

    [[nodiscard]] int facet(int i) const { return static_cast<int>(facets >> 16 * i & 0xffff); }
  };

  explicit Skeleton(int n) : n_(n) {}

  /// The cube about a centre, which must hold the origin. Facet 2 i bounds t[i] and facet 2 i + 1
  /// bounds -t[i].
  [[gnu::noinline]] void reset(const Point& centre, float half) {
    table_.clear();
    count_ = 1;
    unused_count_ = 0;
    make_room(1 << n_);
    uses_.fill(2 * n_, 1 << (n_ - 1));
    live_facets_ = 2 * n_;
    for (int corner = 0; corner < 1 << n_; ++corner, ++count_) {
      Vertex& vertex = vertices_[count_] = {centre, 0, true};
      for (int i = 0; i < n_; ++i) {
        const int side = (corner >> i) & 1;
        vertex.point.set(i, centre[i] + static_cast<float>(1 - 2 * side) * half);
        vertex.facets |= static_cast<std::uint64_t>(2 * i + side) << 16 * i;
        twins_[end_of(count_, i)] = end_of(1 + (corner ^ (1 << i)), i);
      }
      table_.set(count_, vertex.point);
    }
  }

  /// The most that direction . t reaches.
  float support(const Point& direction) { return table_.scan(direction); }

  /// Adds a facet at `level` > 0 along the last direction. Vertices that are out by less than the
  /// fuzz stay.
  void cut(float level) {
    if (n_ == 3) {
      cut_in<3>(level);
    } else {
      cut_in<4>(level);
    }
  }

  [[nodiscard]] int vertex_count() const { return count_; }
  [[nodiscard]] const Vertex& vertex(int v) const { return vertices_[v]; }

  /// Along the edge that leaves the i-th facet of a vertex.
  [[nodiscard]] int neighbour(int v, int i) const { return twins_[end_of(v, i)] >> 2; }

  [[nodiscard]] int facets_added() const { return uses_.count(); }
  [[nodiscard]] int live_facets() const { return live_facets_; }
  [[nodiscard]] bool is_live(int facet) const { return uses_[facet] > 0; }

  /// A number for each pair of facets a < b.
  static int pair_index(int a, int b) { return (b * (b - 1) >> 1) + a; }

 private:
  /// A number for the end of an edge. Those of vertex 0, which never lives, stand for none.
  static int end_of(int v, int i) { return 4 * v + i; }

  /// For so many more vertices.
  void make_room(int more) {
    if (count_ + more > vertices_.count()) {
      const int room = 2 * (count_ + more);
      vertices_.resize_to(room);
      twins_.resize_to(end_of(room, 0));
      crossing_.resize_to(end_of(room, 0));
      unused_.resize_to(2 * room);
    }
    table_.grow_to(count_ + more);
  }

  template <int N>
  [[gnu::noinline]] void cut_in(float level) {
    const int facet = uses_.count();
    const int faces = N == 3 ? facet : pair_index(0, facet);
    if (waiting_.count() < faces) waiting_.fill(2 * faces);
    const float beyond = level + fuzz;
    const float* const values = table_.values();
    int removed = 0;
    if (removed_.count() < count_) removed_.resize_to(2 * count_);
    int* const outer = removed_.data();
    for (int v = 1, count = count_; v < count; ++v) {
      outer[removed] = v;
      removed += values[v] > beyond ? 1 : 0;
    }
    int crossed = 0;
    for (int r = 0; r < removed; ++r) {
      const int end = end_of(outer[r], 0);
      ZONOSMOOTH_UNROLLED for (int i = 0; i < N; ++i) {
        crossing_[crossed] = end + i;
        crossed += values[twins_[end + i] >> 2] > beyond ? 0 : 1;
      }
    }
    const int lacking = std::max(0, crossed - unused_count_);
    make_room(lacking);
    for (int added = 0; added < lacking; ++added) unused_[unused_count_++] = count_++;
    uses_.push_back(crossed);
    unused_count_ -= crossed;
    const int* const fresh = unused_.data() + unused_count_;
    for (int c = 0; c < crossed; ++c) split_edge<N>(crossing_[c], fresh[c], facet, level);
    int dead = 0;
    for (int r = 0; r < removed; ++r) {
      Vertex& vertex = vertices_[outer[r]];
      vertex.is_alive = false;
      ZONOSMOOTH_UNROLLED for (int i = 0; i < N; ++i) {
        dead += --uses_[vertex.facet(i)] == 0 ? 1 : 0;
      }
      table_.set(outer[r], {});
    }
    std::copy_n(outer, removed, unused_.data() + unused_count_);
    unused_count_ += removed;
    live_facets_ += (crossed > 0 ? 1 : 0) - dead;
  }

  /// Puts vertex v, of the new facet, on the edge that has this end outside.
  template <int N>
  void split_edge(int outer_end, int v, int facet, float level) {
    int* const twins = twins_.data();
    const int inner_end = twins[outer_end];
    const Vertex& from = vertices_[outer_end >> 2];
    const Point to = vertices_[inner_end >> 2].point;
    const float low = table_.values()[inner_end >> 2];
    const float high = table_.values()[outer_end >> 2];
    const std::uint64_t before = (std::uint64_t{1} << 16 * (outer_end & 3)) - 1;
    const Vertex vertex{to + std::max(0.0F, level - low) / (high - low) * (from.point - to),
                        (from.facets & before) | (from.facets >> 16 & ~before) |
                            static_cast<std::uint64_t>(facet) << 16 * (N - 1),
                        true};
    vertices_[v] = vertex;
    table_.set(v, vertex.point);
    twins[inner_end] = end_of(v, N - 1);
    twins[end_of(v, N - 1)] = inner_end;
    ZONOSMOOTH_UNROLLED for (int j = 0; j < N - 1; ++j) {
      ++uses_[vertex.facet(j)];
      const int first = vertex.facet(j == 0 ? 1 : 0);
      int& waiting = waiting_[N == 3 ? first : pair_index(first, vertex.facet(j == 2 ? 1 : 2))];
      const int partner = waiting;
      twins[end_of(v, j)] = partner;
      twins[partner] = end_of(v, j);
      waiting = end_of(v, j) & -static_cast<int>(partner == 0);
    }
  }

  int n_;
  int count_ = 0;  ///< Of the vertices, alive or not. The arrays are longer.
  Array<Vertex> vertices_;
  Array<int> twins_;  ///< For each end of an edge, the other.
  ScanTable table_;
  Array<int> uses_;  ///< How many vertices lie on each facet.
  int live_facets_ = 0;
  Array<int> unused_;
  int unused_count_ = 0;
  Array<int> removed_;
  Array<int> crossing_;
  Array<int> waiting_;  ///< For each face of two dimensions, a new edge's end that lacks its twin.
};

}  // namespace zonosmooth::detail::polytope
