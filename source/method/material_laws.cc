#include "material_laws.h"

#include "free_strain.templates.h"

namespace kerf
{
namespace
{
/// Of a coupling, relative to the entries that it couples: far above what turning leaves of a zero.
constexpr double least_coupling = 1e-9;

constexpr unsigned out_of_plane[3] = {2, 3, 4};

template <int dim>
AnisotropicModuli<dim> moduli_of(const voigt::Square<> &conductivity)
{
  AnisotropicModuli<dim> moduli{{}, true};
  for (unsigned i = 0; i < dim; ++i)
    std::copy_n(conductivity[i].begin(), dim, moduli.entries[i].begin());
  return moduli;
}

template <int dim>
AnisotropicModuli<dim> moduli_of(const voigt::Stiffness<> &whole)
{
  AnisotropicModuli<dim> moduli;
  for (unsigned i = 0; i < moduli.n; ++i)
    for (unsigned j = 0; j < moduli.n; ++j)
      moduli.entries[i][j] = dim == 3 ? whole[i][j] : whole[voigt::in_plane[i]][voigt::in_plane[j]];
  return moduli;
}

template <int dim>
typename MaterialLaws<dim>::Section section_of(const voigt::Stiffness<> &whole)
{
  const voigt::Square<> root = moduli_of<2>(whole).inverse_root();
  voigt::Square<> scaled{}; // Row k is the root times the plane stress of strain k.
  for (unsigned k = 0; k < 3; ++k)
    scaled[k] = voigt::product(root, {whole[2 + k][0], whole[2 + k][1], whole[2 + k][5]});
  typename MaterialLaws<dim>::Section section;
  for (unsigned i = 0; i < 3; ++i)
    for (unsigned k = 0; k < 3; ++k)
    {
      section.contraction[i][k] = voigt::dot({root[0][i], root[1][i], root[2][i]}, scaled[k]);
      section.stiffness[i][k] =
          whole[out_of_plane[i]][out_of_plane[k]] - voigt::dot(scaled[i], scaled[k]);
    }
  return section;
}

void check_z_is_an_axis(const Material &material, const voigt::Stiffness<> &whole)
{
  for (const unsigned i : {0, 1, 2, 5})
    for (const unsigned j : {3, 4})
      if (std::abs(whole[i][j]) > least_coupling * std::sqrt(whole[i][i] * whole[j][j]))
        throw InputError(
            material.axes.origin,
            "Plane = generalized needs z to be an axis of every material. This one couples the "
            "shears yz and xz to the other strains. Set Dimension = 3; one layer of cells will "
            "do.");
}

/// The greatest sum of magnitudes in a row of @p map @p symmetric @p map^T.
template <typename Entries>
double row_norm(const Entries &symmetric, const Entries &map)
{
  double norm = 0;
  for (const auto &row : voigt::congruent(symmetric, map))
    norm = std::max(norm, std::accumulate(row.begin(), row.end(), 0.,
                                          [](double sum, double x) { return sum + std::abs(x); }));
  return norm;
}
} // namespace

template <int dim>
MaterialLaws<dim>::MaterialLaws(const Problem &problem) : problem(problem), source(problem)
{
  for (unsigned m = 0; m < problem.materials.size(); ++m)
    laws.push_back(problem.materials[m].is_void ? nullptr
                                                : std::make_shared<MaterialLaw>(problem, m));
}

template <int dim>
MaterialLaws<dim>::MaterialLaws(const MaterialLaws &laws, const Problem &variant)
    : problem(variant), source(laws.source), laws(laws.laws)
{
}

template <int dim>
bool MaterialLaws<dim>::has_constant_moduli(const unsigned material) const
{
  return laws[material]->has_constant_moduli();
}

template <int dim>
bool MaterialLaws<dim>::has_constant_free_strain(const Part<dim> &part) const
{
  const Material &material = source.materials[part.piece.material];
  const bool is_evenly_warm = (!part.has_data() || source.temperature.is_constant()) &&
                              (part.loading == nullptr || !part.loading->temperature);
  return (!part.has_data() || material.eigenstrain_out_of_plane.is_constant()) &&
         (material.thermal_expansion.is_zero() ||
          (is_evenly_warm && laws[part.piece.material]->has_constant_expansion()));
}

template <int dim>
bool MaterialLaws<dim>::holds_plane() const
{
  return dim == 2 && problem.physics == Physics::elasticity && !problem.plane_stress;
}

template <int dim>
MaterialLaw::Sample MaterialLaws<dim>::sample(const Part<dim> &part, const Points<dim> &real) const
{
  return {part.cuts.regions.image_label(part.piece.label), real.size(), numbers_of(real)};
}

template <int dim>
void MaterialLaws<dim>::tabulate(const Part<dim> &part, Sampled &sampled) const
{
  const MaterialLaw &law = *laws[part.piece.material];
  typename Stiffness<dim>::Table table;
  if (source.physics == Physics::diffusion)
    for (const voigt::Square<> &conductivity : law.conductivity(sample(part, sampled.points)))
      table.push_back(moduli_of<dim>(conductivity));
  else
  {
    std::vector<voigt::Stiffness<>> wholes = law.stiffness_in_force(sample(part, sampled.points));
    if (std::adjacent_find(wholes.begin(), wholes.end(), std::not_equal_to<>()) == wholes.end())
      wholes.resize(1); // As within one fibre.
    for (const voigt::Stiffness<> &c : wholes)
    {
      if (source.generalized_plane)
        check_z_is_an_axis(source.materials[part.piece.material], c);
      table.push_back(
          is_antiplane() ? moduli_of<dim>(voigt::Square<>{{{c[4][4], c[4][3]}, {c[3][4], c[3][3]}}})
                         : moduli_of<dim>(c));
      if (holds_plane())
        sampled.sections.push_back(section_of<dim>(c));
    }
  }
  sampled.moduli = std::make_shared<typename Stiffness<dim>::Table>(std::move(table));
}

template <int dim>
auto MaterialLaws<dim>::sampled(const Part<dim> &part, const Points<dim> &points) const -> Sampled &
{
  const unsigned label = part.piece.label;
  if (has_constant_moduli(part.piece.material))
  {
    Sampled &known = constant[label];
    if (!known.moduli)
    {
      known.points = {part.cell.vertices[0]};
      tabulate(part, known);
    }
    return known;
  }

  constexpr std::size_t n_kept = 6; // The volumes and the surfaces of a cell's usual pieces.
  Points<dim> real = part.data_points(points.empty() ? points_of_mean(part) : points);
  const auto found =
      std::find_if(recent.begin(), recent.end(),
                   [&](const Sampled &each) { return each.label == label && each.points == real; });
  if (found != recent.end())
    recent.splice(recent.begin(), recent, found);
  else
  {
    Sampled fresh{label, std::move(real), {}, {}};
    tabulate(part, fresh);
    recent.push_front(std::move(fresh));
    recent.resize(std::min(recent.size(), n_kept));
  }
  return recent.front();
}

template <int dim>
std::shared_ptr<const typename Stiffness<dim>::Table>
MaterialLaws<dim>::moduli(const Part<dim> &part, const Points<dim> &points) const
{
  return sampled(part, points).moduli;
}

template <int dim>
AnisotropicModuli<dim> MaterialLaws<dim>::mean_moduli(const Part<dim> &part) const
{
  const auto &table = *sampled(part, {}).moduli;
  AnisotropicModuli<dim> mean{{}, table.front().is_diffusion};
  for (const AnisotropicModuli<dim> &each : table)
    for (unsigned i = 0; i < mean.n; ++i)
      for (unsigned j = 0; j < mean.n; ++j)
        mean.entries[i][j] += each.entries[i][j] / table.size();
  return mean;
}

template <int dim>
double MaterialLaws<dim>::spread(const Part<dim> &part) const
{
  Sampled &known = sampled(part, {});
  if (known.moduli->size() == 1)
    return 1;
  if (known.spread > 0)
    return known.spread;

  // The norms of C / mean and of its inverse, for any C.
  const AnisotropicModuli<dim> mean = mean_moduli(part);
  const auto root = mean.inverse_root();
  double most = 0;
  double inverse_of_least = 0;
  for (const AnisotropicModuli<dim> &each : *known.moduli)
  {
    most = std::max(most, row_norm(each.entries, root));
    inverse_of_least = std::max(inverse_of_least, row_norm(mean.entries, each.inverse_root()));
  }
  return known.spread = most * inverse_of_least;
}

template <int dim>
std::vector<voigt::Stiffness<>> MaterialLaws<dim>::whole_stiffness(const Part<dim> &part,
                                                                   const Points<dim> &points) const
{
  return laws[part.piece.material]->stiffness_in_force(sample(part, part.data_points(points)));
}

template <int dim>
std::vector<voigt::Square<>> MaterialLaws<dim>::whole_conductivity(const Part<dim> &part,
                                                                   const Points<dim> &points) const
{
  return laws[part.piece.material]->conductivity(sample(part, part.data_points(points)));
}

template <int dim>
auto MaterialLaws<dim>::sections(const Part<dim> &part, const Points<dim> &points) const
    -> std::vector<Section>
{
  if (part.is_anisotropic())
    return sampled(part, points).sections;
  std::vector<Section> result;
  for (const Moduli &law : part.moduli(part.has_constant_moduli() ? Points<dim>(1) : points))
  {
    const double poisson = 0.5 - 0.5 * law.mu / (law.lambda + law.mu);
    result.push_back({{{{poisson, 0, 0}, {poisson, 0, 0}, {0, 0, 0}}},
                      voigt::diagonal<double>({2 * law.mu * (1 + poisson), law.mu, law.mu})});
  }
  return result;
}

template class MaterialLaws<2>;
template class MaterialLaws<3>;
} // namespace kerf
