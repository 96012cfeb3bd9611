// The C++ wrapper.
#include <epsm.hpp>

#include "arrow.h"
#include "check.h"
#include "checksum.h"

#include <algorithm>
#include <deque>
#include <functional>
#include <list>

using offsets = std::vector<std::size_t>;
using namespace std::literals;

template <class T>
constexpr bool move_only = std::is_nothrow_move_constructible_v<T> && std::is_nothrow_move_assignable_v<T> &&
                           !std::is_copy_constructible_v<T>;
static_assert(move_only<epsm::pattern> && move_only<epsm::stream>);

// A length must not be taken for flags.
template <class T>
constexpr bool tells_flags_from_lengths =
    std::is_constructible_v<T, const char *, int> && std::is_constructible_v<T, const char *, std::uint32_t> &&
    std::is_constructible_v<T, std::string, std::uint64_t> && !std::is_constructible_v<T, char *, std::uint64_t> &&
    !std::is_constructible_v<T, const char (&)[6], std::int64_t> &&
    !std::is_constructible_v<T, const char *, std::uint64_t, int>;
static_assert(tells_flags_from_lengths<epsm::pattern> && tells_flags_from_lengths<epsm::searcher>);

template <class Action> static epsm_status status_thrown_by(Action action) {
    try {
        action();
    } catch (const epsm::error &error) {
        CHECK(error.what() == std::string_view(epsm_status_message(error.status())));
        return error.status();
    }
    return EPSM_OK;
}

static bool always_stop(std::uint64_t) { return true; }

static void a_pattern_searches() {
    const epsm::pattern ana("ana");
    CHECK(ana.count("bananas") == 2 && ana.count({}) == 0);
    CHECK(ana.find("bananas") == 1u && ana.rfind("bananas") == 3u && !ana.find("x") && !ana.rfind("x"));
    CHECK(ana.find_all("bananas") == (offsets{1, 3}));
    CHECK(ana.search("bananas", always_stop) && !ana.search("bananas", [](auto) {}));
    CHECK(epsm::pattern("A\0"sv, EPSM_IGNORE_ASCII_CASE).find("a.a\0"sv) == 2u);
    CHECK(epsm::pattern("a", 0, EPSM_ALGORITHM_AUTO, EPSM_BACKEND_PORTABLE).backend_name() == "portable");
}

static void classes_and_rows_work() {
    CHECK(epsm::pattern::from_syntax("6? 6E", EPSM_SYNTAX_HEX).find_all("bananas") == (offsets{1, 3}));
    CHECK(epsm::pattern::from_syntax("AAR", EPSM_SYNTAX_DNA_REVERSE).find("AAGCTT") == 3u);
    std::bitset<256> vowels;
    for (char vowel : "aeiou"sv) vowels.set(static_cast<std::size_t>(vowel));
    const auto two = epsm::pattern::from_classes({vowels, vowels}, EPSM_IGNORE_ASCII_CASE);
    CHECK(two.size() == 2 && two.find_all("QUeue") == (offsets{1, 2, 3}));
    try {
        epsm::pattern::from_syntax("48 8G", EPSM_SYNTAX_HEX);
        CHECK(false);
    } catch (const epsm::syntax_error &error) {
        CHECK(error.status() == EPSM_ERROR_SYNTAX && error.offset() == 4);
        CHECK(std::string_view(error.what()).find("offset 4: a hex digit is") != std::string_view::npos);
    }
    const auto near = epsm::pattern("GATC").with_mismatches(1, {3});
    CHECK(near.find_all("GATT GCTC") == offsets{5} && near.distance("CATT") == 2);
    CHECK(status_thrown_by([&] { near.with_mismatches(1, {4}); }) == EPSM_ERROR_INVALID_ARGUMENT);
    CHECK(status_thrown_by([&] { near.distance("GAT"); }) == EPSM_ERROR_INVALID_ARGUMENT);
    const std::int64_t ends[] = {0, 3, 6, 9, 10};
    CHECK(two.match_rows("teaantsea", ends, 3) == std::vector<std::uint8_t>{0b101});
    CHECK(status_thrown_by([&] { two.match_rows("teaantsea", ends, 4); }) == EPSM_ERROR_INVALID_ARGUMENT);
}

static void arrow_arrays_work() {
    const void *buffers[] = {nullptr, "teaantsea"};
    ArrowSchema schema{};
    ArrowArray array{};
    schema.format = "w:3";
    schema.release = [](ArrowSchema *) {};
    array.length = 3;
    array.n_buffers = 2;
    array.buffers = buffers;
    const epsm::pattern ea("ea");
    CHECK(status_thrown_by([&] { ea.match_arrow(schema, array); }) == EPSM_ERROR_INVALID_ARGUMENT);
    array.release = [](ArrowArray *) {};
    CHECK(ea.match_arrow(schema, array) == std::vector<std::uint8_t>{0b101});
    CHECK((epsm::set{"nt", "se"}.match_arrow(schema, array) == std::vector<std::uint8_t>{0b110}));
}

