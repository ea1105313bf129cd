//! Every form that we emit, against GNU as: its listing must assemble to our bytes and relocations.

use std::process::Command;

use object::{Object, ObjectSection, ObjectSymbol, RelocationFlags};

use crate::codegen::emit::{Assembler, Jump};
use crate::codegen::isa::{Routine, Target};
use crate::codegen::x86_64::X86_64;
use crate::codegen::x86_64::inst::{Alu, BitOp, Conversion, FloatOp, X86};
use crate::codegen::x86_64::operand::Size::{self, Byte, Dword, Qword, Word};
use crate::codegen::x86_64::operand::{Address, Base, Condition, Scale, Source, Test, TestKind};
use crate::codegen::x86_64::registers::*;
use crate::codegen::{Options, RelocationModel};
use crate::index::Id;
use crate::ir::{Arch, Level, Linkage, MemType, Module, Symbol, SymbolId, SymbolKind, Type};
use crate::machine::code::{FunctionCode, RelocationTarget};
use crate::machine::{Call, Callee, Constant, Frame, Op, Reg, RegSet};

/// One of each kind that the encoding treats apart.
const INTS: [Reg; 6] = [RAX, RCX, RBP, RSI, R12, R13];
const FLOATS: [Reg; 3] = [Reg::float(0), Reg::float(7), Reg::float(9)];
const SIZES: [Size; 4] = [Byte, Word, Dword, Qword];
const WIDE: [Size; 2] = [Dword, Qword];
const CONDITIONS: [Condition; 7] = {
    use Condition::*;
    [Below, Equal, BelowOrEqual, Sign, Parity, Less, LessOrEqual]
};

fn symbol() -> SymbolId {
    SymbolId::new(0)
}

fn addresses() -> Vec<Address> {
    let plain = Address::at(RDI, 8);
    let global = Address::new(Base::Symbol(symbol()), -12);
    vec![plain, Address::at(R13, 0).indexed(R9, Scale::Four), global]
}

fn places(regs: &[Reg]) -> Vec<Source> {
    regs.iter().map(|&reg| reg.into()).chain(addresses().into_iter().map(Source::Mem)).collect()
}

fn immediates(size: Size) -> impl Iterator<Item = Source> {
    let values = [0, 1, -1, 127, 128, -128, -129, 0x7fff, i32::MIN, i32::MAX];
    values
        .into_iter()
        .filter(move |&value| size.wrap(value.into()) == i64::from(value))
        .map(Source::Imm)
}

fn pairs<A: Copy, B: Copy>(first: &[A], second: &[B]) -> Vec<(A, B)> {
    first.iter().flat_map(|&a| second.iter().map(move |&b| (a, b))).collect()
}

/// Those that an instruction with two general operands takes.
fn operand_pairs(size: Size) -> impl Iterator<Item = (Source, Source)> {
    let sources: Vec<_> = places(&INTS).into_iter().chain(immediates(size)).collect();
    pairs(&places(&INTS), &sources).into_iter().filter(|(a, b)| !(a.is_memory() && b.is_memory()))
}

fn conditions() -> impl Iterator<Item = Condition> {
    CONDITIONS.into_iter().flat_map(|condition| [condition, condition.negated()])
}

/// Runs `body`, and checks all that it emits.
fn check_with(frame: &Frame, body: impl FnOnce(&mut X86_64, &mut Assembler)) {
    let mut module = Module::new(crate::arch::Machine::baseline(Arch::X86_64));
    module.symbols.push(Symbol {
        name: "outside".into(),
        kind: SymbolKind::Function,
        linkage: Linkage::External,
        defined: false,
        traits: Default::default(),
        span: Default::default(),
    });
    let options = Options {
        level: Level::O2,
        relocation_model: RelocationModel::Static,
        listing: true,
        debug: false,
        register_limit: None,
        code: crate::ir::CodeOptions::DEFAULT,
    };
    let mut out = Assembler::new(&module, &options, frame, symbol());
    body(&mut X86_64::default(), &mut out);
    compare_with_gnu_as(&out.finish());
}

fn empty_frame() -> Frame {
    Frame::empty(&REGISTERS, X86_64::FRAME)
}

fn check_ops(ops: impl IntoIterator<Item = Op<X86>>) {
    check_with(&empty_frame(), |target, out| {
        for op in ops {
            target.begin_block(false);
            target.emit(out, &op);
        }
    });
}

fn check(insts: Vec<X86>) {
    check_ops(insts.into_iter().map(Op::Target));
}

