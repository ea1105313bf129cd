//! `kempe ar`, `size` and `objcopy`, against GNU binutils.

use crate::linker_scripts::firmware;
use crate::support::{KEMPE, Scratch};

#[test]
fn images_and_sizes_equal_those_of_binutils() {
    let scratch = firmware(0, "", "");
    let commands = [
        "objcopy -O binary ours out; od out",
        "objcopy -S -Obinary --gap-fill=0xff --pad-to 0x20001000 -R .table ours out; od out",
        "objcopy -O binary -j .text --only-section=.rodata ours out; od out",
        "objcopy -O ihex ours out; cat out",
        "objcopy -O verilog ours out; cat out",
        "objcopy -O verilog --change-addresses -0x20000000 -j .data --verilog-data-width=4 ours out; cat out",
        "size -t ours boot.o",
        "size -x theirs",
    ];
    for command in commands {
        let [ours, theirs] = ["kempe ", "riscv64-linux-gnu-"]
            .map(|tool| scratch.quietly(&format!("{tool}{command}")));
        assert_eq!(ours, theirs, "{command}");
    }
    assert!(scratch.quietly("kempe size -A ours").contains("\n.bss "));
    scratch.fails("kempe objcopy -O srec ours out", &["`-O srec`"]);
    scratch.fails("kempe objcopy -O binary --weaken ours out", &["`--weaken`"]);
    scratch.fails("kempe objcopy -O binary ours ours", &["would overwrite"]);
    scratch.fails("kempe objcopy -O binary --pad-to=0x80000000 ours out", &["would reach"]);
    scratch.fails("kempe size ours.txt", &["no little-endian ELF file"]);
}

#[test]
fn archives_equal_those_of_binutils() {
    let scratch = Scratch::with(&[
        ("a.c", "int a(void) { return 1; }"),
        ("a_name_longer_than_fifteen.c", "int b(void) { return 2; }"),
        ("main.c", "int a(void), b(void); int main(void) { return a() + b(); }"),
    ]);
    scratch.quietly("kempe -c *.c");
    for step in ["rcs $1.a a.o main.o", "-r -c $1.a a_name*.o a.o", "d $1.a main.o", "qc $1.a a.o"]
    {
        let listed = |tool, name| format!("set {name}; {tool} {step}; {tool} t $1.a; nm -s $1.a");
        assert_eq!(
            scratch.quietly(&listed("kempe ar", "ours")),
            scratch.quietly(&listed("ar", "theirs")),
            "{step}"
        );
    }
    let script = format!(
        "ar rcS bare.a a*.o; ln -s '{KEMPE}' riscv64-unknown-elf-ranlib; ./*-ranlib bare.a; gcc main.o bare.a; ./a.out"
    );
    assert_eq!(scratch.sh(&script).status, 3);
    scratch.quietly("mkdir out; cd out; kempe ar x ../ours.a; cmp a.o ../a.o");
    scratch.fails("kempe ar rcT thin.a a.o", &["`rcT`"]);
    scratch.fails("kempe ar d ours.a absent.o", &["no member `absent.o`"]);
    scratch.fails("kempe ar r main.c a.o", &["`main.c` is no archive"]);
}
