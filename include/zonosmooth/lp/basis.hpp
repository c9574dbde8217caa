// Solving with a simplex basis while its columns are exchanged.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "zonosmooth/lp/lu.hpp"
#include "zonosmooth/lp/program.hpp"
#include "zonosmooth/lp/tolerances.hpp"

namespace zonosmooth::detail {

/// An LU factorisation with Forrest-Tomlin updates.
///
/// An exchange opens a new last slot and retires the old one by zeroing its inverse diagonal, so
/// nothing is ever deleted from the factors. Solves skip blocks of zeros: in a trajectory's program
/// most right-hand sides reach only nearby steps.
template <class Real>
class Basis {
 public:
  void factorise(const SparseLines<Real>& columns, const Array<int>& basic, int row_count) {
    lu_.factorise(columns, basic, row_count);
    size_ = row_count;
    lower_rows_.assign_transpose(lu_.lower, size_);
    upper_rows_.assign_transpose(lu_.upper, size_);
    spikes_.clear();
    row_operations_.clear();
    retired_.clear();
    work_.fill(size_ + most_updates + block);
    result_.resize_to(size_ + 1);
    slot_of_.fill(columns.count(), -1);
    for (int slot = 0; slot < size_; ++slot) slot_of_[lu_.column_in[slot]] = slot;
    update_work_ = 0;
  }

  [[nodiscard]] bool is_basic(int column) const { return slot_of_[column] >= 0; }
  [[nodiscard]] bool is_fresh() const { return retired_.empty(); }

  /// Whether the updates have cost the solves about as much as a new factorisation would.
  [[nodiscard]] bool is_worn() const {
    const long cost = 40L * size_ + 12L * (lu_.lower.nonzeros() + lu_.upper.nonzeros());
    return retired_.count() == most_updates || update_work_ > cost;
  }

  /// B^-1 a, from entries by row to entries by basic column. Valid until the next solve.
  Entries<Real> solve(Entries<Real> a) {
    form_spike(a);
    Entry<Real>* out = result_.data();
    const auto finish = [&](int slot, const SparseLines<Real>& upper, int line) {
      const Real x = std::exchange(work_[slot], Real{0}) * lu_.inverse_diagonal[slot];
      if (is_negligible(x)) return;
      *out++ = {lu_.column_in[slot], x};
      subtract(x, upper[line]);
    };
    for (int t = retired_.count(); t-- > 0;) finish(size_ + t, spikes_, t);
    descend([&](int slot) { finish(slot, lu_.upper, slot); });
    return {result_.data(), out};
  }

  /// c B^-1, from entries by column (nonbasic ones are ignored) to entries by row.
  Entries<Real> solve_transposed(Entries<Real> c) {
    for (const auto& [column, value] : c) {
      if (is_basic(column)) work_[slot_of_[column]] += value;
    }
    partial_row_.clear();
    const auto finish = [&](int slot, Real sum) {
      const Real z = sum * lu_.inverse_diagonal[slot];
      work_[slot] = is_negligible(z) ? 0 : z;
      if (is_negligible(z)) return false;
      partial_row_.push_back({slot, z});
      return true;
    };
    ascend([&](int slot) {
      if (finish(slot, work_[slot])) subtract(work_[slot], upper_rows_[slot]);
    });
    for (int t = 0; t < retired_.count(); ++t)
      finish(size_ + t, work_[size_ + t] - dot(spikes_[t]));
    for (int t = retired_.count(); t-- > 0;) {
      const Real z = std::exchange(work_[size_ + t], Real{0});
      if (!is_negligible(z)) subtract(-z, row_operations_[t]);
    }
    Entry<Real>* out = result_.data();
    descend([&](int slot) {
      const Real y = std::exchange(work_[slot], Real{0});
      if (is_negligible(y)) return;
      *out++ = {lu_.row_in[slot], y};
      subtract(y, lower_rows_[slot]);
    });
    update_work_ += spikes_.nonzeros();
    return {result_.data(), out};
  }

  /// Prepares exchange() for the column a, as solve(a) does, at less cost.
  void prepare(Entries<Real> a) {
    form_spike(a);
    for (const auto& entry : spike_) work_[entry.index] = 0;
  }

