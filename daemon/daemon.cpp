#include "daemon/daemon.hpp"

#include <fmt/format.h>
#include <systemd/sd-daemon.h>

#include <csignal>

#include "daemon/log.hpp"
#include "daemon/memory.hpp"
#include "daemon/net/server.hpp"
#include "daemon/options.hpp"
#include "daemon/work/worker.hpp"
#include "web/gateway.hpp"

namespace flowless {
namespace {

struct OpenDatabase {
  std::unique_ptr<Store> store;
  Loaded loaded;
};

OpenDatabase open_database(const Options& options) {
  // A large graph takes a while to load.
  sd_notify(0, "STATUS=Loading the database\nEXTEND_TIMEOUT_USEC=3600000000");
  try {
    auto store = std::make_unique<Store>(options.database, options.group);
    Loaded loaded = store->open();
    return {std::move(store), std::move(loaded)};
  } catch (const DamageError& error) {
    throw std::runtime_error(fmt::format(
        "the database {} is damaged ({}); it is left as it is, so move it away or restore a backup",
        options.database, error.what()));
  } catch (const StorageError& error) {
    throw std::runtime_error(
        fmt::format("cannot use the database {}: {}", options.database, error.what()));
  }
}

bool serve(const Options& options) {
  Channels channels;
  Board board;
  Server server(options, channels, board);
  auto [store, loaded] = open_database(options);
  Worker worker(options, channels, board, *store, std::move(loaded));

  server.listen();
  std::optional<web::Gateway> gateway;
  if (!options.http.empty()) {
    gateway.emplace(web::GatewayOptions{options.http, options.http_hosts,
                                        [&server] { return server.connect_from_within(); }});
    board.set_http(gateway->url());
    log::info("dashboard and HTTP API at {}", gateway->url());
  }
  worker.start();
  log::info("ready");
  sd_notify(0, "READY=1\nSTATUS=Serving");
  server.run();
  return worker.join();
}

}  // namespace

int run_daemon(int argc, char** argv) {
  // Both would kill the process where an error from write() is wanted.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  tune_allocator();
  try {
    const std::variant<Options, int> parsed = parse_options(argc, argv);
    if (const int* status = std::get_if<int>(&parsed)) return *status;
    log::info("flowlessd {} starts", FLOWLESS_VERSION);
    if (!serve(std::get<Options>(parsed))) return 1;
    log::info("stopped; everything is checkpointed");
    return 0;
  } catch (const std::invalid_argument& error) {
    log::error("{}", error.what());
    return 2;
  } catch (const std::exception& error) {
    log::error("{}", error.what());
    return 1;
  }
}

}  // namespace flowless
