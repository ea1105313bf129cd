//! Our own objects let the linker shorten their code, and stay right when it does.

use crate::support::Scratch;

const FLAGS: &str = "--target riscv32-unknown-elf -march=rv32imc";
const LINKERS: [&str; 2] = ["kempe ld", "riscv64-linux-gnu-ld -m elf32lriscv"];

const SOURCE: &str = "int counter;
__attribute__((noinline)) void step(void) { counter++; }
__attribute__((aligned(64))) void aligned(void) { step(); step(); }
void _start(void) {
    __asm__ volatile(\".option push; .option norelax; la gp, __global_pointer$; .option pop\");
    for (int i = 0; i < counter; i++) {
        step();
        aligned();
    }
    counter = 77;
}
";

#[test]
fn calls_and_addresses_shrink_under_either_linker() {
    for linker in LINKERS {
        let scratch = Scratch::with(&[("a.c", SOURCE)]);
        let code = scratch.quietly(&format!(
            "kempe {FLAGS} -Os -c a.c; {linker} a.o; riscv64-linux-gnu-objdump -d -M no-aliases a.out"
        ));
        assert!(code.contains("c.jal") && code.matches("auipc").count() == 1, "{code}");
        let address = code.lines().find_map(|it| it.strip_suffix(" <aligned>:")).unwrap();
        assert_eq!(u32::from_str_radix(address, 16).unwrap() % 64, 0, "{linker}");
        let marks =
            scratch.quietly(&format!("kempe {FLAGS} -Os -mno-relax -c a.c; readelf -r a.o"));
        assert!(!marks.contains("RELAX"), "{marks}");
    }
}

#[test]
fn debug_information_follows_the_code_and_leaves_it_alone() {
    for linker in LINKERS {
        let scratch = Scratch::with(&[("a.c", SOURCE)]);
        scratch.quietly(&format!(
            "for g in -g0 -g; do
                 kempe {FLAGS} -Os $g -c a.c; {linker} a.o; kempe objcopy -O binary a.out image$g
             done
             cmp image-g0 image-g; llvm-dwarfdump --verify --quiet a.out"
        ));
        let found = scratch.quietly(
            "address=$(riscv64-linux-gnu-objdump -d a.out | awk '/,77$/ { sub(\":\", \"\", $1); print $1 }')
             riscv64-linux-gnu-addr2line -f -s $address
             riscv64-linux-gnu-nm -S a.out | while read -r start size kind name; do
                 [ \"$kind\" != T ] || printf 'pc=%08x..%08x\\n' $((0x$start)) $((0x$start + 0x$size))
             done | sort > symbols
             readelf --debug-dump=frames a.out | grep -o 'pc=.*' | sort | diff - symbols",
        );
        assert_eq!(found, "_start\na.c:10\n", "{linker}");
    }
}

#[test]
fn a_distance_that_the_text_uses_stays_what_it_was() {
    let code = ".globl _start\n_start: call near\nend: .org_or_nothing\nnear: ret\n.size _start, end - _start\n";
    let marks = |more: &str| {
        let scratch = Scratch::with(&[("a.s", &code.replace(".org_or_nothing", more))]);
        scratch.quietly(&format!("kempe {FLAGS} -c a.s; readelf -r a.o")).matches("RELAX").count()
    };
    assert_eq!(marks("j near; .balign 16"), 1);
    for measure in
        [".word (end - _start) / 2", ".org 32", "j . + 8", ".balign 16, 0", ".subsection 1"]
    {
        assert_eq!(marks(measure), 0, "{measure}");
    }
}

#[test]
fn objects_share_their_prologues_with_each_other_and_with_gccs() {
    let source =
        |name: &str| format!("int g(int); int {name}(int a) {{ return g(a) + g(a + 1) + a; }}");
    let main = "int first(int), second(int), third(int); int g(int a) { return a; }
int main(void) { return first(1) + second(2) + third(3); }";
    let scratch = Scratch::with(&[
        ("main.c", main),
        ("a.c", &source("first")),
        ("b.c", &source("second")),
        ("c.c", &source("third")),
    ]);
    let finished = scratch.sh("flags='-march=rv32imc -mabi=ilp32 -Os'
         kempe --target riscv32 $flags -c a.c b.c main.c
         riscv64-linux-gnu-gcc $flags -fno-pie -msave-restore -c c.c
         kempe --target riscv32 $flags -O2 main.c a.c b.c c.o -o alone
         kempe --target riscv32 $flags main.o a.o b.o c.o
         riscv64-linux-gnu-nm a.out | grep -c ' __riscv_save_3$'; qemu-riscv32 a.out");
    assert_eq!((&*finished.stdout, finished.status), ("1\n", 21), "{finished}");
}
