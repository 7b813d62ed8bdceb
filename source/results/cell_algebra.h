#pragma once

#include <kerf/base/matrix.h>
#include <kerf/input/problem.h>
#include <kerf/results/record.h>

/// What follows from a cell's effective tensor, whichever method found it. Vectors are in the order
/// of stress_components(), and strains have engineering shears. In diffusion the strain is grad u
/// and the stress k grad u.
namespace kerf
{
using NamedNumbers = std::vector<std::pair<std::string, double>>;

/// Of an entry, relative to the largest: what the solvers' default tolerance leaves of a zero.
inline constexpr double relative_noise = 1e-9;

Matrix matrix_of(const Table &table);
Table rows_of(const Matrix &matrix);

/// Smaller entries of the effective tensor are the solver's noise, also where a cell has no
/// stiffness at all.
double noise_of(const Record &record);

/// Young's and the shear moduli, and both Poisson ratios of each pair of axes. None in diffusion,
/// or if the tensor is singular.
NamedNumbers engineering_constants(const Problem &problem, const Record &record);

/// By axis, where one material conducts: its conductivity times its share of the volume, over the
/// effective conductivity. An axis along which nothing flows is left out.
NamedNumbers tortuosities(const Problem &problem, const Record &record);

struct MeanState
{
  Numbers strain;
  Numbers stress;
};

/// The state that meets @p load in a cell whose mean stress is @p tensor times its mean strain plus
/// @p held_stress. Only the rows and columns of free strains must be known for the strain to be
/// right. A free strain with a stiffness below @p noise stays 0; if it is loaded, this throws an
/// InputError.
MeanState solve_cell_load(const Problem::CellLoad &load, const Table &tensor,
                          const Numbers &held_stress, double noise);

/// Sets Record::effective_expansion from the effective tensor, and from the mean stress of one
/// degree of warming at no mean strain.
void set_effective_expansion(const Numbers &held_stress, Record &record);

/// Sets Record::mean_strain and Record::mean_stress.
void set_mean_state(const Problem &problem, const MeanState &state, Record &record);

/// A stress as a Record holds it: a symmetric tensor, or in diffusion one row, the flux.
Table stress_table(const Problem &problem, const Numbers &stress);
} // namespace kerf
