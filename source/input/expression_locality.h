#pragma once

#include <kerf/input/expression.h>

#include <bitset>

/// What an expression is like within one box.
namespace kerf
{
/// @p expression without the branches of abs, min, max, floor and ?: that @p box does not reach.
Expression within(const Box &box, const Expression &expression);

/// @p expression with @p replacement in place of its term @p term.
Expression replaced(const Expression &expression, const Expression &term,
                    const Expression &replacement);

/// Whether @p expression is smooth on the scale of @p box, so that no spike, step or ripple can
/// hide between a few samples.
bool is_tame(const Expression &expression, const Box &box);

/// The coordinates that occur in @p expression.
std::bitset<3> axes_of(const Expression &expression);
} // namespace kerf
