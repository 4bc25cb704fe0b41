#include "delivery/courier.hpp"

#include <curl/curl.h>
#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <list>
#include <mutex>

#include "model/threads.hpp"

namespace flowless {
namespace {

constexpr long kRequestSeconds = 10;
constexpr std::size_t kMostReplyBytes = 4096;

// One POST, from its start on a multi handle until it is destroyed.
class Transfer {
 public:
  Transfer(CURLM* multi, const std::string& url, HttpPost post)
      : multi_(multi), easy_(curl_easy_init()), body_(std::move(post.body)) {
    if (easy_ == nullptr) throw std::bad_alloc();
    post.headers.insert(post.headers.end(), {"Content-Type: application/json", "Expect:"});
    for (const std::string& line : post.headers)
      headers_ = curl_slist_append(headers_, line.c_str());
    curl_easy_setopt(easy_, CURLOPT_URL, url.c_str());
    curl_easy_setopt(easy_, CURLOPT_USERAGENT, "flowlessd");
    curl_easy_setopt(easy_, CURLOPT_HTTPHEADER, headers_);
    curl_easy_setopt(easy_, CURLOPT_POSTFIELDS, body_.data());
    curl_easy_setopt(easy_, CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(body_.size()));
    curl_easy_setopt(easy_, CURLOPT_TIMEOUT, kRequestSeconds);
    curl_easy_setopt(easy_, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(easy_, CURLOPT_WRITEFUNCTION, &Transfer::keep_reply);
    curl_easy_setopt(easy_, CURLOPT_WRITEDATA, &reply_);
    curl_multi_add_handle(multi_, easy_);
  }
  ~Transfer() {
    curl_multi_remove_handle(multi_, easy_);
    curl_easy_cleanup(easy_);
    curl_slist_free_all(headers_);
  }
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;

  [[nodiscard]] bool is(const CURL* easy) const { return easy == easy_; }

  // libcurl's detailed error text may quote the URL, so only the general one is used.
  [[nodiscard]] Receipt receipt(CURLcode result) const {
    Receipt receipt{.problem = curl_easy_strerror(result)};
    curl_easy_getinfo(easy_, CURLINFO_RESPONSE_CODE, &receipt.status);
    curl_off_t header_seconds = 0;
    curl_easy_getinfo(easy_, CURLINFO_RETRY_AFTER, &header_seconds);
    auto seconds = static_cast<double>(header_seconds);
    if (receipt.status == 429) {  // Discord's is in the body, with a fraction.
      const Json reply = Json::parse(reply_, nullptr, false);
      if (reply.contains("retry_after") && reply["retry_after"].is_number()) {
        seconds = std::max(seconds, reply["retry_after"].get<double>());
      }
    }
    receipt.retry_after = std::llround(std::clamp(seconds, 0.0, 1e9) * kSecond);
    return receipt;
  }

 private:
  static std::size_t keep_reply(char* bytes, std::size_t, std::size_t count, void* reply) {
    auto& text = *static_cast<std::string*>(reply);
    text.append(bytes, std::min(count, kMostReplyBytes - text.size()));
    return count;
  }

  CURLM* multi_;
  CURL* easy_;
  curl_slist* headers_ = nullptr;
  std::string body_;
  std::string reply_;
};

}  // namespace

class Courier::Worker {
 public:
  Worker(std::vector<Destination> destinations, Hooks hooks) : hooks_(std::move(hooks)) {
    static const CURLcode started = curl_global_init(CURL_GLOBAL_DEFAULT);
    if (started == CURLE_OK) multi_ = curl_multi_init();
    if (multi_ == nullptr) throw std::runtime_error("libcurl does not start");
    if (!hooks_.log) hooks_.log = [](const std::string&) {};
    hooks_.done = [this, done = std::move(hooks_.done)](std::int64_t id) {
      if (done) done(id);
      --depth;
    };
    for (Destination& destination : destinations)
      lanes_.emplace_back(std::move(destination), hooks_);
    thread_ = background_thread([this] { run(); });
  }

