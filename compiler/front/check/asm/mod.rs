//! Inline assembly. Names, alternatives and dialects are resolved here, and each operand is put in
//! memory or left to the back end, which chooses between a register and a constant.

mod constraint;
mod register;
mod template;

use super::Checker;
use crate::arch::LongDouble;
use crate::front::constant::{Evaluator, Objects};
use crate::front::names::Name;
use crate::front::tree::{Asm, AsmOperand, ExprId, ExprKind, StmtKind};
use crate::front::types::Scalar;
use crate::ir::ModuleAsm;
use crate::source::Span;
use constraint::{Alternative, Constraint, Shape};
use template::Referent;

/// As in gcc. Labels count too.
const MOST_OPERANDS: usize = 30;

pub struct AsmSyntax {
    pub template: ExprId,
    /// It has no colon, so `%` is an ordinary character.
    pub is_basic: bool,
    pub is_volatile: bool,
    pub outputs: Vec<OperandSyntax>,
    pub inputs: Vec<OperandSyntax>,
    pub clobbers: Vec<ExprId>,
    pub labels: Vec<(Name, Span)>,
}

pub struct OperandSyntax {
    pub name: Option<(Name, Span)>,
    pub constraint: ExprId,
    pub expr: ExprId,
}

impl AsmSyntax {
    fn operands(&self) -> impl Iterator<Item = &OperandSyntax> {
        self.outputs.iter().chain(&self.inputs)
    }
}

