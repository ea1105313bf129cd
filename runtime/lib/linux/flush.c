// Provides: __riscv_flush_icache

// `__builtin___clear_cache` calls this on RISC-V, where only the kernel can reach the other cores.

#include <kempe/linux.h>

enum { SYS_RISCV_FLUSH_ICACHE = 259 };

int __riscv_flush_icache(void *start, void *end, unsigned long flags) {
    return (int)__kempe_system(SYS_RISCV_FLUSH_ICACHE, (long)start, (long)end, (long)flags, 0);
}
