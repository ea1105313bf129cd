//! Finds the calls behind an entry of a summary.
//!
//! A summary says only what may happen. Searching the call graph breadth first, for a function
//! that does the thing itself, gives a shortest chain as the reason.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::Case;
use super::text::quoted;
use super::{EffectKind, Link};
use crate::analysis::{Base, Callee, Cfg, Effect, Effects, Mode, Pointers, for_each_effect};
use crate::ir::{AliasTag, Function, Module, SymbolId, SymbolKind};
use crate::source::Span;

/// These keep all searches together linear in the size of the program.
const MAX_CHAIN: usize = 32;
const MAX_VISITED: usize = 2048;

/// A sentence names the first call of a chain, and this many of its last, to stay readable.
const LAST_CALLS_TOLD: usize = 3;

/// What a summary allows: a kind of effect, and the global that it is on.
pub type Entry = (EffectKind, Option<SymbolId>);

/// Something that a function does itself.
#[derive(Clone, Copy)]
pub struct Deed {
    pub kind: EffectKind,
    pub global: Option<SymbolId>,
    pub tag: AliasTag,
    pub span: Span,
}

#[derive(Default)]
struct Body {
    deeds: Vec<Deed>,
    /// The first call of each callee.
    calls: Vec<(Callee, Span)>,
}

/// Who calls on where, and at the end who does the deed where.
pub struct Chain {
    pub links: Vec<(Callee, Span)>,
    pub deed: Deed,
}

/// A function that a search has reached.
struct Visit {
    node: Callee,
    depth: usize,
    /// The visit that it is called from, and where.
    caller: Option<(usize, Span)>,
}

/// The call graph of the program as written.
pub struct Chains<'e> {
    case: &'e Case<'e>,
    pub effects: &'e Effects,
    bodies: FxHashMap<Callee, Body>,
}

impl<'e> Chains<'e> {
    pub fn new(case: &'e Case<'e>, effects: &'e Effects) -> Self {
        let module = &case.evidence.written;
        let scanned =
            module.functions.iter().map(|it| (Callee::Symbol(it.symbol), scan(module, it)));
        let mut bodies: FxHashMap<Callee, Body> = scanned.collect();
        let is_declared = |&id: &SymbolId| {
            module.symbols[id].kind == SymbolKind::Function && !Effects::has_final_body(module, id)
        };
        for callee in module.symbols.ids().filter(is_declared).map(Callee::Symbol) {
            let summary = effects.summary(callee);
            let possible = [
                (EffectKind::StoresThroughPointer, !summary.writes.through_pointer.is_empty()),
                (EffectKind::LoadsThroughPointer, !summary.reads.through_pointer.is_empty()),
                (EffectKind::CallsUnknown, summary.calls_unknown),
                (EffectKind::Acts, summary.acts),
            ];
            let deeds = possible.into_iter().filter(|it| it.1).map(|it| deed(it.0, Span::NONE));
            bodies.entry(callee).or_default().deeds.extend(deeds);
        }
        use EffectKind::*;
        let anything = [StoresThroughPointer, LoadsThroughPointer, CallsUnknown, Acts];
        bodies.entry(Callee::Unknown).or_default().deeds =
            anything.map(|it| deed(it, Span::NONE)).into();
        for &(caller, callee) in effects.hidden_calls() {
            bodies.entry(caller).or_default().calls.push((callee, Span::NONE));
        }
        Chains { case, effects, bodies }
    }

    pub fn calls(&self, caller: Callee) -> &[(Callee, Span)] {
        self.bodies.get(&caller).map_or(&[], |body| &body.calls)
    }

    /// Offers `accept` each deed that a call of `start` may lead to, nearest first, with the means
    /// to get its chain. A call back to a function on the way counts as a loop.
    fn search(&self, start: Callee, mut accept: impl FnMut(Deed, &dyn Fn() -> Chain) -> bool) {
        let mut visits = vec![Visit { node: start, depth: 1, caller: None }];
        let mut seen = FxHashSet::from_iter([start]);
        let mut next = 0;
        while let Some(&Visit { node, depth, .. }) = visits.get(next) {
            let calls = &self.calls(node)[..self.calls(node).len().min(MAX_VISITED)];
            let way =
                || std::iter::successors(Some(&visits[next]), |it| Some(&visits[it.caller?.0]));
            let recursion = calls.iter().find(|call| way().any(|visit| visit.node == call.0));
            let recursion = recursion.map(|&(callee, span)| Deed {
                global: if let Callee::Symbol(symbol) = callee { Some(symbol) } else { None },
                ..deed(EffectKind::Loops, span)
            });
            let deeds = self.bodies.get(&node).into_iter().flat_map(|body| &body.deeds).copied();
            for deed in deeds.chain(recursion) {
                let chain = || {
                    let callers = way().filter_map(|it| it.caller);
                    let mut links = vec![(node, deed.span)];
                    links.extend(callers.map(|(caller, span)| (visits[caller].node, span)));
                    links.reverse();
                    Chain { links, deed }
                };
                if accept(deed, &chain) {
                    return;
                }
            }
            for &(callee, span) in calls.iter().filter(|_| depth < MAX_CHAIN) {
                if visits.len() < MAX_VISITED && seen.insert(callee) {
                    visits.push(Visit {
                        node: callee,
                        depth: depth + 1,
                        caller: Some((next, span)),
                    });
                }
            }
            next += 1;
        }
    }

    pub fn find(&self, start: Callee, is_wanted: impl Fn(Deed) -> bool) -> Option<Chain> {
        let mut found = None;
        self.search(start, |deed, chain| {
            found = is_wanted(deed).then(chain);
            found.is_some()
        });
        found
    }

