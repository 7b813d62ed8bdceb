#pragma once

#include <kerf/method/grid_method.h>

/// Means of two laws.
namespace kerf::grid
{
/// The strains by which two materials of a cell may differ.
using Jumps = std::vector<std::array<double, max_strains>>;

/// Voigt's mean.
inline Law blend(const Law &a, const double share_of_a, const Law &b)
{
  Law mean;
  for (unsigned i = 0; i < max_strains; ++i)
    for (unsigned j = 0; j < max_strains; ++j)
      mean[i][j] = share_of_a * a[i][j] + (1 - share_of_a) * b[i][j];
  return mean;
}

/// The law of the least energy in a share @p f of @p a and the rest of @p b, if their strains may
/// differ by any combination of @p jumps: V - f (1 - f) D K^-1 D^T. K^-1 is applied by elimination.
inline Law relaxed(const Law &a, const double f, const Law &b, const Jumps &jumps)
{
  Law result = blend(a, f, b);
  const Law crossed = blend(a, 1 - f, b);
  Law difference{}, stiffness{};
  for (unsigned p = 0; p < jumps.size(); ++p)
    for (unsigned j = 0; j < max_strains; ++j)
      for (unsigned i = 0; i < max_strains && jumps[p][j] != 0; ++i)
      {
        difference[p][i] += jumps[p][j] * (a[j][i] - b[j][i]);
        for (unsigned q = p; q < jumps.size(); ++q)
          stiffness[p][q] += jumps[p][j] * crossed[j][i] * jumps[q][i];
      }
  for (unsigned p = 0; p < jumps.size(); ++p)
  {
    if (!(stiffness[p][p] > 0))
      continue;
    for (unsigned i = 0; i < max_strains; ++i)
      for (unsigned j = 0; j < max_strains; ++j)
        result[i][j] -= f * (1 - f) / stiffness[p][p] * (difference[p][i] * difference[p][j]);
    for (unsigned q = p + 1; q < jumps.size(); ++q)
      for (unsigned i = 0; i < max_strains; ++i)
      {
        difference[q][i] -= stiffness[p][q] / stiffness[p][p] * difference[p][i];
        stiffness[q][i] -= stiffness[p][q] / stiffness[p][p] * stiffness[p][i];
      }
  }
  return result;
}

inline Law laminate(const Law &a, const double f, const Law &b, const Coordinates &normal,
                    const Strains &strains)
{
  Jumps jumps(strains.n_components);
  for (unsigned c = 0; c < strains.n_components; ++c)
    for (unsigned axis = 0; axis < strains.dim; ++axis)
      jumps[c][strains.index(c, axis)] = normal[axis];
  return relaxed(a, f, b, jumps);
}

inline Law reuss(const Law &a, const double f, const Law &b, const Strains &strains)
{
  Jumps jumps(strains.n_active);
  for (unsigned s = 0; s < jumps.size(); ++s)
    jumps[s][s] = 1;
  return relaxed(a, f, b, jumps);
}
} // namespace kerf::grid
