#include "protocol/client.hpp"

#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <catch2/catch.hpp>
#include <future>
#include <thread>

namespace flowless {
namespace {

constexpr std::string_view kRefusal = R"({"ok":false,"error":{"code":"limit","message":"full"}})"
                                      "\n";

std::array<int, 2> connected_sockets() {
  std::array<int, 2> ends{};
  REQUIRE(socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) == 0);
  return ends;
}

void turn_away(int socket) {
  send(socket, kRefusal.data(), kRefusal.size(), MSG_NOSIGNAL);
  close(socket);
}

TEST_CASE("a client that was turned away before it asks is told why") {
  const auto [mine, theirs] = connected_sockets();
  Client client(mine);
  turn_away(theirs);
  CHECK_THROWS_WITH(client.request({{"op", "status"}}), "full");
}

TEST_CASE("a client whose request cannot be written is still told why") {
  const auto [mine, theirs] = connected_sockets();
  Client client(mine);
  shutdown(theirs, SHUT_RD);
  const auto daemon = std::async(std::launch::async, [socket = theirs] {
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    turn_away(socket);
  });
  CHECK_THROWS_WITH(client.request({{"op", "status"}}), "full");
}

TEST_CASE("a connection that ends without a word is a connection error") {
  const auto [mine, theirs] = connected_sockets();
  Client client(mine);
  close(theirs);
  CHECK_THROWS_AS(client.request({{"op", "status"}}), ConnectionError);
}

}  // namespace
}  // namespace flowless
