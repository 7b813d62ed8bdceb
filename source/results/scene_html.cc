#include <kerf/base/errors.h>
#include <kerf/base/log.h>
#include <kerf/input/problem.h>
#include <kerf/results/markup.h>
#include <kerf/results/tables.h>

#include "scene.h"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <png.h>

#include <iomanip>
#include <sstream>

namespace kerf
{
namespace
{
/// A picture's colours are these in each shade: the background, two for the marks, those of the
/// materials, and the bands of the values.
class Palette
{
public:
  static constexpr unsigned support = 1, load = 2, first_material = 3, n_materials = 10;
  static constexpr unsigned first_band = first_material + n_materials, n_bands = 20;

  static std::array<double, 3> rgb(const unsigned colour)
  {
    constexpr std::array<unsigned, first_band> fixed{
        0xffffff, 0x0050e0, 0xe02010, 0xb8bec6, 0xe6b85c, 0x7fbf9a, 0xb596c8,
        0x8a6e55, 0x9fd3e6, 0xe8a9bd, 0x5f7f5a, 0xdcdc8c, 0x606670};
    // From viridis, whose lightness rises evenly.
    constexpr std::array<unsigned, 6> ramp{0x440154, 0x414487, 0x2a788e,
                                           0x22a884, 0x7ad151, 0xfde725};
    const auto channel = [](const unsigned code, const unsigned c)
    { return code >> (16 - 8 * c) & 255U; };
    std::array<double, 3> result{};
    for (unsigned c = 0; c < 3; ++c)
      if (colour < first_band)
        result[c] = channel(fixed[colour], c);
      else
      {
        const double place = (colour - first_band + 0.5) / n_bands * (ramp.size() - 1);
        const auto i = static_cast<unsigned>(place);
        result[c] = (i + 1 - place) * channel(ramp[i], c) + (place - i) * channel(ramp[i + 1], c);
      }
    return result;
  }

  static std::string css(const unsigned colour)
  {
    const auto [r, g, b] = rgb(colour);
    return "rgb(" + std::to_string(int(r)) + ',' + std::to_string(int(g)) + ',' +
           std::to_string(int(b)) + ')';
  }

  static std::vector<std::uint8_t> table()
  {
    std::vector<std::uint8_t> bytes;
    for (unsigned colour = 0; colour < first_band + n_bands; ++colour)
      for (unsigned shade = 0; shade < Scene::n_shades; ++shade)
        for (const double channel : rgb(colour))
          bytes.push_back(static_cast<std::uint8_t>(
              channel * (1 - (colour < first_band ? 0.065 : 0.035) * shade)));
    return bytes;
  }
};

std::string png_in_base64(const Scene::View &view, const std::vector<std::uint8_t> &indices)
{
  const std::vector<std::uint8_t> palette = Palette::table();
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = view.width;
  image.height = view.height;
  image.format = PNG_FORMAT_RGB_COLORMAP;
  image.flags = PNG_IMAGE_FLAG_FAST;
  image.colormap_entries = palette.size() / 3;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::vector<char> bytes(size + 2);
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, indices.data(), 0,
                                palette.data()) == 0)
    throw RunError(std::string("A picture of the report could not be made: ") + image.message);
  namespace iterators = boost::archive::iterators;
  using Digits = iterators::base64_from_binary<iterators::transform_width<const char *, 6, 8>>;
  return std::string(Digits(bytes.data()), Digits(bytes.data() + size))
      .append((3 - size % 3) % 3, '=');
}

class SceneWriter
{
public:
  SceneWriter(const Problem &problem, const Record &record)
      : problem(problem), record(record), scene(*record.scene),
        peak(most_stressed(record.load_cases.empty() ? record : record.load_cases.front()))
  {
    html << std::fixed << std::setprecision(1);
  }

  std::string write()
  {
    html << "<h3>Materials" << (scene.marks.empty() ? "" : ", supports and loads") << "</h3>\n";
    write_material_legend();
    write_views(false);
    if (!scene.has_values)
      return html.str();
    html << "<h3>"
         << (problem.physics == Physics::diffusion ? "Size of the flux" : "Von Mises stress")
         << (record.load_cases.empty() ? "" : " in load case " + stress_components(problem).front())
         << "</h3>\n";
    write_scale();
    write_views(true);
    return html.str();
  }

private:
  using View = Scene::View;
  static constexpr int margin = 24; ///< Round a picture, in its pixels.

