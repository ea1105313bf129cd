//! The symbols that the back end refers to of its own accord.

use rustc_hash::FxHashMap;

use crate::arch::LongDouble;
use crate::ir::{
    BinaryOp, Cond, Function, Linkage, LongFloat, Module, Op, Symbol, SymbolId, SymbolKind, Traits,
    Type,
};
use crate::source::Span;

const TLS_RESOLVER: &str = "__tls_get_addr";
const GUARD_VALUE: &str = "__stack_chk_guard";
const GUARD_FAILED: &str = "__stack_chk_fail";
const FROM_SCALARS: [&str; 6] = [
    "__floatsitf",
    "__floatunsitf",
    "__floatditf",
    "__floatunditf",
    "__extendsftf2",
    "__extenddftf2",
];
const TO_SCALARS: [&str; 6] =
    ["__fixtfsi", "__fixunstfsi", "__fixtfdi", "__fixunstfdi", "__trunctfsf2", "__trunctfdf2"];

/// Each is there if the module may need it.
pub struct Helpers {
    pub tls_resolver: Option<SymbolId>,
    pub guard_value: Option<SymbolId>,
    pub guard_failed: Option<SymbolId>,
    /// By [`long_float_routine`].
    pub routines: FxHashMap<&'static str, SymbolId>,
}

fn find(module: &Module, name: &str) -> Option<SymbolId> {
    module.symbols.entries().find(|(_, symbol)| &*symbol.name == name).map(|(id, _)| id)
}

fn needs(module: &Module) -> (bool, bool) {
    let has_threads = module.symbols.iter().any(|symbol| symbol.traits.thread_local.is_some());
    (has_threads, module.functions.iter().any(|function| function.guards_stack))
}

/// The routine of libgcc's that does this with binary128.
pub fn long_float_routine(long: &LongFloat) -> &'static str {
    let by_type =
        |ty, is_unsigned: bool, [i32, u32, i64, u64, f32, f64]: [&'static str; 6]| match ty {
            Type::I32 if is_unsigned => u32,
            Type::I64 if is_unsigned => u64,
            Type::I32 => i32,
            Type::I64 => i64,
            Type::F32 => f32,
            Type::F64 => f64,
        };
    match *long {
        LongFloat::Binary { op: BinaryOp::FAdd, .. } => "__addtf3",
        LongFloat::Binary { op: BinaryOp::FSub, .. } => "__subtf3",
        LongFloat::Binary { op: BinaryOp::FMul, .. } => "__multf3",
        LongFloat::Binary { .. } => "__divtf3",
        LongFloat::Compare { cond: Cond::FEq, .. } => "__eqtf2",
        LongFloat::Compare { cond: Cond::FLt, .. } => "__lttf2",
        LongFloat::Compare { cond: Cond::FLe, .. } => "__letf2",
        LongFloat::Compare { cond: Cond::FGt, .. } => "__gttf2",
        LongFloat::Compare { cond: Cond::FGe, .. } => "__getf2",
        LongFloat::Compare { .. } => "__netf2",
        LongFloat::From { from, is_unsigned, .. } => by_type(from, is_unsigned, FROM_SCALARS),
        LongFloat::To { to, is_unsigned, .. } => by_type(to, is_unsigned, TO_SCALARS),
        LongFloat::Give { .. } | LongFloat::Take { .. } => {
            unreachable!("only the x87 has {long:?}")
        }
    }
}

/// The routines that the module's operations on long floats become calls of.
pub fn long_float_routines(module: &Module) -> Vec<&'static str> {
    let mut names = Vec::new();
    if module.machine.abi.long_double == LongDouble::Binary128 {
        for inst in module.functions.iter().flat_map(Function::insts) {
            if let Op::LongFloat(long) = &inst.op {
                names.push(long_float_routine(long));
            }
        }
    }
    names.sort_unstable();
    names.dedup();
    names
}

/// Adds what the module may need and lacks. What it defines itself is kept through optimization.
pub fn declare_helpers(module: &mut Module) {
    let (has_threads, has_guards) = needs(module);
    let has_global_guard = has_guards && module.machine.abi.thread_guard.is_none();
    let helpers = [
        (has_threads, TLS_RESOLVER, SymbolKind::Function),
        (has_global_guard, GUARD_VALUE, SymbolKind::Data),
        (has_guards, GUARD_FAILED, SymbolKind::Function),
    ];
    let routines =
        long_float_routines(module).into_iter().map(|it| (true, it, SymbolKind::Function));
    for (_, name, kind) in helpers.into_iter().filter(|helper| helper.0).chain(routines) {
        let id = find(module, name).unwrap_or_else(|| {
            let traits = Traits { no_return: name == GUARD_FAILED, ..Traits::default() };
            let (name, linkage) = (name.into(), Linkage::External);
            module.symbols.push(Symbol {
                name,
                kind,
                linkage,
                defined: false,
                traits,
                span: Span::NONE,
            })
        });
        module.symbols[id].traits.used |= module.symbols[id].defined;
    }
}

impl Helpers {
    pub fn of(module: &Module) -> Self {
        let (has_threads, has_guards) = needs(module);
        let routine = |name| (name, find(module, name).expect("the helpers were declared"));
        let find = |is_needed: bool, name| is_needed.then(|| find(module, name)).flatten();
        Helpers {
            tls_resolver: find(has_threads, TLS_RESOLVER),
            guard_value: find(has_guards, GUARD_VALUE),
            guard_failed: find(has_guards, GUARD_FAILED),
            routines: long_float_routines(module).into_iter().map(routine).collect(),
        }
    }
}
