#pragma once

#include <deal.II/base/exceptions.h>

#include <cstddef>
#include <vector>

namespace kerf
{
/// A small dense matrix, stored by rows, with products by BLAS. It stands in for deal.II's
/// FullMatrix, whose header would double the time that a plugin takes to compile. A debug build
/// checks its indices.
class Matrix
{
public:
  Matrix() = default;
  Matrix(const unsigned n_rows, const unsigned n_columns)
      : rows(n_rows), columns(n_columns), entries(std::size_t{n_rows} * n_columns)
  {
  }
  static Matrix identity(unsigned n);

  unsigned n_rows() const { return rows; }
  unsigned n_columns() const { return columns; }
  bool empty() const { return entries.empty(); }

  /// Row n_rows() is the end of the entries.
  double *row(const unsigned i) { return entries.data() + start_of(i); }
  const double *row(const unsigned i) const { return entries.data() + start_of(i); }
  double &operator()(const unsigned i, const unsigned j) { return entries[position(i, j)]; }
  double operator()(const unsigned i, const unsigned j) const { return entries[position(i, j)]; }

  Matrix &operator*=(double factor);
  void add(double factor, const Matrix &other);
  void reshape(unsigned n_rows, unsigned n_columns); ///< Keeps the entries in their order.
  Matrix transposed() const;
  Matrix inverse() const; ///< Throws a RunError if singular.
  double max_norm() const;

private:
  std::size_t start_of(const unsigned i) const
  {
    AssertIndexRange(i, rows + 1);
    return std::size_t{i} * columns;
  }

  std::size_t position(const unsigned i, const unsigned j) const
  {
    AssertIndexRange(i, rows);
    AssertIndexRange(j, columns);
    return std::size_t{i} * columns + j;
  }

  unsigned rows = 0;
  unsigned columns = 0;
  std::vector<double> entries;
};

Matrix operator+(Matrix a, const Matrix &b);
Matrix operator-(Matrix a, const Matrix &b);
Matrix operator*(double factor, Matrix a);
Matrix operator*(const Matrix &a, const Matrix &b);
std::vector<double> operator*(const Matrix &a, const std::vector<double> &x);

/// a^T b.
Matrix transposed_product(const Matrix &a, const Matrix &b);

/// a^T diag(weights) a, for weights of any sign.
Matrix gram_matrix(Matrix a, const std::vector<double> &weights);

/// The eigenvalues of a symmetric matrix, rising. Its rows become the eigenvectors.
std::vector<double> diagonalize(Matrix &symmetric);
} // namespace kerf
