//! What a program did wrong, and how that is told: at its own line, with the calls that led there
//! and the history of the object.

use super::machine::Machine;
use super::memory::{Life, Object};
use super::{Step, Stop, Watch};
use crate::index::define_id;
use crate::ir::{Op, Origin, SlotId, SymbolId};
use crate::source::{Diagnostic, Span};

/// A trace has the innermost calls, those of the library among them.
const TRACED_CALLS: usize = 16;
/// How many callers are shown: of a fault, and of an allocation or a `free`.
const SHOWN_CALLERS: usize = 7;
const SHOWN_EARLIER_CALLERS: usize = 2;
/// An address below this comes from a null pointer.
const NULL_PAGE: i64 = 1 << 16;

define_id!(TraceId, "trace");

/// Where one function is in a chain of calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    function: SymbolId,
    span: Span,
}

/// Where an object, or a value that was never set, comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Birth {
    #[default]
    System,
    Symbol(SymbolId),
    Slot(SymbolId, SlotId),
    /// An array of variable length, or `alloca`.
    Stack(Span),
    VariadicArguments,
    Heap(TraceId),
    /// The function ended without returning a value.
    MissingResult(SymbolId),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Read,
    Write,
}

#[derive(Debug)]
pub enum Fault {
    Other(String),
    Access {
        mode: Mode,
        address: i64,
        size: u64,
    },
    Unset {
        what: &'static str,
        source: Birth,
    },
    /// The address is not that of a live heap block.
    Free(i64),
}

impl Fault {
    #[cold]
    pub fn raise<T>(self) -> Step<T> {
        Err(Stop::Fault(Box::new(self)))
    }
}

pub fn counted(count: u64, unit: &str) -> String {
    format!("{count} {unit}{}", if count == 1 { "" } else { "s" })
}

