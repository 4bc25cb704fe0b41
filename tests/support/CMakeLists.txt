find_package(Boost REQUIRED)

add_library(oracles STATIC oracles.cpp)
target_include_directories(oracles PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(oracles PRIVATE Boost::headers)
flowless_is_hot(oracles)
