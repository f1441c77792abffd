// Vector code chosen at run time.
//
// A kernel is a plain loop in which every lane does the same IEEE operations. `vectorized` has the
// compiler build it once for each instruction set, so all of them give the same bits.
#pragma once

#include <atomic>
#include <bitset>
#include <cstdint>
#include <cstring>

#include "basics.hpp"

// clang-cl has GCC's attributes and built-ins, but does not say so. MULTIDENDRO_PLAIN is for
// testing what MSVC compiles.
#if (defined(__GNUC__) || defined(__clang__)) && !defined(MULTIDENDRO_PLAIN)
#define MULTIDENDRO_GNU
// On Windows, GCC misaligns the stack for AVX.
#if defined(__x86_64__) && (defined(__clang__) || !defined(_WIN32))
#define MULTIDENDRO_X86_DISPATCH
#endif
#endif

#ifdef MULTIDENDRO_GNU
#define MULTIDENDRO_INLINE __attribute__((always_inline))
#define MULTIDENDRO_OUT_OF_LINE __attribute__((noinline))
#else
#define MULTIDENDRO_INLINE
#define MULTIDENDRO_OUT_OF_LINE
#endif

// Before a loop in which no pass reads what another writes. Clang finds that out at run time.
#if defined(MULTIDENDRO_GNU) && !defined(__clang__)
#define MULTIDENDRO_INDEPENDENT _Pragma("GCC ivdep")
#else
#define MULTIDENDRO_INDEPENDENT
#endif

// Before a short loop over lanes, which GCC would unroll before it thinks of vectorising it.
#if defined(MULTIDENDRO_GNU) && !defined(__clang__)
#define MULTIDENDRO_KEEP_LOOP _Pragma("GCC unroll 4")
#else
#define MULTIDENDRO_KEEP_LOOP
#endif

namespace multidendro::detail {

enum class Simd { baseline, avx2, avx512 };

#ifdef MULTIDENDRO_X86_DISPATCH
// The processor is asked directly, since clang-cl does not link what __builtin_cpu_supports needs.
inline Simd best_simd() {
  unsigned a, b, c, d;
  const auto ask = [&](unsigned leaf) {
    __asm__("cpuid" : "=a"(a), "=b"(b), "=c"(c), "=d"(d) : "a"(leaf), "c"(0));
  };
  const auto has = [](unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; };
  constexpr unsigned popcnt_xgetbv_avx = 1u << 23 | 1u << 27 | 1u << 28, avx2 = 1u << 5,
                     avx512_f_dq_bw_vl = 1u << 16 | 1u << 17 | 1u << 30 | 1u << 31,
                     avx512_popcnt = 1u << 14, saves_avx = 0x06, saves_avx512 = 0xe6;
  if (ask(0), a < 7) return Simd::baseline;
  if (ask(1), !has(c, popcnt_xgetbv_avx)) return Simd::baseline;
  unsigned system;
  __asm__ volatile("xgetbv" : "=a"(system), "=d"(d) : "c"(0));
  if (ask(7), !has(b, avx2) || !has(system, saves_avx)) return Simd::baseline;
  const bool wide = has(b, avx512_f_dq_bw_vl) && has(c, avx512_popcnt) && has(system, saves_avx512);
  return wide ? Simd::avx512 : Simd::avx2;
}
#else
inline Simd best_simd() { return Simd::baseline; }
#endif

inline std::atomic<Simd> simd_in_use{best_simd()};

// For tests and benchmarks. Returns what the processor allows of the request.
inline Simd use_simd(Simd wanted) { return simd_in_use = std::min(wanted, best_simd()); }

// Kernels are taken by value, and should capture by value: what they reach through a reference
// might change with any store, which keeps the compiler from vectorising.
#ifdef MULTIDENDRO_X86_DISPATCH
template <class Kernel>
__attribute__((flatten, noinline)) auto with_baseline(Kernel kernel) {
  return kernel();
}

template <class Kernel>
__attribute__((flatten, target("avx2,popcnt"))) auto with_avx2(Kernel kernel) {
  return kernel();
}

template <class Kernel>
__attribute__((flatten, target("avx512f,avx512bw,avx512dq,avx512vl,avx512vpopcntdq,popcnt"))) auto
with_avx512(Kernel kernel) {
  return kernel();
}

template <class Kernel>
auto vectorized(Kernel kernel) {
  const Simd simd = simd_in_use.load(std::memory_order_relaxed);
  if (simd == Simd::avx512) return with_avx512(kernel);
  return simd == Simd::avx2 ? with_avx2(kernel) : with_baseline(kernel);
}
#else
template <class Kernel>
auto vectorized(Kernel kernel) {
  return kernel();
}
#endif

// Calls body(i) for i below `count`. No call may read what another one writes.
template <class Body>
void simd_for(size_t count, Body body) {
  vectorized([=]() MULTIDENDRO_INLINE {
    const Body local = body;
    MULTIDENDRO_INDEPENDENT
    for (size_t i = 0; i < count; ++i) local(i);
  });
}

MULTIDENDRO_INLINE inline std::uint64_t count_bits(std::uint64_t word) {
#ifdef MULTIDENDRO_GNU
  return static_cast<std::uint64_t>(__builtin_popcountll(word));
#else
  return std::bitset<64>(word).count();
#endif
}

MULTIDENDRO_INLINE inline size_t lowest_bit(std::uint64_t word) {
#ifdef MULTIDENDRO_GNU
  return static_cast<size_t>(__builtin_ctzll(word));
#else
  return count_bits(~word & (word - 1));
#endif
}

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef MULTIDENDRO_GNU
  __builtin_prefetch(address, 0, 2);
#endif
}

