//! Microsoft's calling convention, which the attribute `ms_abi` asks for.
//!
//! Its argument registers are among System V's, and it preserves more. So only the placing of
//! arguments differs in a caller, and a callee also hands some registers back as it got them.

use super::registers::{FLOAT_ARGS, R8, R9, RAX, RCX, RDI, RDX, RSI};
use crate::codegen::abi::{ArgLocation, Placement, Signature, Variant};
use crate::ir::{AbiType, Module};
use crate::machine::Reg;

/// An argument's position chooses its register, whatever the classes of those before it.
const INT_ARGS: [Reg; 4] = [RCX, RDX, R8, R9];
const WORD: u32 = 8;

#[rustfmt::skip]
pub const MICROSOFT: Variant = Variant {
    classify,
    also_preserved: &[
        RSI, RDI, Reg::float(6), Reg::float(7), Reg::float(8), Reg::float(9), Reg::float(10),
        Reg::float(11), Reg::float(12), Reg::float(13), Reg::float(14), Reg::float(15),
    ],
};

fn place(
    module: &Module,
    ty: AbiType,
    in_integer: ArgLocation,
    in_float: ArgLocation,
) -> Placement {
    match ty {
        AbiType::Scalar(ty) => {
            Placement::whole(ty.size(), if ty.is_float() { in_float } else { in_integer })
        }
        AbiType::Aggregate(layout) => match module.layouts[layout].size {
            size @ (1 | 2 | 4 | 8) => Placement::whole(size as u32, in_integer),
            _ => Placement::reference(in_integer),
        },
    }
}

fn classify(
    module: &Module,
    arguments: &[AbiType],
    _: usize,
    result: Option<AbiType>,
) -> Signature {
    let result =
        result.map(|ty| place(module, ty, ArgLocation::Reg(RAX), ArgLocation::Reg(FLOAT_ARGS[0])));
    let result = match result.unwrap_or_default() {
        result if result.by_reference => Placement::reference(ArgLocation::Reg(INT_ARGS[0])),
        result => result,
    };
    let first = usize::from(result.by_reference);
    let argument = |(&ty, position): (&AbiType, usize)| {
        let stack = ArgLocation::Stack(position as u32 * WORD);
        let within =
            |registers: &[Reg]| registers.get(position).copied().map_or(stack, ArgLocation::Reg);
        place(module, ty, within(&INT_ARGS), within(&FLOAT_ARGS[..INT_ARGS.len()]))
    };
    Signature {
        // The caller leaves room for the arguments in registers too.
        stack_size: (first + arguments.len()).max(INT_ARGS.len()) as u32 * WORD,
        arguments: arguments.iter().zip(first..).map(argument).collect(),
        result,
        ..Signature::default()
    }
}
