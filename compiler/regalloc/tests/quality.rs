//! Where spill code goes, and which registers are used, in shapes that matter.

use super::allocated;
use super::mock::{Any, Builder, CALLEE_SAVED, CALLER_SAVED, Mock};
use crate::ir::{BlockId, Level};
use crate::machine::{Class, Function, Op, Reg, RegSet};

fn optimized(builder: &Builder) -> Function<Mock> {
    allocated(&builder.function, Level::O2, None)
}

fn count(function: &Function<Mock>, block: BlockId, test: impl Fn(&Op<Mock>) -> bool) -> usize {
    function.blocks[block].insts.iter().filter(|inst| test(&inst.op)).count()
}

fn total(function: &Function<Mock>, test: impl Fn(&Op<Mock>) -> bool) -> usize {
    function.blocks.ids().map(|block| count(function, block, &test)).sum()
}

fn touches_slot(op: &Op<Mock>) -> bool {
    op.slot().is_some()
}

fn is_move(op: &Op<Mock>) -> bool {
    matches!(op, Op::Move { .. })
}

fn writes_callee_saved(op: &Op<Mock>) -> bool {
    !(op.writes() & CALLEE_SAVED).is_empty()
}

fn values(builder: &mut Builder, from: Reg, count: usize) -> Vec<Reg> {
    (0..count).map(|_| builder.mix(Class::Int, from, from)).collect()
}

/// A loop of one block that changes all of `busy`. Returns that block.
fn busy_loop(builder: &mut Builder, busy: &[Reg]) -> BlockId {
    let (body, after) = (builder.new_block(10.0), builder.new_block(1.0));
    builder.jump(body);
    busy.iter().for_each(|&reg| builder.update(reg, busy[0]));
    builder.branch([busy[0], busy[1]], 0.1, [after, body]);
    body
}

#[test]
fn copies_and_dead_code_vanish() {
    let (mut builder, [a, b, _]) = Builder::new();
    let dead = builder.mix(Class::Int, a, b);
    let next = builder.new_block(1.0);
    builder.jump(next);
    builder.mix(Class::Int, dead, dead);
    let copy = builder.copy(a);
    builder.update(copy, b);
    builder.finish(copy);
    let function = optimized(&builder);
    assert_eq!(total(&function, is_move), 0);
    assert_eq!(total(&function, |op| matches!(op, Op::Target(_))), 1);
}

#[test]
fn each_loop_has_the_registers_to_itself() {
    let (mut builder, [a, ..]) = Builder::new();
    let all = values(&mut builder, a, 14);
    let loops = [busy_loop(&mut builder, &all[..7]), busy_loop(&mut builder, &all[7..])];
    all.iter().for_each(|&reg| builder.show(reg));
    builder.finish(all[0]);
    let function = optimized(&builder);
    assert_eq!(loops.map(|body| function.blocks[body].body().len()), [7, 7], "{function}");
    assert_eq!(loops.map(|body| count(&function, body, touches_slot)), [0, 0], "{function}");
}

#[test]
fn a_cold_call_costs_the_hot_path_nothing() {
    let (mut builder, [a, ..]) = Builder::new();
    let all = values(&mut builder, a, 7);
    let [head, slow, latch, after] = [100.0, 1.0, 100.0, 1.0].map(|it| builder.new_block(it));
    builder.jump(head);
    all.iter().for_each(|&reg| builder.update(reg, all[0]));
    builder.branch([all[0], all[1]], 0.01, [slow, latch]);
    builder.call(None, &[], CALLER_SAVED);
    builder.jump(latch);
    builder.branch([all[2], all[3]], 0.01, [after, head]);
    builder.finish(all[0]);
    let function = optimized(&builder);
    assert_eq!(total(&function, touches_slot), count(&function, slow, touches_slot), "{function}");
    assert_eq!(count(&function, head, is_move) + count(&function, latch, is_move), 0);
}

#[test]
fn a_callee_saved_register_is_used_only_where_it_pays() {
    for (frequency, pays) in [(0.1, false), (10.0, true)] {
        let (mut builder, [a, b, _]) = Builder::new();
        let [body, after] = [frequency, 1.0].map(|it| builder.new_block(it));
        let kept = builder.mix(Class::Int, a, b);
        let first = builder.call(None, &[kept], RegSet::EMPTY);
        builder.branch([first, first], 0.1, [body, after]);
        let result = builder.call(None, &[], CALLER_SAVED);
        if pays {
            builder.branch([kept, result], 0.1, [after, body]);
        } else {
            builder.jump(after);
        }
        builder.show(kept);
        builder.finish(kept);
        let function = optimized(&builder);
        assert_eq!(total(&function, writes_callee_saved) > 0, pays, "{function}");
        assert_eq!(total(&function, touches_slot) == 0, pays, "{function}");
    }
}