impl Checker<'_> {
    pub fn file_asm(&mut self, string: ExprId) {
        let (text, span) = (self.asm_text(string).into(), self.span_of(string));
        self.program.assembly.push(ModuleAsm { text, span });
    }

    pub fn asm_statement(&mut self, syntax: AsmSyntax, span: Span) {
        let asm = if syntax.is_basic {
            let template = self.asm_text(syntax.template).replace('%', "%%").into();
            Asm { template, clobbers: vec!["memory".into()], volatile: true, ..Asm::default() }
        } else {
            self.extended_asm(&syntax, span).unwrap_or_default()
        };
        let asm = self.program.asms.push(asm);
        self.emit(StmtKind::Asm(asm), span);
    }

    /// Up to its first zero.
    fn asm_text(&mut self, string: ExprId) -> String {
        let types = self.types();
        if types.element(self.type_of(string)).is_some_and(|unit| types.size(unit) != Some(1)) {
            self.error(self.span_of(string), "`asm` cannot take a wide string");
        }
        let mut text = self.string_text(string);
        text.truncate(text.find('\0').unwrap_or(text.len()));
        text
    }

    /// Reports an error, for a function that then gives up.
    #[cold]
    fn refuse<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.error(span, message);
        None
    }

    fn extended_asm(&mut self, syntax: &AsmSyntax, span: Span) -> Option<Asm> {
        if syntax.operands().count() + syntax.labels.len() > MOST_OPERANDS {
            return self.refuse(span, format!("`asm` takes at most {MOST_OPERANDS} operands"));
        }
        let names = self.operand_names(syntax)?;
        let operands = self.asm_operands(syntax, &names)?;

        // gcc numbers the hidden input of each `+` after the others, and then the labels.
        let mut numbered: Vec<_> = (0..operands.len()).map(Referent::Operand).collect();
        let updated = operands.iter().enumerate().filter(|(_, it)| it.reads && it.writes);
        numbered.extend(updated.map(|(index, _)| Referent::Operand(index)));
        numbered.extend((0..syntax.labels.len()).map(Referent::Label));
        let (text, abi) = (self.asm_text(syntax.template), self.options.machine.abi);
        let template = match template::resolve(&text, abi.has_asm_dialects, &numbered, &names) {
            Ok(template) => template.into(),
            Err(fault) => return self.refuse(self.span_of(syntax.template), fault),
        };
        let clobbers = syntax.clobbers.iter().map(|&it| register::bare(&self.asm_text(it)).into());
        let clobbers = clobbers.collect();
        let jumps = syntax.labels.iter().map(|&(name, at)| self.jump_to(name, at, span)).collect();
        let volatile = syntax.is_volatile || syntax.outputs.is_empty() || !syntax.labels.is_empty();
        Some(Asm { template, operands, clobbers, volatile, jumps })
    }

    fn operand_names(&mut self, syntax: &AsmSyntax) -> Option<Vec<(String, Referent)>> {
        let operands = syntax.operands().enumerate();
        let operands =
            operands.filter_map(|(index, it)| Some((it.name?, Referent::Operand(index))));
        let labels = syntax.labels.iter().enumerate().map(|(at, &it)| (it, Referent::Label(at)));
        let mut names: Vec<(String, Referent)> = Vec::new();
        for ((name, span), referent) in operands.chain(labels) {
            let name = self.text(name).to_owned();
            if names.iter().any(|(earlier, _)| *earlier == name) {
                return self.refuse(span, format!("two operands have the name `{name}`"));
            }
            names.push((name, referent));
        }
        Some(names)
    }

    fn asm_operands(
        &mut self,
        syntax: &AsmSyntax,
        names: &[(String, Referent)],
    ) -> Option<Vec<AsmOperand>> {
        let (abi, outputs) = (self.options.machine.abi, syntax.outputs.len());
        let mut constraints: Vec<(Constraint, Shape)> = Vec::new();
        for (index, operand) in syntax.operands().enumerate() {
            let (text, span) =
                (self.asm_text(operand.constraint), self.span_of(operand.constraint));
            let constraint = match Constraint::parse(&text, index < outputs, names, &abi) {
                Ok(constraint) => constraint,
                Err(fault) => return self.refuse(span, fault),
            };
            let count = constraint.alternatives.len();
            if constraints.first().is_some_and(|(first, _)| first.alternatives.len() != count) {
                return self.refuse(span, "the constraints differ in their number of alternatives");
            }
            constraints.push((constraint, self.shape(operand.expr, index < outputs)));
        }
        let choice = constraint::choose(&constraints);
        let (mut operands, mut ties) = (Vec::<AsmOperand>::new(), Vec::new());
        for (operand, (constraint, shape)) in syntax.operands().zip(&constraints) {
            let (chosen, span) =
                (&constraint.alternatives[choice], self.span_of(operand.constraint));
            let place = |at: usize| constraints.get(at).map(|it| &it.0.alternatives[choice]);
            let is_stacked = shape.is_long_float
                && chosen.tie.map_or(Some(chosen), place).is_some_and(|it| it.allows_long_float);
            if let Some(tie) = chosen.tie {
                let is_long = place(tie).is_some_and(|it| it.allows_long_float);
                let fault = match operands.get(tie).filter(|it| it.writes) {
                    None => "is not an output",
                    Some(output) if output.in_memory && !is_long => "is not in a register",
                    Some(output) if output.reads || ties.contains(&tie) => "already has an input",
                    Some(_) => "",
                };
                if !fault.is_empty() {
                    return self.refuse(
                        span,
                        format!("the input is tied to operand {tie}, which {fault}"),
                    );
                }
                ties.push(tie);
            }
            operands.push(match is_stacked {
                true => self.long_float_operand(operand.expr, constraint, chosen)?,
                false => self.asm_operand(operand.expr, constraint, chosen, *shape)?,
            });
        }
        Some(operands)
    }

    fn shape(&self, expr: ExprId, is_output: bool) -> Shape {
        let (types, ty) = (self.types(), self.type_of(expr));
        let decays = !is_output && (types.element(ty).is_some() || types.is_function(ty));
        let size = types.size(ty).filter(|size| size.is_power_of_two());
        let is_static = matches!(self.kind_of(expr), ExprKind::Global(_) | ExprKind::String(_));
        let (machine, is_double) =
            (&self.options.machine, types.scalar(ty) == Some(Scalar::Double));
        let widest =
            machine.register_bits.max(if is_double { machine.features.float_bits } else { 0 });
        Shape {
            fits_register: decays || size.is_some_and(|size| 8 * size <= widest.into()),
            is_long_float: types.wide_format(ty) == Some(LongDouble::X87),
            is_constant: (decays && is_static)
                || (size != Some(16)
                    && Evaluator::new(&self.program, Objects::Opaque).value(expr).is_some()),
        }
    }

    /// The back end moves it between memory and the register.
    fn long_float_operand(
        &mut self,
        expr: ExprId,
        &Constraint { reads, writes, .. }: &Constraint,
        chosen: &Alternative,
    ) -> Option<AsmOperand> {
        let expr =
            if writes { self.is_modifiable(expr).then_some(expr)? } else { self.value(expr) };
        let constraint = chosen.letters.as_str().into();
        Some(AsmOperand { constraint, expr, reads, writes, in_memory: true })
    }

    fn asm_operand(
        &mut self,
        mut expr: ExprId,
        constraint: &Constraint,
        chosen: &Alternative,
        shape: Shape,
    ) -> Option<AsmOperand> {
        let &Constraint { reads, writes, .. } = constraint;
        let (in_memory, span) = (chosen.is_memory(shape), self.span_of(expr));
        if self.type_of(expr).is_error() {
            return None;
        }
        if writes {
            expr = self.without_idle_casts(expr);
            let ty = self.type_of(expr);
            let is_region = in_memory
                && self.is_lvalue(expr)
                && !ty.is_const()
                && !self.types().is_function(ty);
            if !is_region && !self.is_modifiable(expr) {
                return None;
            }
        }
        if in_memory {
            expr = self.in_memory(expr)?;
            return Some(AsmOperand {
                constraint: chosen.memory.as_str().into(),
                expr,
                reads,
                writes,
                in_memory,
            });
        }
        if !writes {
            expr = self.value(expr);
        }
        let ty = self.type_of(expr);
        if self.types().is_number_in_memory(ty)
            || (!shape.fits_register && !self.types().is_scalar(ty) && !ty.is_error())
        {
            return self.refuse(span, format!("no register holds a `{}`", self.show(ty)));
        }
        if chosen.letters.starts_with('@') && self.types().integer(ty).is_none() {
            return self.refuse(span, "a flag needs an integer to go to");
        }
        let early = if chosen.is_early { "&" } else { "" };
        let constraint = match self.register_of(expr).filter(|_| chosen.takes_any_register()) {
            Some(name) => format!("{early}{{{}}}", self.text(name)),
            None => format!("{early}{}", chosen.letters),
        };
        Some(AsmOperand { constraint: constraint.into(), expr, reads, writes, in_memory })
    }

    /// gcc looks through a cast that changes no bits, even for an output.
    fn without_idle_casts(&self, mut expr: ExprId) -> ExprId {
        let (types, size) = (self.types(), |expr| self.types().size(self.type_of(expr)));
        let is_word = |ty| types.is_integer(ty) || types.pointee(ty).is_some();
        while let ExprKind::Convert(inner) = self.kind_of(expr)
            && size(inner) == size(expr)
            && is_word(self.type_of(inner))
            && is_word(self.type_of(expr))
        {
            expr = inner;
        }
        expr
    }

    fn in_memory(&mut self, expr: ExprId) -> Option<ExprId> {
        let (place, span) = (self.without_idle_casts(expr), self.span_of(expr));
        if !self.is_lvalue(place) {
            return self.refuse(span, "an operand in memory must be an lvalue");
        }
        let address = self.address_of(place, span);
        (!self.type_of(address).is_error()).then_some(place)
    }
}
