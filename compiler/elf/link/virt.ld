/* The layout of a program for bare metal that brings no script: the RAM of QEMU's `virt` board. */
ENTRY(_start)
SECTIONS {
    /* The board starts here, whatever the entry is. */
    . = 0x80000000;
    .text : { *(.text.init .text.start .text.entry .init) *(.text .text.*) }
    PROVIDE(etext = .); PROVIDE(_etext = .);
    .rodata (READONLY) : { *(.rodata .rodata.* .srodata .srodata.* .data.rel.ro .data.rel.ro.*) }
    .eh_frame (READONLY) : { KEEP(*(.eh_frame)) }
    .got : { *(.got) }
    .preinit_array (READONLY) : { KEEP(*(.preinit_array)) }
    .init_array (READONLY) : { KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*) .init_array)) }
    .fini_array (READONLY) : { KEEP(*(SORT_BY_INIT_PRIORITY(.fini_array.*) .fini_array)) }

    /* QEMU is slow to store into a page that has code. */
    . = ALIGN(CONSTANT(MAXPAGESIZE));
    .data : {
        *(.data .data.*)
        PROVIDE(__global_pointer$ = . + 0x800);
        *(.sdata .sdata.*)
    }
    PROVIDE(edata = .); PROVIDE(_edata = .); PROVIDE(__bss_start = .);
    .bss : { *(.sbss .sbss.*) *(SORT_BY_SIZE(.bss) SORT_BY_SIZE(.bss.*) SORT_BY_SIZE(COMMON)) }
    PROVIDE(end = .); PROVIDE(_end = .);

    /* Of 128 MiB, the last 2 hold the device tree and what `kempe run` passes. The stack has 8. */
    PROVIDE(__kempe_arguments = 0x87f00000);
    PROVIDE(__stack = 0x87e00000);
    PROVIDE(__heap_end = __stack - 8M);
    ASSERT(. <= 0x87e00000 || ADDR(.text) != 0x80000000, "the program does not fit the board's 128 MiB")
}
