// Random numbers that are the same with every standard library.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <random>

#include "cases.hpp"

namespace exact {

/// What the library's type can hold.
struct Format {
  int digits;
  int max_exponent;

  [[nodiscard]] double epsilon() const { return std::ldexp(1.0, 1 - digits); }
  [[nodiscard]] double smallest() const { return std::ldexp(1.0, 2 - max_exponent); }
  [[nodiscard]] double largest() const { return std::ldexp(2 - epsilon(), max_exponent - 1); }
};

inline Format format_of(Precision precision) {
  return precision == Precision::single ? Format{24, 128} : Format{53, 1024};
}

class Draw {
 public:
  /// Which numbers entry() gives. Short ones make ties and exact cancellation common.
  enum class Grain { full, tenths, integers };

  Draw(std::uint64_t seed, Precision precision)
      : format(format_of(precision)), engine_(seed), precision_(precision) {
    grain = pick({Grain::full, Grain::full, Grain::tenths, Grain::integers});
  }

  std::size_t count(std::size_t least, std::size_t most) {
    return least + engine_() % (most - least + 1);
  }
  double between(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine_() >> 11), -53);
  }
  bool chance(double share) { return between(0, 1) < share; }
  double sign() { return chance(0.5) ? 1 : -1; }

  template <class T>
  T pick(std::initializer_list<T> options) {
    return options.begin()[count(0, options.size() - 1)];
  }

  /// A number from -2 to 2.
  double entry() {
    if (grain == Grain::integers) return static_cast<double>(count(0, 4)) - 2;
    if (grain == Grain::tenths) return (static_cast<double>(count(0, 40)) - 20) / 10;
    return between(-2, 2);
  }

  Row row(std::size_t size) {
    Row result(size);
    for (double& x : result) x = narrow(entry());
    return result;
  }

  Rows matrix(std::size_t rows, std::size_t columns) {
    Rows result(rows);
    for (Row& line : result) line = row(columns);
    return result;
  }

  /// A relative change of either sign, from one unit in the last place to about a thousandth.
  double slight() {
    const double size = std::exp2(-between(10, format.digits));
    return sign() * size;
  }

  /// The nearest finite number of the library's type.
  [[nodiscard]] double narrow(double x) const {
    x = std::isnan(x) ? 0 : std::clamp(x, -format.largest(), format.largest());
    if (precision_ == Precision::twice) return x;
    const volatile auto single = static_cast<float>(x);  // Or GCC 12 may drop the rounding.
    return single;
  }

  void narrow(Row& values) const {
    for (double& x : values) x = narrow(x);
  }
  void narrow(Rows& values) const {
    for (Row& line : values) narrow(line);
  }
  void narrow(SetData& set) const {
    for (Rows* matrix : {&set.G, &set.A}) narrow(*matrix);
    for (Row* vector : {&set.c, &set.b}) narrow(*vector);
    for (double& end : set.lower) end = end == -inf ? end : narrow(end);
    for (double& end : set.upper) end = end == inf ? end : narrow(end);
  }

  Format format;
  Grain grain;

 private:
  std::mt19937_64 engine_;
  Precision precision_;
};

/// M x + offset, rounded as it comes.
inline Row affine(const Rows& M, const Row& x, Row offset = {}) {
  offset.resize(M.size());
  for (std::size_t i = 0; i < M.size(); ++i) {
    for (std::size_t j = 0; j < x.size(); ++j) offset[i] += M[i][j] * x[j];
  }
  return offset;
}

inline Rows identity(std::size_t n) {
  Rows result(n, Row(n));
  for (std::size_t i = 0; i < n; ++i) result[i][i] = 1;
  return result;
}

inline void scale_row(Rows& M, std::size_t i, double factor) {
  for (double& x : M[i]) x *= factor;
}

inline void scale_column(Rows& M, std::size_t j, double factor) {
  for (Row& line : M) line[j] *= factor;
}

}  // namespace exact
