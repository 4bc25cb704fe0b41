// flctl ingest

#include <fmt/format.h>
#include <unistd.h>

#include <csignal>
#include <random>
#include <thread>

#include "cli/files/bookmark.hpp"
#include "cli/files/commands.hpp"
#include "cli/files/input.hpp"
#include "cli/files/sender.hpp"
#include "cli/terminal.hpp"

namespace flowless::cli {
namespace {

struct IngestFlags {
  Input input;
  std::string producer;
  bool follow = false;
};

volatile std::sig_atomic_t stop_requested = 0;

struct StopRequest : std::exception {};

// The first signal lets what was read be confirmed. A second one kills.
void stop_on_signals() {
  struct sigaction action {};
  action.sa_handler = [](int) { stop_requested = 1; };
  action.sa_flags = static_cast<int>(SA_RESETHAND);
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

void stop_if_requested() {
  if (stop_requested != 0) throw StopRequest();
}

class Ingest : public formats::ReadListener {
 public:
  Ingest(const IngestFlags& flags, Context& context)
      : flags_(flags),
        context_(context),
        path_(flags.input.path()),
        producer_(flags.producer),
        report_(path_) {
    // Reconnecting without doubling takes a producer, so a nameless run borrows one.
    if (flags.follow && producer_.empty()) {
      std::random_device random;
      producer_ = fmt::format("follow-{:08x}{:08x}", random(), random());
    }
  }

  void run() {
    try {
      auto file = std::make_unique<formats::File>(path_);
      connect();
      if (flags_.follow && file->size() && path_ != "-") follow(std::move(file));
      send_file(*file, 0);
      require_no_records_ahead();
    } catch (const StopRequest&) {
      if (!sender_) return;
    } catch (const formats::InputError& error) {
      if (sender_ && sender_->end() > resumed_at_) finish();
      throw located(file_name_.empty() ? path_ : file_name_, error);
    } catch (const ConnectionError& error) {
      if (!sender_ || flags_.follow) throw;
      throw ConnectionError(fmt::format("{}; {}", error.what(),
                                        producer_.empty()
                                            ? "some records may be on disk, so a second run could "
                                              "double them; --producer NAME makes a run resumable"
                                            : "run this again to send the rest"));
    }
    finish();
  }

  void on_batch(const formats::UpdateBatch& batch) override {
    if (bookmark_) bookmark_->mark(*file_, base_);
    sender_->send(batch);
    report_.show_progress(*file_, sender_->position() - base_);
    stop_if_requested();
  }
  // What lies before the producer's position was dealt with when it was first read.
  void on_refusal(std::uint64_t line, const Refusal& refusal) override {
    if (!is_rereading()) refuse(line, refusal.code(), refusal.what());
  }
  void on_skip(std::string_view reason) override {
    if (!is_rereading()) report_.skip(reason);
  }
  void on_note(const std::string& note) override { report_.note(note); }

 private:
  [[nodiscard]] bool is_rereading() const { return sender_->position() < sender_->end(); }

  void connect() {
    Sender::Options options{context_.endpoint, context_.graph, producer_};
    options.on_refusal = [this](std::uint64_t line, const RefusedError& refusal) {
      refuse(line, refusal.code(), refusal.what());
    };
    if (flags_.follow) {
      stop_on_signals();
      options.wait_to_retry = [this](const std::exception& cause, int attempt) {
        wait_to_retry(cause, attempt);
      };
    }
    sender_ = std::make_unique<Sender>(std::move(options));
    resumed_at_ = sender_->end();
    if (resumed_at_ == 0) return;
    report_.note(fmt::format("resuming after the {} records that the producer \"{}\" has on disk",
                             with_commas(resumed_at_), producer_));
  }

  void wait_to_retry(const std::exception& cause, int attempt) {
    if (stop_requested != 0 && sender_ && !sender_->is_all_confirmed()) {
      throw std::runtime_error(
          fmt::format("stopped before the last records were confirmed: {}", cause.what()));
    }
    stop_if_requested();
    if (attempt == 0) report_.note(fmt::format("{}; trying until it works", cause.what()));
    std::this_thread::sleep_for(std::chrono::milliseconds(50 << std::min(attempt, 4)));
  }

  void refuse(std::uint64_t line, std::string_view code, std::string_view message) {
    report_.refuse(line, code, message);
    if (!context_.json) return;
    print_json({{"ok", false}, {"line", line}, {"error", {{"code", code}, {"message", message}}}});
    if (flags_.follow) finish_output();
  }

  // `base` is the position of the file's first record.
  void send_file(formats::File& file, std::uint64_t base) {
    file_ = &file;
    file_name_ = file.path();
    base_ = base;
    sender_->seek(base);
    file.on_wait([this] {
      stop_if_requested();
      sender_->poll();
      if (file_->size()) require_no_records_ahead();
    });
    formats::read_updates(file.source(), flags_.input.options(), sender_->settings(), *this);
    sender_->confirm();
  }

  // Otherwise records that are new would be taken for old ones, and be lost.
  void require_no_records_ahead() const {
    if (!is_rereading() || (flags_.follow && sender_->position() == base_)) return;
    throw formats::InputError(fmt::format(
        "the producer \"{}\" has {} records on disk, but this file has only {}, so it is not the "
        "file that they came from; give each file a --producer name of its own",
        producer_, with_commas(sender_->end() - base_), with_commas(sender_->position() - base_)));
  }

  [[noreturn]] void follow(std::unique_ptr<formats::File> file) {
    const Endpoint& endpoint = context_.endpoint;
    bookmark_.emplace(path_, flags_.producer.empty() ? "" : producer_ + '\n' + endpoint.address);
    bookmark_->load(resumed_at_);
    std::uint64_t base = 0;
    if (bookmark_->is_set()) {
      const bool is_same = bookmark_->matches(*file) && !bookmark_->backlog(*file).was_renamed;
      base = is_same ? bookmark_->base() : catch_up(*file, false);
    }
    while (true) {
      bool was_read_to_end = true;
      file->follow();
      try {
        send_file(*file, base);
      } catch (const formats::FileRewritten&) {
        was_read_to_end = false;
        sender_->confirm();
      }
      report_.note("the file was rotated; following the new one");
      file = reopen();
      base = bookmark_->is_set() ? catch_up(*file, was_read_to_end) : sender_->end();
    }
  }

  [[nodiscard]] std::unique_ptr<formats::File> reopen() const {
    while (access(path_.c_str(), F_OK) != 0 && errno == ENOENT) {
      stop_if_requested();
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }
    return std::make_unique<formats::File>(path_);
  }

  // Sends what is left in rotated files, and returns the position of the current one.
  std::uint64_t catch_up(const formats::File& current, bool marked_is_read) {
    const auto send_rotated = [this](const std::string& path, std::uint64_t base) {
      report_.note("catching up with " + path);
      formats::File rotated(path);
      send_file(rotated, base);
    };
    const Bookmark::Backlog backlog = bookmark_->backlog(current);
    if (!marked_is_read && backlog.marked.empty()) {
      report_.note(
          "its earlier content is nowhere beside it, so any unread end of that is missing");
    } else if (!marked_is_read) {
      send_rotated(backlog.marked, bookmark_->base());
    }
    for (const std::string& path : backlog.later) send_rotated(path, sender_->end());
    return sender_->end();
  }

  void finish() {
    if (!sender_->is_all_confirmed()) sender_->confirm();
    if (producer_ != flags_.producer) forget_borrowed_producer();
    report_.skip("self-loops, or left out by the graph's settings", sender_->skipped());
    report_.summarize(sender_->accepted());
    if (report_.refused() > 0) context_.exit_status = 1;
    if (!context_.json) return;
    Json totals{{"ok", true},
                {"accepted", sender_->accepted()},
                {"skipped", report_.skipped()},
                {"rejected", report_.refused()}};
    if (!flags_.producer.empty()) totals["position"] = sender_->end();
    print_json(totals);
  }

  void forget_borrowed_producer() {
    try {
      Client(context_.endpoint).request({{"op", "producer_forget"}, {"producer", producer_}});
    } catch (const std::runtime_error&) {
      report_.note(fmt::format("the producer \"{}\" stays listed in the daemon", producer_));
    }
  }

  const IngestFlags& flags_;
  Context& context_;
  const std::string path_;
  std::string producer_;
  ReadReport report_;
  std::unique_ptr<Sender> sender_;
  std::uint64_t resumed_at_ = 0;
  std::optional<Bookmark> bookmark_;

  // The file being sent.
  formats::File* file_ = nullptr;
  std::string file_name_;
  std::uint64_t base_ = 0;
};

// The graph's settings change how a file is read, but a trial must also work with no daemon.
Settings settings_for_dry_run(const Context& context) {
  try {
    return Sender({context.endpoint, context.graph}).settings();
  } catch (const ConnectionError&) {
    return {};
  }
}

}  // namespace

void add_ingest_command(CLI::App& app, Context& context) {
  const auto flags = std::make_shared<IngestFlags>();
  CLI::App* command = app.add_subcommand(
      "ingest", "Send a file or standard input to the daemon, and return once it is on disk");
  flags->input.add_to(*command);
  command
      ->add_option("--producer", flags->producer,
                   "Name the stream, so that another run sends only what the daemon lacks")
      ->type_name("NAME");
  command->add_flag(
      "-f,--follow", flags->follow,
      "Keep reading as the file grows or is rotated, and outlast the daemon's restarts");
  command->footer("Example: flctl ingest activity.txt.gz --columns u,v,t,kind --where kind=RT");
  command->callback([flags, &context] {
    if (flags->input.is_dry_run()) {
      flags->input.read(context, settings_for_dry_run(context), {});
    } else {
      Ingest(*flags, context).run();
    }
  });
}

}  // namespace flowless::cli
