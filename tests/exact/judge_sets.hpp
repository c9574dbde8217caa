// Set queries against the exact answers.
#pragma once

#include "cases.hpp"
#include "draw.hpp"
#include "tally.hpp"

namespace exact {

/// Adds points on and near the set's boundary to the case, asks the library, and checks it all.
void judge(SetCase problem, Precision precision, Draw& draw, Tally& tally);

}  // namespace exact
