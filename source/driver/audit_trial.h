#pragma once

#include <kerf/method/features.h>

namespace kerf
{
/// A problem of the audit: two materials in the box from -1 to 1, with a known solution.
///
/// In material s that is phi w / modulus_s, for the level set phi and some field w, which is
/// continuous and has a continuous traction. Smooth fields are added where `jumps` allows.
struct Trial
{
  enum class Solution
  {
    polynomial, ///< Of `degree`, if the level set is linear.
    smooth,
    swirl,    ///< Free of divergence, if the level set is ball().
    at_rest,  ///< Under gravity, with a linear pressure. It is held all round.
    swelling, ///< A shear, and a change of volume that makes the pressure -1. Likewise held.
    unknown   ///< Under total_load(), and held at xmin.
  };

  unsigned dimension = 2;
  Physics physics = Physics::elasticity;
  Features jumps; ///< Whether the value and the traction may jump.
  unsigned cells = 8;
  unsigned cycles = 1;
  std::string level_set = ball(); ///< In X, Y and Z, the coordinates over `length`.
  Solution solution = Solution::smooth;
  unsigned degree = 1;
  double contrast = 10;        ///< The modulus inside, over that outside.
  double lambda_over_mu = 1.5; ///< May be infinite.
  double length = 1;
  double modulus = 1;
  std::optional<Feature> extra; ///< What else it asks of the method.
  std::string solver = "auto";
  std::string strategy = "uniform";

  /// A component of the sum of the source and the boundary's load, if the solution is `unknown`.
  double total_load(unsigned c) const;

  static std::string ball();

  /// As a parameter file.
  std::string text() const;
};
} // namespace kerf
