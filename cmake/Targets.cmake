# Compiler settings and the helpers that declare Flowless targets.

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS ON) # 128-bit integers
# Each target is one translation unit. Most of the compiler's time goes to the same few templates,
# which are then instantiated once.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(CMAKE_OPTIMIZE_DEPENDENCIES ON) # Libraries need not wait for each other.
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion
                    -Wno-missing-field-initializers
                    -ffile-prefix-map=${PROJECT_SOURCE_DIR}/=)
# In a unity build GCC takes every source for a header.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
if(FLOWLESS_WERROR)
  add_compile_options(-Werror)
endif()
if(FLOWLESS_SANITIZE)
  add_compile_options(-fsanitize=${FLOWLESS_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${FLOWLESS_SANITIZE})
endif()

# flowless_library(NAME SOURCES ... [LINK ...]) declares flowless_NAME. Headers are included by
# their path from the top of the tree.
function(flowless_library name)
  cmake_parse_arguments(arg "" "" "SOURCES;LINK" ${ARGN})
  add_library(flowless_${name} STATIC ${arg_SOURCES})
  target_include_directories(flowless_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_link_libraries(flowless_${name} PUBLIC ${arg_LINK})
endfunction()

# For a target with inner loops, which a sanitizer makes too slow without any optimisation.
function(flowless_is_hot target)
  if(FLOWLESS_SANITIZE)
    target_compile_options(${target} PRIVATE -O1)
  endif()
endfunction()

# For a target that reads what strangers write. Its coverage guides the fuzzers.
function(flowless_is_fuzzed target)
  target_compile_options(${target} PRIVATE $<$<BOOL:${FLOWLESS_FUZZ}>:-fsanitize=fuzzer-no-link>)
endfunction()

# For a target with no inner loops, on which full optimisation would only spend build time.
function(flowless_is_glue target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()
