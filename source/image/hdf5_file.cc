#include <kerf/input/strings.h>

#include "raw_array.h"

#include <deal.II/base/config.h>

// deal.II's own HDF5 serves, since two builds of the library must not meet in one program.
#ifdef DEAL_II_WITH_HDF5
#include <hdf5.h>

namespace kerf::image
{
namespace
{
/// Holds an identifier of any kind; a negative one stands for a failure.
class Handle
{
public:
  Handle(const hid_t id = -1) : id(id) {}
  Handle(const Handle &) = delete;
  Handle &operator=(Handle &&other) noexcept
  {
    std::swap(id, other.id);
    return *this;
  }
  ~Handle()
  {
    if (id >= 0)
      H5Idec_ref(id);
  }
  operator hid_t() const { return id; }

private:
  hid_t id;
};

/// Keeps the library's messages off the terminal while it lives.
class Silence
{
public:
  Silence()
  {
    H5Eget_auto2(H5E_DEFAULT, &printer, &data);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  Silence(const Silence &) = delete;
  ~Silence() { H5Eset_auto2(H5E_DEFAULT, printer, data); }

private:
  H5E_auto2_t printer = nullptr;
  void *data = nullptr;
};

std::vector<std::string> datasets_in(const hid_t file)
{
  const auto visit = [](const hid_t group, const char *name, const H5L_info_t *link, void *found)
  {
    if (link->type == H5L_TYPE_HARD && Handle(H5Dopen2(group, name, H5P_DEFAULT)) >= 0)
      static_cast<std::vector<std::string> *>(found)->push_back(std::string("/") + name);
    return herr_t{0};
  };
  std::vector<std::string> names;
  H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, visit, &names);
  return names;
}

class Hdf5Reader : public Reader
{
public:
  Hdf5Reader(const std::string &file_name, std::string name, const Purpose &purpose)
      : origin{file_name, 0, ""}
  {
    const Silence silence;
    file = H5Fopen(file_name.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
    if (file < 0)
      throw InputError(
          origin,
          "the HDF5 file is truncated, damaged or open for writing. Close it, or save it again.");
    name = existing_dataset(name);
    origin.entry = name;
    dataset = H5Dopen2(file, name.c_str(), H5P_DEFAULT);

    const Handle type = H5Dget_type(dataset);
    if (const H5T_class_t kind = H5Tget_class(type);
        kind != H5T_INTEGER && kind != H5T_FLOAT && kind != H5T_ENUM)
      throw InputError(origin,
                       "the dataset holds no plain numbers. Name one of integers or reals.");
    space = H5Dget_space(dataset);
    std::vector<hsize_t> shape(std::max(H5Sget_simple_extent_ndims(space), 0));
    H5Sget_simple_extent_dims(space, shape.data(), nullptr);
    axes.emplace(std::vector<std::uint64_t>(shape.begin(), shape.end()), purpose,
                 file_name + ":" + name);
    size = axes->size;
    n_channels = axes->n_channels;
    rank = shape.size();

    const Handle storage = H5Dget_create_plist(dataset);
    const bool is_chunked = H5Pget_layout(storage) == H5D_CHUNKED;
    const double page_bytes = 1. * size[0] * size[1] * n_channels * H5Tget_size(type);
    // Filters may be chained, and chunks of the fill value take no room.
    constexpr double chunked_ratio = 1 << 16;
    if (H5Pget_layout(storage) != H5D_VIRTUAL && H5Pget_external_count(storage) == 0)
      check_claim(size, page_bytes * size[2], std::filesystem::file_size(file_name),
                  is_chunked ? chunked_ratio : 1, file_name);
    if (is_chunked)
      prepare_chunks(storage, name, page_bytes);
  }

  void read(const std::size_t page, const unsigned channel, const std::size_t first_row,
            const std::size_t n_rows, double *values) override
  {
    const Silence silence;
    std::vector<hsize_t> start(rank), count(rank, 1);
    const hsize_t starts[] = {0, first_row, page, channel}, counts[] = {size[0], n_rows, 1, 1};
    for (unsigned role = 0; role < 4; ++role)
      if (const std::optional<unsigned> axis = axes->axis[role])
      {
        start[*axis] = starts[role];
        count[*axis] = counts[role];
      }
    const Handle memory = H5Screate_simple(rank, count.data(), nullptr);
    if (H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr) <
            0 ||
        H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values) < 0)
      throw InputError(origin, "the dataset is truncated or damaged. Save or copy the file again.");
  }

private:
  std::string existing_dataset(const std::string &name) const
  {
    if (!name.empty() && Handle(H5Dopen2(file, name.c_str(), H5P_DEFAULT)) >= 0)
      return name;
    std::vector<std::string> names = datasets_in(file);
    if (name.empty() && names.size() == 1)
      return names.front();
    constexpr std::size_t most_listed = 12;
    if (names.size() > most_listed)
    {
      names.resize(most_listed);
      names.emplace_back("and more");
    }
    throw InputError(origin, (name.empty() ? "name a dataset, as in FILE.h5:/dataset. "
                                           : "there is no dataset " + quote(name) + ". ") +
                                 "The file has " + (names.empty() ? "none" : join(names, ", ")) +
                                 ".");
  }

  /// Without room for a whole layer of chunks, each would be unpacked once for every page in it.
  void prepare_chunks(const hid_t storage, const std::string &name, const double page_bytes)
  {
    for (int f = 0; f < H5Pget_nfilters(storage); ++f)
    {
      char filter[80] = "";
      std::size_t n_options = 0;
      unsigned flags = 0;
      if (H5Zfilter_avail(H5Pget_filter2(storage, f, &flags, &n_options, nullptr, sizeof filter,
                                         filter, nullptr)) <= 0)
        throw InputError(origin,
                         "the dataset is packed by the filter " + quote(filter) +
                             ", which the HDF5 library lacks. Save it with gzip, or unpacked.");
    }
    std::vector<hsize_t> chunk(rank);
    H5Pget_chunk(storage, rank, chunk.data());
    const double layer_bytes = page_bytes * (axes->axis[2] ? chunk[*axes->axis[2]] : 1);
    constexpr std::size_t n_slots = 100'003; // A prime, well above the chunks of a layer.
    constexpr double least_cache = 0x1p20;   // HDF5's default.
    constexpr double most_cache = 0x1p30;    // Beyond it, time is spent in place of memory.
    const Handle access = H5Pcreate(H5P_DATASET_ACCESS);
    H5Pset_chunk_cache(access, n_slots, std::clamp(2 * layer_bytes, least_cache, most_cache), 1);
    dataset = -1; // The cache is fixed when a dataset is first opened.
    dataset = H5Dopen2(file, name.c_str(), access);
  }

  Origin origin;
  Handle file, dataset, space;
  std::optional<ArrayAxes> axes;
  int rank = 0;
};
} // namespace

std::unique_ptr<Reader> open_hdf5(const std::string &file, std::string dataset,
                                  const Purpose &purpose)
{
  return std::make_unique<Hdf5Reader>(file, std::move(dataset), purpose);
}
} // namespace kerf::image
#else
std::unique_ptr<kerf::image::Reader> kerf::image::open_hdf5(const std::string &file, std::string,
                                                            const Purpose &)
{
  throw InputError({file, 0, ""},
                   "this kerf's deal.II was built without HDF5. Save the image as TIFF or .npy.");
}
#endif
