// The whole library.
#pragma once

#include "zonosmooth/core/box.hpp"
#include "zonosmooth/core/interval.hpp"
#include "zonosmooth/core/matrix.hpp"
#include "zonosmooth/estimation/linear_model.hpp"
#include "zonosmooth/estimation/options.hpp"
#include "zonosmooth/estimation/passes.hpp"
#include "zonosmooth/estimation/status.hpp"
#include "zonosmooth/sets/constrained_zonotope.hpp"
#include "zonosmooth/sets/operations.hpp"
