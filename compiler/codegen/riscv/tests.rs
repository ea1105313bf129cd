//! Checks the encoder against GNU as, which must turn each listing into the same bytes.

use std::process::Command;

use object::{Object, ObjectSection};

use super::Riscv;
use super::encode::Encoder;
use super::immediate::{Seed, recipe};
use super::inst::{Address, Inst};
use super::opcode::{self, Opcode};
use super::registers::{A, FA, RA, REGISTERS, S, SP, ZERO};
use crate::codegen::emit::{self, Assembler};
use crate::codegen::isa::{Routine, Target};
use crate::codegen::{Options, RelocationModel, tune};
use crate::index::Id;
use crate::ir::{
    Arch, BlockId, Level, Linkage, Module, Origin, Symbol, SymbolId, SymbolKind, Type,
};
use crate::machine::code::FunctionCode;
use crate::machine::{
    self, Block, Call, Callee, Constant, Frame, Function, Op, Reg, RegSet, Slot, SlotKind,
};

const OPTIONS: Options = Options {
    level: Level::O2,
    relocation_model: RelocationModel::Pie,
    listing: true,
    debug: false,
    register_limit: None,
    code: crate::ir::CodeOptions::DEFAULT,
};

/// Registers on both sides of each limit of the compressed forms.
const NUMBERS: [u8; 6] = [2, 7, 8, 15, 16, 31];
const IMMEDIATES: [i16; 22] = [
    -2048, -528, -512, -48, -33, -32, -1, 0, 1, 4, 31, 32, 124, 128, 248, 252, 256, 496, 504, 512,
    1020, 2047,
];

fn module() -> Module {
    let symbol = Symbol {
        name: "elsewhere".into(),
        kind: SymbolKind::Function,
        linkage: Linkage::External,
        defined: false,
        traits: Default::default(),
        span: Default::default(),
    };
    Module {
        symbols: vec![symbol].into(),
        ..Module::new(crate::arch::Machine::baseline(Arch::Riscv))
    }
}