#[test]
fn a_value_stays_in_a_register_that_the_callee_leaves_alone() {
    let (mut builder, [a, b, c]) = Builder::new();
    let result = builder.call(None, &[a], RegSet::of(&[Reg::int(3)]));
    builder.update(result, b);
    builder.update(result, c);
    builder.finish(result);
    let is_waste = |op: &Op<Mock>| touches_slot(op) || is_move(op) || writes_callee_saved(op);
    assert_eq!(total(&optimized(&builder), is_waste), 0);
}

#[test]
fn an_early_exit_leaves_the_arguments_where_they_are() {
    let (mut builder, [a, b, c]) = Builder::new();
    let [early, body, after] = [0.5, 5.0, 0.5].map(|it| builder.new_block(it));
    builder.branch([b, c], 0.5, [early, body]);
    builder.finish(a);
    builder.block = body;
    let result = builder.call(None, &[a], CALLER_SAVED);
    builder.branch([result, b], 0.1, [after, body]);
    builder.finish(b);
    let function = optimized(&builder);
    assert!(total(&function, writes_callee_saved) > 0);
    let sizes = [function.entry(), early].map(|block| function.blocks[block].insts.len());
    assert_eq!(sizes, [2, 1], "{function}");
}

#[test]
fn constants_are_rematerialized_or_folded_but_never_stored() {
    let (mut builder, _) = Builder::new();
    let [shown, folded] = [2, 4].map(|bits| builder.constant(bits));
    let result = builder.call(None, &[], CALLER_SAVED);
    builder.show(shown);
    let result = builder.mix(Class::Int, result, folded);
    builder.finish(result);
    let function = optimized(&builder);
    assert_eq!(total(&function, |op| touches_slot(op) || writes_callee_saved(op)), 0);
    assert_eq!(total(&function, |op| matches!(op, Op::Constant { .. })), 1);
    assert_eq!(total(&function, |op| matches!(op, Op::Target(Mock::Mix(.., Any::Bits(4))))), 1);
}

#[test]
fn a_value_is_stored_once_and_slots_are_shared_unless_a_call_returns_twice() {
    for (returns_twice, slots) in [(false, 1), (true, 3)] {
        let (mut builder, [mut last, ..]) = Builder::new();
        builder.function.returns_twice = returns_twice;
        for _ in 0..3 {
            let kept = builder.mix(Class::Int, last, last);
            for _ in 0..2 {
                last = builder.call(None, &[kept], CALLER_SAVED | CALLEE_SAVED);
                builder.show(kept);
            }
        }
        builder.finish(last);
        let function = optimized(&builder);
        assert_eq!(total(&function, |op| matches!(op, Op::Spill { .. })), 3, "{function}");
        assert_eq!(function.slots.len(), slots);
    }
}

#[test]
fn the_limit_is_kept() {
    let (mut builder, [a, ..]) = Builder::new();
    let all = values(&mut builder, a, 9);
    busy_loop(&mut builder, &all);
    builder.finish(all[0]);
    let function = allocated(&builder.function, Level::O2, Some(3));
    let insts = function.blocks.iter().flat_map(|block| &block.insts).skip(1);
    let used = insts.fold(RegSet::EMPTY, |used, inst| used | inst.op.writes());
    assert!(used.len() <= 3, "{function}");
}

#[test]
fn a_value_may_live_in_the_register_that_it_is_copied_to() {
    let (mut builder, [a, ..]) = Builder::new();
    let count = builder.mix(Class::Int, a, a);
    builder.push(Op::Move { dest: Reg::int(2), source: count });
    builder.update(a, Reg::int(2));
    builder.update(a, count);
    builder.finish(a);
    assert_eq!(total(&optimized(&builder), is_move), 0);
}

#[test]
fn an_argument_that_is_passed_on_is_not_copied_back() {
    let (mut builder, [a, ..]) = Builder::new();
    builder.call(None, &[a], CALLER_SAVED);
    let (body, after) = (builder.new_block(10.0), builder.new_block(1.0));
    builder.jump(body);
    let result = builder.call(None, &[], CALLER_SAVED);
    builder.branch([a, result], 0.1, [after, body]);
    builder.finish(result);
    let function = optimized(&builder);
    assert_eq!(total(&function, is_move), 1, "{function}");
}
