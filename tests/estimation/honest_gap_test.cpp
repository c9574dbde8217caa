// The window engine's status, where the dynamics or the readings magnify its rounding errors.
#include <gtest/gtest.h>

#include <initializer_list>
#include <random>

#include "estimation/random_log.hpp"

namespace estimation_tests {
namespace {

using zs::detail::Horizon;
using zs::detail::Problem;

/// Logs of two unstable states that the input holds near zero. Every number is exact in binary.
class HeldLogs {
 public:
  explicit HeldLogs(unsigned seed) : random_(seed) {}

  /// Noise at the ends of its range makes reading after reading only just touch the set.
  Problem<double> centred(bool always_touches = false) {
    steps_ = 40 + below(30);
    A_ = MatrixXd{{pick({1, 1.25, -1.5, 3}), pick({0.25, 1})},
                  {pick({0, 0, 0.5, -1}), pick({1, 1.25, -1.5, 3})}};
    E_ = MatrixXd{{pick({-1, 0, 1, 2})}, {1}};
    C_ = MatrixXd{{1, pick({-1, 0, 1, 2})}};
    w_ = MatrixXd{{-1, 2}};
    v_ = pick({0.25, 1, 2}) * w_;
    at_end_ = std::max(pick({0, 50, 100}), always_touches ? 100.0 : 0.0);
    lost_ = pick({0, 10, 30});
    return simulate(2 * w_.replicate(2, 1), within(w_.replicate(2, 1)), 0);
  }

  /// The noise lies to one side of zero, and perhaps there are no readings at first. With
  /// `is_violent`, a state may grow 40-fold in a step.
  Problem<double> lopsided(bool is_violent = false) {
    steps_ = 40 + below(60);
    E_.resize(2, 1 + below(2));
    for (Index e = 0; e < 4; ++e) {
      A_(e / 2, e % 2) = e % 3 == 0 ? pick({1, 1.25, -1.5, 3, 0.5, is_violent ? 40.0 : 2.0})
                                    : pick({0, 0, 0.25, -0.25, 0.5, -1});
    }
    A_(0, 1) = pick({0.25, 1});
    for (double& entry : E_.reshaped()) entry = pick({0, 1, -1, 0.5, 2});
    for (double& entry : C_.reshaped()) entry = pick({0, 1, -1, 2});
    E_(1, 0) = C_(0, 0) = 1;
    const double unit = is_violent ? pick({1, 1024, 1048576}) : 1;
    w_.resize(E_.cols(), 2);
    for (Index i = 0; i < w_.rows(); ++i)
      w_.row(i) = unit * MatrixXd{{pick({-1, 0, 0.25}), pick({0.125, 1, 4})}};
    v_ = MatrixXd{{pick({-1, 0, -4}), pick({0.25, 1, 4})}};
    at_end_ = pick({0, 50, 100});
    lost_ = pick({0, 10, 30});
    const auto silent = static_cast<Index>(pick({0, 0, 5, 30}));
    const Ranges start{{-1, 4}, {-1, 4}};
    return simulate(start, within(start), silent);
  }

 private:
  using Ranges = MatrixXd;  ///< The lower ends, and the widths.

  static Set box(const Ranges& a) { return Set::box(a.col(0), a.col(0) + a.col(1)); }

  int below(std::size_t limit) { return static_cast<int>(random_() % limit); }
  double pick(std::initializer_list<double> values) { return values.begin()[below(values.size())]; }

  VectorXd within(const Ranges& a) {
    VectorXd point = a.col(0);
    for (Index i = 0; i < a.rows(); ++i)
      point(i) += a(i, 1) * (below(100) < at_end_ ? below(2) : (1 + below(15)) / 16.0);
    return point;
  }

  Problem<double> simulate(const Ranges& start, VectorXd x, Index silent) {
    MatrixXd y(steps_, 1);
    MatrixXd u(steps_, 2);
    for (Index k = 0; k < steps_; ++k) {
      y.row(k) = C_ * x + within(v_);
      if (k < silent || below(100) < lost_) y(k, 0) = missing;
      u.row(k) = -(A_ * x).transpose();
      x = E_ * within(w_);
    }
    const Model model{.A = A_,
                      .B = MatrixXd::Identity(2, 2),
                      .E = E_,
                      .C = C_,
                      .process_noise = box(w_),
                      .measurement_noise = box(v_)};
    return zs::detail::make_problem<double>(zs::detail::to_models(model), box(start), y, u);
  }

