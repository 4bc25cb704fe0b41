add_executable(flctl main.cpp settings_flags.cpp terminal.cpp)
target_link_libraries(flctl PRIVATE flowless_protocol CLI11::CLI11 Threads::Threads)
target_compile_definitions(flctl PRIVATE FLOWLESS_VERSION="${PROJECT_VERSION}")
target_precompile_headers(flctl PRIVATE <CLI/CLI.hpp> <nlohmann/json.hpp> <fmt/format.h>)

# Each folder adds a family of commands.
foreach(family files answers monitoring operating)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${family}/CMakeLists.txt)
    add_subdirectory(${family})
  endif()
endforeach()
