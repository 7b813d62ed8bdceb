#include <kerf/system/operator.h>

#include <utility>

namespace kerf
{
void Operator::apply_to_bundle(const double *x, double *y, const unsigned n_loads) const
{
  Vector in(std::size_t{n_nodes} * block_size);
  Vector out(in.size());
  for (unsigned load = 0; load < n_loads; ++load)
  {
    for (std::size_t i = 0; i < in.size(); ++i)
      in[i] = x[i * n_loads + load];
    apply(in.data(), out.data());
    for (std::size_t i = 0; i < in.size(); ++i)
      y[i * n_loads + load] += std::exchange(out[i], 0.);
  }
}

void SystemMatrix::add_product(Vector &x, Vector &y) const
{
  numbering->update_ghosts(x);
  if (const unsigned n_loads = numbering->n_loads(x.size()); n_loads > 1)
    share->apply_to_bundle(x.data(), y.data(), n_loads);
  else
    share->apply(x.data(), y.data());
  numbering->collect(y);
  std::fill(y.data() + numbering->n_owned_values(y), y.data() + y.size(), 0.);
  clear_fixed(y);
}

void SystemMatrix::apply(Vector &x, Vector &y) const
{
  y.assign(x.size(), 0.);
  add_product(x, y);
}

void SystemMatrix::apply_unconstrained(Vector &x, Vector &y) const
{
  y.assign(x.size(), 0.);
  numbering->update_ghosts(x);
  share->apply(x.data(), y.data());
  numbering->agree(y);
}

void SystemMatrix::clear_fixed(Vector &x) const
{
  const unsigned n_loads = numbering->n_loads(x.size());
  for (const std::size_t unknown : fixed)
    std::fill_n(&x[unknown * n_loads], n_loads, 0.);
}

Flags SystemMatrix::fixed_flags() const
{
  Flags flags(numbering->size());
  for (const std::size_t unknown : fixed)
    flags[unknown] = 1;
  return flags;
}

Vector SystemMatrix::diagonal() const
{
  Vector result = share->diagonal();
  numbering->agree(result);
  return result;
}
} // namespace kerf
