// libepsm for C++17: a thin wrapper over epsm.h.
// SPDX-License-Identifier: MIT
#ifndef EPSM_HPP
#define EPSM_HPP

#include "epsm.h"

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <iterator>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace epsm {

/// A negative epsm_status.
class error : public std::runtime_error {
public:
    explicit error(epsm_status status) : std::runtime_error(epsm_status_message(status)), status_(status) {}
    epsm_status status() const noexcept { return status_; }

protected:
    error(epsm_status status, const std::string &detail)
        : std::runtime_error(epsm_status_message(status) + detail), status_(status) {}

private:
    epsm_status status_;
};

/// EPSM_ERROR_SYNTAX, with the offset of the first byte that does not fit.
class syntax_error : public error {
public:
    explicit syntax_error(std::size_t offset)
        : error(EPSM_ERROR_SYNTAX, " at offset " + std::to_string(offset)), offset_(offset) {}
    std::size_t offset() const noexcept { return offset_; }

private:
    std::size_t offset_;
};

namespace detail {

inline epsm_status check(epsm_status status) {
    if (status < 0) throw error(status);
    return status;
}

struct deleter {
    void operator()(epsm_pattern *handle) const noexcept { epsm_free(handle); }
    void operator()(epsm_stream *handle) const noexcept { epsm_stream_free(handle); }
};

// Runs epsm_search or epsm_stream_feed with a C++ callback. An exception must not
// unwind through the library, so it is held until the library has returned.
template <class Function, class Handle, class Callback>
bool search(Function function, Handle *handle, std::string_view text, Callback &callback) {
    struct context {
        Callback &callback;
        std::exception_ptr thrown;
    } state{callback, nullptr};
    epsm_match_fn relay = [](std::uint64_t offset, void *pointer) noexcept -> int {
        auto &self = *static_cast<context *>(pointer);
        try {
            if constexpr (std::is_void_v<decltype(self.callback(offset))>) {
                self.callback(offset);
                return 0;
            } else {
                return self.callback(offset) ? 1 : 0;
            }
        } catch (...) {
            self.thrown = std::current_exception();
            return 1;
        }
    };
    epsm_status status = function(handle, text.data(), text.size(), relay, &state);
    if (state.thrown) std::rethrow_exception(state.thrown);
    return check(status) == EPSM_STOPPED;
}

template <class Iterator, class... Containers>
constexpr bool iterates_one_of = ((std::is_same_v<Iterator, typename Containers::iterator> ||
                                   std::is_same_v<Iterator, typename Containers::const_iterator>) || ...);

template <class Iterator>
constexpr bool is_contiguous =
#ifdef __cpp_lib_concepts
    std::contiguous_iterator<Iterator> ||
#endif
    std::is_pointer_v<Iterator> ||
    iterates_one_of<Iterator, std::string, std::string_view, std::vector<char>, std::vector<signed char>,
                    std::vector<unsigned char>, std::vector<std::byte>>;

// An integer that is wider than flags, and so was meant as a length.
template <class Integer>
using if_length = std::enable_if_t<std::is_integral_v<Integer> && (sizeof(Integer) > sizeof(std::uint32_t))>;

} // namespace detail

/// A compiled pattern. Move-only; any number of threads may search with one.
/// Searching with one that has been moved from throws.
class pattern {
public:
    explicit pattern(std::string_view bytes, std::uint32_t flags = 0,
                     std::uint32_t algorithm = EPSM_ALGORITHM_AUTO, std::uint32_t backend = EPSM_BACKEND_AUTO) {
        epsm_pattern *handle;
        detail::check(epsm_compile_with(bytes.data(), bytes.size(), flags, algorithm, backend, &handle));
        handle_.reset(handle);
    }

    /// The second argument is flags. For a pointer and a length, pass std::string_view(bytes, length).
    template <class Length, class... Rest, class = detail::if_length<Length>>
    pattern(const char *bytes, Length length, Rest...) = delete;

    /// A pattern that takes a set of bytes at each position.
    static pattern from_classes(const std::vector<std::bitset<256>> &classes, std::uint32_t flags = 0) {
        std::vector<std::uint8_t> bits(32 * classes.size());
        for (std::size_t bit = 0; bit < 8 * bits.size(); bit++)
            if (classes[bit / 256][bit % 256]) bits[bit / 8] |= static_cast<std::uint8_t>(1u << bit % 8);
        epsm_pattern *handle;
        detail::check(epsm_compile_classes(bits.data(), classes.size(), flags, &handle));
        return pattern(adopt{}, handle);
    }

    /// A hex signature or a DNA motif: `syntax` is an EPSM_SYNTAX_ value.
    static pattern from_syntax(std::string_view source, std::uint32_t syntax, std::uint32_t flags = 0) {
        epsm_pattern *handle;
        std::size_t offset = 0;
        epsm_status status = epsm_compile_syntax(source.data(), source.size(), syntax, flags, &handle, &offset);
        if (status == EPSM_ERROR_SYNTAX) throw syntax_error(offset);
        detail::check(status);
        return pattern(adopt{}, handle);
    }

    /// The number of bytes in a match.
    std::size_t size() const noexcept { return epsm_pattern_length(get()); }

    /// Calls `on_match(offset)` for each match. It may return nothing, or as in C,
    /// true to stop. If it throws, the search stops and the exception comes out here.
    /// Returns whether the search was stopped.
    template <class Callback> bool search(std::string_view text, Callback &&on_match) const {
        return detail::search(epsm_search, get(), text, on_match);
    }

    std::size_t count(std::string_view text) const {
        std::size_t result;
        detail::check(epsm_count(get(), text.data(), text.size(), &result));
        return result;
    }

    std::optional<std::size_t> find(std::string_view text) const { return find_by(epsm_find, text); }
    std::optional<std::size_t> rfind(std::string_view text) const { return find_by(epsm_rfind, text); }

    std::vector<std::size_t> find_all(std::string_view text) const {
        std::vector<std::size_t> offsets;
        search(text, [&](std::uint64_t offset) { offsets.push_back(static_cast<std::size_t>(offset)); });
        return offsets;
    }

    /// Bit i % 8 of byte i / 8 says whether row i, from offsets[i] up to offsets[i + 1], has a match.
    template <class Offset>
    std::vector<std::uint8_t> match_rows(std::string_view data, const Offset *offsets, std::size_t rows) const {
        static_assert(std::is_integral_v<Offset> && (sizeof(Offset) == 4 || sizeof(Offset) == 8),
                      "offsets are integers of 4 or 8 bytes");
        std::vector<std::uint8_t> bitmap(rows / 8 + (rows % 8 != 0));
        detail::check(epsm_match_rows(get(), data.data(), data.size(), offsets, sizeof(Offset), rows, bitmap.data()));
        return bitmap;
    }

    std::string_view backend_name() const noexcept { return epsm_backend_name(get()); }

    /// The C handle, which this object goes on owning.
    const epsm_pattern *get() const noexcept { return handle_.get(); }

private:
    struct adopt {
        explicit adopt() = default;
    };
    pattern(adopt, epsm_pattern *handle) noexcept : handle_(handle) {}

    std::optional<std::size_t> find_by(decltype(epsm_find) *function, std::string_view text) const {
        std::size_t offset;
        if (detail::check(function(get(), text.data(), text.size(), &offset)) != EPSM_OK) return std::nullopt;
        return offset;
    }

    std::unique_ptr<epsm_pattern, detail::deleter> handle_;
};

/// A search of a text that arrives in chunks. Move-only; it may outlive its pattern.
class stream {
public:
    explicit stream(const pattern &wanted) {
        epsm_stream *handle;
        detail::check(epsm_stream_open(wanted.get(), &handle));
        handle_.reset(handle);
    }

    /// Like pattern::search, with offsets from the start of the stream. After a stop
    /// or an exception, the stream stays stopped until it is reset.
    template <class Callback> bool feed(std::string_view chunk, Callback &&on_match) {
        return detail::search(epsm_stream_feed, handle_.get(), chunk, on_match);
    }

    void reset() noexcept { epsm_stream_reset(handle_.get()); }

private:
    std::unique_ptr<epsm_stream, detail::deleter> handle_;
};

/// A searcher for std::search over any range of bytes. Copies share one pattern.
/// As with the standard searchers, an empty pattern matches at the start.
class searcher {
public:
    explicit searcher(std::string_view bytes, std::uint32_t flags = 0)
        : pattern_(bytes.empty() ? nullptr : std::make_shared<const pattern>(bytes, flags)),
          length_(bytes.size()) {}

    /// As for pattern, the second argument is flags.
    template <class Length, class... Rest, class = detail::if_length<Length>>
    searcher(const char *bytes, Length length, Rest...) = delete;

    /// A move is a copy, so the source stays usable.
    searcher(const searcher &) = default;
    searcher &operator=(const searcher &) = default;

    template <class Iterator>
    searcher(Iterator first, Iterator last, std::uint32_t flags = 0)
        : searcher(copy(first, last, SIZE_MAX), flags) {}

    template <class Iterator> std::pair<Iterator, Iterator> operator()(Iterator first, Iterator last) const {
        using distance = typename std::iterator_traits<Iterator>::difference_type;
        if (length_ == 0 || first == last) return {first, first};
        std::optional<std::uint64_t> offset = find(first, last);
        if (!offset) return {last, last};
        std::advance(first, static_cast<distance>(*offset));
        return {first, std::next(first, static_cast<distance>(length_))};
    }

private:
    // Takes up to `limit` bytes from the front of a range.
    template <class Iterator> static std::string copy(Iterator &first, Iterator last, std::size_t limit) {
        static_assert(sizeof *first == 1, "libepsm searches bytes");
        std::string bytes;
        for (; first != last && bytes.size() < limit; ++first) bytes.push_back(static_cast<char>(*first));
        return bytes;
    }

    template <class Iterator> std::optional<std::uint64_t> find(Iterator first, Iterator last) const {
        static_assert(sizeof *first == 1, "libepsm searches bytes");
        if constexpr (detail::is_contiguous<Iterator>) {
            return pattern_->find({reinterpret_cast<const char *>(&*first), static_cast<std::size_t>(last - first)});
        } else {
            std::optional<std::uint64_t> found;
            for (stream pieces(*pattern_); first != last && !found;)
                pieces.feed(copy(first, last, 1024), [&](std::uint64_t offset) {
                    found = offset;
                    return true;
                });
            return found;
        }
    }

    std::shared_ptr<const pattern> pattern_;
    std::size_t length_;
};

} // namespace epsm

#endif