fn compare_with_gnu_as(code: &FunctionCode) {
    let listing = code.listing.as_deref().unwrap();
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("code.s"),
        format!(".cfi_startproc\n{listing}.cfi_endproc\n"),
    )
    .unwrap();
    let output = Command::new("x86_64-linux-gnu-as")
        .args(["--fatal-warnings", "-al", "code.s", "-o", "code.o"])
        .current_dir(&folder)
        .output()
        .expect("GNU binutils for x86-64 are installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    let bytes = std::fs::read(folder.path().join("code.o")).unwrap();
    let object = object::File::parse(&*bytes).unwrap();
    let text = object.section_by_name(".text").unwrap();
    let (ours, theirs) = (&code.text.bytes, text.data().unwrap());
    if let Some(at) = (0..ours.len().max(theirs.len())).find(|&at| ours.get(at) != theirs.get(at)) {
        let theirs = String::from_utf8_lossy(&output.stdout);
        let near = |line: &&str| {
            let offset = line.split_whitespace().nth(1).map(|hex| usize::from_str_radix(hex, 16));
            matches!(offset, Some(Ok(offset)) if offset.abs_diff(at) < 16)
        };
        let near: Vec<_> = theirs.lines().filter(near).collect();
        panic!("at {at:#x} we have {:02x?}:\n{}", ours.iter().skip(at).take(8), near.join("\n"));
    }

    let mut theirs: Vec<_> = text.relocations().collect();
    theirs.sort_by_key(|&(offset, _)| offset);
    assert_eq!(theirs.len(), code.text.relocations.len());
    for (ours, (offset, theirs)) in code.text.relocations.iter().zip(theirs) {
        assert_eq!(
            (u64::from(ours.offset), RelocationFlags::Elf { r_type: ours.kind }, ours.addend),
            (offset, theirs.flags(), theirs.addend())
        );
        let object::RelocationTarget::Symbol(index) = theirs.target() else { panic!("{theirs:?}") };
        let expected = match ours.target {
            RelocationTarget::Pool(offset) => format!(".LP0_{offset}"),
            _ => "outside".into(),
        };
        assert_eq!(object.symbol_by_index(index).unwrap().name().unwrap(), expected);
    }
}

#[test]
fn addressing_modes() {
    let bases = (0..16).map(|number| Base::Reg(Reg::int(number)));
    let bases: Vec<_> = bases.chain([Base::None, Base::Symbol(symbol())]).collect();
    let mut insts = Vec::new();
    for (base, offset) in pairs(&bases, &[0, 127, -128, 128, -129, 1 << 23]) {
        let plain = Address::new(base, offset);
        let scales = [Scale::One, Scale::Two, Scale::Four, Scale::Eight];
        let indexed = pairs(&INTS, &scales).into_iter().map(|(reg, by)| plain.indexed(reg, by));
        for address in indexed.chain((base != Base::None).then_some(plain)) {
            insts.push(X86::Lea { size: Qword, dest: RDX, address });
            insts.push(X86::load(Type::I32, R8, address));
            insts.push(X86::Store { size: Word, to: address, value: 300.into() });
        }
    }
    check(insts);
}

#[test]
fn loads_and_stores() {
    use MemType::*;
    let mut insts = vec![X86::ClearScratch, X86::RepeatCopy, X86::RepeatFill];
    for (ty, wide) in pairs(&[I8, U8, I16, U16, I32, I64], &[false, true]) {
        for (dest, source) in pairs(&INTS, &places(&INTS)) {
            insts.push(X86::Load { ty, wide, volatile: false, dest, source });
        }
    }
    for to in addresses() {
        insts.extend([X86::LoadScratch(to), X86::StoreScratch(to), X86::Prefetch(to)]);
        for size in SIZES {
            let values = INTS.map(Source::Reg).into_iter().chain(immediates(size));
            insts.extend(values.map(|value| X86::Store { size, to, value }));
        }
        for (ty, reg) in pairs(&[F32, F64], &FLOATS) {
            insts.push(X86::load(ty, reg, to));
            insts.push(X86::Store { size: ty.into(), to, value: reg.into() });
        }
    }
    check(insts);
}

