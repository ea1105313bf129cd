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
use crate::ir::{BlockId, Op};
use crate::source::Span;

/// The statements that all searches in one function may look at. Like the next bound, it trades
/// remarks on a huge function for a prompt answer.
const SEARCH_BUDGET: usize = 4_000_000;
/// The live variables of all lines of one function together.
const MAX_VARIABLES: usize = 250_000;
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
    strong: Solution<Live>,
    budget: Cell<usize>,
}

/// The nearest statement that does something to a variable, and the blocks on the way.
struct Found {
    span: Span,
    path: Vec<BlockId>,
    is_indirect: bool,
    /// The statement assigns the variable too.
    feeds_itself: bool,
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
            let strong = liveness.strongly_live(&study.cfg);
            Lives { study, liveness, solution, strong, budget: Cell::new(SEARCH_BUDGET) }
        })
    }

    fn variable(&self, name: Name) -> Option<&'e str> {
        self.study.notation.variable(self.liveness.storage(name))
    }

    /// The variables of a set, with those first that are declared nearest above `line`. One in
    /// memory comes late, since any call keeps it live, also outside its scope.
    fn by_interest(&self, set: &Live, line: u32) -> Vec<(Name, &'e str)> {
        let Study { function, case, .. } = self.study;
        let mut variables: Vec<_> =
            set.iter().filter_map(|it| Some((it, self.variable(it)?))).collect();
        variables.sort_by_cached_key(|&(name, _)| {
            let (is_in_memory, local) = match self.liveness.storage(name) {
                Storage::Var(var) => (false, function.vars[var].local),
                Storage::Slot(slot) => (true, function.slots[slot].local),
            };
            let declared = local.and_then(|it| case.text.line(function.locals[it].span));
            (is_in_memory, line.wrapping_sub(declared.unwrap_or(0)))
        });
        variables
    }

    pub fn dead_assignments(&self) -> DeadAssignments {
        let Lives { study, liveness, .. } = self;
        let mut found = BTreeMap::new();
        for &block in study.cfg.order() {
            let (strong, mut live) =
                (&mut self.strong.exit[block].clone(), self.solution.exit[block].clone());
            liveness.add_final_reads(block, strong);
            liveness.add_final_reads(block, &mut live);
            for (index, inst) in study.function.blocks[block].insts.iter().enumerate().rev() {
                let written = liveness.written(inst).find(|&name| !strong.contains(name));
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
            (true, Some(place)) => {
                let feeds_itself = found.as_ref().is_some_and(|it| it.feeds_itself);
                let purpose = if feeds_itself { " to compute its next value" } else { "" };
                format!(
                    "live but not strongly live: {place} reads it{purpose}, but no result, store \
                     or branch depends on it"
                )
            }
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
            let found = |span, is_indirect, feeds_itself| {
                let earlier = std::iter::successors(via, |block| came_from[block]);
                let mut path: Vec<_> = earlier.chain([start.0]).collect();
                path.reverse();
                Some(Found { span, path, is_indirect, feeds_itself })
            };
            let insts = &study.function.blocks[block].insts;
            for index in first..=insts.len() {
                self.budget.set(self.budget.get().checked_sub(1)?);
                let mut reads = Live::new();
                let Some(inst) = insts.get(index) else {
                    liveness.add_final_reads(block, &mut reads);
                    if sought == Sought::Read && reads.contains(name) {
                        return found(
                            study.function.blocks[block].terminator_origin.span,
                            false,
                            false,
                        );
                    }
                    break;
                };
                liveness.add_reads(inst, &mut reads);
                match (sought, liveness.written(inst).any(|it| it == name)) {
                    (Sought::Read, _) if reads.contains(name) => {
                        let is_load =
                            matches!(inst.op, Op::Load { address, .. } if address.var().is_none());
                        let feeds_itself = liveness.written(inst).any(|it| it == name);
                        return found(inst.origin.span, is_in_memory && !is_load, feeds_itself);
                    }
                    (Sought::Read, true) => continue 'paths,
                    (Sought::Write, true) => return found(inst.origin.span, false, false),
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
            let mut strong = self.strong.exit[id].clone();
            let mut open = None;
            let origins: Vec<_> = study.origins(id).collect();
            for (index, &origin) in origins.iter().enumerate().rev() {
                let inst = block.insts.get(index);
                let is_unspoken = inst.is_none() && study.ends_unspoken(block);
                let line = study.line(origin).filter(|&line| wants(line) && !is_unspoken);
                if let Some(line) = line.filter(|_| line != open) {
                    let mut faint = live.clone();
                    faint.subtract(&strong);
                    let (spot, live) = ((id, index + 1), live.clone());
                    let end = LineEnd { spot, live, faint, read: Live::new() };
                    ends.entry(line).or_default().push(end);
                }
                open = line;
                let read = line.and_then(|line| Some(&mut ends.get_mut(&line)?.last_mut()?.read));
                match inst {
                    Some(inst) => {
                        read.into_iter().for_each(|read| liveness.add_reads(inst, read));
                        liveness.step_back(inst, &mut live);
                        if liveness.is_needed(inst, &strong) {
                            liveness.step_back(inst, &mut strong);
                        }
                    }
                    None => [read, Some(&mut live), Some(&mut strong)]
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
    /// The part of that which is not strongly live.
    faint: Live,
    /// What the line's code before this place reads.
    read: Live,
}

/// What follows "is live here".
struct Reason {
    text: String,
    related: Vec<Span>,
}

impl Writer<'_> {
    pub fn live_variables(&mut self, lives: &Lives) {
        let mut variables = 0;
        for (line, mut ends) in lives.line_ends(|line| self.wants(line)) {
            if variables > MAX_VARIABLES {
                let message = "the function is large, so only `--line` says what is live here";
                self.add(line, None, say("live", message));
                continue;
            }
            let fitting = ends.iter().take_while(|end| {
                variables += end.live.len();
                variables - end.live.len() <= MAX_VARIABLES
            });
            ends.truncate(fitting.count());
            let (mut seen, mut unexplained) = (FxHashSet::default(), Vec::new());
            let mut groups: Vec<(Reason, Vec<&str>)> = Vec::new();
            for end in &ends {
                for (name, variable) in lives.by_interest(&end.live, line) {
                    if seen.contains(&name) {
                        continue;
                    }
                    let found = (seen.len() < MAX_PATHS)
                        .then(|| lives.search(name, end.spot, Sought::Read));
                    match found.flatten() {
                        // A line may have several blocks. What it keeps between them is no news.
                        Some(found) if self.stays_on(line, &found) => continue,
                        Some(found) => {
                            let reason = self.reason(line, &found, end.faint.contains(name));
                            match groups.iter_mut().find(|group| group.0.text == reason.text) {
                                Some((_, variables)) => variables.push(variable),
                                None => groups.push((reason, vec![variable])),
                            }
                        }
                        None => unexplained.push(variable),
                    }
                    seen.insert(name);
                }
            }
            for (Reason { text, related }, variables) in groups {
                let verb = if variables.len() == 1 { "is" } else { "are" };
                let names = list(variables.into_iter().map(quoted));
                let sentence = say("live", format!("{names} {verb} live here{text}"));
                self.add(line, None, sentence.citing(related));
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

    fn reason(&self, line: u32, found: &Found, is_faint: bool) -> Reason {
        let (way, passed) = self.path(line, &found.path, found.span);
        let place = self.study.case.text.place(found.span);
        let goal = match found.is_indirect {
            true => format!("{place}, which may read through a pointer"),
            false => format!("the use on {place}"),
        };
        let cause = if found.path.len() == 1 { goal } else { format!("{way} to {goal}") };
        let degree = if is_faint { ", but not strongly," } else { "" };
        let related = [found.span].into_iter().chain(passed).collect();
        Reason { text: format!("{degree} because of {cause}"), related }
    }
}
