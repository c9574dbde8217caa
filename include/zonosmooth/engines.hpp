// The engines of the linear estimators for float and double, compiled once for a whole program.
//
// Include this in exactly one source file, and define ZONOSMOOTH_EXTERN_ENGINES for the others.
#pragma once

#include "zonosmooth/estimation/detail/linear/dispatch.hpp"

namespace zonosmooth::detail {

template ChainBounds<double> bound_chain(const Chain<double>&, const Log<double>&,
                                         const Request<double>&);
template ChainBounds<double> bound_by_windows(const Chain<double>&, const Log<double>&,
                                              const Request<double>&);

}  // namespace zonosmooth::detail