#[test]
fn integer_arithmetic() {
    use Alu::*;
    let mut insts = Vec::new();
    for (op, size) in pairs(&[Add, Sub, And, Or, Xor], &SIZES) {
        insts.extend(operand_pairs(size).map(|(place, value)| X86::update(op, size, place, value)));
    }
    for (size, (dest, lhs)) in pairs(&WIDE, &pairs(&INTS, &INTS)) {
        for op in [Add, And, Or, Xor, Mul] {
            let sources = places(&INTS).into_iter().chain(immediates(size));
            insts.extend(sources.map(|rhs| X86::binary(op, size, dest, lhs, rhs)));
        }
        for (op, count) in pairs(&[Shl, Shr, Sar, Rol], &[0, 1, 2, 3, 31]) {
            insts.push(X86::binary(op, size, dest, lhs, count));
        }
        for op in [
            BitOp::SwapBytes,
            BitOp::Lowest,
            BitOp::Highest,
            BitOp::LeadingZeros,
            BitOp::CountOnes,
            BitOp::ClearLowest,
            BitOp::KeepLowest,
        ] {
            insts.push(X86::Bits { op, size, dest, source: lhs });
        }
        insts.extend([Shl, Shr, Sar, And].map(|op| X86::Bmi { op, size, dest, lhs, rhs: R13 }));
    }
    for (size, place) in pairs(&WIDE, &places(&INTS)) {
        for (op, count) in
            pairs(&[Shl, Shr, Sar, Rol, Ror], &[1.into(), 9.into(), Source::Reg(RCX)])
        {
            insts.push(X86::update(op, size, place, count));
        }
        for signed in [false, true] {
            insts.push(X86::MultiplyWide { signed, factor: place });
            insts.push(X86::Divide { signed, size, divisor: place });
        }
    }
    check(insts);
}

#[test]
fn float_arithmetic() {
    use FloatOp::*;
    let mut sources = places(&FLOATS);
    sources.push(Source::literal(0x4049_0fdb));
    let mut insts = Vec::new();
    for (size, (dest, source)) in pairs(&WIDE, &pairs(&FLOATS, &sources)) {
        for (signs, (lhs, addend)) in (0..4).cycle().zip(pairs(&FLOATS, &FLOATS)) {
            let negates = [signs & 1 != 0, signs & 2 != 0];
            insts.push(X86::Fused { negates, size, dest, lhs, rhs: source, addend });
        }
        for (op, lhs) in pairs(&[Add, Sub, Mul, Div, Min, Max, And, Xor], &FLOATS) {
            insts.push(X86::Float { op, size, dest, lhs, rhs: source });
        }
        let convert = |op, to, dest| X86::Convert { op, from: size, to, dest, source };
        insts.push(convert(Conversion::SquareRoot, size, dest));
        insts.push(convert(Conversion::FloatToFloat, size.pick(Qword, Dword), dest));
        for (to, dest) in pairs(&WIDE, &INTS) {
            insts.push(convert(Conversion::FloatToInt, to, dest));
        }
    }
    for ((from, to), (dest, source)) in pairs(&pairs(&WIDE, &WIDE), &pairs(&FLOATS, &places(&INTS)))
    {
        insts.push(X86::Convert { op: Conversion::IntToFloat, from, to, dest, source });
    }
    for (size, (int, float)) in pairs(&WIDE, &pairs(&INTS, &FLOATS)) {
        for (dest, source) in [(int, float.into()), (float, int.into())] {
            insts.push(X86::Convert {
                op: Conversion::Transfer,
                from: size,
                to: size,
                dest,
                source,
            });
        }
    }
    check(insts);
}

#[test]
fn tests_and_their_readers() {
    let test = |kind, size, lhs, rhs| Test { kind, size, condition: Condition::Equal, lhs, rhs };
    let mut insts = Vec::new();
    for size in SIZES {
        for (lhs, rhs) in operand_pairs(size) {
            insts.push(X86::Test(test(TestKind::Compare, size, lhs, rhs)));
            if !rhs.is_memory() {
                insts.push(X86::Test(test(TestKind::And, size, lhs, rhs)));
            }
        }
    }
    for size in WIDE {
        for (word, position) in pairs(&INTS, &[RAX.into(), R9.into(), 31.into()]) {
            insts.push(X86::Test(test(TestKind::Bit, size, word.into(), position)));
        }
        for (lhs, rhs) in pairs(&FLOATS, &places(&FLOATS)) {
            let test = test(TestKind::Float, size, lhs.into(), rhs);
            insts.extend([test, test.negated()].map(|test| X86::Set { test, dest: RSI }));
        }
        for condition in conditions() {
            let test = Test { condition, ..test(TestKind::Compare, size, RSI.into(), 5.into()) };
            insts.extend(INTS.map(|dest| X86::Set { test, dest }));
            for regs @ [if_true, if_false, _] in [[RAX, R13, RSI], FLOATS] {
                insts.extend(regs.map(|dest| X86::Select { test, size, dest, if_true, if_false }));
            }
        }
    }
    check(insts);
}

