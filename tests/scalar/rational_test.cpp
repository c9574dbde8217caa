// Every set must hold the exact one, and lie within the exact set for slightly larger noises.
// The callables use up the whole error that they declare. SCALAR_CASES sets the number of cases.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <iostream>
#include <limits>
#include <random>
#include <string>
#include <vector>

#include "scalar/checks.hpp"
#include "scalar/rational_model.hpp"

namespace zonosmooth::scalar_test {
namespace {

using rational::Number;

template <class Scalar>
Scalar moved_by_ulps(Scalar x, int ulps) {
  const Scalar towards = std::numeric_limits<Scalar>::max() * (ulps > 0 ? 1.0F : -1.0F);
  for (int i = 0; i < std::abs(ulps); ++i) x = std::nextafter(x, towards);
  return x;
}

/// Within one ulp.
template <class Scalar>
Scalar rounded(const Number& x) {
  return static_cast<Scalar>(x.get_d());
}

/// A random problem, both for the library and in rationals.
template <class Scalar>
class RandomCase {
 public:
  explicit RandomCase(std::uint64_t seed) : random_(seed) {
    using Limits = std::numeric_limits<Scalar>;
    scale_ = pick<double>({1, 1, 1e-7, 1e7, Limits::min() * 1e3, Limits::max() / 1e4});
    offset_ = pick<double>({0, 0, 1, -1000});
    model.ulps = pick<int>({1, 2, 8});
    model.max_pieces = pick<int>({2, 1000, 1000});
    const double spread = pick<double>({0, 1e-3, 0.1, 0.1});
    model.process_noise = {length(-spread), length(uniform(random_, -spread, spread))};
    model.measurement_noise = {length(0.1), length(0.1 + pick<double>({0, 0.01, 0.3, 0.3}))};
    draw_map(model.dynamics, model.process_noise, exact.dynamics);
    draw_map(model.measurement, model.measurement_noise, exact.measurement);
    draw_log();
  }

  /// The rounding error of one operation on numbers of this problem's size.
  [[nodiscard]] Number unit() const {
    return Number(scale_) * (1 + std::abs(offset_)) * std::numeric_limits<Scalar>::epsilon() +
           std::numeric_limits<Scalar>::min();
  }

  ScalarModel<Scalar> model;
  Interval<Scalar> initial;
  Vector<Scalar> y;
  rational::Problem exact;

 private:
  template <class Value>
  Value pick(const std::vector<Value>& choices) {
    return choices[random_() % choices.size()];
  }

  [[nodiscard]] Scalar length(double t) const { return static_cast<Scalar>(scale_ * t); }
  [[nodiscard]] Scalar place(double t) const { return length(offset_ + t); }

  /// Takes [-1, 1] into [-0.9, 0.9], before scaling, with slopes from 0.05 to 8 in size.
  void draw_map(ScalarFunction<Scalar>& function, const Interval<Scalar>& noise,
                rational::Map& map) {
    const bool turns = random_() % 2 == 0;
    const double sign = pick<double>({-1, 1});
    const std::array<double, 4> x{-1, uniform(random_, -0.5, -0.25), uniform(random_, 0.25, 0.5),
                                  1};
    std::array<double, 4> heights{-0.9, -0.3, 0.3, 0.9};
    if (turns) std::swap(heights[1], heights[2 + random_() % 2]);
    for (double& height : heights) height *= sign * uniform(random_, 0.8, 1);
    for (std::size_t i = 1; i < x.size(); ++i) {
      map.arcs.push_back({place(x[i - 1]), place(x[i]), place(heights[i - 1]), place(heights[i]),
                          pick<double>({0.5, 1, 2})});
      if (i + 1 < x.size() && (heights[i] > heights[i - 1]) != (heights[i + 1] > heights[i])) {
        function.turning_points.push_back(
            moved_by_ulps(place(x[i]), pick<int>({-model.ulps, 0, model.ulps})));
      }
    }
    map.noise = {noise.lower, noise.upper};
    function.domain = {place(-1), place(1)};
    function.value = [map, domain = function.domain, ulps = model.ulps](Scalar at) {
      const std::size_t bits = std::hash<Scalar>{}(at);
      if (domain.lower < at && at < domain.upper) {
        at =
            std::clamp(moved_by_ulps(at, bits % 2 == 0 ? ulps : -ulps), domain.lower, domain.upper);
      }
      return moved_by_ulps(rounded<Scalar>(map.at(at)), bits % 4 < 2 ? ulps - 1 : 1 - ulps);
    };
    if (turns || random_() % 2 == 0) return;
    function.inverse = [map](Scalar value) {
      for (const rational::Arc& arc : map.arcs) {
        const auto source = arc.inverse().image({value, value});
        if (source) return rounded<Scalar>(source->lower);
      }
      return std::numeric_limits<Scalar>::quiet_NaN();
    };
  }

