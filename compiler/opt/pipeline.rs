//! The passes, their order and its reasons. A pass with no reason given cleans up after those
//! before it. This table also drives timing, dumps, `--disable` and verification.

use super::loops::{
    accumulators, bulk, carry, closed_form, hoist, induction, rotate, unroll, unswitch,
};
use super::{
    Context, Program, control_flow, cse, dead_code, dead_stores, if_convert, inline, merge_tests,
    propagate, reassociate, simplify, sink, sroa, ssa, state_machines, tail_calls, thread,
};
use crate::ir::Function;
use crate::ir::decision::PassRemark;
use crate::ir::text::Printer;
use crate::ir::verify::verify_function;

/// A pass says whether it changed the function.
#[derive(Clone, Copy)]
pub struct Pass {
    pub name: &'static str,
    run: fn(&mut Function, &mut Context) -> bool,
    /// Mends what a change leaves broken.
    mend: fn(&mut Function, &mut Context),
    /// Later passes rely on it, so it cannot be switched off.
    is_required: bool,
    /// It buys speed with code, and so does not run for size.
    is_bulky: bool,
}

const fn pass(name: &'static str, run: fn(&mut Function, &mut Context) -> bool) -> Pass {
    Pass { name, run, mend: |_, _| {}, is_required: false, is_bulky: false }
}

impl Pass {
    const fn changing_edges(self) -> Pass {
        Pass { mend: control_flow::tidy, ..self }
    }

    const fn bulky(self) -> Pass {
        Pass { is_bulky: true, ..self }
    }

    const fn copying_blocks(self) -> Pass {
        Pass { mend: ssa::repair_after_copying, ..self }
    }
}

const CONTROL_FLOW: Pass = Pass { is_required: true, ..pass("control-flow", control_flow::run) };
const SSA: Pass = Pass { is_required: true, ..pass("ssa", ssa::run) };
const PROPAGATE: Pass = pass("propagate", propagate::run);
const SIMPLIFY: Pass = pass("simplify", simplify::run);
const CSE: Pass = pass("cse", cse::run);
const DEAD_CODE: Pass = pass("dead-code", dead_code::run);
const DEAD_STORES: Pass = pass("dead-stores", dead_stores::run);
const INLINE: Pass = pass(inline::NAME, inline::run);
const INLINE_RECURSION: Pass = pass("inline-recursion", inline::recursion::run).bulky();
const SROA: Pass = pass("sroa", sroa::run);
const THREAD: Pass = pass("thread", thread::run);
const TAIL_RECURSION: Pass = pass("tail-recursion", tail_calls::recursion_to_loop).copying_blocks();
const ROTATE: Pass = pass("rotate", rotate::run).copying_blocks().bulky();
const HOIST: Pass = pass("licm", hoist::run);
const UNROLL_FULLY: Pass = pass("unroll-fully", unroll::fully).copying_blocks().bulky();
const CLOSED_FORM: Pass = pass("closed-form", closed_form::run).copying_blocks();
const BULK: Pass = pass("bulk-memory", bulk::run).copying_blocks().bulky();
const STATE_MACHINES: Pass = pass("state-machines", state_machines::run).copying_blocks().bulky();
const MERGE_TESTS: Pass = pass("merge-tests", merge_tests::run).changing_edges();
const MIN_MAX: Pass = pass("min-max", if_convert::min_and_max).changing_edges();
const INDUCTION: Pass = pass("induction", induction::run);
const UNROLL: Pass = pass("unroll", unroll::partly).copying_blocks().bulky();
const UNSWITCH: Pass = pass("unswitch", unswitch::run).copying_blocks().bulky();
const CARRY: Pass = pass("carry", carry::run);
const REASSOCIATE: Pass = pass("reassociate", reassociate::run);
const ACCUMULATORS: Pass = pass("accumulators", accumulators::run).changing_edges().bulky();
const DIVISION: Pass = pass("division", simplify::expand_divisions);
const IF_CONVERT: Pass = pass("if-convert", if_convert::run).changing_edges();
const FINISH: Pass = pass("finish", simplify::finish);
const SINK: Pass = pass("sink", sink::run);
const TAIL_CALLS: Pass = pass("tail-calls", tail_calls::mark);

