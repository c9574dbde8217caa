// The Rauch-Tung-Striebel smoother, for comparison. It gives means, and guarantees nothing.
#pragma once

#include <Eigen/Core>
#include <Eigen/LU>
#include <cstddef>
#include <vector>

namespace examples {

/// x[k+1] = A x[k] + w[k] and y[k] = C x[k] + v[k], with Gaussian w, v and x[0].
template <int States, int Outputs>
struct GaussianModel {
  using State = Eigen::Matrix<double, States, 1>;
  using Square = Eigen::Matrix<double, States, States>;

  Square A;
  Eigen::Matrix<double, Outputs, States> C;
  Square Q;                                   ///< The covariance of w.
  Eigen::Matrix<double, Outputs, Outputs> R;  ///< The covariance of v, positive definite.
  State initial_mean;
  Square initial_covariance;
};

/// The mean of every x[k] given all of y. Both have one row per step; y has no missing entries.
template <int States, int Outputs>
Eigen::MatrixXd rts_smooth(const GaussianModel<States, Outputs>& model, const Eigen::MatrixXd& y) {
  using State = typename GaussianModel<States, Outputs>::State;
  using Square = typename GaussianModel<States, Outputs>::Square;
  struct Belief {
    State mean;
    Square covariance;
  };
  const auto predict = [&](const Belief& now) {
    return Belief{model.A * now.mean, model.A * now.covariance * model.A.transpose() + model.Q};
  };

  std::vector<Belief> filtered;
  filtered.reserve(static_cast<std::size_t>(y.rows()));
  Belief prior{model.initial_mean, model.initial_covariance};
  for (Eigen::Index k = 0; k < y.rows(); ++k) {
    const Eigen::Matrix<double, Outputs, 1> reading = y.row(k).transpose();
    const Eigen::Matrix<double, States, Outputs> cross = prior.covariance * model.C.transpose();
    const Eigen::Matrix<double, States, Outputs> gain =
        cross * (model.C * cross + model.R).inverse();
    const Square covariance = prior.covariance - gain * cross.transpose();
    filtered.push_back({prior.mean + gain * (reading - model.C * prior.mean),
                        (covariance + covariance.transpose()) / 2});
    prior = predict(filtered.back());
  }

  Eigen::MatrixXd means(y.rows(), States);
  State later = prior.mean;  // Past the end of the log, the prediction is all that is known.
  for (Eigen::Index k = y.rows() - 1; k >= 0; --k) {
    const Belief& now = filtered[static_cast<std::size_t>(k)];
    const Belief next = predict(now);
    const State surprise = next.covariance.inverse() * (later - next.mean);
    later = now.mean + now.covariance * (model.A.transpose() * surprise);
    means.row(k) = later.transpose();
  }
  return means;
}

}  // namespace examples
