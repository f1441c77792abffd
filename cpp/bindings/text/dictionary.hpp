#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

namespace multidendro::text {

// Numbers distinct words from 0. They lie end to end, since a file may have millions of labels.
class Dictionary {
 public:
  size_t size() const { return ends_.size() - 1; }

  std::string_view operator[](size_t word) const {
    return {letters_.data() + ends_[word], ends_[word + 1] - ends_[word]};
  }

  size_t add(std::string_view word) {
    const std::uint32_t hash = hash_of(word);
    size_t at = hash & (slots_.size() - 1);
    for (; slots_[at].word != 0; at = (at + 1) & (slots_.size() - 1)) {
      const Slot slot = slots_[at];
      if (slot.hash == hash && (*this)[slot.word - 1] == word) return slot.word - 1;
    }
    letters_.append(word);
    ends_.push_back(letters_.size());
    slots_[at] = {hash, static_cast<std::uint32_t>(size())};
    if (2 * size() > slots_.size()) grow();
    return size() - 1;
  }

 private:
  struct Slot {
    std::uint32_t hash, word;  // from 1
  };

  static std::uint32_t hash_of(std::string_view word) {
    std::uint64_t hash = word.size(), piece = 0;
    const auto mix = [&] {
      hash = (hash ^ piece) * 0x9e3779b97f4a7c15u;
      hash ^= hash >> 32;
    };
    for (; word.size() >= 8; word.remove_prefix(8), mix()) std::memcpy(&piece, word.data(), 8);
    for (const char c : word) piece = piece << 8 | static_cast<unsigned char>(c);
    mix();
    mix();
    return static_cast<std::uint32_t>(hash);
  }

  void grow() {
    std::vector<Slot> larger(4 * slots_.size());
    for (const Slot slot : slots_) {
      if (slot.word == 0) continue;
      size_t at = slot.hash & (larger.size() - 1);
      while (larger[at].word != 0) at = (at + 1) & (larger.size() - 1);
      larger[at] = slot;
    }
    slots_.swap(larger);
  }

  std::string letters_;
  std::vector<size_t> ends_{0};
  std::vector<Slot> slots_ = std::vector<Slot>(256);
};

}  // namespace multidendro::text
