# Each dependency is taken from the system if it is there, and fetched at a release tag if not.
include(FetchContent)

# zonosmooth_require(<package> <target> <git repository> <tag>)
function(zonosmooth_require package target repository tag)
  if(NOT TARGET ${target})
    find_package(${package} CONFIG QUIET)
  endif()
  if(NOT TARGET ${target})
    message(STATUS "${package} is not installed: fetching ${tag} from ${repository}")
    set(INSTALL_GTEST OFF)
    set(CMAKE_UNITY_BUILD OFF)
    set(CMAKE_POLICY_VERSION_MINIMUM 3.5) # lets CMake 4 read older projects
    FetchContent_Declare(${package} GIT_REPOSITORY ${repository} GIT_TAG ${tag} GIT_SHALLOW TRUE)
    FetchContent_MakeAvailable(${package})
  endif()
endfunction()

# No version request accepts both Eigen 3.4.0 and Eigen 5, so the version is checked afterwards.
function(zonosmooth_require_eigen)
  if(TARGET Eigen3::Eigen)
    return()
  endif()
  find_package(Eigen3 CONFIG QUIET)
  if(Eigen3_FOUND)
    if(Eigen3_VERSION VERSION_LESS 3.4)
      message(FATAL_ERROR "zonosmooth needs Eigen 3.4 or later, but ${Eigen3_DIR} has "
                          "${Eigen3_VERSION}. Set Eigen3_DIR to a newer one, or pass "
                          "-DCMAKE_DISABLE_FIND_PACKAGE_Eigen3=ON to fetch one.")
    endif()
    return()
  endif()
  message(STATUS "Eigen is not installed: fetching 3.4.0")
  # SOURCE_SUBDIR names no folder, which keeps Eigen's own targets and options out of the build.
  FetchContent_Declare(
    Eigen3
    GIT_REPOSITORY https://gitlab.com/libeigen/eigen.git
    GIT_TAG 3.4.0
    GIT_SHALLOW TRUE
    SOURCE_SUBDIR headers-only)
  FetchContent_MakeAvailable(Eigen3)
  add_library(Eigen3::Eigen INTERFACE IMPORTED GLOBAL)
  target_include_directories(Eigen3::Eigen INTERFACE ${eigen3_SOURCE_DIR})
endfunction()
