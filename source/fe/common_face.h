#pragma once

#include <kerf/method/part.h>

/// What a discontinuous element needs on the faces of cut cells.
namespace kerf::fe
{
/// The part of the face that its two pieces have in common, as `here` sees it. Some weights may be
/// negative. Needs CutSettings::all_faces.
template <int dim>
Rule<dim> common_part(const Face<dim> &face);

/// As penalty_bound(), for the traction on one inner face's @p rule. It serves ghosts too.
template <int dim>
double face_penalty_bound(const Part<dim> &part, const Rule<dim> &rule);
} // namespace kerf::fe
