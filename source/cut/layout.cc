#include "layout.h"

#include "base/disjoint_sets.h"

#include <map>
#include <set>

namespace kerf::cut
{
namespace
{
/// Overlaps this far below the negligible share get no points. Many of them add up to less than it.
constexpr double skipped_share = 0.01;
/// How many negligible areas a piece may lack, and still count as closed.
constexpr double most_left_out = 10;

/// The product of (2 x - 1)^degree over the axes, and its gradient.
template <int dim>
std::pair<double, Tensor<1, dim>> highest_term(const Point<dim> &point, const unsigned degree)
{
  double lower = 1;
  double product = 1;
  for (unsigned d = 0; d < dim; ++d)
    product *= 2 * point[d] - 1;
  for (unsigned i = 1; i < degree; ++i)
    lower *= product;
  Tensor<1, dim> gradient;
  for (unsigned d = 0; d < dim; ++d)
    gradient[d] = 2 * degree * lower * (2 * point[(d + 1) % dim] - 1) *
                  (dim == 3 ? 2 * point[(d + 2) % dim] - 1 : 1);
  return {lower * product, gradient};
}
} // namespace

template <int dim>
Layout<dim>::Layout(const Regions &regions, const Cell<dim> &cell, Partition &partition,
                    const double monotony, const double tolerance)
    : cell(cell), leaves(partition.leaves),
      negligible(negligible_share(cell, tolerance)), first_part{0}
{
  for (Leaf &leaf : leaves)
  {
    sweeps.emplace_back(dim, leaf, monotony);
    first_part.push_back(first_part.back() + leaf.parts.size());
  }
  for (unsigned a = 0; a < leaves.size(); ++a)
    for (unsigned face = 0; face < 2 * dim; ++face)
    {
      const Box &box = leaves[a].box;
      if ((face % 2 == 0 ? box.lower : box.upper)[face / 2] == face % 2)
        touches.push_back({{a, none}, Contact(dim, leaves[a], face, nullptr, box, monotony)});
      else if (face % 2 == 1)
        for (unsigned b = 0; b < leaves.size(); ++b)
          if (Contact::exists(dim, box, face, leaves[b].box))
            touches.push_back(
                {{a, b}, Contact(dim, leaves[a], face, &leaves[b], leaves[b].box, monotony)});
    }
  find_pieces(regions);
  if (dissolve_crumbs())
    find_pieces(regions);
}

template <int dim>
std::vector<double> Layout<dim>::misplaced_near_pieces() const
{
  std::set<std::pair<unsigned, unsigned>> near; // A piece and a leaf.
  for (unsigned l = 0; l < leaves.size(); ++l)
    for (const Leaf::Part &part : leaves[l].parts)
      near.emplace(part.piece, l);
  for (const auto &[pair, contact] : touches)
    for (const Contact::Overlap &overlap : contact.overlaps)
      for (unsigned side = 0; side < 2 && pair[1] != none; ++side)
        near.emplace(leaves[pair[side]].parts[overlap.parts[side]].piece, pair[1 - side]);
  std::vector<double> volumes(bare.pieces.size());
  for (const auto &[piece, l] : near)
    if (piece != none)
      volumes[piece] += leaves[l].misplaced * cell.measure();
  // A leaf has one label for all components of a side, so none of several can change its own.
  for (const Leaf &leaf : leaves)
    for (const Leaf::Part &a : leaf.parts)
      for (const Leaf::Part &b : leaf.parts)
        if (a.signs == b.signs && a.piece != b.piece && a.piece != none)
          volumes[a.piece] = 0;
  return volumes;
}

/// Planes in neighbouring leaves disagree, and so chip crumbs off a piece. Each would cost as many
/// unknowns as the piece. A crumb is less than the planes in and beside it misplace, is
/// tiny beside another piece of its label, and parts no two pieces.
template <int dim>
bool Layout<dim>::dissolve_crumbs()
{
  constexpr double tiny = 0.01; // So that a cell full of true specks keeps them.
  const std::size_t n = bare.pieces.size();
  if (n < 3)
    return false;
  if (std::none_of(leaves.begin(), leaves.end(), [](auto &leaf) { return leaf.misplaced > 0; }))
    return false;
  const std::vector<double> misplaced = misplaced_near_pieces();
  constexpr Orders rough{2, 2, 1, 2, 2, 1}; // Exact for a volume between planes.
  const CutCell<dim> measured = integrate(rough, {});
  std::map<unsigned, double> largest;
  for (const Piece<dim> &piece : measured.pieces)
    largest[piece.label] = std::max(largest[piece.label], piece.rule.measure());
  std::vector<unsigned> new_labels(n, none);
  for (unsigned p = 0; p < n; ++p)
  {
    std::vector<unsigned> round;
    for (const auto &[a, b] : bare.sides)
      if (a == p || b == p)
        round.push_back(a + b - p);
    const Piece<dim> &piece = measured.pieces[p];
    if (round.size() == 1 &&
        piece.rule.measure() < std::min(misplaced[p], tiny * largest[piece.label]))
      new_labels[p] = bare.pieces[round[0]].label;
  }
  for (Leaf &leaf : leaves)
    for (const Leaf::Part &part : leaf.parts)
      if (part.piece != none && new_labels[part.piece] != none)
        leaf.labels[part.signs] = new_labels[part.piece];
  return std::count(new_labels.begin(), new_labels.end(), none) < std::ptrdiff_t(n);
}

template <int dim>
template <typename Visit>
void Layout<dim>::for_each_meeting(const Visit &visit) const
{
  for (unsigned l = 0; l < leaves.size(); ++l)
    for (const auto &[parts, share] : sweeps[l].meetings)
      visit(first_part[l] + parts[0], first_part[l] + parts[1], share);
  for (const auto &[pair, contact] : touches)
    for (const auto &[strip, parts, share] : contact.overlaps)
      visit(first_part[pair[0]] + parts[0], pair[1] == none ? none : first_part[pair[1]] + parts[1],
            share);
}

template <int dim>
void Layout<dim>::find_pieces(const Regions &regions)
{
  bare = {};
  std::vector<unsigned> labels;
  for (const Leaf &leaf : leaves)
    for (unsigned p = 0; p < leaf.parts.size(); ++p)
      labels.push_back(leaf.label_of(p));
  std::map<std::pair<unsigned, unsigned>, double> between; // The sets, by their least parts.
  for_each_meeting([&](unsigned a, unsigned b, double share)
                   { between[std::minmax(a, b)] += share; });

  DisjointSets sets(labels.size());
  // Contacts that are each negligible may not be so together, and would then keep a part of a piece
  // as a piece of its own.
  for (bool has_joined = true; std::exchange(has_joined, false);)
  {
    for (const auto &[pair, share] : between)
      if (const auto [a, b] = pair;
          b != none && a != b && labels[a] == labels[b] && share > negligible)
      {
        sets.join(a, b);
        has_joined = true;
      }
    if (has_joined)
      for (const auto &[pair, share] : std::exchange(between, {}))
        between[std::minmax({sets.least(pair.first),
                             pair.second == none ? none : sets.least(pair.second)})] += share;
  }

  std::vector<unsigned> kept;
  for (const auto &[pair, share] : between)
    if (share > negligible && pair.first != pair.second)
      kept.insert(kept.end(), {pair.first, pair.second == none ? pair.first : pair.second});
  const auto order = [&](const unsigned part)
  { return std::tuple(regions.material_of(labels[part]), labels[part], part); };
  std::sort(kept.begin(), kept.end(), [&](unsigned a, unsigned b) { return order(a) < order(b); });
  kept.erase(std::unique(kept.begin(), kept.end()), kept.end());
  std::vector<unsigned> piece_of(labels.size(), none);
  for (const unsigned part : kept)
    piece_of[part] = bare.add_piece(regions.material_of(labels[part]), labels[part]);
  for (unsigned l = 0; l < leaves.size(); ++l)
    for (unsigned p = 0; p < leaves[l].parts.size(); ++p)
      leaves[l].parts[p].piece = piece_of[sets.least(first_part[l] + p)];

  for (const auto &[pair, share] : between)
    if (const auto [a, b] = pair; b != none && labels[a] != labels[b] && share > negligible)
      regions.is_inside_of(labels[a], labels[b]) ? bare.add_patch(piece_of[a], piece_of[b])
                                                 : bare.add_patch(piece_of[b], piece_of[a]);
  for (const auto &[pair, contact] : touches)
    for (const Contact::Overlap &overlap : contact.overlaps)
      if (pair[1] != none)
        if (const unsigned p = patch_between(leaves[pair[0]].parts[overlap.parts[0]].piece,
                                             leaves[pair[1]].parts[overlap.parts[1]].piece);
            p != none)
          contact.add_facets(overlap, bare.patches[p].facets);
}

template <int dim>
unsigned Layout<dim>::patch_between(const unsigned a, const unsigned b) const
{
  for (unsigned p = 0; p < bare.sides.size(); ++p)
    if (bare.sides[p] == std::array{a, b} || bare.sides[p] == std::array{b, a})
      return p;
  return none;
}

template <int dim>
CutCell<dim> Layout<dim>::integrate(const Orders &orders, const FaceSet faces) const
{
  CutCell<dim> cut = bare;
  const auto surface_of = [&](const unsigned a, const unsigned b) -> std::pair<Rule<dim> *, double>
  {
    const unsigned p = patch_between(a, b);
    if (p == none)
      return {nullptr, 0};
    return {&cut.patches[p].rule, cut.sides[p][0] == a ? 1 : -1};
  };
  for (unsigned l = 0; l < leaves.size(); ++l)
  {
    const std::vector<Leaf::Part> &parts = leaves[l].parts;
    sweeps[l].add_points<dim>(
        cell, orders,
        [&](const unsigned p)
        { return parts[p].piece == none ? nullptr : &cut.pieces[parts[p].piece].rule; },
        [&](const unsigned p, const unsigned q)
        { return surface_of(parts[p].piece, parts[q].piece); });
  }
  for (const auto &[pair, contact] : touches)
    for (const Contact::Overlap &overlap : contact.overlaps)
    {
      const unsigned piece = leaves[pair[0]].parts[overlap.parts[0]].piece;
      if (piece == none || overlap.share < skipped_share * negligible)
        continue;
      if (pair[1] == none && faces[contact.face])
        contact.add_points(cell, overlap, orders, 1, cut.pieces[piece].faces[contact.face]);
      else if (pair[1] != none)
        if (const auto [rule, sign] =
                surface_of(piece, leaves[pair[1]].parts[overlap.parts[1]].piece);
            rule != nullptr)
          contact.add_points(cell, overlap, orders, sign, *rule);
    }
  return cut;
}

template <int dim>
double closure_defect(const Cell<dim> &cell, const CutCell<dim> &cut, const unsigned degree,
                      const double tolerance)
{
  const double size = cell.diameter();
  double worst = 0;
  for (unsigned p = 0; p < cut.pieces.size(); ++p)
  {
    const Piece<dim> &piece = cut.pieces[p];
    const Point<dim> origin = piece.rule.empty() ? cell.unit_center() : piece.rule.points.front();
    Tensor<1, dim> resultant;
    double moment = -dim * piece.rule.measure();
    Tensor<1, dim> highest;
    for (unsigned q = 0; q < piece.rule.size(); ++q)
      highest -= piece.rule.weights[q] * highest_term(piece.rule.points[q], degree).second;
    highest = cell.inverse_jacobian * highest;
    double area = 0;
    const auto add = [&](const Rule<dim> &rule, const double sign)
    {
      for (unsigned q = 0; q < rule.size(); ++q)
      {
        area += rule.weights[q];
        highest +=
            sign * rule.weights[q] * highest_term(rule.points[q], degree).first * rule.normals[q];
        for (unsigned d = 0; d < dim; ++d)
        {
          const double force = sign * rule.weights[q] * rule.normals[q][d];
          resultant[d] += force;
          moment += force * (rule.points[q][d] - origin[d]) * cell.jacobian[d][d];
        }
      }
    };
    for (const Rule<dim> &face : piece.faces)
      add(face, 1);
    cut.for_each_patch_of(p, [&](const Patch<dim> &patch, const double sign)
                          { add(patch.rule, sign); });
    const double left_out =
        most_left_out * negligible_share(cell, tolerance) * cell.measure() / size;
    const double defect = resultant.norm() + highest.norm() + std::abs(moment) / size - left_out;
    if (!(defect <= worst * area))
      worst = defect / area;
  }
  return worst;
}

template class Layout<2>;
template class Layout<3>;
template double closure_defect(const Cell<2> &, const CutCell<2> &, unsigned, double);
template double closure_defect(const Cell<3> &, const CutCell<3> &, unsigned, double);
} // namespace kerf::cut
