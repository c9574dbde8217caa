#include <zonosmooth/zonosmooth.hpp>

int main() {
  const zonosmooth::Box<double> box(Eigen::Vector2d(0, 1), Eigen::Vector2d(2, 5));
  return box.center() == Eigen::Vector2d(1, 3) ? 0 : 1;
}
