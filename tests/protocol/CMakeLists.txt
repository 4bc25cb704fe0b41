flowless_test(protocol SOURCES client_test.cpp request_test.cpp LINK flowless_protocol)
flowless_fuzzer(protocol SOURCES protocol_fuzzer.cpp LINK flowless_protocol flowless_monitor)
