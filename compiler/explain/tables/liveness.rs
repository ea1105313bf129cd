//! USE, DEF, IN and OUT, the marks, and what is live but not strongly live.

use super::{Legend, MAX_ENTRIES, sorted, too_large};
use crate::analysis::liveness::{self, Live};
use crate::explain::study::Study;
use crate::explain::{LiveSets, Liveness, Mark};
use crate::index::Id;

pub fn tabulate(study: &Study, wants_rounds: bool, notes: &mut Vec<String>) -> Option<Liveness> {
    let liveness = liveness::Liveness::new(study.function, &study.memory);
    let variable = |name| study.notation.variable(liveness.storage(name));
    let names = |live: &Live| sorted(live.iter().filter_map(variable));
    let legend = Legend { size: &Live::len, names: &names };

    let mut sets = liveness.use_def();
    let (solution, rounds) = legend.solve(study, &mut sets, wants_rounds);
    if legend.entries(&solution) > MAX_ENTRIES {
        notes.push(too_large("the sets of live variables"));
        return None;
    }
    if wants_rounds && rounds.is_empty() {
        notes.push(too_large("the rounds of liveness"));
    }

    let (strong, mut faint) = (liveness.strongly_live(&study.cfg), solution.clone());
    for block in study.function.blocks.ids() {
        faint.entry[block].subtract(&strong.entry[block]);
        faint.exit[block].subtract(&strong.exit[block]);
    }
    let flows = legend.flows(&solution).into_iter().zip(legend.flows(&faint));
    let blocks = study.function.blocks.ids().zip(flows).map(|(block, (flow, faint))| LiveSets {
        uses: names(&sets.uses[block]),
        defs: names(&sets.defs[block]),
        flow,
        faint,
    });

    let marks = liveness.marks(&study.cfg, &solution).into_iter().filter_map(|mark| {
        let ((block, position), variable) = (mark.at, variable(mark.name)?.to_owned());
        Some(Mark { block: block.index(), position, variable, live: mark.live })
    });
    Some(Liveness { blocks: blocks.collect(), marks: marks.collect(), rounds })
}
