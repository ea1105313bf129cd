//! The steps of colouring, kept only when decisions are recorded.

use super::pieces::PieceId;
use super::points::Step;
use crate::ir::allocation::Refusal;
use crate::machine::Reg;

#[derive(Clone, Copy)]
pub enum Event {
    Coalesce { pieces: [PieceId; 2], step: Step, refusal: Option<Refusal> },
    Simplify { piece: PieceId, degree: usize, is_optimistic: bool },
    Select { piece: PieceId, colour: Option<Reg> },
}

pub struct Log(Option<Vec<Event>>);

impl Log {
    pub fn new(is_on: bool) -> Self {
        Log(is_on.then(Vec::new))
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.0.is_some()
    }

    #[inline]
    pub fn note(&mut self, event: impl FnOnce() -> Event) {
        if let Some(events) = &mut self.0 {
            events.push(event());
        }
    }

    pub fn events(&self) -> &[Event] {
        self.0.as_deref().unwrap_or_default()
    }
}
