// How much may be spent on bounds that lean on unbounded variables. It is counted, not timed.
//
// The verifier encloses each such variable anew for each bound, and one bound may lean on hundreds.
// A bound that cannot be paid for stays infinite. The unit is the simplex's cost for each nonzero
// of the window, so that one solve through all of it is about four.
#pragma once

namespace zonosmooth::detail {

class Budget {
 public:
  Budget() = default;

  /// For a log of so many bounds. The first rate pays for nearly every result that ends tight.
  explicit Budget(double bounds) : while_tight_(1024 * bounds), once_loose_(64 * bounds) {}

  /// A share of what is left, for one sweep. No thread then depends on another.
  [[nodiscard]] Budget part(double share) const {
    Budget result;
    result.while_tight_ = (while_tight_ - spent_) * share;
    result.once_loose_ = (once_loose_ - spent_) * share;
    result.patience_ = patience_ - lost_;
    return result;
  }

  /// Takes on what a part has spent and lost.
  void take_back(const Budget& part) {
    spent_ += part.spent_;
    lost_ += part.lost_;
  }

  void spend(double work) { spent_ += work; }

  /// Notes a needed bound that was left infinite without a proof that it is.
  void lose() { ++lost_; }

  [[nodiscard]] bool is_exhausted() const {
    return spent_ >= (lost_ < patience_ ? while_tight_ : once_loose_);
  }

  /// How many variables the next bound may have enclosed. A handful is never refused.
  [[nodiscard]] int most_enclosures() const { return is_exhausted() ? 8 : 512; }

 private:
  double while_tight_ = 0;
  double once_loose_ = 0;
  double spent_ = 0;
  int patience_ = 8;  ///< A second try may mend so many losses. More leave the result loose.
  int lost_ = 0;
};

}  // namespace zonosmooth::detail
