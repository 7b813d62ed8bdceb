#pragma once

#include <kerf/system/numbering.h>

#include <functional>
#include <memory>

namespace kerf
{
class SparseMatrix;

/// Each fine node as a weighted sum of coarse ones, alike for all components.
struct Prolongation
{
  std::vector<std::size_t> start{0}; ///< Of each fine node's entries, and the end of the last.
  std::vector<unsigned> nodes;
  std::vector<double> weights;
  unsigned n_coarse_nodes = 0;

  unsigned n_fine_nodes() const { return start.size() - 1; }
};

/// One rank's share of a matrix, on its own nodes and its ghosts. The matrix is the sum of the
/// shares, so that Galerkin products need no communication.
class Operator
{
public:
  Operator(const unsigned n_nodes, const unsigned block_size)
      : n_nodes(n_nodes), block_size(block_size)
  {
  }
  virtual ~Operator() = default;

  /// y += A x.
  virtual void apply(const double *x, double *y) const = 0;
  /// The same for a bundle of 2, 3 or 6 loads; see Numbering::n_loads().
  virtual void apply_to_bundle(const double *x, double *y, unsigned n_loads) const;
  virtual Vector diagonal() const = 0;

  /// The entries between @p selected nodes. With @p mean_of_components, each block is replaced by
  /// the mean of its diagonal.
  virtual SparseMatrix assemble(const Flags &selected, bool mean_of_components) const = 0;

  /// P^T A P.
  virtual std::unique_ptr<Operator> coarsened(const Prolongation &prolongation) const = 0;

  /// Visits sets of nodes that hang together; every coupling is in one of them.
  virtual void
  for_each_clique(const std::function<void(const unsigned *, unsigned)> &visit) const = 0;

  unsigned n_nodes;
  unsigned block_size;
};

/// A distributed matrix, some of whose unknowns are held at zero.
struct SystemMatrix
{
  std::shared_ptr<const Numbering> numbering;
  std::unique_ptr<Operator> share;
  std::vector<std::size_t> fixed; ///< Unknowns, ghosts included.
  /// The nodes that pointwise smoothers cannot handle: those of cut, enriched or stretched cells
  /// and, in a continuous space, of cells with a matrix from the boundary.
  Flags in_band;
  /// The nodes of each connected piece of a cell, on the level that grids are coarsened from.
  /// Without them, nodes hang together if they are of one copy and couple.
  std::shared_ptr<const NodeSets> pieces = {};

  /// y += A x on the free unknowns that the rank owns; the ghosts of y must be 0 and end so.
  /// Updates the ghosts of x, which may be a bundle. Collective.
  void add_product(Vector &x, Vector &y) const;
  void apply(Vector &x, Vector &y) const; ///< y = A x.

  /// y = A x on the fixed unknowns too.
  void apply_unconstrained(Vector &x, Vector &y) const;

  void clear_fixed(Vector &x) const;
  Flags fixed_flags() const; ///< For each unknown.
  Vector diagonal() const;   ///< Ghosts included. Collective.
};
} // namespace kerf
