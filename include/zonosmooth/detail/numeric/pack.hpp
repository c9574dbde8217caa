// A few numbers that go through the same arithmetic side by side, in vector registers.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <type_traits>

// GCC for Windows does not align the stack for AVX.
#if defined(__x86_64__) && !defined(_WIN32) && (defined(__clang__) || __GNUC__ >= 12)
#define ZONOSMOOTH_AVX2
#endif

// On x86 the functions marked VECTORISED are compiled for AVX2, even in a portable build. They may
// be called only where has_vector_unit() is true.
#if defined(ZONOSMOOTH_AVX2) && !(defined(__AVX2__) && defined(__FMA__))
#define ZONOSMOOTH_VECTORISED [[gnu::target("avx2,fma")]]
#else
#define ZONOSMOOTH_VECTORISED
#endif

#if defined(__GNUC__)
#define ZONOSMOOTH_INLINE [[gnu::always_inline]] inline
#define ZONOSMOOTH_UNROLLED _Pragma("GCC unroll 4")
#else
#define ZONOSMOOTH_INLINE inline
#define ZONOSMOOTH_UNROLLED
#endif

namespace zonosmooth::detail {

inline bool has_vector_unit() {
#ifdef ZONOSMOOTH_AVX2
  __builtin_cpu_init();  // The caller may be a static initialiser.
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#else
  return true;
#endif
}

/// The register for a pack of this size, or else Real itself.
template <class Real, int Size>
struct Register {
  using Type = Real;
};

#if defined(__SSE2__) || defined(__aarch64__)
template <class Real, int Size>
requires(!std::is_same_v<Real, long double> &&
         Size * sizeof(Real) % 16 == 0) struct Register<Real, Size> {
#ifdef ZONOSMOOTH_AVX2
  static constexpr int bytes = Size * sizeof(Real) % 32 == 0 ? 32 : 16;
#else
  static constexpr int bytes = 16;
#endif
  using Type [[gnu::vector_size(bytes)]] = Real;
};
#endif

/// The registers of a pack. Narrow ones are trivially copyable, so a call passes them as they are.
template <class Part, int Count, bool = (sizeof(Part) > 16)>
struct Registers {
  Part at[Count]{};
};

/// The compiler's own copies of wide ones go through memory in halves, which stalls the loads.
template <class Part, int Count>
struct Registers<Part, Count, true> {
  Registers() = default;
  ZONOSMOOTH_INLINE Registers(const Registers& other) { *this = other; }
  ZONOSMOOTH_INLINE Registers& operator=(const Registers& other) {
    ZONOSMOOTH_UNROLLED for (int p = 0; p < Count; ++p) at[p] = other.at[p];
    return *this;
  }

  alignas(sizeof(Part)) Part at[Count];
};

/// Operators act on each entry. Eigen's arrays cannot serve: they choose their registers when the
/// program is compiled. With `Size` a multiple of 4, use it in VECTORISED functions.
template <class Real, int Size>
class Pack {
  using Part = typename Register<Real, Size>::Type;
  static constexpr int width = sizeof(Part) / sizeof(Real);
  static constexpr int parts = Size / width;

 public:
  Pack() = default;
  ZONOSMOOTH_INLINE Pack(Real value) {  // NOLINT(google-explicit-constructor): as in a formula
    Part part{value};
    if constexpr (width == 2) part = Part{value, value};
    if constexpr (width == 4 && sizeof(Part) == 16) part = Part{value, value, value, value};
    if constexpr (width == 4 && sizeof(Part) == 32)
      part = __builtin_shufflevector(part, part, 0, 0, 0, 0);
    if constexpr (width == 8) part = __builtin_shufflevector(part, part, 0, 0, 0, 0, 0, 0, 0, 0);
    ZONOSMOOTH_UNROLLED for (int p = 0; p < parts; ++p) parts_.at[p] = part;
  }
  Pack(Real x, Real y) requires(Size == 2) : parts_{{x, y}} {}
  static Pack both(Real value) { return value; }