  ~Worker() {
    submit([this] { stopping_ = true; });
    thread_.join();
    lanes_.clear();
    curl_multi_cleanup(multi_);
  }

  // Runs the job on the courier's thread.
  void submit(std::function<void()> job) {
    const std::lock_guard lock(mutex_);
    jobs_.push_back(std::move(job));
    curl_multi_wakeup(multi_);
  }

  // These two are for jobs.
  template <class Visit>
  void for_each_route(Visit visit) {
    for (Lane& lane : lanes_) visit(lane.route);
  }

  void dispatch(Parcel parcel) {
    for (Lane& lane : lanes_) {
      if (lane.route.destination().name != parcel.destination) continue;
      lane.route.add(std::move(parcel));
      return;
    }
    hooks_.log(fmt::format("gave up on {} for {}: that destination is no longer configured",
                           parcel.event_id, parcel.destination));
    hooks_.done(parcel.id);
  }

  std::atomic<std::uint64_t> depth = 0;
  std::atomic<std::uint64_t> delivered = 0;
  std::atomic<std::uint64_t> failed_attempts = 0;

 private:
  struct Lane {
    Lane(Destination destination, const Hooks& hooks) : route(std::move(destination), hooks) {}
    Route route;
    std::unique_ptr<Transfer> transfer;
  };

  void run() {
    for (;;) {
      for (const auto& job : take_jobs()) job();
      if (stopping_) return;
      for (Lane& lane : lanes_) {
        if (std::optional<HttpPost> post = lane.route.start(wall_clock())) {
          lane.transfer =
              std::make_unique<Transfer>(multi_, lane.route.destination().url, std::move(*post));
        }
      }
      int running = 0;
      curl_multi_perform(multi_, &running);
      collect();
      curl_multi_poll(multi_, nullptr, 0, milliseconds_to_sleep(), nullptr);
    }
  }

  std::vector<std::function<void()>> take_jobs() {
    const std::lock_guard lock(mutex_);
    return std::exchange(jobs_, {});
  }

  void collect() {
    int left = 0;
    while (const CURLMsg* message = curl_multi_info_read(multi_, &left)) {
      const auto lane = std::ranges::find_if(lanes_, [&](const Lane& one) {
        return one.transfer && one.transfer->is(message->easy_handle);
      });
      const Receipt receipt = lane->transfer->receipt(message->data.result);
      lane->transfer.reset();
      if (!receipt.ok()) ++failed_attempts;
      if (receipt.ok() && lane->route.is_sending_parcel()) ++delivered;
      lane->route.finish(receipt, wall_clock());
    }
  }

  [[nodiscard]] int milliseconds_to_sleep() const {
    const Time now = wall_clock();
    Time wake = now + kHour;
    for (const Lane& lane : lanes_) wake = std::min(wake, lane.route.due().value_or(wake));
    return static_cast<int>((std::max(wake, now) - now + 999) / 1000);
  }

  Hooks hooks_;
  CURLM* multi_ = nullptr;
  std::list<Lane> lanes_;
  bool stopping_ = false;
  std::mutex mutex_;  // Guards jobs_.
  std::vector<std::function<void()>> jobs_;
  std::thread thread_;
};

Courier::Courier(std::vector<Destination> destinations, Hooks hooks)
    : worker_(std::make_unique<Worker>(std::move(destinations), std::move(hooks))) {}

Courier::~Courier() = default;

void Courier::post(Parcel parcel) {
  ++worker_->depth;
  worker_->submit([worker = worker_.get(), parcel = std::move(parcel)]() mutable {
    worker->dispatch(std::move(parcel));
  });
}

void Courier::resume_firing(const Json& alert) {
  worker_->submit([worker = worker_.get(), alert] {
    worker->for_each_route([&](Route& route) { route.keep_firing(alert, wall_clock()); });
  });
}

void Courier::forget_graph(const std::string& graph) {
  worker_->submit([worker = worker_.get(), graph] {
    worker->for_each_route([&](Route& route) { route.forget_graph(graph); });
  });
}

Courier::Stats Courier::stats() const {
  return {worker_->depth, worker_->delivered, worker_->failed_attempts};
}

}  // namespace flowless
