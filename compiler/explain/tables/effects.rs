//! A function's calls and its summary, with the chain behind each entry.

use crate::analysis::{Callee, Footprint, MAX_SUMMARY_GLOBALS, Summary};
use crate::explain::chains::{Chains, Entry};
use crate::explain::study::Study;
use crate::explain::{Effect, EffectKind, Effects};

/// How many globals the function's summary names.
pub fn size(study: &Study, chains: &Chains) -> usize {
    let Summary { writes, reads, .. } =
        chains.effects.summary(Callee::Symbol(study.function.symbol));
    writes.globals.len() + reads.globals.len()
}

pub fn tabulate(study: &Study, chains: &Chains) -> Effects {
    let (symbol, symbols) = (study.function.symbol, &study.case.symbols);
    let node = Callee::Symbol(symbol);
    let mut entries = entries(chains.effects.summary(node));
    let is_wholesale = |entry| matches!(entry, (EffectKind::Changes | EffectKind::Reads, None));
    let found =
        chains.find_all(node, entries.iter().copied().filter(|&it| !is_wholesale(it)).collect());
    entries.sort_by_key(|&(kind, global)| (kind as u8, global.map(|global| &symbols[global])));
    let effect = |(kind, global): Entry| {
        let chain = found.get(&(kind, global));
        Effect {
            kind,
            global: global.map(|global| symbols[global].clone()),
            chain: chain.iter().flat_map(|it| &it.links).map(|&link| chains.link(link)).collect(),
            reason: match chain {
                Some(chain) => chains.tell(chain, global),
                None if is_wholesale((kind, global)) => {
                    format!("it would name more than {MAX_SUMMARY_GLOBALS} globals")
                }
                None => "through more calls than are searched".to_owned(),
            },
        }
    };
    let by_name = chains.calls(node).iter().filter(|call| matches!(call.0, Callee::Symbol(_)));
    Effects {
        calls: by_name.map(|&call| chains.link(call)).collect(),
        address_taken: chains.effects.exposure(symbol).address_taken,
        summary: entries.into_iter().map(effect).collect(),
    }
}

fn entries(summary: &Summary) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut add_globals = |kind, footprint: &Footprint| {
        entries.extend(footprint.globals.iter().map(|global| (kind, Some(global))));
    };
    add_globals(EffectKind::Changes, &summary.writes);
    add_globals(EffectKind::Reads, &summary.reads);
    let flags = [
        (EffectKind::Changes, summary.writes.all_globals),
        (EffectKind::Reads, summary.reads.all_globals),
        (EffectKind::StoresThroughPointer, !summary.writes.through_pointer.is_empty()),
        (EffectKind::LoadsThroughPointer, !summary.reads.through_pointer.is_empty()),
        (EffectKind::CallsThroughPointer, summary.calls_through_pointer),
        (EffectKind::CallsUnknown, summary.calls_unknown),
        (EffectKind::Acts, summary.acts),
        (EffectKind::Loops, summary.may_run_forever),
    ];
    entries.extend(flags.into_iter().filter(|flag| flag.1).map(|flag| (flag.0, None)));
    entries
}