    /// A chain for each of the `wanted` things that a call of `start` may do.
    pub fn find_all(&self, start: Callee, mut wanted: FxHashSet<Entry>) -> FxHashMap<Entry, Chain> {
        let mut found = FxHashMap::default();
        self.search(start, |deed, chain| {
            let entry = (deed.kind, deed.global.filter(|_| deed.kind != EffectKind::Loops));
            found.extend(wanted.remove(&entry).then(|| (entry, chain())));
            wanted.is_empty()
        });
        found
    }

    pub fn link(&self, (callee, span): (Callee, Span)) -> Link {
        let function = match callee {
            Callee::Symbol(symbol) => &self.case.symbols[symbol],
            Callee::Pointer => "(pointer)",
            Callee::Unknown => "(unknown code)",
        };
        Link { function: function.to_owned(), line: self.case.text.line(span) }
    }

    /// "`update` calls `bump`, which changes it on line 3", where "it" is `topic`.
    pub fn tell(&self, chain: &Chain, topic: Option<SymbolId>) -> String {
        let name = |symbol: SymbolId| quoted(&self.case.symbols[symbol]);
        let mut story = match chain.links[0].0 {
            Callee::Symbol(symbol) => name(symbol),
            Callee::Pointer => "a call through a pointer".to_owned(),
            Callee::Unknown => "unknown code".to_owned(),
        };
        let last_skipped = chain.links.len().saturating_sub(2 + LAST_CALLS_TOLD);
        for (step, pair) in chain.links.windows(2).enumerate() {
            if last_skipped > 2 && (1..=last_skipped).contains(&step) {
                if step == last_skipped {
                    let reached = quoted(self.link(pair[1]).function);
                    story += &format!(" leads through {last_skipped} calls to {reached}, which");
                }
                continue;
            }
            story += &match (pair[0].0, pair[1].0) {
                (_, Callee::Pointer) => " calls through a pointer, which".to_owned(),
                (Callee::Pointer, Callee::Unknown) => " may reach unknown code, which".to_owned(),
                (_, Callee::Unknown) => " is unknown code, and so".to_owned(),
                (Callee::Pointer, Callee::Symbol(to)) => format!(" may reach {}, which", name(to)),
                (Callee::Unknown, Callee::Symbol(to)) => format!(" may call {}, which", name(to)),
                (_, Callee::Symbol(to)) => format!(" calls {}, which", name(to)),
            };
        }
        let Deed { kind, global, span, .. } = chain.deed;
        let object = global.filter(|_| global != topic).map_or("it".to_owned(), name);
        let is_unseen = span == Span::NONE;
        let deed = match kind {
            EffectKind::Changes => &format!("changes {object}"),
            EffectKind::Reads => &format!("reads {object}"),
            EffectKind::StoresThroughPointer if is_unseen => "may store through any pointer",
            EffectKind::StoresThroughPointer => "stores through a pointer",
            EffectKind::LoadsThroughPointer if is_unseen => "may load through any pointer",
            EffectKind::LoadsThroughPointer => "loads through a pointer",
            EffectKind::CallsThroughPointer => "calls through a pointer",
            EffectKind::CallsUnknown => "may do anything",
            EffectKind::Acts if is_unseen => "may do input or output",
            EffectKind::Acts => "makes a volatile access or traps",
            EffectKind::Loops if global.is_some() => &format!("calls {object} again"),
            EffectKind::Loops if is_unseen => "may be called again",
            EffectKind::Loops => "has a loop",
        };
        match chain.links.last() {
            _ if !is_unseen => format!("{story} {deed} on {}", self.case.text.place(span)),
            Some((Callee::Symbol(_), _)) if kind != EffectKind::Loops => {
                format!("{story} is defined elsewhere and {deed}")
            }
            _ => format!("{story} {deed}"),
        }
    }
}

pub fn deed(kind: EffectKind, span: Span) -> Deed {
    Deed { kind, global: None, tag: AliasTag::ANY, span }
}

fn scan(module: &Module, function: &Function) -> Body {
    let mut body = Body::default();
    let (mut done, mut called) = (FxHashSet::default(), FxHashSet::default());
    for_each_effect(module, function, &Pointers::new(function), |effect, origin| {
        let span = origin.span;
        let deed = match effect {
            Effect::Access(mode, location) => {
                let (kind, global) = match (mode, location.base) {
                    (Mode::Write, Base::Global(global)) => (EffectKind::Changes, Some(global)),
                    (Mode::Read, Base::Global(global)) => (EffectKind::Reads, Some(global)),
                    (Mode::Write, _) => (EffectKind::StoresThroughPointer, None),
                    (Mode::Read, _) => (EffectKind::LoadsThroughPointer, None),
                };
                Deed { kind, global, tag: location.tag, span }
            }
            Effect::Call(callee) => {
                body.calls.extend(called.insert(callee).then_some((callee, span)));
                if callee != Callee::Pointer {
                    return;
                }
                deed(EffectKind::CallsThroughPointer, span)
            }
            Effect::Act => deed(EffectKind::Acts, span),
        };
        body.deeds.extend(done.insert((deed.kind, deed.global, deed.tag)).then_some(deed));
    });
    let cfg = Cfg::of(function);
    let header = cfg.order().iter().find(|&&block| cfg.closes_cycle(block));
    let span = header.map(|&block| function.blocks[block].terminator_origin.span);
    let located = |span| if span == Span::NONE { function.span } else { span };
    body.deeds.extend(span.map(|span| deed(EffectKind::Loops, located(span))));
    body
}
