//! Function definitions, and the labels and jumps inside them.

use super::scope::{Binding, Entity, Namespace, OpenScope};
use super::statement::OpenSwitch;
use super::{Checker, Declarator, Parameters, Specifiers};
use crate::front::attributes::{Attributes, Flag};
use crate::front::names::Name;
use crate::front::options::Standard;
use crate::front::pool::List;
use crate::front::tree::{
    Body, Definition, ExprId, ExprKind, Global, GlobalId, Label, LabelId, Linkage, Stmt, StmtId,
    StmtKind,
};
use crate::front::types::{Signature, Ty};
use crate::index::{IndexVec, define_id};
use crate::source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

define_id!(BarrierId, "barrier");

/// A region that no jump may enter, or whose exits have work to do. The regions inside one have the
/// ids that follow its own.
pub struct Barrier {
    outer: Option<BarrierId>,
    /// The first id outside, once the region has ended.
    end: Option<BarrierId>,
    /// How many variable-length arrays and cleanups are alive inside.
    obligations: u32,
    /// `None` if a jump may enter.
    what: Option<&'static str>,
    span: Span,
}

struct NamedLabel {
    name: Name,
    /// Where it is, and inside which barrier.
    definition: Option<(Span, Option<BarrierId>)>,
}

struct Jump {
    goto: StmtId,
    from: Option<BarrierId>,
}

#[derive(Default)]
pub struct FunctionState {
    /// `None` outside a function.
    global: Option<GlobalId>,
    label_names: FxHashMap<Name, LabelId>,
    named_labels: FxHashMap<LabelId, NamedLabel>,
    label_uses: Vec<(LabelId, Span, Option<Jump>)>,
    address_taken_labels: Vec<LabelId>,
    pub has_computed_goto: bool,
    barriers: IndexVec<BarrierId, Barrier>,
    pub barrier: Option<BarrierId>,
    /// Counts the labels through which a jump may enter a loop.
    pub loop_entries: u32,
    pub open_loops: u32,
    pub open_switches: Vec<OpenSwitch>,
    pub calls_returns_twice: bool,
    parameter_lengths: Vec<ExprId>,
}

impl FunctionState {
    pub fn is_open(&self) -> bool {
        self.global.is_some()
    }

    fn obligations(&self, inside: Option<BarrierId>) -> u32 {
        inside.map_or(0, |barrier| self.barriers[barrier].obligations)
    }

    /// The region lasts to the end of the innermost scope.
    pub fn open_barrier(&mut self, what: &'static str, span: Span, is_array: bool) {
        self.open_region(Some(what), span, is_array);
    }

    /// As in gcc, a jump may enter the scope of a cleanup.
    pub fn open_cleanup(&mut self, span: Span) {
        self.open_region(None, span, true);
    }

    fn open_region(&mut self, what: Option<&'static str>, span: Span, obliges: bool) {
        let obligations = self.obligations(self.barrier) + u32::from(obliges);
        self.barrier = Some(self.barriers.push(Barrier {
            outer: self.barrier,
            end: None,
            obligations,
            what,
            span,
        }));
    }

    pub fn close_barriers(&mut self, outer: Option<BarrierId>) {
        while let Some(barrier) = self.barrier.filter(|_| self.barrier != outer) {
            self.barriers[barrier].end = Some(self.barriers.next_id());
            self.barrier = self.barriers[barrier].outer;
        }
    }
}

/// A definition whose body is being read.
pub struct OpenFunction {
    global: GlobalId,
    parameters: Parameters,
    scope: OpenScope,
    first_statement: usize,
}

