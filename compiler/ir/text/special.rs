//! Parses and prints inline assembly and atomic accesses.

use super::Printer;
use super::body::Body;
use super::cursor::Parsed;
use super::keywords::Keyword;
use super::lexer::quote;
use super::print::{flag, join, option};
use super::scope::Name;
use crate::ir::{Asm, AsmOperand, AsmOperandKind, Atomic, AtomicOp, MemType, Operand};

impl<'t> Body<'_, 't> {
    pub(super) fn atomic(&mut self, op: AtomicOp, ty: MemType) -> Parsed<Atomic> {
        let (address, none) = (self.bracketed_address()?, Operand::Const(0));
        let expected =
            if op == AtomicOp::CompareSwap { self.next_operand(ty.value_type())? } else { none };
        let value = if op == AtomicOp::Load { none } else { self.next_operand(ty.value_type())? };
        Ok(Atomic {
            op,
            ty,
            address,
            value,
            expected,
            ordering: self.cursor().keyword("an ordering")?,
        })
    }

    fn bracketed_address(&mut self) -> Parsed<Operand> {
        self.cursor().expect("[")?;
        let address = self.address()?;
        self.cursor().expect("]").map(|()| address)
    }

    pub(super) fn asm(&mut self, names: &[Name<'t>]) -> Parsed<Asm> {
        let first = self.cursor().token;
        let (template, volatile) = (self.cursor().string()?, self.cursor().eat("volatile"));
        let labels = self.cursor().option("labels")?.unwrap_or(0);
        let operands = self.list(Self::asm_operand)?;
        let has_clobbers = self.cursor().eat("clobbers");
        let clobbers =
            if has_clobbers { self.list(|it| it.cursor().string())? } else { Vec::new() };
        let asm = Asm { template, operands, clobbers, volatile, labels, results: Box::default() };
        if asm.outputs().count() != names.len() {
            return self.cursor().error(first, "each output needs a variable to be assigned to");
        }
        let typed = |(&name, ty): (_, MemType)| self.scope.typed_var(name, ty.value_type());
        Ok(Asm {
            results: names.iter().zip(asm.outputs()).map(typed).collect::<Parsed<_>>()?,
            ..asm
        })
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        self.cursor().expect("(")?;
        while !self.cursor().eat(")") {
            if !items.is_empty() {
                self.cursor().expect(",")?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn asm_operand(&mut self) -> Parsed<AsmOperand> {
        let constraint = self.cursor().string()?;
        let kind = if self.cursor().eat("->") {
            AsmOperandKind::Output(self.cursor().keyword("a type")?)
        } else if let Some(ty) = self.cursor().eat_keyword::<MemType>() {
            AsmOperandKind::Input(ty, self.operand(ty.value_type())?)
        } else {
            let (address, size) = (self.bracketed_address()?, self.cursor().option("size")?);
            let (reads, writes) = (self.cursor().eat("reads"), self.cursor().eat("writes"));
            AsmOperandKind::Memory { address, size: size.unwrap_or(0), reads, writes }
        };
        Ok(AsmOperand { constraint, kind })
    }
}

impl Printer<'_> {
    pub(super) fn atomic(
        &self,
        &Atomic { op, ty, ordering, address, value, expected }: &Atomic,
    ) -> String {
        let operands: &[Operand] = match op {
            AtomicOp::Load => &[],
            AtomicOp::CompareSwap => &[expected, value],
            _ => &[value],
        };
        let operands =
            join(operands.iter().map(|&it| format!(", {}", self.operand(it, ty.value_type()))), "");
        format!(
            "{}.{} [{}]{operands} {}",
            op.keyword(),
            ty.keyword(),
            self.address(address),
            ordering.keyword()
        )
    }

    pub(super) fn asm(&self, asm: &Asm) -> String {
        let operands = asm.operands.iter().map(|AsmOperand { constraint, kind }| {
            let kind = match *kind {
                AsmOperandKind::Output(ty) => format!("-> {}", ty.keyword()),
                AsmOperandKind::Input(ty, value) => {
                    format!("{} {}", ty.keyword(), self.operand(value, ty.value_type()))
                }
                AsmOperandKind::Memory { address, size, reads, writes } => {
                    let (reads, writes) = (flag(reads, " reads"), flag(writes, " writes"));
                    format!("[{}]{}{reads}{writes}", self.address(address), option("size", size, 0))
                }
            };
            format!("{} {kind}", quote(constraint.as_bytes()))
        });
        let (template, volatile) =
            (quote(asm.template.as_bytes()), flag(asm.volatile, " volatile"));
        let text = format!(
            "asm {template}{volatile}{} ({})",
            option("labels", asm.labels, 0),
            join(operands, ", ")
        );
        match join(asm.clobbers.iter().map(|name| quote(name.as_bytes())), ", ") {
            none if none.is_empty() => text,
            clobbers => format!("{text} clobbers({clobbers})"),
        }
    }
}
