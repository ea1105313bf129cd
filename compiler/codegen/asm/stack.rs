//! Operands on the x87's stack, which is empty before a statement and must be so after it.
//!
//! The inputs are pushed right before. By gcc's rules, the template pops those that are clobbered or
//! tied to an output, and then pushes the outputs. All that it leaves is popped right after.

use super::Dialect;
use super::constraint::Constraint;
use crate::ir::{
    Asm, AsmOperand, AsmOperandKind, Builder, LongFloat, MemType, Op, Operand, Slot, Var,
};

const REGISTERS: usize = 8;

/// An instruction that is to follow the statement.
type After = (Option<Var>, Op);

/// An operand on the stack, before or after the template.
#[derive(Clone, Copy)]
struct Entry {
    number: usize,
    /// The depth that its constraint demands.
    depth: Option<u8>,
    is_popped: bool,
}

/// Pushes the inputs, leaves only its depth of each operand on the stack, and gives the pops.
pub fn push_operands(
    code: &mut Builder,
    asm: &mut Asm,
    dialect: &Dialect,
) -> Result<Vec<After>, &'static str> {
    let [inputs, outputs] = arrange(asm, dialect)?;
    let mut after = Vec::new();
    if inputs.is_empty() && outputs.is_empty() {
        return Ok(after);
    }
    let size = LongFloat::SIZE;
    let slot = code.function.slots.push(Slot { size: size.into(), align: size, local: None });
    let (scratch, long) = (Operand::Slot(slot, 0), |it| Op::LongFloat(Box::new(it)));

    for input in inputs.iter().rev() {
        let from = match asm.operands[input.number].kind {
            AsmOperandKind::Memory { address, .. } => address,
            AsmOperandKind::Input(ty, value) => {
                let (from, to) = (ty.value_type(), scratch);
                code.effect(long(LongFloat::From { from, is_unsigned: false, to, value }));
                scratch
            }
            AsmOperandKind::Output(_) => unreachable!("it is an input"),
        };
        code.effect(long(LongFloat::Give { from }));
    }

    let mut results = asm.results.to_vec();
    for output in &outputs {
        if let AsmOperandKind::Memory { address, .. } = asm.operands[output.number].kind {
            after.push((None, long(LongFloat::Take { to: address })));
            continue;
        }
        let is_output = |it: &&AsmOperand| matches!(it.kind, AsmOperandKind::Output(_));
        let dest = asm.results[asm.operands[..output.number].iter().filter(is_output).count()];
        let to = code.function.vars[dest].ty;
        after.push((None, long(LongFloat::Take { to: scratch })));
        after.push((Some(dest), long(LongFloat::To { to, is_unsigned: false, from: scratch })));
        results.retain(|&result| result != dest);
    }
    for _ in inputs.iter().filter(|input| !input.is_popped) {
        after.push((None, long(LongFloat::Take { to: scratch })));
    }

    for (entry, depth) in inputs.iter().zip(0..).chain(outputs.iter().zip(0..)) {
        let kind = AsmOperandKind::Input(MemType::I32, Operand::Const(depth));
        asm.operands[entry.number] = AsmOperand { constraint: "f".into(), kind };
    }
    (asm.results, asm.volatile) = (results.into(), true);
    Ok(after)
}

/// The inputs and the outputs, each from the top down.
fn arrange(asm: &Asm, dialect: &Dialect) -> Result<[Vec<Entry>; 2], &'static str> {
    let (mut inputs, mut outputs) = (Vec::<Entry>::new(), Vec::<Entry>::new());
    let is_clobbered = |depth: Option<u8>| {
        let mut names = asm.clobbers.iter().map(|name| name.trim_start_matches('%'));
        depth.is_some() && names.any(|name| (dialect.stack_depth)(name) == depth)
    };
    for (number, operand) in asm.operands.iter().enumerate() {
        let Ok(constraint) = Constraint::parse(&operand.constraint, dialect) else { continue };
        let (reads, writes, is_float) = match operand.kind {
            AsmOperandKind::Input(ty, _) => (true, false, ty.value_type().is_float()),
            AsmOperandKind::Output(ty) => (false, true, ty.value_type().is_float()),
            AsmOperandKind::Memory { size, reads, writes, .. } => {
                (reads, writes, size == u64::from(LongFloat::SIZE))
            }
        };
        let is_scalar = !matches!(operand.kind, AsmOperandKind::Memory { .. });
        let tied = outputs.iter().find(|output| Some(output.number) == constraint.tie);
        let depth = match (tied, constraint.stack) {
            (Some(output), _) => output.depth,
            (None, Some(depth)) if !is_scalar || !constraint.allows_register() => depth,
            _ => continue,
        };
        if !is_float {
            return Err("an operand on the x87's stack must be a float");
        }
        let is_popped = writes || tied.is_some() || is_clobbered(depth);
        inputs.extend(reads.then_some(Entry { number, depth, is_popped }));
        outputs.extend(writes.then_some(Entry { number, depth, is_popped }));
    }
    if outputs.iter().any(|output| output.depth.is_none()) {
        return Err("an output on the x87's stack needs the constraint `t` or `u`");
    }
    let is_in_place = |(entry, at): (&Entry, u8)| entry.depth.is_none_or(|depth| depth == at);
    for entries in [&mut inputs, &mut outputs] {
        entries.sort_by_key(|entry| entry.depth.unwrap_or(u8::MAX));
        if entries.len() > REGISTERS || !entries.iter().zip(0..).all(is_in_place) {
            return Err("operands must fill the x87's stack from its top, one in each register");
        }
    }
    match inputs.is_sorted_by_key(|input| !input.is_popped) {
        true => Ok([inputs, outputs]),
        false => Err("an input that is popped lies below one that is not"),
    }
}
