// From the relations of a chain to the forms that the recursion takes.
#pragma once

#include "zonosmooth/estimation/detail/planar/dynamics.hpp"
#include "zonosmooth/estimation/detail/planar/strips.hpp"

namespace zonosmooth::detail::planar {

/// The equations of a chain, converted for one step at a time.
template <class Real>
class ChainReader {
 public:
  explicit ChainReader(const Chain<Real>& chain) : chain_(chain) {}

  /// Null if the recursion cannot take them. Valid until the next call.
  const Strips<Real>* observation(int k) { return read(chain_.observation(k), strips_, observed_); }
  const Dynamics<Real>* arrival(int k) { return read(chain_.arrival(k), dynamics_, arrived_); }

 private:
  template <class Form>
  const Form* read(const Relation<Real>& relation, Form& form, const Relation<Real>*& held) {
    if (held != &relation) held = form.assign(relation, chain_.state_count()) ? &relation : nullptr;
    return held != nullptr ? &form : nullptr;
  }

  const Chain<Real>& chain_;
  Strips<Real> strips_;
  Dynamics<Real> dynamics_;
  const Relation<Real>* observed_ = nullptr;
  const Relation<Real>* arrived_ = nullptr;
};

}  // namespace zonosmooth::detail::planar
