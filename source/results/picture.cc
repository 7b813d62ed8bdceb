#include <kerf/base/parallel.h>
#include <kerf/results/files.h>
#include <kerf/results/markup.h>
#include <kerf/results/picture.h>

#include "vtk_xml.h"

#include <algorithm>
#include <stdexcept>

namespace kerf
{
namespace
{
using namespace vtk;

const std::string point_attributes = "type='Float64' NumberOfComponents='3'";

unsigned n_corners(const Picture::Shape shape)
{
  switch (shape)
  {
  case Picture::Shape::line:
    return 2;
  case Picture::Shape::triangle:
    return 3;
  case Picture::Shape::square:
  case Picture::Shape::tetrahedron:
    return 4;
  case Picture::Shape::cube:
    return 8;
  }
  throw std::logic_error("A picture has a shape of an unknown kind.");
}

/// Where each shape's corners end.
std::vector<unsigned> corner_ends(const Picture &picture)
{
  std::vector<unsigned> ends;
  ends.reserve(picture.shapes.size());
  unsigned end = 0;
  for (const Picture::Shape shape : picture.shapes)
    ends.push_back(end += n_corners(shape));
  if (end != picture.corners.size())
    throw std::logic_error("The corners of a picture do not match its shapes.");
  return ends;
}

void write_piece(const Picture &picture, const std::vector<std::string> &material_names,
                 const std::filesystem::path &path)
{
  const std::vector<unsigned> ends = corner_ends(picture);
  // The arrays are stored last to first. meshio renumbers their offsets in the stored order, and
  // would otherwise find one that it has renumbered in place of a later one with that offset.
  AppendedData data;
  std::string fields;
  for (auto field = picture.fields.rbegin(); field != picture.fields.rend(); ++field)
  {
    if (field->values.size() != picture.points.size() * field->n_components)
      throw std::logic_error("The field " + field->name + " does not match its picture's points.");
    fields.insert(0, data.add(attributes_of(*field), field->values));
  }
  std::string cells = data.add("type='UInt8' Name='types'", picture.shapes);
  cells.insert(0, data.add("type='UInt32' Name='offsets'", ends));
  cells.insert(0, data.add("type='UInt32' Name='connectivity'", picture.corners));
  const std::string points = data.add(point_attributes, picture.points);

  std::string xml = opening_of("UnstructuredGrid") + field_data(material_names);
  xml += "<Piece NumberOfPoints='" + std::to_string(picture.points.size()) + "' NumberOfCells='" +
         std::to_string(picture.shapes.size()) + "'>\n";
  xml +=
      "<Points>\n" + points + "</Points>\n<Cells>\n" + cells + "</Cells>\n<PointData>\n" + fields;
  xml += "</PointData>\n</Piece>\n</UnstructuredGrid>\n";
  data.write(path, xml);
}

std::filesystem::path piece_path(const std::filesystem::path &stem, const unsigned rank)
{
  return stem.string() + (parallel::n_ranks() == 1 ? "" : "." + std::to_string(rank)) + ".vtu";
}

void write_index(const Picture &picture, const std::vector<std::uint8_t> &has_shapes,
                 const std::filesystem::path &stem)
{
  std::string xml = opening_of("PUnstructuredGrid");
  xml += "<PPoints>\n<PDataArray " + point_attributes + "/>\n</PPoints>\n<PPointData>\n";
  for (const Picture::Field &field : picture.fields)
    xml += "<PDataArray " + attributes_of(field) + "/>\n";
  xml += "</PPointData>\n";
  for (unsigned rank = 0; rank < parallel::n_ranks(); ++rank)
    if (has_shapes[rank] != 0)
      xml +=
          "<Piece Source='" + markup_escaped(piece_path(stem, rank).filename().string()) + "'/>\n";
  write_atomically(stem.string() + ".pvtu", xml + "</PUnstructuredGrid>\n</VTKFile>\n");
}
} // namespace

void write_picture(const Picture &picture, const std::vector<std::string> &material_names,
                   const std::filesystem::path &stem)
{
  // meshio reads no file without cells, so there is none, not even an earlier run's.
  const auto has_shapes = parallel::gather(std::vector<std::uint8_t>(1, !picture.shapes.empty()));
  std::error_code ignored;
  parallel::together(
      [&]
      {
        const std::filesystem::path path = piece_path(stem, parallel::rank());
        if (picture.shapes.empty())
          std::filesystem::remove(path, ignored);
        else
          write_piece(picture, material_names, path);
      });
  // The index comes last, so that it never names a piece that is missing.
  parallel::together(
      [&]
      {
        if (parallel::n_ranks() == 1 || parallel::rank() > 0)
          return;
        if (std::count(has_shapes.begin(), has_shapes.end(), 1) == 0)
          std::filesystem::remove(stem.string() + ".pvtu", ignored);
        else
          write_index(picture, has_shapes, stem);
      });
}
} // namespace kerf
