#pragma once

#include "reader.h"

namespace kerf::image
{
/// How the images of a TIFF file, in their order, make up pages and channels.
struct TiffStack
{
  std::size_t n_images = 1; ///< More than the directories, if ImageJ wrote only the first of those.
  std::size_t n_pages = 1;
  unsigned n_channels = 1;
  std::size_t page_step = 1; ///< In images.
  std::size_t channel_step = 0;
  std::array<std::optional<double>, 3> spacing;
  bool is_array = false; ///< Written by tifffile.
};

/// What a TIFF file's directories tell, beside its description.
struct TiffContents
{
  std::size_t n_directories = 1;
  std::size_t n_pixels = 1; ///< Of a directory, with all its depth.
  unsigned n_samples = 1;
};

/// From the @p description of the first directory, as ImageJ, OME and tifffile write it. Refuses a
/// series of stacks in time, and a description that does not fit the file.
TiffStack read_tiff_stack(const std::string &description, const TiffContents &contents,
                          const Purpose &purpose, const std::string &file);
} // namespace kerf::image
