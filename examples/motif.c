/* Finds motifs in FASTA or FASTQ and prints BED: record, start and end, counted from 0 with the end
 * excluded. Case never counts, and a match may span lines but not records.
 *
 * Each strand of each motif is a member of one set, so the file is searched in one pass.
 * Exits with 0, found or not, or with 2 after an error. */
#define _POSIX_C_SOURCE 200809L
#define _FILE_OFFSET_BITS 64
#define PROGRAM "motif"

#include "sequences.h"
#include "sheet.h"

#include <epsm.h>
#include <unistd.h>

enum { MOST_WARNINGS = 10 };

struct motif {
    char *name; /* NULL or empty if its letters are its name */
    char *letters;
    uint64_t line;
};

struct job {
    int degenerate, prints_bed6;
    size_t strands, mismatches;
    const char *list; /* the file of motifs, or NULL for one on the command line */
    struct motif *motifs;
    size_t count, capacity;
    epsm_pattern **members; /* the strands of the first motif, then of the second, and so on */
    epsm_set *set;
    const struct window *window;
    int found;
};

static void check(epsm_status status) {
    if (status < 0) die("cannot search: %s", epsm_status_message(status));
}

/* Reading motifs. */

/* The job then owns both strings. */
static void add_motif(void *context, char *name, char *letters, uint64_t line) {
    struct job *job = context;
    job->motifs = grow(job->motifs, &job->capacity, job->count + 1, sizeof *job->motifs);
    job->motifs[job->count++] = (struct motif){name, letters, line};
}

/* Keeps a line of the list unless it is blank or a comment. A leading tab or semicolon may end an empty cell. */
static void keep_line(void *context, const char *line, size_t length, uint64_t number) {
    struct sheet *list = context;
    if (memchr(line, '\0', length)) die("%s: line %" PRIu64 ": this is not text", list->path, number);
    while (length > 0 && isspace((unsigned char)line[length - 1])) length--;
    for (; length > 0 && *line == ' '; length--) line++;
    if (length == 0 || *line == '#') return;
    list->rows = grow(list->rows, &list->capacity, list->count + 1, sizeof *list->rows);
    list->rows[list->count++] = (struct row){.text = append(NULL, line, length), .line = number};
}

/* Whether a line begins with a word such as matK: one that would pass for IUPAC codes, but has both cases. */
static int begins_with_a_name(const char *line) {
    size_t length = strcspn(line, " "), lower = 0, upper = 0;
    for (size_t i = 0; i < length; i++) lower += !!islower((unsigned char)line[i]), upper += !!isupper((unsigned char)line[i]);
    return line[length] && lower > 0 && upper > 0 && strspn(line, "ACGTUNacgtun") < length;
}

/* Whether a line is the header of a single column. A peptide may contain the same words, but is all in one case. */
static int is_heading(const char *line) {
    int has_both_cases = isupper((unsigned char)*line) && strpbrk(line, "aeio");
    return !strcasecmp(line, "sequence") || (has_both_cases && rank_heading(line));
}

/* A line is a FASTA header, more letters of the motif that it names, or a whole motif. */
static void take_line(struct job *job, const char *line, uint64_t number) {
    struct motif *last = job->count > 0 ? &job->motifs[job->count - 1] : NULL;
    line += strspn(line, " \t");
    if (*line == ';' || *line == '#') return;
    if (*line == '>') {
        const char *name = line + 1 + strspn(line + 1, " \t");
        add_motif(job, append(NULL, name, strcspn(name, "\t")), append(NULL, "", 0), number);
    } else if (last && last->name) {
        last->letters = append(last->letters, line, strlen(line));
    } else if (kind_of(line) == MISSING || (!last && is_heading(line))) {
        warn("%s: line %" PRIu64 ": skipped '%s'", job->list, number, line);
    } else if (begins_with_a_name(line)) {
        die("%s: line %" PRIu64 ": if this is a name and a motif, put a tab between them", job->list, number);
    } else {
        add_motif(job, NULL, append(NULL, line, strlen(line)), number);
    }
}

