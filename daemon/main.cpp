#include "daemon/daemon.hpp"

int main(int argc, char** argv) {
  return flowless::run_daemon(argc, argv);
}
