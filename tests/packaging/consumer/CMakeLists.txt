cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

set(settings_before "${CMAKE_BUILD_TYPE} ${CMAKE_CXX_FLAGS} ${CMAKE_CXX_STANDARD}")

if(WAY STREQUAL "find_package")
  find_package(zonosmooth 0.1 REQUIRED)
elseif(WAY STREQUAL "FetchContent")
  include(FetchContent)
  FetchContent_Declare(zonosmooth GIT_REPOSITORY ${LOCATION} GIT_TAG main)
  FetchContent_MakeAvailable(zonosmooth)
else()
  add_subdirectory(${LOCATION} zonosmooth)
endif()

add_executable(consumer ${PROGRAM})
target_link_libraries(consumer PRIVATE zonosmooth::zonosmooth)

get_target_property(options zonosmooth::zonosmooth INTERFACE_COMPILE_OPTIONS)
set(settings_after "${CMAKE_BUILD_TYPE} ${CMAKE_CXX_FLAGS} ${CMAKE_CXX_STANDARD}")
if(options OR NOT settings_after STREQUAL settings_before)
  message(FATAL_ERROR "zonosmooth changed the consumer's compiler settings")
endif()
