//! Drops the parameters of private functions that are unused, or the same constant in every call.
//!
//! A function is private if only direct calls that match its definition refer to it. Each of its
//! parameters starts as unseen and meets the argument of every call; one that a caller merely
//! passes on meets that caller's parameter, so constants flow down chains and round recursion.
//! This runs before the summaries, which so see the globals and callbacks that were passed by
//! address. Works in and out of SSA form.

use super::edit::assign;
use super::inline::matches_definition;
use crate::analysis::Adjacency;
use crate::index::{Id, IndexVec, define_id};
use crate::ir::decision::{Decision, PassRemark};
use crate::ir::{Function, Linkage, Module, Observer, Op, Operand, Param, SymbolId, Var};

pub const NAME: &str = "arguments";

define_id!(
    /// A parameter of any private function.
    ParamId,
    "param"
);

#[derive(Clone, Copy, PartialEq)]
enum Value {
    Unseen,
    Fixed(Operand),
    Varying,
}

impl Value {
    fn meet(self, other: Value) -> Value {
        match (self, other) {
            (Value::Unseen, it) | (it, Value::Unseen) => it,
            _ if self == other => self,
            _ => Value::Varying,
        }
    }
}

/// What a variable holds wherever it is set.
#[derive(Clone, Copy)]
enum Source {
    Known(Value),
    Param(ParamId),
}

/// For each private function, its first parameter. The others follow it.
type Private = IndexVec<SymbolId, Option<ParamId>>;

pub fn run(module: &mut Module, whole_program: bool, observer: &Observer) {
    let (private, count) = private_functions(module, whole_program);
    if count == 0 {
        return;
    }
    let values = solve(module, &private, count);
    let mut is_dropped: IndexVec<ParamId, bool> = IndexVec::filled(false, count);
    for function in &mut module.functions {
        if let Some(first) = private[function.symbol] {
            specialize(function, first, &values, &mut is_dropped, observer);
        }
    }
    if !is_dropped.iter().any(|&it| it) {
        return;
    }
    let blocks = module.functions.iter_mut().flat_map(|function| function.blocks.iter_mut());
    for inst in blocks.flat_map(|block| &mut block.insts) {
        if let Op::Call(call) = &mut inst.op
            && let Some(first) = call.direct_callee().and_then(|callee| private[callee])
        {
            let mut ids = ids_from(first);
            call.args.retain(|_| ids.next().is_some_and(|id| !is_dropped[id]));
            call.named_args = None;
        }
    }
}

fn ids_from(first: ParamId) -> impl Iterator<Item = ParamId> {
    (first.index()..).map(ParamId::new)
}

/// Also gives the number of their parameters.
fn private_functions(module: &Module, whole_program: bool) -> (Private, usize) {
    let mut bodies: IndexVec<SymbolId, Option<&Function>> =
        IndexVec::filled(None, module.symbols.len());
    for function in module.functions.iter().filter(|it| !it.variadic && !it.params.is_empty()) {
        let symbol = &module.symbols[function.symbol];
        let is_hidden = symbol.linkage == Linkage::Internal
            || (whole_program && symbol.linkage == Linkage::External);
        if is_hidden && symbol.is_final() && !symbol.traits.used && &*symbol.name != "main" {
            bodies[function.symbol] = Some(function);
        }
    }
    for hook in module.constructors.iter().chain(&module.destructors) {
        bodies[hook.function] = None;
    }
    module.data.iter().flat_map(|data| data.symbols()).for_each(|symbol| bodies[symbol] = None);
    // The mentions that are not the callee of a matching call.
    let mut others: IndexVec<SymbolId, i64> = IndexVec::filled(0, module.symbols.len());
    for function in module.functions.iter().take_while(|_| bodies.iter().any(Option::is_some)) {
        function.for_each_symbol(|symbol| others[symbol] += 1);
        for inst in function.insts() {
            if let Op::Call(call) = &inst.op
                && let Some(body) = call.direct_callee().and_then(|callee| bodies[callee])
            {
                others[body.symbol] -= i64::from(matches_definition(call, body));
            }
        }
    }
    let mut count = 0;
    let number = |body: &Option<&Function>| {
        let params = body.filter(|body| others[body.symbol] == 0)?.params.len();
        count += params;
        Some(ParamId::new(count - params))
    };
    (bodies.iter().map(number).collect(), count)
}

