#include <kerf/cut/cut_mesh.h>

#include "branches.h"

namespace kerf
{
namespace
{
/// The face through which @p piece lies behind its surface, or `none` if much of that surface is
/// opposite another part of it.
template <int dim>
unsigned backing_face(const Cell<dim> &cell, const CutCell<dim> &cut, const Piece<dim> &piece)
{
  std::array<double, 2 * dim> shadows{}; // The share of each face that the surface covers.
  const double measure = cell.measure();
  const auto add = [&](const Rule<dim> &rule, const double outward)
  {
    for (unsigned q = 0; q < rule.size(); ++q)
      for (unsigned d = 0; d < dim; ++d)
        shadows[2 * d + (outward * rule.normals[q][d] < 0 ? 1 : 0)] +=
            rule.weights[q] * std::abs(rule.normals[q][d]) * cell.jacobian[d][d] / measure;
  };
  cut.for_each_patch_of(cut.index_of(piece),
                        [&](const Patch<dim> &patch, const double sign) { add(patch.rule, sign); });
  for (const Rule<dim> &face : piece.faces)
    add(face, 1);

  const unsigned face = std::max_element(shadows.begin(), shadows.end()) - shadows.begin();
  constexpr double much = 0.3; // Of the largest shadow.
  for (unsigned d = 0; d < dim; ++d)
    if (std::min(shadows[2 * d], shadows[2 * d + 1]) > much * shadows[face])
      return none;
  return face;
}

/// Sets the depth of @p surroundings, and whether they are two-sided.
template <int dim>
void look_behind(const CutMesh<dim> &cuts, const unsigned cell, const Piece<dim> &own,
                 Surroundings &surroundings)
{
  const unsigned face = backing_face(cuts.mesh.cell(cell), cuts[cell], own);
  surroundings.is_two_sided = face == none;
  double volume = own.volume;
  double surface = own.surface;
  if (face != none)
    for (const Neighbor &behind : cuts.mesh.neighbors(cell, face))
      for (const Joint &joint : cuts.joints(cell, face, behind))
        if (joint.here == cuts[cell].index_of(own))
        {
          volume += cuts[behind.cell].pieces[joint.there].volume;
          surface += cuts[behind.cell].pieces[joint.there].surface;
        }
  if (surface > 0)
    surroundings.depth = volume / surface;
}

/// Whether two pieces of one label in cells that touch are of one branch at some vertex.
template <int dim>
bool share_a_vertex(const CutMesh<dim> &cuts, const unsigned a, const unsigned piece_a,
                    const unsigned b, const unsigned piece_b)
{
  if (!cuts.has_branches(a) && !cuts.has_branches(b))
    return true;
  const auto copies = [&](const unsigned c, const unsigned piece)
  {
    const Cell<dim> cell = cuts.mesh.cell(c);
    const Lattice *lattice = cuts.mesh.lattice();
    std::vector<std::pair<Site, unsigned>> result;
    for (unsigned entity = 0; entity < (cell.is_simplex ? dim + 1 : cuts.n_entities()); ++entity)
    {
      const Site site = cut::entity_site(cuts.mesh, cell, entity);
      result.emplace_back(lattice != nullptr ? lattice->wrapped(site) : site,
                          cuts.branch(c, piece, entity));
    }
    return result;
  };
  const auto here = copies(a, piece_a);
  const auto there = copies(b, piece_b);
  return std::find_first_of(here.begin(), here.end(), there.begin(), there.end()) != here.end();
}
} // namespace

template <int dim>
Surroundings CutMesh<dim>::surroundings(const unsigned cell, const unsigned material) const
{
  const CutCell<dim> &cut = (*this)[cell];
  if (const unsigned first = cut.piece_of(material); first != none)
    return surroundings(cell, cut.pieces[first]);
  Piece<dim> absent;
  absent.label = material;
  return surroundings(cell, absent);
}

template <int dim>
Surroundings CutMesh<dim>::surroundings(const unsigned cell, const Piece<dim> &piece) const
{
  const bool is_here = piece.material != none;
  std::vector<unsigned> cells = mesh.touching(cell);
  cells.push_back(cell);
  Surroundings result;
  for (const unsigned c : cells)
    for (const Piece<dim> &other : (*this)[c].pieces)
      if (other.label == piece.label &&
          (!is_here || share_a_vertex(*this, cell, (*this)[cell].index_of(piece), c,
                                      (*this)[c].index_of(other))))
      {
        result.volume += other.volume;
        result.surface += other.surface;
        ((*this)[c].is_cut() ? result.has_cut_cell : result.has_whole_cell) = true;
      }
  if (is_here && (*this)[cell].is_cut() && !settings.simplices)
    look_behind(*this, cell, piece, result);
  return result;
}

template Surroundings CutMesh<2>::surroundings(unsigned, unsigned) const;
template Surroundings CutMesh<3>::surroundings(unsigned, unsigned) const;
template Surroundings CutMesh<2>::surroundings(unsigned, const Piece<2> &) const;
template Surroundings CutMesh<3>::surroundings(unsigned, const Piece<3> &) const;
} // namespace kerf
