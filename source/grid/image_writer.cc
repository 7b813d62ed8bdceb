#include <kerf/input/strings.h>
#include <kerf/results/files.h>
#include <kerf/results/solution.h>

#include "grid_measures.h"
#include "results/vtk_xml.h"

namespace kerf::grid
{
namespace
{
using ImageFields = std::vector<Picture::Field>;

ImageFields fields_at_nodes(const Medium &medium, const Solution &solution)
{
  const Grid &grid = medium.grid;
  const unsigned n = medium.strains.n_components, width = n == 1 ? 1 : 3;
  ImageFields fields{{n == 1 ? "value" : "displacement", width, {}}};
  const Range layers = grid.owned_cells().widened(0, 1);
  std::vector<float> &values = fields[0].values;
  values.resize(std::size_t{width} * layers.size() * grid.n_stored_nodes(1) *
                grid.n_stored_nodes(0));
  std::vector<double> row;
  float *to = values.data();
  for (int k = layers.first; k < layers.end; ++k)
    for (int j = 0; j < grid.n_stored_nodes(1);
         ++j, to += std::size_t{width} * grid.n_stored_nodes(0))
    {
      row.assign(medium.layout.row_size, 0);
      for (const Solution::Term &term : solution.terms)
        term.field->add_row(j, k, term.factor, row.data());
      for (unsigned c = 0; c < n; ++c)
      {
        const Coordinates gradient = uniform_gradient(solution.uniform, medium.strains, c);
        const double first = voigt::dot(gradient, grid.point(0, j, k)),
                     step = gradient[0] * grid.side(0);
        for (int i = 0; i < grid.n_stored_nodes(0); ++i)
          to[width * i + c] = row[c * grid.row_stride() + i] + first + i * step;
      }
    }
  return fields;
}

ImageFields fields_in_cells(const Medium &medium, const Solution &solution)
{
  const Grid &grid = medium.grid;
  const bool is_elastic = medium.problem.physics == Physics::elasticity;
  ImageFields fields =
      is_elastic ? ImageFields{{"material", 1, {}}, {"stress", 6, {}}, {"von_mises", 1, {}}}
                 : ImageFields{{"material", 1, {}}, {"flux", 3, {}}};
  for (Picture::Field &field : fields)
    field.values.reserve(field.n_components * grid.cells_per_layer() * grid.owned_cells().size());
  StrainRows rows(medium, solution);
  for (int k = grid.owned_cells().first; k < grid.owned_cells().end; ++k)
    for (int j = 0; j < grid.cells[1]; ++j)
    {
      rows.move_to(j, k);
      for (int i = 0; i < grid.cells[0]; ++i)
      {
        const std::uint32_t law = medium.composition.law_of(medium.composition.row(j, k)[i]);
        const State stress = medium.stress(law, rows.strain(i));
        fields[0].values.push_back(medium.material_of(law));
        if (is_elastic)
        {
          const std::array<double, 6> spatial = spatial_stress(medium, stress);
          fields[1].values.insert(fields[1].values.end(), spatial.begin(), spatial.end());
          fields[2].values.push_back(von_mises(spatial));
        }
        else
          fields[1].values.insert(fields[1].values.end(),
                                  {float(-stress[0]), float(-stress[1]), float(-stress[2])});
      }
    }
  return fields;
}

std::string extent_of(const Grid &grid, const Range &layers)
{
  const std::string across = std::to_string(layers.first) + " " + std::to_string(layers.end);
  return "Extent='0 " + std::to_string(grid.cells[0]) + " " +
         (grid.dim == 3 ? "0 " + std::to_string(grid.cells[1]) + " " + across : across + " 0 0") +
         "'";
}

std::string placement_of(const Grid &grid, const Range &layers)
{
  std::vector<std::string> origin, spacing;
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    origin.push_back(exact_text(grid.box.lower[axis]));
    spacing.push_back(exact_text(grid.side(axis < grid.dim ? axis : 0)));
  }
  return " Whole" + extent_of(grid, layers) + " Origin='" + join(origin, " ") + "' Spacing='" +
         join(spacing, " ") + "'";
}

std::string piece_name(const std::filesystem::path &stem, const unsigned rank)
{
  return stem.string() + (parallel::n_ranks() == 1 ? "" : "." + std::to_string(rank)) + ".vti";
}

void write_own_piece(const Medium &medium, const std::map<std::string, ImageFields> &fields,
                     const std::filesystem::path &stem)
{
  std::vector<std::string> names;
  for (const Material &material : medium.problem.materials)
    names.push_back(material.name);
  const Range layers = medium.grid.owned_cells();
  vtk::AppendedData data;
  std::string xml = vtk::opening_of("ImageData", placement_of(medium.grid, layers)) +
                    vtk::field_data(names) + "<Piece " + extent_of(medium.grid, layers) + ">\n";
  for (const auto &[element, its_fields] : fields)
  {
    xml += "<" + element + ">\n";
    for (const Picture::Field &field : its_fields)
      xml += data.add(vtk::attributes_of(field), field.values);
    xml += "</" + element + ">\n";
  }
  xml += "</Piece>\n</ImageData>\n";
  data.write(piece_name(stem, parallel::rank()), xml);
}

void write_list_of_pieces(const Grid &grid, const std::map<std::string, ImageFields> &fields,
                          const std::filesystem::path &stem)
{
  std::string xml = vtk::opening_of("PImageData", placement_of(grid, {0, grid.cells[2]}));
  for (const auto &[element, its_fields] : fields)
  {
    xml += "<P" + element + ">\n";
    for (const Picture::Field &field : its_fields)
      xml += "<PDataArray " + vtk::attributes_of(field) + "/>\n";
    xml += "</P" + element + ">\n";
  }
  for (unsigned rank = 0; rank < parallel::n_ranks(); ++rank)
    if (const Range layers{grid.owned(rank).first, std::min(grid.owned(rank).end, grid.cells[2])};
        layers.size() > 0)
      xml += "<Piece " + extent_of(grid, layers) + " Source='" +
             markup_escaped(piece_name(stem.filename(), rank)) + "'/>\n";
  write_atomically(stem.string() + ".pvti", xml + "</PImageData>\n</VTKFile>\n");
}
} // namespace

void write_image(const Medium &medium, const Solution &solution, const std::filesystem::path &stem)
{
  std::map<std::string, ImageFields> fields;
  parallel::together(
      [&]
      {
        fields["PointData"] = fields_at_nodes(medium, solution);
        fields["CellData"] = fields_in_cells(medium, solution);
        if (medium.grid.owned_cells().size() > 0)
          write_own_piece(medium, fields, stem);
      });
  // The list comes last, so that it never names a piece that is missing.
  parallel::together(
      [&]
      {
        if (parallel::n_ranks() > 1 && parallel::rank() == 0)
          write_list_of_pieces(medium.grid, fields, stem);
      });
}
} // namespace kerf::grid