static void a_moved_from_searcher_still_searches() {
    epsm::searcher first("an"), second = std::move(first), third("x");
    third = std::move(second);
    const char *text = "bananas";
    for (const auto &each : {first, second, third}) CHECK(std::search(text, text + 7, each) == text + 1);
}

static void errors_become_exceptions() {
    CHECK(status_thrown_by([] { epsm::pattern empty(""); }) == EPSM_ERROR_EMPTY_PATTERN);
    epsm::pattern first("a"), second = std::move(first);
    CHECK(second.count("aa") == 2);
    CHECK(status_thrown_by([&] { first.count("aa"); }) == EPSM_ERROR_NULL);
}

static void an_exception_stops_the_search_and_comes_out() {
    epsm::stream stream(epsm::pattern("a"));
    int calls = 0, caught = 0;
    auto thrower = [&](std::uint64_t) { throw ++calls; };
    try {
        epsm::pattern("a").search("aaa", thrower);
    } catch (int value) {
        caught += value;
    }
    try {
        stream.feed("aaa", thrower);
    } catch (int value) {
        caught += value;
    }
    CHECK(stream.feed("aaa", thrower) && calls == 2 && caught == 3);
    stream.reset();
    std::vector<std::uint64_t> found;
    for (auto chunk : {"ba", "", "ab"}) CHECK(!stream.feed(chunk, [&](auto offset) { found.push_back(offset); }));
    CHECK(found == (std::vector<std::uint64_t>{1, 2}));
}

static void a_set_searches() {
    using matches = std::vector<epsm::set_match>;
    const epsm::set words({"ab", "abc", "bc"});
    CHECK(words.find_all("abc") == (matches{{1, 0, 3}, {0, 0, 2}, {2, 1, 3}}));
    CHECK(words.count("abc") == 3 && words.find("xbc") == (epsm::set_match{2, 1, 3}) && !words.find("x"));
    CHECK(words.search("abc", [](epsm::set_match) { return true; }));
    const std::int32_t offsets[] = {0, 1, 3};
    CHECK(words.match_rows("abc", offsets, 2) == std::vector<std::uint8_t>{2});
    CHECK((epsm::set{"ab", "c"}.count("abc") == 2) && epsm::set({"ab", "c"}, EPSM_WHOLE_WORDS).count("abc") == 0);

    std::vector<epsm::pattern> patterns;
    patterns.push_back(epsm::pattern::from_syntax("GGWCC", EPSM_SYNTAX_DNA));
    patterns.emplace_back("gg");
    CHECK(epsm::set(patterns, EPSM_PREFER_FIRST).find_all("ggacc") == (matches{{0, 0, 5}}));

    epsm::set_stream stream(epsm::set(std::list<std::string>{"nan", "as"}));
    matches found;
    auto keep = [&](epsm::set_match match) { found.push_back(match); };
    CHECK(!stream.feed("ban", keep) && !stream.feed("anas", keep) && !stream.finish(keep));
    CHECK(found == (matches{{0, 2, 5}, {1, 5, 7}}));

    int caught = 0;
    try {
        stream.feed("as", keep);
        stream.finish([](epsm::set_match) { throw 1; });
    } catch (int) {
        caught++;
    }
    try {
        epsm::set({"a", ""});
    } catch (const epsm::error &error) {
        caught += error.status() == EPSM_ERROR_EMPTY_PATTERN;
    }
    CHECK(caught == 2);
}

template <class Members> static std::string refusal_of(const Members &members, std::uint32_t flags, std::size_t index) {
    try {
        epsm::set(members, flags);
    } catch (const epsm::member_error &error) {
        CHECK(error.index() == index);
        return error.what();
    }
    return "compiled";
}

static void a_refused_member_is_named() {
    const std::string longest(EPSM_MAX_SET_PATTERN_LENGTH, 'x');
    const std::string too_long = epsm_status_message(EPSM_ERROR_PATTERN_TOO_LONG);
    const std::vector<std::string> members{longest, "caf\xE9", "", longest + longest};
    CHECK(refusal_of(members, 0, 2) == "the pattern is empty (member 2)");
    CHECK(refusal_of(members, EPSM_IGNORE_CASE, 1) == "invalid argument (member 1 is not UTF-8)");
    CHECK(refusal_of(std::list{members[0], members[3]}, 0, 1) == too_long + " (member 1)");
    CHECK(status_thrown_by([] { epsm::set({"a"}, 16); }) == EPSM_ERROR_INVALID_ARGUMENT);

    std::vector<epsm::pattern> patterns;
    patterns.emplace_back(longest);
    CHECK(refusal_of(patterns, 0, 0) == "compiled");
    patterns.emplace_back(longest + "x");
    CHECK(refusal_of(patterns, 0, 1) == too_long + " (member 1)");
}

