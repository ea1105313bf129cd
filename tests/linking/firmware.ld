/* Most of the language, as firmware uses it. GNU ld must give the same addresses and bytes. */
OUTPUT_ARCH("riscv")
ENTRY(reset)
INCLUDE memory.ld
REGION_ALIAS("CODE", flash)
stack_size = DEFINED(stack_size) ? stack_size : 2K;
PROVIDE(on_timer = on_nothing);
PROVIDE(unused = never_defined);
EXTERN(asked_for)

SECTIONS {
    .vectors : { KEEP(*(.vectors)) . = 0x40; LONG(image_end - ORIGIN(flash)) SHORT(-2) BYTE(7) } >CODE =0xa1b2
    .text : ALIGN(16) {
        *start.o(.text.reset)
        *(EXCLUDE_FILE(*late.o) .text .text.*)
        *late.o(.text .text.*)
        . = ALIGN(4);
        text_end = .;
    } >CODE
    .table : {
        table_start = .;
        KEEP(*(SORT(.table.*)))
        table_end = .;
        FILL(0x11223344) . += 6;
        QUAD(SIZEOF(.bss))
    } >flash
    .rodata : SUBALIGN(8) { *(SORT_BY_ALIGNMENT(.rodata*) SORT_BY_ALIGNMENT(.srodata*)) } >flash
    .empty : { *(.nothing) } >flash
    .data : ALIGN(8) {
        data_start = .;
        *(.data .data.*)
        PROVIDE(__global_pointer$ = . + 0x800);
        *(.sdata*)
        data_end = (. + 7) & ~7;
        . = data_end;
    } >ram AT>flash
    data_load = LOADADDR(.data);
    image_end = LOADADDR(.data) + SIZEOF(.data);
    .bss (NOLOAD) : { bss_start = .; *(.sbss* .bss* COMMON) . = ALIGN(8); bss_end = .; } >ram
    .stack ALIGN(ADDR(.bss) + SIZEOF(.bss), 256) (NOLOAD) : { . += stack_size; stack_top = .; } >ram
    spare = ORIGIN(ram) + LENGTH(ram) - MAX(stack_top, ADDR(.data));
    sum = 1 + 2 * 3 << 4 | 017 & 5 % 3; sum += LOG2CEIL(1M + 1); sum *= !0 && 2 >= 1 ? 10h : -1;
    ASSERT(spare > 0, "no room")
    /DISCARD/ : { *(.comment .eh_frame) }
}
