#include "leaning.h"

#include "contact.h"
#include "trace_bound.h"

namespace kerf::cut
{
namespace
{
// None of these is a round number, so that rounding does not decide for a surface that halves
// cells.

/// A piece with this share of its cell holds its polynomials by itself.
constexpr double large_share = 0.53;
/// The length of the mean normal of a surface that counts as one side; a right angle has 0.71.
constexpr double least_flatness = 0.83;
/// From a corner that a plane clips, the way to a large piece crosses at most this many faces.
constexpr unsigned longest_chain = 3;
/// Each piece of a chain is this much larger than the one before, so that a film is none.
constexpr double least_growth = 1.1;
/// Axes along which a surface's shadows are this alike tie, which keeps symmetries.
constexpr double near_tie = 0.97;
/// From this share of a cell on, the ghost penalty's full weight does not lock a piece.
constexpr double fully_supported_share = 0.21;

template <int dim>
struct Posture
{
  double share = 1;
  Tensor<1, dim> resultant; ///< Of the outward normal on its interfaces.
  bool is_flat = true;
};

template <int dim>
Posture<dim> posture_of(const Cell<dim> &cell, const CutCell<dim> &cut, const unsigned piece)
{
  Posture<dim> posture{cut.pieces[piece].volume / cell.measure(), {}};
  double area = 0;
  cut.for_each_patch_of(piece,
                        [&](const Patch<dim> &patch, const double sign)
                        {
                          area += patch.rule.measure();
                          for (unsigned q = 0; q < patch.rule.size(); ++q)
                            posture.resultant +=
                                sign * patch.rule.weights[q] * patch.rule.normals[q];
                        });
  posture.is_flat = posture.resultant.norm() >= least_flatness * area;
  return posture;
}

template <int dim>
class Leaning
{
public:
  explicit Leaning(const CutMesh<dim> &cuts) : cuts(cuts), postures(cuts.mesh.n_cells())
  {
    for (unsigned c = 0; c < postures.size(); ++c)
      for (unsigned p = 0; p < cuts[c].pieces.size() && cuts[c].is_cut(); ++p)
        postures[c].push_back(posture_of(cuts.mesh.cell(c), cuts[c], p));
  }

  const Posture<dim> &posture(const unsigned cell, const unsigned piece) const
  {
    static const Posture<dim> whole;
    return postures[cell].empty() ? whole : postures[cell][piece];
  }

  /// The faces behind the surface, if pieces that hold their own lie across most of each; else
  /// none.
  FaceSet backed_faces(const unsigned cell, const unsigned piece) const
  {
    const Posture<dim> &own = posture(cell, piece);
    double steepest = 0;
    for (unsigned d = 0; d < dim; ++d)
      steepest = std::max(steepest, std::abs(own.resultant[d]));
    FaceSet faces;
    for (unsigned d = 0; d < dim; ++d)
    {
      const double shadow = std::abs(own.resultant[d]);
      if (shadow <= near_tie * steepest)
        continue;
      const unsigned face = 2 * d + (own.resultant[d] < 0 ? 1 : 0);
      double backed = 0;
      for (const Neighbor &neighbor : cuts.mesh.neighbors(cell, face))
        for (const Joint &joint : cuts.joints(cell, face, neighbor))
          if (const Posture<dim> &other = posture(neighbor.cell, joint.there);
              joint.here == piece &&
              (other.share > large_share || (cuts[neighbor.cell].pieces[joint.there].is_plain &&
                                             other.share > least_growth * own.share)))
            backed += joint.area;
      if (backed < large_share * shadow)
        return {};
      faces.set(face);
    }
    return faces;
  }

  /// The greatest Piece::support of the piece and those that it is joined to.
  double best_support(const unsigned cell, const unsigned piece) const
  {
    double best = cuts[cell].pieces[piece].support;
    for (unsigned face = 0; face < 2 * dim && best < 1; ++face)
      for (const Neighbor &neighbor : cuts.mesh.neighbors(cell, face))
        for (const Joint &joint : cuts.joints(cell, face, neighbor))
          if (joint.here == piece)
            best = std::max(best, cuts[neighbor.cell].pieces[joint.there].support);
    return best;
  }

private:
  const CutMesh<dim> &cuts;
  std::vector<std::vector<Posture<dim>>> postures;
};

/// The floor keeps a piece without volume determined.
double support_of(const double share)
{
  constexpr double least_exponent = -16;
  return std::pow(4,
                  std::clamp(std::ceil(std::log(share / fully_supported_share) / std::log(4)) - 1,
                             least_exponent, 0.));
}
} // namespace

template <int dim>
void find_leaning(const CutMesh<dim> &cuts, const GhostExchange &ghosts,
                  const std::function<std::vector<Piece<dim>> &(unsigned)> &pieces_of)
{
  const Leaning<dim> leaning(cuts);
  std::vector<unsigned> owned;
  for (unsigned c = 0; c < cuts.mesh.n_cells(); ++c)
  {
    if (!cuts[c].is_cut())
      continue;
    if (c < cuts.mesh.n_owned_cells())
      owned.push_back(c);
    for (Piece<dim> &piece : pieces_of(c))
    {
      const Posture<dim> &posture = leaning.posture(c, cuts[c].index_of(piece));
      piece.is_plain = posture.is_flat && posture.share > large_share;
      piece.support = support_of(posture.share);
    }
  }

  // Each round sees only the one before, so that the order of the cells does not matter.
  const auto round = [&](const auto &find, const auto &apply)
  {
    std::vector<std::pair<Piece<dim> *, decltype(find(0, 0))>> found;
    for (const unsigned c : owned)
      for (Piece<dim> &piece : pieces_of(c))
        if (!piece.is_plain)
          found.emplace_back(&piece, find(c, cuts[c].index_of(piece)));
    for (const auto &[piece, value] : found)
      apply(*piece, value);
    ghosts.run(
        [&](Archive &archive, const unsigned c)
        {
          for (unsigned p = 0; p < cuts[c].pieces.size() && cuts[c].is_cut(); ++p)
            archive(pieces_of(c)[p].is_plain, pieces_of(c)[p].leans_on, pieces_of(c)[p].support);
        });
  };
  for (unsigned step = 0; step < longest_chain; ++step)
    round([&](unsigned c, unsigned p)
          { return leaning.posture(c, p).is_flat ? leaning.backed_faces(c, p) : FaceSet(); },
          [](Piece<dim> &piece, const FaceSet faces)
          {
            piece.leans_on = faces;
            piece.is_plain = faces.any();
            piece.support = piece.is_plain ? 1 : piece.support;
          });
  round([&](unsigned c, unsigned p) { return leaning.best_support(c, p); },
        [](Piece<dim> &piece, const double support) { piece.support = support; });
  for (const unsigned c : owned)
    for (Piece<dim> &piece : pieces_of(c))
      if (!piece.is_plain)
        piece.trace_bound = trace_bound(cuts.regions.problem, cuts.mesh.cell(c), cuts[c], piece,
                                        degree_of(cuts.settings));
}

template void find_leaning(const CutMesh<2> &, const GhostExchange &,
                           const std::function<std::vector<Piece<2>> &(unsigned)> &);
template void find_leaning(const CutMesh<3> &, const GhostExchange &,
                           const std::function<std::vector<Piece<3>> &(unsigned)> &);
} // namespace kerf::cut
