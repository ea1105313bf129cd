//! Every form of the tables against GNU as.

use super::{FORMS, csr};
use crate::arch::Arch::Riscv;
use crate::asm::tests::{compare, compare_all, product};
use crate::codegen::riscv::opcode::Widths;

const COMPRESSED: &str = ".option norelax; .option arch, rv64gc_zba_zbb_zbs_zihintpause";
const PLAIN: &str = ".option norelax; .option arch, rv64g";

fn samples(letter: char) -> Vec<String> {
    let list = match letter {
        'd' | 's' | 't' => "zero ra sp a0 x15",
        'D' | 'S' | 'T' | 'R' | 'U' => "ft1 fa0",
        'j' => "0 1 -32 32 48 -512 1020 2047 2048 %lo(ext) %lo(0x1fff)",
        'u' => {
            "0 1 31 32 0xfffe0 0xfffff -1 %hi(ext) %hi(0x1fff) %got_pcrel_hi(ext) %tprel_hi(tls)"
        }
        'Z' | '<' => "0 1 31 32",
        '>' => "0 1 32 63 64",
        'o' | 'q' => {
            "(a0) 4(a5) 124(s0) 248(a0) 256(a0) 8(sp) 252(sp) 504(sp) -8(sp) 8(zero) %lo(ext)(t0)"
        }
        '0' => "(a0) 0(t1) 4(a0)",
        'p' | 'a' => ". .+254 .-4096 ext",
        'A' | 'B' => "ext+8",
        'E' => "mstatus 0x7c0",
        'P' | 'Q' => "r iorw ow",
        'm' => " ,rtz ,dyn ,rne",
        '1' => "%tprel_add(tls)",
        _ => ",",
    };
    list.split(' ').map(String::from).collect()
}

fn statements(name: &str, letters: &str) -> Vec<String> {
    let lists: Vec<_> = letters.chars().map(samples).collect();
    product(&lists).iter().map(|operands| format!("{name} {}", operands.concat())).collect()
}

#[test]
fn every_form_of_the_tables() {
    let forms =
        FORMS.iter().flat_map(|(name, forms)| forms.iter().map(move |form| (name, form.row)));
    // GNU as has the upper halves of the counters only on RV32.
    let forms = forms.filter(|(name, row)| {
        row.widths != Widths::Rv32 && !(name.starts_with("rd") && name.ends_with('h'))
    });
    let mut all: Vec<_> = forms.flat_map(|(name, row)| statements(name, row.operands)).collect();
    // GNU as compresses these to a hint, and we to a move.
    all.retain(|it| {
        !["ra", "sp", "a0", "x15"].iter().any(|reg| *it == format!("add {reg},{reg},0"))
    });
    all.sort();
    assert_eq!(compare(Riscv, COMPRESSED, &all, 19_000), [""; 0]);
    let some: Vec<_> = all.into_iter().step_by(7).filter(|it| !it.starts_with("pause")).collect();
    assert_eq!(compare(Riscv, PLAIN, &some, 2_000), [""; 0]);
}

#[test]
fn every_named_control_register() {
    let reads: Vec<_> = csr::names().map(|name| format!("csrr a0, {name}")).collect();
    // GNU as warns of none, and has forgotten only the old names.
    let forgotten = compare(Riscv, PLAIN, &reads, 80);
    assert!(forgotten.iter().all(|it| it.ends_with("badaddr") || it.ends_with("sptbr")));
}

#[test]
fn constants() {
    let seeds = [1i64, 3, 0x7ff, 0x801, 0xfffff, -5, 0x1234_5678_9abc_def1];
    let shifted = (0..64).flat_map(|shift| seeds.map(|seed| seed << shift));
    let values = shifted.flat_map(|value| [value, value.wrapping_sub(1), !value]);
    let loads: Vec<_> = values.map(|value| format!("li a0, {value}")).collect();
    compare(Riscv, COMPRESSED, &loads, loads.len());
}

#[test]
fn sequences_and_spelled_instructions() {
    let text = "
        la a0, ext ¦ lla a0, ext+4 ¦ la a0, 0x12345 ¦ la.tls.ie a0, tls ¦ la.tls.gd a0, tls
        .option push; .option pic; la a0, ext; .option pop ¦ call ext ¦ call ext@plt ¦ call t0, ext
        tail ext ¦ jump ext, t2 ¦ unimp ¦ sext.b a0, a1 ¦ sext.h a0, a0 ¦ zext.h a0, a1
        zext.w a0, a0 ¦ lr.w.aq a0, (a1) ¦ sc.d.rl a0, a1, (a2) ¦ amoadd.w.aqrl a0, a1, (a2)
        1: auipc a0, %pcrel_hi(ext); sw a1, %pcrel_lo(1b)(a0) ¦ lw a0, (4 + 4)(fp)
        1: auipc a0, %tls_ie_pcrel_hi(tls); ld a0, %pcrel_lo(1b)(a0) ¦ lw a0, %tprel_lo(tls)(a0)
        csrr a0, pmpaddr17 ¦ csrr a0, hpmcounter31 ¦ .dtpreldword tls
        .insn r 0x33, 0, 0, a0, a1, a2 ¦ .insn r CUSTOM_0, 7, 127, fa0, a1, t6
        .insn r4 MADD, 0, 1, fa0, fa1, fa2, fa3 ¦ .insn i OP_IMM, 0, a0, a1, -3
        .insn i LOAD, 2, a0, 4(t1) ¦ .insn s STORE, 2, t0, -4(a1) ¦ .insn u LUI, t0, 0xfff
        .insn b BRANCH, 1, a0, a1, . ¦ .insn j JAL, a0, . ¦ .insn 0x13 ¦ .insn 4, 0x100073
    ";
    compare_all(Riscv, PLAIN, text);
    compare_all(Riscv, ".option norelax; .option arch, rv64gc", text);
}

#[test]
fn compressed_by_name() {
    let text = "
        c.addi4spn a0, sp, 1020 ¦ c.fld fa0, 8(a1) ¦ c.fldsp ft0, 8(sp) ¦ c.lw a0, 4(a1)
        c.lwsp t0, 252(sp) ¦ c.ld a0, (a1) ¦ c.ldsp ra, 8(sp) ¦ c.fsd fa0, 8(a1) ¦ c.fsdsp ft0, 8(sp)
        c.sw a0, 4(a1) ¦ c.swsp zero, 4(sp) ¦ c.sd a0, 8(a1) ¦ c.sdsp ra, 8(sp) ¦ c.nop ¦ c.unimp
        c.addi sp, 16 ¦ c.addi a0, -1 ¦ c.addiw a0, 0 ¦ c.li t0, -32 ¦ c.addi16sp sp, 16
        c.lui a0, 0xfffff ¦ c.srli a0, 63 ¦ c.srai a0, 1 ¦ c.andi a0, -1 ¦ c.slli t0, 32
        c.sub a0, a1 ¦ c.xor a0, a1 ¦ c.or a0, a1 ¦ c.and a0, a1 ¦ c.subw a0, a1 ¦ c.addw a0, a1
        c.mv t0, t1 ¦ c.add t0, t1 ¦ c.jr t0 ¦ c.jalr t0 ¦ c.ebreak ¦ c.j .+8 ¦ c.beqz a0, .-8
        c.bnez a5, . ¦ .insn 2, 0x0001
    ";
    compare_all(Riscv, COMPRESSED, text);
}
