//! What the register allocator did with one function, as plain data for `explain`.

/// Why a value does not keep one register for all its life.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SplitCause {
    /// More values are live than there are registers, and the others gain more by one.
    Pressure,
    /// It lives across a call, and others gain more by the registers that the call preserves.
    Call,
    /// It lives across a call, and spilling it costs less than saving a callee-saved register.
    CheaperThanSaving,
    /// It passes through a loop that never mentions it and is short of registers.
    IdleInLoop,
    /// It changes registers where the frame is set up, so that an early exit needs no frame.
    Frame,
    /// Its neighbours in the interference graph took every register.
    NoColour,
}

/// Why two nodes were not coalesced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// They are live at the same time.
    Interference,
    /// The merged node might be left without a colour.
    Degree,
    /// They need, or would like, different registers.
    Registers,
}
