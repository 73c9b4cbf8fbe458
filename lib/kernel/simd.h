// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/vitals/api.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>
#include <vector>

// Packs are passed only between functions that are inlined, so their ABI does not matter.
#pragma GCC diagnostic ignored "-Wpsabi"

//! Marks all code that handles packs, so that it is compiled for its caller's unit.
#define VITALS_INLINE __attribute__((always_inline))

/*! Vector code that is written once, compiled for each vector unit, and chosen at run
 * time. The units round differently. */
namespace gr::vitals::kernel::simd {

//! Each has the width of its registers in bytes. The first suits SSE2 and Arm's NEON.
enum class unit { portable = 16, avx2 = 32, avx512 = 64 };
constexpr std::size_t max_bytes = 64;

//! The units that this processor has, narrowest first.
VITALS_API std::vector<unit> available_units();
//! The widest, unless use_unit() has been called.
VITALS_API unit current_unit();
//! For tests and benchmarks; it acts on the whole process. The unit must be available.
VITALS_API void use_unit(unit chosen);

template <typename T, std::size_t Bytes>
struct pack_type {
    // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from an alias.
    typedef T type __attribute__((vector_size(Bytes)));
};

//! A register of values. Arithmetic acts on each, and spreads a scalar over all.
template <typename T, std::size_t Bytes>
using pack = typename pack_type<T, Bytes>::type;

template <typename Pack>
constexpr std::size_t lanes_in = sizeof(Pack) / sizeof(std::declval<Pack>()[0]);

//! The least length from n on that whole packs fill on every unit.
template <typename T>
constexpr std::size_t padded(std::size_t n)
{
    constexpr std::size_t lanes = max_bytes / sizeof(T);
    return (n + lanes - 1) / lanes * lanes;
}

template <typename Pack, typename T>
VITALS_INLINE inline Pack load(const T* from)
{
    Pack values;
    std::memcpy(&values, from, sizeof(Pack));
    return values;
}

//! For a pack that is used twice, which GCC would otherwise read from memory twice.
template <typename Pack, typename T>
VITALS_INLINE inline Pack load_once(const T* from)
{
    auto values = load<Pack>(from);
#if defined(__x86_64__) && !defined(__clang__)
    asm("" : "+v"(values));
#endif
    return values;
}

//! As load_once(), or else from 16-bit integers.
template <typename Pack, typename T>
VITALS_INLINE inline Pack load_floats(const T* from)
{
    if constexpr (std::is_same_v<T, float>) {
        return load_once<Pack>(from);
    } else {
        const auto narrow = load<pack<std::int16_t, sizeof(Pack) / 2>>(from);
        pack<std::int32_t, sizeof(Pack)> wide{};
        for (std::size_t lane = 0; lane < lanes_in<Pack>; ++lane) {
            wide[lane] = narrow[lane];
        }
        return __builtin_convertvector(wide, Pack);
    }
}

//! Floats into a pack of doubles.
template <typename Pack>
VITALS_INLINE inline Pack load_widened(const float* from)
{
    // GCC makes one instruction of this, and four of __builtin_convertvector.
    const auto narrow = load<pack<float, sizeof(Pack) / 2>>(from);
    Pack values{};
    for (std::size_t lane = 0; lane < lanes_in<Pack>; ++lane) {
        values[lane] = narrow[lane];
    }
    return values;
}

template <typename Pack, typename T>
VITALS_INLINE inline void store(T* to, const Pack& values)
{
    std::memcpy(to, &values, sizeof(Pack));
}

//! A pack of doubles as floats.
template <typename Pack>
VITALS_INLINE inline void store_narrowed(float* to, const Pack& values)
{
    store(to, __builtin_convertvector(values, pack<float, sizeof(Pack) / 2>));
}

//! Input usually lies in a slower cache, so n values are asked for well before their use.
template <typename T>
VITALS_INLINE inline void prefetch_beyond(const T* values, std::size_t n)
{
    constexpr std::size_t bytes_ahead = 8192;
    constexpr std::size_t bytes_per_line = 64;
    for (std::size_t i = 0; i < n; i += bytes_per_line / sizeof(T)) {
        __builtin_prefetch(values + bytes_ahead / sizeof(T) + i);
    }
}

//! The chosen lanes, where those of b are numbered after those of a. For floats.
template <std::size_t... Lane, typename Pack>
VITALS_INLINE inline Pack shuffled(const Pack& a, const Pack& b)
{
#ifdef __clang__
    return __builtin_shufflevector(a, b, Lane...);
#else
    return __builtin_shuffle(a, b, pack<int, sizeof(Pack)>{ Lane... });
#endif
}

//! In each group of four lanes: lanes First and Second of a, and then those of b.
template <std::size_t First, std::size_t Second, typename Pack, std::size_t... Lane>
VITALS_INLINE inline Pack
picked(const Pack& a, const Pack& b, std::index_sequence<Lane...> /*all*/)
{
    return shuffled<(Lane / 4 * 4 + (Lane % 2 == 0 ? First : Second) +
                     Lane / 2 % 2 * sizeof...(Lane))...>(a, b);
}

//! Adds the two halves of a pack until only so many bytes are left.
template <std::size_t Bytes, typename Pack>
VITALS_INLINE inline auto folded(const Pack& values)
{
    if constexpr (sizeof(Pack) == Bytes) {
        return values;
    } else {
        using half = pack<std::decay_t<decltype(values[0])>, sizeof(Pack) / 2>;
        const auto* bytes = reinterpret_cast<const char*>(&values);
        return folded<Bytes>(load<half>(bytes) + load<half>(bytes + sizeof(half)));
    }
}

//! For packs of doubles.
template <typename Pack>
VITALS_INLINE inline double total_of(const Pack& values)
{
    const auto pair = folded<2 * sizeof(double)>(values);
    return pair[0] + pair[1];
}

//! For packs of floats. Each of the four totals is rounded as it would be in any place.
template <typename Pack>
VITALS_INLINE inline auto
totals_of(const Pack& a, const Pack& b, const Pack& c, const Pack& d)
{
    const auto paired = [](const Pack& x, const Pack& y) VITALS_INLINE {
        constexpr auto all = std::make_index_sequence<lanes_in<Pack>>();
        return picked<0, 2>(x, y, all) + picked<1, 3>(x, y, all);
    };
    return folded<4 * sizeof(float)>(paired(paired(a, b), paired(c, d)));
}

template <typename Pack>
struct complex_pack {
    //! The same number in every lane.
    template <typename T>
    VITALS_INLINE static complex_pack all(std::complex<T> z)
    {
        return { Pack{} + z.real(), Pack{} + z.imag() };
    }

