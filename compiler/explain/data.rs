//! The answer as data. These types are also the JSON format, so a field may be added, but none may
//! change or go.

use std::ops::Range;

use serde::Serialize;

pub(super) const VERSION: u32 = 1;

/// The answer to a [`Question`](super::Question).
///
/// Lines count from one, and are `None` for what lies in a header or has no place in the source.
/// Every other reference is an index, from zero.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The version of the JSON format.
    pub version: u32,
    /// The name of the input.
    pub file: String,
    /// The target triple.
    pub target: String,
    /// The optimization level.
    pub level: u8,
    /// In the order of the source.
    pub functions: Vec<Function>,
    /// By ascending line.
    pub remarks: Vec<Remark>,
    /// All of this in the format that was asked for.
    #[serde(skip)]
    pub text: String,
}

/// One function. A topic is `None` if it was not asked for, or if a note says why not.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Function {
    /// As in the source.
    pub name: String,
    /// Where it is defined.
    pub line: Option<u32>,
    /// The function as written. The first block is the entry.
    pub blocks: Vec<Block>,
    /// Of the function as written.
    pub liveness: Option<Liveness>,
    /// Of the function as written.
    pub available: Option<Available>,
    /// Of the function as written.
    pub effects: Option<Effects>,
    /// Of the function as optimized.
    pub registers: Option<Registers>,
    /// What is left out, and where an analysis gave up precision.
    pub notes: Vec<String>,
}

/// A basic block.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Block {
    /// Three-address code. The last statement leaves the block.
    pub statements: Vec<Statement>,
    /// The blocks that may run next. A branch names first the one for a test that holds.
    pub successors: Vec<usize>,
}

/// A line of a listing.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Statement {
    /// For people.
    pub text: String,
    /// The source that it came from.
    pub line: Option<u32>,
}

/// Live variables. Sets are sorted, and leave out temporaries.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Liveness {
    /// One for each block.
    pub blocks: Vec<LiveSets>,
    /// Where live ranges start and end, in the order of the blocks.
    pub marks: Vec<Mark>,
    /// The first guess, and the sets of each block after each round that changed any.
    pub rounds: Vec<Vec<Flow>>,
}

/// The liveness of one block.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LiveSets {
    /// USE: what the block may read before it writes it.
    #[serde(rename = "use")]
    pub uses: Vec<String>,
    /// DEF: what it surely writes before any read.
    #[serde(rename = "def")]
    pub defs: Vec<String>,
    /// IN and OUT.
    #[serde(flatten)]
    pub flow: Flow,
    /// The parts of IN and OUT that are not strongly live.
    pub faint: Flow,
}

/// What holds at the two ends of a block.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Flow {
    /// IN.
    #[serde(rename = "in")]
    pub entry: Vec<String>,
    /// OUT.
    #[serde(rename = "out")]
    pub exit: Vec<String>,
}

/// The start or the end of a live range.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Mark {
    /// The block that it stands in.
    pub block: usize,
    /// How many of the block's statements come before it.
    pub position: usize,
    /// The variable.
    pub variable: String,
    /// Whether the range starts here.
    pub live: bool,
}

/// Available expressions. Sets are sorted.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Available {
    /// All that the sets can hold, such as `a * b`.
    pub expressions: Vec<String>,
    /// One for each block.
    pub blocks: Vec<AvailableSets>,
    /// The first guess, and the sets of each block after each round that changed any.
    pub rounds: Vec<Vec<Flow>>,
}

/// The available expressions of one block.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AvailableSets {
    /// GEN: what the block surely evaluates and does not kill afterwards.
    #[serde(rename = "gen")]
    pub generated: Vec<String>,
    /// KILL: the expressions with an operand that it may change.
    #[serde(rename = "kill")]
    pub killed: Vec<String>,
    /// IN and OUT.
    #[serde(flatten)]
    pub flow: Flow,
}

/// A function's place in the call graph, and its summary.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Effects {
    /// The functions that it calls by name, each with the line of the first such call.
    pub calls: Vec<Link>,
    /// Whether a call through a pointer may reach it.
    pub address_taken: bool,
    /// All that a call to it may do.
    pub summary: Vec<Effect>,
}

/// A function and a line.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Link {
    /// A name, or in a chain `(pointer)` or `(unknown code)`.
    pub function: String,
    /// The line.
    pub line: Option<u32>,
}

/// An entry of a summary.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Effect {
    /// What may happen.
    pub kind: EffectKind,
    /// The global that is changed or read. `None` there stands for all of them.
    pub global: Option<String>,
    /// A shortest chain of calls behind it, from the function itself. Each link has the line that
    /// calls the next; the last has the line of the effect. Empty if it is too long to search for.
    pub chain: Vec<Link>,
    /// The chain in words.
    pub reason: String,
}

