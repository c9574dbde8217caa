// Sets of the kinds that break floating-point solvers.
#pragma once

#include <span>
#include <string_view>

#include "cases.hpp"
#include "draw.hpp"

namespace exact {

struct SetKind {
  std::string_view name;
  SetCase (*make)(Draw&);
};

std::span<const SetKind> set_kinds();

/// A set of the kind, with the axes and other directions to ask about.
SetCase draw_set(const SetKind& kind, Draw& draw);

}  // namespace exact
