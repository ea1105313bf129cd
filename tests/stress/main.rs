//! Generated and hostile inputs: random signatures, data and Csmith against gcc, fuzzing, and limits.
//!
//! By default each test takes a few fixed seeds. `docs/testing.md` says how to run a campaign.

mod abi;
mod csmith;
mod fuzz;
mod initializers;
mod inline_asm;
mod limits;
#[path = "../common/machines.rs"]
mod machines;
mod riscv_programs;
mod tools;
