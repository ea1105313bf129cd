/* A QEMU plugin that watches a single-threaded program. At exit it writes these files:
 *
 * counts      "ADDRESS COUNT BYTES" for each instruction of each translation block. Blocks may
 *             overlap, so the reader adds up the lines of an address.
 * windows     With `windows=on`: a line of addresses for each sampled run of instructions.
 * misaligned  With `misaligned=on`: the number of accesses that their size does not divide.
 *
 * Debian ships no plugin header, hence the declarations. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef uint64_t plugin_id;
struct translation;
struct instruction;

void qemu_plugin_register_vcpu_tb_trans_cb(plugin_id, void (*)(plugin_id, struct translation *));
void qemu_plugin_register_atexit_cb(plugin_id, void (*)(plugin_id, void *), void *);
void qemu_plugin_register_vcpu_tb_exec_cb(struct translation *, void (*)(unsigned, void *), int flags, void *);
void qemu_plugin_register_vcpu_mem_cb(struct instruction *, void (*)(unsigned, uint32_t, uint64_t, void *), int flags,
                                      int directions, void *);
size_t qemu_plugin_tb_n_insns(const struct translation *);
struct instruction *qemu_plugin_tb_get_insn(const struct translation *, size_t);
uint64_t qemu_plugin_insn_vaddr(const struct instruction *);
size_t qemu_plugin_insn_size(const struct instruction *);
void *qemu_plugin_insn_haddr(const struct instruction *);
unsigned qemu_plugin_mem_size_shift(uint32_t);

int qemu_plugin_version = QEMU_MAJOR < 9 ? 1 : 2;

enum { READS_NO_REGISTERS = 0, LOADS_AND_STORES = 3, WINDOW = 400, MOST_WINDOWS = 800 };

struct block {
    struct block *next;
    uint64_t runs;
    size_t length;
    struct {
        uint64_t address;
        uint32_t bytes; /* the first four */
    } instructions[];
};

static struct block *blocks;
static int wants_windows, wants_misaligned;
static uint64_t executed, misaligned;

/* Window n starts at a random place in the nth stretch of `stride` instructions. The length of the
 * run is not known, so when all windows are taken, every other one goes and the stride doubles. */
static uint64_t windows[MOST_WINDOWS][WINDOW], stride = 2 * WINDOW, next_sample = UINT64_MAX;
static size_t taken, filled;

static void sample(uint64_t address) {
    windows[taken][filled++] = address;
    next_sample++;
    if (filled < WINDOW) return;
    filled = 0;
    if (++taken == MOST_WINDOWS) {
        for (size_t i = 1; i < taken / 2; i++) memcpy(windows[i], windows[2 * i + rand() % 2], sizeof *windows);
        taken /= 2, stride *= 2;
    }
    next_sample = taken * stride + rand() % (stride - WINDOW);
}

static void entered(unsigned cpu, void *data) {
    (void)cpu;
    struct block *block = data;
    block->runs++;
    while (next_sample < executed + block->length) sample(block->instructions[next_sample - executed].address);
    executed += block->length;
}

static void accessed(unsigned cpu, uint32_t kind, uint64_t address, void *unused) {
    (void)cpu, (void)unused;
    misaligned += address % (1u << qemu_plugin_mem_size_shift(kind)) != 0;
}

static void translated(plugin_id id, struct translation *translation) {
    (void)id;
    size_t length = qemu_plugin_tb_n_insns(translation);
    struct block *block = calloc(1, sizeof *block + length * sizeof *block->instructions);
    if (!block) abort();
    block->next = blocks, block->length = length;
    for (size_t i = 0; i < length; i++) {
        struct instruction *instruction = qemu_plugin_tb_get_insn(translation, i);
        size_t size = qemu_plugin_insn_size(instruction);
        void *bytes = qemu_plugin_insn_haddr(instruction);
        block->instructions[i].address = qemu_plugin_insn_vaddr(instruction);
        if (bytes) memcpy(&block->instructions[i].bytes, bytes, size < 4 ? size : 4);
        if (wants_misaligned)
            qemu_plugin_register_vcpu_mem_cb(instruction, accessed, READS_NO_REGISTERS, LOADS_AND_STORES, NULL);
    }
    blocks = block;
    qemu_plugin_register_vcpu_tb_exec_cb(translation, entered, READS_NO_REGISTERS, block);
}

static FILE *create(const char *name) {
    FILE *file = fopen(name, "w");
    if (!file) abort();
    return file;
}

static void finished(plugin_id id, void *unused) {
    (void)id, (void)unused;
    FILE *file = create("counts");
    for (struct block *block = blocks; block; block = block->next)
        for (size_t i = 0; i < block->length; i++)
            fprintf(file, "%lx %lu %x\n", block->instructions[i].address, block->runs, block->instructions[i].bytes);
    if (wants_windows) {
        file = create("windows");
        for (size_t i = 0; i < taken; i++)
            for (size_t at = 0; at < WINDOW; at++) fprintf(file, "%lx%c", windows[i][at], at + 1 < WINDOW ? ' ' : '\n');
    }
    if (wants_misaligned) fprintf(create("misaligned"), "%lu\n", misaligned);
    if (fflush(NULL)) abort();
}

int qemu_plugin_install(plugin_id id, const void *info, int argc, char **argv) {
    (void)info;
    for (int i = 0; i < argc; i++) {
        wants_windows |= !strcmp(argv[i], "windows=on");
        wants_misaligned |= !strcmp(argv[i], "misaligned=on");
    }
    if (wants_windows) next_sample = 0;
    qemu_plugin_register_vcpu_tb_trans_cb(id, translated);
    qemu_plugin_register_atexit_cb(id, finished, NULL);
    return 0;
}
