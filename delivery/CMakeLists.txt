find_package(CURL REQUIRED)

flowless_library(delivery
  SOURCES courier.cpp destination.cpp messages.cpp route.cpp
  LINK flowless_model Threads::Threads)
target_link_libraries(flowless_delivery PRIVATE CURL::libcurl)
