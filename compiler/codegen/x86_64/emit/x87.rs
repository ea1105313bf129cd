//! The x87's instructions.

use iced_x86::Code::*;

use super::Emitter;
use super::asm::Asm;
use crate::codegen::x86_64::inst::FloatOp;
use crate::codegen::x86_64::operand::Condition;
use crate::codegen::x86_64::x87::{Format, X87};
use crate::ir::Type;
use crate::machine::Reg;

impl Emitter<'_, '_> {
    pub(super) fn x87(&mut self, inst: X87) {
        let push_and_pop = |format| match format {
            Format::Scalar(Type::I32) => (Fild_m32int, Fistp_m32int),
            Format::Scalar(Type::I64) => (Fild_m64int, Fistp_m64int),
            Format::Scalar(Type::F32) => (Fld_m32fp, Fstp_m32fp),
            Format::Scalar(Type::F64) => (Fld_m64fp, Fstp_m64fp),
            Format::Scalar(ty) => unreachable!("the x87 has no {ty:?}"),
            Format::Extended => (Fld_m80fp, Fstp_m80fp),
        };
        self.put(match inst {
            X87::Push(format, from) => Asm::new(push_and_pop(format).0).memory(from),
            X87::Pop(format, to) => Asm::new(push_and_pop(format).1).memory(to),
            X87::Arithmetic(op) => {
                let code = match op {
                    FloatOp::Add => Faddp_sti_st0,
                    FloatOp::Sub => Fsubp_sti_st0,
                    FloatOp::Mul => Fmulp_sti_st0,
                    FloatOp::Div => Fdivp_sti_st0,
                    _ => unreachable!("the x87 has no {op:?}"),
                };
                Asm::new(code).stacked(1).stacked(0)
            }
            X87::Compare { condition, dest } => return self.compare_stacked(condition, dest),
            X87::LoadControl(from) => Asm::new(Fldcw_m2byte).memory(from),
            X87::StoreControl(to) => Asm::new(Fnstcw_m2byte).memory(to),
        });
    }

    /// An ordering raises an exception for a quiet NaN, and equality does not.
    fn compare_stacked(&mut self, condition: Condition, dest: Reg) {
        let is_equality = matches!(condition, Condition::Equal | Condition::NotEqual);
        let compare = if is_equality { Fucomip_st0_sti } else { Fcomip_st0_sti };
        self.put(Asm::mov_constant(dest, (condition == Condition::NotEqual).into()));
        self.put(Asm::new(compare).stacked(0).stacked(1));
        self.put(Asm::new(Fstp_sti).stacked(0));
        let set = Asm::set(condition, dest);
        if is_equality {
            self.unless(Condition::Parity, |this| this.put(set))
        } else {
            self.put(set)
        }
    }
}
