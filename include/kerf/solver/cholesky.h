#pragma once

#include <kerf/solver/dissection.h>

namespace kerf
{
/// An approximate inverse for preconditioners: the factor of a matrix that is scaled to a unit
/// diagonal, kept in single precision. Solves are in double precision, so they stay linear.
class Cholesky
{
public:
  /// @p matrix is positive semidefinite; unknowns with no diagonal entry are always 0. @p sites
  /// tells where its nodes are.
  Cholesky(const BlockRows &matrix, std::vector<Site> sites, double least_shift);

  /// What was added to the unit diagonal. Coarse spaces can be dependent, and bodies free.
  double shift() const { return used_shift; }

  /// Solves in place for @p n_vectors right-hand sides, whose entries alternate.
  void solve(double *values, unsigned n_vectors) const;

private:
  /// Columns with one pattern, stored in panels; the diagonal as its reciprocal.
  struct Supernode
  {
    unsigned n_columns;
    unsigned n_rows;
    std::size_t first_row;
  };

  template <typename Lanes, unsigned n_vectors>
  void substitute(double *values, std::size_t spacing) const;

  std::vector<unsigned> unknown_of; ///< For each column.
  std::vector<double> scale;        ///< For each column.
  std::vector<Supernode> supernodes;
  std::vector<unsigned> rows;
  std::vector<float> entries;
  unsigned max_rows = 0;
  double used_shift;
};
} // namespace kerf