  /// Noise at its extremes makes logs that are barely consistent, or barely not.
  void draw_log() {
    const bool extreme = random_() % 2 == 0;
    const auto draw = [&](const rational::Range& range) -> Number {
      const double share = extreme ? pick<double>({0, 1}) : uniform(random_, 0, 1);
      return range.lower + (range.upper - range.lower) * share;
    };
    const double start = uniform(random_, -1, 0.5);
    initial = {place(start), place(start + pick<double>({0, 0.1, 0.5}))};
    exact.initial = {initial.lower, initial.upper};
    Number x = draw(exact.initial);
    y.resize(pick<Index>({1, 2, 5, 10}));
    for (Scalar& reading : y) {
      reading = rounded<Scalar>(exact.measurement.at(x) + draw(exact.measurement.noise));
      if (random_() % 50 == 0) reading += length(0.3);
      exact.y.emplace_back(reading);
      if (random_() % 4 == 0) {
        reading = std::numeric_limits<Scalar>::quiet_NaN();
        exact.y.back().reset();
      }
      x = exact.dynamics.at(x) + draw(exact.dynamics.noise);
    }
  }

  std::mt19937_64 random_;
  double scale_ = 1;
  double offset_ = 0;
};

template <class Scalar>
class Rational : public testing::Test {};
using RationalScalars = testing::Types<float, double>;
TYPED_TEST_SUITE(Rational, RationalScalars);

// With no callable, no margin of a callable can hide the rounding of a sum.
TYPED_TEST(Rational, NoiseIsAddedOutward) {
  std::mt19937_64 random(1);
  for (int run = 0; run < 200; ++run) {
    const auto drift = static_cast<TypeParam>(uniform(random, -1, 1));
    Vector<TypeParam> y = Vector<TypeParam>::Constant(21, static_cast<TypeParam>(missing));
    y(10) = static_cast<TypeParam>(uniform(random, -5, 5));
    const ScalarModel<TypeParam> model{.process_noise = {drift, drift},
                                       .measurement_noise = {0, 0}};
    const auto smoothed = smooth(model, {}, y);
    ASSERT_EQ(smoothed.status(), Status::ok) << run;
    for (int k = 0; k < y.size(); ++k) {
      const Number x = Number(y(10)) + Number(drift) * (k - 10);
      ASSERT_TRUE(smoothed.lower()(k) <= x && x <= smoothed.upper()(k)) << run << ", step " << k;
    }
  }
}

TYPED_TEST(Rational, BoundsHoldTheExactSetsAndLittleElse) {
  const char* const requested = std::getenv("SCALAR_CASES");
  const std::uint64_t cases = requested != nullptr ? std::stoull(requested) : 1500;
  std::uint64_t consistent = 0;
  std::uint64_t split = 0;
  for (std::uint64_t seed = 0; seed < cases; ++seed) {
    const RandomCase<TypeParam> drawn(seed);
    const bool smooths = seed % 3 != 0;
    const Options options{.tolerance = seed % 4 == 0 ? 1e-3 : 0};
    const auto estimate = smooths ? smooth(drawn.model, drawn.initial, drawn.y, options)
                                  : filter(drawn.model, drawn.initial, drawn.y, options);
    const std::vector<rational::Set> exact = drawn.exact.solve(smooths);

    const Number slack = 100 * (drawn.model.ulps + 1) * drawn.unit();
    rational::Problem relaxed = drawn.exact;
    for (rational::Range* noise : {&relaxed.dynamics.noise, &relaxed.measurement.noise}) {
      *noise = {noise->lower - slack, noise->upper + slack};
    }
    const std::vector<rational::Set> outer = relaxed.solve(smooths);
    const bool must_be_tight = options.tolerance == 0 && estimate.merged_steps().empty();

    for (std::size_t k = 0; k < exact.size(); ++k) {
      const IntervalUnion<TypeParam> set = estimate.set(static_cast<Index>(k));
      rational::Set ours;
      for (const auto& piece : set.pieces()) ours.push_back({piece.lower, piece.upper});
      ASSERT_TRUE(rational::lies_in(exact[k], ours)) << "seed " << seed << ", step " << k;
      ASSERT_TRUE(!must_be_tight || rational::lies_in(ours, outer[k], slack))
          << "seed " << seed << ", step " << k;
    }
    if (estimate.status() == Status::inconsistent) {
      rational::Problem accused = drawn.exact;
      accused.y.assign(static_cast<std::size_t>(*estimate.inconsistent_step()) + 1, std::nullopt);
      for (const Reading& reading : estimate.conflict()) {
        accused.y.at(static_cast<std::size_t>(reading.step)) = Number(drawn.y(reading.step));
      }
      ASSERT_TRUE(accused.solve(false).back().empty()) << "seed " << seed;
    }
    consistent += exact.back().empty() ? 0U : 1U;
    split += std::any_of(exact.begin(), exact.end(), [](auto& set) { return set.size() > 1; });
  }
  std::cout << cases << " cases, " << consistent << " consistent, " << split << " with unions\n";
  EXPECT_GT(consistent, cases / 3);
  EXPECT_GT(cases - consistent, cases / 20);
  EXPECT_GT(split, cases / 50);
}

}  // namespace
}  // namespace zonosmooth::scalar_test