#[test]
fn moves_constants_and_calls() {
    let mut ops = vec![Op::Return { uses: RegSet::EMPTY }, Op::Trap];
    for (dest, source) in pairs(&INTS, &INTS).into_iter().chain(pairs(&FLOATS, &FLOATS)) {
        ops.push(Op::Move { dest, source });
    }
    let bits = [0, 1, -1, i32::MIN.into(), u32::MAX.into(), 1 << 32, i64::MIN];
    for (regs, types) in [(&INTS[..], [Type::I32, Type::I64]), (&FLOATS, [Type::F32, Type::F64])] {
        for (dest, (ty, bits)) in pairs(regs, &pairs(&types, &bits)) {
            ops.push(Op::Constant { dest, value: Constant::Bits(ty, ty.normalize(bits)) });
        }
    }
    for (dest, value) in pairs(&INTS, &[Constant::Symbol(symbol(), 40), Constant::Got(symbol())]) {
        ops.push(Op::Constant { dest, value });
    }
    for callee in INTS.map(Callee::Reg).into_iter().chain([Callee::Symbol(symbol())]) {
        let none = RegSet::EMPTY;
        let call = Box::new(Call { callee, uses: none, defs: none, clobbers: none });
        ops.extend([Op::Call(call.clone()), Op::TailCall(call)]);
    }
    check_ops(ops);
}

#[test]
fn prologues_and_epilogues() {
    for (is_dynamic, locals) in pairs(&[false, true], &[0, 8, 128, 1 << 20]) {
        let mut frame = empty_frame();
        frame.saved = [RBP, RBX, R12].into_iter().zip([-16, -24, -32]).collect();
        (frame.is_dynamic, frame.size) = (is_dynamic, 32 + locals);
        check_with(&frame, |target, out| {
            target.emit(out, &Op::Prologue);
            target.emit(out, &Op::Epilogue);
        });
    }
}

#[test]
fn startup_routines() {
    use Routine::*;
    check_with(&empty_frame(), |target, out| {
        for routine in [Start { then: symbol() }, SystemCall, SetJump, LongJump] {
            target.emit_routine(out, routine);
        }
    });
}

/// GNU as picks the size of each jump itself, so this checks `jump_size` too.
#[test]
fn jumps_on_both_sides_of_their_reach() {
    let (lhs, rhs) = (FLOATS[0].into(), FLOATS[1].into());
    let branch = |kind, condition| Some(X86::Test(Test { kind, size: Qword, condition, lhs, rhs }));
    let mut branches: Vec<_> = conditions().map(|is| branch(TestKind::Compare, is)).collect();
    branches.extend([Condition::Equal, Condition::NotEqual].map(|is| branch(TestKind::Float, is)));
    branches.push(None);

    check_with(&empty_frame(), |target, out| {
        let gaps = [0, 124, 125, 127, 128, 129, 1000];
        let cases = pairs(&branches, &pairs(&gaps, &[false, true]));
        for (number, (branch, (gap, is_forward))) in cases.into_iter().enumerate() {
            let distance =
                |size: u32| if is_forward { i64::from(gap + size) } else { -i64::from(gap) };
            let mut size = 0;
            while X86_64::jump_size(&crate::arch::x86::X86_64, branch.as_ref(), distance(size))
                > size
            {
                size =
                    X86_64::jump_size(&crate::arch::x86::X86_64, branch.as_ref(), distance(size));
            }
            // Where only one of two jumps is out of reach, GNU as lengthens just that one.
            if size == 12 && gap < 1000 {
                continue;
            }
            let label = out.block_label(Id::new(number));
            let jump = Jump { size, distance: distance(size), label };
            if is_forward {
                target.emit_jump(out, branch.as_ref(), jump);
            } else {
                out.label(label);
            }
            (0..gap).for_each(|_| target.emit(out, &Op::Return { uses: RegSet::EMPTY }));
            if is_forward {
                out.label(label);
            } else {
                target.emit_jump(out, branch.as_ref(), jump);
            }
        }
    });
}

#[test]
fn padding() {
    check_with(&empty_frame(), |_, out| {
        for size in 1..16 {
            X86_64::emit_padding(out, size);
            out.line(format_args!(".nops {size}"));
        }
    });
}