    VITALS_INLINE complex_pack operator+(const complex_pack& other) const
    {
        return { real + other.real, imag + other.imag };
    }

    VITALS_INLINE complex_pack operator*(const complex_pack& other) const
    {
        return { real * other.real - imag * other.imag,
                 real * other.imag + imag * other.real };
    }

    Pack real;
    Pack imag;
};

template <typename T, unit Unit>
struct pack_tag {
    using type = pack<T, static_cast<std::size_t>(Unit)>;
};

template <typename T, unit Unit, typename Job>
VITALS_INLINE inline auto run_on(const Job& job)
{
    // GCC 12 can take a loop that it has rewritten for a null access, conclude that the
    // job does nothing, and drop the call. This says that it may write to memory.
    asm volatile("" ::: "memory");
    return job(pack_tag<T, Unit>());
}

#ifdef __x86_64__
template <typename T, typename Job>
__attribute__((target("avx512f,avx2,fma"))) auto run_on_avx512(const Job& job)
{
    return run_on<T, unit::avx512>(job);
}

template <typename T, typename Job>
__attribute__((target("avx2,fma"))) auto run_on_avx2(const Job& job)
{
    return run_on<T, unit::avx2>(job);
}
#endif

//! Calls job(tag), where the tag's member `type` is the current unit's pack of T.
template <typename T, typename Job>
auto run(const Job& job)
{
#ifdef __x86_64__
    const unit current = current_unit();
    if (current == unit::avx512) {
        return run_on_avx512<T>(job);
    }
    if (current == unit::avx2) {
        return run_on_avx2<T>(job);
    }
#endif
    return run_on<T, unit::portable>(job);
}

} // namespace gr::vitals::kernel::simd
