#include <kerf/base/index_table.h>
#include <kerf/results/recovery.h>
#include <kerf/system/numbering.h>

namespace kerf
{
namespace
{
template <int dim>
class SimplexRecovery : public Recovery<dim>
{
public:
  SimplexRecovery(const CutMesh<dim> &cuts, const unsigned degree, const unsigned n_components,
                  const unsigned n_fields)
      : cuts(cuts), degree(degree), n(degree == 1 ? dim + 1 : (dim + 1) * (dim + 2) / 2),
        n_fields(n_fields), m(n_components * n_fields), block(n * (n + m))
  {
  }

  const Rule<dim> &rule(const Part<dim> &part) override { return rule(part.cell, part.piece); }

  void add(const Part<dim> &part, Matrix samples) override
  {
    const Cell<dim> &cell = part.cell;
    const Rule<dim> &where = rule(part);
    const Lattice *lattice = cuts.mesh.lattice();
    std::array<unsigned, dim + 1> patches{};
    for (unsigned v = 0; v <= dim; ++v)
    {
      const Site site = lattice != nullptr ? lattice->wrapped(cell.sites[v]) : cell.sites[v];
      patches[v] = keys.insert(
          {site, part.piece.label | std::uint64_t{cuts.branch(cell.index, part.index(), v)} << 32U,
           0, 0});
      sums.resize(std::size_t{keys.size()} * block);
      for (unsigned q = 0; q < where.size(); ++q)
      {
        const Monomials p = monomials(cell, v, where.points[q]);
        double *sum = &sums[std::size_t{patches[v]} * block];
        for (unsigned i = 0; i < n; ++i, sum += n + m)
        {
          const double weight = where.weights[q] * p[i];
          for (unsigned j = 0; j <= i; ++j)
            sum[j] += weight * p[j];
          for (unsigned c = 0; c < m; ++c)
            sum[n + c] += weight * samples(q, c);
        }
      }
    }
    parts.push_back({cell.index, &part.piece, patches, std::move(samples)});
  }

  std::vector<double> squared_distances() override
  {
    const std::vector<Matrix> fits = fit_patches();
    std::vector<double> squares(std::size_t{cuts.mesh.n_owned_cells()} * n_fields);
    for (const Sampled &part : parts)
    {
      const Cell<dim> cell = cuts.mesh.cell(part.cell);
      const Rule<dim> &where = rule(cell, *part.piece);
      for (unsigned v = 0; v <= dim; ++v)
        for (unsigned q = 0; q < where.size(); ++q)
        {
          const Monomials p = monomials(cell, v, where.points[q]);
          const Matrix &fit = fits[part.patches[v]];
          for (unsigned c = 0; c < m; ++c)
          {
            double difference = part.samples(q, c);
            for (unsigned i = 0; i < n; ++i)
              difference -= p[i] * fit(i, c);
            squares[std::size_t{part.cell} * n_fields + c % n_fields] +=
                where.weights[q] * difference * difference / (dim + 1);
          }
        }
    }
    return squares;
  }

private:
  using Monomials = std::array<double, (dim + 1) * (dim + 2) / 2>;

  struct Sampled
  {
    unsigned cell;
    const Piece<dim> *piece;
    std::array<unsigned, dim + 1> patches; ///< Round each vertex; indices into `keys`.
    Matrix samples;
  };

  const Rule<dim> &rule(const Cell<dim> &cell, const Piece<dim> &piece)
  {
    if (cuts[cell.index].is_cut())
      return piece.rule;
    if (cell.measure() != whole_measure)
      whole = whole_cell_rule(cell, degree + 1);
    whole_measure = cell.measure();
    return whole;
  }

  /// In the real offset from @p vertex, up to degree 2.
  static Monomials monomials(const Cell<dim> &cell, const unsigned vertex, const Point<dim> &unit)
  {
    const Tensor<1, dim> x = cell.jacobian * (unit - cell.unit_vertex(vertex));
    Monomials p{1};
    for (unsigned i = 0, next = dim + 1; i < dim; ++i)
    {
      p[1 + i] = x[i];
      for (unsigned j = 0; j <= i; ++j)
        p[next++] = x[i] * x[j];
    }
    return p;
  }

  std::vector<Matrix> fit_patches() const
  {
    std::vector<unsigned> nodes;
    const Numbering numbering(keys.keys(), block, nodes);
    Vector all(numbering.size());
    for (std::size_t patch = 0; patch < keys.size(); ++patch)
      std::copy_n(&sums[patch * block], block, &all[std::size_t{nodes[patch]} * block]);
    numbering.agree(all);

    std::vector<Matrix> fits(keys.size(), Matrix(n, m));
    for (std::size_t patch = 0; patch < keys.size(); ++patch)
    {
      Matrix gram(n, n);
      const double *sum = &all[std::size_t{nodes[patch]} * block];
      for (unsigned i = 0; i < n; ++i, sum += n + m)
      {
        std::copy_n(sum, n, gram.row(i));
        std::copy_n(sum + n, m, fits[patch].row(i));
      }
      solve_normal_equations(std::move(gram), fits[patch]);
    }
    return fits;
  }

  const CutMesh<dim> &cuts;
  unsigned degree;
  unsigned n; ///< Monomials.
  unsigned n_fields;
  unsigned m; ///< Components, of all fields.
  unsigned block;
  Rule<dim> whole;
  double whole_measure = 0;
  IndexTable<Key> keys;     ///< A patch is a vertex, a label and its branch.
  std::vector<double> sums; ///< For each patch, n rows of its lower Gram matrix and its moments.
  std::vector<Sampled> parts;
};
} // namespace

template <int dim>
std::unique_ptr<Recovery<dim>> make_simplex_recoveries(const CutMesh<dim> &cuts, const Space &space,
                                                       const unsigned n_components,
                                                       const unsigned n_fields)
{
  const unsigned order = space.stress_order.value_or(space.degree);
  return std::make_unique<SimplexRecovery<dim>>(cuts, order > 1 ? 2 : 1, n_components, n_fields);
}

template <int dim>
std::unique_ptr<Recovery<dim>> make_simplex_recovery(const CutMesh<dim> &cuts, const Space &space,
                                                     const unsigned n_components)
{
  return make_simplex_recoveries(cuts, space, n_components, 1);
}

template std::unique_ptr<Recovery<2>> make_simplex_recoveries(const CutMesh<2> &, const Space &,
                                                              unsigned, unsigned);
template std::unique_ptr<Recovery<3>> make_simplex_recoveries(const CutMesh<3> &, const Space &,
                                                              unsigned, unsigned);
template std::unique_ptr<Recovery<2>> make_simplex_recovery(const CutMesh<2> &, const Space &,
                                                            unsigned);
template std::unique_ptr<Recovery<3>> make_simplex_recovery(const CutMesh<3> &, const Space &,
                                                            unsigned);
} // namespace kerf
