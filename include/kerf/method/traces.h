#pragma once

#include <kerf/method/basis.h>
#include <kerf/method/local_system.h>
#include <kerf/method/stiffness.h>

/// What can be had from the traces of terms.h, for high degrees, where those are large.
namespace kerf
{
/// Writes A stress(u) n + B u into the part's columns of @p trace, with A @p of_traction and B
/// @p of_value at each point.
template <int dim>
void write_trace(const Part<dim> &part, const Basis &basis, const Rule<dim> &rule,
                 const std::vector<Moduli> &moduli, const Tensors<dim> &of_traction,
                 const Tensors<dim> &of_value, Matrix &trace);

/// The same for any material.
template <int dim>
void write_any_trace(const Part<dim> &part, const Basis &basis, const Rule<dim> &rule,
                     const Stiffness<dim> &stiffness, const Tensors<dim> &of_traction,
                     const Tensors<dim> &of_value, Matrix &trace);

/// Adds the integral of trace(u) . [v] + [u] . trace(v), where both sides have @p basis.
template <int dim>
void add_symmetric_with_jump(const Interface<dim> &interface, const Basis &basis, Matrix trace,
                             LocalSystem &local);

/// Adds the integral of data . v to the part's load.
template <int dim>
void add_value_load(const Part<dim> &part, const Basis &basis, const Rule<dim> &rule,
                    const Vectors<dim> &data, LocalSystem &local);
} // namespace kerf