pub enum Step {
    Run(Pass),
    /// The clean-up runs only if the first steps changed something.
    IfChanged(&'static [Step], &'static [Step]),
    /// Only for a function with a cycle.
    IfLoops(&'static [Step]),
    /// Until nothing changes, or this many times.
    Repeat(usize, &'static [Step]),
}

use Step::{IfChanged, IfLoops, Repeat, Run};

pub const O1: &[Step] = &[
    Run(CONTROL_FLOW),
    Run(DEAD_CODE),
    // A reuse leaves a copy, and propagating it makes more expressions match: one level a round.
    Repeat(4, &[Run(CSE), Run(PROPAGATE), Run(CONTROL_FLOW), Run(DEAD_CODE)]),
    Run(CONTROL_FLOW),
];

/// Runs on callees first, and leaves what the inliner copies, so it keeps bodies small.
pub const O2_EARLY: &[Step] = &[
    Run(CONTROL_FLOW), // Unreachable blocks would get phis.
    Run(SSA),
    Run(SIMPLIFY), // The inliner counts constant arguments, and skips calls that are dead.
    IfChanged(&[Run(INLINE)], &[Run(SIMPLIFY)]),
    // Inlining ends the escape of a slot whose address was an argument.
    IfChanged(&[Run(SROA)], &[Run(SIMPLIFY)]),
    Run(DEAD_CODE), // A reuse would keep a dead evaluation alive.
    Run(CSE),       // Threading compares tests by their operands, which must match.
    // `min-max` takes its branches before threading can copy them. A recursion that becomes a loop
    // may then be inlined.
    IfChanged(
        &[Run(CONTROL_FLOW), Run(MIN_MAX), Run(THREAD), Run(MERGE_TESTS), Run(TAIL_RECURSION)],
        &[Run(SIMPLIFY), Run(DEAD_CODE), Run(CONTROL_FLOW)],
    ),
];

/// Runs on what is left after inlining, with fresh summaries. What grows a body belongs here.
pub const O2_LATE: &[Step] = &[
    IfChanged(&[Run(INLINE_RECURSION)], &[Run(SIMPLIFY), Run(THREAD)]),
    IfLoops(&[
        // The other loop passes look for the exit test at the bottom.
        IfChanged(&[Run(ROTATE)], &[Run(SIMPLIFY)]),
        // Unrolling makes indices constant for `sroa`, and leaves the loop around it innermost.
        Repeat(4, &[IfChanged(&[Run(UNROLL_FULLY)], &[Run(SIMPLIFY), Run(DEAD_CODE), Run(SROA)])]),
        Run(HOIST), // Bounds and steps must be outside a loop for it to be counted.
        // Its tests have left the loop, and what only one side needs can follow them.
        IfChanged(&[Run(UNSWITCH)], &[Run(SIMPLIFY), Run(HOIST)]),
    ]),
    Run(DIVISION), // Divisors are as constant as they will be; `cse` then shares the quotients.
    Run(CSE),
    Run(SIMPLIFY),
    Run(DEAD_STORES), // `cse` has removed the loads that kept them alive.
    Run(DEAD_CODE),   // The loop passes go by counts of uses.
    IfLoops(&[
        // A loop that goes needs no new counters.
        // The loop around it may then be empty too.
        Repeat(
            4,
            &[IfChanged(
                &[Run(CLOSED_FORM)],
                &[Run(SIMPLIFY), Run(DEAD_CODE), Run(CONTROL_FLOW), Run(DEAD_CODE)],
            )],
        ),
        IfChanged(&[Run(BULK)], &[Run(SIMPLIFY), Run(DEAD_CODE)]),
        // The start of an inner counter may be invariant in the outer loop.
        IfChanged(&[Run(INDUCTION)], &[Run(SIMPLIFY), Run(DEAD_CODE), Run(HOIST)]),
    ]),
    Run(CONTROL_FLOW),
    Run(THREAD),
    Run(IF_CONVERT), // After threading, which needs the branches; `unroll` needs a single block.
    // After `induction`, so that the copies share counters. Threaded states may be no natural loops.
    IfLoops(&[
        // The last store of an unrolled round may overwrite the others.
        Run(CARRY),
        IfChanged(&[Run(UNROLL)], &[Run(SIMPLIFY), Run(DEAD_STORES)]),
        Run(STATE_MACHINES),
    ]),
    Run(FINISH), // Its forms suit the target, and the loop passes would not know them.
    IfLoops(&[Run(CSE)]), // Unrolled copies and preheaders repeat expressions.
    Run(DEAD_CODE),
    // These go by counts of uses, and `finish` would undo some of their work.
    IfLoops(&[Run(REASSOCIATE), Run(ACCUMULATORS)]),
    Run(SINK), // After the last `cse`, since what has sunk dominates less.
    Run(CONTROL_FLOW),
    Run(TAIL_CALLS), // Nothing may move once a call is marked.
];

/// Runs where integers were split or floats became calls. Many halves are constant or unused.
pub const O2_NARROWED: &[Step] = &[
    Run(FINISH),
    Run(CSE),
    Run(FINISH),
    Run(DEAD_CODE),
    IfLoops(&[Run(HOIST)]),
    Run(CONTROL_FLOW),
];

/// Runs last on a machine that needs routines, since those too may be called by a jump.
pub const O2_FITTED: &[Step] = &[Run(TAIL_CALLS)];

/// Each pass once, in the order of first use.
pub fn passes() -> Vec<Pass> {
    fn gather(steps: &[Step], all: &mut Vec<Pass>) {
        for step in steps {
            match *step {
                Run(pass) if all.iter().any(|other| other.name == pass.name) => {}
                Run(pass) => all.push(pass),
                IfChanged(first, then) => {
                    [first, then].into_iter().for_each(|steps| gather(steps, all))
                }
                IfLoops(steps) | Repeat(_, steps) => gather(steps, all),
            }
        }
    }
    let mut all = Vec::new();
    [O1, O2_EARLY, O2_LATE].into_iter().for_each(|steps| gather(steps, &mut all));
    all
}

pub fn run(steps: &[Step], function: &mut Function, program: &Program) {
    let context = &mut Context::new(program, function.symbol);
    if program.module.calls_setjmp(function) {
        return context.decide(function.span.into(), || PassRemark::NotOptimized);
    }
    run_steps(steps, function, context);
    context
        .decide(function.span.into(), || PassRemark::InlinedCalls(function.inlined_calls.clone()));
    super::compact::compact(function);
}

fn run_steps(steps: &[Step], function: &mut Function, context: &mut Context) -> bool {
    let mut changed = false;
    for step in steps {
        changed |= match *step {
            Run(pass) => run_pass(pass, function, context),
            IfChanged(first, then) => {
                run_steps(first, function, context) && (run_steps(then, function, context) | true)
            }
            IfLoops(steps) => {
                context.graph(function).cfg.has_cycle() && run_steps(steps, function, context)
            }
            Repeat(times, steps) => {
                (0..times).take_while(|_| run_steps(steps, function, context)).count() > 0
            }
        };
    }
    changed
}

fn run_pass(pass: Pass, function: &mut Function, context: &mut Context) -> bool {
    let Program { module, observer, .. } = *context.program;
    if !pass.is_required && !observer.is_enabled(pass.name)
        || pass.is_bulky && module.machine.favours_size
    {
        return false;
    }
    context.pass = pass.name;
    observer.run(pass.name, module.name(function.symbol), || {
        let changed = (pass.run)(function, context);
        if changed {
            (pass.mend)(function, context);
        }
        if changed || observer.page.is_none() {
            observer.dump(pass.name, function.symbol, || Printer::new(module, function).listing());
        }
        if observer.verify {
            if let Err(fault) = verify_function(module, function) {
                panic!("the pass left invalid IR: {}", fault.message);
            }
            assert!(context.is_current(function), "the pass changed an edge without saying so");
        }
        changed
    })
}
