/* A QEMU plugin that counts how often each instruction of a single-threaded program runs.
 *
 * It keeps one counter for each translation block, and at exit writes a line "ADDRESS COUNT" for
 * each instruction of each block to the file "counts". Blocks may overlap, so the reader adds up
 * the lines of an address. Debian ships no plugin header, hence the declarations. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

typedef uint64_t plugin_id;
struct translation;
struct instruction;

void qemu_plugin_register_vcpu_tb_trans_cb(plugin_id, void (*)(plugin_id, struct translation *));
void qemu_plugin_register_atexit_cb(plugin_id, void (*)(plugin_id, void *), void *);
void qemu_plugin_register_vcpu_tb_exec_cb(struct translation *, void (*)(unsigned, void *), int flags, void *);
void qemu_plugin_register_vcpu_tb_exec_inline(struct translation *, int operation, void *, uint64_t);
size_t qemu_plugin_tb_n_insns(const struct translation *);
struct instruction *qemu_plugin_tb_get_insn(const struct translation *, size_t);
uint64_t qemu_plugin_insn_vaddr(const struct instruction *);

enum { INLINE_ADD = 0, READS_NO_REGISTERS = 0 };

struct block {
    struct block *next;
    uint64_t runs;
    size_t length;
    uint64_t addresses[];
};

static struct block *blocks;

/* QEMU 9 began version 2 of the interface, which drops the fast inline counter. */
#if QEMU_MAJOR < 9
int qemu_plugin_version = 1;

static void count_runs(struct translation *translation, uint64_t *runs) {
    qemu_plugin_register_vcpu_tb_exec_inline(translation, INLINE_ADD, runs, 1);
}
#else
int qemu_plugin_version = 2;

static void increment(unsigned cpu, void *runs) {
    (void)cpu;
    ++*(uint64_t *)runs;
}

static void count_runs(struct translation *translation, uint64_t *runs) {
    qemu_plugin_register_vcpu_tb_exec_cb(translation, increment, READS_NO_REGISTERS, runs);
}
#endif

static void translated(plugin_id id, struct translation *translation) {
    (void)id;
    size_t length = qemu_plugin_tb_n_insns(translation);
    struct block *block = malloc(sizeof *block + length * sizeof *block->addresses);
    if (!block) abort();
    *block = (struct block){.next = blocks, .length = length};
    for (size_t i = 0; i < length; i++)
        block->addresses[i] = qemu_plugin_insn_vaddr(qemu_plugin_tb_get_insn(translation, i));
    blocks = block;
    count_runs(translation, &block->runs);
}

static void finished(plugin_id id, void *unused) {
    (void)id, (void)unused;
    FILE *file = fopen("counts", "w");
    if (!file) abort();
    for (struct block *block = blocks; block; block = block->next)
        for (size_t i = 0; i < block->length; i++)
            fprintf(file, "%lx %lu\n", block->addresses[i], block->runs);
    if (fclose(file)) abort();
}

int qemu_plugin_install(plugin_id id, const void *info, int argc, char **argv) {
    (void)info, (void)argc, (void)argv;
    qemu_plugin_register_vcpu_tb_trans_cb(id, translated);
    qemu_plugin_register_atexit_cb(id, finished, NULL);
    return 0;
}
