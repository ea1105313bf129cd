//! Statements against GNU as: each must give the same bytes and relocations, or be refused too.

use std::collections::BTreeSet;
use std::process::Command;

use object::read::elf::ElfFile64;
use object::{LittleEndian, Object, ObjectSection, ObjectSymbol, RelocationTarget, SymbolKind};

use super::{Options, assemble};
use crate::arch::{Arch, Machine};
use crate::source::{SourceMap, Span};

/// The room of each statement.
const SLOT: usize = 40;
const FILL: u8 = 0xaa;

/// The bytes and the relocations in each slot of `.text`.
fn slots(object: &[u8]) -> Vec<String> {
    let file = ElfFile64::<LittleEndian>::parse(object).unwrap();
    let text = file.section_by_name(".text").unwrap();
    let show = |slot: &[u8]| {
        let length = slot.iter().rposition(|&byte| byte != FILL).map_or(0, |last| last + 1);
        slot[..length].iter().map(|byte| format!("{byte:02x}")).collect()
    };
    let mut bytes = text.data().unwrap().to_vec();
    let mut notes = vec![String::new(); bytes.len() / SLOT];
    for (offset, relocation) in text.relocations() {
        let RelocationTarget::Symbol(symbol) = relocation.target() else { continue };
        let (symbol, offset) = (file.symbol_by_index(symbol).unwrap(), offset as usize);
        let object::RelocationFlags::Elf { r_type } = relocation.flags() else { unreachable!() };
        let is_riscv = file.architecture() == object::Architecture::Riscv64;
        let is_jump = is_riscv && matches!(r_type.0, 16 | 17 | 44 | 45);
        let name = match symbol.kind() {
            // GNU as fills in a local jump, and also leaves it to the linker.
            _ if is_jump && symbol.is_local() => continue,
            SymbolKind::Section => "section".into(),
            _ if symbol.is_local() => format!("label {}", symbol.address() as usize % SLOT),
            kind => format!("{} {kind:?}", symbol.name().unwrap()),
        };
        // It also writes a distance to an undefined symbol, which the linker replaces.
        if is_jump {
            bytes[offset + 1] &= 0x0f;
            bytes[offset + 2..offset + 4].fill(0);
        }
        let addend = relocation.addend();
        notes[offset / SLOT] += &format!(" [{} type {} {name}{addend:+}]", offset % SLOT, r_type.0);
    }
    bytes
        .chunks(SLOT)
        .map(show)
        .zip(notes)
        .map(|(bytes, notes): (String, _)| bytes + &notes)
        .collect()
}

/// `None` for a statement that GNU as refuses or warns of.
fn by_gnu_as(arch: Arch, prelude: &str, statements: &[String]) -> Vec<Option<String>> {
    let folder = tempfile::tempdir().unwrap();
    let tool = if arch == Arch::X86_64 { "x86_64-linux-gnu-as" } else { "riscv64-linux-gnu-as" };
    let mut refused = BTreeSet::new();
    loop {
        let lines = statements.iter().enumerate().map(|(at, statement)| {
            let statement = if refused.contains(&at) { "" } else { statement };
            format!("{statement}; .org {}, {FILL}\n", (at + 1) * SLOT)
        });
        let text: String = [format!("{prelude}\n")].into_iter().chain(lines).collect();
        std::fs::write(folder.path().join("a.s"), text).unwrap();
        let mut command = Command::new(tool);
        let output = command.args(["a.s", "-o", "a.o"]).current_dir(&folder).output().unwrap();
        let complaints = String::from_utf8_lossy(&output.stderr);
        let line = |it: &str| it.strip_prefix("a.s:")?.split_once(':')?.0.parse::<usize>().ok();
        let before = refused.len();
        refused.extend(complaints.lines().filter_map(line).map(|line| line - 2));
        if refused.len() == before {
            assert!(output.status.success(), "{complaints}");
            let slots = slots(&std::fs::read(folder.path().join("a.o")).unwrap());
            let keep = |(at, slot)| (!refused.contains(&at)).then_some(slot);
            return slots.into_iter().enumerate().map(keep).collect();
        }
    }
}

