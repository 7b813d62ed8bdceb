# An installation that works wherever it is moved, its CMake package, and a Debian package.
include(CMakePackageConfigHelpers)

set(plugin_destination ${CMAKE_INSTALL_LIBDIR}/kerf)
set(package_destination ${CMAKE_INSTALL_LIBDIR}/cmake/kerf)

# Program, library, plugins and headers.
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_property(TARGET kerf PROPERTY INSTALL_RPATH $ORIGIN/${bin_to_lib})
set_property(TARGET libkerf_fe PROPERTY INSTALL_RPATH $ORIGIN)
set_property(TARGET ${plugins} PROPERTY INSTALL_RPATH $ORIGIN/..)
# For a deal.II outside the system's directories.
set_property(TARGET kerf libkerf libkerf_fe ${plugins} PROPERTY INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS kerf)
install(TARGETS libkerf libkerf_fe kerf_deal_ii EXPORT kerfTargets
  INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS ${plugins} LIBRARY DESTINATION ${plugin_destination})
install(DIRECTORY include/kerf ${PROJECT_BINARY_DIR}/include/kerf TYPE INCLUDE)

# Where Debian's Python looks, if the prefix is /usr.
install(DIRECTORY python/kerf DESTINATION lib/python3/dist-packages PATTERN __pycache__ EXCLUDE)

# The manual and the examples keep their places relative to each other, and so their links. They
# stay out of share/doc, which slim Debian systems discard.
set(data_destination ${CMAKE_INSTALL_DATADIR}/kerf)
install(FILES LICENSE README.md DESTINATION ${data_destination})
install(DIRECTORY doc prm plugins tutorial DESTINATION ${data_destination}
  REGEX "/(output|build|__pycache__|test_[^/]*\\.py)$" EXCLUDE)

# find_package(kerf). Plugins compile libkerf's inline code, so they inherit its code generation.
get_target_property(plugin_options libkerf COMPILE_OPTIONS)
list(FILTER plugin_options INCLUDE REGEX "^-(f|Wno-)")
if(deal_ii_mode STREQUAL "DEBUG")
  list(APPEND plugin_options -UNDEBUG) # Which a project's own Release flags would define.
endif()
foreach(option IN LISTS plugin_options)
  target_compile_options(libkerf INTERFACE $<INSTALL_INTERFACE:${option}>)
endforeach()

configure_package_config_file(cmake/kerfConfig.cmake.in kerfConfig.cmake
  INSTALL_DESTINATION ${package_destination} PATH_VARS plugin_destination)
write_basic_package_version_file(kerfConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT kerfTargets NAMESPACE kerf:: DESTINATION ${package_destination})
install(FILES cmake/kerf_add_plugin.cmake ${PROJECT_BINARY_DIR}/kerfConfig.cmake
  ${PROJECT_BINARY_DIR}/kerfConfigVersion.cmake DESTINATION ${package_destination})

# cpack. The libraries that the binaries need are found by dpkg-shlibdeps.
set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_PACKAGE_CONTACT "The kerf authors" CACHE STRING "The Debian package's maintainer")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "A parallel finite element solver on deal.II, driven by a parameter file.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, python3-numpy")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libopenblas0-serial)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libdeal.ii-dev, cmake, g++, paraview, python3-matplotlib")
include(CPack)
