#pragma once

#include <kerf/results/record.h>

#include "cell_fields.h"

namespace kerf::grid
{
/// The sources and the boundary conditions of a static problem, at the nodes.
class BodyLoads
{
public:
  /// Collective.
  explicit BodyLoads(const Medium &medium);

  /// These are LayerSources.
  void add_forces(int k, double *layer) const;
  void set_prescribed_values(int k, double *layer) const;

  /// By boundary, the sums of @p forces over its supports. Those that meet at a node share it.
  /// Collective.
  std::map<std::string, std::vector<double>> sum_over_supports(const LayerSource &forces) const;

  /// Sets Record::loads and Record::support_areas. Collective.
  void measure(Record &record) const;

  /// Of a section whose sides no solid reaches. Collective.
  void warn_of_idle_sections() const;

  Supports supports{};

private:
  struct Side
  {
    unsigned axis;
    int end; ///< 0 or 1.
    std::string name;
    const Condition *condition;
    Coordinates spread = {}; ///< The condition's total, over its area.
  };

  /// Calls visit(cell) for the cells on @p side that touch the nodes of layer @p k.
  template <typename Visitor>
  void for_each_cell(const Side *side, int k, const Visitor &visit) const;

  /// Calls visit(node, place of its first component) for the corners of @p cell in layer @p k that
  /// lie on @p side.
  template <typename Visitor>
  void for_each_corner(const Side *side, const Grid::Counts &cell, int k,
                       const Visitor &visit) const;

  Coordinates load_on(const Side &side, const Grid::Counts &cell) const;

  LoadRecord total_on(const Side &side) const; ///< Collective.
  void spread_totals();

  const Medium &medium;
  const Grid &grid;
  std::vector<Side> sides; ///< Those with a section.
};
} // namespace kerf::grid