fn by_us(arch: Arch, prelude: &str, statements: &[&String]) -> Result<Vec<String>, String> {
    let lines = statements.iter().enumerate();
    let lines = lines.map(|(at, it)| format!("{it}; .org {}, {FILL}\n", (at + 1) * SLOT));
    let text: String = [format!("{prelude}\n")].into_iter().chain(lines).collect();
    let options = Options::new(Machine::baseline(arch));
    match assemble(text.as_bytes(), &[], &SourceMap::default(), &options) {
        Ok(assembly) => Ok(slots(&assembly.write())),
        Err(errors) => Err(errors.into_iter().map(|it| it.message + "\n").collect()),
    }
}

/// Compares what GNU as takes, which must be `least` statements. Gives those that only we take.
pub fn compare(arch: Arch, prelude: &str, statements: &[String], least: usize) -> Vec<String> {
    let expected = by_gnu_as(arch, prelude, statements);
    let (taken, refused): (Vec<_>, Vec<_>) =
        statements.iter().zip(expected).partition(|it| it.1.is_some());
    let mut differences = Vec::new();
    for batch in taken.chunks(200) {
        let whole = by_us(arch, prelude, &batch.iter().map(|it| it.0).collect::<Vec<_>>());
        for (at, (statement, expected)) in batch.iter().enumerate() {
            let alone = |_| by_us(arch, prelude, &[statement]).map(|it| it.concat());
            let actual = whole.as_ref().map(|slots| slots[at].clone()).or_else(alone);
            if actual.as_ref().ok() != expected.as_ref() {
                differences.push(format!("{statement}: {actual:?}, not {expected:?}"));
            }
        }
    }
    assert!(differences.is_empty(), "{} differ:\n{}", differences.len(), differences.join("\n"));
    assert!(taken.len() >= least, "GNU as took only {} of {}", taken.len(), statements.len());
    let is_taken = |statement: &&String| by_us(arch, prelude, &[statement]).is_ok();
    refused.into_iter().map(|it| it.0).filter(is_taken).cloned().collect()
}

/// Compares statements that stand on lines of their own or between bars. GNU as must take them all.
pub fn compare_all(arch: Arch, prelude: &str, text: &str) {
    let statements = text.lines().flat_map(|line| line.split(" ¦ ")).map(str::trim);
    let statements: Vec<_> = statements.filter(|it| !it.is_empty()).map(String::from).collect();
    let only_ours = compare(arch, prelude, &statements, 0);
    assert!(only_ours.is_empty(), "GNU as refuses {only_ours:#?}");
    compare(arch, prelude, &statements, statements.len());
}

/// Every way to take one item from each list.
pub fn product(lists: &[Vec<String>]) -> Vec<Vec<&str>> {
    lists.iter().fold(vec![Vec::new()], |starts, list| {
        let longer = starts
            .iter()
            .flat_map(|start| list.iter().map(move |it| [start, &[&**it][..]].concat()));
        longer.collect()
    })
}

