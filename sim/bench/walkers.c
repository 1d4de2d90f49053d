// One chip at a time, on one core, three ways. The benchmark takes whichever is fastest.
// Each walks `chips` chips from `start`, adds to `tallies`, and gives the number of moves.
#include <stdint.h>

// A vertex holds its next arc: the target in the low half, and in the high half the arc after that.
uint64_t walk_table(const uint64_t *arcs, uint64_t *next, uint32_t vertices, uint32_t start, uint64_t chips,
                    uint64_t *tallies) {
    uint64_t moves = 0;
    while (chips--) {
        uint32_t v = start;
        do {
            uint64_t arc = next[v];
            next[v] = arcs[arc >> 32];
            v = (uint32_t)arc;
            moves++;
        } while (v < vertices);
        tallies[v - vertices]++;
    }
    return moves;
}

// Up to four targets of 16 bits rotate in one word, so a move waits for one load only.
uint64_t walk_packed(const uint8_t *top, uint64_t *targets, uint32_t vertices, uint32_t start, uint64_t chips,
                     uint64_t *tallies) {
    uint64_t moves = 0;
    while (chips--) {
        uint64_t v = start;
        do {
            uint64_t word = targets[v], to = word & 0xffff;
            targets[v] = word >> 16 | to << top[v];
            v = to;
            moves++;
        } while (v < vertices);
        tallies[v - vertices]++;
    }
    return moves;
}

// A site of a square lattice is one byte: 16 x its next step, or 255 for a sink. `steps` has four of 16 bits.
uint64_t walk_lattice(uint64_t steps, uint8_t *sites, uint32_t start, uint64_t chips) {
    uint64_t moves = 0;
    while (chips--) {
        uint8_t *site = sites + start;
        for (unsigned next; (next = *site) != 255; moves++) {
            *site = (next + 16) & 48;
            site += (int16_t)(steps >> next);
        }
    }
    return moves;
}