static void a_set_has_delimiters_rows_and_flushes() {
    using matches = std::vector<epsm::set_match>;
    const epsm::set words({"été", "END"}, EPSM_IGNORE_CASE);
    CHECK(words.with_delimiters("\n", std::nullopt).find_all("end\nÉTÉs, end") == (matches{{1, 0, 3}, {0, 4, 9}}));
    CHECK(words.with_delimiters(std::nullopt, "").count("end, end") == 1);

    const std::int32_t offsets[] = {0, 2, 7};
    matches found;
    auto keep_second = [&](std::size_t row, epsm::set_match match) {
        CHECK(row == 1);
        found.push_back(match);
    };
    CHECK(!words.search_rows("end end", offsets, 2, keep_second) && found == (matches{{1, 2, 5}}));
    const void *buffers[] = {nullptr, offsets, "end end"};
    const ArrowSchema schema{"u", nullptr, nullptr, 0, 0, nullptr, nullptr, [](ArrowSchema *) {}, nullptr};
    const ArrowArray array{2, 0, 0, 3, 0, buffers, nullptr, nullptr, [](ArrowArray *) {}, nullptr};
    CHECK(words.search_arrow(schema, array, [](std::size_t row, epsm::set_match) { return row == 1; }));

    epsm::set_stream stream(words);
    auto stop = [](epsm::set_match) { return true; };
    CHECK(!stream.feed("an e", stop) && stream.flush(stop) == 3u);
    CHECK(!stream.feed("nd", stop) && !stream.flush(stop));
}

static void a_set_is_saved_and_loaded() {
    const epsm::set lines = epsm::set({"été", "a\0b"sv}, EPSM_IGNORE_CASE).with_delimiters("\n", std::nullopt);
    const std::string saved = lines.save();
    bool recompiled = true;
    epsm::set loaded = epsm::set::load(std::string(saved), &recompiled);
    CHECK(!recompiled && loaded.size() == 2 && epsm::set::load(saved).save() == saved);
    CHECK(loaded.find_all("A\0B\nÉTÉ été"sv) == (std::vector<epsm::set_match>{{1, 0, 3}, {0, 4, 9}}));
    CHECK(loaded.memory_usage() > 2 && loaded.memory_usage() == epsm_set_memory_usage(loaded.get()));
    CHECK(status_thrown_by([&] { epsm::set::load(saved.substr(1)); }) == EPSM_ERROR_BAD_SAVED_SET);
    CHECK(status_thrown_by([] { epsm::set::load({}); }) == EPSM_ERROR_BAD_SAVED_SET);

    const epsm::set moved = std::move(loaded);
    CHECK(moved.size() == 2 && loaded.size() == 0 && loaded.memory_usage() == 0);
    CHECK(status_thrown_by([&] { loaded.save(); }) == EPSM_ERROR_NULL);

    // The last section is the cache, which is empty here. No library can use this one.
    std::string stale = saved.substr(0, saved.size() - 16) + "\5\0\0\0\0\0\0\0stale"s + std::string(8, '\0');
    set_checksum(reinterpret_cast<unsigned char *>(stale.data()), stale.size());
    CHECK(epsm::set::load(stale, &recompiled).count("ÉTÉ") == 1 && recompiled);
}

template <class Container> static void the_searcher_agrees_with_the_standard_one() {
    using byte = typename Container::value_type;
    auto make = [](const std::string &text) {
        Container bytes;
        for (char c : text) bytes.push_back(static_cast<byte>(c));
        return bytes;
    };
    for (const Container &text : {make(""), make(std::string(2046, '.') + "needle needle")}) {
        for (const Container &wanted : {make(""), make("needle"), make("e n"), make("absent")}) {
            const epsm::searcher ours(wanted.begin(), wanted.end());
            const std::default_searcher standard(wanted.begin(), wanted.end());
            CHECK(ours(text.begin(), text.end()) == standard(text.begin(), text.end()));
            CHECK(std::search(text.begin(), text.end(), ours) == std::search(text.begin(), text.end(), standard));
        }
    }
}

int main() {
    a_pattern_searches();
    classes_and_rows_work();
    arrow_arrays_work();
    a_set_searches();
    a_refused_member_is_named();
    a_set_has_delimiters_rows_and_flushes();
    a_set_is_saved_and_loaded();
    a_moved_from_searcher_still_searches();
    errors_become_exceptions();
    an_exception_stops_the_search_and_comes_out();
    the_searcher_agrees_with_the_standard_one<std::string>();
    the_searcher_agrees_with_the_standard_one<std::vector<std::byte>>();
    the_searcher_agrees_with_the_standard_one<std::deque<char>>();
    the_searcher_agrees_with_the_standard_one<std::list<unsigned char>>();
    const char *text = "a Needle";
    CHECK(std::search(text, text + 8, epsm::searcher("needle", EPSM_IGNORE_ASCII_CASE)) == text + 2);
}
