#include "delivery/destination.hpp"

#include <curl/curl.h>
#include <fmt/format.h>
#include <sodium.h>

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <stdexcept>

namespace flowless {
namespace {

std::string url_part(CURLU* url, CURLUPart part) {
  char* text = nullptr;
  if (curl_url_get(url, part, &text, 0) != CURLUE_OK) return {};
  const std::unique_ptr<char, decltype(&curl_free)> owned(text, curl_free);
  return text;
}

// An Alertmanager may be given by its base address.
std::string endpoint(const std::string& kind, const std::string& given) {
  const std::unique_ptr<CURLU, decltype(&curl_url_cleanup)> url(curl_url(), curl_url_cleanup);
  const bool parses = curl_url_set(url.get(), CURLUPART_URL, given.c_str(), 0) == CURLUE_OK;
  const std::string scheme = parses ? url_part(url.get(), CURLUPART_SCHEME) : "";
  if (scheme != "http" && scheme != "https") {
    throw std::invalid_argument(
        fmt::format("--{} needs a whole URL that starts with http:// or https://", kind));
  }
  if (kind != "alertmanager") return given;
  constexpr std::string_view kAlertsPath = "/api/v2/alerts";
  std::string path = url_part(url.get(), CURLUPART_PATH);
  while (path.ends_with('/')) path.pop_back();
  if (!path.ends_with(kAlertsPath)) path += kAlertsPath;
  curl_url_set(url.get(), CURLUPART_PATH, path.c_str(), 0);
  return url_part(url.get(), CURLUPART_URL);
}

std::string destination_name(const std::string& kind, const std::string& url) {
  std::array<unsigned char, crypto_hash_sha256_BYTES> hash{};
  crypto_hash_sha256(hash.data(), reinterpret_cast<const unsigned char*>(url.data()), url.size());
  return fmt::format("{}-{:02x}", kind, fmt::join(std::span(hash).first(4), ""));
}

}  // namespace

std::vector<Destination> make_destinations(const std::vector<std::string>& webhooks,
                                           const std::string& webhook_secret,
                                           const std::vector<std::string>& slack,
                                           const std::vector<std::string>& discord,
                                           const std::vector<std::string>& alertmanagers) {
  if (webhooks.empty() && !webhook_secret.empty()) {
    throw std::invalid_argument("a webhook secret needs a --webhook to sign for");
  }
  std::vector<Destination> all;
  const auto add = [&](const std::string& kind, const std::vector<std::string>& urls) {
    for (const std::string& given : urls) {
      const std::string url = endpoint(kind, given);
      const std::string name = destination_name(kind, url);
      if (std::ranges::find(all, name, &Destination::name) != all.end()) continue;
      all.push_back({name, kind, url, kind == "webhook" ? webhook_secret : ""});
    }
  };
  add("webhook", webhooks);
  add("slack", slack);
  add("discord", discord);
  add("alertmanager", alertmanagers);
  return all;
}

}  // namespace flowless
