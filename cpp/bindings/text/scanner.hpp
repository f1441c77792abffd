// Reads a file in two stages that run side by side: while one chunk is split into cells, the words
// of the chunk before it are numbered, and the caller stores its rows.
#pragma once

#include <future>

#include "dictionary.hpp"
#include "splitter.hpp"

namespace multidendro::text {

class Scanner {
 public:
  Scanner(Splitter splitter, const std::vector<std::string>& first_words, bool may_share)
      : may_share_(may_share && !needs_python), splitter_(std::move(splitter)) {
    dictionary_.add(first_words, [](size_t, size_t) {});
  }

  Words take_words() { return dictionary_.take_words(); }

  // The rows that the chunk before this one completed. Two empty chunks end the file.
  const Batch& feed(std::string_view chunk) {
    if (next_.valid()) std::swap(batch_, next_.get());
    splitter_.add(chunk);
    // With both policies, the work is put off only if the system has no thread to give.
    auto policy = std::launch::deferred;
    if (may_share_ && chunk.size() >= least_shared) policy |= std::launch::async;
    next_ = std::async(policy, &Splitter::split, &splitter_, chunk.empty());
    dictionary_.add(batch_.texts, [&](size_t at, size_t word) {
      batch_.values[batch_.texts[at].cell] = static_cast<double>(word);
    });
    return batch_;
  }

 private:
  static constexpr size_t least_shared = 200'000;

  bool may_share_;
  Batch batch_;
  Dictionary dictionary_;
  alignas(128) Splitter splitter_;         // on cache lines of its own
  alignas(128) std::future<Batch&> next_;  // last, so that its thread ends before the rest goes
};

}  // namespace multidendro::text
