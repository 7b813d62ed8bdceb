#pragma once

#include <kerf/method/part.h>

namespace kerf
{
/// The law of an anisotropic material at a point, along x, y and z.
template <int dim>
struct AnisotropicModuli
{
  static constexpr unsigned n = dim * (dim + 1) / 2;
  using Entries = std::array<std::array<double, n>, n>;

  /// The stiffness in Voigt's order, for engineering shears. A conductivity has dim rows.
  Entries entries{};
  bool is_diffusion = false;

  /// The row of stress[i][j].
  unsigned index(const unsigned i, const unsigned j) const
  {
    return is_diffusion || i == j ? j : n - i - j;
  }
  unsigned size() const { return is_diffusion ? dim : n; }

  Tensor<2, dim> stress(const Tensor<2, dim> &gradient) const;

  /// Takes a to the traction of the gradient a (x) @p normal.
  Tensor<2, dim> acoustic(const Tensor<1, dim> &normal) const;

  /// The least and the greatest ratio of stress : strain to the squared strain.
  std::array<double, 2> extremes() const;

  /// The inverse of Cholesky's factor. It takes a stress to numbers whose squares add up to twice
  /// the energy density.
  Entries inverse_root() const;
};

/// The law of any material at some points: see Part::stiffness(). Cheap to copy if anisotropic.
template <int dim>
class Stiffness
{
public:
  using Table = std::vector<AnisotropicModuli<dim>>;

  explicit Stiffness(std::vector<Moduli> moduli) : isotropic(std::move(moduli)) {}
  /// @p table has an entry for each point, or one for all.
  explicit Stiffness(std::shared_ptr<const Table> table) : table(std::move(table)) {}

  bool is_isotropic() const { return table == nullptr; }
  const std::vector<Moduli> &moduli() const { return isotropic; } ///< If it is isotropic.

  /// These two are for an anisotropic one.
  const AnisotropicModuli<dim> &operator[](const unsigned q) const
  {
    return (*table)[is_uniform() ? 0 : q];
  }
  bool is_uniform() const { return table->size() == 1; }

  Tensor<2, dim> stress(const unsigned q, const Tensor<2, dim> &gradient) const
  {
    return is_isotropic() ? isotropic[q].stress(gradient) : (*this)[q].stress(gradient);
  }

  /// The stiffness against a jump across a surface. A traction t obeys
  /// t . acoustic^-1 t <= stress : gradient.
  Tensor<2, dim> acoustic(unsigned q, const Tensor<1, dim> &normal) const;

private:
  std::vector<Moduli> isotropic;
  std::shared_ptr<const Table> table;
};

/// The inverse of the leading @p n_components rows and columns, which are 1 or all.
template <int dim>
Tensor<2, dim> inverse_on(unsigned n_components, const Tensor<2, dim> &tensor);
} // namespace kerf
