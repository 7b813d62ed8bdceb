#include <kerf/base/parallel.h>
#include <kerf/cut/cut_mesh.h>

#include "branches.h"
#include "leaning.h"
#include "seams.h"

namespace kerf
{
template <int dim>
void transfer(Archive &archive, Rule<dim> &rule)
{
  archive(rule.points, rule.weights, rule.normals);
}

template <int dim>
void transfer(Archive &archive, Piece<dim> &piece)
{
  archive(piece.material, piece.label, piece.number, piece.rule);
  for (Rule<dim> &face : piece.faces)
    archive(face);
}

template <int dim>
void transfer(Archive &archive, Patch<dim> &patch)
{
  archive(patch.inside, patch.outside, patch.rule);
}

namespace
{
template <int dim>
CutCell<dim> whole_cell(const Cell<dim> &cell, const Regions &regions, const unsigned label,
                        const unsigned n_points)
{
  CutCell<dim> whole;
  whole.add_piece(regions.material_of(label), label);
  Piece<dim> &piece = whole.pieces.front();
  piece.rule = whole_cell_rule(cell, n_points);
  for (unsigned face = 0; face < cell.n_faces(); ++face)
    piece.faces[face] = whole_face_rule(cell, face, n_points);
  piece.volume = cell.measure();
  return whole;
}

void transfer_interior(Archive &archive, cut::Interior &interior)
{
  archive(interior.labels, interior.label, interior.is_certain);
  if (interior.labels.empty())
    return;
  cut::Partition partition = archive.is_reading ? cut::Partition() : *interior.partition;
  archive(partition.leaves);
  if (archive.is_reading)
    interior.partition = std::make_shared<cut::Partition>(std::move(partition));
}
} // namespace

CutSettings CutSettings::for_degree(const unsigned dim, const unsigned degree)
{
  CutSettings settings;
  settings.n_points = degree + 2;
  settings.n_cut_points = degree + 2;
  // A shape function has degree dim * degree along an oblique line, the solution's gradient
  // degree - 1; the derivative takes one away, and each inner integral adds one.
  settings.n_flat_points = std::max(degree + 2, ((dim + 1) * degree + dim - 1) / 2);
  if (dim == 2 && degree > 3) // Else the quadrature would limit the order.
    settings.n_cut_points = settings.n_flat_points + 1;
  settings.geometry_degree = std::max(3U, degree + 1);
  return settings;
}

template <int dim>
CutMesh<dim>::CutMesh(const Mesh<dim> &mesh, const Regions &regions, const CutSettings &settings)
    : mesh(mesh), regions(regions), settings(settings), index_of(mesh.n_cells()),
      first_branch(mesh.n_cells(), none)
{
  const GhostExchange ghosts(mesh);
  if (settings.simplices)
    cut_simplices();
  else
  {
    cut_boxes(ghosts);
    cut::find_leaning<dim>(
        *this, ghosts, [&](const unsigned c) -> auto & { return contents[index_of[c]].pieces; });
  }
  const std::vector<std::vector<std::uint8_t>> found = cut::find_branches(*this, ghosts);
  for (unsigned c = 0; c < found.size(); ++c)
    if (!found[c].empty())
    {
      first_branch[c] = branches.size();
      branches.insert(branches.end(), found[c].begin(), found[c].end());
    }

  std::uint64_t n_cut = 0;
  for (unsigned c = 0; c < mesh.n_owned_cells(); ++c)
    n_cut += (*this)[c].is_cut() ? 1 : 0;
  n_global = parallel::count(mesh.n_owned_cells());
  n_global_cut = parallel::count(n_cut);
}

template <int dim>
void CutMesh<dim>::set_whole(const Cell<dim> &cell, const unsigned label)
{
  unsigned &index = index_of[cell.index] = contents.size();
  if (cell.shape_class != none)
    index = whole_cells.try_emplace({cell.shape_class, label}, index).first->second;
  if (index == contents.size())
    contents.push_back(whole_cell(cell, regions, label, settings.n_points));
}

template <int dim>
void CutMesh<dim>::set_cut(const Cell<dim> &cell, CutCell<dim> cut)
{
  for (Patch<dim> &patch : cut.patches)
    patch.rule.shrink_to_fit();
  for (Piece<dim> &piece : cut.pieces)
  {
    piece.rule.shrink_to_fit();
    piece.volume = piece.rule.measure();
    for (unsigned face = 0; face < cell.n_faces(); ++face)
      if (mesh.boundary(cell.index, face) != none)
        piece.surface += piece.faces[face].measure();
      else if (!cell.is_simplex && !settings.all_faces)
        piece.faces[face] = {};
    cut.for_each_patch_of(cut.index_of(piece), [&](const Patch<dim> &patch, double)
                          { piece.surface += patch.rule.measure(); });
  }
  index_of[cell.index] = contents.size();
  contents.push_back(std::move(cut));
}

/// A simplex goes by its vertices alone, which may have been moved onto a surface.
template <int dim>
void CutMesh<dim>::cut_simplices()
{
  const std::unique_ptr<Cutter<dim>> cutter = make_simplex_cutter(mesh, regions, settings);
  parallel::together(
      [&]
      {
        for (unsigned c = 0; c < mesh.n_cells(); ++c)
        {
          const Cell<dim> cell = mesh.cell(c);
          if (CutCell<dim> cut = cutter->cut(cell); cut.is_cut())
            set_cut(cell, std::move(cut));
          else
            set_whole(cell, cut.pieces.front().label);
        }
      });
}

/// Each box is cut by its owner alone.
template <int dim>
void CutMesh<dim>::cut_boxes(const GhostExchange &ghosts)
{
  const std::unique_ptr<Cutter<dim>> cutter = make_box_cutter(mesh, regions, settings);
  std::vector<cut::Interior> interiors(mesh.n_cells());
  std::map<unsigned, CutCell<dim>> cut_cells;
  const auto look_inside = [&](const Cell<dim> &cell, cut::Interior &interior)
  {
    interior.label = regions.label_of(cell.bounding_box(), regions.rest());
    if (interior.label != none)
      return;
    interior.is_certain = false;
    CutCell<dim> cut = cutter->cut(cell);
    if (cut.partition->hidden_share > 0)
      hidden.push_back(
          {cell.index, to_point<dim>(cut.partition->hidden_point), cut.partition->hidden_share});
    interior.label = cut.pieces.front().label;
    if (!cut.is_cut())
      return;
    interior.partition = cut.partition;
    for (const Piece<dim> &piece : cut.pieces)
      interior.labels.push_back(piece.label);
    cut_cells[cell.index] = std::move(cut);
  };
  const cut::Seams<dim> seams(mesh, regions, settings, interiors);
  const auto look_round = [&](const Cell<dim> &cell, const cut::Interior &interior)
  {
    CutCell<dim> cut;
    if (interior.partition)
      cut = std::move(cut_cells.extract(cell.index).mapped());
    else
      cut.add_piece(regions.material_of(interior.label), interior.label);
    if (seams.may_keep_any(cell))
      seams.add(cell, cut);
    if (!cut.is_cut())
      return set_whole(cell, interior.label);
    if (!interior.partition)
      cut.pieces[cut.index_of_number(0)] =
          whole_cell(cell, regions, interior.label, settings.n_points).pieces.front();
    set_cut(cell, std::move(cut));
  };
  const auto for_each_owned = [&](const auto &visit)
  {
    parallel::together(
        [&]
        {
          for (unsigned c = 0; c < mesh.n_owned_cells(); ++c)
            visit(mesh.cell(c), interiors[c]);
        });
  };
  for_each_owned(look_inside);
  ghosts.run([&](Archive &archive, const unsigned c) { transfer_interior(archive, interiors[c]); });
  for_each_owned(look_round);

  ghosts.run(
      [&](Archive &archive, const unsigned c)
      {
        CutCell<dim> received;
        bool is_cut = !archive.is_reading && (*this)[c].is_cut();
        archive(is_cut);
        if (CutCell<dim> &cut = archive.is_reading ? received : contents[index_of[c]]; is_cut)
          archive(cut.pieces, cut.patches, cut.sides, cut.links);
        received.partition = interiors[c].partition;
        if (archive.is_reading)
          is_cut ? set_cut(mesh.cell(c), std::move(received))
                 : set_whole(mesh.cell(c), interiors[c].label);
      });
}

template <int dim>
std::vector<Joint> CutMesh<dim>::joints(const unsigned cell, const unsigned face,
                                        const Neighbor &neighbor) const
{
  const CutCell<dim> &here = (*this)[cell];
  const CutCell<dim> &there = (*this)[neighbor.cell];
  std::vector<Joint> result;
  if (settings.simplices || (!here.is_cut() && !there.is_cut()))
  {
    for (const Piece<dim> &a : here.pieces)
      for (const Piece<dim> &b : there.pieces)
        if (a.label == b.label)
          if (const double area =
                  std::min(a.faces[face].measure(), b.faces[neighbor.face].measure());
              area > 0)
            result.push_back({here.index_of(a), there.index_of(b), area});
    return result;
  }

  const Cell<dim> box = mesh.cell(cell);
  const Cell<dim> other = mesh.cell(neighbor.cell);
  if (const unsigned a = here.index_of_number(0), b = there.index_of_number(0);
      !here.partition && !there.partition && here.pieces[a].label == there.pieces[b].label)
  {
    const Cell<dim> &smaller = box.shape_class > other.shape_class ? box : other;
    result.push_back({a, b, smaller.measure() * smaller.inverse_jacobian[face / 2][face / 2]});
  }
  for (const Link &link : here.links)
    if (link.face == face && link.neighbor == other.id)
      result.push_back(
          {here.index_of_number(link.pieces[0]), there.index_of_number(link.pieces[1]), link.area});
  for (const Link &link : there.links)
    if (link.face == neighbor.face && link.neighbor == box.id)
      result.push_back(
          {here.index_of_number(link.pieces[1]), there.index_of_number(link.pieces[0]), link.area});
  return result;
}

template <int dim>
unsigned CutMesh<dim>::piece_at(const Cell<dim> &cell, const Point<dim> &point) const
{
  const CutCell<dim> &cut = (*this)[cell.index];
  unsigned found = none;
  if (cut.partition)
    found = cut.index_of_number(cut.partition->piece_at(to_coordinates(point)));
  else if (cell.is_simplex && cut.is_cut())
    found = cut.piece_of(
        regions.material_at(to_coordinates(cell.to_real(point)), mesh.region_name(cell.index)));
  if (found < cut.pieces.size() && cut.pieces[found].volume > 0)
    return found;
  return cut.index_of(*std::max_element(cut.pieces.begin(), cut.pieces.end(),
                                        [](auto &a, auto &b) { return a.volume < b.volume; }));
}

template class CutMesh<2>;
template class CutMesh<3>;
} // namespace kerf
