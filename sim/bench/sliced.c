// The fabric's own algorithm on one core: grid:K with one bit per cell, a row per lane, in 512-bit vectors.
// An arc that would leave the grid loops back to its own cell, which changes no tally and makes all cells alike.
#include <stdint.h>

#if K <= 16
typedef uint16_t row;
#define BYTES 32
#elif K <= 32
typedef uint32_t row;
#define BYTES 64
#else
typedef uint64_t row;
#define BYTES 64
#endif
typedef row rows __attribute__((vector_size(BYTES)));
#define LANES (BYTES / (int)sizeof(row))
#define VECTORS ((K + LANES - 1) / LANES)
#define EACH(i) _Pragma("GCC unroll 8") for (int i = 0; i < VECTORS; i++)

// Row 0 is the top, and bit 0 the left. Chips enter at the top left, two a clock; `chips` is even.
void stream(uint64_t chips, uint64_t *tallies) {
    const row right = (row)1 << (K - 1), all = right | (right - 1);
    rows east[VECTORS] = {}, north[VECTORS] = {}, west[VECTORS] = {}, south[VECTORS] = {};
    rows low[VECTORS] = {}, high[VECTORS] = {}, inside[VECTORS] = {}, top = {all}, bottom = {}, up, down;
    for (int lane = 0; lane < LANES; lane++) up[lane] = lane + 1, down[lane] = LANES - 1 + lane;
    // A rotor starts at its first arc: east, or on the right edge north.
    for (int y = 0; y < K; y++) inside[y / LANES][y % LANES] = all, low[y / LANES][y % LANES] = right;
    bottom[(K - 1) % LANES] = all;
    const rows terminals = {(row)(1 | right)}, nothing = {};

    uint64_t back = 0, through = 0;
    for (uint64_t waiting = chips; back + through < chips;) {
        back += (west[0][0] >> 1 & 1) + (north[0][1] & 1);
        through += (east[0][0] >> (K - 2) & 1) + (north[0][1] >> (K - 1) & 1);
        rows feed = {waiting != 0}, from_north[VECTORS], from_south[VECTORS];
        waiting -= waiting ? 2 : 0;
        EACH(i) {
            from_north[i] = __builtin_shuffle(i ? south[i - 1] : nothing, south[i], down) & inside[i];
            from_south[i] = __builtin_shuffle(north[i], i + 1 < VECTORS ? north[i + 1] : nothing, up);
        }
        from_north[0] |= north[0] & top;
        from_south[VECTORS - 1] |= south[VECTORS - 1] & bottom;
        EACH(i) {
            rows a = (east[i] << 1 & all) | (west[i] & 1), b = west[i] >> 1 | (east[i] & right);
            rows c = from_north[i], d = from_south[i];
            if (i == 0) a &= ~(terminals & right), b = (b & ~terminals) | feed, d = (d & ~terminals) | feed;
            // The count of arrivals, added to the rotor: its carry says that arc 0 was passed.
            rows odd = a ^ b ^ c ^ d, two = (a & b) ^ (c & d) ^ ((a ^ b) & (c ^ d));
            rows r0 = low[i], r1 = high[i], carry = r0 & odd, s0 = r0 ^ odd, s1 = r1 ^ two ^ carry;
            rows round = (a & b & c & d) | (r1 & two) | (carry & (r1 | two));
            east[i] = round;
            north[i] = (~(r0 | r1) & (s0 | s1 | round)) | (round & (s0 | s1));
            west[i] = (~r1 & (s1 | round)) | (round & s1);
            south[i] = (~(r0 & r1) & (round | (s0 & s1))) | (round & s0 & s1);
            low[i] = s0, high[i] = s1;
        }
    }
    tallies[0] = back, tallies[1] = through;
}
