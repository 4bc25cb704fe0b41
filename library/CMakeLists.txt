add_library(flowless_engine STATIC flowless.cpp)
add_library(Flowless::engine ALIAS flowless_engine)
target_include_directories(flowless_engine PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}> $<INSTALL_INTERFACE:include>)
target_link_libraries(flowless_engine PRIVATE flowless_algo)
set_target_properties(flowless_engine PROPERTIES EXPORT_NAME engine)
set_target_properties(flowless_engine flowless_algo PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(flowless_engine INTERFACE cxx_std_17)
