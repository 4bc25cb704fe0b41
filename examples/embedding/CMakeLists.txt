# Uses an installed Flowless, or with -DFLOWLESS_GIT=URL builds the engine from its repository.
cmake_minimum_required(VERSION 3.25)
project(Embedding LANGUAGES CXX)

if(FLOWLESS_GIT)
  include(FetchContent)
  FetchContent_Declare(Flowless GIT_REPOSITORY ${FLOWLESS_GIT} GIT_TAG HEAD)
  FetchContent_MakeAvailable(Flowless)
else()
  find_package(Flowless 1 REQUIRED)
endif()

add_executable(densest main.cpp)
target_link_libraries(densest PRIVATE Flowless::engine)
