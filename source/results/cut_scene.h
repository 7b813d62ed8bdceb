#pragma once

#include <kerf/results/solution.h>

#include "scene.h"

namespace kerf
{
/// The materials, supports and loads, for Record::scene. With a @p solution also its stress, and
/// the sections then pass the peak that @p measured has of it. Collective.
template <int dim>
std::shared_ptr<const Scene> draw_scene(const Discretization<dim> &discretization,
                                        const Solution<dim> *solution = nullptr,
                                        const Record &measured = {});
} // namespace kerf
