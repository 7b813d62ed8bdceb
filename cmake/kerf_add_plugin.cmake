# kerf_add_plugin(NAME SOURCE...) builds NAME.so, which `set Method = NAME` loads. It serves both
# kerf's own plugins and, after find_package(kerf), those of other projects.
function(kerf_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE kerf::kerf kerf::fe) # The second only if it is used.
  target_link_options(${name} PRIVATE LINKER:--as-needed LINKER:--no-undefined)
  set_target_properties(${name} PROPERTIES PREFIX "")
  if(TARGET kerf_headers)
    target_precompile_headers(${name} REUSE_FROM kerf_headers)
    set_target_properties(${name} PROPERTIES
      LIBRARY_OUTPUT_DIRECTORY ${KERF_PLUGIN_DIRECTORY} DEFINE_SYMBOL "")
    set_property(GLOBAL APPEND PROPERTY KERF_PLUGINS ${name})
  else()
    # A project that names no build type would leave the integrands unoptimised.
    target_compile_options(${name} PRIVATE $<$<CONFIG:>:-O2>)
  endif()
endfunction()
