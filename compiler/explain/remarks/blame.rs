//! Says how an instruction may change some memory, through the calls that lead to the store.

use std::sync::Arc;

use super::{Ruling, Writer};
use crate::analysis::{Base, Callee};
use crate::explain::EffectKind;
use crate::explain::chains::{Chain, Deed, deed};
use crate::explain::text::quoted;
use crate::ir::decision::{Culprit, CulpritKind, Place};
use crate::ir::{AliasTag, Op, Origin, SymbolId};
use crate::source::Span;

/// A load, and what may change its memory. Symbols are those of the program as written.
pub struct Charge {
    pub load: Span,
    pub global: Option<SymbolId>,
    pub is_local: bool,
    /// The name of that local, if the load may not show it.
    pub local: Option<Arc<str>>,
    pub kind: CulpritKind,
    pub span: Span,
    /// The inlined calls that lead to the culprit, each with its site.
    pub inlined: Vec<(SymbolId, Span)>,
}

impl Charge {
    pub fn new(load: Span, base: Base, Culprit { origin, kind }: Culprit) -> Self {
        let global = if let Base::Global(global) = base { Some(global) } else { None };
        let is_local = matches!(base, Base::Slot(_));
        Charge { load, global, is_local, local: None, kind, span: origin.span, inlined: Vec::new() }
    }
}

impl Writer<'_> {
    /// The inlined calls that lead from the code of a ruling to `origin`.
    pub fn calls_between(&self, ruling: Ruling, origin: Origin) -> Vec<(SymbolId, Span)> {
        let [here, there] = [ruling.decision.origin, origin].map(|it| ruling.host.calls_to(it));
        let shared = here.iter().zip(&there).take_while(|(a, b)| a == b).count();
        let calls = there[shared..].iter();
        calls
            .filter_map(|it| Some((self.study.case.written_symbol(it.callee)?, it.site.span)))
            .collect()
    }

    /// Translates what a pass recorded.
    pub fn charge(&self, ruling: Ruling, place: &Place, culprit: Culprit) -> Charge {
        let written = |symbol| self.study.case.written_symbol(symbol);
        Charge {
            load: ruling.decision.origin.span,
            global: if let Place::Global(global) = *place { written(global) } else { None },
            is_local: matches!(place, Place::Local(_)),
            local: if let Place::Local(name) = place { name.clone() } else { None },
            kind: match culprit.kind {
                CulpritKind::Call(callee) => {
                    written(callee).map_or(CulpritKind::CallThroughPointer, CulpritKind::Call)
                }
                kind => kind,
            },
            span: culprit.origin.span,
            inlined: self.calls_between(ruling, culprit.origin),
        }
    }

    /// What follows "because", and the places that it names.
    pub fn blame(&self, charge: &Charge) -> (String, Vec<Span>) {
        let (chains, text) = (self.index.chains, &self.study.case.text);
        let Charge { global, span, .. } = *charge;
        let direct = |kind| Chain { links: Vec::new(), deed: Deed { global, ..deed(kind, span) } };
        let (mut chain, is_call) = match charge.kind {
            CulpritKind::Store => (Some(direct(EffectKind::Changes)), false),
            CulpritKind::StoreThroughPointer => {
                (Some(direct(EffectKind::StoresThroughPointer)), false)
            }
            CulpritKind::Call(callee) => (self.writer_behind(Callee::Symbol(callee), charge), true),
            CulpritKind::CallThroughPointer => (self.writer_behind(Callee::Pointer, charge), true),
        };
        let Some(chain) = &mut chain else {
            return (format!("the call on {} may change it", text.place(span)), vec![span]);
        };
        let sites = charge.inlined.iter().map(|call| call.1).chain([span]);
        let inlined =
            charge.inlined.iter().map(|call| Callee::Symbol(call.0)).zip(sites.clone().skip(1));
        chain.links.splice(..0, inlined);

        let mut reason = match chain.deed.kind {
            _ if !chain.links.is_empty() => chains.tell(chain, global),
            EffectKind::Changes => format!("{} may change it", text.place(span)),
            _ => format!("{} stores through a pointer", text.place(span)),
        };
        reason += &match (chain.deed.kind, global) {
            (EffectKind::Changes, _) if chain.deed.global == global => String::new(),
            (EffectKind::Changes, _) => ", where this pointer may lead".to_owned(),
            (_, Some(global)) => {
                let is_taken = chains.effects.exposure(global).address_taken;
                let name = quoted(&self.study.case.symbols[global]);
                match is_taken {
                    true => format!(", and the address of {name} is taken"),
                    false => format!(", and other files can see {name}"),
                }
            }
            _ if let Some(name) = &charge.local => {
                format!(", and the address of `{name}` is taken")
            }
            _ if charge.is_local => ", and its address is taken".to_owned(),
            _ if chain.deed.span == Span::NONE => String::new(),
            _ => ", which may lead to the same place".to_owned(),
        };
        match charge.inlined.first() {
            Some(&(_, site)) => {
                reason += &format!(" (the call on {} was inlined)", text.place(site))
            }
            None if is_call => reason += &format!(" (the call is on {})", text.place(span)),
            None => {}
        }
        (reason, sites.chain(chain.links.iter().map(|link| link.1)).collect())
    }

    /// The nearest store that a call may lead to, and that may reach the load.
    fn writer_behind(&self, callee: Callee, charge: &Charge) -> Option<Chain> {
        let chains = self.index.chains;
        let tag = self.insts_of(charge.load).filter_map(|inst| match inst.op {
            Op::Load { access, .. } => Some(access.tag),
            _ => None,
        });
        let tag = tag.last().unwrap_or(AliasTag::ANY);
        let is_exposed = |global| chains.effects.exposure(global).is_exposed();
        chains.find(callee, |deed| match (deed.kind, charge.global) {
            (EffectKind::Changes, Some(_)) => deed.global == charge.global,
            (EffectKind::Changes, None) => {
                !charge.is_local && deed.global.is_some_and(is_exposed) && deed.tag.may_overlap(tag)
            }
            (EffectKind::StoresThroughPointer, global) => {
                global.is_none_or(is_exposed) && deed.tag.may_overlap(tag)
            }
            _ => false,
        })
    }
}
