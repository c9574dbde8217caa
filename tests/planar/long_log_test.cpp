// Logs that are slow, noise-free, late or far from the origin must stay on the polygons.
#include <gtest/gtest.h>

#include <set>

#include "random_block.hpp"
#include "zonosmooth/detail/stream/polygon_track.hpp"

namespace planar_tests {
namespace {

namespace planar = zs::detail::planar;

Model mover(const MatrixXd& A, double push, double error) {
  return {.A = A,
          .E = MatrixXd{{0}, {1}},
          .C = MatrixXd{{1, 0}},
          .process_noise = cube(1, -push, push),
          .measurement_noise = cube(1, -error, error)};
}

const MatrixXd shear{{1, 1}, {0, 1}};

MatrixXd silence(int steps) {
  return MatrixXd::Constant(steps, 1, missing);
}

/// The hull must hold the exact one, and be within a share of its width of it.
void expect_hull(zs::Interval<double> hull, double lower, double upper, double share = 1e-11) {
  EXPECT_TRUE(hull.lower <= lower && upper <= hull.upper) << hull.lower << " " << hull.upper;
  EXPECT_LE(hull.upper - hull.lower, (upper - lower) * (1 + share));
}

std::optional<Bounds> by_lazy_polygons(const Case& log, Horizon horizon) {
  const auto lp = log.lp();
  const auto data = log.log();
  const auto request = log.request(horizon);
  planar::Task<double> task(lp, data, request);
  return planar::LazyRecursion<double>(task).run();
}

TEST(RankSet, FindsTheNeighboursThatATreeDoes) {
  constexpr int size = 20000;
  std::mt19937 random(1);
  planar::RankSet ranks;
  ranks.reset(size);
  std::set<int> tree;
  for (int round = 0; round < 3000; ++round) {
    const auto rank = static_cast<int>(random() % size);
    if (round % 3 == 2) ranks.set(tree.extract(tree.begin()).value(), false);
    ranks.set(*tree.insert(rank).first, true);
    const int probe = round % 2 == 0 ? rank : static_cast<int>(random() % size);
    const auto above = tree.upper_bound(probe);
    const auto below = tree.lower_bound(probe);
    ASSERT_EQ(ranks.after(probe), above == tree.end() ? *tree.begin() : *above);
    ASSERT_EQ(ranks.before(probe), *std::prev(below == tree.begin() ? tree.end() : below));
  }
}

TEST(LazyPolygons, AgreeWithPlainOnes) {
  int compared = 0;
  for (const Kind kind : all_kinds()) {
    for (std::uint64_t seed = 0; seed < 6; ++seed) {
      const Case log = CaseMaker(kind, seed).make(kind == Kind::no_process_noise ? 30 : 120);
      const auto lp = log.lp();
      const auto data = log.log();
      const auto request = log.request(Horizon::smoother);
      planar::Task<double> task(lp, data, request);
      const auto plain = planar::Recursion<double>(task, planar::Crowding::endure).run();
      const auto lazy = by_lazy_polygons(log, Horizon::smoother);
      if (!plain || !lazy || lazy->gap > 1e-9) continue;
      ++compared;
      ASSERT_FALSE(lazy->conflict);
      EXPECT_EQ(log.states_outside(*lazy), 0);
      for (int j = 0; const auto& [lower, upper] : plain->hulls) {
        const double size = log.x.col(j % log.x.cols()).cwiseAbs().maxCoeff();
        const double room = 2e-9 * (upper - lower) + 1e-11 * size + 1e-100;
        EXPECT_NEAR(lazy->hulls[j].lower, lower, room) << seed << " " << j;
        EXPECT_NEAR(lazy->hulls[j++].upper, upper, room) << seed << " " << j;
      }
    }
  }
  EXPECT_GE(compared, 60);
}

TEST(LazyPolygons, StopAtTheFirstContradiction) {
  Case log{{mover(shear, 0, 1)}, cube(2, -4, 4), MatrixXd::Zero(3000, 1)};
  log.y(0, 0) = log.y(2000, 0) = 1;
  log.y(1000, 0) = -1;  // Only the line x = 0 fits.
  const auto touching = by_lazy_polygons(log, Horizon::smoother);
  ASSERT_TRUE(touching && !touching->conflict);
  EXPECT_NEAR(touching->hulls[2 * 2999].upper, 0, 1e-13);
  log.y(1000, 0) = -1 - 1e-12;
  const auto apart = by_lazy_polygons(log, Horizon::smoother);
  ASSERT_TRUE(apart && apart->conflict);
  EXPECT_EQ(apart->conflict->step, 2000);
}

TEST(LongLogs, FitAStraightLine) {
  constexpr int last = 32768;
  const Case log{{mover(shear, 0, 1)}, Set::unbounded(2), VectorXd::LinSpaced(last + 1, 0, last)};
  const auto bounds = log.by_polygons(Horizon::smoother);
  ASSERT_TRUE(bounds);
  EXPECT_LE(bounds->gap, 1e-9);
  for (const int k : {0, 1, 777, last}) {
    // The allowance of a reading is up to 1.5e-11, and a bound's last bit half of that.
    expect_hull(bounds->hulls[2 * k], k - 1, k + 1, 3e-11);
    expect_hull(bounds->hulls[2 * k + 1], 1 - 2.0 / last, 1 + 2.0 / last, 3e-11);
  }
}

// The filter's polygon has 2 k edges. To end at rest at the origin, the furthest trip pushes with
// 1, -1, -1 and 1 for a quarter of the time each.
TEST(LongLogs, CrossALongGap) {
  constexpr int last = 8000;
  Case log{{mover(shear, 1, 0)}, cube(2, 0, 0), silence(last + 2)};
  log.y(last, 0) = log.y(last + 1, 0) = 0;
  const auto filtered = log.by_polygons(Horizon::filter);
  const auto smoothed = log.by_polygons(Horizon::smoother);
  ASSERT_TRUE(filtered && smoothed);
  EXPECT_LE(std::max(filtered->gap, smoothed->gap), 1e-9);
  for (const int k : {2, 1000, last - 1}) {
    expect_hull(filtered->hulls[2 * k], -k * (k - 1) / 2.0, k * (k - 1) / 2.0);
    expect_hull(filtered->hulls[2 * k + 1], -k, k);
  }
  expect_hull(smoothed->hulls[last], -last * last / 16.0, last * last / 16.0);
}

// In plain interval arithmetic, the box for the start would grow by 1.4 at every step.
TEST(LongLogs, StartARotationLate) {
  constexpr int silent = 4000;  // A whole number of turns.
  const double root = std::sqrt(0.5);
  Case log{
      {mover(MatrixXd{{root, -root}, {root, root}}, 0, 1)}, Set::unbounded(2), silence(silent + 3)};
  log.y(silent, 0) = log.y(silent + 2, 0) = 0;
  const auto smoothed = log.by_polygons(Horizon::smoother);
  const auto filtered = log.by_polygons(Horizon::filter);
  ASSERT_TRUE(smoothed && filtered);
  EXPECT_NEAR(smoothed->hulls[0].upper, 1, 1e-10);
  EXPECT_NEAR(smoothed->hulls[2].upper, std::sqrt(2.0), 1e-10);
  EXPECT_EQ(filtered->hulls[2 * silent - 2], zs::Interval<double>{});
  expect_hull(filtered->hulls[2 * silent], -1, 1);
  EXPECT_EQ(filtered->hulls[2 * silent + 2], zs::Interval<double>{});
  EXPECT_LE(filtered->gap, 1e-9);
}

TEST(LongLogs, BoundTheSpeedBesideAnUnknownPosition) {
  constexpr int last = 5000;
  Case log{
      {mover(shear, 1, 1)}, Set::box(VectorXd{{-inf, 0}}, VectorXd{{inf, 0}}), silence(last + 1)};
  for (const Horizon horizon : {Horizon::smoother, Horizon::filter}) {
    if (horizon == Horizon::filter) log.y(last, 0) = 3;
    const auto bounds = log.by_polygons(horizon);
    ASSERT_TRUE(bounds);
    EXPECT_EQ(bounds->hulls[2 * (last - 1)], zs::Interval<double>{});
    expect_hull(bounds->hulls[2 * last - 1], 1 - last, last - 1, 1e-10);
    if (horizon == Horizon::filter) expect_hull(bounds->hulls[2 * last], 2, 4);
  }
}

TEST(LongLogs, DropEdgesIfFastAndAStepIsSingular) {
  constexpr int steps = 2500;
  Case log{std::vector(steps, mover(shear, 1, 1)), cube(2, 0, 0), silence(steps)};
  log.models[1].A(1, 1) = 0;
  log.models[0].E.setZero();  // So that the singular step changes nothing.
  auto request = log.request(Horizon::smoother);
  EXPECT_FALSE(zs::detail::bound_by_polygons(log.lp(), log.log(), request));
  request.fast = true;
  const auto bounds = zs::detail::bound_by_polygons(log.lp(), log.log(), request);
  ASSERT_TRUE(bounds);
  EXPECT_EQ(bounds->gap, inf);
  constexpr double k = steps - 2;
  expect_hull(bounds->hulls[2 * (steps - 1)], -k * (k - 1) / 2, k * (k - 1) / 2, 0.01);
}

/// A clock that stands at a Unix time. Its first and last two readings leave `room` either way.
std::optional<Bounds> bound_clock(double room) {
  constexpr double time = 1.7e9;  // Its last bit is 2^-22.
  Case log{{mover(shear, 0, 1)}, Set::unbounded(2), MatrixXd::Constant(514, 1, time)};
  log.y(0, 0) = log.y(512, 0) = time + 1 - room;
  log.y(1, 0) = log.y(513, 0) = time - 1 + room;
  return log.by_polygons(Horizon::smoother);
}

TEST(Offsets, CostNoMoreThanTheReadingsOwnRounding) {
  const auto bounds = bound_clock(0x1p-16);
  ASSERT_TRUE(bounds);
  EXPECT_LE(bounds->gap, 1e-9);
  expect_hull(bounds->hulls[1], -0x1p-15 / 511, 0x1p-15 / 513, 0.01);  // 2^-23 over the room.
}

TEST(Offsets, AreReportedWhereTheyCostMoreThanATenth) {
  const auto bounds = bound_clock(0x1p-21);
  ASSERT_TRUE(bounds);
  EXPECT_NEAR(bounds->gap, 0.2, 0.01);  // 2^-23 of 2^-21 + 2^-23.
}

TEST(Offsets, AreNotReportedForAStateThatIsKnownExactly) {
  const Case log{{mover(MatrixXd{{0.6, -0.8}, {0.8, 0.6}}, 0, 1)}, cube(2, 3, 3), silence(1000)};
  const auto bounds = log.by_polygons(Horizon::filter);
  ASSERT_TRUE(bounds);
  EXPECT_LE(bounds->gap, 1e-9);
}

// Each reading after a gap just touches the set, and magnifies the last bits of those before it.
TEST(Offsets, AreReportedWhereReadingsThatJustFitMagnifyThem) {
  Case log{{mover(MatrixXd{{1, 0.1}, {0, 1}}, 1, 0.05)}, Set::unbounded(2), silence(431)};
  log.models[0].E = MatrixXd{{0.005}, {0.1}};
  for (const auto& [k, y] : {std::pair{0, -1.2848205418903527},
                             {1, -0.8246652510392359},
                             {96, -12.288685190273112},
                             {193, -20.330321772556808},
                             {255, -19.49717937176897},
                             {312, -18.509681984600892},
                             {354, -17.02439033773042},
                             {393, -14.411923043225734},
                             {415, -11.693576649499175},
                             {416, -11.530218477972802},
                             {417, -11.438746412525486},
                             {430, -9.336532294807142}})
    log.y(k, 0) = y;
  const auto bounds = log.by_polygons(Horizon::filter);
  ASSERT_TRUE(bounds);
  EXPECT_GT(bounds->gap, 1e-9);
  // From step 417, thirteen steps of full thrust cannot reach the far side of the last reading.
  const double reach =
      bounds->hulls[2 * 417].upper + 1.3 * bounds->hulls[2 * 417 + 1].upper + 0.845;
  EXPECT_LT(reach, log.y(430, 0) + 0.04);
  EXPECT_LE(bounds->hulls[2 * 430].upper, reach + 1e-9);
}

/// Feeds a track as a stream does, and returns the last hull of state 1 if it never gave up.
std::optional<zs::Interval<double>> track(const Case& log, double tolerance) {
  zs::detail::Backlog<double> backlog{log.lp(), {{}, {}, zs::detail::epsilon<double>}};
  const auto stage = backlog.lp.stages[0];
  backlog.lp.stages.clear();
  zs::detail::PolygonTrack<double> polygons(2, zs::detail::planar::coarse_edge_cap);
  for (const double y : log.y.reshaped()) {
    if (backlog.steps() == 64) backlog.forget_before(32, polygons.forget_before(32));
    backlog.append(stage, VectorXd{{y}}, {});
    if (polygons.advance(backlog) != zs::detail::Advance::done ||
        !polygons.bound(backlog, backlog.steps() - 1, tolerance)) {
      return std::nullopt;
    }
  }
  return backlog.hull(backlog.steps() - 1, 1);
}

TEST(PolygonTrack, OutlastsTheRoundingOfAModelThatNeverForgets) {
  constexpr int last = 16384;
  const Case line{{mover(shear, 0, 1)}, cube(2, -4, 4), MatrixXd::Zero(last + 1, 1)};
  expect_hull(track(line, 1e-11).value(), -2.0 / last, 2.0 / last, 1e-8);
}

TEST(PolygonTrack, WaitsForTheFirstReading) {
  const Case blank{{mover(shear, 1, 1)}, Set::unbounded(2), silence(200)};
  EXPECT_EQ(track(blank, 1e-9).value(), zs::Interval<double>{});
}

TEST(PolygonTrack, FollowsAStateThatDiesAway) {
  const Case log{
      {mover(MatrixXd{{0.99, 0.05}, {0, 0.9}}, 0, 1)}, cube(2, -1, 1), MatrixXd::Zero(5000, 1)};
  EXPECT_LT(track(log, 1e-9).value().upper, 1e-60);
}

}  // namespace
}  // namespace planar_tests
