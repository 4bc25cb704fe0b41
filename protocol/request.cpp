#include "protocol/request.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace flowless {
namespace {

constexpr std::size_t kMostParts = 256;

Refusal too_long() {
  return {"line_too_long", fmt::format("the line is longer than {} MiB; send one object a line",
                                       kMaxLineBytes >> 20)};
}

bool is_blank(std::string_view line) {
  return line.empty() || (line[0] != '{' && line.find_first_not_of(" \t\r") == std::string::npos);
}

}  // namespace

void RequestStream::feed(std::string_view bytes) {
  if (skipping_) {
    const std::size_t end = bytes.find('\n');
    if (end == std::string_view::npos) return;
    bytes.remove_prefix(end + 1);
    skipping_ = false;
  }
  if (consumed_ > 0) std::ranges::copy(rest(), text_.begin());
  size_ -= std::exchange(consumed_, 0);
  text_.resize(size_);
  text_.insert(text_.end(), bytes.begin(), bytes.end());
  size_ = text_.size();
  text_.resize(size_ + LineParser::kPadding);
}

void RequestStream::abandon_line(Refusal cause) {
  abandoned_ = std::move(cause);
  skipping_ = true;
  text_ = std::vector<char>();
  size_ = consumed_ = searched_ = 0;
}

Batch RequestStream::next(LineParser& parser) {
  constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
  constexpr std::size_t kUsualLine = 24;
  Batch batch;
  if (abandoned_) refuse(batch, *std::exchange(abandoned_, std::nullopt));
  if (line_ == 0 && rest().starts_with(kByteOrderMark)) {
    consumed_ += kByteOrderMark.size();
    searched_ = 0;
  }

  while (!batch.request && batch.parts.size() < kMostParts) {
    const std::size_t end = rest().find('\n', searched_);
    if (end == std::string_view::npos) {
      end_without_newline(parser, batch);
      break;
    }
    if (batch.names.capacity() == 0) {
      batch.names.reserve(buffered());
      batch.updates.reserve(std::min<std::size_t>(buffered() / kUsualLine, 4096));
    }
    const std::string_view line = rest().substr(0, end);
    consumed_ += end + 1;
    searched_ = 0;
    if (line.size() > kMaxLineBytes) {
      refuse(batch, too_long());
    } else if (++line_; !is_blank(line)) {
      parser.parse(line, line_, batch);
    }
  }
  return batch;
}

void RequestStream::refuse(Batch& batch, Refusal cause) {
  batch.parts.push_back({.refusal = std::move(cause), .refused_line = ++line_});
}

void RequestStream::end_without_newline(LineParser& parser, Batch& batch) {
  searched_ = buffered();
  if (buffered() > kMaxLineBytes) {
    abandon_line(too_long());
    refuse(batch, *std::exchange(abandoned_, std::nullopt));
  } else if (finished_ && !is_blank(rest())) {
    if (batch.names.capacity() == 0) batch.names.reserve(buffered());
    parser.parse(rest(), ++line_, batch);
    // A producer that was cut off will send this line again, whole.
    Batch::Part* last = batch.parts.empty() ? nullptr : &batch.parts.back();
    if (last != nullptr && last->refused_line == line_ && last->refusal->code() == "bad_json") {
      last->has_position = false;
    }
    consumed_ = size_;
    searched_ = 0;
  } else if (consumed_ > 0) {
    // An idle connection keeps no more than its unfinished line.
    text_ = std::vector<char>(text_.begin() + static_cast<std::ptrdiff_t>(consumed_), text_.end());
    size_ -= std::exchange(consumed_, 0);
  }
}

std::string refusal_line(const Refusal& refusal, std::uint64_t line) {
  const Json error{{"code", refusal.code()}, {"message", refusal.what()}};
  return to_line({{"ok", false}, {"line", line}, {"error", error}}) + '\n';
}

}  // namespace flowless
