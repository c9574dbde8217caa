// Certified answers about one program.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "zonosmooth/lp/exact_finish.hpp"
#include "zonosmooth/lp/program.hpp"
#include "zonosmooth/lp/prover.hpp"
#include "zonosmooth/lp/standing.hpp"

namespace zonosmooth::detail {

/// Answers by the simplex and its certificates. Where rounding leaves those in doubt and the
/// program is small, the simplex's last basis is finished without rounding.
template <class Real>
class Solver {
 public:
  explicit Solver(Program<Real> program) : prover_(std::move(program)) {
    rows_.resize_to(prover_.program.row_count());
    std::iota(rows_.begin(), rows_.end(), 0);
    is_small_ = ExactFinish<Real>::can_afford(prover_.program, rows_);
    prover_.simplex.make_feasible([this] { return is_infeasible_ = prover_.prove_infeasible(); });
    if (is_infeasible_) {
      ray_ = prover_.multipliers();
      return;
    }
    save_point();
    if (!is_small_ || standing(prover_.program, prover_.simplex) == Standing::inside) return;
    ExactFinish<Real> exact(prover_.program, rows_, {}, prover_.simplex);
    const Verdict verdict = exact.solve();
    is_small_ = verdict != Verdict::too_costly;
    is_infeasible_ = verdict == Verdict::infeasible;
    ray_ = exact.farkas_ray();
    if (verdict == Verdict::solved) exact.write_point(point_);
  }

  [[nodiscard]] bool proved_infeasible() const { return is_infeasible_; }

  /// The multipliers that prove it, perhaps rounded.
  [[nodiscard]] const SparseVector<Real>& farkas_ray() const { return ray_; }

  /// At least the maximum of objective . x: -infinity if the program is proved infeasible, and
  /// +infinity if nothing less could be proved. An index may be listed twice; its values then add.
  Real maximum(Entries<Real> objective) {
    if (is_infeasible_) return -infinity<Real>;
    has_optimum_ = prover_.simplex.maximise(objective, 0) != Outcome::unbounded;
    if (!has_optimum_) return is_small_ ? finish(objective, rows_, infinity<Real>) : infinity<Real>;
    save_point();
    const bool is_doubtful =
        is_small_ && standing(prover_.program, prover_.simplex) == Standing::doubtful;
    const Real bound = prover_.prove_maximum(objective);
    if (is_small_ && (is_doubtful || !is_attained(objective, bound))) {
      return finish(objective, rows_, bound);
    }
    return bound;
  }

  /// The last maximiser, or a feasible point before the first; either only to within rounding.
  /// Null if there is none.
  [[nodiscard]] const Array<Real>* point() const {
    return is_infeasible_ || !has_optimum_ ? nullptr : &point_;
  }

 private:
  void save_point() {
    prover_.simplex.refresh();
    point_.resize_to(prover_.program.column_count());
    for (int j = 0; j < point_.count(); ++j) point_[j] = prover_.simplex.value(j);
  }

  [[nodiscard]] bool is_attained(Entries<Real> objective, Real bound) const {
    Real gap = bound - prover_.slack();
    Real size = 0;
    for (const auto& [j, value] : objective) {
      gap -= value * point_[j];
      size += std::abs(value) * std::min(std::abs(point_[j]), prover_.program.scale[j]);
    }
    return std::isfinite(gap) && std::abs(gap) <= Tolerances<Real>::singular * size;
  }

  /// The exact maximum subject to `rows`, or else `otherwise`.
  Real finish(Entries<Real> objective, const Array<int>& rows, Real otherwise) {
    ExactFinish<Real> exact(prover_.program, rows, objective, prover_.simplex);
    const Verdict verdict = exact.solve();
    is_small_ = is_small_ && verdict != Verdict::too_costly;
    has_optimum_ = verdict == Verdict::solved || (has_optimum_ && verdict != Verdict::unbounded);
    if (verdict != Verdict::solved) return otherwise;
    exact.write_point(point_);
    return exact.maximum();
  }

  Prover<Real> prover_;
  Array<int> rows_;
  SparseVector<Real> ray_;
  Array<Real> point_;
  bool is_small_ = false;
  bool is_infeasible_ = false;
  bool has_optimum_ = true;
};

}  // namespace zonosmooth::detail
