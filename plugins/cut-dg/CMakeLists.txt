kerf_add_plugin(cut-dg cut_dg.cc)
