#include "common_face.h"

#include "base/dense.h"
#include "cut/contact.h"
#include "cut/fitting.h"

namespace kerf::fe
{
namespace
{
/// Where piece @p index of a cell goes on across @p face. An interface that lies on the face takes
/// its area from the piece on this side, and gives it to the one without a volume on the other.
template <int dim>
Rule<dim> open_part(const CutCell<dim> &cut, const unsigned index, const unsigned face)
{
  constexpr double rounding = 1e-14; // Of the unit coordinate of a point on the face.
  const unsigned axis = face / 2;
  const double outward = face % 2 == 0 ? -1 : 1;
  Rule<dim> rule = cut.pieces[index].faces[face];
  cut.for_each_patch_of(index,
                        [&](const Patch<dim> &patch, const double sign)
                        {
                          for (unsigned q = 0; q < patch.rule.size(); ++q)
                            if (std::abs(patch.rule.points[q][axis] - face % 2) < rounding)
                            {
                              rule.points.push_back(patch.rule.points[q]);
                              rule.weights.push_back(-sign * outward * patch.rule.normals[q][axis] *
                                                     patch.rule.weights[q]);
                            }
                        });
  rule.normals.assign(rule.size(), outward * Point<dim>::unit_vector(axis));
  return rule;
}

template <int dim>
double distance_square(const Point<dim> &point, const Points<dim> &others)
{
  double least = HUGE_VAL;
  for (const Point<dim> &other : others)
    least = std::min(least, point.distance_square(other));
  return least;
}
} // namespace

template <int dim>
Rule<dim> common_part(const Face<dim> &face)
{
  const Part<dim> &here = face.here;
  const Part<dim> &there = face.there;
  std::vector<unsigned> rivals; // The other pieces there that `here` goes on into.
  bool is_only_one_here = true;
  for (const Joint &joint :
       here.cuts.joints(here.cell.index, face.face, {there.cell.index, face.face_there}))
  {
    if (joint.here == here.index() && joint.there != there.index())
      rivals.push_back(joint.there);
    is_only_one_here =
        is_only_one_here && (joint.there != there.index() || joint.here == here.index());
  }
  const Rule<dim> own = open_part(here.cut(), here.index(), face.face);
  if (rivals.empty())
    return own;

  Rule<dim> other = open_part(there.cut(), there.index(), face.face_there);
  if (is_only_one_here && here.cell.shape_class == there.cell.shape_class)
  {
    for (Point<dim> &point : other.points)
      point[face.face / 2] = face.face % 2;
    other.normals.assign(other.size(), here.cell.normal(face.face));
    return other;
  }

  // Neither side has a rule for this part alone, so each point goes to the nearest piece.
  Points<dim> of_rivals;
  for (const unsigned rival : rivals)
    for (const Point<dim> &point : open_part(there.cut(), rival, face.face_there).points)
      of_rivals.push_back(point);
  const Points<dim> seen = face.seen_from_there(own.points);
  Rule<dim> rule;
  for (unsigned q = 0; q < own.size(); ++q)
    if (distance_square(seen[q], other.points) < distance_square(seen[q], of_rivals))
    {
      rule.points.push_back(own.points[q]);
      rule.weights.push_back(own.weights[q]);
      rule.normals.push_back(own.normals[q]);
    }
  return rule;
}

template <int dim>
double face_penalty_bound(const Part<dim> &part, const Rule<dim> &rule)
{
  const Piece<dim> &piece = part.piece;
  if (piece.is_plain || rule.empty())
    return 0;
  const unsigned degree = cut::degree_of(part.cuts.settings);
  const cut::Legendre<dim> legendre({UnitBox<dim>::whole().lower, UnitBox<dim>::whole().upper},
                                    degree);
  // With the hold, as in Piece::trace_bound.
  Matrix in_volume = gram_matrix(legendre.at(piece.rule.points), piece.rule.weights);
  for (unsigned i = 1; i < in_volume.n_rows(); ++i)
  {
    double square = Piece<dim>::hold * piece.support * part.cell.measure();
    for (const unsigned order : grid_position<dim>(i, degree + 1))
      square /= 2 * order + 1;
    in_volume(i, i) += square;
  }
  const double ratio =
      greatest_ratio(gram_matrix(legendre.at(rule.points), rule.weights), std::move(in_volume));
  const double most = 1e10 / part.cell.diameter(); // Beyond it rounding would cost more.
  // The faces together take at most the half of the piece's energy that its surface leaves.
  return 2 * (2 * dim) * std::min(ratio, most);
}

template Rule<2> common_part(const Face<2> &);
template Rule<3> common_part(const Face<3> &);
template double face_penalty_bound(const Part<2> &, const Rule<2> &);
template double face_penalty_bound(const Part<3> &, const Rule<3> &);
} // namespace kerf::fe