  /// Puts `entering` in the place of `leaving`. The last solve() or prepare() must have been of the
  /// entering column, and the last solve_transposed() of the unit vector of the leaving one.
  void exchange(int entering, int leaving, Real pivot) {
    const int slot = std::exchange(slot_of_[leaving], -1);
    const Real inverse = std::exchange(lu_.inverse_diagonal[slot], Real{0});
    const Real diagonal = 1 / inverse;
    for (const auto& [other, z] : partial_row_) row_operations_.add(other, z * diagonal);
    row_operations_.end_line();
    for (const auto& [other, value] : spike_) {
      if (other != slot) spikes_.add(other, value);
    }
    spikes_.end_line();
    slot_of_[entering] = size_ + retired_.count();
    retired_.push_back(slot);
    lu_.column_in.push_back(entering);
    lu_.inverse_diagonal.push_back(inverse / pivot);
  }

 private:
  static constexpr int most_updates = 400;
  static constexpr int block = 8;

  static bool is_negligible(Real x) { return !(std::abs(x) > Tolerances<Real>::zero); }

  /// Applies L^-1 and the updates' row operations to a, leaving it in work_ and in spike_.
  void form_spike(Entries<Real> a) {
    for (const auto& [row, value] : a) work_[lu_.slot_of_row[row]] += value;
    spike_.clear();
    const auto keep = [&](int slot, Real value) {
      work_[slot] = is_negligible(value) ? 0 : value;
      if (is_negligible(value)) return false;
      spike_.push_back({slot, value});
      return true;
    };
    ascend([&](int slot) {
      if (keep(slot, work_[slot])) subtract(work_[slot], lu_.lower[slot]);
    });
    for (int t = 0; t < retired_.count(); ++t) {
      keep(size_ + t, dot(row_operations_[t]));
      work_[retired_[t]] = 0;
    }
    std::erase_if(spike_, [&](const Entry<Real>& entry) { return work_[entry.index] == 0; });
    update_work_ += row_operations_.nonzeros();
  }

  void subtract(Real factor, Entries<Real> line) {
    Real* work = work_.data();
    for (const auto& [slot, value] : line) work[slot] -= factor * value;
  }

  [[nodiscard]] Real dot(Entries<Real> line) const {
    Real even = 0;  // Two sums halve the wait for each addition.
    Real odd = 0;
    std::size_t i = 0;
    for (; i + 1 < line.size(); i += 2) {
      even += line[i].value * work_[line[i].index];
      odd += line[i + 1].value * work_[line[i + 1].index];
    }
    if (i < line.size()) even += line[i].value * work_[line[i].index];
    return even + odd;
  }

  [[nodiscard]] bool is_zero_block(int first) const {
    if constexpr (std::is_same_v<Real, double>) {
      const auto bits = [&](int i) { return std::bit_cast<std::uint64_t>(work_[first + i]); };
      return (bits(0) | bits(1) | bits(2) | bits(3) | bits(4) | bits(5) | bits(6) | bits(7)) == 0;
    }
    return false;
  }

  /// Visits the nonzeros of work_ in the factorisation's own slots, as they arise.
  template <class Visit>
  void ascend(Visit visit) {
    for (int first = 0; first < size_; first += block) {
      if (is_zero_block(first)) continue;
      for (int slot = first; slot < std::min(first + block, size_); ++slot) {
        if (work_[slot] != 0) visit(slot);
      }
    }
  }

  template <class Visit>
  void descend(Visit visit) {
    for (int first = size_ / block * block; first >= 0; first -= block) {
      if (is_zero_block(first)) continue;
      for (int slot = std::min(first + block, size_); slot-- > first;) {
        if (work_[slot] != 0) visit(slot);
      }
    }
  }

  Lu<Real> lu_;
  SparseLines<Real> lower_rows_;
  SparseLines<Real> upper_rows_;
  SparseLines<Real> spikes_;          // The column of U that each update appended,
  SparseLines<Real> row_operations_;  // the combination of rows that is its new row,
  Array<int> retired_;                // and the slot that it replaced.
  Array<int> slot_of_;
  Array<Real> work_;  // By slot; all zero between solves.
  SparseVector<Real> spike_;
  SparseVector<Real> partial_row_;
  SparseVector<Real> result_;
  int size_ = 0;
  long update_work_ = 0;
};

}  // namespace zonosmooth::detail
