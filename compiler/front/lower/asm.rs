//! Inline assembly, the registers that variables stand for, and naked functions.

use super::abi::{memory_type, unsigned};
use super::alias::Path;
use super::function::FunctionLowering;
use super::place::{Memory, Place};
use crate::front::constant::{Base, Constant, Evaluator, Objects};
use crate::front::names::Name;
use crate::front::tree::{self, Expr, ExprId, ExprKind, Intrinsic, StmtId, StmtKind};
use crate::front::types::{Integer, Scalar, Ty};
use crate::ir::{
    AliasTag, Asm, AsmOperand, AsmOperandKind, Case, Op, Operand, Switch, Terminator, Type, Var,
};
use crate::source::Span;

impl FunctionLowering<'_, '_> {
    pub fn asm(&mut self, asm: &tree::Asm, span: Span) {
        if !self.code.is_reachable() {
            return;
        }
        self.unit.keep_named(&asm.template);
        let (mut operands, mut tied, mut outputs) = (Vec::new(), Vec::new(), Vec::new());
        for (index, operand) in asm.operands.iter().enumerate() {
            let &tree::AsmOperand { expr, reads, writes, in_memory, .. } = operand;
            let Expr { ty, span, .. } = self.program.exprs[expr];
            let kind = if in_memory {
                let (memory, size) = (self.memory(expr), self.program.types.size(ty).unwrap_or(0));
                AsmOperandKind::Memory {
                    address: self.pointer(memory.address, span),
                    size,
                    reads,
                    writes,
                }
            } else if writes {
                let (place, ty) = self.register_place(expr);
                let width = memory_type(self.scalar(ty, span));
                if reads {
                    let kind = AsmOperandKind::Input(width, self.load(place, ty, span));
                    tied.push(AsmOperand { constraint: index.to_string().into(), kind });
                }
                outputs.push((place, ty));
                AsmOperandKind::Output(width)
            } else {
                self.asm_input(expr)
            };
            operands.push(AsmOperand { constraint: operand.constraint.clone(), kind });
        }
        operands.append(&mut tied);
        let lowered = Asm {
            template: asm.template.clone(),
            operands,
            clobbers: asm.clobbers.clone(),
            volatile: asm.volatile,
            labels: asm.jumps.len() as u32,
            results: Box::default(),
        };
        let results = self.emit_asm(lowered, span);
        // Variables come last, since the address of another output may be in one.
        let mut outputs: Vec<_> = outputs.into_iter().zip(&results).collect();
        outputs.sort_by_key(|((place, _), _)| matches!(place, Place::Var(_)));
        for ((place, ty), &result) in outputs {
            // Such a register holds its value already.
            if !matches!(place, Place::Register(_)) {
                let value = self.extend_output(result, ty, span);
                self.store(place, ty, value, span);
            }
        }
        if let Some(&choice) = results.last().filter(|_| !asm.jumps.is_empty()) {
            self.take_jump(choice, &asm.jumps, span);
        }
    }

    /// Gives `asm` its results.
    fn emit_asm(&mut self, asm: Asm, span: Span) -> Box<[Var]> {
        let results: Box<[_]> =
            asm.outputs().map(|ty| self.code.function.new_temp(ty.value_type())).collect();
        self.code.effect(Op::Asm(Box::new(Asm { results: results.clone(), ..asm })), span);
        results
    }

    fn extend_output(&mut self, result: Var, ty: Ty, span: Span) -> Operand {
        let scalar = match self.scalar(ty, span) {
            Scalar::Integer(Integer::Bool) => unsigned(1),
            scalar => scalar,
        };
        self.extend_low_bits(result.into(), scalar, span)
    }

    /// The place of an operand, and its type in a register. A record goes there as an integer.
    fn register_place(&mut self, id: ExprId) -> (Place, Ty) {
        let (types, ty) = (&self.program.types, self.program.exprs[id].ty);
        let Some(record) = types.record(ty) else { return (self.place(id), ty) };
        let memory = Memory { path: Path::Inside(AliasTag::ANY), ..self.memory(id) };
        let bits = Ty::of(Integer::with_size(record.size as u32, false));
        (Place::Memory(memory), bits.with(ty.qualifiers()))
    }

