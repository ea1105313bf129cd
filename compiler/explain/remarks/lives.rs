//! Why a variable is live or dead at a line, in the program as written.

use std::cell::Cell;
use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Writer, say};
use crate::analysis::Spot;
use crate::analysis::liveness::{Live, Liveness, Name, Storage};
use crate::analysis::solver::{self, Solution};
use crate::explain::study::Study;
use crate::explain::text::{list, quoted};
use crate::ir::{BlockId, Op, Terminator};
use crate::source::Span;

/// The statements that all searches in one function may look at.
const SEARCH_BUDGET: usize = 4_000_000;
/// On one line, this many live variables get a path each.
const MAX_PATHS: usize = 24;

/// An assignment whose target is not strongly live.
pub struct Dead {
    /// "`x` is dead: ...".
    pub cause: String,
    pub related: Vec<Span>,
}

pub type DeadAssignments = BTreeMap<Span, Dead>;

pub struct Lives<'e> {
    study: &'e Study<'e>,
    liveness: Liveness<'e>,
    solution: Solution<Live>,
    budget: Cell<usize>,
}

/// The nearest statement that does something to a variable, and the blocks on the way.
struct Found {
    span: Span,
    path: Vec<BlockId>,
    is_indirect: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Sought {
    Read,
    Write,
}

impl<'e> Lives<'e> {
    /// `None` for IR that came in SSA form.
    pub fn new(study: &'e Study<'e>) -> Option<Self> {
        (!study.function.ssa).then(|| {
            let liveness = Liveness::new(study.function, &study.memory);
            let solution = solver::solve(&study.cfg, &mut liveness.use_def());
            Lives { study, liveness, solution, budget: Cell::new(SEARCH_BUDGET) }
        })
    }

    fn variable(&self, name: Name) -> Option<&'e str> {
        self.study.notation.variable(self.liveness.storage(name))
    }

    pub fn dead_assignments(&self) -> DeadAssignments {
        let Lives { study, liveness, .. } = self;
        let mut strong = liveness.strongly_live(&study.cfg);
        let mut found = BTreeMap::new();
        for &block in study.cfg.order() {
            let (strong, mut live) = (&mut strong.exit[block], self.solution.exit[block].clone());
            liveness.add_final_reads(block, strong);
            liveness.add_final_reads(block, &mut live);
            for (index, inst) in study.function.blocks[block].insts.iter().enumerate().rev() {
                let written = liveness.written(inst).filter(|&name| !strong.contains(name));
                if let Some((name, variable)) =
                    written.and_then(|it| Some((it, self.variable(it)?)))
                {
                    let (state, related) =
                        self.why_dead(name, live.contains(name), (block, index + 1));
                    found.insert(
                        inst.origin.span,
                        Dead { cause: format!("`{variable}` is {state}"), related },
                    );
                }
                liveness.step_back(inst, &mut live);
                if liveness.is_needed(inst, strong) {
                    liveness.step_back(inst, strong);
                }
            }
        }
        found
    }

    fn why_dead(&self, name: Name, is_live: bool, from: Spot) -> (String, Vec<Span>) {
        let found = self.search(name, from, if is_live { Sought::Read } else { Sought::Write });
        let place = found.as_ref().map(|it| self.study.case.text.place(it.span));
        let state = match (is_live, place) {
            (true, Some(place)) => format!(
                "live but not strongly live: {place} reads it, but only for values that are never needed"
            ),
            (true, None) => "live but not strongly live".to_owned(),
            (false, Some(place)) => {
                format!("dead: nothing reads it before {place} assigns it again")
            }
            (false, None) => "dead: nothing reads this value".to_owned(),
        };
        (state, found.iter().map(|it| it.span).collect())
    }