  std::mt19937 random_;
  Index steps_ = 0;
  MatrixXd A_ = MatrixXd(2, 2);
  MatrixXd E_;
  MatrixXd C_ = MatrixXd(1, 2);
  Ranges w_;
  Ranges v_;
  double at_end_ = 0;  ///< The percentage of the noises that are at an end of their range,
  double lost_ = 0;    ///< and of the readings that are missing.
};

struct Comparison {
  double gap = 0;     ///< As the windows report it.
  double excess = 0;  ///< Of their hulls over those of the polygons, as a share of the width.
};

Comparison windows_against_polygons(const Problem<double>& problem, Horizon horizon) {
  const auto exact = zs::detail::bound_problem<double>(problem, horizon, {});
  EXPECT_LE(exact.gap, 1e-9);
  const auto found =
      zs::detail::bound_problem<double>(problem, horizon, {}, zs::detail::Method::simplex);
  const MatrixXd excess = (found.upper - exact.upper).cwiseMax(exact.lower - found.lower);
  return {found.gap, ((excess.array() - 1e-9) / (found.upper - found.lower).array()).maxCoeff()};
}

TEST(HonestGap, FilterIsTightThoughItsDroppedRowsRunAway) {
  for (const unsigned seed : {603U, 718U, 831U, 1203U, 1402U, 1462U}) {
    const auto [gap, excess] = windows_against_polygons(HeldLogs(seed).centred(), Horizon::filter);
    EXPECT_LE(gap, 1e-9) << "seed " << seed;
    EXPECT_LE(excess, 1e-9) << "seed " << seed;
  }
}

// The set of one step is a point, and the reference trajectory passes it at a distance of 1e-6.
TEST(HonestGap, DoesNotTakeTheReferenceAsAttained) {
  const auto [gap, excess] = windows_against_polygons(HeldLogs(709).centred(), Horizon::smoother);
  EXPECT_LE(excess, gap + 1e-9);
}

TEST(HonestGap, DoesNotTakeAPointThatHasDriftedAsAttained) {
  const auto [gap, excess] =
      windows_against_polygons(HeldLogs(2446).centred(true), Horizon::filter);
  EXPECT_LE(excess, gap + 1e-9);
}

TEST(HonestGap, SeesADriftInTheFirstSweep) {
  for (const unsigned seed : {0U, 82U, 200U, 361U, 567U}) {
    for (const Horizon horizon : {Horizon::filter, Horizon::smoother}) {
      const auto [gap, excess] = windows_against_polygons(HeldLogs(seed).lopsided(), horizon);
      EXPECT_LE(excess, gap + 1e-8) << "seed " << seed;
    }
  }
}

TEST(HonestGap, SeesADriftThatComesAgainAfterAFreshStart) {
  const auto [gap, excess] = windows_against_polygons(HeldLogs(938).lopsided(), Horizon::smoother);
  EXPECT_LE(excess, gap + 1e-8);
}

TEST(HonestGap, DoesNotTrustAReferenceThatWasClampedOffItsEquations) {
  const auto [gap, excess] = windows_against_polygons(HeldLogs(534).lopsided(), Horizon::smoother);
  EXPECT_LE(excess, gap + 1e-8);
}

// The filtered set is 1e48 wide before the first reading. The ends are from rational polygons.
TEST(HonestGap, PolygonsDoNotForgiveTheLastBitsOfAnEnormousFilteredSet) {
  const auto found =
      zs::detail::bound_problem<double>(HeldLogs(85).lopsided(true), Horizon::smoother, {});
  EXPECT_NEAR(found.lower(17, 1), 0.031332769830715285, 1e-9);
  EXPECT_NEAR(found.upper(17, 1), 0.09398286105298234, 1e-9);
}

// The exact ends are from rational polygons.
TEST(HonestGap, PolygonsReportWhatAFilteredHullHasLost) {
  struct Case {
    unsigned seed;
    Index step;
    Index state;
    double lower;
    double upper;
  };
  for (const auto& [seed, k, i, lower, upper] :
       {Case{344, 34, 0, -2097272.3, 85529045.975}, Case{389, 58, 0, 0, 1}}) {
    const auto found =
        zs::detail::bound_problem<double>(HeldLogs(seed).lopsided(true), Horizon::filter, {});
    const double excess = std::max(found.upper(k, i) - upper, lower - found.lower(k, i));
    EXPECT_LE(found.lower(k, i), lower);
    EXPECT_GE(found.upper(k, i), upper);
    EXPECT_TRUE(found.gap > 1e-9 || excess < 1e-8 * (upper - lower)) << "seed " << seed;
  }
}

}  // namespace
}  // namespace estimation_tests