/// What a call may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EffectKind {
    /// MOD: it changes a global.
    Changes,
    /// REF: it reads a global.
    Reads,
    /// It stores through a pointer.
    StoresThroughPointer,
    /// It loads through a pointer.
    LoadsThroughPointer,
    /// It calls through a pointer.
    CallsThroughPointer,
    /// It calls code that the compiler cannot see.
    CallsUnknown,
    /// It does input or output, makes a volatile access, or traps.
    Acts,
    /// It holds a loop or recursion.
    Loops,
}

/// Register allocation. Instruction `n` reads at point `2n`, and writes at point `2n + 1`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Registers {
    /// The integer registers that there were to hand out.
    pub integer: Vec<String>,
    /// The float registers likewise.
    pub float: Vec<String>,
    /// Those that a call preserves.
    pub callee_saved: Vec<String>,
    /// The machine code before allocation.
    pub instructions: Vec<Instruction>,
    /// The marks that the allocator read its live ranges from, in order.
    pub marks: Vec<RegisterMark>,
    /// Where each variable of the source ended up.
    pub variables: Vec<Variable>,
    /// What needs a register: variables and temporaries, with those that moves connect as one.
    pub values: Vec<Value>,
    /// The interference graph, after spilling and before coalescing.
    pub nodes: Vec<Node>,
    /// The pairs of nodes that are live at the same time.
    pub edges: Vec<[usize; 2]>,
    /// What the allocator did, in order.
    pub steps: Vec<Step>,
}

/// A machine instruction or a label.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Instruction {
    /// For people.
    pub text: String,
    /// The source that it came from.
    pub line: Option<u32>,
    /// Whether it was dead, or a move within one value.
    pub removed: bool,
    /// How many integer and float values are live there, before spilling.
    pub pressure: [u32; 2],
}

/// The start or the end of a segment of a live range, in machine code.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RegisterMark {
    /// The instruction or the label that it follows.
    pub instruction: usize,
    /// The first point at which the new state holds.
    pub point: u32,
    /// The value.
    pub value: usize,
    /// Whether the segment starts here.
    pub live: bool,
}

/// A variable of the source.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// Registers, `slot N`, or `memory` if it was never meant for a register. Empty if it was
    /// optimized away.
    pub locations: Vec<String>,
}

/// A live range.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Value {
    /// As in the instructions.
    pub name: String,
    /// Whether it needs a float register.
    pub float: bool,
    /// Ascending.
    pub segments: Vec<Segment>,
    /// Why it does not keep one register all its life.
    pub spill: Option<String>,
}

/// Where a value is for a run of points.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Segment {
    /// The first point.
    pub start: u32,
    /// The point after the last.
    pub end: u32,
    /// A register or `slot N`. `None` for a constant that is rematerialized at its uses.
    pub location: Option<String>,
}

/// A value, or a live interval of one that was split, in the interference graph.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Node {
    /// Unique in the graph.
    pub name: String,
    /// The value that it belongs to.
    pub value: usize,
    /// The points at which it is live, ascending.
    pub range: Vec<Range<u32>>,
    /// Its colour.
    pub register: Option<String>,
}

/// A step of the allocator.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// What it did.
    pub action: Action,
    /// The nodes that it concerns. After `Coalesce`, the first stands for both.
    pub nodes: Vec<usize>,
    /// The register that `Select` gave.
    pub register: Option<String>,
    /// The step in words.
    pub message: String,
}

/// What the allocator does in a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Action {
    /// Before the graph is built, the two sides of a move become one value.
    Merge,
    /// A value is spilled or split.
    Spill,
    /// Two nodes become one.
    Coalesce,
    /// Two nodes that a move connects stay apart.
    Refuse,
    /// A node leaves the graph for the stack.
    Simplify,
    /// A node comes back, and takes a register if one is free.
    Select,
}

/// Something that happened to a line, or did not, and why.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Remark {
    /// The line.
    pub line: u32,
    /// The function that holds the line.
    pub function: String,
    /// One of the kinds that `docs/explain.md` lists, such as `reused` or `not-inlined`.
    pub kind: &'static str,
    /// The pass that decided it. `None` for a fact about the program as written.
    pub pass: Option<&'static str>,
    /// The remark in words.
    pub message: String,
    /// The other lines that it speaks of.
    pub related: Vec<u32>,
    /// For the kind `code`, the first instructions that the line became.
    pub instructions: Vec<String>,
}
