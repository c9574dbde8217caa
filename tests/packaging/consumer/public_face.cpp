// The calls that the library promises to keep. The part left unformatted must never need a change.
// clang-format off
#include <zonosmooth/zonosmooth.hpp>
namespace zs = zonosmooth;
using Set = zs::ConstrainedZonotope<double>;
using Eigen::MatrixXd, Eigen::VectorXd;

void sets(const MatrixXd& G, const VectorXd& c, const MatrixXd& A, const VectorXd& b,
          const VectorXd& h, const MatrixXd& M, const VectorXd& d) {
  Set z(G, c), cz(G, c, A, b), extended(G, c, A, b, h);
  Set box = Set::box(-d, d), all = Set::unbounded(2), poly = Set::from_halfspaces(M, d);  // M x <= d
  Set s = zs::minkowski_sum(zs::linear_map(M, z), cz);  // also M * z + cz
  Set t = zs::intersection(s, box, M);                  // {x in s : M x in box}; M is optional
  double upper = zs::support(t, d);                     // never below the true maximum
  zs::Box<double> hull = zs::interval_hull(t);          // hull.lower(), hull.upper(): vectors
  bool proved_empty = zs::is_empty(t);
  bool not_ruled_out = zs::contains(t, d);
}

void estimate(const MatrixXd& y) {  // one row per step, NaN where missing
  zs::LinearModel<double> model{
      .A = MatrixXd{{1, 0.1}, {0, 1}},
      .E = MatrixXd{{0.005}, {0.1}},
      .C = MatrixXd{{1, 0}},
      .process_noise = Set::box(VectorXd{{-1.0}}, VectorXd{{1.0}}),
      .measurement_noise = Set::box(VectorXd{{-0.05}}, VectorXd{{0.05}})};
  auto result = zs::smooth(model, Set::unbounded(2), y);  // zs::filter has the same shape
  zs::Box<double> bounds = result.hull(10);
  Set exact = result.set(10);
}
// clang-format on

int main() {
  const MatrixXd identity = MatrixXd::Identity(2, 2);
  const VectorXd ones = VectorXd::Ones(2);
  sets(identity, VectorXd::Zero(2), MatrixXd{{1, 1}}, VectorXd{{0.5}}, ones, identity, ones);
  estimate(VectorXd::LinSpaced(20, 0, 1));
}