fn assert_agrees_with_binutils(code: &FunctionCode) {
    let folder = tempfile::tempdir().unwrap();
    let (source, object) = (folder.path().join("code.s"), folder.path().join("code.o"));
    let mut listing = code.listing.clone().unwrap();
    if !code.pool.bytes.is_empty() {
        listing.insert_str(code.pool_listing, ".section .rodata\n");
    }
    std::fs::write(&source, listing).unwrap();
    let mut assembler = Command::new("riscv64-linux-gnu-as");
    assembler.args(["-march=rv64gc", "-mno-relax", "-o"]).args([&object, &source]);
    let output = assembler.output().expect("binutils-riscv64-linux-gnu is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    let bytes = std::fs::read(object).unwrap();
    let file = object::File::parse(&bytes[..]).unwrap();
    for (name, ours) in [(".text", &code.text.bytes), (".rodata", &code.pool.bytes)] {
        let theirs = file.section_by_name(name).map_or(&[][..], |section| section.data().unwrap());
        let common = ours.iter().zip(theirs).take_while(|(a, b)| a == b).count() & !1;
        let near = |bytes: &[u8]| bytes[common..].iter().copied().take(8).collect::<Vec<_>>();
        assert_eq!(near(ours), near(theirs), "{name} differs at {common:#x}");
    }
}

fn check_encoder(encode: impl FnOnce(&mut Encoder)) {
    let (module, frame) = (module(), Frame::empty(&REGISTERS, Riscv::FRAME));
    let mut out = Assembler::new(&module, &OPTIONS, &frame, SymbolId::new(0));
    encode(&mut Encoder(&mut out));
    assert_agrees_with_binutils(&out.finish());
}

fn check_function(mut function: Function<Inst>) -> FunctionCode {
    let (module, saved) = (module(), super::registers::REGISTERS.callee_saved);
    let frame = Frame::new(&function, Riscv::FRAME, &module.machine, saved, Default::default());
    tune::place_frame(&mut function, &frame);
    let layout = tune::lay_out(&mut function, &frame, false);
    let out = Assembler::new(&module, &OPTIONS, &frame, function.symbol);
    let code = emit::emit::<Riscv>(&function, &layout, out);
    assert_agrees_with_binutils(&code);
    code
}

fn block(ops: impl IntoIterator<Item = Op<Inst>>, successors: &[usize]) -> Block<Inst> {
    let insts = ops.into_iter().map(|op| machine::Inst::new(op, Origin::default())).collect();
    let successors = successors.iter().map(|&index| BlockId::new(index)).collect();
    Block { insts, successors, ..Block::empty() }
}

fn function(blocks: Vec<Block<Inst>>) -> Function<Inst> {
    Function { blocks: blocks.into(), ..Function::new(SymbolId::new(0)) }
}

const ENTRY: Op<Inst> = Op::Entry { defs: RegSet::EMPTY };
const RETURN: Op<Inst> = Op::Return { uses: RegSet::EMPTY };

/// Encodes `op` with registers of these numbers, and with every immediate that it can take.
fn encode_form(encoder: &mut Encoder, op: Opcode, [a, b, c]: [u8; 3]) {
    let (int, float, mnemonic) = (Reg::int, Reg::float, op.mnemonic());
    let of_format =
        |format: &str, number| if "sd".contains(format) { float(number) } else { int(number) };
    let parts: Vec<&str> = mnemonic.split('.').collect();
    match (op.bits() & 0x7f, &parts[..]) {
        (opcode::OP | opcode::OP_32, _) => encoder.binary(op, int(a), int(b), int(c)),
        (opcode::OP_FP, ["feq" | "flt" | "fle", _]) => {
            encoder.binary(op, int(a), float(b), float(c))
        }
        (opcode::OP_FP, ["fsqrt", _]) | (_, ["fcvt", "s" | "d", "s" | "d"]) => {
            encoder.unary(op, float(a), float(b))
        }
        (_, ["fcvt", to, from]) => encoder.unary(op, of_format(to, a), of_format(from, b)),
        (_, ["fmv", "x", _]) => encoder.unary(op, int(a), float(b)),
        (_, ["fmv", ..]) => encoder.unary(op, float(a), int(b)),
        (opcode::OP_FP, _) => encoder.binary(op, float(a), float(b), float(c)),
        (opcode::BRANCH, _) => {}
        _ if c != NUMBERS[0] => {}
        (major, _) => {
            let is_shift = ["sll", "sr"].iter().any(|prefix| mnemonic.starts_with(prefix));
            let counts = if major == opcode::OP_IMM { 1..64 } else { 1..32 };
            for value in IMMEDIATES.into_iter().filter(|value| !is_shift || counts.contains(value))
            {
                match major {
                    opcode::LOAD => encoder.load(op, int(a), int(b), value),
                    opcode::LOAD_FP => encoder.load(op, float(a), int(b), value),
                    opcode::STORE => encoder.store(op, int(a), int(b), value),
                    opcode::STORE_FP => encoder.store(op, float(a), int(b), value),
                    _ => encoder.immediate(op, int(a), int(b), value),
                }
            }
        }
    }
}

#[test]
fn every_opcode_with_operands_at_the_limits_of_compression() {
    check_encoder(|encoder| {
        for &op in Opcode::ALL {
            for index in 0..NUMBERS.len().pow(3) {
                let numbers = [1, 6, 36].map(|place| NUMBERS[index / place % NUMBERS.len()]);
                encode_form(encoder, op, numbers);
            }
        }
        for value in IMMEDIATES {
            encoder.immediate(Opcode::Addi, A[0], ZERO, value);
            encoder.store(Opcode::Sd, ZERO, SP, value);
            encoder.load_upper(A[0], (i32::from(value) | 1) << 12);
        }
    });
}

#[test]
fn the_startup_routines() {
    let start = Routine::Start { then: SymbolId::new(0) };
    let routines = [start, Routine::SystemCall, Routine::SetJump, Routine::LongJump];
    check_encoder(|encoder| routines.into_iter().for_each(|routine| encoder.routine(routine)));
}

fn interesting_integers() -> impl Iterator<Item = i64> {
    let shifted =
        (0..64).flat_map(|shift| [1i64, 3, 0x7ff, 0x801, 0xfffff, -5].map(|seed| seed << shift));
    shifted.flat_map(|value| [value, value.wrapping_sub(1), value.wrapping_add(0x7ff), !value])
}

#[test]
fn recipes_make_their_constants() {
    for value in interesting_integers() {
        let Some((seed, step)) = recipe(value) else {
            assert!(i32::try_from(value).is_err(), "{value:#x} needs no load");
            continue;
        };
        let start = match seed {
            Seed::Small(value) => i64::from(value),
            Seed::Upper(value) => i64::from(value),
        };
        let made = match step {
            None => start,
            Some((Opcode::Addi, operand)) => start + i64::from(operand),
            Some((Opcode::Addiw, operand)) => (start as i32).wrapping_add(operand.into()).into(),
            Some((Opcode::Slli, count)) => start << count,
            Some((Opcode::Srli, count)) => (start as u64 >> count) as i64,
            Some(other) => panic!("{other:?} is in no recipe"),
        };
        assert_eq!(made, value);
    }
}

#[test]
fn sequences_in_frames_of_every_size() {
    let symbol = SymbolId::new(0);
    for (size, dynamic_frame) in
        [(8, false), (8, true), (2000, false), (5000, true), (3 << 20, false)]
    {
        let mut function = Function { dynamic_frame, ..function(Vec::new()) };
        let slot = function.slots.push(Slot { size, align: 8, kind: SlotKind::Object });
        let last = size as i32 - 8;
        let bits = interesting_integers().flat_map(|bits| {
            [(A[1], Type::I64), (FA[1], Type::F64), (FA[1], Type::F32)].map(|(dest, ty)| {
                Op::Constant { dest, value: Constant::Bits(ty, ty.normalize(bits)) }
            })
        });
        let addresses =
            [Constant::Slot(slot, last), Constant::Symbol(symbol, -4), Constant::Got(symbol)]
                .map(|value| Op::Constant { dest: S[1], value });
        let accesses = [Address::Slot(slot, last), Address::Symbol(symbol, 8)].map(|address| {
            [
                Inst::Load { op: Opcode::Lbu, dest: A[0], address, volatile: false },
                Inst::Load { op: Opcode::Fld, dest: FA[0], address, volatile: false },
                Inst::Store { op: Opcode::Sw, source: A[0], address },
            ]
        });
        let call = |callee| {
            Box::new(Call {
                callee,
                uses: RegSet::EMPTY,
                defs: RegSet::EMPTY,
                clobbers: RegSet::of(&[RA]),
            })
        };
        let rest = [
            Op::Move { dest: FA[0], source: FA[1] },
            Op::Spill { source: FA[0], slot },
            Op::Reload { dest: A[0], slot },
            Op::Call(call(Callee::Symbol(symbol))),
            Op::Call(call(Callee::Reg(A[5]))),
            Op::Branch(Inst::Branch { op: Opcode::Beq, lhs: A[0], rhs: ZERO }),
        ];
        let accesses = accesses.into_iter().flatten().map(Op::Target);
        let body = [ENTRY].into_iter().chain(bits).chain(addresses).chain(accesses).chain(rest);
        function.blocks.push(block(body, &[1, 2]));
        function.blocks.push(block([Op::TailCall(call(Callee::Symbol(symbol)))], &[]));
        function.blocks.push(block([Op::Trap], &[]));
        assert_nothing_lies_below_the_stack_pointer(&check_function(function));
    }
}

/// A signal handler may overwrite anything there.
fn assert_nothing_lies_below_the_stack_pointer(code: &FunctionCode) {
    let lines: Vec<&str> = code.listing.as_ref().unwrap().lines().map(str::trim).collect();
    assert!(!lines.iter().any(|line| line.ends_with("(sp)") && line.contains(", -")));
    let position = |prefix: &str| lines.iter().position(|line| line.starts_with(prefix)).unwrap();
    assert!(position("addi sp, sp, -") < position("sd ra"));
    let release = lines.iter().rposition(|line| line.starts_with("addi sp, sp, ")).unwrap();
    assert!(position("ld ra") < release);
}

/// A branch forward over `size` bytes and more, and a jump back over them.
fn loop_around(branch: Inst, size: usize) -> Function<Inst> {
    let filler = std::iter::repeat_n(Op::Move { dest: A[0], source: A[1] }, size / 2);
    function(vec![
        block([ENTRY, Op::Jump], &[1]),
        block([Op::Branch(branch)], &[2, 3]),
        block(filler.chain([Op::Jump]), &[1]),
        block([RETURN], &[]),
    ])
}

#[test]
fn jumps_on_both_sides_of_each_reach() {
    use Opcode::{Beq, Bge, Bgeu, Blt, Bltu, Bne};
    let with_zero = Inst::Branch { op: Bne, lhs: A[0], rhs: ZERO };
    let with_register = |op| Inst::Branch { op, lhs: A[0], rhs: S[2] };
    for op in [Beq, Bne, Blt, Bge, Bltu, Bgeu] {
        check_function(loop_around(with_register(op), 2));
    }
    for (branch, reach) in
        [(with_zero, 256), (with_zero, 2048), (with_zero, 4096), (with_register(Blt), 4096)]
    {
        let sizes = (reach - 12..=reach).step_by(2);
        let overheads: Vec<usize> = sizes
            .map(|size| check_function(loop_around(branch, size)).text.bytes.len() - size)
            .collect();
        assert!(overheads.is_sorted() && overheads[0] < overheads[6], "{overheads:?} near {reach}");
    }
}

#[test]
fn jumps_beyond_a_mebibyte_go_through_a_register() {
    let branch = Inst::Branch { op: Opcode::Blt, lhs: A[0], rhs: A[1] };
    let (module, frame) = (module(), Frame::empty(&REGISTERS, Riscv::FRAME));
    // The entry's jump, which unoptimized code keeps, the branch, the jump back and the return.
    for (size, overhead) in [((1 << 20) - 10, 2 + 8 + 4 + 2), ((1 << 20) - 6, 2 + 12 + 8 + 2)] {
        let mut function = loop_around(branch, size);
        let layout = tune::lay_out(&mut function, &frame, false);
        let out = Assembler::new(&module, &OPTIONS, &frame, function.symbol);
        let code = emit::emit::<Riscv>(&function, &layout, out);
        assert_eq!(code.text.bytes.len() - size, overhead);
    }
}
