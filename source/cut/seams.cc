#include "seams.h"

#include "contact.h"
#include "fitting.h"

#include <map>

namespace kerf::cut
{
namespace
{
/// The overlaps of two cells' leaves on a face, by the numbers of the pieces on its two sides.
template <int dim>
class Overlay
{
public:
  using Pair = std::array<unsigned, 2>;

  Overlay(const Cell<dim> &cell, const Partition &here, const unsigned face, const Cell<dim> &other,
          const Partition &there)
  {
    const auto side = static_cast<double>(cell.sites[1][0] - cell.sites[0][0]);
    const double scale = static_cast<double>(other.sites[1][0] - other.sites[0][0]) / side;
    Coordinates origin{};
    for (unsigned d = 0; d < dim; ++d)
      origin[d] = static_cast<double>(other.sites[0][d] - cell.sites[0][d]) / side;
    origin[face / 2] = face % 2 == 0 ? -scale : 1;

    for (const Leaf &b : there.leaves)
    {
      Box box;
      for (unsigned d = 0; d < dim; ++d)
      {
        box.lower[d] = origin[d] + scale * b.box.lower[d];
        box.upper[d] = origin[d] + scale * b.box.upper[d];
      }
      if ((face % 2 == 0 ? box.upper : box.lower)[face / 2] != face % 2)
        continue;
      for (const Leaf &a : here.leaves)
        if (Contact::exists(dim, a.box, face, box))
        {
          const Contact &contact = contacts.emplace_back(dim, a, face, &b, box, least_monotony);
          for (const Contact::Overlap &overlap : contact.overlaps)
            if (const Pair pair{a.parts[overlap.parts[0]].piece, b.parts[overlap.parts[1]].piece};
                pair[0] != none && pair[1] != none)
            {
              meetings[pair].share += overlap.share;
              meetings[pair].overlaps.emplace_back(&contact, &overlap);
            }
        }
    }
  }

  struct Meeting
  {
    Rule<dim> rule(const Cell<dim> &cell, const Orders &orders, const double sign) const
    {
      Rule<dim> result;
      for (const auto &[contact, overlap] : overlaps)
        contact->add_points(cell, *overlap, orders, sign, result);
      return result;
    }

    double share = 0; ///< Of the cell's face.
    std::vector<std::pair<const Contact *, const Contact::Overlap *>> overlaps;
  };

  std::map<Pair, Meeting> meetings;

private:
  std::deque<Contact> contacts;
};

template <int dim>
void append(const Rule<dim> &more, Rule<dim> &rule)
{
  rule.points.insert(rule.points.end(), more.points.begin(), more.points.end());
  rule.weights.insert(rule.weights.end(), more.weights.begin(), more.weights.end());
  rule.normals.insert(rule.normals.end(), more.normals.begin(), more.normals.end());
}
} // namespace

template <int dim>
Seams<dim>::Seams(const Mesh<dim> &mesh, const Regions &regions, const CutSettings &settings,
                  const std::vector<Interior> &interiors)
    : mesh(mesh), regions(regions), settings(settings), interiors(interiors),
      tolerance(position_tolerance(mesh.bounding_box()))
{
}

template <int dim>
bool Seams<dim>::may_keep_any(const Cell<dim> &cell) const
{
  const Lattice &lattice = *mesh.lattice();
  for (unsigned d = 0; d < dim && lattice.periodic; ++d)
    if (cell.sites.front()[d] == 0 || cell.sites.back()[d] == lattice.length(d))
      return true;
  return !interiors[cell.index].is_certain;
}

template <int dim>
bool Seams<dim>::keeps(const Cell<dim> &cell, const unsigned face, const Cell<dim> &other) const
{
  const Interior &here = interiors[cell.index];
  const Interior &there = interiors[other.index];
  if (!here.partition && !there.partition && here.label == there.label)
    return false;
  const auto claim = [](const Interior &interior, const Cell<dim> &box)
  { return std::tuple(interior.partition != nullptr, !interior.is_certain, box.shape_class); };
  if (claim(here, cell) != claim(there, other))
    return claim(here, cell) > claim(there, other);
  return here.partition ? face % 2 == 1 : regions.is_inside_of(here.label, there.label);
}

template <int dim>
void Seams<dim>::add(const Cell<dim> &cell, CutCell<dim> &cut) const
{
  for (unsigned face = 0; face < 2 * dim; ++face)
    for (const Neighbor &neighbor : mesh.neighbors(cell.index, face))
      if (const Cell<dim> other = mesh.cell(neighbor.cell); keeps(cell, face, other))
        add(cell, face, other, cut);
}

template <int dim>
void Seams<dim>::add(const Cell<dim> &cell, const unsigned face, const Cell<dim> &other,
                     CutCell<dim> &cut) const
{
  const Interior &here = interiors[cell.index];
  const Interior &there = interiors[other.index];
  const auto label_of = [](const Interior &side, const unsigned number)
  { return side.partition ? side.labels[number] : side.label; };
  const auto partition_of = [](const Interior &side)
  {
    return side.partition ? side.partition
                          : std::make_shared<const Partition>(Partition::whole(dim, side.label));
  };
  Overlay<dim> overlay(cell, *partition_of(here), face, other, *partition_of(there));
  const double face_area = cell.measure() * cell.inverse_jacobian[face / 2][face / 2];
  const double negligible = negligible_share(cell, tolerance);

  // For each piece there, the one here that has the same values on the face.
  std::map<unsigned, unsigned> partners;
  for (const auto &[pair, meeting] : overlay.meetings)
    if (meeting.share > negligible && label_of(here, pair[0]) == label_of(there, pair[1]))
    {
      cut.links.push_back({face, other.id, pair, meeting.share * face_area});
      partners.emplace(pair[1], pair[0]);
    }

  for (const auto &[pair, meeting] : overlay.meetings)
  {
    const unsigned label = label_of(there, pair[1]);
    if (meeting.share <= negligible || label == label_of(here, pair[0]))
      continue;
    if (partners.count(pair[1]) == 0)
    {
      const unsigned added = cut.add_piece(regions.material_of(label), label);
      partners[pair[1]] = cut.pieces[added].number;
      cut.links.push_back(
          {face, other.id, {partners[pair[1]], pair[1]}, meeting.share * face_area});
    }
    std::array<unsigned, 2> sides{cut.index_of_number(pair[0]),
                                  cut.index_of_number(partners[pair[1]])};
    const bool is_inside = regions.is_inside_of(label_of(here, pair[0]), label);
    if (!is_inside)
      std::swap(sides[0], sides[1]);
    const unsigned patch = std::find(cut.sides.begin(), cut.sides.end(), sides) - cut.sides.begin();
    if (patch == cut.sides.size())
      cut.add_patch(sides[0], sides[1]);

    for (const auto &[contact, overlap] : meeting.overlaps)
      contact->add_facets(*overlap, cut.patches[patch].facets);
    Rule<dim> &whole = cut.patches[patch].rule;
    const double sign = is_inside ? 1 : -1;
    const Rule<dim> precise = meeting.rule(cell, Orders::ample(settings), sign);
    Rule<dim> smaller = meeting.rule(cell, Orders::working(settings, 0), sign);
    append(Moments<dim>(precise, degree_of(settings), whole.measure()).fit(smaller) ? smaller
                                                                                    : precise,
           whole);
  }
}

template class Seams<2>;
template class Seams<3>;
} // namespace kerf::cut
