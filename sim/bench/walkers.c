// Chips walking on one core, a move at a time, with the rotors stored in three ways. The benchmark takes the fastest.
// A lone chip waits for memory at every move, so IN_TURN chips take turns, which changes nothing in the end.
// The compiler's command line defines IN_TURN. Each function walks `chips` chips from `start`, and gives
// the number of moves. None keeps tallies.
#include <stdbool.h>
#include <stdint.h>

#define FIELD_BITS 16  // of a packed target, or of a lattice's step; a word has four
#define FIELD_MASK 0xffff
#define SHIFT_MASK (3 * FIELD_BITS)  // keeps the shift of a field within the word
#define SINK 255
#define INLINE static inline __attribute__((always_inline))

typedef struct {
    void *rotors;
    const void *table;  // what `move` needs beside them
    uint64_t steps;
    uint64_t vertices;  // a target from here up is an output line
} Network;

// Turns the rotor of `vertex`, and gives its target.
typedef uint64_t Move(Network network, uint64_t vertex);
// Whether a chip at `target` has left the network.
typedef bool Left(Network network, uint64_t target);

INLINE uint64_t walk(Move move, Left left, Network network, uint64_t start, uint64_t chips) {
    uint64_t places[IN_TURN];
    for (int chip = 0; chip < IN_TURN; chip++) places[chip] = start;

    // `chips` counts those that have not left. A new one takes the place of each that does, and all may in one turn.
    uint64_t moves = 0;
    while (chips >= 2 * IN_TURN) {
#pragma GCC unroll 8
        for (int chip = 0; chip < IN_TURN; chip++) {
            uint64_t target = move(network, places[chip]);
            if (left(network, target)) {
                chips--;
                target = start;
            }
            places[chip] = target;
        }
        moves += IN_TURN;
    }

    // The last few walk alone.
    for (uint64_t chip = 0; chip < chips; chip++) {
        uint64_t place = chip < IN_TURN ? places[chip] : start;
        do {
            place = move(network, place);
            moves++;
        } while (!left(network, place));
    }
    return moves;
}

INLINE bool on_a_line(Network network, uint64_t target) {
    return target >= network.vertices;
}

// A vertex holds its upcoming arc: the target in the low half, and in the high half the index of the arc after that.
INLINE uint64_t move_by_table(Network network, uint64_t vertex) {
    const uint64_t *arcs = network.table;
    uint64_t *upcoming = network.rotors;
    uint64_t arc = upcoming[vertex];
    upcoming[vertex] = arcs[arc >> 32];
    return (uint32_t)arc;
}

uint64_t walk_table(const uint64_t *arcs, uint64_t *upcoming, uint64_t vertices, uint64_t start, uint64_t chips) {
    Network network = {.rotors = upcoming, .table = arcs, .vertices = vertices};
    return walk(move_by_table, on_a_line, network, start, chips);
}

// Up to four targets rotate in one word, so a move waits for one load only. The lowest is the next, and once
// used it goes to the vertex's last field, which starts at bit `last_shifts[vertex]`.
INLINE uint64_t move_packed(Network network, uint64_t vertex) {
    const uint8_t *last_shifts = network.table;
    uint64_t *targets = network.rotors;
    uint64_t word = targets[vertex];
    uint64_t target = word & FIELD_MASK;
    targets[vertex] = (word >> FIELD_BITS) | (target << last_shifts[vertex]);
    return target;
}

uint64_t walk_packed(const uint8_t *last_shifts, uint64_t *targets, uint64_t vertices, uint64_t start, uint64_t chips) {
    Network network = {.rotors = targets, .table = last_shifts, .vertices = vertices};
    return walk(move_packed, on_a_line, network, start, chips);
}

// `steps` has four signed fields, each the distance in `sites` to a neighbour. A site of the square lattice is one
// byte: the shift of its next step's field, or SINK.
INLINE uint64_t move_on_lattice(Network network, uint64_t site) {
    uint8_t *sites = network.rotors;
    unsigned shift = sites[site];
    sites[site] = (shift + FIELD_BITS) & SHIFT_MASK;
    return site + (int16_t)(network.steps >> shift);
}

INLINE bool on_a_sink(Network network, uint64_t site) {
    const uint8_t *sites = network.rotors;
    return sites[site] == SINK;
}

uint64_t walk_lattice(uint64_t steps, uint8_t *sites, uint64_t start, uint64_t chips) {
    Network network = {.rotors = sites, .steps = steps};
    return walk(move_on_lattice, on_a_sink, network, start, chips);
}