#[test]
fn data_expressions_and_macros() {
    let prelude = ".macro pair a, b=7; .byte \\a, \\b; .endm; \
        .macro all first:req, rest:vararg; .byte \\first; .ifnb \\rest; all \\rest; .endif; .endm; \
        .macro early; .byte 1; .if 1; .exitm; .endif; .byte 2; .endm; \
        .macro glue a; .byte 0x\\a\\()1; .endm; .macro run text; \\text; .endm";
    let text = r#"
        .byte 1, -1, 255, 'a, 'b', '\n, 010, 0b11, 0X1f ¦ .short 1, -2 ¦ .word 3 ¦ .long ~0x80000000
        .quad 0xffffffffffffffff, 1 << 63 ¦ .octa 0x0123456789abcdef0011223344556677, -1
        .byte 1 + 2 * 3, 1 | 2 + 4, 6 & 3 + 1, 1 << 2 + 1, 7 % 4, -7 / 2, 5 ^ 1, 1 ! 0xfe, !0, !5
        .byte 1 < 2, 2 <= 1, 1 == 1, 1 != 1, 1 <> 2, 3 > 2 + 2, 1 && 2, 0 || 0, 1 || 0 && 0
        .quad -1 >> 60, 10UL, (1 + 2) * (3 - -4) ¦ .float 1.5, -0.1, 1e10 ¦ .double 0d2.5e-3, inf
        .ascii "a;b#c", "\t\"\\\101\x41" ¦ .asciz "", "x" ¦ .string16 "ab" ¦ .byte 1 /* ; */ + 2
        .uleb128 624485 ¦ .sleb128 -123456
        .fill 3, 2, 0x1234 ¦ .fill 2, 8, -1 ¦ .space 3, 7
        1: .byte 1; .skip 4 - (. - 1b), 9 ¦ .skip 2f - 1f, 5; 1: .byte 1, 2; 2:
        .byte 1; .balign 4, 3 ¦ .byte 1; .p2align 3, 3, 2; .byte 2 ¦ .short 1; .balignw 8, 0x1234
        .byte (2f - 1f) * 3, (2f - 1f) >> 1, later; 1: .long 0; 2: later = 9
        .set n, 1; .byte n; .set n, n + 1; .byte n ¦ .equiv once, 4; .byte once
        .set moved, 1; .byte moved; moved: .byte 2
        .long ext, ext + 4 ¦ .quad ext - 8 ¦ alias = ext + 2; .quad alias + 1
        .weakref weakly, target; .quad weakly ¦ 1: .byte 1; . = 1b + 4; .byte 2
        .rept 3; .byte 1; .rept 2; .byte 2; .endr; .endr ¦ .rept 0; .byte 1; .endr
        .irp x, 1, 2 3; .byte \x; .endr ¦ .irpc x, 123; .byte \x + 1; .endr
        pair 1 ¦ pair 1, 2 ¦ pair 1 2 ¦ pair b=3, a=4 ¦ pair 1 + 2, (3 + 4) ¦ PAIR 5,
        all 1, 2, 3 ¦ early ¦ glue 2 ¦ run ".byte 1, 2"
        .if 0; .byte 1; .if 1; .byte 2; .else; .byte 3; .endif; .elseif 1; .byte 4; .else; .byte 5; .endif
        .ifdef nowhere; .byte 1; .endif; .ifndef nowhere; .byte 2; .endif
        .ifc a, a; .byte 1; .endif; .ifnc a,b; .byte 2; .endif; .ifeqs "a", "b"; .byte 3; .endif
        .ifgt 1; .byte 1; .endif; .ifle 1; .byte 2; .endif; .ifeq 0; .byte 3; .endif
        .byte 1; .pushsection .data; .byte 2; .popsection; .byte 3; .data; .byte 4; .previous
        .reloc ., BFD_RELOC_64, ext + 1; .quad 0
    "#;
    compare_all(Arch::X86_64, prelude, text);
    compare_all(Arch::Riscv, &format!(".option norelax; {prelude}"), text);
}

#[test]
fn labels_are_found_and_errors_are_blamed() {
    let (sources, options) = (SourceMap::default(), Options::new(Machine::baseline(Arch::X86_64)));
    let text = b"f: jmp .Lend\n.subsection 1\n.Lcold: ret\n.previous\n.zero 200\n.Lend: ret\n";
    let assembly = assemble(text, &[], &sources, &options).unwrap();
    let section = assembly.label("f").unwrap().0;
    assert_eq!(assembly.label(".Lend"), Some((section, 205)));
    assert_eq!(assembly.label(".Lcold"), Some((section, 206)));
    assert!(assembly.symbol("f").is_some() && assembly.symbol(".Lend").is_none());

    let span = Span { start: 7, end: 9 };
    let errors = assemble(b"nop\nbad\nworse\n", &[(4..8, span)], &sources, &options).err().unwrap();
    assert_eq!(errors.iter().map(|it| it.span).collect::<Vec<_>>(), [span, Span::NONE]);
    assert!(errors[1].message.ends_with("in `worse`"));
}