  /// From Size numbers in a row, which need no alignment.
  ZONOSMOOTH_INLINE static Pack load(const Real* from) {
    Pack result;
    ZONOSMOOTH_UNROLLED for (std::int64_t p = 0; p < parts; ++p) {
      Part part;
      std::memcpy(&part, from + p * width, sizeof(Part));
      result.parts_.at[p] = part;
    }
    return result;
  }
  ZONOSMOOTH_INLINE void store(Real* to) const {
    ZONOSMOOTH_UNROLLED for (std::int64_t p = 0; p < parts; ++p) {
      const Part part = parts_.at[p];
      std::memcpy(to + p * width, &part, sizeof(Part));
    }
  }

  Real operator[](int i) const {
    if constexpr (width == 1) {
      return parts_.at[i];
    } else {
      return parts_.at[i / width][i % width];
    }
  }
  [[nodiscard]] Real x() const { return (*this)[0]; }
  [[nodiscard]] Real y() const { return (*this)[1]; }
  [[nodiscard]] bool is_zero() const requires(Size == 2) { return x() == 0 && y() == 0; }

  void set(int i, Real value) {
    if constexpr (width == 1) {
      parts_.at[i] = value;
    } else {
      parts_.at[i / width][i % width] = value;
    }
  }

  // Like std::max and std::min, `larger` and `smaller` give the first argument if either is NaN.
#define ZONOSMOOTH_ELEMENTWISE(name, expression)                     \
  ZONOSMOOTH_INLINE friend Pack name(const Pack& x, const Pack& y) { \
    Pack result;                                                     \
    ZONOSMOOTH_UNROLLED for (int p = 0; p < parts; ++p) {            \
      const Part a = x.parts_.at[p];                                 \
      const Part b = y.parts_.at[p];                                 \
      result.parts_.at[p] = expression;                              \
    }                                                                \
    return result;                                                   \
  }
  ZONOSMOOTH_ELEMENTWISE(operator+, a + b)
  ZONOSMOOTH_ELEMENTWISE(operator-, a - b)
  ZONOSMOOTH_ELEMENTWISE(operator*, a* b)
  ZONOSMOOTH_ELEMENTWISE(operator/, a / b)
  ZONOSMOOTH_ELEMENTWISE(larger, a < b ? b : a)
  ZONOSMOOTH_ELEMENTWISE(smaller, b < a ? b : a)
#undef ZONOSMOOTH_ELEMENTWISE

  /// x < y ? yes : no
  ZONOSMOOTH_INLINE friend Pack if_less(const Pack& x, const Pack& y, const Pack& yes,
                                        const Pack& no) {
    Pack result;
    ZONOSMOOTH_UNROLLED for (int p = 0; p < parts; ++p) {
      result.parts_.at[p] = x.parts_.at[p] < y.parts_.at[p] ? yes.parts_.at[p] : no.parts_.at[p];
    }
    return result;
  }

  ZONOSMOOTH_INLINE friend Pack absolute(const Pack& x) {
    Pack result;
    ZONOSMOOTH_UNROLLED for (int p = 0; p < parts; ++p) {
      const Part a = x.parts_.at[p];
      if constexpr (width == 1) {
        result.parts_.at[p] = std::abs(a);
      } else {
        using Bits = decltype(a < Part{});
        constexpr auto mask = std::numeric_limits<std::decay_t<decltype(Bits{}[0])>>::max();
        result.parts_.at[p] = reinterpret_cast<Part>(reinterpret_cast<Bits>(a) & mask);
      }
    }
    return result;
  }

  ZONOSMOOTH_INLINE Pack operator-() const {
    return -1 * *this;
  }
  ZONOSMOOTH_INLINE void operator+=(const Pack& other) {
    *this = *this + other;
  }
  ZONOSMOOTH_INLINE void operator-=(const Pack& other) {
    *this = *this - other;
  }

 private:
  Registers<Part, parts> parts_;
};

}  // namespace zonosmooth::detail
