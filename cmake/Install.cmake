# Installs the libraries, the headers, the CMake package and epsm.pc. Each file finds the others
# by a relative path, so the tree can be moved.

include(CMakePackageConfigHelpers)
set(epsm_package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/epsm")

install(TARGETS epsm epsm_static EXPORT epsm
    RUNTIME DESTINATION "${CMAKE_INSTALL_BINDIR}"
    LIBRARY DESTINATION "${CMAKE_INSTALL_LIBDIR}"
    ARCHIVE DESTINATION "${CMAKE_INSTALL_LIBDIR}")
install(FILES include/epsm.h include/epsm.hpp DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(FILES LICENSE NOTICE DESTINATION "${CMAKE_INSTALL_DOCDIR}")

# The package needs no other, so the exported targets are all of its config file.
install(EXPORT epsm NAMESPACE epsm:: FILE epsmConfig.cmake DESTINATION "${epsm_package_dir}")
write_basic_package_version_file(epsmConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/epsmConfigVersion.cmake" DESTINATION "${epsm_package_dir}")

if(IS_ABSOLUTE "${CMAKE_INSTALL_LIBDIR}")
    set(epsm_pc_prefix "${CMAKE_INSTALL_PREFIX}")
else()
    file(RELATIVE_PATH epsm_up "/prefix/${CMAKE_INSTALL_LIBDIR}/pkgconfig" "/prefix")
    string(REGEX REPLACE "/$" "" epsm_pc_prefix "\${pcfiledir}/${epsm_up}")
endif()
foreach(dir LIBDIR INCLUDEDIR)
    set(epsm_pc_${dir} "${CMAKE_INSTALL_${dir}}")
    if(NOT IS_ABSOLUTE "${epsm_pc_${dir}}")
        string(PREPEND epsm_pc_${dir} "\${prefix}/")
    endif()
endforeach()
list(JOIN epsm_system_libraries " -l" epsm_pc_private)
configure_file(cmake/epsm.pc.in epsm.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/epsm.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
