// The library under test. Only subject.cpp is compiled anew for each set of compiler flags.
#pragma once

#include "cases.hpp"

namespace exact {

SetAnswer ask(const SetCase& problem, Precision precision);
LogAnswer ask(const LogCase& log, const LogQuery& query, Precision precision);

}  // namespace exact
