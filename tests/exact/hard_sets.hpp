// Sets of the kinds that break floating-point solvers.
#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include "cases.hpp"
#include "draw.hpp"

namespace exact {

struct SetKind {
  std::string_view name;
  SetCase (*make)(Draw&);
  std::size_t rarity = 1;  ///< Kinds that are slow to judge use only one seed in this many.
};

std::span<const SetKind> set_kinds();

/// A set of the kind, with the axes and other directions to ask about.
SetCase draw_set(const SetKind& kind, Draw& draw);

}  // namespace exact
