kerf_add_plugin(voxel voxel.cc)
