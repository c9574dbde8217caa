// The linear estimators against the exact sets.
#pragma once

#include "cases.hpp"
#include "draw.hpp"
#include "tally.hpp"

namespace exact {

/// Runs the filter, the smoother and a stream, and checks their hulls, supports, sets and
/// conflicts.
void judge(LogCase log, Precision precision, Draw& draw, Tally& tally);

}  // namespace exact
