#include <kerf/method/grid_method.h>

namespace kerf::grid
{
std::pair<double, double> Strains::nearest_isotropic(const Law &law) const
{
  double normal = 0, lateral = 0, shear = 0;
  for (unsigned i = 0; i < dim; ++i)
  {
    normal += law[i][i];
    for (unsigned j = 0; j < i; ++j)
      lateral += 2 * law[i][j];
  }
  if (n_components == 1)
    return {normal / dim, 0};
  for (unsigned i = dim; i < n_active; ++i)
    shear += law[i][i];

  // The trace is dim times the bulk modulus, and 2 mu for each of the other modes.
  const double bulk = (normal + lateral) / (dim * dim);
  const double mu = (normal + 2 * shear - dim * bulk) / (2 * (n_active - 1));
  return {mu, bulk - 2 * mu / dim};
}
} // namespace kerf::grid
