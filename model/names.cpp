#include "model/names.hpp"

#include <sodium/crypto_shorthash.h>

#include <bit>
#include <cstdlib>

namespace flowless {
namespace {

using NameLength = std::uint16_t;

char* long_name(std::uint64_t slot) {
  return slot % 2 == 0 ? std::bit_cast<char*>(slot) : nullptr;
}

}  // namespace

Names::~Names() {
  for (const std::uint64_t slot : slots_) std::free(long_name(slot));
}

VertexId Names::insert(const Key& key) {
  if (index_.full()) rebuild_index();
  const VertexId id = unused_ids_.empty() ? limit() : unused_ids_.pop_back();
  put(id, key.text);
  index_.insert(key.hash, id);
  return id;
}

void Names::release(VertexId id) {
  index_.erase(key((*this)[id]).hash, id);
  put(id, {});
  unused_ids_.push_back(id);
}

std::string_view Names::operator[](VertexId id) const {
  if (const char* block = long_name(slots_[id])) {
    NameLength length = 0;
    std::memcpy(&length, block, sizeof length);
    return {block + sizeof length, length};
  }
  return {reinterpret_cast<const char*>(&slots_[id]) + 1, (slots_[id] & 0xff) >> 1};
}

void Names::put(VertexId id, std::string_view text) {
  if (id >= slots_.size()) slots_.resize(id + std::size_t{1}, 0);
  std::free(long_name(std::exchange(slots_[id], 0)));
  if (text.size() > kShort) {
    const auto length = static_cast<NameLength>(text.size());
    auto* block = static_cast<char*>(reallocate(nullptr, sizeof length + length));
    std::memcpy(block, &length, sizeof length);
    std::memcpy(block + sizeof length, text.data(), length);
    slots_[id] = std::bit_cast<std::uint64_t>(block);
  } else if (!text.empty()) {
    slots_[id] = pack(text);
  }
}

void Names::reindex() {
  unused_ids_.clear();
  for (VertexId id = limit(); id-- > 0;) {
    if (!has(id)) unused_ids_.push_back(id);
  }
  rebuild_index();
}

// SipHash under a secret key, so that no choice of names can make the table slow.
std::uint64_t Names::hash_long(std::string_view text) {
  std::uint64_t hash = 0;
  crypto_shorthash(reinterpret_cast<unsigned char*>(&hash),
                   reinterpret_cast<const unsigned char*>(text.data()), text.size(),
                   reinterpret_cast<const unsigned char*>(KeyedHash::secret().data()));
  return hash;
}

void Names::rebuild_index() {
  index_.rebuild(
      limit(), [this](VertexId id) { return has(id); },
      [this](VertexId id) { return key((*this)[id]).hash; });
}

}  // namespace flowless
