// libepsm for C++17: a thin wrapper over epsm.h.
// SPDX-License-Identifier: MIT
#ifndef EPSM_HPP
#define EPSM_HPP

#include "epsm.h"

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <initializer_list>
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

/// EPSM_ERROR_SYNTAX, with the offset of the first byte that does not fit. what() names the cause.
class syntax_error : public error {
public:
    explicit syntax_error(std::size_t offset, const std::string &cause = {})
        : error(EPSM_ERROR_SYNTAX, " at offset " + std::to_string(offset) + (cause.empty() ? "" : ": ") + cause),
          offset_(offset) {}
    std::size_t offset() const noexcept { return offset_; }

private:
    std::size_t offset_;
};

/// A member of a set is empty, too long, or not UTF-8 where it must be. what() names the first such member.
class member_error : public error {
public:
    member_error(epsm_status status, std::size_t index)
        : error(status, " (member " + std::to_string(index) +
                            (status == EPSM_ERROR_INVALID_ARGUMENT ? " is not UTF-8)" : ")")),
          index_(index) {}
    std::size_t index() const noexcept { return index_; }

private:
    std::size_t index_;
};

/// A match of a set: the member at `index` has the bytes from `start` up to `end`.
struct set_match {
    std::size_t index;
    std::uint64_t start, end;

    friend bool operator==(const set_match &a, const set_match &b) noexcept {
        return a.index == b.index && a.start == b.start && a.end == b.end;
    }
    friend bool operator!=(const set_match &a, const set_match &b) noexcept { return !(a == b); }
};

namespace detail {

inline epsm_status check(epsm_status status) {
    if (status < 0) throw error(status);
    return status;
}

struct deleter {
    void operator()(epsm_pattern *handle) const noexcept { epsm_free(handle); }
    void operator()(epsm_stream *handle) const noexcept { epsm_stream_free(handle); }
    void operator()(epsm_set *handle) const noexcept { epsm_set_free(handle); }
    void operator()(epsm_set_stream *handle) const noexcept { epsm_set_stream_free(handle); }
};

// Lets C call a C++ callback. An exception must not unwind through the library, so it
// is held until the library has returned.
template <class Callback> class relay {
public:
    explicit relay(Callback &callback) : callback_(callback) {}

    static int offset(std::uint64_t offset, void *self) noexcept { return static_cast<relay *>(self)->call(offset); }

    static int member(std::size_t index, std::uint64_t start, std::uint64_t end, void *self) noexcept {
        return static_cast<relay *>(self)->call(set_match{index, start, end});
    }

    static int row(std::size_t row, std::size_t index, std::size_t start, std::size_t end, void *self) noexcept {
        return static_cast<relay *>(self)->call(row, set_match{index, start, end});
    }

    // Takes the status of the search, and returns whether it was stopped.
    bool finish(epsm_status status) const {
        if (thrown_) std::rethrow_exception(thrown_);
        return check(status) == EPSM_STOPPED;
    }

private:
    template <class... Match> int call(Match... match) noexcept {
        try {
            if constexpr (std::is_void_v<decltype(callback_(match...))>) {
                callback_(match...);
                return 0;
            } else {
                return callback_(match...) ? 1 : 0;
            }
        } catch (...) {
            thrown_ = std::current_exception();
            return 1;
        }
    }

    Callback &callback_;
    std::exception_ptr thrown_;
};

// Runs epsm_search or epsm_stream_feed with a C++ callback.
template <class Function, class Handle, class Callback>
bool search(Function function, Handle *handle, std::string_view text, Callback &callback) {
    relay<Callback> state(callback);
    return state.finish(function(handle, text.data(), text.size(), &relay<Callback>::offset, &state));
}

// The same for epsm_set_search or epsm_set_stream_feed.
template <class Function, class Handle, class Callback>
bool search_set(Function function, Handle *handle, std::string_view text, Callback &callback) {
    relay<Callback> state(callback);
    return state.finish(function(handle, text.data(), text.size(), &relay<Callback>::member, &state));
}

template <class Offset> constexpr std::size_t offset_size() {
    static_assert(std::is_integral_v<Offset> && (sizeof(Offset) == 4 || sizeof(Offset) == 8),
                  "offsets are integers of 4 or 8 bytes");
    return sizeof(Offset);
}

// Runs epsm_match_rows or epsm_set_match_rows.
template <class Function, class Handle, class Offset>
std::vector<std::uint8_t> match_rows(Function function, Handle *handle, std::string_view data,
                                     const Offset *offsets, std::size_t rows) {
    std::vector<std::uint8_t> bitmap(rows / 8 + (rows % 8 != 0));
    check(function(handle, data.data(), data.size(), offsets, offset_size<Offset>(), rows, bitmap.data()));
    return bitmap;
}

// Runs epsm_match_arrow or epsm_set_match_arrow. As a template, it needs the array's struct to be
// defined only where it is used.
template <class Function, class Handle, class Array>
std::vector<std::uint8_t> match_arrow(Function function, Handle *handle, const ArrowSchema &schema, const Array &array) {
    std::vector<std::uint8_t> bitmap(array.length > 0 ? static_cast<std::size_t>((array.length - 1) / 8 + 1) : 0);
    check(function(handle, &schema, &array, bitmap.data()));
    return bitmap;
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
        if (status == EPSM_ERROR_SYNTAX)
            throw syntax_error(offset, epsm_syntax_message(source.data(), source.size(), syntax));
        detail::check(status);
        return pattern(adopt{}, handle);
    }

