//! The topics of one function, as data.

mod available;
mod effects;
mod liveness;
pub mod registers;
mod steps;

use super::chains::Chains;
use super::study::Study;
use super::{Block, Flow, Function, Question, Statement, Topic};
use crate::analysis::solver::{self, Problem, Solution};
use crate::index::Id;
use crate::ir::BlockId;
use crate::ir::decision::PassRemark;

/// Tables grow with the product of blocks and names, so one with more entries is left out. This
/// many already make megabytes of output.
const MAX_ENTRIES: usize = 1_000_000;

/// Summaries grow with the product of functions and globals. If all together name more globals than
/// the first number, those that name more than the second are left out.
const MAX_SUMMARIES: (usize, usize) = (100_000, 16);

pub fn tabulate_all(studies: &[Study], chains: &Chains, question: &Question) -> Vec<Function> {
    let globals: usize = studies.iter().map(|it| effects::size(it, chains)).sum();
    let max_globals = if globals > MAX_SUMMARIES.0 { MAX_SUMMARIES.1 } else { usize::MAX };
    studies.iter().map(|it| tabulate(it, chains, question, max_globals)).collect()
}

fn tabulate(study: &Study, chains: &Chains, question: &Question, max_globals: usize) -> Function {
    let mut notes = Vec::new();
    let (asks, rounds) = (|topic| question.asks(topic), question.asks_rounds());
    let is_ssa = study.function.ssa;
    if is_ssa && (asks(Topic::Liveness) || asks(Topic::Available)) {
        notes.push("the function is in SSA form, and the tables need assignments".to_owned());
    }
    let liveness = (asks(Topic::Liveness) && !is_ssa)
        .then(|| liveness::tabulate(study, rounds, &mut notes))
        .flatten();
    let available = (asks(Topic::Available) && !is_ssa)
        .then(|| available::tabulate(study, rounds, &mut notes))
        .flatten();
    let fits = effects::size(study, chains) <= max_globals;
    let effects = (asks(Topic::Effects) && fits).then(|| effects::tabulate(study, chains));
    if asks(Topic::Effects) && !fits {
        notes.push("the summary is long, and is shown only for this function alone".to_owned());
    }
    let registers = asks(Topic::Registers).then(|| registers::tabulate(study)).flatten();
    if asks(Topic::Registers) && registers.is_none() {
        notes.push(why_no_code(study).to_owned());
    }
    for decision in study.fate.decisions {
        if let PassRemark::GaveUp { what, limit } = decision.remark {
            let note = format!("`{}` gave up precision: more than {limit} {what}", decision.pass);
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
    }
    Function {
        name: study.name.to_owned(),
        line: study.case.text.line(study.function.span),
        blocks: study.function.blocks.ids().map(|id| block(study, id)).collect(),
        liveness,
        available,
        effects,
        registers,
        notes,
    }
}

pub fn why_no_code(study: &Study) -> &'static str {
    if study.fate.was_inlined {
        "the function has no code of its own, because every call of it was inlined (-O1 keeps it)"
    } else {
        "the function has no code, because nothing calls it"
    }
}

fn block(study: &Study, id: BlockId) -> Block {
    let (block, notation) = (&study.function.blocks[id], &study.notation);
    let phis = block.phis.iter().map(|phi| {
        let ty = study.function.vars[phi.dest].ty;
        let input = |&(from, value)| format!("{from:?}: {}", notation.operand(value, ty));
        let inputs: Vec<_> = phi.inputs.iter().map(input).collect();
        Statement {
            text: format!("{} = phi({})", notation.var(phi.dest), inputs.join(", ")),
            line: None,
        }
    });
    let insts = block.insts.iter().map(|inst| notation.inst(inst));
    let texts = insts.chain([notation.terminator(&block.terminator)]);
    let statement = |(text, origin)| Statement { text, line: study.line(origin) };
    Block {
        statements: phis.chain(texts.zip(study.origins(id)).map(statement)).collect(),
        successors: study.cfg.successors(id).iter().map(|to| to.index()).collect(),
    }
}

/// Names the members of a problem's facts.
struct Legend<'a, Fact> {
    size: &'a dyn Fn(&Fact) -> usize,
    names: &'a dyn Fn(&Fact) -> Vec<String>,
}

impl<Fact> Legend<'_, Fact> {
    fn entries(&self, solution: &Solution<Fact>) -> usize {
        solution.entry.iter().chain(solution.exit.iter()).map(self.size).sum()
    }

    fn flows(&self, solution: &Solution<Fact>) -> Vec<Flow> {
        let ends = solution.entry.iter().zip(solution.exit.iter());
        ends.map(|(entry, exit)| Flow { entry: (self.names)(entry), exit: (self.names)(exit) })
            .collect()
    }

    /// Also gives the rounds that changed anything, if they are wanted and fit.
    fn solve<P: Problem<Fact = Fact>>(
        &self,
        study: &Study,
        problem: &mut P,
        wants_rounds: bool,
    ) -> (Solution<Fact>, Vec<Vec<Flow>>) {
        let (mut rounds, mut entries) = (Vec::new(), 0);
        let solution = solver::solve_in_rounds(&study.cfg, problem, |state| {
            if wants_rounds && entries <= MAX_ENTRIES {
                entries += self.entries(state) + state.entry.len();
                rounds.extend((entries <= MAX_ENTRIES).then(|| self.flows(state)));
            }
        });
        // Temporaries, which are not shown, may take longer to settle.
        while matches!(&rounds[..], [.., before, last] if before == last) {
            rounds.pop();
        }
        (solution, if entries <= MAX_ENTRIES { rounds } else { Vec::new() })
    }
}

fn sorted<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut names: Vec<String> = names.map(str::to_owned).collect();
    names.sort_unstable();
    names
}

fn too_large(what: &str) -> String {
    format!("{what} would have more than {MAX_ENTRIES} entries, and are left out")
}
