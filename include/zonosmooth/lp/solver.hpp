// Certified answers about one program.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "zonosmooth/lp/certificate.hpp"
#include "zonosmooth/lp/program.hpp"
#include "zonosmooth/lp/simplex.hpp"

namespace zonosmooth::detail {

/// The simplex and its certificates, with open variables enclosed as the need arises.
template <class Real>
class Solver {
 public:
  explicit Solver(Program<Real> program) : program_(std::move(program)) {
    radius_.fill(program_.column_count(), infinity<Real>);
    simplex_.load(program_);
    simplex_.make_feasible([this] {
      is_infeasible_ = prove({}) < 0;  // 0 . x <= bound < 0
      return is_infeasible_;
    });
    may_pivot_ = true;
  }

  [[nodiscard]] bool proved_infeasible() const { return is_infeasible_; }

  /// The multipliers that prove it.
  [[nodiscard]] const SparseVector<Real>& farkas_ray() const { return multipliers_; }

  /// At least the maximum of objective . x: -infinity if the program is proved infeasible, and
  /// +infinity if nothing less could be proved. An index may be listed twice; its values then add.
  Real maximum(Entries<Real> objective) {
    if (is_infeasible_) return -infinity<Real>;
    has_optimum_ = simplex_.maximise(objective, 0) != Outcome::unbounded;
    if (!has_optimum_) return infinity<Real>;
    save_point();
    return prove(objective);
  }

  /// The last maximiser, or a feasible point before the first; either only to within rounding.
  /// Null if there is none.
  const Array<Real>* point() {
    if (is_infeasible_ || !has_optimum_) return nullptr;
    if (point_.empty()) save_point();
    return &point_;
  }

 private:
  /// |x[column]| <= constant + sum over `terms` of weight |x[j]|.
  struct Enclosure {
    int column = 0;
    Real constant = 0;
    SparseVector<Real> terms{};
  };

  void save_point() {
    simplex_.refresh();
    point_.clear();
    for (int j = 0; j < program_.column_count(); ++j) point_.push_back(simplex_.value(j));
  }

  /// The best bound from the simplex's multipliers as they are, refined, and rounded to a few
  /// bits. The last finds exact multipliers such as 1/2, which leave nothing open.
  Real prove(Entries<Real> objective) {
    certifier_.certify(program_, simplex_, objective);
    multipliers_ = certifier_.multipliers();
    const Certificate<Real> plain = certifier_.recheck(program_, simplex_, objective);
    Real bound = infinity<Real>;
    // Refining a Farkas ray would cancel it: its one basic term is no rounding error.
    if (may_pivot_)
      bound = close(Certificate<Real>(certifier_.refine(program_, simplex_, objective)));
    if (std::isinf(bound)) bound = close(plain);
    if (std::isinf(bound)) {
      certifier_.multipliers() = multipliers_;
      for (auto& entry : certifier_.multipliers()) entry.value = shortened(entry.value);
      bound = close(Certificate<Real>(certifier_.recheck(program_, simplex_, objective)));
    }
    return bound;
  }

  static Real shortened(Real x) {
    const Real unit = power_of_two_near(std::abs(x)) / (1 << 24);
    return std::round(x / unit) * unit;
  }

  /// The certificate's bound with its open terms bounded too.
  Real close(const Certificate<Real>& certificate) {
    has_pivoted_ = false;
    Array<Enclosure> enclosures;
    Array<int> position;
    position.fill(program_.column_count(), -1);
    const auto require = [&](const SparseVector<Real>& terms) {
      for (const auto& entry : terms) {
        if (!std::isinf(radius_[entry.index]) || position[entry.index] >= 0) continue;
        position[entry.index] = enclosures.count();
        enclosures.push_back({entry.index});
      }
    };
    require(certificate.open);
    Array<Real> pull;
    pull.fill(program_.column_count());
    for (const auto& [j, least] : certificate.one_sided) pull[j] = least;
    bool holds_everywhere = true;
    for (int e = 0; e < enclosures.count(); ++e) {
      const int j = enclosures[e].column;
      holds_everywhere = holds_everywhere && !(pull[j] > 0);
      Enclosure found = pull[j] > 0 ? enclose_above_bound(j, pull[j], certificate) : enclose(j);
      require(found.terms);
      enclosures[e] = std::move(found);
    }
    Array<Real> radius;
    radius.fill(enclosures.count());
    const auto total = [&](Real constant, const SparseVector<Real>& terms) {
      for (const auto& [j, weight] : terms) {
        const Real size = position[j] < 0 ? radius_[j] : radius[position[j]];
        constant = add_up(constant, multiply_up(weight, size));
      }
      return constant;
    };
    settle_radii(radius, [&](const Array<Real>& /*radius*/, Array<Real>& image) {
      for (int e = 0; e < image.count(); ++e) {
        image[e] = total(enclosures[e].constant, enclosures[e].terms);
      }
    });
    const Real bound = total(certificate.bound, certificate.open);
    for (int e = 0; holds_everywhere && e < radius.count(); ++e) {
      radius_[enclosures[e].column] = radius[e];
    }
    return bound;
  }

  /// Only points with objective . x >= bound can break the bound. For those, the certificate says
  /// pull |x[j] - end| <= the open terms, where `end` is the finite end of x[j]'s range.
  Enclosure enclose_above_bound(int j, Real pull, const Certificate<Real>& certificate) const {
    const auto [lower, upper] = program_.bounds[j];
    Enclosure result{j, std::abs(std::isinf(lower) ? upper : lower), certificate.open};
    for (auto& term : result.terms) term.value = divide_up(term.value, pull);
    return result;
  }

  /// A basic variable by its row of the tableau, any other by maximising it both ways.
  Enclosure enclose(int j) {
    Enclosure result{j};
    const bool by_row = simplex_.is_basic(j) && !has_pivoted_;
    for (const Real sign : {Real{1}, Real{-1}}) {
      const Entry<Real> unit{j, sign};
      const Real own = sign > 0 ? program_.bounds[j].upper : -program_.bounds[j].lower;
      if (!std::isinf(own)) {
        result.constant = std::max(result.constant, own);
        continue;
      }
      if (by_row) {
        simplex_.set_objective({&unit, 1});
      } else if (!may_pivot_ || simplex_.maximise({&unit, 1}, 0) == Outcome::unbounded) {
        return {j, infinity<Real>};
      }
      const auto& certificate = certifier_.certify(program_, simplex_, {&unit, 1});
      if (!certificate.open.empty()) certifier_.recheck(program_, simplex_, {&unit, 1});
      result.constant = std::max(result.constant, certificate.bound);
      result.terms.insert(result.terms.end(), certificate.open.begin(), certificate.open.end());
    }
    has_pivoted_ = has_pivoted_ || !by_row;
    return result;
  }

  Program<Real> program_;
  Simplex<Real> simplex_;
  Certifier<Real> certifier_;
  SparseVector<Real> multipliers_;
  Array<Real> radius_;  // Proved bounds on |x[j]|.
  Array<Real> point_;
  bool is_infeasible_ = false;
  bool has_optimum_ = true;
  bool may_pivot_ = false;
  bool has_pivoted_ = false;  // Rows of different bases could define variables in a circle.
};

}  // namespace zonosmooth::detail
