pkg_check_modules(uv REQUIRED IMPORTED_TARGET libuv)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)

flowless_library(daemon
  SOURCES board.cpp daemon.cpp log.cpp memory.cpp options.cpp tokens.cpp
          net/admission.cpp net/connection.cpp net/listeners.cpp net/outgoing.cpp net/server.cpp
          work/catalog.cpp work/committer.cpp work/dispatcher.cpp work/dumps.cpp work/history.cpp
          work/queries.cpp work/served_graph.cpp work/worker.cpp
  LINK flowless_delivery flowless_formats flowless_monitor flowless_protocol flowless_storage
       flowless_web CLI11::CLI11 PkgConfig::systemd PkgConfig::uv Threads::Threads)
target_compile_definitions(flowless_daemon PRIVATE FLOWLESS_VERSION="${PROJECT_VERSION}")

add_executable(flowlessd main.cpp)
target_link_libraries(flowlessd PRIVATE flowless_daemon)

if(FLOWLESS_SANITIZE MATCHES thread)
  target_compile_definitions(flowless_daemon PRIVATE FLOWLESS_THREAD_SANITIZER)
endif()
