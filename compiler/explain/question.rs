//! What to explain.

/// What to explain, and how. The default asks for every topic of every function, as text.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Question {
    /// Only this function.
    pub function: Option<String>,
    /// Only this line of the file, in full detail, and the function around it.
    pub line: Option<u32>,
    /// If empty, all of them; with a `line`, only [`Topic::Decisions`].
    pub topics: Vec<Topic>,
    /// Also the solver's rounds, and in text the allocator's steps.
    pub iterations: bool,
    /// Compile the source as a whole executable, where only `main` is exported, not as an object.
    pub whole_program: bool,
    /// The form of [`Explanation::text`](super::Explanation::text).
    pub format: Format,
}

/// A part of an explanation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topic {
    /// Live variables.
    Liveness,
    /// Available expressions.
    Available,
    /// Calls, and what each function may change and read.
    Effects,
    /// Live ranges, the interference graph and its colouring.
    Registers,
    /// What happened to each line, and why.
    Decisions,
}

/// How an explanation is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For a terminal.
    #[default]
    Text,
    /// The fields of [`Explanation`](super::Explanation).
    Json,
    /// The graphs, for Graphviz.
    Dot,
    /// One self-contained page. It always has the rounds, and every line in full detail.
    Html,
}

impl Question {
    pub(super) fn asks(&self, topic: Topic) -> bool {
        if self.topics.is_empty() {
            let only_remarks = matches!(self.format, Format::Text | Format::Json);
            topic == Topic::Decisions || !(only_remarks && self.line.is_some())
        } else {
            self.topics.contains(&topic)
        }
    }

    pub(super) fn asks_rounds(&self) -> bool {
        self.iterations || self.is_page()
    }

    pub(crate) fn is_page(&self) -> bool {
        self.format == Format::Html
    }
}
