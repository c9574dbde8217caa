// The options of the linear estimators, and their answers to bad input.
#include <gtest/gtest.h>

#include <algorithm>
#include <stdexcept>
#include <thread>

#include "estimation/random_log.hpp"
#include "support/error_of.hpp"

namespace estimation_tests {
namespace {

class Oscillators : public testing::Test {
 protected:
  [[nodiscard]] zs::Estimate<double> smooth(const zs::Options& options = {}) const {
    return zs::smooth(system.model, system.initial, record.y, options);
  }

  [[nodiscard]] std::string error() const {
    return zs::error_of([&] { return smooth(); });
  }

  simulation::System system = simulation::oscillators();
  simulation::Record record = simulation::simulate(system.model, 200, 3);
};

TEST_F(Oscillators, ThreadsChangeNoBit) {
  const auto one = smooth();
  const auto three = smooth({.threads = 3});
  EXPECT_EQ(one.status(), zs::Status::ok);
  EXPECT_EQ(one.lower(), three.lower());
  EXPECT_EQ(one.upper(), three.upper());
}

TEST_F(Oscillators, GapBoundsTheTrueExcess) {
  const auto exact = smooth();
  const auto rough = smooth({.tolerance = 0.05});
  const MatrixXd excess =
      (rough.upper() - exact.upper()).cwiseQuotient(rough.upper() - rough.lower());
  EXPECT_EQ(rough.status(), zs::Status::ok);
  EXPECT_GE(excess.minCoeff(), -1e-9);
  EXPECT_GT(excess.maxCoeff(), 1e-6);
  EXPECT_LE(excess.maxCoeff(), rough.gap() + 1e-9);
}

TEST_F(Oscillators, ChosenStatesAreTightAndOthersValid) {
  const auto all = smooth();
  const auto chosen = smooth({.states = {2}});
  EXPECT_EQ(chosen.status(), zs::Status::ok);
  EXPECT_TRUE(holds(chosen, record.x));
  EXPECT_LE((chosen.upper() - all.upper()).col(2).cwiseAbs().maxCoeff(), 1e-8);
  EXPECT_LE((chosen.lower() - all.lower()).col(2).cwiseAbs().maxCoeff(), 1e-8);
}

TEST_F(Oscillators, ProgressRisesOnTheCallingThread) {
  std::vector<double> shares;
  const auto note = [&, caller = std::this_thread::get_id()](double share) {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    shares.push_back(share);
    return true;
  };
  EXPECT_EQ(smooth({.threads = 2, .progress = note}).status(), zs::Status::ok);
  ASSERT_GT(shares.size(), 2);
  EXPECT_TRUE(std::is_sorted(shares.begin(), shares.end()));
  EXPECT_LE(shares.back(), 1);
}

TEST_F(Oscillators, CancellingLeavesValidBounds) {
  for (const double limit : {0.0, 0.5}) {
    const auto result = smooth({.progress = [&](double share) { return share < limit; }});
    EXPECT_EQ(result.status(), zs::Status::cancelled);
    EXPECT_TRUE(holds(result, record.x));
  }
}

TEST_F(Oscillators, ExceptionFromProgressReachesTheCaller) {
  const auto fail = [](double share) {
    return share < 0.1 ? true : throw std::runtime_error("stop");
  };
  EXPECT_THROW(static_cast<void>(smooth({.progress = fail})), std::runtime_error);
}

TEST_F(Oscillators, BadOptionsAreNamed) {
  const auto rejected = [&](const zs::Options& options) {
    return zs::argument_rejected_by([&] { return smooth(options); });
  };
  EXPECT_EQ(rejected({.tolerance = missing}), "options.tolerance");
  EXPECT_EQ(rejected({.threads = 0}), "options.threads");
  EXPECT_EQ(rejected({.states = {4}}), "an entry of options.states");
}

TEST_F(Oscillators, BadLogIsNamedWithItsStep) {
  record.y(7, 1) = inf;
  EXPECT_EQ(error(),
            "y at step 7: entry 1 is infinite, expected a finite number, or NaN if missing");
  record.y.resize(0, 2);
  EXPECT_EQ(error(), "y: has 0 rows, expected at least 1 (one per step)");
  record.y.setZero(5, 3);
  EXPECT_EQ(error(), "C: has 2 rows, expected 3 (one per output in y)");
}

TEST(BadInput, VaryingModelsAndInputsAreNamedWithTheirStep) {
  RandomLog log = random_log(3, 6, 1);
  const auto rejected = [&] {
    return zs::argument_rejected_by(
        [&] { return zs::filter(log.models, log.initial, log.y, log.u); });
  };
  log.u(2, 0) = missing;
  EXPECT_EQ(rejected(), "u at step 2");
  log.models[4].A(0, 1) = missing;
  EXPECT_EQ(rejected(), "A at step 4");
  log.models.pop_back();
  EXPECT_EQ(rejected(), "models");
}

}  // namespace
}  // namespace estimation_tests
