#pragma once

#include <kerf/base/matrix.h>

/// Small symmetric positive definite matrices, by LAPACK.
namespace kerf
{
/// Replaces @p matrix by its Cholesky factor. False if it is not positive definite.
bool factor_in_place(Matrix &matrix);

/// Replaces each row of @p rows by the solution for that right-hand side.
void solve_rows(const Matrix &factor, Matrix &rows);

/// The greatest ratio of x^T a x to x^T b x; infinite if @p b is not positive definite.
double greatest_ratio(Matrix a, Matrix b);
} // namespace kerf