/* The list is a sheet if it has a separator other than in comments, and no FASTA header. */
static int is_sheet(const struct sheet *list) {
    int has_separator = 0;
    for (size_t i = 0; i < list->count; i++) {
        const char *line = list->rows[i].text + strspn(list->rows[i].text, " \t");
        if (*line == '>') return 0;
        has_separator |= *line != ';' && *line != '#' && strpbrk(line, "\t;,");
    }
    return has_separator && separator_of(list);
}

/* Of an Illumina sample sheet, keeps only the first section of samples, such as [Data] or [BCLConvert_Data]. */
static void keep_samples(struct sheet *list) {
    size_t first = 0, end;
    while (first < list->count && !has_word(list->rows[first].text, "[data] _data] ")) first++;
    if (first++ == list->count) return;
    for (end = first; end < list->count && list->rows[end].text[*list->rows[end].text == '"'] != '[';) end++;
    for (size_t i = 0; i < list->count; i++) {
        if (i >= first && i < end) list->rows[i - first] = list->rows[i];
        else free(list->rows[i].text);
    }
    list->count = end - first;
}

static void read_list(struct job *job) {
    struct sheet list = {.path = job->list};
    free(read_lines(job->list, keep_line, &list));
    if (is_sheet(&list)) {
        keep_samples(&list);
        read_sheet(&list, add_motif, job);
        list.count = (size_t)(list.end - list.rows);
    } else {
        for (size_t i = 0; i < list.count; i++) take_line(job, list.rows[i].text, list.rows[i].line);
    }
    for (size_t i = 0; i < list.count; i++) free(list.rows[i].text);
    free(list.rows);
}

/* Compiling. */

static void refuse(const struct job *job, const struct motif *motif, const char *cause) {
    if (job->list) die("%s: line %" PRIu64 ": %s", job->list, motif->line, cause);
    die("%s: %s", motif->letters, cause);
}

static epsm_pattern *compile_codes(const struct job *job, const struct motif *motif, uint32_t syntax) {
    epsm_pattern *pattern;
    size_t length = strlen(motif->letters), at;
    epsm_status status = epsm_compile_syntax(motif->letters, length, syntax, 0, &pattern, &at);
    if (status == EPSM_OK) return pattern;
    const char *cause = epsm_syntax_message(motif->letters, length, syntax);
    char with_place[200];
    if (status == EPSM_ERROR_SYNTAX && isprint((unsigned char)motif->letters[at])) {
        snprintf(with_place, sizeof with_place, "'%c' at offset %d: %s", motif->letters[at], (int)at, cause);
        cause = with_place;
    }
    refuse(job, motif, cause ? cause : epsm_status_message(status));
    return NULL;
}

/* Compiles letters in which each T stands for a U too. */
static epsm_status compile_dna_or_rna(const char *letters, size_t length, epsm_pattern **pattern) {
    uint8_t classes[32 * EPSM_MAX_CLASS_PATTERN_LENGTH] = {0};
    for (size_t i = 0; i < length; i++) {
        classes[32 * i + letters[i] / 8] |= (uint8_t)(1 << letters[i] % 8);
        if (letters[i] == 'T') classes[32 * i + 'U' / 8] |= 1 << 'U' % 8;
    }
    return epsm_compile_classes(classes, length, EPSM_IGNORE_ASCII_CASE, pattern);
}

/* The reverse complement, letter for letter. A motif with U is RNA, one with T is DNA, and any other
 * may be either. */
