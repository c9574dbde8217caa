// Streams against the true states, the batch estimators, and cases worked by hand.
#include "zonosmooth/estimation/stream.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "support/error_of.hpp"
#include "support/simulator.hpp"
#include "zonosmooth/estimation/linear.hpp"

namespace zonosmooth {
namespace {

using namespace simulation;

const double missing = std::nan("");

/// The stream's bounds for every step, the last ones from flush().
template <class ModelAt>
std::vector<StepBounds<double>> run(Stream<double>& stream, const MatrixXd& y, ModelAt model_at) {
  std::vector<StepBounds<double>> all;
  for (Index k = 0; k < y.rows(); ++k) {
    EXPECT_EQ(model_at(k), Status::ok) << "step " << k;
    if (stream.smoothed()) all.push_back(*stream.smoothed());
  }
  for (const StepBounds<double>& bounds : stream.flush()) all.push_back(bounds);
  EXPECT_EQ(std::ssize(all), y.rows());
  for (Index k = 0; const StepBounds<double>& bounds : all) EXPECT_EQ(bounds.step, k++);
  return all;
}

std::vector<StepBounds<double>> run(const System& system, const MatrixXd& y, Index lag) {
  Stream<double> stream(system.model, system.initial, lag);
  return run(stream, y, [&](Index k) { return stream.push(y.row(k)); });
}

/// `outer` holds `exact`, and each of its ends is within `share` of the width.
void expect_encloses(const Box<double>& outer, const Box<double>& exact, double share) {
  for (Index i = 0; i < exact.dimension(); ++i) {
    if (std::isinf(exact.width()(i))) {
      EXPECT_EQ(outer[i], exact[i]);
      continue;
    }
    for (const double excess : {exact[i].lower - outer[i].lower, outer[i].upper - exact[i].upper}) {
      EXPECT_GE(excess, -2e-9 * exact.width()(i)) << "state " << i;
      EXPECT_LE(excess, share * exact.width()(i)) << "state " << i;
    }
  }
}

System random_walk() {
  const MatrixXd one{{1}};
  return {"",
          {.A = one, .C = one, .process_noise = cube(1, 1), .measurement_noise = cube(1, 2)},
          Set::unbounded(1)};
}

TEST(Stream, BoundsARandomWalkAsByHand) {
  Stream<double> stream(random_walk().model, Set::unbounded(1), 1);
  EXPECT_FALSE(stream.filtered());
  EXPECT_TRUE(stream.flush().empty());
  ASSERT_EQ(stream.push(VectorXd{{0}}), Status::ok);
  EXPECT_FALSE(stream.smoothed());
  ASSERT_EQ(stream.push(VectorXd{{4}}), Status::ok);
  expect_encloses(stream.filtered()->hull, {VectorXd{{2}}, VectorXd{{3}}}, 1e-12);
  expect_encloses(stream.smoothed()->hull, {VectorXd{{1}}, VectorXd{{2}}}, 1e-12);
  ASSERT_EQ(stream.flush().size(), 1U);
  EXPECT_EQ(stream.flush()[0].step, 1);
}

TEST(Stream, KeepsFrom32To64StepsBeyondTheLag) {
  constexpr Index lag = 5;
  Stream<double> stream(random_walk().model, Set::unbounded(1), lag);
  for (Index k = 0; k < 200; ++k) {
    ASSERT_EQ(stream.push(VectorXd{{0}}), Status::ok);
    EXPECT_GE(stream.oldest_step(), stream.steps() - lag - 64);
    EXPECT_LE(stream.oldest_step(), std::max<Index>(stream.steps() - lag - 32, 0));
  }
}

TEST(Stream, HoldsTheBatchAnswerOnTheSameDataAndLosesLittle) {
  constexpr Index lag = 3;
  for (const auto& [system, share] : {std::pair{paper(), 2e-9},
                                      {tracker(), 2e-9},
                                      {random_walk(), 2e-9},
                                      {oscillators(), 0.01},
                                      {biased_sensor(), 0.1}}) {
    SCOPED_TRACE(system.name);
    auto [x, y] = simulate(system.model, 140, 1);
    y.middleRows(70, 6).setConstant(missing);
    const auto bounds = run(system, y, lag);
    for (const auto& [k, hull, status] : bounds) {
      EXPECT_TRUE(contains(hull, x.row(k))) << "step " << k;
      if (k % 34 != 0 && k != 139) continue;
      const MatrixXd seen = y.topRows(std::min(k + lag + 1, y.rows()));
      expect_encloses(hull, smooth(system.model, system.initial, seen).hull(k), share);
    }
  }
}

TEST(Stream, EqualsTheBatchEstimatorsWithALagAsLongAsTheLog) {
  for (const System& system : {paper(), tracker(), biased_sensor(), oscillators()}) {
    SCOPED_TRACE(system.name);
    const MatrixXd y = simulate(system.model, 135, 2).y;
    const Estimate<double> filtered = filter(system.model, system.initial, y);
    const Estimate<double> smoothed = smooth(system.model, system.initial, y);
    Stream<double> stream(system.model, system.initial, y.rows() - 1);
    const auto bounds = run(stream, y, [&](Index k) {
      const Status status = stream.push(y.row(k));
      expect_encloses(stream.filtered()->hull, filtered.hull(k), 2e-9);
      return status;
    });
    for (const auto& [k, hull, status] : bounds) expect_encloses(hull, smoothed.hull(k), 2e-9);
  }
}

TEST(Stream, KeepsABiasThatOnlyForgottenReadingsShow) {
  const System system = biased_sensor();
  MatrixXd y = simulate(system.model, 260, 3).y;
  y.bottomRows(230).col(1).setConstant(missing);
  const double learnt = smooth(system.model, system.initial, y).hull(0).width()(2);
  ASSERT_LT(learnt, 0.2);
  EXPECT_NEAR(run(system, y, 0).back().hull.width()(2), learnt, 1e-3 * learnt);
}

/// Boxing a turning set in fixed axes at each of the 11 summaries would widen it many times over.
TEST(Stream, DoesNotWrapWhileATurningStateGoesUnobserved) {
  MatrixXd first = MatrixXd::Identity(3, 3);
  MatrixXd second = first;
  first.topLeftCorner(2, 2) = rotation(0.3);
  second.bottomRightCorner(2, 2) = rotation(0.5);
  const MatrixXd skew{{1, 2, 0}, {0, 1, 0}, {0, 0, 4}};
  const MatrixXd unskew{{1, -2, 0}, {0, 1, 0}, {0, 0, 0.25}};
  const Model model{.A = skew * first * second * unskew,
                    .C = MatrixXd{{1, 0, 0}},
                    .process_noise = cube(3, 0),
                    .measurement_noise = cube(1, 1)};
  const auto bounds = run({"", model, cube(3, 1)}, MatrixXd::Constant(400, 1, missing), 0);
  MatrixXd power = MatrixXd::Identity(3, 3);
  for (const auto& [k, hull, status] : bounds) {
    const VectorXd radius = power.cwiseAbs().rowwise().sum();
    expect_encloses(hull, {-radius, radius}, 1e-3);
    power = model.A * power;
  }
}

TEST(Stream, CapsTheEdgesOfAPolygonThroughALongGap) {
  const System system = paper();
  const MatrixXd y = MatrixXd::Constant(600, 2, missing);
  Stream<double> stream(system.model, system.initial, 0, {.fast = true});
  for (const auto& row : y.rowwise()) ASSERT_NE(stream.push(row), Status::inconsistent);
  expect_encloses(stream.filtered()->hull, filter(system.model, system.initial, y).hull(599), 1e-3);
}

TEST(Stream, IsLooseForAsLongAsDroppedEdgesCostWidth) {
  for (const double angle : {0.01, 0.7}) {
    SCOPED_TRACE(angle);
    const Model model{.A = rotation(angle),
                      .C = MatrixXd{{1, 0}},
                      .process_noise = cube(2, 0.1),
                      .measurement_noise = cube(1, 1)};
    MatrixXd y = simulate(model, 1800, 9).y;
    y.middleRows(20, 1400).setConstant(missing);
    const Estimate<double> exact = filter(model, cube(2, 10), y);
    Stream<double> stream(model, cube(2, 10));
    std::vector<Status> statuses;
    for (Index k = 0; k < y.rows(); ++k) {
      SCOPED_TRACE(k);
      statuses.push_back(stream.push(y.row(k)));
      const double share = statuses.back() == Status::ok ? 2e-9 : 1e-3;
      expect_encloses(stream.filtered()->hull, exact.hull(k), share);
    }
    EXPECT_EQ(statuses[1000], Status::ok);
    EXPECT_EQ(statuses[1419], Status::loose);
    EXPECT_EQ(statuses.back(), Status::ok);
  }
}

TEST(Stream, StartsAfterAGapLongerThanItsMemory) {
  for (const System& system : {tracker(), oscillators()}) {
    MatrixXd y = simulate(system.model, 125, 4).y;
    y.topRows(100).setConstant(missing);
    const auto bounds = run(system, y, 0);
    EXPECT_TRUE(std::isinf(bounds[99].hull.width()(0)));
    expect_encloses(bounds.back().hull, filter(system.model, system.initial, y).hull(124), 1e-8);
  }
}

TEST(Stream, TakesAModelAndAnInputForEachStep) {
  Simulator simulator(2, 5);
  std::vector<Model> models(150, tracker().model);
  MatrixXd y(150, 1);
  MatrixXd u(150, 1);
  for (Index k = 0; Model & model : models) {
    model.A(0, 1) = 0.05 + simulator.uniform() / 10;
    model.B = MatrixXd{{0}, {model.A(0, 1)}};
    model.D = MatrixXd{{0.5}};
    // Polygons cannot take noise with constraints, so the stream must change engines and back.
    if (k == 80) model.process_noise = Set::from_vertices(MatrixXd{{-1, 1}});
    u(k) = 10 * std::sin(static_cast<double>(k));
    Model drawn = model;
    drawn.process_noise = cube(1, 1);
    y.row(k) = simulator.step(drawn, u.row(k));
    ++k;
  }
  Stream<double> stream(models[0], Set::unbounded(2));
  const auto bounds = run(stream, y, [&](Index k) {
    return stream.push(models[static_cast<std::size_t>(k)], y.row(k), u.row(k));
  });
  const Estimate<double> batch = filter(models, Set::unbounded(2), y, u);
  for (const auto& [k, hull, status] : bounds) expect_encloses(hull, batch.hull(k), 1e-8);
}

/// Two trackers, with interleaved states.
Model two_axes() {
  return {.A = MatrixXd{{1, 0, 0.1, 0}, {0, 1, 0, 0.1}, {0, 0, 1, 0}, {0, 0, 0, 1}},
          .E = MatrixXd{{0.005, 0}, {0, 0.005}, {0.1, 0}, {0, 0.1}},
          .C = MatrixXd::Identity(2, 4),
          .process_noise = cube(2, 1),
          .measurement_noise = cube(2, 0.05)};
}

TEST(Stream, JoinsIndependentBlocksWhenAModelTiesThem) {
  Simulator simulator(4, 6);
  std::vector<Model> models(90, two_axes());
  models[75].C(0, 1) = 1;
  MatrixXd y(90, 2);
  for (Index k = 0; const Model& model : models) y.row(k++) = simulator.step(model);
  Stream<double> stream(models[0], Set::unbounded(4), 2);
  const auto bounds = run(stream, y, [&](Index k) {
    const Model& model = models[static_cast<std::size_t>(k)];
    if (k == 75) {
      EXPECT_EQ(stream.push(model, VectorXd{{1e3, 0}}), Status::inconsistent);
    }
    return k > 80 ? stream.push(y.row(k)) : stream.push(model, y.row(k));
  });
  const Estimate<double> batch = smooth(models, Set::unbounded(4), y);
  for (Index k = 87; k < 90; ++k) {
    expect_encloses(bounds[static_cast<std::size_t>(k)].hull, batch.hull(k), 1e-8);
  }
}

TEST(Stream, IsUnchangedByARefusedMeasurement) {
  for (const System& system : {paper(), oscillators(), {"two axes", two_axes(), cube(4, 1)}}) {
    SCOPED_TRACE(system.name);
    const MatrixXd y = simulate(system.model, 80, 7).y;
    Stream<double> stream(system.model, system.initial, 2);
    const auto bounds = run(stream, y, [&](Index k) {
      if (k % 10 == 5) {
        const VectorXd wild = y.row(k).transpose() + VectorXd{{0, k < 70 ? 100 : 1e37}};
        EXPECT_EQ(stream.push(wild), Status::inconsistent);
        EXPECT_EQ(stream.steps(), k);
        EXPECT_EQ(std::ranges::count(stream.conflict(), Reading{k, 1}), 1) << "step " << k;
      }
      const Status status = stream.push(y.row(k));
      EXPECT_TRUE(stream.conflict().empty());
      return status;
    });
    for (const auto& [k, hull, status] : run(system, y, 2)) {
      expect_encloses(bounds[static_cast<std::size_t>(k)].hull, hull, 2e-9);
    }
  }
}

TEST(Stream, RefusesItsVeryFirstMeasurement) {
  for (const System& system : {paper(), biased_sensor()}) {
    Stream<double> stream(system.model, system.initial);
    EXPECT_EQ(stream.push(VectorXd{{50, missing}}), Status::inconsistent);
    EXPECT_EQ(stream.conflict(), (std::vector<Reading>{{0, 0}}));
    EXPECT_FALSE(stream.filtered());
    EXPECT_EQ(stream.push(VectorXd{{0, 0}}), Status::ok);
  }
}

TEST(Stream, StaysTightFarFromTheOrigin) {
  const System system = biased_sensor();
  const Set anywhere = Set::box(VectorXd{{-1e7, -1, -1}}, VectorXd{{1e7, 1, 1}});
  MatrixXd y = simulate(system.model, 110, 8).y;
  const Box<double> near = run({"", system.model, anywhere}, y, 0).back().hull;
  y.col(0).array() += 5e6;
  const Box<double> far = run({"", system.model, anywhere}, y, 0).back().hull;
  EXPECT_TRUE(far.width().isApprox(near.width(), 1e-4));
}

TEST(Stream, WorksInSinglePrecision) {
  using Narrow = ConstrainedZonotope<float>;
  const Narrow noise = Narrow::box(Eigen::VectorXf{{-0.05F}}, Eigen::VectorXf{{0.05F}});
  const Eigen::MatrixXf one{{1}};
  const LinearModel<float> walk{
      .A = one, .C = one, .process_noise = noise, .measurement_noise = noise};
  Stream<float> stream(walk, Narrow::unbounded(1));
  Eigen::MatrixXf y(200, 1);
  for (Index k = 0; k < y.rows(); ++k) {  // As decimals, these readings are at the limit.
    y(k, 0) = k % 2 == 0 ? 1.1F : 1.25F;
    ASSERT_EQ(stream.push(y.row(k)), Status::ok);
  }
  EXPECT_EQ(filter(walk, Narrow::unbounded(1), y).status(), Status::ok);
  EXPECT_NEAR(stream.filtered()->hull.lower()(0), 1.2F, 1e-5F);
  EXPECT_NEAR(stream.filtered()->hull.upper()(0), 1.2F, 1e-5F);
}

TEST(Stream, NamesBadInputAndGoesOn) {
  const auto [name, model, initial] = paper();
  EXPECT_EQ(argument_rejected_by([] { return Stream<double>(paper().model, cube(2, 1), -1); }),
            "lag");
  EXPECT_EQ(argument_rejected_by([] { return Stream<double>(paper().model, cube(3, 1)); }), "A");
  Stream<double> stream(model, initial);
  ASSERT_EQ(stream.push(VectorXd{{0, 0}}), Status::ok);
  const VectorXd zero = VectorXd::Zero(2);
  EXPECT_EQ(error_of([&] { return stream.push(VectorXd{{0}}); }),
            "y at step 1: has 1 entries, expected 2 (one per row of C)");
  EXPECT_EQ(argument_rejected_by([&] {
              return stream.push(VectorXd{{0, HUGE_VAL}});
            }),
            "y at step 1");
  EXPECT_EQ(argument_rejected_by([&] { return stream.push(zero, zero); }), "u at step 1");
  EXPECT_EQ(argument_rejected_by([&] { return stream.push(tracker().model, zero); }),
            "C at step 1");
  Stream<double> moved = std::move(stream);
  EXPECT_EQ(moved.push(zero), Status::ok);
  EXPECT_EQ(moved.steps(), 2);
}

// With no readings a turning polygon gains four edges a step. Under so wide a tolerance, it is
// thinned out from step 64 on.
TEST(Stream, ThinnedPolygonHoldsEveryReachableState) {
  for (const double angle : {0.1, 0.7, 1.0}) {
    const Model model{.A = 1.02 * rotation(angle),
                      .C = MatrixXd{{1, 0}},
                      .process_noise = cube(2, 1),
                      .measurement_noise = cube(1, 1)};
    Stream<double> stream(model, cube(2, 1), 0, {.tolerance = 1e-3});
    MatrixXd power = MatrixXd::Identity(2, 2);
    double reachable = 0;
    for (Index k = 0; k < 200; ++k) {
      const Status status = stream.push(VectorXd::Constant(1, missing));
      reachable += power.row(0).cwiseAbs().sum();
      power = model.A * power;
      const double ratio = stream.filtered()->hull[0].upper / reachable;
      const double most = k < 60 ? 1 + 2e-9 : 1.001;
      ASSERT_TRUE(1 - 1e-12 <= ratio && ratio <= most) << ratio << " at step " << k;
      ASSERT_TRUE(status == Status::ok || (k >= 64 && status == Status::loose)) << "step " << k;
    }
  }
}

/// A clock that stands at a Unix time, whose last bit is 2^-22. Its first and last two readings
/// leave `room` either way. Returns the status of the last step.
Status status_of_clock(double room, Index lag) {
  constexpr double time = 1.7e9;
  const Model clock{.A = MatrixXd{{1, 1}, {0, 1}},
                    .C = MatrixXd{{1, 0}},
                    .process_noise = cube(2, 0),
                    .measurement_noise = cube(1, 1)};
  MatrixXd y = MatrixXd::Constant(514, 1, time);
  y(0, 0) = y(512, 0) = time + 1 - room;
  y(1, 0) = y(513, 0) = time - 1 + room;
  Stream<double> stream(clock, Set::unbounded(2), lag);
  Status status = Status::ok;
  for (const auto& row : y.rowwise()) status = stream.push(row);
  return status;
}

// The readings' rounding adds 2^-23 to the room: a fifth of the width, or under a hundredth.
TEST(Stream, ReportsAnOffsetThatCostsMoreThanATenth) {
  for (const Index lag : {0, 10}) {
    EXPECT_EQ(status_of_clock(0x1p-21, lag), Status::loose);
    EXPECT_EQ(status_of_clock(0x1p-16, lag), Status::ok);
  }
}

TEST(Stream, ReportsNoLossForAStateThatIsKnownExactly) {
  const Model model{.A = rotation(0.7),
                    .C = MatrixXd{{1, 0}},
                    .process_noise = cube(2, 0),
                    .measurement_noise = cube(1, 1)};
  Stream<double> stream(model, Set::box(VectorXd{{3, 3}}, VectorXd{{3, 3}}));
  for (Index k = 0; k < 1000; ++k) {
    ASSERT_EQ(stream.push(VectorXd::Constant(1, missing)), Status::ok) << "step " << k;
  }
}

}  // namespace
}  // namespace zonosmooth