fn sources(function: &Function, first: Option<ParamId>) -> IndexVec<Var, Source> {
    let mut sources = IndexVec::filled(Source::Known(Value::Unseen), function.vars.len());
    for (position, &param) in function.params.iter().enumerate() {
        if let Param::Scalar(var) = param {
            let own = first.map(|first| Source::Param(ParamId::new(first.index() + position)));
            sources[var] = own.unwrap_or(Source::Known(Value::Varying));
        }
    }
    for phi in function.blocks.iter().flat_map(|block| &block.phis) {
        sources[phi.dest] = Source::Known(Value::Varying);
    }
    for (dest, inst) in function.insts().flat_map(|it| it.results().map(move |dest| (dest, it))) {
        sources[dest] = Source::Known(match (sources[dest], &inst.op) {
            (Source::Known(old), &Op::Copy { value, .. }) => old.meet(literal(value)),
            _ => Value::Varying,
        });
    }
    sources
}

fn literal(operand: Operand) -> Value {
    match operand {
        Operand::Const(_) | Operand::Global(..) => Value::Fixed(operand),
        Operand::Var(_) | Operand::Slot(..) => Value::Varying,
    }
}

fn solve(module: &Module, private: &Private, count: usize) -> IndexVec<ParamId, Value> {
    let (mut work, mut passed_on) = (Vec::new(), Vec::new());
    for function in &module.functions {
        let mut own = None;
        for inst in function.insts() {
            let Op::Call(call) = &inst.op else { continue };
            let Some(first) = call.direct_callee().and_then(|it| private[it]) else { continue };
            let own = own.get_or_insert_with(|| sources(function, private[function.symbol]));
            for (arg, param) in call.args.iter().zip(ids_from(first)) {
                match arg.value.var().map_or(Source::Known(literal(arg.value)), |var| own[var]) {
                    Source::Known(value) => work.push((param, value)),
                    Source::Param(from) => passed_on.push((from, param)),
                }
            }
        }
    }
    let passed_on = Adjacency::new(count, &passed_on);
    let mut values: IndexVec<ParamId, Value> = IndexVec::filled(Value::Unseen, count);
    while let Some((param, value)) = work.pop() {
        let met = values[param].meet(value);
        if std::mem::replace(&mut values[param], met) != met {
            work.extend(passed_on.of(param).iter().map(|&next| (next, met)));
        }
    }
    values
}

/// Assigns the constant parameters at the entry instead.
fn specialize(
    function: &mut Function,
    first: ParamId,
    values: &IndexVec<ParamId, Value>,
    is_dropped: &mut IndexVec<ParamId, bool>,
    observer: &Observer,
) {
    let mut is_read: IndexVec<Var, bool> = IndexVec::filled(false, function.vars.len());
    function
        .for_each_operand(|operand| operand.var().into_iter().for_each(|it| is_read[it] = true));
    let mut assignments = Vec::new();
    for (&param, id) in function.params.iter().zip(ids_from(first)) {
        let Param::Scalar(var) = param else { continue };
        is_dropped[id] = !is_read[var];
        if let Value::Fixed(value) = values[id] {
            let (info, origin) = (function.vars[var], function.span.into());
            observer.decide(|| {
                let (name, ty) = (function.local_name(info.local), info.ty);
                let remark = PassRemark::ConstantArgument { name, ty, value };
                Decision { function: function.symbol, pass: NAME, origin, remark }
            });
            assignments.push(assign(var, Op::Copy { ty: info.ty, value }, origin));
            is_dropped[id] = true;
        }
    }
    if !assignments.is_empty() {
        name_callbacks(function, first, values);
    }
    let (entry, mut ids) = (function.entry(), ids_from(first));
    function.blocks[entry].insts.splice(..0, assignments);
    function.params.retain(|_| ids.next().is_some_and(|id| !is_dropped[id]));
}

/// Makes calls through constant parameters direct, so that the call graph has them for inlining.
fn name_callbacks(function: &mut Function, first: ParamId, values: &IndexVec<ParamId, Value>) {
    let sources = sources(function, Some(first));
    for inst in function.blocks.iter_mut().flat_map(|block| &mut block.insts) {
        if let Op::Call(call) = &mut inst.op
            && let Some(Source::Param(param)) = call.callee.var().map(|var| sources[var])
            && let Value::Fixed(callee) = values[param]
        {
            call.callee = callee;
        }
    }
}
