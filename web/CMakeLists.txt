pkg_check_modules(microhttpd REQUIRED IMPORTED_TARGET libmicrohttpd)

# The dashboard's libraries come from the system's packages.
set(libraries "")
function(find_script name folder package)
  find_file(FLOWLESS_${name} ${name}.min.js PATHS /usr/share/${folder} NO_DEFAULT_PATH)
  if(NOT FLOWLESS_${name})
    message(FATAL_ERROR "${name}.min.js is missing; install ${package}, or set FLOWLESS_${name}")
  endif()
  set(libraries ${libraries} ${FLOWLESS_${name}} PARENT_SCOPE)
endfunction()
find_script(chart javascript/chart.js libjs-chart.js)
foreach(module collection dispatch force quadtree timer)
  find_script(d3-${module} nodejs/d3-${module}/dist node-d3-force)
endforeach()

file(GLOB dashboard CONFIGURE_DEPENDS dashboard/*.html dashboard/*.css dashboard/*.js dashboard/*.svg)
add_custom_command(OUTPUT assets.cpp
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=assets.cpp "-DFILES=${dashboard};${libraries}"
          -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS embed.cmake ${dashboard} ${libraries}
  VERBATIM)

flowless_library(web
  SOURCES cluster.cpp gateway.cpp message.cpp metrics.cpp routes.cpp site_guard.cpp streams.cpp
          updates.cpp upstream.cpp ${CMAKE_CURRENT_BINARY_DIR}/assets.cpp
  LINK flowless_formats flowless_protocol PkgConfig::microhttpd Threads::Threads)
# On its own, so that a change to the dashboard compiles nothing else.
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/assets.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
