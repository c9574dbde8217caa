# Fails unless each ```cpp block in ROOT's README.md and docs/ is a run of whole lines from a source
# file, indentation aside.
cmake_minimum_required(VERSION 3.21)

function(read_unindented path result)
  file(READ "${path}" text)
  string(REGEX REPLACE "\r?\n[ \t]*" "\n" text "\n${text}\n")
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

set(code "")
foreach(folder IN ITEMS examples tests include)
  file(GLOB_RECURSE sources "${ROOT}/${folder}/*.cpp" "${ROOT}/${folder}/*.hpp")
  foreach(source IN LISTS sources)
    read_unindented("${source}" text)
    string(APPEND code "${text}```") # No block holds a fence, so none can span two files.
  endforeach()
endforeach()

file(GLOB readme "${ROOT}/README.md")
file(GLOB_RECURSE pages "${ROOT}/docs/*.md")
foreach(page IN LISTS readme pages)
  read_unindented("${page}" rest)
  while(rest MATCHES "\n```(cpp|c\\+\\+)(\n.*)")
    set(rest "${CMAKE_MATCH_2}")
    string(FIND "${rest}" "```" length)
    string(SUBSTRING "${rest}" 0 ${length} block)
    string(FIND "${code}" "${block}" position)
    if(position EQUAL -1)
      message(NOTICE "${block}")
      message(SEND_ERROR "${page}: the block above is in no source file")
    endif()
  endwhile()
endforeach()
