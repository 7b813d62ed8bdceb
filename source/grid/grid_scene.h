#pragma once

#include "cell_fields.h"
#include "results/scene.h"

namespace kerf::grid
{
/// The cells' main materials, the supports and the loads, for Record::scene. With a @p solution
/// also its stress, and the sections then pass the peak that @p measured has of it. Collective.
std::shared_ptr<const Scene> draw_scene(const Medium &medium, const Solution *solution = nullptr,
                                        const Record &measured = {});
} // namespace kerf::grid
