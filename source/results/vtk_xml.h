#pragma once

#include <kerf/results/files.h>
#include <kerf/results/markup.h>
#include <kerf/results/picture.h>

#include <deque>

/// What VTK's XML files of all kinds share.
namespace kerf::vtk
{
/// The binary section that ends a file. It refers to the arrays where they are, and does not
/// compress them: zlib would take many times as long as the writing.
class AppendedData
{
public:
  /// Returns the XML element that stands for @p values, which must outlive this object.
  template <typename T>
  std::string add(const std::string &attributes, const std::vector<T> &values)
  {
    std::string element = "<DataArray " + attributes + " format='appended' offset='" +
                          std::to_string(n_bytes) + "'/>\n";
    const std::uint64_t &size = sizes.emplace_back(values.size() * sizeof(T));
    append(&size, sizeof(size));
    append(values.data(), size);
    return element;
  }

  /// Writes a file of @p xml, which has closed its data set, and this section.
  void write(const std::filesystem::path &path, const std::string &xml) const
  {
    std::vector<std::string_view> parts{xml, "<AppendedData encoding=\"raw\">\n_"};
    parts.insert(parts.end(), byte_ranges.begin(), byte_ranges.end());
    parts.emplace_back("\n</AppendedData>\n</VTKFile>\n");
    write_parts_atomically(path, parts);
  }

private:
  void append(const void *data, const std::uint64_t size)
  {
    byte_ranges.emplace_back(static_cast<const char *>(data), size);
    n_bytes += size;
  }

  std::deque<std::uint64_t> sizes; ///< A deque never moves its elements.
  std::vector<std::string_view> byte_ranges;
  std::uint64_t n_bytes = 0;
};

inline std::string attributes_of(const Picture::Field &field)
{
  return "type='Float32' Name='" + markup_escaped(field.name) + "'" +
         (field.n_components > 1
              ? " NumberOfComponents='" + std::to_string(field.n_components) + "'"
              : "");
}

inline std::string opening_of(const std::string &type, const std::string &attributes = "")
{
  const std::string byte_order = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "Big" : "Little";
  return "<?xml version='1.0'?>\n<VTKFile type='" + type + "' version='1.0' byte_order='" +
         byte_order + "Endian' header_type='UInt64'>\n<" + type + attributes + ">\n";
}

/// Each material's index under its name, since meshio reads no arrays of strings.
inline std::string field_data(const std::vector<std::string> &material_names)
{
  std::string xml = "<FieldData>\n";
  for (unsigned m = 0; m < material_names.size(); ++m)
    xml += "<DataArray type='Int32' Name='" + markup_escaped(material_names[m]) +
           "' NumberOfTuples='1' format='ascii'>" + std::to_string(m) + "</DataArray>\n";
  return xml + "</FieldData>\n";
}
} // namespace kerf::vtk
