#pragma once

#include <kerf/base/tensors.h>

#include "bernstein.h"

namespace kerf::cut
{
/// A box in a cell, in which the signs of a few polynomials tell the label. Either they are all
/// monotone along one axis and their zero sets do not meet, or they are all planes.
struct Leaf
{
  /// A connected set on which no sheet changes its sign.
  struct Part
  {
    unsigned signs;        ///< Bit s: sheet s is negative.
    unsigned components;   ///< For each sheet in turn, which component of that side.
    unsigned piece = none; ///< Piece::number, or `none` if it is negligible.
  };

  /// The positions along an axis that lie between the components of one side of a sheet.
  struct Dividers
  {
    unsigned axis = 0;
    std::vector<double> positions;
  };

  /// Makes `axis` the one along which the sheets are monotone. False if the components of their
  /// sides cannot be told in so large a box; each side then counts as connected.
  bool stand_on(unsigned dim, unsigned monotone_axis);

  /// The index of the part with these @p signs at a point in the leaf's own unit coordinates.
  unsigned insert_part(unsigned signs, const Coordinates &point);
  /// Likewise, or of the most similar one, since rounding can invent a part on a sheet.
  unsigned find_part(unsigned signs, const Coordinates &point) const;
  unsigned label_of(const unsigned part) const { return labels[parts[part].signs]; }

  Coordinates to_cell(const Coordinates &point) const;
  Coordinates from_cell(const Coordinates &point) const;

  Box box; ///< In the cell's unit coordinates; flat along z in 2D.
  std::vector<Bernstein> sheets;
  std::vector<unsigned> labels;   ///< For each set of negative sheets.
  unsigned axis = none;           ///< `none` for planes that meet, and without sheets.
  std::vector<Dividers> dividers; ///< For each sheet, of its positive and its negative side.
  std::vector<Part> parts;
  /// About the share of the cell that planes in place of the sheets misplace. Not sent to ghosts.
  double misplaced = 0;

private:
  unsigned components_at(unsigned signs, const Coordinates &point) const;
};

/// The geometry of one box of the mesh, as kerf takes it to be. It is closed by construction: where
/// two leaves or two cells disagree on their common side, that side is a part of the interface.
struct Partition
{
  /// Of a cell that has one label.
  static Partition whole(unsigned dim, unsigned label);

  /// Piece::number at a point in unit coordinates; `none` in a negligible part.
  unsigned piece_at(const Coordinates &point) const;

  std::vector<Leaf> leaves;
  /// The share of the cell in leaves that hold more than their sheets show, and a point there.
  double hidden_share = 0;
  Coordinates hidden_point{};
  /// The side of the smallest leaf that it took to tell two surfaces apart, and its middle.
  double narrowest = 1;
  Coordinates narrowest_point{};
};

template <typename Archive>
void transfer(Archive &archive, Leaf::Dividers &self)
{
  archive(self.axis, self.positions);
}

template <typename Archive>
void transfer(Archive &archive, Leaf &self)
{
  archive(self.box, self.sheets, self.labels, self.axis, self.dividers, self.parts);
}
} // namespace kerf::cut
