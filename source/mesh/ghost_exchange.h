#pragma once

#include <kerf/base/matrix.h>
#include <kerf/mesh/mesh.h>

#include <cstring>
#include <functional>

namespace kerf
{
/// Writes values to bytes or reads them back, by the same calls. A type that is more than its bytes
/// needs a function transfer(archive, value).
class Archive
{
public:
  Archive(std::vector<char> &bytes, const bool is_reading) : is_reading(is_reading), bytes(bytes) {}

  template <typename... Values>
  void operator()(Values &...values)
  {
    (one(values), ...);
  }

  const bool is_reading;

private:
  template <typename T>
  void one(T &value)
  {
    if constexpr (std::is_trivially_destructible_v<T>)
      copy(&value, sizeof(T));
    else
      transfer(*this, value);
  }

  template <typename T>
  void one(std::vector<T> &values)
  {
    std::size_t size = values.size();
    one(size);
    values.resize(size);
    if constexpr (std::is_trivially_destructible_v<T>)
      copy(values.data(), size * sizeof(T));
    else
      for (T &value : values)
        one(value);
  }

  void one(Matrix &matrix)
  {
    std::array<unsigned, 2> size{matrix.n_rows(), matrix.n_columns()};
    one(size);
    if (is_reading)
      matrix = Matrix(size[0], size[1]);
    copy(matrix.row(0), sizeof(double) * size[0] * size[1]);
  }

  void copy(void *value, const std::size_t size)
  {
    if (!is_reading)
      bytes.resize(position + size);
    if (size > 0)
      std::memcpy(is_reading ? value : &bytes[position], is_reading ? &bytes[position] : value,
                  size);
    position += size;
  }

  std::vector<char> &bytes;
  std::size_t position = 0;
};

/// Copies data of any size from the owners of cells to their ghosts.
class GhostExchange
{
public:
  /// Collective.
  template <int dim>
  explicit GhostExchange(const Mesh<dim> &mesh);

  /// Calls @p transfer to write each cell that another rank has, and to read each ghost.
  /// Collective.
  void run(const std::function<void(Archive &, unsigned cell)> &transfer) const;

private:
  std::vector<std::vector<unsigned>> mirrors; ///< For each rank.
  std::vector<std::vector<unsigned>> ghosts;
};
} // namespace kerf
