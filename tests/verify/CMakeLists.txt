flowless_test(verify SOURCES certificate_test.cpp LINK flowless_verify)
flowless_fuzzer(certificate SOURCES certificate_fuzzer.cpp LINK flowless_verify)
