#include <kerf/driver/run.h>
#include <kerf/mesh/forest.h>
#include <kerf/method/loader.h>
#include <kerf/system/assembly.h>

#include <gtest/gtest.h>

#include <random>

/// What must hold however the boxes are cut.
namespace kerf
{
namespace
{
using LevelSets = std::vector<std::string>;

/// Every material has a linear field of its own, which the method must reproduce.
Problem patch_problem(const unsigned dim, const unsigned cells, const LevelSets &level_sets)
{
  std::ostringstream text;
  text << "set Dimension = " << dim << "\nset Manufactured solution = true\nsubsection Mesh\n"
       << "set Cells = " << cells << "\nend\nsubsection Output\nset Fields = false\n"
       << "end\nsubsection Method ghost-penalty\nset Degree = " << (dim == 2 ? 2 : 1) << "\nend\n";
  for (unsigned m = 0; m <= level_sets.size(); ++m)
  {
    text << "subsection Material m" << m << "\nset Lambda = 1\nset Mu = " << 1 + 4 * m << '\n'
         << "set Exact solution = x + " << m << " * y; y - " << m
         << (dim == 3 ? "; x - z\n" : "\n");
    if (m < level_sets.size())
      text << "set Level set = " << level_sets[m] << '\n';
    text << "end\n";
  }
  return parse_problem(text.str(), "patch.prm", {}, options_of_plugin);
}

/// Of the divergence theorem for a quadratic field, relative to the flux through a face.
template <int dim>
double divergence_defect(const Cell<dim> &cell, const CutCell<dim> &cut, const Piece<dim> &piece)
{
  const auto flux = [](const Rule<dim> &rule, const bool skip_faces)
  {
    double sum = 0;
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      const Point<dim> &x = rule.points[q];
      bool on_face = false;
      for (unsigned d = 0; d < dim; ++d)
        on_face = on_face || (std::abs(rule.normals[q][d]) > 1 - 1e-12 &&
                              std::abs(x[d] - std::round(x[d])) < 1e-14);
      for (unsigned d = 0; d < dim && !(skip_faces && on_face); ++d)
        sum += rule.weights[q] * (0.3 + x[d] * x[(d + 1) % dim]) * rule.normals[q][d];
    }
    return sum;
  };
  const double h = cell.jacobian[0][0];
  double defect = 0;
  for (unsigned q = 0; q < piece.rule.size(); ++q)
    for (unsigned d = 0; d < dim; ++d)
      defect -= piece.rule.weights[q] * piece.rule.points[q][d] / h;
  for (const Rule<dim> &face : piece.faces)
    defect += flux(face, false);
  cut.for_each_patch_of(cut.index_of(piece), [&](const Patch<dim> &patch, const double sign)
                        { defect += sign * flux(patch.rule, true); });
  return std::abs(defect) * h / cell.measure();
}

double asymmetry(const SystemMatrix &matrix)
{
  std::mt19937 generator(1);
  std::array<Vector, 2> x;
  std::array<Vector, 2> y;
  for (unsigned i = 0; i < 2; ++i)
  {
    x[i].resize(matrix.numbering->size());
    std::generate(x[i].begin(), x[i].end(), [&] { return generator() % 2001 - 1000.; });
    matrix.apply_unconstrained(x[i], y[i]);
  }
  const Numbering &numbering = *matrix.numbering;
  return std::abs(numbering.dot(x[0], y[1]) - numbering.dot(x[1], y[0])) /
         numbering.dot(x[0], y[0]);
}

/// How closely each kind of geometry is closed, however coarse the mesh.
constexpr double flat = 1e-9;
constexpr double curved = 1e-6;

/// Returns the materials' volumes and surfaces.
template <int dim>
std::vector<MaterialRecord> check(const LevelSets &level_sets, const double tolerance)
{
  SCOPED_TRACE(testing::PrintToString(level_sets));
  const Problem problem = patch_problem(dim, dim == 3 && tolerance == flat ? 4 : 8, level_sets);
  const MethodChoice &choice = problem.methods.front();
  const auto method = Loader().load(choice.name, {}).make<dim>({problem, choice});
  const Forest<dim> mesh(Lattice{problem.mesh.box, problem.mesh.cells});
  const Regions regions(problem);
  CutSettings settings = method->space.cut;
  settings.all_faces = true;
  const CutMesh<dim> cuts(mesh, regions, settings);

  double worst_volume = 0;
  double worst_divergence = 0;
  for (unsigned c = 0; c < mesh.n_owned_cells(); ++c)
  {
    const Cell<dim> cell = mesh.cell(c);
    double volume = 0;
    for (const Piece<dim> &piece : cuts[c].pieces)
    {
      volume += piece.volume;
      worst_divergence = std::max(worst_divergence, divergence_defect(cell, cuts[c], piece));
    }
    worst_volume = std::max(worst_volume, std::abs(volume / cell.measure() - 1));
  }
  EXPECT_LT(worst_volume, 1e-10);
  EXPECT_LT(worst_divergence, tolerance);
  EXPECT_LT(asymmetry(assemble(Discretization<dim>(cuts, *method)).matrix), 1e-13);

  const Record record = run(problem).front();
  EXPECT_LT(record.relative_errors.at("energy"), tolerance);
  return record.materials;
}

class RandomShapes
{
public:
  RandomShapes(const unsigned dim, const unsigned seed) : dim(dim), generator(seed) {}

