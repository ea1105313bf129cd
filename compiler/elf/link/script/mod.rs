//! Linker scripts, in the language of GNU ld, as data.

mod cursor;
mod expression;
mod glob;
mod parse;
mod sections;

pub use expression::{Binary, Builtin, Expr, ExprKind, Unary};
pub use glob::matches;
pub use parse::Reader;

use object::elf::ProgramType;

use crate::source::Span;

/// The name of the location counter.
pub const DOT: &str = ".";

/// All the scripts of one link.
#[derive(Default)]
pub struct Script {
    /// Those inside and outside of `SECTIONS`, in order.
    pub statements: Vec<Statement>,
    pub regions: Vec<Region>,
    /// Each second name of a region, and its first.
    pub region_aliases: Vec<(String, Name)>,
    pub segments: Vec<Segment>,
    pub entry: Option<Name>,
    /// Symbols to look for, though no object may use them.
    pub externs: Vec<String>,
    /// Files and `-l` flags, to be linked after those of the command line.
    pub inputs: Vec<Name>,
    pub search_dirs: Vec<String>,
    /// What `OUTPUT_ARCH` and `OUTPUT_FORMAT` name.
    pub formats: Vec<Name>,
}

#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

pub enum Statement {
    Action(Action),
    Output(Box<Output>),
}

/// What may stand both between output sections and inside one.
pub enum Action {
    Assign(Assignment),
    /// An `ASSERT`.
    Check(Expr),
}

pub struct Assignment {
    pub target: Name,
    pub value: Expr,
    /// It counts only if something uses the symbol, and nothing else defines it.
    pub is_provided: bool,
}

/// An entry of `MEMORY`.
pub struct Region {
    pub name: Name,
    /// Letters such as `rx`, which choose the region for a section that names none.
    pub attributes: String,
    pub origin: Expr,
    pub length: Expr,
}

/// An entry of `PHDRS`.
pub struct Segment {
    pub name: String,
    pub kind: ProgramType,
    pub flags: Option<u32>,
}

/// The description of an output section.
#[derive(Default)]
pub struct Output {
    pub name: String,
    pub span: Span,
    pub usage: Usage,
    pub address: Option<Expr>,
    pub load_address: Option<Expr>,
    pub align: Option<Expr>,
    /// It replaces the alignment of each input section.
    pub input_align: Option<Expr>,
    /// The load address gets the same padding as the address.
    pub pads_load_address: bool,
    pub items: Vec<Item>,
    pub fill: Option<Fill>,
    pub home: Home,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Usage {
    /// As its input sections say.
    #[default]
    Natural,
    ReadOnly,
    /// It takes memory, but nothing is loaded there.
    NoLoad,
    /// It takes no memory.
    Information,
}

/// Where an output section goes. A section that no script mentions shares that of its neighbour.
#[derive(Default)]
pub struct Home {
    pub region: Option<Name>,
    pub load_region: Option<Name>,
    pub segments: Vec<Name>,
}

pub enum Item {
    Action(Action),
    Inputs(Inputs),
    /// A number of so many bytes.
    Data(u8, Expr),
    Fill(Fill),
}

/// What gaps are filled with.
pub enum Fill {
    Digits(Vec<u8>),
    /// Its low four bytes, the highest first.
    Value(Expr),
}

/// Which input sections come next.
pub struct Inputs {
    pub file: String,
    pub sorts_files: bool,
    pub sections: Vec<SectionPattern>,
    /// They stay even if nothing refers to them.
    pub keeps: bool,
}

pub struct SectionPattern {
    pub name: String,
    pub excluded_files: Vec<String>,
    /// The first key decides.
    pub order: Vec<SortKey>,
}

#[derive(Clone, Copy)]
pub enum SortKey {
    Name,
    /// The largest first.
    Alignment,
    /// The number that ends the name.
    InitPriority,
    /// The smallest first. GNU ld lacks this one.
    Size,
}

impl Output {
    pub fn discards(&self) -> bool {
        self.name == "/DISCARD/"
    }
}

impl Script {
    pub fn outputs(&self) -> impl Iterator<Item = &Output> {
        self.statements.iter().filter_map(|statement| match statement {
            Statement::Output(output) => Some(&**output),
            Statement::Action(_) => None,
        })
    }

    pub fn assignments(&self) -> Vec<&Assignment> {
        let mut assignments = Vec::new();
        self.visit(|assignment| assignments.push(assignment), |_| {});
        assignments
    }

    /// Visits each assignment, and each expression that is not part of one.
    pub fn visit<'s>(
        &'s self,
        mut assign: impl FnMut(&'s Assignment),
        mut other: impl FnMut(&'s Expr),
    ) {
        let mut actions = Vec::new();
        self.regions.iter().flat_map(|it| [&it.origin, &it.length]).for_each(&mut other);
        for statement in &self.statements {
            let output = match statement {
                Statement::Action(action) => {
                    actions.push(action);
                    continue;
                }
                Statement::Output(output) => output,
            };
            let heading =
                [&output.address, &output.load_address, &output.align, &output.input_align];
            heading.into_iter().flatten().for_each(&mut other);
            if let Some(Fill::Value(value)) = &output.fill {
                other(value);
            }
            for item in &output.items {
                match item {
                    Item::Action(action) => actions.push(action),
                    Item::Data(_, value) | Item::Fill(Fill::Value(value)) => other(value),
                    Item::Inputs(_) | Item::Fill(Fill::Digits(_)) => {}
                }
            }
        }
        for action in actions {
            match action {
                Action::Assign(assignment) => assign(assignment),
                Action::Check(check) => other(check),
            }
        }
    }

    /// The position of a region in `regions`.
    pub fn region(&self, name: &str) -> Option<usize> {
        let alias = self.region_aliases.iter().find(|(alias, _)| alias == name);
        let name = alias.map_or(name, |(_, first)| &first.text);
        self.regions.iter().position(|region| region.name.text == name)
    }
}
