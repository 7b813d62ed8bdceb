#include "cell_algebra.h"

#include <kerf/base/log.h>
#include <kerf/results/tables.h>

#include "input/voigt.h"

#include <algorithm>
#include <cmath>

namespace kerf
{
namespace
{
Table symmetric_table(const Numbers &components, const double shear_factor)
{
  const unsigned dim = components.size() == 6 ? 3 : 2;
  Table table(dim, Numbers(dim));
  for (unsigned k = 0; k < components.size(); ++k)
  {
    const auto [i, j] = voigt::axes_of[dim == 3 ? k : voigt::in_plane[k]];
    table[i][j] = table[j][i] = (i == j ? 1 : shear_factor) * components[k];
  }
  return table;
}

/// The least x with @p matrix x = @p right, as far as eigenvalues above @p noise reach.
Numbers least_solution(Matrix matrix, const Numbers &right, const double noise)
{
  const Numbers eigenvalues = diagonalize(matrix);
  Numbers modal = matrix * right;
  for (unsigned k = 0; k < modal.size(); ++k)
    modal[k] = eigenvalues[k] > noise ? modal[k] / eigenvalues[k] : 0;
  return matrix.transposed() * modal;
}
} // namespace

Matrix matrix_of(const Table &table)
{
  Matrix matrix(table.size(), table.empty() ? 0 : table.front().size());
  for (unsigned i = 0; i < table.size(); ++i)
    std::copy(table[i].begin(), table[i].end(), matrix.row(i));
  return matrix;
}

Table rows_of(const Matrix &matrix)
{
  Table table;
  for (unsigned i = 0; i < matrix.n_rows(); ++i)
    table.emplace_back(matrix.row(i), matrix.row(i) + matrix.n_columns());
  return table;
}

double noise_of(const Record &record)
{
  // Where the tensor is 0, what rounding leaves of the materials' own moduli.
  constexpr double rounding = 1e-13;
  return std::max(relative_noise * matrix_of(record.effective_tensor).max_norm(),
                  rounding * matrix_of(record.voigt_bound).max_norm());
}

NamedNumbers engineering_constants(const Problem &problem, const Record &record)
{
  Matrix modes = matrix_of(record.effective_tensor);
  if (problem.physics == Physics::diffusion || modes.empty() || !std::isfinite(modes.max_norm()) ||
      !(diagonalize(modes).front() > noise_of(record)))
    return {};
  const Matrix compliance = matrix_of(record.effective_tensor).inverse();
  const std::vector<std::string> components = stress_components(problem);
  const unsigned n_normal = components.size() == 6 ? 3 : 2;
  NamedNumbers constants;
  for (unsigned i = 0; i < components.size(); ++i)
    constants.emplace_back(i < n_normal ? "Young modulus " + components[i].substr(1)
                                        : "shear modulus " + components[i],
                           1 / compliance(i, i));
  for (unsigned k = n_normal; k < components.size(); ++k)
    for (const std::string &pair : {components[k], {components[k][1], components[k][0]}})
    {
      const unsigned pulled = pair[0] - 'x', across = pair[1] - 'x';
      const double ratio = -compliance(across, pulled) / compliance(pulled, pulled);
      constants.emplace_back("Poisson ratio " + pair, std::abs(ratio) > relative_noise ? ratio : 0);
    }
  return constants;
}

NamedNumbers tortuosities(const Problem &problem, const Record &record)
{
  const auto conducts = [&](const MaterialRecord &measured)
  {
    return measured.volume > 0 &&
           std::any_of(problem.materials.begin(), problem.materials.end(),
                       [&](const Material &material)
                       { return material.name == measured.name && !material.is_void; });
  };
  NamedNumbers factors;
  if (problem.physics != Physics::diffusion ||
      std::count_if(record.materials.begin(), record.materials.end(), conducts) != 1)
    return factors;
  for (unsigned d = 0; d < record.voigt_bound.size(); ++d)
    if (const double effective = record.effective_tensor[d][d]; effective > noise_of(record))
      factors.emplace_back(std::string(1, "xyz"[d]), record.voigt_bound[d][d] / effective);
  return factors;
}

MeanState solve_cell_load(const Problem::CellLoad &load, const Table &tensor,
                          const Numbers &held_stress, const double noise)
{
  MeanState state;
  std::vector<unsigned> free;
  for (unsigned i = 0; i < load.strain.size(); ++i)
  {
    state.strain.push_back(load.strain[i].value_or(0));
    if (!load.strain[i])
      free.push_back(i);
  }
  const auto update_stress = [&]
  {
    state.stress = matrix_of(tensor) * state.strain;
    for (unsigned i = 0; i < held_stress.size(); ++i)
      state.stress[i] += held_stress[i];
  };
  update_stress();
  if (free.empty())
    return state;

  Matrix block(free.size(), free.size());
  Numbers lacking;
  double size = 0, lacking_size = 0;
  for (unsigned i = 0; i < free.size(); ++i)
  {
    for (unsigned j = 0; j < free.size(); ++j)
      block(i, j) = tensor[free[i]][free[j]];
    lacking.push_back(load.stress[free[i]] - state.stress[free[i]]);
    size = std::max(size, std::abs(load.stress[free[i]]));
    lacking_size = std::max(lacking_size, std::abs(lacking.back()));
  }
  const Numbers free_strain = least_solution(block, lacking, noise);
  for (unsigned i = 0; i < free.size(); ++i)
    state.strain[free[i]] = free_strain[i];
  update_stress();

  // The tensor's own error turns its null space a little; a real load on that is of order 1.
  constexpr double most_unmet = 1e-2;
  for (const unsigned i : free)
    if (size > 0 && std::abs(state.stress[i] - load.stress[i]) > most_unmet * size &&
        diagonalize(block).front() <= noise)
      throw InputError(load.origin, "the cell cannot carry this load: voids cut every path for "
                                    "component " +
                                        std::to_string(i + 1) +
                                        ". Prescribe its strain or gradient in place of this.");
  for (const unsigned i : free) // So that a stress of 0 is not reported as rounding.
    if (std::abs(state.stress[i] - load.stress[i]) <= relative_noise * lacking_size)
      state.stress[i] = load.stress[i];
  return state;
}

void set_effective_expansion(const Numbers &held_stress, Record &record)
{
  const std::size_t n = held_stress.size();
  const Problem::CellLoad unloaded{std::vector<std::optional<double>>(n), Numbers(n), {}};
  record.effective_expansion = symmetric_table(
      solve_cell_load(unloaded, record.effective_tensor, held_stress, noise_of(record)).strain,
      0.5);
}

void set_mean_state(const Problem &problem, const MeanState &state, Record &record)
{
  record.mean_strain = problem.physics == Physics::diffusion ? Table{state.strain}
                                                             : symmetric_table(state.strain, 0.5);
  record.mean_stress = stress_table(problem, state.stress);
}

Table stress_table(const Problem &problem, const Numbers &stress)
{
  if (problem.physics == Physics::elasticity)
    return symmetric_table(stress, 1);
  Numbers flux;
  for (const double component : stress)
    flux.push_back(-component);
  return {flux};
}
} // namespace kerf