    /// Searches forward, breadth first, as far as the variable keeps its value.
    fn search(&self, name: Name, start: Spot, sought: Sought) -> Option<Found> {
        let Lives { study, liveness, .. } = self;
        let mut came_from: FxHashMap<BlockId, Option<BlockId>> = FxHashMap::default();
        let mut work = VecDeque::from([(start, None)]);
        let is_in_memory = matches!(liveness.storage(name), Storage::Slot(_));
        'paths: while let Some(((block, first), via)) = work.pop_front() {
            let found = |span, is_indirect| {
                let earlier = std::iter::successors(via, |block| came_from[block]);
                let mut path: Vec<_> = earlier.chain([start.0]).collect();
                path.reverse();
                Some(Found { span, path, is_indirect })
            };
            let insts = &study.function.blocks[block].insts;
            for index in first..=insts.len() {
                self.budget.set(self.budget.get().checked_sub(1)?);
                let mut reads = Live::new();
                let Some(inst) = insts.get(index) else {
                    liveness.add_final_reads(block, &mut reads);
                    if sought == Sought::Read && reads.contains(name) {
                        return found(study.function.blocks[block].terminator_origin.span, false);
                    }
                    break;
                };
                liveness.add_reads(inst, &mut reads);
                match (sought, liveness.written(inst) == Some(name)) {
                    (Sought::Read, _) if reads.contains(name) => {
                        let is_load =
                            matches!(inst.op, Op::Load { address, .. } if address.var().is_none());
                        return found(inst.origin.span, is_in_memory && !is_load);
                    }
                    (Sought::Read, true) => continue 'paths,
                    (Sought::Write, true) => return found(inst.origin.span, false),
                    (_, false) => {}
                }
            }
            for &next in study.cfg.successors(block) {
                if sought == Sought::Write || self.solution.entry[next].contains(name) {
                    came_from.entry(next).or_insert_with(|| {
                        work.push_back(((next, 0), Some(next)));
                        via
                    });
                }
            }
        }
        None
    }

    /// For each wanted line, the places just after its code, with what is live before and after.
    fn line_ends(&self, wants: impl Fn(u32) -> bool) -> BTreeMap<u32, Vec<LineEnd>> {
        let Lives { study, liveness, .. } = self;
        let mut ends: BTreeMap<u32, Vec<LineEnd>> = BTreeMap::new();
        for (id, block) in study.function.blocks.entries().filter(|it| study.cfg.is_reachable(it.0))
        {
            let mut live = self.solution.exit[id].clone();
            let mut open = None;
            let origins: Vec<_> = study.origins(id).collect();
            for (index, &origin) in origins.iter().enumerate().rev() {
                let inst = block.insts.get(index);
                // A jump that closes a loop or a branch has the span of the whole statement.
                let is_jump = inst.is_none() && matches!(block.terminator, Terminator::Jump(_));
                let line = study.line(origin).filter(|&line| wants(line) && !is_jump);
                if let Some(line) = line.filter(|_| line != open) {
                    let end =
                        LineEnd { spot: (id, index + 1), live: live.clone(), read: Live::new() };
                    ends.entry(line).or_default().push(end);
                }
                open = line;
                let read = line.and_then(|line| Some(&mut ends.get_mut(&line)?.last_mut()?.read));
                match inst {
                    Some(inst) => {
                        read.into_iter().for_each(|read| liveness.add_reads(inst, read));
                        liveness.step_back(inst, &mut live);
                    }
                    None => [read, Some(&mut live)]
                        .into_iter()
                        .flatten()
                        .for_each(|set| liveness.add_final_reads(id, set)),
                }
            }
        }
        ends
    }
}

struct LineEnd {
    spot: Spot,
    live: Live,
    /// What the line's code before this place reads.
    read: Live,
}

impl Writer<'_> {
    pub fn live_variables(&mut self, lives: &Lives) {
        for (line, ends) in lives.line_ends(|line| self.wants(line)) {
            let (mut seen, mut unexplained) = (FxHashSet::default(), Vec::new());
            for end in &ends {
                for (name, variable) in
                    end.live.iter().filter_map(|it| Some((it, lives.variable(it)?)))
                {
                    if seen.contains(&name) {
                        continue;
                    }
                    let found = (seen.len() < MAX_PATHS)
                        .then(|| lives.search(name, end.spot, Sought::Read));
                    match found.flatten() {
                        // A line may have several blocks. What it keeps between them is no news.
                        Some(found) if self.stays_on(line, &found) => continue,
                        Some(found) => self.live_path(line, variable, &found),
                        None => unexplained.push(variable),
                    }
                    seen.insert(name);
                }
            }
            if !unexplained.is_empty() {
                let names = list(unexplained.into_iter().map(quoted));
                self.add(line, None, say("live", format!("also live here: {names}")));
            }
            let read =
                ends.iter().flat_map(|end| end.read.iter()).filter(|&name| seen.insert(name));
            let last: Vec<_> = read.filter_map(|name| lives.variable(name)).collect();
            if !last.is_empty() {
                let names = list(last.into_iter().map(quoted));
                self.add(line, None, say("last-use", format!("this is the last use of {names}")));
            }
        }
    }

    fn stays_on(&self, line: u32, Found { span, path, .. }: &Found) -> bool {
        let (study, is_forward) = (self.study, |edge: &[BlockId]| {
            self.study.cfg.position(edge[0]) < self.study.cfg.position(edge[1])
        });
        study.case.text.line(*span) == Some(line) && path.windows(2).all(is_forward)
    }

    fn live_path(&mut self, line: u32, variable: &str, Found { span, path, is_indirect }: &Found) {
        let (way, mut related) = self.path(path, *span);
        let place = self.study.case.text.place(*span);
        let goal = match is_indirect {
            true => format!("{place}, which may read it through a pointer"),
            false => format!("its use on {place}"),
        };
        let cause = if path.len() == 1 { goal } else { format!("{way} to {goal}") };
        related.push(*span);
        self.add(
            line,
            None,
            say("live", format!("`{variable}` is live here because of {cause}")).citing(related),
        );
    }

    /// "the path b1 → b2 → b4 (through lines 5 and 6)", and the code that it passes on its way to `goal`.
    pub fn path(&self, blocks: &[BlockId], goal: Span) -> (String, Vec<Span>) {
        const SHOWN: usize = 4;
        let mut names: Vec<_> = blocks.iter().map(|block| format!("{block:?}")).collect();
        if names.len() > 2 * SHOWN + 1 {
            names.splice(SHOWN..blocks.len() - SHOWN, ["...".to_owned()]);
        }
        let between = blocks.get(1..blocks.len() - 1).unwrap_or_default();
        let starts = between.iter().filter_map(|&block| self.study.origins(block).next());
        let line = |span| self.study.case.text.line(span);
        let is_news = |&it: &Span| it != Span::NONE && line(it) != line(goal);
        let passed: Vec<Span> = starts.map(|it| it.span).filter(is_news).collect();
        let mut text = format!("the path {}", names.join(" → "));
        if !passed.is_empty() {
            text += &format!(" (through {})", self.study.case.text.places(passed.clone()));
        }
        (text, passed)
    }
}
