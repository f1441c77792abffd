#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>
#include <utility>
#include <vector>

#include <multidendro/detail/base/buffer.hpp>
#include <multidendro/detail/base/simd.hpp>

namespace multidendro::text {

// They lie end to end, since a file may have millions of labels.
class Words {
 public:
  size_t size() const { return ends_.size() - 1; }

  std::string_view operator[](size_t word) const {
    return {letters_.data() + ends_[word], ends_[word + 1] - ends_[word]};
  }

  void add(std::string_view word) {
    make_room(letters_, word.size()), make_room(ends_, 1);
    letters_.insert(letters_.end(), word.begin(), word.end());
    ends_.push_back(letters_.size());
  }

 private:
  template <class T>
  static void make_room(std::vector<T>& values, size_t more) {
    if (values.size() + more <= values.capacity()) return;
    std::vector<T> larger = detail::on_huge_pages<T>(0, 4 * (values.size() + more));
    larger.assign(values.begin(), values.end());
    values.swap(larger);
  }

  std::vector<char> letters_;
  std::vector<size_t> ends_{0};
};

// Numbers distinct words from 0.
class Dictionary {
 public:
  // The dictionary is empty afterwards.
  Words take_words() { return std::exchange(*this, {}).words_; }

  // Calls visit(at, number) for each. Many are taken at once, so that slots can be fetched ahead.
  template <class Given, class Visit>
  void add(const Given& given, Visit visit) {
    constexpr size_t ahead = 16;
    std::uint32_t hashes[ahead];
    for (size_t at = 0; at < given.size() + ahead; ++at) {
      std::uint32_t& hash = hashes[at % ahead];
      if (at >= ahead) visit(at - ahead, number_of(given[at - ahead], hash));
      if (at >= given.size()) continue;
      hash = hash_of(given[at]);
      detail::prefetch(&slots_[hash & (slots_.size() - 1)]);
    }
  }

 private:
  struct Slot {
    std::uint32_t hash, word;  // from 1
  };

  size_t number_of(std::string_view word, std::uint32_t hash) {
    size_t at = hash & (slots_.size() - 1);
    for (; slots_[at].word != 0; at = (at + 1) & (slots_.size() - 1)) {
      const Slot slot = slots_[at];
      if (slot.hash == hash && words_[slot.word - 1] == word) return slot.word - 1;
    }
    words_.add(word);
    slots_[at] = {hash, static_cast<std::uint32_t>(words_.size())};
    if (2 * words_.size() > slots_.size()) grow();
    return words_.size() - 1;
  }

  static std::uint32_t hash_of(std::string_view word) {
    std::uint64_t hash = word.size(), piece = 0;
    const auto mix = [&] {
      hash = (hash ^ piece) * 0x9e3779b97f4a7c15u;
      hash ^= hash >> 32;
    };
    if (word.size() < 8) {
      for (const char c : word) piece = piece << 8 | static_cast<unsigned char>(c);
    } else {
      for (size_t at = 0; at + 8 < word.size(); at += 8, mix()) std::memcpy(&piece, &word[at], 8);
      std::memcpy(&piece, &word[word.size() - 8], 8);
    }
    mix();
    mix();
    return static_cast<std::uint32_t>(hash);
  }

  void grow() {
    std::vector<Slot> larger = detail::on_huge_pages<Slot>(4 * slots_.size());
    for (const Slot slot : slots_) {
      if (slot.word == 0) continue;
      size_t at = slot.hash & (larger.size() - 1);
      while (larger[at].word != 0) at = (at + 1) & (larger.size() - 1);
      larger[at] = slot;
    }
    slots_.swap(larger);
  }

  Words words_;
  std::vector<Slot> slots_ = std::vector<Slot>(256);
};

}  // namespace multidendro::text