static epsm_status compile_other_strand(const struct job *job, const struct motif *motif, epsm_pattern **pattern) {
    const char *letters = motif->letters, *codes = "ACGTURYSWKMBDHVN";
    const char *complements = strpbrk(letters, "Uu") ? "UGCAAYRSWMKVHDBN" : "TGCAAYRSWMKVHDBN";
    size_t length = strlen(letters);
    char *other = append(NULL, letters, length);
    for (size_t i = 0; i < length; i++) {
        const char *code = strchr(codes, toupper((unsigned char)letters[i]));
        if (!code) refuse(job, motif, "-b needs a motif of nucleotides");
        other[length - 1 - i] = complements[code - codes];
    }
    epsm_status status = strpbrk(letters, "TtUu") || length > EPSM_MAX_CLASS_PATTERN_LENGTH
                             ? epsm_compile(other, length, EPSM_IGNORE_ASCII_CASE, pattern)
                             : compile_dna_or_rna(other, length, pattern);
    free(other);
    return status;
}

static epsm_pattern *compile_letters(const struct job *job, const struct motif *motif, int reverse) {
    for (const char *c = motif->letters; *c; c++)
        if (!isalpha((unsigned char)*c)) refuse(job, motif, "without -d, a motif has only letters");
    epsm_pattern *pattern;
    epsm_status status = reverse ? compile_other_strand(job, motif, &pattern)
                                 : epsm_compile(motif->letters, strlen(motif->letters), EPSM_IGNORE_ASCII_CASE, &pattern);
    if (status < 0) refuse(job, motif, epsm_status_message(status));
    return pattern;
}

static epsm_pattern *compile_strand(const struct job *job, const struct motif *motif, int reverse) {
    epsm_pattern *exact = job->degenerate ? compile_codes(job, motif, reverse ? EPSM_SYNTAX_DNA_REVERSE : EPSM_SYNTAX_DNA)
                                          : compile_letters(job, motif, reverse);
    if (job->mismatches == 0) return exact;
    epsm_pattern *pattern;
    epsm_status status = epsm_compile_mismatches(exact, job->mismatches, NULL, &pattern);
    if (status < 0) refuse(job, motif, epsm_status_message(status));
    epsm_free(exact);
    return pattern;
}

/* Returns the length of the longest member, or 1 if there is none. */
static size_t compile_set(struct job *job) {
    size_t count = job->count * job->strands, longest = 1;
    job->members = calloc(count + 1, sizeof *job->members);
    if (!job->members) die("out of memory");
    for (size_t i = 0; i < count; i++) {
        job->members[i] = compile_strand(job, &job->motifs[i / job->strands], i % job->strands == 1);
        if (epsm_pattern_length(job->members[i]) > longest) longest = epsm_pattern_length(job->members[i]);
    }
    check(epsm_set_compile_patterns(job->members, count, 0, &job->set));
    return longest;
}

/* Gives each motif the name that BED shows, in which a tab or a line end would begin another column or row. */
static void settle_names(struct job *job) {
    for (struct motif *motif = job->motifs; motif < job->motifs + job->count; motif++) {
        if (!motif->name || !*motif->name) motif->name = append(motif->name, motif->letters, strlen(motif->letters));
        for (char *c = motif->name; (c = strpbrk(c, "\t\r\n")) != NULL;) *c = ' ';
    }
}

/* Searching, and printing BED. */

/* Writes a tab and a number, several times as fast as printf. */
static char *put_number(char *to, uint64_t number) {
    char digits[20];
    size_t count = 0;
    do digits[count++] = (char)('0' + number % 10);
    while (number /= 10);
    for (*to++ = '\t'; count > 0;) *to++ = digits[--count];
    return to;
}

static int print_match(size_t index, uint64_t start, uint64_t end, void *context) {
    struct job *job = context;
    const struct window *window = job->window;
    if (start >= window->starts) return 1; /* the next window has this match and the later ones */
    job->found = 1;

    char line[LONGEST_NAME + 64], *to = line + window->name_length;
    memcpy(line, window->name, window->name_length);
    to = put_number(put_number(to, window->offset + start), window->offset + end);
    *to++ = job->prints_bed6 ? '\t' : '\n';
    fwrite(line, 1, (size_t)(to - line), stdout);
    if (!job->prints_bed6) return 0;

    const struct motif *motif = &job->motifs[index / job->strands];
    size_t distance;
    check(epsm_distance(job->members[index], window->bases + start, (size_t)(end - start), &distance));
    fputs(motif->name, stdout);
    to = put_number(line, distance);
    memcpy(to, index % job->strands ? "\t-\n" : "\t+\n", 3);
    fwrite(line, 1, (size_t)(to + 3 - line), stdout);
    return 0;
}

