#include <kerf/base/simd.h>
#include <kerf/method/traces.h>

namespace kerf
{
namespace
{
/// stress_of(q, gradient) is the law at point q.
template <int dim, typename Law>
void write_trace_of(const Part<dim> &part, const Basis &basis, const Rule<dim> &rule,
                    const Law &stress_of, const Tensors<dim> &of_traction,
                    const Tensors<dim> &of_value, Matrix &trace)
{
  const unsigned n = part.n_components();
  const std::size_t n_shapes = basis.size();
  for (unsigned q = 0; q < rule.size(); ++q)
  {
    const double *values = basis.values().row(q);
    const double *gradients = basis.gradients().row(dim * q);
    for (unsigned r = 0; r < n; ++r)
    {
      // The law is symmetric: a . stress(u) n is stress(a (x) n) : grad u.
      const Tensor<2, dim> of_gradient =
          stress_of(q, outer_product(of_traction[q][r], rule.normals[q]));
      for (unsigned c = 0; c < n; ++c)
      {
        const double b = of_value[q][r][c];
        double *row = trace.row(n * q + r) + part.first_unknown + c;
        for (std::size_t i = 0; i < n_shapes; ++i)
        {
          double sum = b * values[i];
#pragma GCC unroll 3
          for (unsigned d = 0; d < dim; ++d)
            sum += of_gradient[c][d] * gradients[d * n_shapes + i];
          row[n * i] = sum;
        }
      }
    }
  }
}
} // namespace

template <int dim>
void write_trace(const Part<dim> &part, const Basis &basis, const Rule<dim> &rule,
                 const std::vector<Moduli> &moduli, const Tensors<dim> &of_traction,
                 const Tensors<dim> &of_value, Matrix &trace)
{
  const auto law = [&](const unsigned q, const Tensor<2, dim> &gradient)
  { return moduli[q].stress(gradient); };
  write_trace_of(part, basis, rule, law, of_traction, of_value, trace);
}

template <int dim>
void write_any_trace(const Part<dim> &part, const Basis &basis, const Rule<dim> &rule,
                     const Stiffness<dim> &stiffness, const Tensors<dim> &of_traction,
                     const Tensors<dim> &of_value, Matrix &trace)
{
  const auto law = [&](const unsigned q, const Tensor<2, dim> &gradient)
  { return stiffness.stress(q, gradient); };
  write_trace_of(part, basis, rule, law, of_traction, of_value, trace);
}

template <int dim>
void add_symmetric_with_jump(const Interface<dim> &interface, const Basis &basis, Matrix trace,
                             LocalSystem &local)
{
  // With a point's rows side by side, one product of scalar shapes serves all components.
  const Rule<dim> &rule = interface.rule;
  const unsigned n = interface.inside.n_components();
  trace.reshape(rule.size(), n * local.size());
  Matrix weighted(rule.size(), basis.size());
  for (unsigned q = 0; q < rule.size(); ++q)
    simd::add_multiple(basis.size(), rule.weights[q], basis.values().row(q), weighted.row(q));
  Matrix rows = transposed_product(weighted, trace);
  rows.reshape(n * basis.size(), local.size());
  const Matrix columns = rows.transposed();
  for (const auto &[part, sign] : {std::pair(&interface.outside, 1), {&interface.inside, -1}})
  {
    local.add(rows, part->first_unknown, 0, sign);
    local.add(columns, 0, part->first_unknown, sign);
  }
}

template <int dim>
void add_value_load(const Part<dim> &part, const Basis &basis, const Rule<dim> &rule,
                    const Vectors<dim> &data, LocalSystem &local)
{
  if (std::all_of(data.begin(), data.end(), [](auto &each) { return each == Tensor<1, dim>(); }))
    return;
  const unsigned n = part.n_components();
  Matrix weighted(rule.size(), n);
  for (unsigned q = 0; q < rule.size(); ++q)
    for (unsigned c = 0; c < n; ++c)
      weighted(q, c) = rule.weights[q] * data[q][c];
  const Matrix load = transposed_product(basis.values(), weighted);
  simd::add_multiple(n * basis.size(), 1, load.row(0), &local.load[part.first_unknown]);
}

#define KERF_INSTANTIATE(dim)                                                                      \
  template void write_trace(const Part<dim> &, const Basis &, const Rule<dim> &,                   \
                            const std::vector<Moduli> &, const Tensors<dim> &,                     \
                            const Tensors<dim> &, Matrix &);                                       \
  template void write_any_trace(const Part<dim> &, const Basis &, const Rule<dim> &,               \
                                const Stiffness<dim> &, const Tensors<dim> &,                      \
                                const Tensors<dim> &, Matrix &);                                   \
  template void add_symmetric_with_jump(const Interface<dim> &, const Basis &, Matrix,             \
                                        LocalSystem &);                                            \
  template void add_value_load(const Part<dim> &, const Basis &, const Rule<dim> &,                \
                               const Vectors<dim> &, LocalSystem &);
KERF_INSTANTIATE(2)
KERF_INSTANTIATE(3)
#undef KERF_INSTANTIATE
} // namespace kerf