    fn asm_input(&mut self, id: ExprId) -> AsmOperandKind {
        let Expr { mut ty, span, .. } = self.program.exprs[id];
        let value = if self.program.types.record_id(ty).is_some() {
            let place;
            (place, ty) = self.register_place(id);
            self.load(place, ty, span)
        } else {
            self.constant_operand(id).unwrap_or_else(|| self.value(id))
        };
        AsmOperandKind::Input(memory_type(self.scalar(ty, span)), value)
    }

    /// A constraint may demand a constant even where no pass will fold one.
    fn constant_operand(&mut self, id: ExprId) -> Option<Operand> {
        let Expr { ty, span, .. } = self.program.exprs[id];
        let (symbol, offset) = match Evaluator::new(self.program, Objects::Opaque).value(id)? {
            Constant::Integer(value) => {
                return Some(Operand::Const(self.value_type(ty, span).normalize(value)));
            }
            Constant::Address(Base::Global(global), offset) => (self.unit.symbol(global), offset),
            Constant::Address(Base::String(bytes), offset) => (self.unit.string(bytes), offset),
            _ => return None,
        };
        Some(Operand::Global(symbol, offset.try_into().ok()?))
    }

    fn take_jump(&mut self, choice: Var, jumps: &[StmtId], span: Span) {
        let next = self.code.new_target();
        let targets: Vec<_> = jumps.iter().map(|_| self.code.new_target()).collect();
        let cases = targets.iter().zip(1..).map(|(&target, number)| Case {
            low: number,
            high: number,
            target: self.code.edge(target),
        });
        let (cases, default) = (cases.collect(), self.code.edge(next));
        let switch = Switch { ty: Type::I32, value: choice.into(), cases, default };
        self.code.terminate(Terminator::Switch(Box::new(switch)), span);
        for (target, &jump) in targets.into_iter().zip(jumps) {
            self.code.place(target, span);
            self.statement(jump);
        }
        self.code.place(next, span);
    }

    pub fn read_register(&mut self, name: Name, ty: Ty, span: Span) -> Operand {
        let width = memory_type(self.scalar(ty, span));
        let results = self.touch_register(name, AsmOperandKind::Output(width), span);
        self.extend_output(results[0], ty, span)
    }

    pub fn write_register(&mut self, name: Name, ty: Ty, value: Operand, span: Span) {
        let width = memory_type(self.scalar(ty, span));
        self.touch_register(name, AsmOperandKind::Input(width, value), span);
    }

    fn touch_register(&mut self, name: Name, kind: AsmOperandKind, span: Span) -> Box<[Var]> {
        let constraint = format!("{{{}}}", self.program.names.text(name)).into();
        self.emit_asm(Asm { volatile: true, ..empty(vec![AsmOperand { constraint, kind }]) }, span)
    }

    /// Without a frame there is no place for any value, so only constants may be operands.
    pub fn naked_statement(&mut self, id: StmtId) {
        let (program, span) = (self.program, self.program.stmts[id].span);
        let is_constant = |operand: &tree::AsmOperand| {
            Evaluator::new(program, Objects::Opaque).value(operand.expr).is_some()
        };
        let does_nothing = |expr: ExprId| match program.exprs[expr].kind {
            ExprKind::Convert(inner) => matches!(program.exprs[inner].kind, ExprKind::Local(_)),
            kind => matches!(kind, ExprKind::Intrinsic(Intrinsic::Unreachable, _)),
        };
        match program.stmts[id].kind {
            StmtKind::Block(inner) => {
                program.stmt_lists[inner].iter().for_each(|&id| self.naked_statement(id))
            }
            StmtKind::Asm(asm) if program.asms[asm].operands.iter().all(is_constant) => {
                self.statement(id)
            }
            StmtKind::Expr(expr) if does_nothing(expr) => {}
            _ => {
                self.error(span, "a naked function holds only `asm` with constant operands".into())
            }
        }
    }
}

fn empty(operands: Vec<AsmOperand>) -> Asm {
    let (template, clobbers, results) = Default::default();
    Asm { template, operands, clobbers, volatile: false, labels: 0, results }
}