impl Checker<'_> {
    pub fn begin_function(
        &mut self,
        specifiers: &Specifiers,
        declarator: &Declarator,
        name: Name,
        parameters: Parameters,
    ) -> OpenFunction {
        let span = declarator.span;
        let earlier = self.program.linked(name).map(|id| &self.program.globals[id]);
        let is_gnu_inline = |flags: Attributes| {
            flags.has(Flag::GnuInline) || self.options.standard == Standard::C89
        };
        let is_replaceable =
            earlier.is_some_and(|earlier| earlier.inline_only && is_gnu_inline(earlier.attributes));
        let declarator =
            &Declarator { ty: self.old_style_type(name, declarator.ty, parameters), ..*declarator };
        let global = self.declare_function(name, specifiers.storage, declarator, true);
        let previous = std::mem::replace(&mut self.program.globals[global].span, span);
        if self.program.globals[global].definition != Definition::None && !is_replaceable {
            self.conflict(span, format!("`{}` is already defined", self.text(name)), previous);
        }
        self.function = FunctionState { global: Some(global), ..FunctionState::default() };
        let result = self.result_type();
        if !self.types().is_void(result) && !self.types().is_complete(result) {
            self.error(span, format!("the result has the incomplete type `{}`", self.show(result)));
        }
        let (scope, first_statement) = (self.open_scope(), self.statements.len());
        for at in parameters.bindings.0..parameters.bindings.1 {
            let Binding { name, entity, span, .. } = self.scopes.closed_prototypes[at as usize];
            self.scopes.bind(name, entity, span);
        }
        self.pending_lengths.clear();
        self.pending_lengths.extend_from_slice(&self.program.expr_lists[parameters.lengths]);
        OpenFunction { global, parameters, scope, first_statement }
    }

    /// An old-style definition takes on an earlier prototype with as many parameters.
    fn old_style_type(&mut self, name: Name, ty: Ty, parameters: Parameters) -> Ty {
        let earlier = self
            .program
            .linked(name)
            .and_then(|id| self.types().signature(self.program.globals[id].ty));
        match (earlier, self.types().signature(ty)) {
            (Some(earlier), Some(own)) if earlier.prototyped && !own.prototyped => {
                let count = parameters.locals.len();
                let params = match count == earlier.params.len() {
                    true => earlier.params,
                    false => self.program.types.params.add(std::iter::repeat_n(Ty::INT, count)),
                };
                self.program.types.function(Signature { result: own.result, params, ..earlier })
            }
            _ => ty,
        }
    }

    /// A declaration between an identifier list and the body.
    pub fn old_style_parameter(&mut self, specifiers: &Specifiers, declarator: &Declarator) {
        let ty = self.parameter_type(specifiers, declarator);
        let binding =
            declarator.name.and_then(|name| self.scopes.in_innermost(name, Namespace::Ordinary));
        let Some(Binding { entity: Entity::Local(id), span, name, .. }) = binding else {
            return self.error(declarator.span, "the function has no parameter of this name");
        };
        let local = &mut self.program.locals[id];
        let previous = std::mem::replace(&mut local.span, declarator.span);
        local.ty = ty;
        self.describe_parameter(id, specifiers, declarator);
        if previous != span {
            self.conflict(
                declarator.span,
                format!("`{}` is already declared", self.text(name)),
                previous,
            );
        }
    }

    pub fn begin_body(&mut self, open: &OpenFunction) {
        self.function.parameter_lengths = std::mem::take(&mut self.pending_lengths);
        for at in 0..open.parameters.locals.len() {
            let id = self.program.local_lists[open.parameters.locals][at];
            let local = self.program.locals[id];
            self.program.locals[id].ty = self.require_complete(local.ty, local.span);
            if local.name.is_none() && !self.options.is_c23() {
                self.pedantic(local.span, "a parameter without a name in a definition");
            }
        }
    }

    pub fn end_function(&mut self, open: OpenFunction, span: Span, closing_brace: Span) {
        let block = self.take_block(open.first_statement, span);
        self.close_scope(open.scope);
        self.check_label_uses();
        let params = open.parameters.locals;
        let passed = self.passed_types(open.global, open.parameters);
        let FunctionState {
            address_taken_labels,
            has_computed_goto,
            calls_returns_twice,
            parameter_lengths,
            ..
        } = std::mem::take(&mut self.function);
        let body = Body {
            params,
            passed,
            parameter_lengths: self.program.expr_lists.add(parameter_lengths),
            block,
            closing_brace,
            address_taken_labels,
            has_computed_goto,
            calls_returns_twice,
        };
        self.program.globals[open.global].definition =
            Definition::Body(self.program.bodies.push(body));
    }

    fn passed_types(&mut self, function: GlobalId, parameters: Parameters) -> List<Ty> {
        let signature = self.types().signature(self.program.globals[function].ty);
        let prototype =
            signature.filter(|own| own.prototyped && own.params.len() == parameters.locals.len());
        let mut passed = Vec::new();
        for at in 0..parameters.locals.len() {
            let local = self.program.locals[self.program.local_lists[parameters.locals][at]];
            if let Some(member) = self.types().passed_member(local.ty) {
                passed.push(self.types().members[member].ty.unqualified());
                continue;
            } else if parameters.prototyped {
                passed.push(local.ty.unqualified());
                continue;
            }
            let (own, promoted) =
                (local.ty.unqualified(), self.types().promoted_argument(local.ty));
            let ty =
                prototype.map_or(promoted, |prototype| self.types().params[prototype.params][at]);
            if !self.program.types.compatible(ty, promoted)
                && !self.program.types.compatible(ty, own)
            {
                self.error(
                    local.span,
                    format!("the prototype gives this parameter the type `{}`", self.show(ty)),
                );
            }
            passed.push(ty);
        }
        self.program.types.params.add(passed)
    }

    fn own_signature(&self) -> Option<Signature> {
        self.types().signature(self.program.globals[self.function.global?].ty)
    }

    pub(super) fn result_type(&self) -> Ty {
        self.own_signature().map_or(Ty::ERROR, |signature| signature.result)
    }

    pub(super) fn function_is_variadic(&self) -> bool {
        self.own_signature().is_some_and(|signature| signature.variadic)
    }

    pub(super) fn function_name(&self) -> &str {
        let name = self.function.global.and_then(|global| self.program.globals[global].name);
        name.map_or("", |name| self.text(name))
    }

    pub fn is_in_function(&self) -> bool {
        self.function.is_open()
    }

    fn new_named_label(&mut self, name: Name) -> LabelId {
        let label = self.program.labels.push(Label { is_named: true, global: None });
        self.function.named_labels.insert(label, NamedLabel { name, definition: None });
        label
    }

    fn label_named(&mut self, name: Name) -> (LabelId, &mut NamedLabel) {
        let label = match self.scopes.visible(name, Namespace::Labels).map(|binding| binding.entity)
        {
            Some(Entity::Label(label)) => label,
            _ => self.function.label_names.get(&name).copied().unwrap_or_else(|| {
                let label = self.new_named_label(name);
                self.function.label_names.insert(name, label);
                label
            }),
        };
        (label, self.function.named_labels.get_mut(&label).expect("the label is of this function"))
    }

    pub fn declare_local_label(&mut self, name: Name, span: Span) {
        let label = self.new_named_label(name);
        self.scopes.bind(name, Entity::Label(label), span);
    }

    pub fn label(&mut self, name: Name, span: Span) {
        let barrier = self.function.barrier;
        let (label, named) = self.label_named(name);
        if let Some((previous, _)) = named.definition.replace((span, barrier)) {
            self.conflict(
                span,
                format!("the label `{}` is already defined", self.text(name)),
                previous,
            );
        }
        self.function.loop_entries += 1;
        self.emit(StmtKind::Label(label), span);
    }

    pub fn goto(&mut self, name: Name, name_span: Span, span: Span) {
        let goto = self.jump_to(name, name_span, span);
        self.statements.push(goto);
    }

    /// A `Goto` that is in no block yet. It is completed when the function ends.
    pub(super) fn jump_to(&mut self, name: Name, name_span: Span, span: Span) -> StmtId {
        let (label, _) = self.label_named(name);
        let goto = self.program.stmts.push(Stmt { kind: StmtKind::Goto(label, 0), span });
        let jump = Jump { goto, from: self.function.barrier };
        self.function.label_uses.push((label, name_span, Some(jump)));
        goto
    }

    pub fn label_address(&mut self, name: Name, span: Span) -> ExprId {
        let Some(function) = self.function.global else {
            return self.invalid(span, "a label has an address only inside its function");
        };
        let (label, _) = self.label_named(name);
        let global = *self.program.labels[label].global.get_or_insert_with(|| {
            self.function.address_taken_labels.push(label);
            self.program.globals.push(Global {
                definition: Definition::Label { function, name },
                ..Global::new(None, Ty::VOID, span, Linkage::None)
            })
        });
        self.function.label_uses.push((label, span, None));
        let place = self.add(ExprKind::Global(global), Ty::VOID, span);
        self.add(ExprKind::Address(place), Ty::VOID_POINTER, span)
    }

    /// A body whose labels have addresses cannot be inlined. If that is all it is for, it goes,
    /// unless the source demands it: then no other unit need define the function.
    pub(super) fn settle_inline_body(&mut self, id: GlobalId) {
        let global = &mut self.program.globals[id];
        if let (Definition::Body(body), Linkage::External) = (global.definition, global.linkage)
            && global.inline_only
            && !self.program.bodies[body].address_taken_labels.is_empty()
        {
            global.inline_only = false;
            match global.attributes.has(Flag::AlwaysInline) {
                true => global.linkage = Linkage::Internal,
                false => global.definition = Definition::None,
            }
        }
    }

    fn check_label_uses(&mut self) {
        for (label, span, jump) in std::mem::take(&mut self.function.label_uses) {
            let NamedLabel { name, definition, .. } = self.function.named_labels[&label];
            match (definition, jump) {
                (None, _) => {
                    self.error(span, format!("the label `{}` is not defined", self.text(name)))
                }
                (Some((_, to)), Some(Jump { goto, from })) => {
                    let kept = self.check_jump(from, to, span);
                    self.program.stmts[goto].kind = StmtKind::Goto(label, kept);
                }
                _ => {}
            }
        }
    }

    /// Gives the number of obligations that the two ends share.
    pub(super) fn check_jump(
        &mut self,
        from: Option<BarrierId>,
        mut to: Option<BarrierId>,
        span: Span,
    ) -> u32 {
        while let Some(id) = to {
            let Barrier { outer, end, what, span: start, .. } = self.function.barriers[id];
            if from.is_some_and(|from| id <= from && end.is_none_or(|end| from < end)) {
                break;
            }
            if let Some(what) = what {
                let error = Diagnostic::error(span, format!("jump into {what}"));
                self.report(error.with_note(start, "it starts here"));
                break;
            }
            to = outer;
        }
        self.function.obligations(to)
    }
}
