# Every header compiles alone.
if(NOT MSVC)
  set(include_dir ${PROJECT_SOURCE_DIR}/include)
  set(eigen_dirs $<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>)
  file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${include_dir} ${include_dir}/*.hpp)
  foreach(header IN LISTS headers)
    set(source ${CMAKE_CURRENT_BINARY_DIR}/${header}.cpp)
    file(CONFIGURE OUTPUT ${source} CONTENT "#include <${header}>\n")
    add_test(NAME header.${header}
             COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only ${ZONOSMOOTH_WARNING_FLAGS}
                     -I${include_dir} "-isystem$<JOIN:${eigen_dirs},;-isystem>" ${source}
             COMMAND_EXPAND_LISTS)
  endforeach()
endif()

# A project outside this one can use the library in each of the usual ways.
find_package(Git QUIET)
set(ways add_subdirectory)
if(Git_FOUND)
  list(APPEND ways FetchContent)
endif()
if(Eigen3_DIR) # An installed zonosmooth needs an installed Eigen.
  list(APPEND ways find_package)
endif()
FetchContent_GetProperties(Eigen3 SOURCE_DIR fetched_eigen)
list(GET ways -1 last_way)
foreach(way IN LISTS ways)
  set(program main.cpp)
  if(way STREQUAL last_way) # It is slow to compile, so one way is enough.
    set(program public_face.cpp)
  endif()
  add_test(NAME packaging.${way}
           COMMAND ${CMAKE_COMMAND} -DWAY=${way} -DPROGRAM=${program}
                   -DSOURCE_DIR=${PROJECT_SOURCE_DIR}
                   -DSCRATCH_DIR=${CMAKE_CURRENT_BINARY_DIR}/${way} -DGIT=${GIT_EXECUTABLE}
                   -DGENERATOR=${CMAKE_GENERATOR} -DCOMPILER=${CMAKE_CXX_COMPILER}
                   -DEigen3_DIR=${Eigen3_DIR} -DFETCHED_EIGEN=${fetched_eigen}
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/consume.cmake)
endforeach()

# The C++ in the documentation is compiled, and the check notices when it is not.
set(check_excerpts -P ${CMAKE_CURRENT_SOURCE_DIR}/excerpts.cmake)
add_test(NAME docs.excerpts COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} ${check_excerpts})
set(stale ${CMAKE_CURRENT_BINARY_DIR}/stale)
file(WRITE ${stale}/README.md "```cpp\nint a = 1;\n```\n\n```cpp\nint b = 2;\n```\n")
file(WRITE ${stale}/examples/program.cpp "  int a = 1;\n  int b = 3;\n")
add_test(NAME docs.stale_excerpt COMMAND ${CMAKE_COMMAND} -DROOT=${stale} ${check_excerpts})
set_tests_properties(docs.stale_excerpt PROPERTIES PASS_REGULAR_EXPRESSION "int b = 2"
                                                   FAIL_REGULAR_EXPRESSION "int a = 1")
