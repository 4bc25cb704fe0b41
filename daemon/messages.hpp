// What passes between the event loop (net/) and the engine's thread (work/).
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "daemon/mailbox.hpp"
#include "model/outcome.hpp"
#include "protocol/request.hpp"

namespace flowless {

using ConnectionId = std::uint64_t;
// The number of a commit. Whatever holds a ticket waits until that commit is on disk.
using Ticket = std::int64_t;

// A connection as the engine's thread knows it. Only that thread touches more than the id.
struct Session {
  ConnectionId id = 0;
  Tally tally;
  std::string producer;
  bool is_closed = false;  // Its further lines are ignored.
};

struct Job {
  std::shared_ptr<Session> session;
  Batch batch;
  Time arrival = 0;
  bool is_last = false;  // The client has closed its writing side.
};

struct Reply {
  // Appends the next piece of a long reply, on the event loop. False once that was the last.
  using Source = std::function<bool(std::string&)>;

  std::string text;
  Source more;
  // Makes `more`, on a thread that may block. It may throw a Refusal.
  std::function<Source()> prepare;
  Ticket ticket = 0;
  std::uint64_t line = 0;
  bool confirms = false;  // If the commit fails, a refusal goes out in its place.
  bool closes = false;
};

// One for each job, in the jobs' order.
struct Response {
  ConnectionId connection = 0;
  std::size_t job_bytes = 0;
  std::vector<Reply> replies;
};

struct Event {
  std::string graph;
  std::shared_ptr<const std::string> fields;  // The end of its line: `"graph":…}`.
  bool is_answer = false;                     // If not, it is an alert.
  Ticket ticket = 0;
};

// The engine's thread has done all that it will.
struct WorkEnded {};

struct Channels {
  Mailbox<Job> jobs;
  Mailbox<std::variant<Response, Event, WorkEnded>> results;
  std::atomic<bool> stopping = false;
};

// The line of a reply with "ok":true and these fields.
[[nodiscard]] inline std::string ok_line(const Json& fields = Json::object()) {
  return fields.empty() ? "{\"ok\":true}\n" : "{\"ok\":true," + to_line(fields).substr(1) + '\n';
}

}  // namespace flowless
