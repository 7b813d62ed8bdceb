kerf_add_plugin(taylor-hood taylor_hood.cc)
