/* The checksum of a saved set, as docs/saved-sets.md defines it. */
#ifndef CHECKSUM_H
#define CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

static uint64_t checksum_step(uint64_t hash, uint64_t word) {
    uint64_t product = (hash ^ word) * 0x9E3779B97F4A7C15u;
    return product << 29 | product >> 35;
}

/* Makes the last 8 bytes the checksum of those before them. */
static void set_checksum(unsigned char *saved, size_t size) {
    size_t length = size - 8;
    uint64_t lanes[8] = {0}, sum = length;
    for (size_t at = 0; at < (length + 63) / 64 * 64; at += 8) {
        uint64_t word = 0;
        for (size_t i = 0; i < 8 && at + i < length; i++) word |= (uint64_t)saved[at + i] << 8 * i;
        lanes[at / 8 % 8] = checksum_step(lanes[at / 8 % 8], word);
    }
    for (size_t i = 0; i < 8; i++) sum = checksum_step(sum, lanes[i]);
    for (size_t i = 0; i < 8; i++) saved[length + i] = (unsigned char)(sum >> 8 * i);
}

#endif
