/* The layout of a program that brings no script. Code, constants and variables each start a page. */
ENTRY(_start)
SECTIONS {
    . = BASE_ADDRESS + SIZEOF_HEADERS;
    .text : { *(.text .text.*) }
    PROVIDE(etext = .); PROVIDE(_etext = .);

    . = ALIGN(CONSTANT(MAXPAGESIZE));
    /* Nothing is relocated at run time, so all of this is plainly read-only. */
    .rodata (READONLY) : { *(.rodata .rodata.* .srodata .srodata.* .data.rel.ro .data.rel.ro.*) }
    .eh_frame (READONLY) : { KEEP(*(.eh_frame)) }
    .got : { PROVIDE(_GLOBAL_OFFSET_TABLE_ = .); *(.got) }
    .preinit_array (READONLY) : {
        PROVIDE(__preinit_array_start = .);
        KEEP(*(.preinit_array))
        PROVIDE(__preinit_array_end = .);
    }
    .init_array (READONLY) : {
        PROVIDE(__init_array_start = .);
        KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*) .init_array))
        PROVIDE(__init_array_end = .);
    }
    .fini_array (READONLY) : {
        PROVIDE(__fini_array_start = .);
        KEEP(*(SORT_BY_INIT_PRIORITY(.fini_array.*) .fini_array))
        PROVIDE(__fini_array_end = .);
    }

    . = ALIGN(CONSTANT(MAXPAGESIZE));
    .data : {
        *(.data .data.*)
        PROVIDE(__global_pointer$ = . + 0x800);
        *(.sdata .sdata.*)
    }
    PROVIDE(edata = .); PROVIDE(_edata = .); PROVIDE(__bss_start = .);
    /* Huge arrays come last, where they leave the other variables within reach. */
    .bss : { *(.sbss .sbss.*) *(SORT_BY_SIZE(.bss) SORT_BY_SIZE(.bss.*) SORT_BY_SIZE(COMMON)) }
    PROVIDE(end = .); PROVIDE(_end = .);
}
