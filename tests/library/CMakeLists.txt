flowless_test(library SOURCES library_test.cpp LINK Flowless::engine)

add_executable(embedding_example ${PROJECT_SOURCE_DIR}/examples/embedding/main.cpp)
target_link_libraries(embedding_example PRIVATE Flowless::engine)
