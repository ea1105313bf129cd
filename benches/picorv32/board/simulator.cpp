// PicoRV32 with 1 MiB of memory that needs no wait states, and a console.
//
// usage: simulator IMAGE PROFILE. The core's output goes to standard output. PROFILE gets a line
// for each address that was fetched, with the cycles that passed until the next fetch.

#include <cstdint>
#include <cstdio>

#include "Vpicorv32.h"

constexpr uint32_t MEMORY_SIZE = 1 << 20, CONSOLE = 0x10000000, POWER_OFF = 0x10000004;
constexpr long MAX_CYCLES = 200'000'000;

static uint32_t memory[MEMORY_SIZE / 4], cycles_at[MEMORY_SIZE / 4];

static int fail(const char *reason, uint32_t address) {
    fprintf(stderr, "%s near %#x\n", reason, address);
    return 1;
}

static int write_profile(const char *path) {
    FILE *file = fopen(path, "w");
    for (uint32_t i = 0; file && i < MEMORY_SIZE / 4; i++)
        if (cycles_at[i]) fprintf(file, "%u %u\n", 4 * i, cycles_at[i]);
    return !file || fclose(file);
}

int main(int argc, char **argv) {
    FILE *image = argc == 3 ? fopen(argv[1], "rb") : nullptr;
    if (!image || !fread(memory, 1, MEMORY_SIZE, image)) return fail("no image", 0);
    Vpicorv32 core;
    core.mem_ready = 1;
    uint32_t fetched = 0;
    for (long cycle = -4; cycle < MAX_CYCLES; cycle++) {
        core.resetn = cycle >= 0;
        core.clk = 0, core.eval();
        core.clk = 1, core.eval();
        if (cycle < 0) continue;
        if (core.trap) return fail("the core trapped", fetched);
        cycles_at[fetched / 4]++;
        if (!core.mem_valid) continue;
        uint32_t address = core.mem_addr;
        if (address == POWER_OFF) return core.mem_wdata ? fail("main failed", fetched) : write_profile(argv[2]);
        if (address == CONSOLE) {
            putchar(core.mem_wdata & 255);
            continue;
        }
        if (address >= MEMORY_SIZE) return fail("an access missed the memory", fetched);
        if (core.mem_instr) fetched = address;
        uint32_t &word = memory[address / 4], mask = 0;
        for (int byte = 0; byte < 4; byte++) mask |= core.mem_wstrb >> byte & 1 ? 255u << 8 * byte : 0;
        core.mem_rdata = word;
        word = (word & ~mask) | (core.mem_wdata & mask);
    }
    return fail("it ran too long", fetched);
}