    /// This pattern with up to `mismatches` failing positions, none of which is in `must_match`.
    pattern with_mismatches(std::size_t mismatches, const std::vector<std::size_t> &must_match = {}) const {
        std::vector<std::uint8_t> flags(size());
        for (std::size_t position : must_match) {
            if (position >= flags.size()) throw error(EPSM_ERROR_INVALID_ARGUMENT);
            flags[position] = 1;
        }
        epsm_pattern *handle;
        detail::check(epsm_compile_mismatches(get(), mismatches, flags.data(), &handle));
        return pattern(adopt{}, handle);
    }

    /// The number of positions that `window` fails. It must be as long as the pattern.
    std::size_t distance(std::string_view window) const {
        std::size_t result;
        detail::check(epsm_distance(get(), window.data(), window.size(), &result));
        return result;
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
        return detail::match_rows(epsm_match_rows, get(), data, offsets, rows);
    }

    /// The same for an ArrowArray of strings or binary, which is read in place.
    template <class Array> std::vector<std::uint8_t> match_arrow(const ArrowSchema &schema, const Array &array) const {
        return detail::match_arrow(epsm_match_arrow, get(), schema, array);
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

/// Patterns that are searched for all at once. Move-only; any number of threads may search with one.
/// Matches come by start, at one start the longer first, and then the lower index.
class set {
public:
    /// `members` is a container of strings, or of epsm::pattern.
    template <class Container, class = decltype(std::begin(std::declval<const Container &>()))>
    explicit set(const Container &members, std::uint32_t flags = 0) : handle_(compile(members, flags)) {}

    explicit set(std::initializer_list<std::string_view> literals, std::uint32_t flags = 0)
        : handle_(compile(literals, flags)) {}

    /// This set, where an occurrence counts only if the byte before it is one of `before`, and the byte
    /// after it one of `after`. std::nullopt takes any byte, and the ends of a text or row always pass.
    set with_delimiters(std::optional<std::string_view> before, std::optional<std::string_view> after) const {
        auto class_of = [](std::optional<std::string_view> bytes) {
            std::vector<std::uint8_t> bits(32, bytes ? 0 : 0xFF);
            for (char each : bytes.value_or("")) {
                auto byte = static_cast<unsigned char>(each);
                bits[byte / 8u] |= static_cast<std::uint8_t>(1u << byte % 8);
            }
            return bits;
        };
        epsm_set *handle;
        detail::check(epsm_set_compile_delimited(get(), class_of(before).data(), class_of(after).data(), &handle));
        return set(adopt{}, handle);
    }

    /// The bytes from which load makes this set again, in every later release and on every CPU.
    std::string save() const {
        std::size_t length;
        detail::check(epsm_set_save(get(), nullptr, 0, &length));
        std::string saved(length, '\0');
        detail::check(epsm_set_save(get(), saved.data(), saved.size(), &length));
        return saved;
    }

    /// The set in the bytes from save, which it does not refer to. `*recompiled` tells whether they had tables
    /// that this library cannot use, so that saving again would make the next load faster.
    static set load(std::string_view saved, bool *recompiled = nullptr) {
        epsm_set *handle;
        int was_recompiled;
        detail::check(epsm_set_load(saved.data(), saved.size(), &handle, &was_recompiled));
        if (recompiled) *recompiled = was_recompiled != 0;
        return set(adopt{}, handle);
    }

    /// The number of members.
    std::size_t size() const noexcept { return epsm_set_length(get()); }

    /// The bytes that this set has on the heap.
    std::size_t memory_usage() const noexcept { return epsm_set_memory_usage(get()); }

    /// Like pattern::search, where `on_match` takes a set_match.
    template <class Callback> bool search(std::string_view text, Callback &&on_match) const {
        return detail::search_set(epsm_set_search, get(), text, on_match);
    }

    std::uint64_t count(std::string_view text) const {
        std::uint64_t result;
        detail::check(epsm_set_count(get(), text.data(), text.size(), &result));
        return result;
    }

    std::optional<set_match> find(std::string_view text) const {
        epsm_set_match first;
        if (detail::check(epsm_set_find(get(), text.data(), text.size(), &first)) != EPSM_OK) return std::nullopt;
        return set_match{first.index, first.start, first.end};
    }

    std::vector<set_match> find_all(std::string_view text) const {
        std::vector<set_match> matches;
        search(text, [&](set_match match) { matches.push_back(match); });
        return matches;
    }

    /// Like pattern::match_rows, for the rows in which any member matches.
    template <class Offset>
    std::vector<std::uint8_t> match_rows(std::string_view data, const Offset *offsets, std::size_t rows) const {
        return detail::match_rows(epsm_set_match_rows, get(), data, offsets, rows);
    }

    /// The same for an ArrowArray of strings or binary, which is read in place.
    template <class Array> std::vector<std::uint8_t> match_arrow(const ArrowSchema &schema, const Array &array) const {
        return detail::match_arrow(epsm_set_match_arrow, get(), schema, array);
    }

    /// Like search in each row, where `on_match` takes the row, and a set_match with offsets from its start.
    template <class Offset, class Callback>
    bool search_rows(std::string_view data, const Offset *offsets, std::size_t rows, Callback &&on_match) const {
        using relay = detail::relay<std::remove_reference_t<Callback>>;
        relay state(on_match);
        return state.finish(epsm_set_search_rows(get(), data.data(), data.size(), offsets, detail::offset_size<Offset>(),
                                                 rows, &relay::row, &state));
    }

    /// The same for an ArrowArray of strings or binary, which is read in place.
    template <class Callback>
    bool search_arrow(const ArrowSchema &schema, const ArrowArray &array, Callback &&on_match) const {
        using relay = detail::relay<std::remove_reference_t<Callback>>;
        relay state(on_match);
        return state.finish(epsm_set_search_arrow(get(), &schema, &array, &relay::row, &state));
    }

    /// The C handle, which this object goes on owning.
    const epsm_set *get() const noexcept { return handle_.get(); }

private:
    struct adopt {
        explicit adopt() = default;
    };
    set(adopt, epsm_set *handle) noexcept : handle_(handle) {}

    template <class Container> static epsm_set *compile(const Container &members, std::uint32_t flags) {
        using member = decltype(*std::begin(members));
        epsm_set *handle;
        if constexpr (std::is_convertible_v<member, const pattern &>) {
            std::vector<epsm_pattern *> patterns;
            for (const pattern &each : members) {
                if (each.size() > EPSM_MAX_SET_PATTERN_LENGTH)
                    throw member_error(EPSM_ERROR_PATTERN_TOO_LONG, patterns.size());
                // The C function only reads them.
                patterns.push_back(const_cast<epsm_pattern *>(each.get()));
            }
            detail::check(epsm_set_compile_patterns(patterns.data(), patterns.size(), flags, &handle));
        } else {
            std::string data;
            std::vector<std::int64_t> offsets{0};
            for (auto &&each : members) {
                // One byte too many is enough to have a long member refused.
                data += std::string_view(each).substr(0, EPSM_MAX_SET_PATTERN_LENGTH + 1);
                offsets.push_back(static_cast<std::int64_t>(data.size()));
            }
            std::size_t bad_row;
            epsm_status status = epsm_set_compile_rows(data.data(), data.size(), offsets.data(), sizeof offsets[0],
                                                       offsets.size() - 1, flags, &handle, &bad_row);
            if (bad_row != SIZE_MAX) throw member_error(status, bad_row);
            detail::check(status);
        }
        return handle;
    }

    std::unique_ptr<epsm_set, detail::deleter> handle_;
};

/// A search for a set in a text that arrives in chunks. Move-only; it may outlive its set.
class set_stream {
public:
    explicit set_stream(const set &wanted) {
        epsm_set_stream *handle;
        detail::check(epsm_set_stream_open(wanted.get(), &handle));
        handle_.reset(handle);
    }

    /// Like set::search, with offsets from the start of the stream. A match may be held back for a
    /// later call. After a stop or an exception, the stream stays stopped until it is finished.
    template <class Callback> bool feed(std::string_view chunk, Callback &&on_match) {
        return detail::search_set(epsm_set_stream_feed, handle_.get(), chunk, on_match);
    }

    /// Reports at once the matches that no later byte can change. Returns the offset before which all have
    /// been reported, or nothing if the stream is stopped.
    template <class Callback> std::optional<std::uint64_t> flush(Callback &&on_match) {
        using relay = detail::relay<std::remove_reference_t<Callback>>;
        relay state(on_match);
        std::uint64_t settled;
        if (state.finish(epsm_set_stream_flush(handle_.get(), &relay::member, &state, &settled))) return std::nullopt;
        return settled;
    }

    /// Reports the matches that were held back, and begins a new text.
    template <class Callback> bool finish(Callback &&on_match) {
        using relay = detail::relay<std::remove_reference_t<Callback>>;
        relay state(on_match);
        return state.finish(epsm_set_stream_finish(handle_.get(), &relay::member, &state));
    }

private:
    std::unique_ptr<epsm_set_stream, detail::deleter> handle_;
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
