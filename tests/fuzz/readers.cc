// libFuzzer's entry to the readers that kerf implements; KERF_FUZZ_READER names one. A reader may
// accept its input or throw an InputError. Anything else is a fault.

#include <kerf/geometry/image.h>
#include <kerf/geometry/image_file.h>
#include <kerf/geometry/shapes.h>
#include <kerf/geometry/surface.h>
#include <kerf/input/read_problem.h>
#include <kerf/input/strings.h>
#include <kerf/input/text_file.h>
#include <kerf/mesh/gmsh_file.h>

#include "image/reader.h"
#include "material/orientations.h"

namespace kerf
{
namespace
{
const Box unit_box{{0, 0, 0}, {1, 1, 1}};

void sample(const LevelSet &level_set)
{
  const Coordinates point{0.3, 0.4, 0.5};
  double value = 0;
  level_set.values(1, point.data(), &value);
  level_set.bounds({point, {0.4, 0.5, 0.6}});
}

void read_parameters(const std::string &bytes)
{
  // What an include finds depends on the machine.
  if (lower_case(decode_text(bytes)).find("include") != std::string::npos)
    return;
  const auto options = [](const auto &...) {
    return std::vector<Option>{{"Degree", "2", {"1", "2", "3"}, ""}, {"Penalty", "10", {}, ""}};
  };
  const Problem problem = parse_problem(bytes, "fuzz.prm", {}, options);
  for (const Material &material : problem.materials)
    if (material.region.kind == Region::Kind::level_set)
      sample(*make_level_set(material.region, problem));
}

void read_shapes(const std::string &bytes)
{
  const std::string text = decode_text(bytes);
  const unsigned dim = text.find('z') == std::string::npos ? 2 : 3;
  sample(*make_shapes_level_set(geometry::parse_shapes(text, "fuzz.csv", dim), dim, {}, {}));
}

void read_stl(const std::string &bytes)
{
  sample(*make_surface_level_set(close_surface(geometry::parse_stl(bytes, "fuzz.stl")), {}, {}));
}

void read_pgm(const std::string &bytes)
{
  sample(*make_image_level_set(geometry::parse_pgm(bytes, "fuzz.pgm"), {}, unit_box, 2, false, {}));
}

void read_first_and_last_rows(image::Reader &reader)
{
  const auto [width, height, n_pages] = reader.size;
  std::vector<double> row(width);
  read_grey(reader, 0, {}, 0, 1, row.data());
  read_grey(reader, n_pages - 1, reader.n_channels - 1, height - 1, 1, row.data());
}

image::Purpose purpose_for(const std::string &bytes)
{
  return {2 + unsigned(bytes.size() % 2), bytes.size() % 3 == 0};
}

void read_npy(const std::string &bytes)
{
  read_first_and_last_rows(*open_npy(image::bytes_of(bytes, "fuzz.npy"), purpose_for(bytes)));
}

/// libtiff decodes, but the stack's layout and the strips of a volume are kerf's work.
void read_tiff(const std::string &bytes)
{
  const auto reader = open_tiff(image::bytes_of(bytes, "fuzz.tif"), purpose_for(bytes));
  if (reader->size[0] < 1 << 20)
    read_first_and_last_rows(*reader);
}

void read_meta_image(const std::string &bytes)
{
  // What a path finds depends on the machine.
  if (decode_text(bytes.substr(0, bytes.find("= LOCAL\n"))).find_first_of("/\\") ==
      std::string::npos)
    read_first_and_last_rows(*image::open_meta_image(image::bytes_of(bytes, "fuzz.mha")));
}

void read_orientations(const std::string &bytes)
{
  parse_orientations(decode_text(bytes), "fuzz.csv", 2 + bytes.size() % 2);
}

void read_gmsh(const std::string &bytes)
{
  parse_gmsh(bytes, "fuzz.msh", 2 + bytes.size() % 2);
}
} // namespace
} // namespace kerf

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  using namespace kerf;
  static const auto read = std::map<std::string, void (*)(const std::string &)>{
      {"prm", read_parameters}, {"csv", read_shapes},
      {"stl", read_stl},        {"pgm", read_pgm},
      {"npy", read_npy},        {"tif", read_tiff},
      {"mha", read_meta_image}, {"angles", read_orientations},
      {"msh", read_gmsh}}.at(std::getenv("KERF_FUZZ_READER"));
  try
  {
    read({data, data + size});
  }
  catch (const InputError &)
  {
  }
  return 0;
}