static void search_window(void *context, const struct window *window) {
    struct job *job = context;
    job->window = window;
    check(epsm_set_search(job->set, window->bases, window->length, print_match, job));
    if (ferror(stdout)) finish_output();
}

/* The command line. */

static int usage(void) {
    fputs("usage: motif [-b] [-d] [-m K] MOTIF FILE\n"
          "       motif [-b] [-d] [-m K] -f LIST FILE\n"
          "  -b  search both strands\n"
          "  -d  motifs are degenerate: N, R, W and the other IUPAC codes stand for bases\n"
          "  -f  take the motifs from LIST, which is FASTA, TSV or CSV, or has one a line\n"
          "  -m  allow up to K mismatches\n"
          "With -b, -f or -m, the motif's name, its mismatches and the strand are printed too.\n"
          "FILE is FASTA or FASTQ. FILE or LIST may be - for standard input.\n",
          stderr);
    return 2;
}

static size_t parse_mismatches(const char *digits) {
    if (!*digits || digits[strspn(digits, "0123456789")]) die("-m needs a number, not '%s'", digits);
    return strtoul(digits, NULL, 10); /* too large a number becomes the largest */
}

/* Warns of the motifs that have more than bases, unless they are plainly peptides. */
static void suggest_codes(const struct job *job) {
    size_t count = 0;
    for (const struct motif *motif = job->motifs; motif < job->motifs + job->count; motif++) {
        char code = motif->letters[strspn(motif->letters, BASES)];
        if (!code || strpbrk(motif->letters, "EFLPQeflpq") || ++count > MOST_WARNINGS) continue;
        warn("warning: the %c in %s matches only %c; for IUPAC codes, use -d", code, motif->name, code);
    }
    if (count > MOST_WARNINGS) warn("warning: the same holds for %" PRIu64 " more", (uint64_t)count - MOST_WARNINGS);
}

static void free_job(struct job *job) {
    epsm_set_free(job->set);
    for (size_t i = 0; i < job->count * job->strands; i++) epsm_free(job->members[i]);
    for (size_t i = 0; i < job->count; i++) {
        free(job->motifs[i].name);
        free(job->motifs[i].letters);
    }
    free(job->members);
    free(job->motifs);
}

int main(int argc, char **argv) {
    use_binary_streams();
    struct job job = {.strands = 1};
    for (int option; (option = getopt(argc, argv, "bdf:m:")) != -1;) {
        if (option == 'b') job.strands = 2;
        else if (option == 'd') job.degenerate = 1;
        else if (option == 'f' && !job.list) job.list = optarg;
        else if (option == 'm') job.mismatches = parse_mismatches(optarg);
        else return usage();
        job.prints_bed6 |= option != 'd';
    }
    if (argc - optind != (job.list ? 1 : 2)) return usage();
    const char *path = argv[argc - 1];

    if (job.list) {
        if (!strcmp(job.list, "-") && !strcmp(path, "-")) die("LIST and FILE cannot both be standard input");
        read_list(&job);
        if (job.count == 0) warn("warning: %s has no motifs", job.list);
    } else {
        add_motif(&job, NULL, append(NULL, argv[optind], strlen(argv[optind])), 0);
    }
    settle_names(&job);
    struct reader reader = {.overlap = compile_set(&job) - 1, .take = search_window, .context = &job};
    read_sequences(&reader, path);
    finish_output();

    /* Hits show that one exact motif was meant letter for letter. In a list or with mismatches, they do not. */
    if (!job.degenerate && (job.list || job.mismatches || !job.found)) suggest_codes(&job);
    free_job(&job);
    return 0;
}
