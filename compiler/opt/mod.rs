//! Passes over the IR, and the table that orders them.