// In a loop that waits for another thread.
inline void idle_briefly() {
#ifdef MULTIDENDRO_X86_DISPATCH
  __builtin_ia32_pause();
#endif
}

// How many doubles a kernel works on at once: enough to fill several registers of any width.
inline constexpr size_t lanes = 32;

// Combines values, overwriting them, by an operation whose result does not depend on their order.
template <class Combine>
double fold(double* values, size_t count, Combine combine) {
  for (; count > 16; count -= count / 2) {
    const double* tail = values + (count - count / 2);
    simd_for(count / 2, [=](size_t i) { values[i] = combine(values[i], tail[i]); });
  }
  return std::accumulate(values + 1, values + count, values[0], combine);
}

// Calls visit(i) for each i below `count` for which holds(i), which is expected of few.
template <class Holds, class Visit>
void for_each_where(size_t count, Holds holds, Visit visit) {
  vectorized([=]() MULTIDENDRO_INLINE {
    size_t start = 0;
    for (; start + lanes <= count; start += lanes) {
      std::uint64_t hits = 0;
      for (size_t l = 0; l < lanes; ++l) hits |= static_cast<std::uint64_t>(holds(start + l)) << l;
      for (; hits != 0; hits &= hits - 1) visit(start + lowest_bit(hits));
    }
    for (; start < count; ++start) {
      if (holds(start)) visit(start);
    }
  });
}

// One bit for each of `lanes` values that is below the bound. Compilers make poor work of this.
inline std::uint32_t bits_below(const double* values, double bound) {
  std::uint32_t hits = 0;
  for (size_t l = 0; l < lanes; ++l) hits |= std::uint32_t{values[l] < bound} << l;
  return hits;
}

#ifdef MULTIDENDRO_X86_DISPATCH
__attribute__((target("avx2"))) inline std::uint32_t bits_below_avx2(const double* values,
                                                                     double bound) {
  // Before version 19, clang-cl's immintrin.h lacks AVX unless the whole build has it.
  using Four = double __attribute__((vector_size(32)));
  std::uint32_t hits = 0;
  for (size_t l = 0; l < lanes; l += 4) {
    Four four;
    std::memcpy(&four, values + l, sizeof four);
    const auto below = reinterpret_cast<Four>(four < Four{bound, bound, bound, bound});
    hits |= static_cast<std::uint32_t>(__builtin_ia32_movmskpd256(below)) << l;
  }
  return hits;
}
#endif

// Calls visit(i) for each value below limit(), which may fall as the visits go on.
template <class Limit, class Visit>
void for_each_below(const double* values, size_t count, Limit limit, Visit visit) {
  const auto walk = [=](auto bits_of) MULTIDENDRO_INLINE {
    size_t start = 0;
    for (; start + lanes <= count; start += lanes) {
      for (std::uint32_t hits = bits_of(values + start, limit()); hits != 0; hits &= hits - 1) {
        const size_t at = start + lowest_bit(hits);
        if (values[at] < limit()) visit(at);
      }
    }
    for (; start < count; ++start) {
      if (values[start] < limit()) visit(start);
    }
  };
#ifdef MULTIDENDRO_X86_DISPATCH
  if (simd_in_use.load(std::memory_order_relaxed) != Simd::baseline) {
    return with_avx2([=]() MULTIDENDRO_INLINE {
      walk([](auto... given) { return bits_below_avx2(given...); });
    });
  }
#endif
  walk([](auto... given) { return bits_below(given...); });
}

}  // namespace multidendro::detail