/// The kind of a mistake, what happened, and the object's birth and end.
struct Account(&'static str, String, Option<(Birth, Life)>);

impl<W: Watch> Machine<'_, '_, W> {
    /// Innermost first, with inlined calls as if they were made.
    fn sites(&self) -> impl Iterator<Item = Site> {
        self.frames.iter().rev().flat_map(|frame| {
            let call = |origin: &Origin| origin.inlined.map(|id| frame.function.inlined_calls[id]);
            let origins =
                std::iter::successors(Some(frame.origin()), move |it| Some(call(it)?.site));
            origins.map(move |origin| Site {
                function: call(&origin).map_or(frame.function.symbol, |it| it.callee),
                span: origin.span,
            })
        })
    }

    pub fn trace(&mut self) -> TraceId {
        let sites: Box<[Site]> = self.sites().take(TRACED_CALLS).collect();
        *self.trace_ids.entry(sites).or_insert_with_key(|sites| self.traces.push(sites.clone()))
    }

    pub fn diagnose(&self, fault: Fault) -> Diagnostic {
        let Account(kind, event, object) = match fault {
            Fault::Other(message) => Account("", message, None),
            Fault::Access { mode, address, size } => self.stray_access(mode, address, size),
            Fault::Unset { what, source } => {
                let event = match source {
                    Birth::MissingResult(_) => "which ended without returning one",
                    _ => "which was never set",
                };
                let event = format!("{what} depends on {}, {event}", self.part_of(source));
                Account("uninitialized value", event, Some((source, Life::Over)))
            }
            Fault::Free(address) => self.stray_free(address),
        };
        let sites: Vec<_> = self.sites().collect();
        let message = match (kind, self.library_entry(&sites)) {
            ("", None) => event,
            ("", Some(name)) => format!("{event}, in `{name}`"),
            (kind, None) => format!("{kind}: {event}"),
            (kind, Some(name)) => format!("{kind} in `{name}`: {event}"),
        };
        let mut error = self.error_at(&sites, message, SHOWN_CALLERS);
        if let Some((birth, life)) = object {
            self.add_history(&mut error, birth, life);
        }
        error
    }

    fn stray_access(&self, mode: Mode, address: i64, size: u64) -> Account {
        let verb = if mode == Mode::Read { "read" } else { "write" };
        let access = format!("a {verb} of {}", counted(size, "byte"));
        let Some((id, offset)) = self.memory.find(address) else {
            let is_null = (0..NULL_PAGE).contains(&address);
            let kind = if is_null { "null pointer" } else { "invalid pointer" };
            return Account(kind, format!("{access} at the address {address:#x}"), None);
        };
        let object = &self.memory.objects[id];
        let is_inside =
            u64::try_from(offset).is_ok_and(|it| size <= object.size.saturating_sub(it));
        let kind = match (object.life, object.birth) {
            (Life::Freed(_), _) => "use after free",
            (Life::Over, Birth::Slot(..)) => "use after return",
            (Life::Over, _) => "dangling pointer",
            _ if is_inside => "read-only memory",
            (_, Birth::Heap(_)) => "heap overflow",
            (_, Birth::VariadicArguments) => "too few arguments",
            _ => "out of bounds",
        };
        let event = format!("{access} at offset {offset} of {}", self.sized(object));
        Account(kind, event, Some((object.birth, object.life)))
    }

    fn stray_free(&self, address: i64) -> Account {
        let Some((id, offset)) = self.memory.find(address) else {
            return Account("invalid free", format!("{address:#x} is no heap block"), None);
        };
        let object @ &Object { birth, life, .. } = &self.memory.objects[id];
        let name = self.sized(object);
        let (kind, event) = match birth {
            Birth::Heap(_) if offset == 0 => ("double free", format!("{name} was freed before")),
            Birth::Heap(_) => {
                ("invalid free", format!("the pointer is at offset {offset} of {name}"))
            }
            _ => ("invalid free", format!("{} is not on the heap", self.name_of(birth))),
        };
        Account(kind, event, Some((birth, life)))
    }

    fn sized(&self, object: &Object) -> String {
        let (name, size) = (self.name_of(object.birth), counted(object.size, "byte"));
        match object.birth {
            Birth::Heap(_) => format!("{name} of {size}"),
            _ => format!("{name} ({size})"),
        }
    }

    fn part_of(&self, source: Birth) -> String {
        let is_scalar = match source {
            Birth::Slot(function, slot) => self.bodies[function].is_some_and(|function| {
                function.slots[slot].size <= function.slots[slot].align.into()
            }),
            _ => matches!(source, Birth::MissingResult(_)),
        };
        format!("{}{}", if is_scalar { "" } else { "a part of " }, self.name_of(source))
    }

    fn name_of(&self, birth: Birth) -> String {
        match birth {
            _ if let Some((name, _)) = self.declaration(birth) => format!("`{name}`"),
            Birth::System => "memory of the system".into(),
            Birth::Symbol(_) => "a literal".into(),
            Birth::Slot(..) => "a temporary object".into(),
            Birth::Stack(_) => "an array on the stack".into(),
            Birth::VariadicArguments => "the variadic arguments".into(),
            Birth::Heap(_) => "a heap block".into(),
            Birth::MissingResult(function) => {
                format!("the value of `{}`", self.module.source_name(function))
            }
        }
    }

    fn declaration(&self, birth: Birth) -> Option<(&str, Span)> {
        match birth {
            Birth::Symbol(id) => Some((self.module.source_name(id), self.module.symbols[id].span)),
            Birth::Slot(function, slot) => {
                let function = self.bodies[function]?;
                let local = &function.locals[function.slots[slot].local?];
                Some((&*local.name, local.span))
            }
            _ => None,
        }
        .filter(|(name, _)| !name.starts_with(".L"))
    }

    fn add_history(&self, error: &mut Diagnostic, birth: Birth, life: Life) {
        let note = match birth {
            _ if let Some((name, span)) = self.declaration(birth) => {
                Some((span, format!("`{name}` is declared here")))
            }
            Birth::Stack(span) => Some((span, "the array is made here".into())),
            Birth::MissingResult(id) => {
                Some((self.module.symbols[id].span, "the function is declared here".into()))
            }
            _ => None,
        };
        error.notes.extend(note.filter(|it| it.0 != Span::NONE && self.is_users(it.0)));
        if let Life::Freed(trace) = life {
            self.add_trace(error, trace, "freed");
        }
        if let Birth::Heap(trace) = birth {
            self.add_trace(error, trace, "allocated");
        }
    }

    fn add_trace(&self, error: &mut Diagnostic, trace: TraceId, event: &str) {
        let sites = self.users_sites(&self.traces[trace]);
        if let Some(Site { function, span }) = sites.first() {
            let name = self.module.source_name(*function);
            error.notes.push((*span, format!("the block was {event} here, in `{name}`")));
        }
        self.add_callers(error, &sites, SHOWN_EARLIER_CALLERS);
    }

    /// An error at the innermost of the program's own sites.
    pub fn error_at(&self, sites: &[Site], message: String, callers: usize) -> Diagnostic {
        let sites = self.users_sites(sites);
        let mut error = Diagnostic::error(sites.first().map_or(Span::NONE, |it| it.span), message);
        let name = sites.first().map(|it| self.module.source_name(it.function));
        error.notes.extend(name.map(|name| (Span::NONE, format!("in `{name}`"))));
        self.add_callers(&mut error, &sites, callers);
        error
    }

    /// A recursion shows once.
    fn add_callers(&self, error: &mut Diagnostic, sites: &[Site], limit: usize) {
        let mut runs = sites.get(1..).unwrap_or_default().chunk_by(|a, b| a == b);
        for run in runs.by_ref().take(limit) {
            let times =
                if run.len() > 1 { format!(", {} times", run.len()) } else { String::new() };
            let name = self.module.source_name(run[0].function);
            error.notes.push((run[0].span, format!("called from `{name}`{times}")));
        }
        if runs.next().is_some() {
            error.notes.push((Span::NONE, "further callers are not shown".into()));
        }
    }

    fn is_users(&self, span: Span) -> bool {
        !(self.options.is_library)(span)
    }

    fn users_sites(&self, sites: &[Site]) -> Vec<Site> {
        let own = sites.chunk_by(|a, b| a == b).filter(|run| self.is_users(run[0].span));
        own.flatten().copied().collect()
    }

    /// The function of the library that the program has called and is still in.
    fn library_entry(&self, sites: &[Site]) -> Option<&str> {
        let own = sites.iter().position(|it| self.is_users(it.span))?;
        let entry = match (own.checked_sub(1), self.frames.last()?.current().map(|it| &it.op)) {
            (Some(inner), _) => sites[inner].function,
            (None, Some(Op::Call(call))) => call
                .direct_callee()
                .filter(|&it| super::PROVIDED.contains(&self.module.name(it)))?,
            _ => return None,
        };
        Some(self.module.source_name(entry))
    }
}