  template <typename Visit>
  static void for_each_dot(const View &view, const Visit &visit)
  {
    for (unsigned row = 0; row < view.height; ++row)
      for (unsigned column = 0; column < view.width; ++column)
        if (const std::optional<Scene::Dot> dot = view.at(column, row))
          visit(column, row, *dot);
  }

  unsigned colour_of_mark(const unsigned mark) const
  {
    return scene.marks[mark - 1].is_support ? Palette::support : Palette::load;
  }

  /// Voids take no colour, so the first solid is grey.
  unsigned colour_of_material(const unsigned material) const
  {
    unsigned n_solids = 0;
    for (unsigned m = 0; m < material; ++m)
      n_solids += problem.materials[m].is_void ? 0 : 1;
    return Palette::first_material + n_solids % Palette::n_materials;
  }

  void write_key(const unsigned colour, const std::string &name)
  {
    html << "<span><i style='background:" << Palette::css(colour) << "'></i>"
         << markup_escaped(name) << "</span>\n";
  }

  void write_material_legend()
  {
    html << "<p class='keys'>";
    for (unsigned m = 0; m < problem.materials.size(); ++m)
      write_key(problem.materials[m].is_void ? 0 : colour_of_material(m),
                problem.materials[m].name);
    for (unsigned m = 0; m < scene.marks.size(); ++m)
      write_key(colour_of_mark(m + 1),
                (scene.marks[m].is_support ? "support " : "load ") + scene.marks[m].name);
    html << "</p>\n";
  }

  /// It ends below the few highest pixels, or a singular peak would leave all else one colour.
  void write_scale()
  {
    constexpr std::size_t pixels_per_outlier = 2000;
    constexpr double room = 1.02; // Keeps a uniform value off the edge of a band.
    std::vector<float> values;
    for (const View &view : scene.views)
      for_each_dot(view,
                   [&](const unsigned column, const unsigned row, const Scene::Dot &dot)
                   {
                     if ((column + row) % 3 == 0)
                       values.push_back(static_cast<float>(dot.value));
                   });
    if (!values.empty())
    {
      const auto high =
          values.end() - 1 - static_cast<std::ptrdiff_t>(values.size() / pixels_per_outlier);
      std::nth_element(values.begin(), high, values.end());
      scale_end = room * *high;
    }
    html << "<p class='keys'><span>0 ";
    for (unsigned band = 0; band < Palette::n_bands; ++band)
      html << "<i class='band' style='background:" << Palette::css(Palette::first_band + band)
           << "'></i>";
    html << ' ' << log::number(scale_end, 3) << " and above</span>\n";
    if (peak != nullptr)
      html << "<span>The ring marks the peak, " << log::number(peak->max_von_mises.value_or(0))
           << " in " << markup_escaped(peak->name)
           << (peak->trend == Trend::singular ? ", which is singular" : "") << ".</span>\n";
    html << "</p>\n";
  }

  void write_views(const bool shows_values)
  {
    html << "<div>\n";
    for (std::size_t v = 0; v < scene.views.size(); ++v)
    {
      if (v > 0 && scene.views[v].is_section() && !scene.views[v - 1].is_section())
        html << "</div>\n<div>\n";
      write_view(scene.views[v], shows_values);
    }
    html << "</div>\n";
  }

  void write_view(const View &view, const bool shows_values)
  {
    std::vector<unsigned> colours;
    for (unsigned m = 0; m < problem.materials.size(); ++m)
      colours.push_back(colour_of_material(m));
    std::vector<std::uint8_t> indices(std::size_t{view.width} * view.height);
    for_each_dot(view,
                 [&](const unsigned column, const unsigned row, const Scene::Dot &dot)
                 {
                   unsigned colour = colours[dot.material];
                   if (dot.mark > 0 && (!shows_values || view.is_section()))
                     colour = colour_of_mark(dot.mark);
                   else if (shows_values)
                     colour = Palette::first_band +
                              static_cast<unsigned>(std::min(
                                  scale_end > 0 ? Palette::n_bands * dot.value / scale_end : 0,
                                  Palette::n_bands - 1.));
                   indices[std::size_t{view.width} * row + column] =
                       colour * Scene::n_shades + dot.shade;
                 });

    const unsigned width = view.width + 2 * margin, height = view.height + 2 * margin;
    html << "<figure style='width:" << width << "px'><svg role='img' viewBox='" << -margin << ' '
         << -margin << ' ' << width << ' ' << height
         << "' style='background:url(data:image/png;base64," << png_in_base64(view, indices)
         << ") center/" << std::setprecision(3) << 100. * view.width / width << "% "
         << 100. * view.height / height << "% no-repeat'>\n"
         << std::setprecision(1);
    write_axes(view);
    if (!shows_values)
      write_marks(view);
    else if (peak != nullptr)
    {
      write_peak(view, peak->max_von_mises_at,
                 peak->trend == Trend::singular ? "singular" : "peak");
      if (peak->settled_peak && (!view.is_section() || problem.dimension == 2))
        write_peak(view, peak->settled_peak->point,
                   "settled " + log::number(peak->settled_peak->value));
    }
    html << "</svg><figcaption>" << markup_escaped(view.title) << "</figcaption></figure>\n";
  }