  std::string plane()
  {
    return sum([&](const std::string &x) { return between(-1, 1) + " * " + offset(x); });
  }

  std::string ellipsoid()
  {
    return sum([&](const std::string &x)
               { return "(" + offset(x) + " / " + between(0.25, 0.45) + ")^2"; }) +
           " - 1";
  }

  std::string ball()
  {
    const std::string square = sum([&](const std::string &x) { return offset(x) + "^2"; });
    return "sqrt(" + square + ") - " + between(0.25, 0.45);
  }

private:
  std::string between(const double low, const double high)
  {
    return "(" + std::to_string(low + (high - low) * generator() / 0x1p32) + ")";
  }

  std::string offset(const std::string &x) { return "(" + x + " - " + between(0.3, 0.7) + ")"; }

  template <typename Term>
  std::string sum(const Term &term)
  {
    std::string text = "0";
    for (unsigned d = 0; d < dim; ++d)
      text += " + " + term(std::string(1, "xyz"[d]));
    return text;
  }

  unsigned dim;
  std::mt19937 generator;
};

template <int dim>
void check_random_shapes(const unsigned n_seeds)
{
  for (unsigned seed = 0; seed < n_seeds; ++seed)
  {
    RandomShapes shapes(dim, seed);
    check<dim>({shapes.plane(), shapes.plane(), shapes.plane()}, flat);
    check<dim>({shapes.ball()}, curved);
    check<dim>({shapes.ellipsoid()}, curved);
    check<dim>({shapes.ball(), shapes.ellipsoid(), shapes.plane()}, curved);
  }
}

template <int dim>
void check_awkward_shapes()
{
  const std::string radius = dim == 2 ? "sqrt((x - 0.5)^2 + (y - 0.5)^2)"
                                      : "sqrt((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2)";
  const auto expect = [](const LevelSets &level_sets, double volume, double surface, double error)
  {
    const MaterialRecord first = check<dim>(level_sets, error).front();
    EXPECT_NEAR(first.volume / volume, 1, error) << level_sets.front();
    EXPECT_NEAR(first.surface / surface, 1, error) << level_sets.front();
  };
  // Centred on a vertex, and tangent to the planes of the mesh or to the box.
  for (const double r : {0.25, 0.5})
  {
    const double surface = dim == 2 ? 2 * M_PI * r : 4 * M_PI * r * r;
    const std::string ball = radius + " - " + std::to_string(r);
    expect({ball}, surface * r / dim, surface, curved);
    if (r < 0.5)
      expect({ball, ball}, surface * r / dim, surface, curved);
  }
  // On the grid, halfway between its lines, and off it.
  for (const std::array<double, 3> &half :
       {std::array{0.25, 0.25, 0.25}, {0.3125, 0.3125, 0.3125}, {0.3, 0.3, 0.3}, {0.3, 0.25, 0.17}})
  {
    std::string brick = "max(-1";
    double volume = 1;
    double surface_per_volume = 0;
    for (unsigned d = 0; d < dim; ++d)
    {
      brick += std::string(", abs(") + "xyz"[d] + " - 0.5) - " + std::to_string(half[d]);
      volume *= 2 * half[d];
      surface_per_volume += 1 / half[d];
    }
    expect({brick + ")"}, volume, volume * surface_per_volume, curved);
  }
  expect({"x - 0.5", "0.5 - x"}, 0.5, 1, flat);
  expect({"x - 0.4", "x - 0.4", "y - x"}, 0.4, 1, flat);
  expect({"x - y", "2 * (y - x)"}, 0.5, std::sqrt(2), flat);
  check<dim>({radius + " - 0.3", "max(0.3 - " + radius + ", " + radius + " - 0.45)"}, curved);
}

TEST(Squares, RandomShapes)
{
  check_random_shapes<2>(10);
}
TEST(Cubes, RandomShapes)
{
  check_random_shapes<3>(2);
}
TEST(Squares, AwkwardShapes)
{
  check_awkward_shapes<2>();
}
TEST(Cubes, AwkwardShapes)
{
  check_awkward_shapes<3>();
}
} // namespace
} // namespace kerf