  /// It is kept within the picture.
  void write_label(const View &view, const double x, const double y, const std::string &text,
                   const std::string &colour)
  {
    const char *anchor = x > 0.8 * view.width ? "end" : x < 0.2 * view.width ? "start" : "middle";
    html << "<text x='" << x << "' y='" << y << "' text-anchor='" << anchor << "' fill='" << colour
         << "'>" << markup_escaped(text) << "</text>\n";
  }

  void write_axes(const View &view)
  {
    const double x = view.is_section() ? -margin + 8 : 8,
                 y = view.height + (view.is_section() ? margin - 8. : 0);
    for (unsigned d = 0; d < problem.dimension; ++d)
      if (d != view.normal_axis)
        html << "<path stroke='#555' d='M" << x << ',' << y << 'l' << 16 * view.right[d] << ','
             << -16 * view.up[d] << "'/><text text-anchor='middle' fill='#555' x='"
             << x + 23 * view.right[d] << "' y='" << y - 23 * view.up[d] + 4 << "'>"
             << "xyz"[d] << "</text>\n";
  }

  void write_peak(const View &view, const Numbers &place, const std::string &label)
  {
    Coordinates point{};
    std::copy(place.begin(), place.end(), point.begin());
    const Coordinates at = view.project(point);
    for (const char *pen : {"stroke='#fff' stroke-width='4'", "stroke='#d00' stroke-width='2'"})
      html << "<circle r='7' fill='none' cx='" << at[0] << "' cy='" << at[1] << "' " << pen
           << "/>\n";
    write_label(view, at[0], at[1] - 12, label, "#d00");
  }

  /// Names each mark at its pixel that is nearest to the middle of all of them.
  void write_marks(const View &view)
  {
    std::vector<Coordinates> sums(scene.marks.size() + 1), best(sums.size(), {0, 0, HUGE_VAL});
    for_each_dot(view,
                 [&](const double column, const double row, const Scene::Dot &dot) {
                   sums[dot.mark] = geometry::operator+(sums[dot.mark], {column, row, 1});
                 });
    for_each_dot(view,
                 [&](const double column, const double row, const Scene::Dot &dot)
                 {
                   if (dot.mark == 0)
                     return;
                   const auto [x, y, n] = sums[dot.mark];
                   if (const double gap = std::hypot(column - x / n, row - y / n);
                       gap < best[dot.mark][2])
                     best[dot.mark] = {column, row, gap};
                 });
    for (unsigned mark = 1; mark < sums.size(); ++mark)
      if (sums[mark][2] > 0)
      {
        const std::string &name = scene.marks[mark - 1].name;
        write_force(view, name, best[mark][0], best[mark][1]);
        write_label(view, best[mark][0], best[mark][1] - 10, name,
                    Palette::css(colour_of_mark(mark)));
      }
  }

  void write_force(const View &view, const std::string &name, const double x, const double y)
  {
    const auto load = record.loads.find(name);
    if (load == record.loads.end() || problem.physics == Physics::diffusion)
      return;
    Coordinates force{};
    std::copy(load->second.resultant.begin(), load->second.resultant.end(), force.begin());
    const double across = geometry::dot(force, view.right), down = -geometry::dot(force, view.up);
    constexpr double least_visible = 0.1; // A force along the line of sight gets no arrow.
    if (!(std::hypot(across, down) > least_visible * geometry::norm(force)))
      return;
    html << "<path fill='#222' stroke='#fff' d='M0,-2h14v-4l10,6l-10,6v-4h-14z' "
            "transform='translate("
         << x << ',' << y << ") rotate(" << std::atan2(down, across) * 180 / M_PI << ")'/>\n";
  }

  const Problem &problem;
  const Record &record;
  const Scene &scene;
  const MaterialRecord *peak;
  double scale_end = 0;
  std::ostringstream html;
};
} // namespace

std::string scene_html(const Problem &problem, const Record &record)
{
  return record.scene ? SceneWriter(problem, record).write() : "";
}
} // namespace kerf
